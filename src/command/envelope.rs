//! The envelope around every result.

use schemars::{JsonSchema, generate::SchemaSettings};
use serde::Serialize;
use serde_json::{Value, json};

use crate::{
    error::{Error, Warning},
    model::{Listing, Moment},
    report::Remarks,
};

#[derive(Serialize, JsonSchema)]
pub struct One<T> {
    pub results: T,
}

#[derive(Serialize, JsonSchema)]
pub struct Many<T> {
    pub results: Vec<T>,
    pub count: usize,
    /// False when `--limit` or anything else cut the list.
    pub complete: bool,
}

impl<T> From<Listing<T>> for Many<T> {
    fn from(listing: Listing<T>) -> Self {
        Self { count: listing.items.len(), results: listing.items, complete: listing.complete }
    }
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Error,
}

#[derive(Serialize, JsonSchema)]
struct Typed<T> {
    operation: String,
    status: Status,
    #[serde(flatten)]
    output: T,
    /// When Outlook last confirmed the results. What it has pushed since is included.
    #[serde(skip_serializing_if = "Option::is_none")]
    as_of: Option<Moment>,
    warnings: Vec<Warning>,
    error: Option<Error>,
}

/// An envelope of any command. A large one can be written without being turned into a tree first.
pub trait Envelope {
    fn write(&self, to: &mut dyn std::io::Write) -> serde_json::Result<()>;
    fn to_value(&self) -> serde_json::Result<Value>;
}

impl<T: Serialize> Envelope for T {
    fn write(&self, to: &mut dyn std::io::Write) -> serde_json::Result<()> {
        self.serialize(&mut serde_json::Serializer::with_formatter(to, Inert))
    }

    fn to_value(&self) -> serde_json::Result<Value> {
        serde_json::to_value(self)
    }
}

/// JSON escapes only the first 32 control characters. A terminal obeys some more.
struct Inert;

impl serde_json::ser::Formatter for Inert {
    fn write_string_fragment<W: ?Sized + std::io::Write>(
        &mut self,
        writer: &mut W,
        mut text: &str,
    ) -> std::io::Result<()> {
        // The first 32 never get here.
        if text.bytes().max() <= Some(b'~') {
            return writer.write_all(text.as_bytes());
        }
        while let Some((at, c)) = text.char_indices().find(|(_, c)| crate::model::is_active(*c)) {
            write!(writer, "{}\\u{:04x}", &text[..at], u32::from(c))?;
            text = &text[at + c.len_utf8()..];
        }
        writer.write_all(text.as_bytes())
    }
}

pub fn success(
    operation: &str,
    output: impl Serialize + 'static,
    Remarks { warnings, as_of }: Remarks,
) -> Box<dyn Envelope> {
    Box::new(Typed { operation: operation.into(), status: Status::Ok, output, as_of, warnings, error: None })
}

pub struct Failure;

impl Failure {
    pub fn envelope(operation: &str, error: &Error, warnings: Vec<Warning>) -> Value {
        json!(Typed {
            operation: operation.into(),
            status: Status::Error,
            output: One { results: () },
            as_of: None,
            warnings,
            error: Some(error.clone())
        })
    }
}

/// The schema of a command's envelope, whether it succeeds or fails.
pub fn schema<T: JsonSchema>() -> Value {
    let mut schema =
        SchemaSettings::draft2020_12().for_serialize().into_generator().into_root_schema_for::<Typed<T>>().to_value();
    schema["title"] = "Envelope".into();
    schema["required"] = json!(["operation", "status", "results", "error"]);
    schema["properties"]["results"] = json!({"anyOf": [schema["properties"]["results"].take(), {"type": "null"}]});
    schema
}
