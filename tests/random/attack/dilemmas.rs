//! Small protocols whose form turns on what the attacker can make.
//!
//! Each has a few kinds of message, some that anyone can make and some that only an agent can. Its roles
//! send, wait for and test those at random, so that many guards and branches can never matter.

use super::dice::Dice;
use super::program::*;
use crate::ast::Guard;
use crate::term::{Event, Name, Term, Type};

const PARTIES: [&str; 2] = ["I", "R"];
const NAMED: [&str; 2] = ["Alice", "Bob"];

struct Writer<'d> {
    dice: &'d mut Dice,
    /// Each has `_` where a value goes.
    kinds: Vec<Term>,
    /// The statements that the role may still have.
    room: usize,
}

pub fn protocol(seed: u64) -> Protocol {
    let dice = &mut Dice::new(seed);
    let kinds = (0..2 + dice.below(3)).map(|_| kind(dice)).collect();
    let mut writer = Writer { dice, kinds, room: 0 };
    let roles = PARTIES.map(|name| {
        writer.room = 2 + writer.dice.below(5);
        let (parameters, body) = (PARTIES.map(Name::from).into(), writer.block(&[], 0));
        Role { name: name.into(), group: None, parameters, body }
    });
    let is_crowd = dice.chance(0.15);
    let thread = |dice: &mut Dice, role: usize| {
        let peer =
            if is_crowd || dice.chance(0.1) { Term::Wildcard } else { Term::name(NAMED[1 - role]) };
        let mut arguments = vec![Term::name("self"), peer];
        arguments.rotate_left(role);
        Thread { role, replicated: dice.chance(0.3), arguments }
    };
    let agents = match is_crowd {
        true => vec![Agent { name: CROWD.into(), threads: vec![thread(dice, 0), thread(dice, 1)] }],
        false => Vec::from([0, 1].map(|role| {
            let mut threads = vec![thread(dice, role)];
            let second = dice.chance(0.1).then(|| dice.below(2));
            threads.extend(second.map(|it| thread(dice, it)));
            Agent { name: NAMED[role].into(), threads }
        })),
    };
    let (untrusted, leaked, properties) = Default::default();
    Protocol { roles: roles.into(), agents, untrusted, leaked, properties }
}

fn kind(dice: &mut Dice) -> Term {
    let [i, r] = PARTIES.map(Term::name);
    let (tag, party) =
        (Term::name(dice.pick(&["a", "b", "c"])), dice.pick(&[i.clone(), r.clone()]));
    let text = dice.pick(&[tag.clone(), Term::pair(tag, Term::Wildcard), Term::Wildcard]);
    match dice.below(10) {
        0..3 => Term::apply("sign", [text, Term::apply("sk", [party])]),
        3..6 => Term::apply("senc", [text, Term::apply("k", [i, r])]),
        6 => Term::apply("senc", [text, Term::name("s")]),
        7 => Term::apply("aenc", [text, Term::apply("pk", [party])]),
        8 => Term::apply("hash", [text]),
        _ => Term::apply("f", [text]),
    }
}

impl Writer<'_> {
    fn block(&mut self, scope: &[Name], depth: usize) -> Block {
        let (mut scope, mut block) = (scope.to_vec(), Block::new());
        while block.is_empty() || (self.room > 0 && (depth == 0 || self.dice.chance(0.55))) {
            self.room = self.room.saturating_sub(1);
            let statement = match self.dice.below(if depth < 2 { 20 } else { 14 }) {
                0..4 => Statement::Send(self.message(&scope), None, None),
                4..7 => Statement::Send(self.message(&scope), None, Some(self.guard(&scope))),
                7..11 => self.receive(&scope),
                11..13 => Statement::Fresh(self.dice.name("n")),
                13 => self.claim(&scope),
                14..17 => {
                    Statement::Choice(vec![self.branch(&scope, depth), self.branch(&scope, depth)])
                }
                17 if let Some(name) = self.dice.any(&scope) => Statement::If {
                    value: Term::Name(name),
                    pattern: self.value(&scope),
                    then: self.block(&scope, depth + 1),
                    otherwise: self.block(&scope, depth + 1),
                },
                _ => Statement::Loop(vec![Statement::Choice(vec![
                    self.branch(&scope, depth + 1),
                    vec![Statement::Break],
                ])]),
            };
            // What a test binds ends with its branch.
            if !matches!(statement, Statement::If { .. }) {
                scope.extend(statement.binds());
            }
            block.push(statement);
        }
        block
    }

    fn branch(&mut self, scope: &[Name], depth: usize) -> Block {
        let first = self.dice.chance(0.8).then(|| self.receive(scope));
        let scope = [scope, &first.as_ref().map_or(Vec::new(), Statement::binds)].concat();
        first.into_iter().chain(self.block(&scope, depth + 1)).collect()
    }

    fn receive(&mut self, scope: &[Name]) -> Statement {
        let ty = self.dice.pick(&["n", "n", "x"]);
        let part = match self.dice.chance(0.6) {
            true => binder(&self.dice.name(ty)),
            false => self.value(scope),
        };
        Statement::Recv(self.filled(part), None)
    }

    fn message(&mut self, scope: &[Name]) -> Term {
        let value = self.value(scope);
        if self.dice.chance(0.15) { value } else { self.filled(value) }
    }

    fn guard(&mut self, scope: &[Name]) -> Guard {
        let atom = |this: &mut Self| {
            let part = if this.dice.chance(0.4) { Term::Wildcard } else { this.value(scope) };
            let sign = if this.dice.chance(0.65) { Event::Received } else { Event::Sent };
            let seen = Guard::Seen(sign(this.filled(part)));
            if this.dice.chance(0.7) { Guard::Not(seen.into()) } else { seen }
        };
        match self.dice.below(10) {
            0 => Guard::And(atom(self).into(), atom(self).into()),
            1 => Guard::Or(atom(self).into(), atom(self).into()),
            _ => atom(self),
        }
    }

    fn claim(&mut self, scope: &[Name]) -> Statement {
        let nonces: Vec<_> =
            scope.iter().filter(|it| Type::of(it) == Type::Nonce).cloned().collect();
        let that =
            self.dice.any(&nonces).map_or(That::Reachable, |it| That::Secret(Term::Name(it)));
        Statement::Claims(vec![Claim {
            name: self.dice.name("c"),
            trusting: None,
            injective: false,
            that,
        }])
    }

    fn value(&mut self, scope: &[Name]) -> Term {
        let atom = Term::name(self.dice.pick(&["a", "b"]));
        self.dice.any(scope).filter(|_| self.dice.chance(0.8)).map_or(atom, Term::Name)
    }

    fn filled(&mut self, part: Term) -> Term {
        let kind = self.dice.pick(&self.kinds);
        kind.map_leaves(&mut |leaf| if *leaf == Term::Wildcard { &part } else { leaf }.clone())
    }
}
