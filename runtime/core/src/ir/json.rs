//! Reads and writes the IR as JSON.

use super::{FORMAT, InvalidIr, MAX_DEPTH, Program, VERSION, invalid};
use serde::{Deserialize, Serialize};
use serde_json::ser::Formatter;
use std::io::{self, Write};

/// A term inside a formula, both as deep as they may be, takes two JSON levels for each of its own.
const MAX_JSON_DEPTH: usize = 4 * MAX_DEPTH + 16;

impl Program {
    /// Reads IR, and leaves it to the loader to check.
    pub(crate) fn parse_json(text: &str) -> Result<Program, InvalidIr> {
        #[derive(Deserialize)]
        #[serde(expecting = "a JSON object")]
        struct Header {
            format: Option<String>,
            version: Option<u64>,
        }
        // The header comes first, so that a newer file is refused for its version and not for
        // whichever new field it happens to have.
        match parse::<Header>(text)? {
            Header { format, .. } if format.as_deref() != Some(FORMAT) => {
                return invalid!("this is not strand IR, which has \"format\": \"{FORMAT}\"");
            }
            Header { version: Some(version), .. } if version > VERSION.into() => {
                return invalid!(
                    "this IR has version {version}, and this release reads up to version {VERSION}"
                );
            }
            _ => {}
        }
        if depth(text) > MAX_JSON_DEPTH {
            return invalid!("the JSON is nested more than {MAX_JSON_DEPTH} levels deep");
        }
        parse(text)
    }

    /// The IR as JSON, with each event, transition and declaration on a line of its own.
    pub fn to_json(&self) -> String {
        let mut bytes = Vec::new();
        let mut serializer = serde_json::Serializer::with_formatter(&mut bytes, Layout::default());
        self.serialize(&mut serializer).expect("the IR has only string keys");
        bytes.push(b'\n');
        String::from_utf8(bytes).expect("JSON is UTF-8")
    }
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, InvalidIr> {
    let mut reader = serde_json::Deserializer::from_str(text);
    reader.disable_recursion_limit();
    let value = T::deserialize(&mut reader).and_then(|value| reader.end().map(|()| value));
    value.map_err(|error| InvalidIr(error.to_string()))
}

/// How deep the brackets of well-formed JSON nest.
fn depth(text: &str) -> usize {
    let (mut depth, mut deepest, mut in_string) = (0_usize, 0, false);
    let mut bytes = text.bytes();
    while let Some(byte) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => drop(bytes.next()),
            b'[' | b'{' if !in_string => depth += 1,
            b']' | b'}' if !in_string => depth = depth.saturating_sub(1),
            _ => {}
        }
        deepest = deepest.max(depth);
    }
    deepest
}

/// Indents the program, its strands and automata, and their lists. The rest stays on one line.
#[derive(Default)]
struct Layout {
    depth: usize,
    /// The key last written in the outermost object, and whether it is being written now.
    section: String,
    in_section_key: bool,
    has_items: bool,
}

impl Layout {
    fn is_indented(&self) -> bool {
        let levels = match &*self.section {
            "strands" | "automata" => 4,
            "properties" => 3,
            "symbols" | "protocols" | "conflicts" => 2,
            _ => 1,
        };
        self.depth <= levels
    }

    fn open<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth += 1;
        self.has_items = false;
        out.write_all(bracket)
    }

    fn item<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        out.write_all(if first { b"" } else { b"," })?;
        match self.is_indented() {
            true => write!(out, "\n{:1$}", "", 2 * self.depth),
            false => out.write_all(if first { b"" } else { b" " }),
        }
    }

    fn close<W: ?Sized + Write>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.has_items && self.is_indented() {
            write!(out, "\n{:1$}", "", 2 * (self.depth - 1))?;
        }
        self.depth -= 1;
        out.write_all(bracket)
    }
}

impl Formatter for Layout {
    fn begin_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn end_array<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn end_object<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }

    fn begin_array_value<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.item(out, first)
    }

    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.in_section_key = self.depth == 1;
        self.item(out, first)
    }

    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        if std::mem::take(&mut self.in_section_key) {
            text.clone_into(&mut self.section);
        }
        out.write_all(text.as_bytes())
    }

    fn begin_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_array_value<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.has_items = true;
        Ok(())
    }

    fn end_object_value<W: ?Sized + Write>(&mut self, out: &mut W) -> io::Result<()> {
        self.end_array_value(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `UPDATE_SCHEMA=1 cargo test` rewrites the file.
    #[test]
    fn the_published_schema_describes_these_types() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../strand-ir.schema.json");
        let mut schema = serde_json::to_value(schemars::schema_for!(Program)).unwrap();
        schema["title"] = "strand-ir".into();
        schema["properties"]["format"]["const"] = FORMAT.into();
        schema["properties"]["version"]["const"] = VERSION.into();
        if std::env::var_os("UPDATE_SCHEMA").is_some() {
            std::fs::write(path, format!("{schema:#}\n")).unwrap();
        }
        let published: serde_json::Value =
            serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap();
        assert_eq!(published, schema);
    }
}
