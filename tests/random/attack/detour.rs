//! Statements after which a role goes on, and which may give one of its values away.
//!
//! Most send a lock and its key, in ways that do or do not exclude each other. So whether the value
//! stays secret depends on conflict, on the order of an agent's events, and on the number of copies.

use super::dice::Dice;
use super::program::{Block, Statement};
use crate::ast::Guard;
use crate::term::{Event, Name, Term, Type};

pub fn detour(dice: &mut Dice, value: &Name, scope: &[Name]) -> Block {
    let value = Term::Name(value.clone());
    let own = Term::apply("own", [Term::name("self")]);
    let key = dice.pick(&[own.clone(), own, Term::name("s"), Term::apply("hash", [value.clone()])]);
    let key = if dice.chance(0.2) { Term::apply("mix", [key, Term::name("b")]) } else { key };
    let locked = |text: Term| Term::apply("senc", [text, key.clone()]);
    let send = |term: &Term| Statement::Send(term.clone(), None, None);
    let (lock, any_lock) = (locked(value.clone()), locked(Term::Wildcard));
    let sent = |term: &Term| Guard::Seen(Event::Sent(term.clone()));
    let guarded = |term: &Term, guard| Statement::Send(term.clone(), None, Some(guard));
    let unless = |term, other| guarded(term, Guard::Not(sent(other).into()));
    let either = |one, other| Statement::Choice(vec![vec![one], vec![other]]);
    vec![match dice.below(12) {
        0..3 => either(send(&lock), send(&key)),
        3..5 => either(unless(&lock, &key), unless(&key, &any_lock)),
        5 => either(send(&lock), unless(&key, dice.pick(&[&lock, &any_lock]))),
        6 => either(send(&lock), guarded(&key, sent(dice.pick(&[&lock, &any_lock])))),
        7 => {
            let password = Term::apply("g", [Term::name("b"), dice.pick(&[key.clone(), value])]);
            either(send(&lock), guarded(&key, Guard::Seen(Event::Received(password))))
        }
        8..10 => {
            let alike: Vec<_> = scope.iter().filter(|it| Type::of(it) == Type::Agent).collect();
            let mut agent = || Term::Name(dice.pick(&alike).clone());
            let (tested, pattern) = (agent(), agent());
            let (then, otherwise) = (vec![send(&lock)], vec![send(&key)]);
            Statement::If { value: tested, pattern, then, otherwise }
        }
        10 => Statement::Loop(vec![Statement::Choice(vec![
            vec![Statement::Break],
            vec![send(&lock)],
            vec![if dice.chance(0.5) { send(&key) } else { unless(&key, &any_lock) }],
        ])]),
        // The value is strictly inside what the role takes for a ticket and passes on.
        _ => {
            let (name, lock) = (dice.name("x"), locked(Term::pair(Term::name("b"), value)));
            let question = locked(Term::Bind(name.clone(), Type::of(&name)));
            let opening = vec![Statement::Recv(question, None), send(&Term::Name(name))];
            let branches = vec![vec![Statement::Break], vec![send(&lock)], opening];
            Statement::Loop(vec![Statement::Choice(branches)])
        }
    }]
}
