//! What a random protocol uses, so that a test can tell that each thing gets each verdict.

use super::program::{ATTACKER, Block, CROWD, Protocol, Role, Statement, Thread, flatten};
use crate::ast::Guard;
use crate::term::{Event, Term, Type};

/// A name, and whether a protocol has it.
type Feature = (&'static str, fn(&Protocol) -> bool);

pub const FEATURES: [Feature; 18] = [
    ("choice", |it| has(it, |it| matches!(it, Statement::Choice(_)))),
    ("if", |it| has(it, |it| matches!(it, Statement::If { .. }))),
    ("loop", |it| has(it, |it| matches!(it, Statement::Loop(_)))),
    ("when", |it| guards(it).any(|guard| !matches!(guard, Guard::Not(_)))),
    ("unless", |it| guards(it).any(|guard| matches!(guard, Guard::Not(_)))),
    ("guard across threads", |it| {
        let shares =
            |threads: &[Thread]| threads.len() > 1 || threads.iter().any(|it| it.replicated);
        guards(it).next().is_some() && it.agents.iter().any(|agent| shares(&agent.threads))
    }),
    ("once-only", |it| threads(it).any(|thread| !thread.replicated)),
    ("replicated", |it| threads(it).any(|thread| thread.replicated)),
    ("crowd", |it| it.agents.iter().any(|agent| &*agent.name == CROWD)),
    ("ticket", |it| has_term(it, |it| matches!(it, Term::Bind(_, Type::Msg)))),
    ("compound key", |it| {
        has_term(it, |it| matches!(it, Term::Apply(name, _) if &**name == "mix"))
    }),
    ("key pair", |it| has_term(it, |it| matches!(it, Term::Apply(name, _) if &**name == "inv"))),
    ("assume", |it| has(it, |it| matches!(it, Statement::Assume(..)))),
    ("named agent", |it| {
        let names_her = |value: &Term| value.subterms().contains(&&Term::name(ATTACKER));
        it.statements().any(|it| matches!(it, Statement::Let { value, .. } if names_her(value)))
    }),
    ("claim in a loop", |it| has(it, |it| matches!(it, Statement::Loop(body) if has_claims(body)))),
    ("claim in a for", |it| has(it, |it| matches!(it, Statement::Twice(body) if has_claims(body)))),
    ("leaked key", |it| !it.leaked.is_empty()),
    ("untrusted", |it| !it.untrusted.is_empty()),
];

/// Whether the number of sessions has no end.
pub fn is_unbounded(protocol: &Protocol) -> bool {
    threads(protocol).any(|it| it.replicated)
        || protocol.agents.iter().any(|agent| &*agent.name == CROWD)
        || has(protocol, |it| matches!(it, Statement::Loop(_)))
}

fn has(protocol: &Protocol, is_wanted: fn(&Statement) -> bool) -> bool {
    protocol.statements().any(is_wanted)
}

fn has_claims(block: &Block) -> bool {
    flatten(block).into_iter().any(|it| matches!(it, Statement::Claims(_)))
}

fn has_term(protocol: &Protocol, is_wanted: fn(&Term) -> bool) -> bool {
    let events: Vec<_> = protocol.roles.iter().flat_map(Role::events).collect();
    events.iter().map(Event::message).flat_map(Term::subterms).any(is_wanted)
}

fn guards(protocol: &Protocol) -> impl Iterator<Item = &Guard> {
    protocol.statements().filter_map(|statement| match statement {
        Statement::Send(_, _, guard) => guard.as_ref(),
        _ => None,
    })
}

fn threads(protocol: &Protocol) -> impl Iterator<Item = &Thread> {
    protocol.agents.iter().flat_map(|agent| &agent.threads)
}
