//! Statements that send a value to an agent who is named in the role's text, or is input, or either.
//!
//! A claim trusts an agent who is input and not one who is named. So if the agent is the attacker, it
//! depends on the way by which she came whether the claims that follow are judged at all.

use super::dice::Dice;
use super::program::{ATTACKER, Block, Statement, binder};
use crate::term::{Name, Term};

pub fn send_to_someone(dice: &mut Dice, value: &Name) -> Block {
    let (agent, holder) = (dice.name("N"), dice.name("x"));
    let (value, held) = (Term::Name(value.clone()), Term::Name(holder.clone()));
    let (attacker, tag) = (Term::name(ATTACKER), Term::name("b"));
    let receive = Statement::Recv(binder(&holder), None);
    let unpack = |pattern, value| Statement::Let { pattern, value };
    let tagged = Term::pair(binder(&agent), tag.clone());
    let either = |one, other| Statement::Choice(vec![vec![one], vec![other]]);
    let mut block = match dice.below(7) {
        0 => vec![Statement::naming(&agent, attacker)],
        1 | 2 => vec![receive, unpack(tagged, Term::pair(attacker, held))],
        3 => vec![receive, unpack(Term::apply("pk", [binder(&agent)]), held)],
        4 => vec![either(Statement::naming(&agent, attacker), Statement::Any(agent.clone()))],
        5 => {
            let named = Statement::naming(&holder, Term::pair(attacker, tag));
            vec![either(named, receive), unpack(tagged, held)]
        }
        _ => {
            let named = Statement::naming(&holder, Term::pair(attacker, tag.clone()));
            let own = Statement::naming(&holder, Term::pair(Term::name("self"), tag));
            vec![either(named, own), unpack(tagged, held)]
        }
    };
    let key = Term::apply("pk", [Term::Name(agent)]);
    block.push(Statement::Send(Term::apply("aenc", [value, key]), None, None));
    block
}
