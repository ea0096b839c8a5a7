//! Source text that an importer writes, with the origin of each stretch of it.

use super::Claims;
use crate::resolve::Resolved;
use strandc_runtime::ir::Span;

/// Only its line breaks matter: the formatter does the rest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Draft {
    text: String,
    /// Where each stretch starts, in order, and where it comes from. It ends where the next starts.
    origins: Vec<(usize, Option<Span>)>,
    pub(crate) claims: Claims,
}

impl Draft {
    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    /// Adds text that stands for `origin`. Text that stands for nothing has `None`.
    pub(crate) fn push(&mut self, origin: impl Into<Option<Span>>, text: &str) {
        self.origins.push((self.text.len(), origin.into()));
        self.text.push_str(text);
    }

    /// Adds text and ends the line.
    pub(crate) fn line(&mut self, origin: impl Into<Option<Span>>, text: &str) {
        self.push(origin, text);
        self.text.push('\n');
    }

    /// Adds each line of `text` as a `//` comment.
    pub(crate) fn comment(&mut self, text: &str) {
        for line in text.replace("\r\r\n", "\n").replace("\r\n", "\n").split(['\r', '\n']) {
            let line = line.replace('\t', "    ").replace(char::is_control, " ");
            self.line(None, format!("// {line}").trim_end());
        }
    }

    /// Adds a comment at the end of the last line.
    pub(crate) fn trailing_comment(&mut self, text: &str) {
        if self.text.ends_with('\n') {
            self.text.pop();
            self.text.push(' ');
        }
        self.comment(text);
    }

    pub(crate) fn append(&mut self, other: Draft) {
        let shift = self.text.len();
        self.origins.extend(other.origins.into_iter().map(|(start, at)| (start + shift, at)));
        self.text.push_str(&other.text);
    }

    /// Replaces each place in what this text compiled to by the origin of its first character.
    pub(crate) fn move_back(&self, compiled: &mut Resolved) {
        let Resolved { sources, diagnostics, program, expect, unreached, .. } = compiled;
        let back = |span: Span| {
            let start = sources.range(span)?.start;
            self.origins[..self.origins.partition_point(|it| it.0 <= start)].last()?.1
        };
        for diagnostic in diagnostics {
            diagnostic.fixes.clear();
            diagnostic.labels.retain_mut(|it| back(it.span).map(|span| it.span = span).is_some());
        }
        let top = Span { file: 0, line: 1, column: 1, end_line: 1, end_column: 1 };
        *expect = expect.map(|(form, at)| (form, back(at).unwrap_or(top)));
        unreached.iter_mut().for_each(|it| it.span = back(it.span).unwrap_or(top));
        let Some(program) = program else { return };
        for automaton in &mut program.automata {
            automaton.span = automaton.span.and_then(back);
            automaton.transitions.iter_mut().for_each(|it| it.span = it.span.and_then(back));
        }
        program.properties.iter_mut().for_each(|it| it.span = it.span.and_then(back));
    }
}
