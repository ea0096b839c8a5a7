//! Converts between the compiler's places and the protocol's, whose columns count UTF-16 units.

use super::files::Files;
use crate::base::source::Sources;
use crate::resolve::normalise;
use crate::syntax::ast::{Extent, Item, Node};
use crate::syntax::{File, parse};
use line_index::{LineIndex, TextSize, WideEncoding};
use lsp_types::{Location, Position, Range, Url};
use std::path::{Path, PathBuf};
use strandc_runtime::ir::Span;

/// The lines of one text.
pub(super) struct Lines(LineIndex);

impl Lines {
    pub(super) fn new(text: &str) -> Lines {
        // The protocol ends a line at a lone CR too, and `LineIndex` only at LF. So CR CR LF is two line
        // ends here, though one to the compiler: places pass between the two as byte offsets.
        Lines(match text.contains('\r') {
            true => LineIndex::new(&text.replace("\r\n", " \n").replace('\r', "\n")),
            false => LineIndex::new(text),
        })
    }

    pub(super) fn position(&self, offset: usize) -> Position {
        let narrow = self.0.line_col(TextSize::new(offset as u32));
        let wide = self.0.to_wide(WideEncoding::Utf16, narrow);
        Position::new(narrow.line, wide.map_or(narrow.col, |it| it.col))
    }

    /// A position past the end of its line, or of the text, means that end.
    pub(super) fn offset(&self, text: &str, position: Position) -> usize {
        let Some(line) = self.0.line(position.line) else { return text.len() };
        let content = text[line].trim_end_matches(['\r', '\n']);
        let mut units = 0;
        let reached = content.char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > position.character as usize
        });
        usize::from(line.start()) + reached.map_or(content.len(), |(offset, _)| offset)
    }

    pub(super) fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end))
    }
}

/// The files of one program, as the client knows them.
pub(super) struct Texts {
    pub(super) sources: Sources,
    files: Vec<(PathBuf, Option<Url>, Lines)>,
}

impl Texts {
    pub(super) fn new(sources: Sources, known: &Files) -> Texts {
        let file = |id| {
            let path = normalise(sources.path(id)?);
            let (uri, lines) = (known.uri(&path), Lines::new(sources.text(id)?));
            Some((path, uri, lines))
        };
        Texts { files: (0..).map_while(file).collect(), sources }
    }

    pub(super) fn id(&self, path: &Path) -> Option<u32> {
        self.files.iter().position(|(its, ..)| its == path).map(|id| id as u32)
    }

    pub(super) fn path(&self, id: u32) -> &Path {
        &self.files[id as usize].0
    }

    pub(super) fn uri(&self, id: u32) -> Option<Url> {
        self.files[id as usize].1.clone()
    }

    pub(super) fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|(path, ..)| &**path)
    }

    /// The place of each file name after `include` in a file, and the file that it names.
    pub(super) fn includes(&self, id: u32) -> Vec<(Span, u32)> {
        let included = |item: Node<Item>| {
            let Item::Include(name) = item.kind else { return None };
            let path = normalise(&self.path(id).with_file_name(name.kind));
            Some((self.file(id).span(name.at), self.id(&path)?))
        };
        parse(self.file(id)).items.into_iter().filter_map(included).collect()
    }

    pub(super) fn file(&self, id: u32) -> File<'_> {
        File { sources: &self.sources, id }
    }

    pub(super) fn lines(&self, id: u32) -> &Lines {
        &self.files[id as usize].2
    }

    pub(super) fn range(&self, span: Span) -> Option<Range> {
        let bytes = self.sources.range(span)?;
        Some(self.lines(span.file).range(bytes))
    }

    pub(super) fn location(&self, span: Span) -> Option<Location> {
        let range = self.range(span)?;
        Some(Location::new(self.uri(span.file)?, range))
    }

    /// The empty span at a position.
    pub(super) fn point(&self, id: u32, position: Position) -> Span {
        let offset = self.lines(id).offset(self.file(id).text(), position) as u32;
        self.file(id).span(Extent::new(offset, offset))
    }
}

/// Whether `point` is in `span` or at its end.
pub(super) fn touches(span: Span, point: Span) -> bool {
    let ends = (span.line, span.column)..=(span.end_line, span.end_column);
    span.file == point.file && ends.contains(&(point.line, point.column))
}
