//! Picks the one definition of a protocol that is imported, and says what that leaves out.
//!
//! A file may define a name several times. CPSA analyses a definition only for the skeletons and goals
//! that follow it, so one that none follows is never the meant one, unless it is the last.

use super::document::{Definition, Document};
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::wording::counted;
use crate::interop::import::pick;
use indexmap::IndexSet;

/// `wanted` is a name, or `name@2` for the second definition of it. Without it the file's first name
/// counts. None means that the file has no protocol.
pub(super) fn definition<'a>(
    document: &'a Document,
    wanted: Option<&str>,
) -> Result<Option<&'a Definition>, Diagnostic> {
    let names = Vec::from_iter(names(document));
    let Some(wanted) = wanted.or(names.first().copied()) else { return Ok(None) };
    let (name, number) = wanted.split_once('@').map_or((wanted, None), |it| (it.0, Some(it.1)));
    pick(name, &names)?;
    let all: Vec<&Definition> = document.protocols.iter().filter(|it| *it.name == *name).collect();
    let Some(number) = number else {
        return Ok(all.iter().find(|it| it.question.is_some()).or(all.last()).copied());
    };
    let found = all.iter().find(|it| number.parse() == Ok(it.number));
    found.map(|&it| Some(it)).ok_or_else(|| {
        let has = counted(all.len(), "definition");
        Diagnostic::error(Code::UnknownName, format!("the file has no protocol `{wanted}`"))
            .help(format!("it has {has} of `{name}`, and the first is `{name}@1`"))
    })
}

/// What is to be said of the other definitions. Whoever picked a name hears only of its namesakes,
/// and whoever picked a definition hears nothing.
pub(super) fn left_out(
    document: &Document,
    chosen: &Definition,
    wanted: Option<&str>,
) -> Vec<Diagnostic> {
    let namesake = wanted.is_none_or(|it| !it.contains('@')).then(|| namesake(document, chosen));
    let others = wanted.is_none().then(|| other_names(document, chosen));
    [namesake, others].into_iter().flatten().flatten().collect()
}

fn names(document: &Document) -> IndexSet<&str> {
    document.protocols.iter().map(|it| &*it.name).collect()
}

/// CPSA's output repeats a protocol before each problem, so only a definition that differs counts.
fn namesake(document: &Document, chosen: &Definition) -> Option<Diagnostic> {
    let others = document.protocols.iter().filter(|it| it.name == chosen.name);
    let other =
        others.filter(|it| it.form != chosen.form).min_by_key(|it| it.question.is_none())?;
    let (severity, rest) = match (other.question, chosen.question) {
        (Some(_), _) => (Severity::Warning, "and CPSA also analyses one that is not imported"),
        (None, Some(_)) => (Severity::Note, "and the one that CPSA analyses is imported"),
        (None, None) => (Severity::Note, "and the last is imported"),
    };
    let message = format!("`{}` has definitions that differ, {rest}", chosen.name);
    Some(
        Diagnostic::new(severity, Code::NotImported, message)
            .at(other.form.head(), "this one is left out")
            .at(other.question, "though this is about it")
            .at(chosen.form.head(), "this one is imported")
            .help(format!("to get the other, add `--protocol {}@{}`", other.name, other.number)),
    )
}

fn other_names(document: &Document, chosen: &Definition) -> Option<Diagnostic> {
    let first = document.protocols.iter().find(|it| it.name != chosen.name)?;
    let names: Vec<&str> = names(document).into_iter().filter(|it| **it != *chosen.name).collect();
    let message =
        format!("`{}` is imported, and the file also has `{}`", chosen.name, names.join("`, `"));
    let help = format!("pick another with `--protocol`, as in `--protocol {}`", first.name);
    let note = Diagnostic::new(Severity::Note, Code::NotImported, message);
    Some(note.at(first.form.head(), "").help(help))
}
