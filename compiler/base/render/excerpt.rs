//! The few lines of source that a diagnostic shows, cut to a readable width.
//!
//! codespan-reporting prints whole lines, so it is given these in place of the files.

use super::printable;
use crate::base::source::Sources;
use codespan_reporting::files::{Error, Files};
use std::collections::BTreeMap;
use std::ops::Range;
use strandc_runtime::ir::Span;

/// A line of up to this many bytes is shown whole.
const WIDTH: usize = 160;
/// The bytes shown on each side of a label in a longer line.
const MARGIN: usize = 30;
/// The most bytes shown under one label in a longer line.
const LABELLED: usize = 50;

pub(super) struct Excerpts(BTreeMap<u32, Excerpt>);

/// A file and a range of bytes in its excerpt.
type Stretch = (u32, Range<usize>);

#[derive(Default)]
struct Excerpt {
    name: String,
    text: String,
    /// Each line's number in the file, and its bytes in `text`.
    lines: Vec<(u32, Range<usize>)>,
    /// The column in the file of each offset in `text` at which a label starts.
    columns: BTreeMap<usize, u32>,
}

/// The part of a label that is on its first line, in bytes of that line.
struct Mark {
    label: usize,
    column: u32,
    range: Range<usize>,
}

impl Excerpts {
    /// Also gives the place of each span in the excerpts, if `sources` has its text.
    pub(super) fn new(
        sources: &Sources,
        spans: impl Iterator<Item = Span>,
    ) -> (Excerpts, Vec<Option<Stretch>>) {
        let mut places = Vec::new();
        let mut marked: BTreeMap<(u32, u32), Vec<Mark>> = BTreeMap::new();
        for (label, span) in spans.enumerate() {
            places.push(None);
            if let (Some(at), Some(line)) =
                (sources.range(span), sources.line(span.file, span.line))
            {
                let within = |offset: usize| offset.min(line.end) - line.start;
                let range = within(at.start)..within(at.end);
                let mark = Mark { label, column: span.column, range };
                marked.entry((span.file, span.line)).or_default().push(mark);
            }
        }
        let mut excerpts: BTreeMap<u32, Excerpt> = BTreeMap::new();
        for ((file, number), marks) in marked {
            let line = |number| Some(&sources.text(file)?[sources.line(file, number)?]);
            let excerpt = excerpts.entry(file).or_insert_with(|| Excerpt {
                name: sources.path(file).map(|it| it.display().to_string()).unwrap_or_default(),
                ..Excerpt::default()
            });
            // A gap of one line is printed, and one of two lines becomes a break.
            let gap = excerpt.lines.last().map_or(number, |&(last, _)| last + 1)..number;
            for between in gap.take(2) {
                excerpt.push(between, line(between).unwrap_or_default(), &[]);
            }
            let ranges = excerpt.push(number, line(number).unwrap_or_default(), &marks);
            for (mark, range) in marks.iter().zip(ranges) {
                excerpt.columns.insert(range.start, mark.column);
                places[mark.label] = Some((file, range));
            }
        }
        (Excerpts(excerpts), places)
    }

    fn get(&self, file: u32) -> Result<&Excerpt, Error> {
        self.0.get(&file).ok_or(Error::FileMissing)
    }

    fn line(&self, file: u32, given: usize) -> Result<&(u32, Range<usize>), Error> {
        let lines = &self.get(file)?.lines;
        lines.get(given).ok_or(Error::LineTooLarge { given, max: lines.len() - 1 })
    }
}

impl Excerpt {
    /// Adds a line, and returns where its marks now are.
    fn push(&mut self, number: u32, line: &str, marks: &[Mark]) -> Vec<Range<usize>> {
        let start = self.text.len();
        let mut ranges = vec![start..start; marks.len()];
        let mut shown = 0;
        for window in windows(line, marks) {
            self.text.extend((window.start > shown).then_some('…'));
            let base = self.text.len();
            let moved = |offset: usize| {
                let before = &line[window.start..offset.min(window.end)];
                base + before.chars().map(|c| printable(c).len_utf8()).sum::<usize>()
            };
            for (mark, range) in marks.iter().zip(&mut ranges) {
                if mark.range.start >= window.start {
                    *range = moved(mark.range.start)..moved(mark.range.end);
                }
            }
            self.text.extend(line[window.clone()].chars().map(printable));
            shown = window.end;
        }
        self.text.extend((shown < line.len()).then_some('…'));
        self.text.push('\n');
        self.lines.push((number, start..self.text.len()));
        ranges
    }
}

/// The parts of a line to show, apart and in order.
fn windows(line: &str, marks: &[Mark]) -> Vec<Range<usize>> {
    if line.len() <= WIDTH || marks.is_empty() {
        return std::iter::once(0..line.floor_char_boundary(WIDTH)).collect();
    }
    let mut ranges: Vec<&Range<usize>> = marks.iter().map(|mark| &mark.range).collect();
    ranges.sort_by_key(|range| range.start);
    let mut windows: Vec<Range<usize>> = Vec::new();
    for range in ranges {
        let start = line.floor_char_boundary(range.start.saturating_sub(MARGIN));
        let end = line.floor_char_boundary(range.end.min(range.start + LABELLED) + MARGIN);
        match windows.last_mut() {
            Some(last) if start <= last.end => last.end = last.end.max(end),
            _ => windows.push(start..end),
        }
    }
    windows
}

impl<'a> Files<'a> for Excerpts {
    type FileId = u32;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, file: u32) -> Result<&'a str, Error> {
        Ok(&self.get(file)?.name)
    }

    fn source(&'a self, file: u32) -> Result<&'a str, Error> {
        Ok(&self.get(file)?.text)
    }

    fn line_index(&'a self, file: u32, offset: usize) -> Result<usize, Error> {
        Ok(self.get(file)?.lines.partition_point(|(_, range)| range.start <= offset) - 1)
    }

    fn line_number(&'a self, file: u32, index: usize) -> Result<usize, Error> {
        Ok(self.line(file, index)?.0 as usize)
    }

    fn column_number(&'a self, file: u32, _: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.get(file)?.columns.get(&offset).map_or(1, |&column| column as usize))
    }

    fn line_range(&'a self, file: u32, index: usize) -> Result<Range<usize>, Error> {
        Ok(self.line(file, index)?.1.clone())
    }
}
