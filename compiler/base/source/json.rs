//! Gives a JSON parser the white space that it knows, and puts its errors in the file's terms.

use super::lines::{Lines, line_ends};
use super::pasted::{self, is_blank};
use crate::base::limits;
use std::borrow::Cow;
use std::path::Path;

/// Whether a file has the extension of JSON, in any case.
pub(crate) fn is_named(path: &Path) -> bool {
    path.extension().is_some_and(|it| it.eq_ignore_ascii_case("json"))
}

/// Whether a text starts as a JSON object, as no source does.
pub(crate) fn is_object(text: &str) -> bool {
    text.trim_start_matches(is_blank).starts_with('{')
}

/// What `parse` makes of the text, or why it cannot. The errors of `parse` are serde_json's.
pub(crate) fn read<T>(
    text: &str,
    parse: impl FnOnce(&str) -> Result<T, String>,
) -> Result<T, String> {
    if text.chars().all(is_blank) {
        return Err("the file is empty".to_owned());
    }
    let text = plain(text)?;
    parse(&text).map_err(|error| in_characters(&error, &text).unwrap_or(error))
}

/// The text with each unusual blank between its tokens replaced by a usual one.
fn plain(text: &str) -> Result<Cow<'_, str>, String> {
    let (mut plain, mut copied) = (String::new(), 0);
    let (mut in_string, mut values) = (false, 0);
    let mut chars = text.char_indices();
    let mut ends = line_ends(text).peekable();
    while let Some((at, c)) = chars.next() {
        match c {
            '"' => in_string = !in_string,
            '\\' if in_string => drop(chars.next()),
            _ if in_string => {}
            ',' | '[' | '{' if values == limits::JSON_VALUES => {
                return Err(format!("the file has more than {values} JSON values"));
            }
            ',' | '[' | '{' => values += 1,
            ' '..='~' | '\n' | '\t' => {}
            // The parser counts lines by LF, so only a CR that is a whole line end must change.
            '\r' if {
                while ends.next_if(|end| end.end <= at).is_some() {}
                ends.peek().is_some_and(|end| end.len() > 1)
            } => {}
            _ if is_blank(c) => {
                plain.push_str(&text[copied..at]);
                plain.push(if c == '\r' { '\n' } else { ' ' });
                copied = at + c.len_utf8();
            }
            _ => match pasted::recognise(&text[at..at + c.len_utf8()], "") {
                Some(error) => return Err(placed(&error.message, &text[..at])),
                // The parser stops here at the latest.
                None => break,
            },
        }
    }
    Ok(if copied == 0 { text.into() } else { (plain + &text[copied..]).into() })
}

/// The error with its column counted in characters, where serde_json counts bytes.
fn in_characters(error: &str, text: &str) -> Option<String> {
    let (message, place) = error.rsplit_once(" at line ")?;
    let (line, column) = place.split_once(" column ")?;
    let row = text.split('\n').nth(line.parse::<usize>().ok()?.checked_sub(1)?)?;
    let bytes: usize = column.parse().ok()?;
    let column = row.char_indices().take_while(|&(at, _)| at < bytes).count().max(1);
    Some(format!("{message} at line {line} column {column}"))
}

fn placed(message: &str, before: &str) -> String {
    let (line, column) = Lines::end_of(before);
    format!("{message} at line {line} column {column}")
}
