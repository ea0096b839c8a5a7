//! The long-term keys that our attacker has and Scyther's lacks.
//!
//! Ours has each `k` that she is a part of. Scyther gives her `k(Alice, Eve)`, `k(Bob, Eve)`,
//! `k(Charlie, Eve)` and `k(Eve, Alice)`, and lets those three stand for any agent without a name. So
//! it keeps `k(Eve, Eve)` secret, and each key between her and another agent that the file names.

use crate::base::diagnostic::{Code, Diagnostic};
use strandc_runtime::ir::{Program, Span};
use strandc_runtime::verify::{Deed, Moment, Phrase};
use strandc_runtime::{Event, Term};

/// The warning for a run in which the attacker uses such a key, so that Scyther may not find it.
pub(crate) fn unshared_key(program: &Program, run: &[Moment]) -> Option<Diagnostic> {
    let eve = program.attacker.as_ref()?;
    let is_eve = |agent: &Term| matches!(agent, Term::Atom(name) if name == eve);
    let is_named_but = |agent: &Term, given: &[&str]| matches!(agent, Term::Atom(name) if program.agents.contains(name) && !given.contains(&&**name));
    let is_unshared = |key: &Term| match key {
        Term::Op { op, args } if &**op == "k" && !program.known.contains(key) => match &args[..] {
            [a, b] if is_eve(b) => is_named_but(a, &["Alice", "Bob", "Charlie"]),
            [a, b] if is_eve(a) => is_named_but(b, &["Alice"]),
            _ => false,
        },
        _ => false,
    };
    // The terms that honest agents have sent, which she can pass on without their keys.
    let mut seen: Vec<&Term> = Vec::new();
    let claim = run.iter().rfind(|it| matches!(it.deed, Deed::Claim { .. })).and_then(|it| it.span);
    for moment in run {
        let used: Vec<&Term> = match &moment.deed {
            Deed::Event(Event::Send(message)) if moment.agent != *eve => {
                message.walk(&mut |part| seen.push(part));
                continue;
            }
            Deed::Event(Event::Send(message)) => vec![message],
            Deed::Opens { key, .. } => {
                match key.as_ref().and_then(|it| first(it, &[], &is_unshared)) {
                    Some(key) => return Some(warning(key, claim)),
                    None => continue,
                }
            }
            Deed::Flaw(phrases) => phrases
                .iter()
                .filter_map(|it| if let Phrase::Term(term) = it { Some(term) } else { None })
                .collect(),
            _ => continue,
        };
        if let Some(key) = used.into_iter().find_map(|it| first(it, &seen, &is_unshared)) {
            return Some(warning(key, claim));
        }
    }
    None
}

/// The first wanted part of a term, outside those of its parts that have been `seen`.
fn first<'a>(
    term: &'a Term,
    seen: &[&Term],
    is_wanted: &dyn Fn(&Term) -> bool,
) -> Option<&'a Term> {
    match term {
        _ if is_wanted(term) => Some(term),
        Term::Op { args, .. } if !seen.contains(&term) => {
            args.iter().find_map(|it| first(it, seen, is_wanted))
        }
        _ => None,
    }
}

fn warning(key: &Term, claim: Option<Span>) -> Diagnostic {
    let message = format!("the run for this claim uses `{key}`, which Scyther keeps secret");
    Diagnostic::warning(Code::NotImported, message)
        .at(claim, "")
        .note("Here the attacker has every key that she is a part of, so Scyther may give another verdict.")
        .help(format!(
            "to give her the key in Scyther too, declare `const Eve: Agent; compromised {key};`"
        ))
}
