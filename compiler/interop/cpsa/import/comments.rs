//! Carries the author's comments over into the imported source.

use super::sexpr::Comment;
use crate::interop::import::draft::Draft;
use strandc_runtime::ir::Span;

/// The author's comments that are still to be written, in order.
pub(super) struct Comments<'a>(pub &'a [Comment]);

impl Comments<'_> {
    /// Writes those that start before a place in their file.
    pub(super) fn before(&mut self, at: Span, out: &mut Draft) {
        self.write(|it| it.file == at.file && (it.line, it.column) < (at.line, at.column), out);
    }

    /// Ends the line, with the comment that ends the last line of `at` if there is one.
    pub(super) fn end_line(&mut self, at: Span, out: &mut Draft) {
        match self.0.split_first() {
            Some((first, rest)) if (first.at.file, first.at.line) == (at.file, at.end_line) => {
                out.push(None, " ");
                out.comment(&first.text);
                self.0 = rest;
            }
            _ => out.line(None, ""),
        }
    }

    pub(super) fn write(&mut self, is_due: impl Fn(Span) -> bool, out: &mut Draft) {
        let (due, rest) = self.0.split_at(self.0.iter().take_while(|it| is_due(it.at)).count());
        due.iter().for_each(|comment| out.comment(&comment.text));
        self.0 = rest;
    }
}
