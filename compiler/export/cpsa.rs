//! A plain program as a protocol of CPSA's basic algebra.
//!
//! `paths` lists the paths, `role` makes a role of each in the words of `vocabulary`, and `print`
//! writes them with a skeleton for each claim. Where CPSA cannot say exactly what the program does,
//! the head of the file says how the roles differ.

mod paths;
mod print;
mod role;
mod sorts;
mod symbols;
mod vocabulary;

use super::Plain;
use crate::diagnostic::{Code, Diagnostic};
use paths::Path;
use role::Role;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::Name;
use strandc_runtime::ir::Span;
use symbols::Symbols;
use vocabulary::Vocabulary;

pub(crate) fn protocol(plain: &Plain) -> Result<String, Vec<Diagnostic>> {
    let paths = paths::of(plain);
    let mut vocabulary = Vocabulary::new(&plain.space, &paths);
    let mut listed = roles(&paths, &mut vocabulary)?;
    if vocabulary.needs != vocabulary.uses {
        vocabulary.uses = vocabulary.needs;
        listed = roles(&paths, &mut vocabulary)?;
    }
    Ok(print::file(&header(plain, &vocabulary), &listed, &vocabulary))
}

fn roles(
    paths: &[Path],
    vocabulary: &mut Vocabulary,
) -> Result<Vec<(Name, Role)>, Vec<Diagnostic>> {
    let (mut roles, mut refusals) = (Vec::new(), Vec::new());
    let mut names = Symbols::default();
    // The thread that first had each role, by the role's family and text.
    let mut known = FxHashMap::default();
    let mut waiting: Vec<_> = paths.iter().rev().cloned().collect();
    let mut prefixes = Vec::new();
    while let Some(path) = waiting.pop().or_else(|| prefixes.pop()) {
        let mut role = match Role::new(&path.strand, path.suffix.is_empty(), vocabulary) {
            Ok(role) => role,
            Err(refusal) => {
                refusals.push(refusal);
                continue;
            }
        };
        prefixes.extend(role.cut.take().map(|cut| path.before(cut)));
        prefixes.extend(role.unbound.map(|events| path.up_to(events)));
        if role.trace.is_empty() {
            continue;
        }
        let text = print::essence(&role, vocabulary);
        match known.insert((path.family.clone(), text), path.thread) {
            Some(thread) if thread != path.thread || path.suffix == paths::PREFIX => {}
            _ => {
                let name = format!("{}{}", vocabulary.spell(&path.family), path.suffix);
                roles.push((names.fresh(&name), role));
            }
        }
    }
    let mut seen = FxHashSet::default();
    refusals.retain(|it| seen.insert((it.span(), it.message.clone())));
    if refusals.is_empty() { Ok(roles) } else { Err(refusals) }
}

/// What was lost, and how CPSA's world differs from the program's.
fn header(plain: &Plain, vocabulary: &Vocabulary) -> Vec<String> {
    let space = &plain.space;
    let mut lines = vec![format!("{}, from strandc: one role for each path.", space.protocol)];
    lines.extend(plain.lost.iter().cloned());
    if space.strands.iter().any(|strand| !strand.replicated) {
        lines.push(
            "CPSA runs each role any number of times, though some threads run once.".to_owned(),
        );
    }
    if space.attacker.is_none() {
        lines.push("CPSA adds an attacker, which the protocol does not have.".to_owned());
    }
    if !vocabulary.widened.is_empty() {
        let types: Vec<&str> = vocabulary.widened.iter().map(|it| &**it).collect();
        lines.push(format!(
            "Received values of these types have the sort mesg, and so match more: {}.",
            types.join(", ")
        ));
    }
    if vocabulary.narrows_keys {
        let line = "Values of type Key are taken to be either skey or akey, by their use, so an \
                    attack that passes off one kind as the other is missed.";
        lines.push(line.to_owned());
    }
    if !space.properties.is_empty() {
        let names: Vec<&str> = space.properties.iter().map(|it| &*it.name).collect();
        lines.push(format!("These properties are left out: {}.", names.join(", ")));
    }
    lines
}

fn cannot(what: &str, at: Option<Span>, help: &str) -> Diagnostic {
    Diagnostic::error(Code::NotExportable, format!("CPSA cannot express {what}"))
        .at(at, "")
        .help(help)
}
