//! From source to a program in `system` form, with every error that can be told apart.
//!
//! [`load`] parses a file and its includes. [`check`] looks once at each declaration, resolves its
//! names and types, and gives a [`typed`] tree. [`expand`] makes an automaton of that tree for each
//! thread of each agent. Every pass goes on after an error, and says nothing of what depends on it.

mod algebra;
mod check;
mod expand;
mod load;
pub(crate) mod names;
pub(crate) mod places;
mod report;
mod typed;
pub(crate) mod unreached;
pub(crate) mod untyped;
mod walk;

#[cfg(test)]
mod tests;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Loader, Sources};
use crate::syntax::File;
use crate::syntax::ast::{Item, Symbol};
use names::{Names, Recorder};
use places::Places;
use report::Report;
use std::path::Path;
use strandc_runtime::ir::{Form, Program, Span};
use unreached::Unreached;

pub(crate) use load::{is_source, normalise};

/// What the front end makes of a file.
#[derive(Debug)]
pub(crate) struct Resolved {
    pub(crate) sources: Sources,
    /// In the order of their places. There are warnings only if there is no error.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// The exact `system` form, unless there is an error.
    pub(crate) program: Option<Program>,
    pub(crate) expect: Option<(Form, Span)>,
    pub(crate) unreached: Vec<Unreached>,
    pub(crate) places: Places,
}

/// What the command line changes in a program.
#[derive(Clone, Copy, Default)]
pub(crate) struct Overrides<'a> {
    /// The values of constants.
    pub(crate) consts: &'a [(String, i64)],
    /// Whether patterns are to lose their types, so that no test may be folded as failing by one.
    pub(crate) untyped: bool,
}

/// Compiles `bytes`, the content of `path`.
pub(crate) fn resolve(
    path: &Path,
    bytes: &[u8],
    loader: &dyn Loader,
    Overrides { consts, untyped }: Overrides<'_>,
) -> Resolved {
    let mut report = Report::default();
    let loaded = load::load(path, bytes, loader, &mut report);
    let module = check::check(&loaded, consts, &mut report, None);
    warn_of_algebra(&loaded, &mut report);
    let (mut program, constants) = expand::expand(&module, untyped, &mut report);
    program.protocol = loaded.name;
    program.sources = loaded.file_names;
    Resolved {
        unreached: unreached::find(&module, &program),
        places: Places::of(&module, constants),
        sources: loaded.sources,
        program: (!report.failed()).then_some(program),
        diagnostics: report.finish(),
        expect: loaded.expect,
    }
}

fn warn_of_algebra(loaded: &load::Loaded, report: &mut Report) {
    for &(id, ref item) in &loaded.items {
        let file = File { sources: &loaded.sources, id };
        let Item::Symbols(kind, symbols) = item else { continue };
        for Symbol { name, parameters, .. } in symbols {
            let warning = algebra::warning(&name.text, *kind, parameters.len(), file.span(name.at));
            warning.into_iter().for_each(|it| report.add(it));
        }
    }
}

/// The names of a program, which need not be free of errors.
pub(crate) struct Index {
    pub(crate) sources: Sources,
    pub(crate) names: Names,
    /// Those that are found without unrolling.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

/// Resolves names and unrolls nothing, so its cost depends only on the length of the text.
pub(crate) fn index(path: &Path, bytes: &[u8], loader: &dyn Loader) -> Index {
    let (mut report, mut recorder) = (Report::default(), Recorder::default());
    let loaded = load::load(path, bytes, loader, &mut report);
    check::check(&loaded, &[], &mut report, Some(&mut recorder));
    Index { sources: loaded.sources, names: recorder.finish(), diagnostics: report.finish() }
}
