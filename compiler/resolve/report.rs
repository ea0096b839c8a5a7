//! Collects diagnostics, each once, and keeps back those that may follow from a syntax error.

use crate::base::diagnostic::{Code, Diagnostic, Fix, Severity};
use crate::base::suggest::{ask, nearest};
use rustc_hash::FxHashSet;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

/// Each suggestion reads every name in the program, so only this many are looked for.
const SUGGESTIONS: usize = 50;

#[derive(Default)]
pub(super) struct Report {
    diagnostics: Vec<Diagnostic>,
    seen: FxHashSet<(Code, Span)>,
    /// The words in text that could not be parsed, any of which it may declare.
    doubtful: FxHashSet<String>,
    /// Whether a whole file is missing, which may declare anything.
    incomplete: bool,
    suggestions: usize,
    /// The names that some thread or property binds. Declaring one of them would be an error.
    variables: FxHashSet<Name>,
    /// Unknown values: the position of the error, the name, and the help if it is among `variables`.
    undeclarable: Vec<(usize, Name, String)>,
}

impl Report {
    /// Adds a diagnostic, unless its place has one with the same code.
    pub(super) fn add(&mut self, diagnostic: Diagnostic) {
        if diagnostic.span().is_none_or(|span| self.seen.insert((diagnostic.code, span))) {
            self.diagnostics.push(diagnostic);
        }
    }

    /// Reports a name that is not declared, with the nearest candidate or else `help`.
    pub(super) fn unknown<'a>(
        &mut self,
        name: &str,
        mut error: Diagnostic,
        candidates: impl IntoIterator<Item = &'a str>,
    ) {
        if self.doubts(name) {
            return;
        }
        self.suggestions += 1;
        if self.suggestions <= SUGGESTIONS
            && let Some(meant) = nearest(name, candidates)
        {
            error.help = Some(ask(meant));
            error.fixes.insert(0, Fix::Respell(meant.to_owned()));
        }
        self.add(error);
    }

    /// Reports an unknown value as [`Report::unknown`] does. If its name turns out to be that of a
    /// variable elsewhere, the error gets `other_help` and no longer offers to declare it.
    pub(super) fn unknown_value<'a>(
        &mut self,
        name: &Name,
        error: Diagnostic,
        other_help: String,
        candidates: impl IntoIterator<Item = &'a str>,
    ) {
        let position = self.diagnostics.len();
        self.unknown(name, error, candidates);
        if position < self.diagnostics.len() {
            self.undeclarable.push((position, name.clone(), other_help));
        }
    }

    pub(super) fn note_variable(&mut self, name: &Name) {
        self.variables.insert(name.clone());
    }

    pub(super) fn duplicate(&mut self, name: &str, at: Span, first: Span) {
        self.add(
            Diagnostic::error(Code::Duplicate, format!("`{name}` is declared twice"))
                .at(at, "declared again here")
                .at(first, "first declared here")
                .help("rename or remove one of them"),
        );
    }

    pub(super) fn doubt_words_in(&mut self, text: &str) {
        let words = text.split(|c: char| c != '_' && !c.is_alphanumeric());
        self.doubtful.extend(words.map(str::to_owned));
    }

    /// Reports why a file cannot be used.
    pub(super) fn lose_file(&mut self, why: impl IntoIterator<Item = Diagnostic>) {
        self.incomplete = true;
        why.into_iter().for_each(|diagnostic| self.add(diagnostic));
    }

    /// Whether text that could not be read may declare `name`.
    pub(super) fn doubts(&self, name: &str) -> bool {
        self.incomplete || self.doubtful.contains(name)
    }

    pub(super) fn failed(&self) -> bool {
        self.diagnostics.iter().any(|it| it.severity == Severity::Error)
    }

    /// The diagnostics in order. An error may be the cause of any warning, so it hides them.
    pub(super) fn finish(mut self) -> Vec<Diagnostic> {
        for (position, name, help) in std::mem::take(&mut self.undeclarable) {
            if self.variables.contains(&name) {
                let error = &mut self.diagnostics[position];
                error.fixes.retain(|fix| !matches!(fix, Fix::Declare(_)));
                // That it is spelt as a variable is likelier than that it is misspelt.
                error.fixes.sort_by_key(|fix| matches!(fix, Fix::Respell(_)));
                error.help = Some(help);
            }
        }
        if self.failed() {
            self.diagnostics.retain(|it| it.severity == Severity::Error);
        }
        self.diagnostics.sort_by_key(Diagnostic::span);
        self.diagnostics
    }
}
