//! Other tools: each has one module, with its import, its export and its algebra.
//!
//! `import` and `export` hold what the tools share. SPIN and TLC both get the net that `verify`
//! searches, whose parts `machine` names.

pub(crate) mod cpsa;
pub(crate) mod export;
pub(crate) mod import;
pub(crate) mod machine;
pub(crate) mod scyther;
pub(crate) mod spin;
pub(crate) mod tla;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::Loader;
use crate::format::format;
use crate::resolve::{Overrides, Resolved, resolve};
use import::draft::Draft;
use import::files::Files;
use import::{Claims, Foreign, Language, is_error};

/// A foreign file as a program, with every place in the original, and as text.
pub(crate) struct Imported {
    pub(crate) resolved: Resolved,
    pub(crate) claims: Claims,
    text: Option<String>,
}

/// With `overrides.untyped`, a file of Scyther's is untyped as Scyther's `--untyped` makes it, and
/// needs no more. One of CPSA's is still to be loosened like any program.
pub(crate) fn import_file(
    foreign: &Foreign,
    loader: &dyn Loader,
    overrides: Overrides,
) -> Imported {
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
        Language::Spdl => scyther::import::translate(foreign, untyped, files, report)?,
        Language::Cpsa => cpsa::import::translate(foreign.options.protocol, files, report),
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
