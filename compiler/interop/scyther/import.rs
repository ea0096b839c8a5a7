//! Scyther's language, SPDL.
//!
//! `scan` and `parse` give a tree, `compile` resolves its names into a [`model::Model`] and rejects
//! what Scyther rejects, `restrict` applies the options that leave out claims or runs, `plan` picks a
//! counterpart for each constant, and `write` gives the text.

mod ast;
mod compile;
mod dead;
mod keys;
mod model;
mod options;
mod parse;
mod plan;
mod restrict;
mod scan;
mod write;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::import::draft::Draft;
use crate::interop::import::files::Files;
use crate::interop::import::{Foreign, pick};

pub(crate) use keys::unshared_key;

type Outcome<T = ()> = Result<T, Diagnostic>;

pub(crate) fn translate(
    foreign: &Foreign,
    untyped: bool,
    files: &mut Files,
    report: &mut Vec<Diagnostic>,
) -> Outcome<Draft> {
    let mut file = parse::parse(scan::scan(files)?, report)?;
    file.settings.untyped |= untyped;
    if foreign.options.auto_claims {
        file.settings.replace_claims();
    }
    let mut model = compile::compile(&file, report)?;
    if let Some(wanted) = foreign.options.protocol {
        let names: Vec<&str> = model.protocols().map(|it| &*it.name.text).collect();
        pick(wanted, &names)?;
        model.keep_protocols(|it| *it.name.text == *wanted || it.is_helper());
    }
    if model.protocols().next().is_none() {
        let warning = Diagnostic::warning(Code::NotImported, "the file has no protocol");
        report.push(warning.help("if it only declares names, read the file that includes it"));
    }
    restrict::restrict(&mut model, &file.settings, report);
    let plan = plan::plan(&model, report)?;
    let stem = foreign.path.file_stem().unwrap_or_default().to_string_lossy();
    let (mut draft, dead) = (write::write(&model, &plan, &stem), dead::tests(&model));
    draft.claims.dialect.dead_tests.extend(dead.iter().filter_map(Diagnostic::span));
    report.extend(dead);
    Ok(draft)
}
