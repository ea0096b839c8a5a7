//! Reads the files of other tools, by way of our own language.
//!
//! An importer reads `Files` and writes a `Draft`: source text that remembers where each stretch
//! came from. `strandc import` formats that text. Every other command compiles it, and each place in
//! the diagnostics and the IR is then moved back into the original.

mod dialect;
pub(super) mod draft;
pub(super) mod files;
pub(super) mod names;

use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::source::pasted::is_blank;
use crate::base::source::{STANDARD_INPUT, decode, json};
use crate::resolve::is_source;
use dialect::Dialect;
use rustc_hash::FxHashMap;
use std::path::Path;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

/// A language that can be imported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    /// Scyther's.
    Spdl,
    Cpsa,
}

impl Language {
    /// The language that a file's extension names.
    pub(crate) fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()?.to_lowercase().as_str() {
            "spdl" => Some(Language::Spdl),
            "scm" => Some(Language::Cpsa),
            _ => None,
        }
    }

    /// The language of a file that any command reads, or none for source and IR. CPSA's output has
    /// no extension of its own, so a file whose name tells nothing is CPSA's if it starts like one.
    pub(crate) fn of_file(path: &Path, bytes: &[u8]) -> Option<Language> {
        let is_ours = is_source(path) || json::is_named(path) || path == Path::new(STANDARD_INPUT);
        let by_content = || Some(Language::of_content(bytes)).filter(|&it| it == Language::Cpsa);
        Language::of(path).or_else(|| if is_ours { None } else { by_content() })
    }

    /// CPSA's files start with a list or a `;` comment, and Scyther's can start with neither.
    pub(crate) fn of_content(bytes: &[u8]) -> Language {
        match decode(bytes) {
            Ok(text) if text.trim_start_matches(is_blank).starts_with(['(', ';']) => Language::Cpsa,
            _ => Language::Spdl,
        }
    }
}

/// What the command line says of how to read a foreign file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Options<'a> {
    /// The one protocol that is wanted.
    pub(crate) protocol: Option<&'a str>,
    /// Whether Scyther's automatic claims are to replace those of the file.
    pub(crate) auto_claims: bool,
}

/// A foreign file, and how to read it.
pub(crate) struct Foreign<'a> {
    pub(crate) language: Language,
    pub(crate) path: &'a Path,
    pub(crate) bytes: &'a [u8],
    pub(crate) options: Options<'a>,
}

/// What a foreign file says of its claims and of how to judge them, and the program cannot.
#[derive(Clone, Debug, Default)]
pub(crate) struct Claims {
    /// The file's own name for each claim of the program. No two have the same.
    pub(crate) spellings: FxHashMap<Name, Name>,
    /// By the file's name: why the other tool may fail a claim that holds here.
    pub(crate) caveats: FxHashMap<Name, Diagnostic>,
    /// The bound that the file sets on the sessions of an attack. `usize::MAX` stands for none.
    pub(crate) runs: Option<usize>,
    /// The option that sets it.
    pub(super) runs_at: Option<Span>,
    /// The words in which to speak of the file.
    pub(crate) dialect: Dialect,
}

impl Claims {
    /// The warning for an output, since neither source nor IR has a place for a bound.
    pub(crate) fn lost_bound(&self) -> Option<Diagnostic> {
        let help = format!("to search the output as far, {}", bound_advice(self.runs?));
        let message = "the output does not keep this bound on the runs of an attack";
        Some(Diagnostic::warning(Code::NotImported, message).at(self.runs_at, "").help(help))
    }
}

pub(super) fn bound_advice(runs: usize) -> String {
    match runs {
        usize::MAX => "raise `--runs` until `verify` decides each claim".to_owned(),
        runs => format!("verify with `--runs {runs}`"),
    }
}

pub(super) fn is_error(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error
}

/// The position among a file's protocols of the one that `--protocol` names.
pub(crate) fn pick(wanted: &str, protocols: &[&str]) -> Result<usize, Diagnostic> {
    protocols.iter().position(|name| *name == wanted).ok_or_else(|| {
        let error =
            Diagnostic::error(Code::UnknownName, format!("the file has no protocol `{wanted}`"));
        match protocols {
            [] => error,
            _ => error
                .help(format!("it has `{}`", protocols.join("`, `")))
                .suggest(wanted, protocols.iter().copied()),
        }
    })
}
