//! CPSA's basic algebra.
//!
//! `sexpr`, `macros` and `document` read a file, `choice` picks one of its protocols, `protocol` and
//! `term` make a `model` of that, `paths` checks each role as CPSA would, and `write` and `role` write
//! it in our language.

mod cheq;
mod choice;
mod comments;
mod document;
mod lints;
mod macros;
mod model;
mod names;
mod paths;
mod protocol;
mod role;
mod sexpr;
mod term;
mod write;

use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::wording::counted;
use crate::interop::import::draft::Draft;
use crate::interop::import::files::Files;
use crate::interop::import::is_error;
use document::Document;

/// The draft is whole only if no error is added to `report`.
pub(crate) fn translate(
    wanted: Option<&str>,
    files: &mut Files,
    report: &mut Vec<Diagnostic>,
) -> Draft {
    let draft = draft(wanted, files, report).map_err(|error| report.push(error));
    lints::blame_arrows(report, files);
    draft.unwrap_or_default()
}

fn draft(
    wanted: Option<&str>,
    files: &mut Files,
    report: &mut Vec<Diagnostic>,
) -> Result<Draft, Diagnostic> {
    let document = document::read(files)?;
    let Some(definition) = choice::definition(&document, wanted)? else {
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
    report.extend(choice::left_out(&document, definition, wanted));
    report.extend(questions(&document));
    report.extend(role::coincidence(&protocol.roles, &fresh));
    Ok(write::protocol(&protocol, &fresh, &document.comments, definition.follows))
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
