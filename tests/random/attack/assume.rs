//! Origination assumptions for random roles. Each is about an atom, as in CPSA.

use super::dice::Dice;
use super::program::{Block, Origination, Role, Statement, flatten};
use crate::term::{Event, Name, Term, Type};

/// Assumes that nobody, or not the attacker, originates some key or value that the role has.
pub fn assumption(dice: &mut Dice, role: &Role, scope: &[Name]) -> Block {
    let events = role.events();
    let parts: Vec<_> = events.iter().map(Event::message).flat_map(Term::subterms).collect();
    let is_in_scope = |it: &Term| matches!(it, Term::Name(name) if scope.contains(name));
    let mut atoms = Vec::new();
    for part in &parts {
        match part {
            Term::Apply(name, owners) if owners.iter().all(is_in_scope) => match &**name {
                "k" | "sk" => atoms.push((*part).clone()),
                "pk" => atoms.push(part.inverse()),
                _ => {}
            },
            Term::Bind(name, Type::Nonce | Type::Key | Type::AKey) if scope.contains(name) => {
                atoms.push(dice.half(name));
            }
            _ => {}
        }
    }
    for statement in flatten(&role.body) {
        if let Statement::Fresh(name) | Statement::Any(name) = statement
            && scope.contains(name)
            && Type::of(name) != Type::Agent
        {
            atoms.push(dice.half(name));
        }
    }
    let Some(atom) = dice.any(&atoms) else { return Block::new() };
    let kind = dice.pick(&[Origination::NonOrig, Origination::PenNonOrig]);
    match &atom {
        // Under another name, which a test that cannot be folded gives it.
        Term::Name(name) if Type::of(name) == Type::Key && dice.chance(0.5) => {
            let alias = dice.name("key");
            let pattern = Term::Bind(alias.clone(), Type::SKey);
            vec![
                Statement::Let { pattern, value: atom },
                Statement::Assume(kind, Term::Name(alias)),
            ]
        }
        _ => vec![Statement::Assume(kind, atom)],
    }
}

/// Turns `fresh n` into the assumption that `n` is unique, and gives the `any n` to put before it.
pub fn picked_instead(dice: &mut Dice, fresh: &mut Statement) -> Option<Statement> {
    let name = fresh.binds().pop().filter(|name| Type::of(name) == Type::Nonce)?;
    let kind = dice.pick(&[Origination::UniqOrig, Origination::UniqOrig, Origination::UniqGen]);
    *fresh = Statement::Assume(kind, Term::Name(name.clone()));
    Some(Statement::Any(name))
}
