//! One copy of a thread, run straight off its syntax.

use super::assumptions::Assumption;
use super::knowledge::{self, Knowledge, pool};
use super::program::{ATTACKER, Block, Claim, Label, Protocol, Role, Statement, Thread, binder};
use super::trust::Inputs;
use crate::ast::Guard;
use crate::interpret::At;
use crate::term::{Bindings, Event, Name, Term, Type};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// No session has this serial or a higher one, so the rounds of a loop can make different values.
pub const SERIALS: u32 = 1000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Session<'p> {
    /// Tells it from the other sessions of a run, and numbers its fresh values.
    pub serial: u32,
    pub role: At<'p, Role>,
    pub bindings: Bindings,
    pub past: Vec<Act<'p>>,
    /// How many rounds of a `loop` it has begun.
    pub rounds: usize,
    /// A stack: the last task is next.
    todo: Vec<Task<'p>>,
    inputs: Inputs,
    /// The assumptions that it has passed.
    assumed: Vec<Assumption>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Task<'p> {
    Do(At<'p, Statement>),
    /// Ends a round of this `loop`, which began when the session trusted so many agents.
    Repeat(At<'p, Statement>, usize),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Act<'p> {
    /// With its label, and the agent that the session takes to be at the other end.
    Event(Event, Option<(Name, Term)>),
    Mark(Name),
    Running(Term, Vec<Term>),
    /// The claims of a row for which the session's agents are honest, and its variables then.
    Claims(Vec<At<'p, Claim>>, Rc<Bindings>),
}

impl<'p> Session<'p> {
    /// A session before its first step, for each value of the thread's arguments.
    pub fn starts(protocol: &'p Protocol, agent: &Term, thread: &Thread, serial: u32) -> Vec<Self> {
        let role = &protocol.roles[thread.role];
        let bindings = Bindings::from([("self".into(), agent.clone())]);
        let (past, todo, inputs, assumed) = Default::default();
        let first =
            Session { serial, role: At(role), bindings, past, rounds: 0, todo, inputs, assumed };
        let mut all = vec![first.entering(&role.body)];
        for (name, argument) in role.parameters.iter().zip(&thread.arguments) {
            let values = match argument {
                Term::Wildcard => knowledge::agents(protocol),
                _ => vec![argument.substitute(&all[0].bindings)],
            };
            all =
                all.iter().flat_map(|it| values.iter().map(|value| it.with(name, value))).collect();
        }
        all
    }

    pub fn agent(&self) -> &Term {
        &self.bindings["self"]
    }

    pub fn values(&self, names: &[Name]) -> Vec<Term> {
        names.iter().map(|name| self.bindings[name].clone()).collect()
    }

    /// The session before each send, receive, mark or claim that silent steps lead to, and in each
    /// round that they begin past `most_rounds`.
    pub fn ready(self, protocol: &Protocol, most_rounds: usize) -> Vec<Self> {
        let (mut ready, mut pending) = (Vec::new(), vec![self]);
        while let Some(mut session) = pending.pop() {
            if session.rounds > most_rounds {
                ready.push(session);
                continue;
            }
            let Some(statement) = session.next_statement() else { continue };
            match statement {
                Statement::Any(name) => {
                    let values = match Type::of(name) {
                        Type::Agent => knowledge::agents(protocol),
                        _ => pool("Nonce").collect(),
                    };
                    pending.extend(values.iter().map(|value| {
                        let mut picked = session.with(name, value);
                        picked.inputs.bind(&binder(name), &Term::Wildcard, value);
                        picked
                    }));
                }
                Statement::If { value, pattern, then, otherwise } => {
                    pending.push(match session.matching(pattern, value) {
                        Some(matched) => matched.entering(then),
                        None => session.entering(otherwise),
                    });
                }
                Statement::Choice(branches) => {
                    pending.extend(branches.iter().map(|branch| session.clone().entering(branch)));
                }
                Statement::Send(..)
                | Statement::Recv(..)
                | Statement::Mark(_)
                | Statement::Running { .. }
                | Statement::Claims(_) => {
                    session.todo.push(Task::Do(At(statement)));
                    ready.push(session);
                }
                _ => pending.extend(session.passing(statement)),
            }
        }
        ready
    }

    /// The assumptions that it has come to: those behind it, and those ahead of it with only silent
    /// steps between, none of which branches or fails.
    pub fn assumptions(&self) -> Vec<Assumption> {
        let mut ahead = self.clone();
        // A loop without events would go on for ever, and has nothing new after two rounds.
        while ahead.rounds <= self.rounds + 2
            && let Some(statement) = ahead.next_statement()
        {
            ahead = match statement {
                Statement::Send(..)
                | Statement::Recv(..)
                | Statement::If { .. }
                | Statement::Choice(_) => break,
                Statement::Mark(_) | Statement::Running { .. } | Statement::Claims(_) => ahead,
                // It is free to pick a value that has not occurred.
                Statement::Any(name) | Statement::Fresh(name) => {
                    ahead.with(name, &Term::Fresh(name.clone(), u32::MAX))
                }
                _ => match ahead.clone().passing(statement) {
                    Some(after) => after,
                    None => break,
                },
            };
        }
        ahead.assumed
    }

    fn next_statement(&mut self) -> Option<&'p Statement> {
        match self.todo.pop()? {
            Task::Do(At(statement)) => Some(statement),
            Task::Repeat(At(statement), trusted) => {
                self.inputs.agents.truncate(trusted);
                Some(statement)
            }
        }
    }

    /// The session after a silent statement with one outcome, unless that stops it.
    fn passing(mut self, statement: &'p Statement) -> Option<Self> {
        match statement {
            Statement::Fresh(name) => {
                let number = self.serial + SERIALS * self.past.len() as u32;
                self.bindings.insert(name.clone(), Term::Fresh(name.clone(), number));
            }
            Statement::Let { pattern, value } => return self.matching(pattern, value),
            Statement::Assume(kind, term) => {
                self.assumed
                    .push(Assumption { kind: *kind, value: term.substitute(&self.bindings) });
            }
            Statement::Loop(body) => {
                self.rounds += 1;
                self.todo.push(Task::Repeat(At(statement), self.inputs.agents.len()));
                return Some(self.entering(body));
            }
            Statement::Twice(body) => return Some(self.entering(body).entering(body)),
            Statement::Break => while let Some(Task::Do(_)) = self.todo.pop() {},
            _ => unreachable!("`{statement}` is a step, or has several outcomes"),
        }
        Some(self)
    }

    fn matching(&self, pattern: &Term, term: &Term) -> Option<Self> {
        let (mut next, value) = (self.clone(), term.substitute(&self.bindings));
        pattern.matches(&value, &mut next.bindings).then(|| {
            next.inputs.bind(pattern, &self.inputs.spelled_out(term, &self.bindings), &value);
            next
        })
    }

    pub fn is_receiving(&self) -> bool {
        matches!(self.todo.last(), Some(Task::Do(At(Statement::Recv(..)))))
    }

    /// The messages worth sending for `pattern`, to a session that is just past its `recv`.
    fn deliveries(&self, pattern: &Term, knowledge: &Knowledge) -> BTreeSet<Term> {
        let forge = |pattern| knowledge.forge(pattern, &self.bindings);
        let (Term::Bind(name, Type::Msg), Some(Task::Do(At(next)))) = (pattern, self.todo.last())
        else {
            return forge(pattern);
        };
        match next {
            // Any other message stops the session, which is then of no more use than before.
            Statement::Let { pattern: test, value } => {
                forge(facing(test, value, name).unwrap_or(pattern))
            }
            Statement::If { pattern: test, value, .. } => {
                facing(test, value, name).into_iter().chain([pattern]).flat_map(forge).collect()
            }
            _ => forge(pattern),
        }
    }

    /// Each way for a ready session to take its step, with the guard that must allow it.
    pub fn step(&self, protocol: &Protocol, knowledge: &Knowledge) -> Vec<(Self, Option<Guard>)> {
        let mut next = self.clone();
        let statement = next.next_statement().expect("a ready session");
        let mut guard = None;
        let act = match statement {
            Statement::Recv(pattern, label) => {
                let messages = next.deliveries(pattern, knowledge);
                let receive = |message| {
                    let mut next = next.clone();
                    assert!(pattern.matches(&message, &mut next.bindings));
                    next.inputs.bind(pattern, &Term::Wildcard, &message);
                    next.past.push(next.event(Event::Received(message), label));
                    (next, None)
                };
                return messages.into_iter().map(receive).collect();
            }
            Statement::Send(term, label, condition) => {
                guard = condition.as_ref().map(|guard| guard.substitute(&self.bindings));
                self.event(Event::Sent(term.substitute(&self.bindings)), label)
            }
            Statement::Mark(name) => Act::Mark(name.clone()),
            Statement::Running { peer, data, .. } => {
                Act::Running(self.bindings[peer].clone(), self.values(data))
            }
            Statement::Claims(claims) => Act::Claims(
                claims.iter().filter(|it| self.is_honest(protocol, it)).map(At).collect(),
                self.bindings.clone().into(),
            ),
            _ => unreachable!("a silent step"),
        };
        next.past.push(act);
        vec![(next, guard)]
    }

    /// The session after an event that it is ready for, with the guard that must allow it. A value that
    /// it has made and not yet sent becomes whichever the message has there, if that `is_new`.
    pub fn follow(
        &self,
        event: &Event,
        is_new: &dyn Fn(&Term) -> bool,
    ) -> Option<(Self, Option<Guard>)> {
        let mut next = self.clone();
        let guard = match (next.next_statement()?, event) {
            (Statement::Recv(pattern, _), Event::Received(message)) => {
                pattern.matches(message, &mut next.bindings).then_some(None)?
            }
            (Statement::Send(term, _, guard), Event::Sent(message)) => {
                let guard = guard.as_ref().map(|it| it.substitute(&self.bindings));
                let own = term.substitute(&self.bindings);
                let mut names = BTreeMap::new();
                for (made, seen) in own.subterms().into_iter().zip(message.subterms()) {
                    if let (Term::Fresh(name, number), Term::Fresh(label, _)) = (made, seen)
                        && number % SERIALS == self.serial
                        && name == label
                        && is_new(seen)
                        && !names.values().any(|it| *it == seen)
                    {
                        names.entry(made).or_insert(seen);
                    }
                }
                let named = |term: &Term| {
                    term.map_leaves(&mut |it| (*names.get(it).unwrap_or(&it)).clone())
                };
                next.bindings.values_mut().for_each(|it| *it = named(it));
                (named(&own) == *message).then_some(guard)?
            }
            _ => return None,
        };
        next.past.push(Act::Event(event.clone(), None));
        Some((next, guard))
    }

    /// Whether it is ready for a send or a receive, and not for a mark or a claim.
    pub fn has_event(&self) -> bool {
        matches!(self.todo.last(), Some(Task::Do(At(Statement::Send(..) | Statement::Recv(..)))))
    }

    fn is_honest(&self, protocol: &Protocol, claim: &Claim) -> bool {
        let arguments = self.values(&self.role.0.parameters);
        let trusted = match &claim.trusting {
            Some(trusted) => self.values(trusted),
            None if self.role.0.group.is_some() => arguments,
            None => [arguments, vec![self.agent().clone()], self.inputs.agents.clone()].concat(),
        };
        trusted.iter().all(|agent| match agent {
            Term::Name(name) => &**name != ATTACKER && !protocol.untrusted.contains(name),
            _ => true,
        })
    }

    fn event(&self, event: Event, label: &Option<Label>) -> Act<'p> {
        Act::Event(
            event,
            label.as_ref().map(|it| (it.name.clone(), self.bindings[&it.peer].clone())),
        )
    }

    fn with(&self, name: &Name, value: &Term) -> Self {
        let mut session = self.clone();
        session.bindings.insert(name.clone(), value.clone());
        session
    }

    fn entering(mut self, block: &'p Block) -> Self {
        self.todo.extend(block.iter().rev().map(|it| Task::Do(At(it))));
        self
    }
}

/// The part of `pattern` that meets the variable `name`, if that is `term` or its last field.
fn facing<'t>(pattern: &'t Term, term: &Term, name: &Name) -> Option<&'t Term> {
    match (pattern, term) {
        (_, Term::Name(variable)) if variable == name => Some(pattern),
        (Term::Pair(_, pattern), Term::Pair(_, term)) => facing(pattern, term, name),
        _ => None,
    }
}
