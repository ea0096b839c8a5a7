//! A buffer as the client has it: UTF-16 code units, which need not make whole characters.
//!
//! A client that compares texts unit by unit may send half of a surrogate pair, as when `𝔸` becomes
//! `𝔹`. JSON can say that, but neither a `String` nor serde_json's `Value` can hold it.

use lsp_types::{Position, Range};
use serde::Deserialize;

const CR: u16 = b'\r' as u16;
const LF: u16 = b'\n' as u16;

/// The value of a `text` field after [`mend`].
#[derive(Deserialize)]
#[serde(untagged)]
pub(super) enum Text {
    Whole(String),
    Surrogate(u16),
    Pieces(Vec<Text>),
}

impl Text {
    pub(super) fn units(&self) -> Vec<u16> {
        match self {
            Text::Whole(text) => text.encode_utf16().collect(),
            Text::Surrogate(unit) => vec![*unit],
            Text::Pieces(pieces) => pieces.iter().flat_map(Text::units).collect(),
        }
    }
}

/// Replaces `range`, or else everything.
pub(super) fn edit(units: &mut Vec<u16>, range: Option<Range>, new: &Text) {
    let [start, end] =
        range.map_or([0, units.len()], |it| [it.start, it.end].map(|at| offset(units, at)));
    units.splice(start.min(end)..start.max(end), new.units());
}

/// A position past the end of its line, or of the text, means that end.
fn offset(units: &[u16], position: Position) -> usize {
    let length = |rest: &[u16]| rest.iter().take_while(|it| ![CR, LF].contains(it)).count();
    let mut start = 0;
    for _ in 0..position.line {
        start += length(&units[start..]);
        start += match units[start..] {
            [] => break,
            [CR, LF, ..] => 2,
            _ => 1,
        };
    }
    start + length(&units[start..]).min(position.character as usize)
}

/// JSON without escapes of lone surrogates. The value of a `text` field that has some becomes an
/// array of strings and those surrogates as numbers. Elsewhere each becomes U+FFFD.
pub(super) fn mend(json: &[u8]) -> Vec<u8> {
    let mut mended = Vec::with_capacity(json.len());
    // Where the open string starts in `mended`, and whether it is the value of a `text` field.
    let (mut open, mut is_split) = (None, false);
    let mut rest = json;
    while let Some(&byte) = rest.first() {
        let mut length = 1;
        match (byte, open) {
            (b'"', None) => open = Some((mended.len(), follows_text_key(&mended))),
            (b'"', Some((start, _))) => {
                open = None;
                if std::mem::take(&mut is_split) {
                    mended.insert(start, b'[');
                    mended.extend(b"\"]");
                    rest = &rest[1..];
                    continue;
                }
            }
            (b'\\', Some((_, is_text))) => match (escape(rest), rest.get(6..).and_then(escape)) {
                (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => length = 12,
                (Some(unit @ 0xD800..=0xDFFF), _) => {
                    let stand_in =
                        if is_text { format!("\",{unit},\"") } else { '\u{fffd}'.into() };
                    mended.extend(stand_in.bytes());
                    is_split |= is_text;
                    rest = &rest[6..];
                    continue;
                }
                _ => length = rest.len().min(2),
            },
            _ => {}
        }
        mended.extend(&rest[..length]);
        rest = &rest[length..];
    }
    mended
}

fn follows_text_key(json: &[u8]) -> bool {
    let key = json.trim_ascii_end().strip_suffix(b":");
    key.is_some_and(|key| key.trim_ascii_end().ends_with(b"\"text\""))
}

/// The code unit of a `\uXXXX` at the start.
fn escape(json: &[u8]) -> Option<u16> {
    let digits = json.strip_prefix(b"\\u")?.get(..4)?;
    u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
}
