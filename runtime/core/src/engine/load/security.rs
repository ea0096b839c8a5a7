//! The checks on what IR says about keys, the attacker and protocols.

use super::signature::{Signature, distinct};
use crate::ir::{Action, Assertion, Claim, InvalidIr, Program, Protocol, Role, invalid};
use crate::{Name, Term};
use rustc_hash::FxHashMap;

pub fn check(program: &Program, signature: &Signature<'_>) -> Result<(), InvalidIr> {
    inverses(program)?;
    if let Some(name) = program.untrusted.iter().find(|name| !program.agents.contains(name)) {
        return invalid!("the untrusted `{name}` is not one of \"agents\"");
    }
    for term in &program.known {
        signature.term(term, 0)?;
        if !term.is_ground() {
            return invalid!("\"known\" holds `{term}`, which has a variable");
        }
    }
    distinct("protocol", program.protocols.iter().map(|it| &it.name))?;
    for Protocol { name, parties, roles, .. } in &program.protocols {
        distinct("party", parties.iter()).and_then(|()| distinct("role", roles.iter()))?;
        if let Some(role) = roles.iter().find(|role| !parties.contains(role)) {
            return invalid!("the role `{role}` is not a party of `{name}`");
        }
    }
    for it in &program.automata {
        let actions = it.transitions.iter().map(|step| &step.action);
        thread(program, it.role.as_ref(), actions).map_err(|error| error.within(&it.id))?;
    }
    for it in &program.strands {
        let actions = it.silent.iter().map(|step| &step.action);
        thread(program, it.role.as_ref(), actions).map_err(|error| error.within(&it.id))?;
        if it.silent.iter().any(|it| it.after == 0 && matches!(it.action, Action::Label(_))) {
            return invalid!("in `{}`, a label follows no event", it.id);
        }
    }
    claims(program)
}

/// The claims of one name have one verdict, so they may differ only in their terms.
fn claims(program: &Program) -> Result<(), InvalidIr> {
    let steps = program.automata.iter().flat_map(|it| &it.transitions).map(|it| &it.action);
    let silent = program.strands.iter().flat_map(|it| &it.silent).map(|it| &it.action);
    let mut shapes = FxHashMap::default();
    for action in steps.chain(silent) {
        let Action::Claim(claim) = action else { continue };
        let mut shape = Action::Claim(Box::new(Claim { trusting: None, ..(**claim).clone() }));
        shape.terms_mut().into_iter().for_each(|term| *term = Term::Int(0));
        if *shapes.entry(&claim.name).or_insert_with(|| shape.clone()) != shape {
            return invalid!("the claims called `{}` differ in more than their terms", claim.name);
        }
    }
    Ok(())
}

fn inverses(program: &Program) -> Result<(), InvalidIr> {
    distinct("inverse key", program.inverses.iter().flat_map(|(one, other)| [one, other]))?;
    let symbols: FxHashMap<&Name, _> =
        program.symbols.iter().rev().map(|it| (&it.name, it)).collect();
    let symbol = |name: &Name| match symbols.get(name) {
        Some(symbol) => Ok((&symbol.parameters, &symbol.ty)),
        None => invalid!("the inverse key `{name}` is not one of \"symbols\""),
    };
    for (one, other) in &program.inverses {
        let (parameters, ty) = symbol(one)?;
        let is_symmetric = &**ty == "SKey" && !program.types.contains(ty);
        if symbol(other)? != (parameters, ty) || is_symmetric {
            return invalid!("`{one}` and `{other}` must have the same types, and not `SKey`");
        }
    }
    Ok(())
}

fn thread<'a>(
    program: &Program,
    role: Option<&Role>,
    actions: impl Iterator<Item = &'a Action>,
) -> Result<(), InvalidIr> {
    let member = role.and_then(|role| program.party_of(role));
    let parties = member.map(|(protocol, _)| &protocol.parties);
    let args: &[Term] = role.map_or(&[], |role| &role.args);
    if parties.is_some_and(|parties| parties.len() > args.len()) {
        return invalid!("the role needs an argument for each party");
    }
    for action in actions {
        let that = match action {
            Action::Claim(claim) => Some(&claim.that),
            _ => None,
        };
        let needs_protocol =
            matches!(action, Action::Label(_)) || that.is_some_and(Assertion::needs_protocol);
        match (parties, that.and_then(Assertion::party)) {
            (None, _) if needs_protocol => {
                return invalid!("`{action}` needs a role of one of \"protocols\"");
            }
            (Some(parties), Some(party)) if !parties.contains(party) => {
                return invalid!("`{party}` is not a party of the role's protocol");
            }
            _ => {}
        }
    }
    Ok(())
}
