//! Warns that `knows` sees through encryption.
//!
//! An agent's history holds each delivered message whole. So it tells `senc(0, k)` from `senc(1, k)`
//! whether or not it has the key.

use crate::base::diagnostic::{Code, Diagnostic};
use strandc_runtime::ir::{Action, Formula, Program, Property, Span};
use strandc_runtime::theory::{Access, Lock, Maker, Primitive, Semantics, Sym};
use strandc_runtime::{Event, Term};

/// The warning for a property that asks what an agent knows, if that agent can be delivered a term
/// which is meant to hide something from it.
pub(crate) fn warning(program: &Program, property: &Property) -> Option<Diagnostic> {
    let mut knowers = Vec::new();
    find_knowers(&property.formula, &mut knowers);
    let (knower, hidden, span) = knowers.into_iter().find_map(|knower| {
        let others =
            sends(program).filter(|it| !matches!(knower, Term::Atom(name) if **name == *it.0));
        others
            .into_iter()
            .find_map(|(_, sent, span)| Some((knower, sealed(program, sent, knower)?, span)))
    })?;
    let message = format!("in `{}`, `{knower}` can read what `{hidden}` hides", property.name);
    Some(
        Diagnostic::warning(Code::KnowsCipher, message)
            .at(property.span, "")
            .at(span, "any agent can be delivered this")
            .note("`knows` compares whole histories, so it tells two ciphers or hashes apart without a key.")
            .help("for secrecy, declare `attacker Eve;` and write `claim NAME: secret …;`"),
    )
}

fn find_knowers<'a>(formula: &'a Formula, found: &mut Vec<&'a Term>) {
    match formula {
        Formula::Knows { agent, that } => {
            found.push(agent);
            find_knowers(that, found);
        }
        Formula::Not(inner) | Formula::Forall(_, inner) | Formula::Exists(_, inner) => {
            find_knowers(inner, found);
        }
        Formula::And(parts) | Formula::Or(parts) => {
            parts.iter().for_each(|part| find_knowers(part, found));
        }
        Formula::Implies(first, second) => {
            [first, second].into_iter().for_each(|part| find_knowers(part, found));
        }
        _ => {}
    }
}

/// Every send, with its agent.
fn sends(program: &Program) -> impl Iterator<Item = (&str, &Term, Option<Span>)> {
    let of_automata = program.automata.iter().flat_map(|thread| {
        thread.transitions.iter().filter_map(|step| match &step.action {
            Action::Send(term) => Some((&*thread.agent, term, step.span)),
            _ => None,
        })
    });
    let of_strands = program.strands.iter().flat_map(|strand| {
        strand.trace.iter().enumerate().filter_map(|(at, event)| match event {
            Event::Send(term) => Some((&*strand.agent, term, strand.spans.get(at).copied())),
            Event::Recv(_) => None,
        })
    });
    of_automata.chain(of_strands)
}

/// The function of the outermost part of a message that the agent is not seen to be able to open.
fn sealed<'a>(program: &Program, message: &'a Term, agent: &Term) -> Option<&'a str> {
    let Term::Op { op, args } = message else { return None };
    // Anyone opens what a private key has closed, and an agent opens with the keys that name it.
    let opens_with = |key: &Term| match key {
        Term::Op { op, args } => Primitive::of(program, op).is_some_and(|it| {
            let is_private_half = it.inverse.is_some() && it.semantics.maker == Maker::Owner;
            it.result == Sym::KEY && (is_private_half || args.contains(agent))
        }),
        _ => false,
    };
    let is_key = Primitive::of(program, op).is_some_and(|it| it.result != Sym::MSG);
    match Semantics::of(program, op).access {
        Access::Sealed(lock) if lock == Lock::Open || opens_with(&args[1]) => {
            sealed(program, &args[0], agent)
        }
        Access::Sealed(_) | Access::Opaque if !is_key => Some(op),
        _ => args.iter().find_map(|arg| sealed(program, arg, agent)),
    }
}
