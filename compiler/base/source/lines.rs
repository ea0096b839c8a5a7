//! Converts between byte offsets and lines and columns, in logarithmic time.

use std::ops::Range;

/// The bytes of each line end: an LF with all the CRs before it, or else a CR. A file that has been
/// converted for Windows twice ends its lines in CR CR LF.
pub(crate) fn line_ends(text: &str) -> impl Iterator<Item = Range<usize>> {
    // Where the search goes on, and the end of a run of CRs that no LF follows.
    let (mut next, mut lone_until) = (0, 0);
    std::iter::from_fn(move || {
        let start = next + text[next..].find(['\r', '\n'])?;
        next = start + 1;
        if start >= lone_until {
            let rest = text[start..].trim_start_matches('\r');
            match rest.strip_prefix('\n') {
                Some(after) => next = text.len() - after.len(),
                None => lone_until = text.len() - rest.len(),
            }
        }
        Some(start..next)
    })
}

/// An index of one text. Lines and columns count from 1.
#[derive(Clone, Debug)]
pub(super) struct Lines {
    starts: Vec<usize>,
    /// The start of the text and the end of each character of several bytes. Between two anchors,
    /// bytes and characters advance together.
    anchors: Vec<Anchor>,
    len: usize,
}

#[derive(Clone, Copy, Debug)]
struct Anchor {
    bytes: usize,
    chars: usize,
}

impl Lines {
    pub(super) fn new(text: &str) -> Lines {
        let starts = [0].into_iter().chain(line_ends(text).map(|end| end.end)).collect();
        let mut anchors = vec![Anchor { bytes: 0, chars: 0 }];
        for (count, (offset, c)) in text.char_indices().enumerate() {
            if !c.is_ascii() {
                anchors.push(Anchor { bytes: offset + c.len_utf8(), chars: count + 1 });
            }
        }
        Lines { starts, anchors, len: text.len() }
    }

    /// The line and column that follow a text, found without an index.
    pub(super) fn end_of(text: &str) -> (usize, usize) {
        let ends = line_ends(text).count();
        (ends + 1, text.chars().rev().take_while(|c| !matches!(c, '\r' | '\n')).count() + 1)
    }

    /// The line and column of the character that starts at `offset`.
    pub(super) fn position(&self, offset: usize) -> (u32, u32) {
        let line = self.starts.partition_point(|&start| start <= offset);
        let column = self.chars_before(offset) - self.chars_before(self.starts[line - 1]) + 1;
        (line as u32, column as u32)
    }

    pub(super) fn offset(&self, line: u32, column: u32) -> Option<usize> {
        let line = self.line(line)?;
        let chars = self.chars_before(line.start) + column.checked_sub(1)? as usize;
        let anchor = self.anchors[self.anchors.partition_point(|it| it.chars <= chars) - 1];
        Some(anchor.bytes + (chars - anchor.chars)).filter(|&offset| offset <= line.end)
    }

    /// The bytes of a line, with its line end.
    pub(super) fn line(&self, line: u32) -> Option<Range<usize>> {
        let start = *self.starts.get(line.checked_sub(1)? as usize)?;
        Some(start..self.starts.get(line as usize).copied().unwrap_or(self.len))
    }

    fn chars_before(&self, offset: usize) -> usize {
        let anchor = self.anchors[self.anchors.partition_point(|it| it.bytes <= offset) - 1];
        anchor.chars + (offset - anchor.bytes)
    }
}
