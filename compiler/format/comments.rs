//! Sorts the comments between two tokens by what they belong to.
//!
//! Printing puts each comment where it is sorted the same way again, so formatting is idempotent.

use crate::base::source::line_ends;
use crate::syntax::ast::Extent;
use std::ops::Range;

/// The white space that the author left before something.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Distance {
    SameLine,
    NextLine,
    /// At least one empty line.
    Apart,
}

pub(super) struct Comment<'a> {
    pub(super) before: Distance,
    pub(super) text: &'a str,
}

/// All that stands between two tokens, in order.
pub(super) struct Between<'a> {
    /// On the line of the first token.
    pub(super) trailing: Vec<Comment<'a>>,
    /// On lines without a token.
    pub(super) alone: Vec<Comment<'a>>,
    /// Before `leading`, or else before the second token.
    pub(super) distance: Distance,
    /// On the line of the second token, with which they move.
    pub(super) leading: Vec<Comment<'a>>,
}

impl<'a> Between<'a> {
    /// Reads the `bytes` of `text`, which hold `comments` and white space. Comments lead only a
    /// token that `can_be_led`.
    pub(super) fn read(
        text: &'a str,
        bytes: Range<usize>,
        comments: &[Extent],
        can_be_led: bool,
    ) -> Self {
        let mut from = bytes.start;
        let read = comments.iter().map(|at| {
            let before = distance(&text[from..at.range().start]);
            from = at.range().end;
            Comment { before, text: trim(&text[at.range()]) }
        });
        let mut trailing: Vec<Comment> = read.collect();
        let mut distance = distance(&text[from..bytes.end]);
        let mut leading = Vec::new();
        while can_be_led
            && distance == Distance::SameLine
            && let Some(comment) = trailing.pop_if(|it| it.is_inline())
        {
            distance = comment.before;
            leading.push(comment);
        }
        leading.reverse();
        let on_first_line = |it: &&Comment| bytes.start > 0 && it.before == Distance::SameLine;
        let alone = trailing.split_off(trailing.iter().take_while(on_first_line).count());
        Between { trailing, alone, distance, leading }
    }
}

impl Comment<'_> {
    /// Whether code may follow it on the line where it starts.
    pub(super) fn is_inline(&self) -> bool {
        self.text.starts_with("/*") && !self.text.contains(['\n', '\r'])
    }
}

/// A comment without the blanks at its end.
pub(super) fn trim(comment: &str) -> &str {
    comment.trim_end_matches([' ', '\t'])
}

fn distance(space: &str) -> Distance {
    match line_ends(space).take(2).count() {
        0 => Distance::SameLine,
        1 => Distance::NextLine,
        _ => Distance::Apart,
    }
}
