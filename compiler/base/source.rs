//! The files of a program: how they are reached, decoded and pointed into.

mod decode;
pub(crate) mod json;
mod lines;
pub(crate) mod pasted;

use lines::Lines;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use strandc_runtime::ir::Span;

pub use decode::decode;
pub(crate) use decode::encode_like;
pub(crate) use lines::line_ends;

/// The name of the file that is standard input.
pub(crate) const STANDARD_INPUT: &str = "<stdin>";

/// The compiler's only way to a file.
pub trait Loader {
    /// The bytes of the file at `path`.
    fn load(&self, path: &Path) -> io::Result<Vec<u8>>;
}

/// The files that were read, numbered as [`Span::file`] numbers them.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<File>,
}

#[derive(Clone, Debug)]
struct File {
    path: PathBuf,
    text: String,
    lines: Lines,
}

impl Sources {
    /// Adds a file and returns its number.
    pub fn add(&mut self, path: &Path, text: String) -> u32 {
        self.files.push(File { path: path.to_owned(), lines: Lines::new(&text), text });
        (self.files.len() - 1) as u32
    }

    /// The path of a file, as messages show it.
    pub fn path(&self, file: u32) -> Option<&Path> {
        Some(&self.files.get(file as usize)?.path)
    }

    /// The whole text of a file.
    pub fn text(&self, file: u32) -> Option<&str> {
        Some(&self.files.get(file as usize)?.text)
    }

    /// The text that `span` covers.
    pub fn text_at(&self, span: Span) -> Option<&str> {
        self.text(span.file)?.get(self.range(span)?)
    }

    /// The bytes that `span` covers, if its file has such a place.
    pub fn range(&self, span: Span) -> Option<Range<usize>> {
        let lines = &self.files.get(span.file as usize)?.lines;
        let start = lines.offset(span.line, span.column)?;
        let end = lines.offset(span.end_line, span.end_column)?;
        (start <= end).then_some(start..end)
    }

    /// The lines and columns of some bytes, if they are whole characters of the file.
    pub fn span(&self, file: u32, range: Range<usize>) -> Option<Span> {
        let File { text, lines, .. } = self.files.get(file as usize)?;
        text.get(range.clone())?;
        let (line, column) = lines.position(range.start);
        let (end_line, end_column) = lines.position(range.end);
        Some(Span { file, line, column, end_line, end_column })
    }

    /// The bytes of a line, without its line end.
    pub(crate) fn line(&self, file: u32, line: u32) -> Option<Range<usize>> {
        let File { text, lines, .. } = self.files.get(file as usize)?;
        let Range { start, end } = lines.line(line)?;
        Some(start..start + text[start..end].trim_end_matches(['\r', '\n']).len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sources(text: &str) -> Sources {
        let mut sources = Sources::default();
        sources.add(Path::new("a.proto"), text.to_owned());
        sources
    }

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let span = sources("a\nb\r\nc\rd").span(0, 7..8).unwrap();
        assert_eq!((span.line, span.column, span.end_line, span.end_column), (4, 1, 4, 2));
        for (before, line) in [("\r\r\n", 2), ("\r\r\r\n", 2), ("\r\r", 3), ("\n\r\r\n\r", 4)] {
            let span = sources(&format!("{before}x")).span(0, before.len()..before.len()).unwrap();
            assert_eq!((span.line, span.column), (line, 1), "{before:?}");
        }
    }

    #[test]
    fn columns_count_characters() {
        let span = sources("é\né𝔸 x").span(0, 10..11).unwrap();
        assert_eq!((span.line, span.column), (2, 4));
    }

    #[test]
    fn ranges_survive_the_round_trip() {
        let text = "é𝔸\r\n\r名 x\n";
        let sources = sources(text);
        for start in (0..=text.len()).filter(|&at| text.is_char_boundary(at)) {
            let span = sources.span(0, start..text.len()).unwrap();
            assert_eq!(sources.text_at(span), Some(&text[start..]));
        }
    }

    #[test]
    fn places_outside_the_file_have_no_text() {
        let sources = sources("ab\ncd");
        for (file, line, column) in [(1, 1, 1), (0, 0, 1), (0, 1, 0), (0, 1, 5), (0, 3, 1)] {
            let span = Span { file, line, column, end_line: line, end_column: column };
            assert_eq!(sources.text_at(span), None, "{span:?}");
        }
    }
}
