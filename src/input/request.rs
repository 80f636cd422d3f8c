//! The body and parameters of an HTTP request, read as a file and its options are.

use clap::{ArgAction, Args, Command};
use memchr::memmem;
use serde_json::Value;

use super::Sink;
use super::bytes::{Arrival, Source};
use super::error::{OptionError, ReadError, quote};
use super::notices::Notices;
use super::options::Contents;
use super::options::ReadOptions;
use super::reader::Input;

const NAME: &str = "request";

impl ReadOptions {
    /// The name and help of each option that a request may give, and whether it is a switch.
    pub(crate) fn parameters() -> Vec<(String, String, bool)> {
        let command = Self::augment_args(Command::new(NAME));
        // A request must not make the server open its own files.
        let options = command.get_arguments().filter(|option| option.get_id() != "nodes");
        let describe = |option: &clap::Arg| {
            let help = option.get_help().map(ToString::to_string).unwrap_or_default();
            (option.get_id().to_string(), help, matches!(option.get_action(), ArgAction::SetTrue))
        };
        options.map(describe).collect()
    }

    /// These options, overruled by a request's. A switch without a value is on.
    pub(crate) fn with_parameters<'a>(
        &self,
        given: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> Result<Self, OptionError> {
        let mut options = self.clone();
        for (name, text) in given {
            let (key, known) = (name.replace('-', "_"), Self::parameters());
            let Some(&(_, _, is_switch)) = known.iter().find(|parameter| parameter.0 == key) else {
                let names: Vec<String> = known.into_iter().map(|parameter| parameter.0).collect();
                return Err(OptionError(format!("{} is not one of {}", quote(name), names.join(", "))));
            };
            let value = match text.to_lowercase().as_str() {
                "" | "true" | "yes" | "1" if is_switch || key == "header" => Value::Bool(true),
                "false" | "no" | "0" if is_switch || key == "header" => Value::Bool(false),
                number if key == "min_weight" => number.parse::<f64>().map_or(text.into(), Value::from),
                _ => text.into(),
            };
            let changed = serde_json::to_value(&options).and_then(|mut fields| {
                fields[&key] = value;
                serde_json::from_value(fields)
            });
            options = changed.map_err(|error| OptionError(format!("{key}: {error}")))?;
        }
        Ok(Self { spellings: self.spellings.clone(), directed: self.directed, guard: self.guard.clone(), ..options })
    }
}

/// Reads a body as a file with the same bytes is read, and returns the warnings instead of logging them.
pub(crate) fn read_body(
    body: &[u8],
    content_type: Option<&str>,
    contents: Contents,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<Vec<String>, ReadError> {
    let (notices, warnings) = Notices::collected();
    read_noting(body, content_type, contents, options, notices, sink)?;
    Ok(warnings.try_iter().collect())
}

/// Reads a body, and says what was read, unless the sink stopped that.
pub(super) fn read_noting(
    body: &[u8],
    content_type: Option<&str>,
    contents: Contents,
    options: &ReadOptions,
    notices: Notices,
    sink: &mut Sink,
) -> Result<Option<String>, ReadError> {
    let bytes = match content_type.filter(|kind| kind.to_lowercase().starts_with("multipart/")) {
        Some(kind) => only_part(body, kind).ok_or_else(|| ReadError::Format {
            file: NAME.to_owned(),
            cause: "a form must have one part, the file; give options as parameters of the URL".to_owned(),
        })?,
        None => body,
    };
    let input = Input { name: NAME, contents, options, notices, predecessor: None, position: None };
    Ok(input.read(Source::new(bytes, Arrival::Stored), sink)?.map(|report| report.summary))
}

/// The content of a multipart form (RFC 7578) that has just one part.
fn only_part<'a>(body: &'a [u8], content_type: &str) -> Option<&'a [u8]> {
    let boundary = content_type.split(';').find_map(|parameter| parameter.trim().strip_prefix("boundary="))?;
    let delimiter = format!("\r\n--{}", boundary.trim_matches('"'));
    let part = &body[memmem::find(body, &delimiter.as_bytes()[2..])?..];
    let content = &part[memmem::find(part, b"\r\n\r\n")? + 4..];
    let end = memmem::find(content, delimiter.as_bytes())?;
    content[end + delimiter.len()..].starts_with(b"--").then(|| &content[..end])
}
