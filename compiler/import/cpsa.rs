//! CPSA's basic algebra.
//!
//! `sexpr`, `macros` and `document` read a file, `protocol` and `term` make a `model` of one of its
//! protocols, `paths` checks each role as CPSA would, and `write` and `role` write it in our language.

mod document;
mod macros;
mod model;
mod names;
mod paths;
mod protocol;
mod role;
mod sexpr;
mod slips;
mod term;
mod write;

use super::{Draft, Files, is_error, pick};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::wording::counted;
use document::Document;

/// The draft is whole only if no error is added to `report`.
pub(super) fn translate(
    wanted: Option<&str>,
    files: &mut Files,
    report: &mut Vec<Diagnostic>,
) -> Draft {
    let draft = draft(wanted, files, report).map_err(|error| report.push(error));
    slips::blame_arrows(report, files);
    draft.unwrap_or_default()
}

fn draft(
    wanted: Option<&str>,
    files: &mut Files,
    report: &mut Vec<Diagnostic>,
) -> Result<Draft, Diagnostic> {
    let document = document::read(files)?;
    let names: Vec<&str> = document.protocols.iter().map(|it| &*it.name).collect();
    let position = wanted.map_or(Ok(0), |wanted| pick(wanted, &names))?;
    let Some(definition) = document.protocols.get(position) else {
        return Err(Diagnostic::error(Code::Header, "the file has no `defprotocol`")
            .at(files.span(0, 0..0), "")
            .help("import the file that defines the protocol"));
    };
    let protocol = protocol::read(&definition.form, &document.herald, report)?;
    if report.iter().any(is_error) {
        return Ok(Draft::default());
    }
    let fresh = protocol.roles.iter().map(|role| paths::check(role, &protocol.signature));
    let fresh = fresh.collect::<Result<Vec<_>, _>>()?;
    report.extend(other_protocols(&document, position, wanted.is_some()));
    report.extend(questions(&document));
    report.extend(role::coincidence(&protocol.roles, &fresh));
    Ok(write::protocol(&protocol, &fresh, &document.comments, definition.follows))
}

/// The note on the protocols that are left out. Whoever picked one by name hears only of namesakes.
fn other_protocols(document: &Document, position: usize, is_picked: bool) -> Option<Diagnostic> {
    let chosen = &document.protocols[position];
    let others = document.protocols.iter().enumerate().filter(|&(at, _)| at != position);
    let others: Vec<_> =
        others.map(|it| it.1).filter(|it| !is_picked || it.name == chosen.name).collect();
    let names: Vec<&str> = others.iter().map(|it| &*it.name).collect();
    let message =
        format!("`{}` is imported, and the file also has `{}`", chosen.name, names.join("`, `"));
    let help = match names.iter().find(|&&name| name != &*chosen.name) {
        Some(other) => format!("pick another with `--protocol`, as in `--protocol {other}`"),
        None => "rename the later definition, and pick it with `--protocol`".to_owned(),
    };
    Some(
        Diagnostic::new(Severity::Note, Code::NotImported, message)
            .at(others.first()?.form.head(), "")
            .help(help),
    )
}

/// The note on skeletons and goals.
fn questions(document: &Document) -> Option<Diagnostic> {
    let first = document.skeletons.iter().chain(&document.goals).min()?;
    let counts = [(document.skeletons.len(), "skeleton"), (document.goals.len(), "goal")];
    let counts = counts.iter().filter(|it| it.0 > 0);
    let counts: Vec<_> = counts.map(|&(count, noun)| counted(count, noun)).collect();
    let message =
        format!("skeletons and goals are not imported: the file has {}", counts.join(" and "));
    let note = Diagnostic::new(Severity::Note, Code::NotImported, message).at(*first, "");
    Some(
        note.help(
            "state what they ask with `claim`, or put them after the output of `--emit cpsa`",
        ),
    )
}
