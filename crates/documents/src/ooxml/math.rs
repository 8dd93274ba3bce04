//! An equation on one line.

use crate::xml::{Element, Node};

pub fn text(node: Node<'_, '_>) -> String {
    let part = |name: &str| node.child(name).map(text).unwrap_or_default();
    let grouped = |name: &str| match part(name) {
        simple if simple.chars().all(|c| c.is_alphanumeric() || c == '.') => simple,
        several => format!("({several})"),
    };
    let marked = |mark: &str, name: &str| {
        Some(grouped(name)).filter(|text| !text.is_empty()).map(|text| format!("{mark}{text}")).unwrap_or_default()
    };
    let setting = |name: &str, usual: &str| {
        node.first_element_child().and_then(|all| all.value(name)).unwrap_or(usual).to_owned()
    };
    let joined = |name: &str, between: &str| node.all(name).map(text).collect::<Vec<_>>().join(between);
    match node.name() {
        "t" => node.all_text(),
        // Brackets keep one and a half from reading as eleven halves.
        "f" if node.prev_siblings().skip(1).any(|before| before.name() == "r")
            || node.next_sibling_element().is_some_and(|next| next.name() == "r") =>
        {
            format!("({}/{})", grouped("num"), grouped("den"))
        }
        "f" => format!("{}/{}", grouped("num"), grouped("den")),
        "sSup" | "sSub" | "sSubSup" => format!("{}{}{}", part("e"), marked("_", "sub"), marked("^", "sup")),
        "sPre" => format!("{}{} {}", marked("_", "sub"), marked("^", "sup"), part("e")),
        "limLow" => part("e") + &marked("_", "lim"),
        "limUpp" => part("e") + &marked("^", "lim"),
        "rad" => format!("{}√{}", marked("^", "deg"), grouped("e")),
        "nary" => format!("{}{}{} {}", setting("chr", "∫"), marked("_", "sub"), marked("^", "sup"), part("e")),
        "d" => format!("{}{}{}", setting("begChr", "("), joined("e", &setting("sepChr", "|")), setting("endChr", ")")),
        "func" => format!("{} {}", part("fName"), part("e")),
        "m" => joined("mr", "; "),
        "mr" => joined("e", ", "),
        "eqArr" => joined("e", "; "),
        "oMathPara" => joined("oMath", "\n"),
        _ => node.children().map(text).collect(),
    }
}
