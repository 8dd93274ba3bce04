//! Files of any size or shape, made for a test.

use std::io::{Cursor, Write};

pub fn archive(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn swelling_archive() -> Vec<u8> {
    let mut archive = zip::ZipWriter::new_append(Cursor::new(archive(&[("0", &vec![0; 16 << 20])]))).unwrap();
    (1..14).for_each(|copy| archive.deep_copy_file("0", &copy.to_string()).unwrap());
    archive.finish().unwrap().into_inner()
}

/// One of the demo's Office files, with one part replaced.
pub fn with_part(file: &str, name: &str, content: &str) -> Vec<u8> {
    let demo = std::fs::File::open(format!("{}/crates/replica/src/files/{file}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let mut demo = zip::ZipArchive::new(demo).unwrap();
    let mut copy = zip::ZipWriter::new_append(Cursor::new(archive(&[(name, content.as_bytes())]))).unwrap();
    for at in 0..demo.len() {
        let part = demo.by_index_raw(at).unwrap();
        if part.name_raw() != name.as_bytes() {
            copy.raw_copy_file(part).unwrap();
        }
    }
    copy.finish().unwrap().into_inner()
}

pub fn workbook(rows: &str) -> Vec<u8> {
    with_part(
        "budget.xlsx",
        "xl/worksheets/sheet1.xml",
        &format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
    )
}

pub fn long_workbook(rows: usize) -> Vec<u8> {
    let row = |at: usize| {
        let text = |column, words| format!(r#"<c r="{column}{at}" t="inlineStr"><is><t>{words} {at}</t></is></c>"#);
        let number = |column, value: f64| format!(r#"<c r="{column}{at}"><v>{value}</v></c>"#);
        let cells = [text('A', "Order"), text('B', "Customer"), number('C', at as f64 / 4.0), number('D', 7.0)];
        format!(r#"<row r="{at}">{}</row>"#, cells.concat())
    };
    workbook(&(1..=rows).map(row).collect::<String>())
}

/// Text at a place on an A4 page, in Helvetica.
pub fn words(x: usize, y: usize, text: &str) -> String {
    format!("BT /F 10 Tf {x} {y} Td ({text}) Tj ET\n")
}

/// Each page is a content stream.
pub fn pdf(pages: &[String]) -> Vec<u8> {
    let kids: String = (0..pages.len()).map(|at| format!("{} 0 R ", 4 + 2 * at)).collect();
    let mut objects = vec![
        "<</Type/Catalog/Pages 2 0 R>>".to_owned(),
        format!("<</Type/Pages/Kids[{kids}]/Count {}>>", pages.len()),
        "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>".to_owned(),
    ];
    for content in pages {
        let page = "/Type/Page/Parent 2 0 R/MediaBox[0 0 595 842]/Resources<</Font<</F 3 0 R>>>>";
        objects.push(format!("<<{page}/Contents {} 0 R>>", objects.len() + 2));
        objects.push(format!("<</Length {}>>\nstream\n{content}\nendstream", content.len()));
    }
    let (mut file, mut places) = ("%PDF-1.4\n".to_owned(), String::new());
    for (number, object) in (1..).zip(&objects) {
        places += &format!("{:010} 00000 n \n", file.len());
        file += &format!("{number} 0 obj\n{object}\nendobj\n");
    }
    let (size, table) = (objects.len() + 1, file.len());
    let trailer = format!("trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{table}\n%%EOF\n");
    format!("{file}xref\n0 {size}\n0000000000 65535 f \n{places}{trailer}").into()
}
