//! Reads the files of other tools, by way of our own language.
//!
//! An importer reads [`Files`] and writes a [`Draft`]: source text that remembers where each stretch
//! came from. `strandc import` formats that text. Every other command compiles it, and each place in
//! the diagnostics and the IR is then moved back into the original.

mod cpsa;
mod dialect;
mod draft;
mod files;
mod names;
mod spdl;

use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::format::format;
use crate::limits;
use crate::resolve::{Overrides, Resolved, is_source, resolve};
use crate::source::pasted::is_blank;
use crate::source::{Loader, STANDARD_INPUT, decode, json};
use dialect::Dialect;
use draft::Draft;
use files::Files;
use rustc_hash::FxHashMap;
use std::path::Path;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

pub(crate) use spdl::unshared_key;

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

/// A foreign file as a program, with every place in the original, and as text.
pub(crate) struct Imported {
    pub(crate) resolved: Resolved,
    pub(crate) claims: Claims,
    text: Option<String>,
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
    runs_at: Option<Span>,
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

fn bound_advice(runs: usize) -> String {
    match runs {
        usize::MAX => "raise `--runs` until `verify` decides each claim".to_owned(),
        runs => format!("verify with `--runs {runs}`"),
    }
}

/// With `overrides.untyped`, a file of Scyther's is untyped as Scyther's `--untyped` makes it, and
/// needs no more. One of CPSA's is still to be loosened like any program.
pub(crate) fn import(foreign: &Foreign, loader: &dyn Loader, overrides: Overrides) -> Imported {
    let mut files = Files::new(loader, foreign.language);
    let mut diagnostics = Vec::new();
    let draft = match files.start(foreign.path, foreign.bytes) {
        Ok(()) => translate(foreign, overrides.untyped, &mut files, &mut diagnostics),
        Err(error) => Err(error),
    };
    let draft = draft.map_err(|error| diagnostics.push(error)).ok();
    let draft = draft.filter(|_| !diagnostics.iter().any(is_error));
    diagnostics.append(&mut files.warnings);
    let (sources, file_names) = files.finish();
    let (mut program, mut expect, mut unreached) = (None, None, Vec::new());
    if let Some(draft) = &draft {
        let untyped = overrides.untyped && foreign.language != Language::Spdl;
        let overrides = Overrides { untyped, ..overrides };
        let mut compiled = resolve(foreign.path, draft.text().as_bytes(), loader, overrides);
        draft.move_back(&mut compiled);
        let retold = compiled.diagnostics.into_iter().map(|it| draft.claims.dialect.retell(it));
        diagnostics.extend(retold.flatten());
        (program, expect, unreached) = (compiled.program, compiled.expect, compiled.unreached);
    }
    match &mut program {
        Some(program) => program.sources = file_names,
        None => diagnostics.retain(is_error),
    }
    diagnostics.sort_by_key(Diagnostic::span);
    let text = draft.as_ref().filter(|_| program.is_some()).map(|draft| draft.text().to_owned());
    let claims = draft.map(|it| it.claims).unwrap_or_default();
    // A draft knows the origin of each statement, but not of its terms.
    let places = Default::default();
    Imported {
        resolved: Resolved { sources, diagnostics, program, expect, unreached, places },
        claims,
        text,
    }
}

/// An importer returns the error that stops it, and adds all else that it has to say to `report`.
fn translate(
    foreign: &Foreign,
    untyped: bool,
    files: &mut Files,
    report: &mut Vec<Diagnostic>,
) -> Result<Draft, Diagnostic> {
    let mut draft = match foreign.language {
        Language::Spdl => spdl::translate(foreign, untyped, files, report)?,
        Language::Cpsa => cpsa::translate(foreign.options.protocol, files, report),
    };
    draft.claims.dialect.language = Some(foreign.language);
    if draft.text().len() > limits::SOURCE_BYTES {
        let most = limits::SOURCE_BYTES >> 20;
        let message = format!("as strandc source, the file would be larger than {most} MiB");
        return Err(Diagnostic::error(Code::Limit, message));
    }
    Ok(draft)
}

impl Imported {
    /// The source in the house style, unless there is an error, which is then among the diagnostics.
    pub(crate) fn formatted(&mut self) -> Option<String> {
        let errors = match format(self.text.as_ref()?) {
            Ok(text) => return Some(text),
            Err(errors) => errors,
        };
        let unplaced = errors.into_iter().map(|error| Diagnostic { labels: Vec::new(), ..error });
        self.resolved.diagnostics.extend(unplaced);
        None
    }
}

fn is_error(diagnostic: &Diagnostic) -> bool {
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
