//! A plain program as a protocol of CPSA's basic algebra.
//!
//! `paths` lists the paths, `role` makes a role of each in the words of `vocabulary`, and `print`
//! writes them with a skeleton for each claim. Where CPSA cannot say exactly what the program does,
//! the head of the file says how the roles differ.

mod ciphers;
mod listed;
mod paths;
mod print;
mod role;
mod rules;
mod sorts;
mod symbols;
mod vocabulary;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::export::plain::{missed, missed_line};
use crate::interop::export::{Export, Plain};
use listed::{Events, Listed};
use paths::Path;
use role::Role;
use rules::Overlaps;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::ir::Span;
use symbols::Symbols;
use vocabulary::Vocabulary;

pub(crate) fn protocol(plain: &Plain) -> Result<Export, Vec<Diagnostic>> {
    let paths = paths::of(plain);
    let mut vocabulary = Vocabulary::new(&plain.space, &paths);
    // The threads whose tests are all substituted, since a `cheq` would bind other roles too.
    let mut eager = FxHashSet::default();
    let (mut listed, overlaps) = loop {
        let listed = roles(&paths, &eager, &mut vocabulary)?;
        if vocabulary.needs != vocabulary.uses {
            vocabulary.uses = vocabulary.needs;
            continue;
        }
        let overlaps = Overlaps::new(&listed, &vocabulary.signature);
        let before = eager.len();
        eager.extend(
            (0..listed.len()).filter(|&it| !overlaps.may_defer(it)).map(|it| listed[it].thread),
        );
        if eager.len() == before {
            break (listed, overlaps);
        }
    };
    if let Some((key, at)) = listed.iter().find_map(|it| it.role.open_key.as_ref()) {
        let what = format!("a cipher with `{key}`, which may be any kind of key");
        return Err(vec![cannot(&what, *at, "give the key a type, or use `senc`")]);
    }
    let mut header = header(plain, &vocabulary);
    let mut lax = Vec::new();
    for (number, Listed { name, role, .. }) in listed.iter_mut().enumerate() {
        if overlaps.weaken(number, role) || role.is_lax {
            lax.push(name.to_string());
        }
    }
    if !lax.is_empty() {
        header.push(format!(
            "CPSA cannot tell some events of these roles from others, so an `else` or a constant \
             binds them later or not at all, and they have more runs: {}.",
            lax.join(", ")
        ));
    }
    let misses = misses(&listed, &vocabulary);
    header.extend(misses.iter().map(missed_line));
    Ok(Export { text: print::file(&header, &listed, &vocabulary), warnings: misses })
}

/// The ways in which CPSA may lack a shape that the program has.
fn misses(roles: &[Listed], vocabulary: &Vocabulary) -> Vec<Diagnostic> {
    let mut misses = Vec::new();
    if vocabulary.narrows_keys {
        let why = "values of type Key are taken to be either skey or akey, by their use, so none \
                   is passed off as the other kind";
        misses.push(missed(why, None, "give each such variable the type `SKey` or `AKey`"));
    }
    if let Some((name, at)) = roles.iter().find_map(|it| it.role.uncovered.as_ref()) {
        let why = format!(
            "`{name}` is received only as a key or inside a function and then sent, so CPSA never \
             takes it to be another thread's fresh value"
        );
        misses.push(missed(&why, *at, "receive it where it can be read"));
    }
    misses
}

/// A role for each path that differs from its siblings, and for each prefix that needs one.
fn roles(
    paths: &[Path],
    eager: &FxHashSet<usize>,
    vocabulary: &mut Vocabulary,
) -> Result<Vec<Listed>, Vec<Diagnostic>> {
    let (mut roles, mut events, mut refusals) = (Vec::new(), Events::default(), Vec::new());
    // The threads with a claim in a role that ends early, which CPSA must be able to extend.
    let mut extended = FxHashSet::default();
    let mut names = Symbols::default();
    // The thread that first had each role, by the role's family, events and other text.
    let mut known = FxHashMap::default();
    let mut waiting: Vec<_> = paths.iter().rev().cloned().collect();
    let mut prefixes = Vec::new();
    while let Some(path) = waiting.pop().or_else(|| prefixes.pop()) {
        let Some(strand) = path.strand() else { continue };
        let may_defer = path.suffix.is_empty() && !eager.contains(&path.thread);
        let mut role = match Role::new(&strand, may_defer, vocabulary) {
            Ok(role) => role,
            Err(refusal) => {
                refusals.push(refusal);
                continue;
            }
        };
        prefixes.extend(role.cut.take().map(|cut| path.before(&strand, cut)));
        prefixes.extend(role.unbound.map(|events| path.up_to(&strand, events)));
        if role.trace.is_empty() {
            continue;
        }
        let text = print::essence(&role, vocabulary);
        let trace = events.share_all(std::mem::take(&mut role.trace));
        match known.insert((path.family.clone(), trace.clone(), text), path.thread) {
            Some(thread) if thread != path.thread || path.suffix == paths::PREFIX => {}
            _ => {
                let name = format!("{}{}", vocabulary.spell(&path.family), path.suffix);
                if path.suffix == paths::PREFIX && !role.claims.is_empty() {
                    extended.insert(path.thread);
                }
                roles.push(Listed { name: names.fresh(&name), thread: path.thread, role, trace });
            }
        }
    }
    let led: FxHashSet<usize> =
        roles.iter().filter(|it| it.role.has_lead).map(|it| it.thread).collect();
    for Listed { role, thread, .. } in &mut roles {
        role.has_lead |= extended.contains(thread) && led.contains(thread);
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
