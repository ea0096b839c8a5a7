//! Builds the control graph of one thread. States are numbered as they are made, so every edge but
//! `repeat` goes upward.

use super::decide::{Bindings, Match, may_lack_value};
use super::term::Evaluator;
use super::value::Value;
use super::{Context, Instance, length};
use crate::resolve::typed::{self, Agent, Expr, Formula, Locals, Range, Slot};
use crate::resolve::typed::{Statement, StatementKind, Test, Type, Work};
use strandc_runtime::ir::{self, Action, Automaton, Span, Transition};
use strandc_runtime::{Name, Term};

pub(super) fn of_agent(context: &mut Context<'_>, agent: &Agent, who: &Instance) -> Vec<Automaton> {
    let id = |position: usize| match agent.threads.len() {
        1 => who.name.clone(),
        _ => format!("{}.t{}", who.name, position + 1).into(),
    };
    let threads = agent.threads.iter().enumerate();
    threads.filter_map(|(position, thread)| automaton(context, thread, who, id(position))).collect()
}

/// Expands a role for an agent and arguments that could be any, and keeps only its errors.
pub(super) fn try_role(context: &mut Context<'_>, role: &typed::Role) {
    let who = Instance::any(role.name.clone());
    let mut builder = Builder::new(context, &role.body.locals, &who);
    // An integer could be a constant, so nothing that depends on one is judged.
    for &(slot, _) in &role.parameters {
        if role.body.locals.slots[slot].ty != Type::Int {
            builder.eval.variables.bind(slot);
        }
    }
    builder.statements(&role.body.statements);
}

fn automaton(
    context: &mut Context<'_>,
    thread: &typed::Thread,
    who: &Instance,
    id: Name,
) -> Option<Automaton> {
    context.spend_steps(1, thread.span)?;
    let module = context.module;
    let body = match &thread.work {
        Work::Body(body) => body,
        Work::Run { role, .. } => &module.roles[*role].body,
    };
    let mut builder = Builder::new(context, &body.locals, who);
    let role = match &thread.work {
        Work::Body(_) => None,
        Work::Run { role, args } => builder.enter_role(&module.roles[*role], args),
    };
    builder.statements(&body.statements);
    builder.transitions.shrink_to_fit();
    Some(Automaton {
        id,
        agent: who.name.clone(),
        replicated: thread.replicated,
        role,
        variables: builder.eval.variables.finish(),
        transitions: builder.transitions,
        span: Some(thread.span),
    })
}

pub(super) struct Builder<'c, 'a> {
    pub(super) eval: Evaluator<'c, 'a>,
    transitions: Vec<Transition>,
    last_state: u32,
    /// The state that the next statement leaves from; `None` if no way leads to it.
    pub(super) cursor: Option<u32>,
    /// The edges out of the innermost loop, which wait for their target.
    breaks: Vec<Exit>,
}

/// The start of an edge into a join.
pub(super) struct Exit {
    pub(super) from: u32,
    pub(super) action: Action,
    pub(super) span: Span,
}

/// What is known of a test at compile time.
pub(super) enum Outcome {
    /// The pattern's names have their values.
    Passes,
    Fails,
    /// Only a run can tell whether the term matches the pattern.
    Open(Term, Term),
}

impl<'c, 'a> Builder<'c, 'a> {
    fn new(context: &'c mut Context<'a>, locals: &'c Locals, who: &'c Instance) -> Self {
        let eval = Evaluator::new(context, locals, Some(who));
        Builder {
            eval,
            transitions: Vec::new(),
            last_state: 0,
            cursor: Some(0),
            breaks: Vec::new(),
        }
    }

    fn enter_role(
        &mut self,
        role: &typed::Role,
        args: &[(Option<Expr>, Span)],
    ) -> Option<ir::Role> {
        for (&(slot, declared), (arg, at)) in role.parameters.iter().zip(args) {
            if let Some(arg) = arg {
                let value = self.eval.value(arg);
                self.define(slot, value, declared);
            } else {
                let variable = self.eval.variables.bind(slot);
                self.step(Action::Any(variable), *at);
            }
        }
        let value = |slot| Some(self.eval.variables.holding(slot).value?.term.clone());
        let args = role.parameters.iter().map(|&(slot, _)| value(slot)).collect::<Option<_>>()?;
        Some(ir::Role { name: role.name.clone(), args })
    }

    pub(super) fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            if self.cursor.is_none() || self.eval.context.exhausted {
                return;
            }
            self.statement(statement);
        }
    }

    fn statement(&mut self, Statement { kind, span }: &Statement) -> Option<()> {
        let at = *span;
        match kind {
            StatementKind::Send(message, guard) => self.send(message, guard.as_deref(), at)?,
            StatementKind::Recv(pattern) => {
                let pattern = self.eval.term(pattern)?;
                self.step(Action::Recv(pattern), at);
            }
            StatementKind::Fresh(slot) => {
                let label = self.eval.variables.locals.slots[*slot].name.clone();
                let var = self.eval.variables.bind(*slot);
                self.step(Action::Fresh { var, label }, at);
            }
            StatementKind::Let(test) => match self.test(test)? {
                Outcome::Passes => {}
                Outcome::Fails => self.block(at),
                Outcome::Open(term, pattern) => self.step(Action::Match { term, pattern }, at),
            },
            StatementKind::If { clauses, otherwise, joined } => {
                self.conditional(clauses, otherwise.as_ref(), joined);
            }
            StatementKind::Choice { branches, joined } => self.choice(branches, joined, at),
            StatementKind::ChoiceOver { index, range, branch, joined } => {
                self.choice_over(*index, range, branch, joined)?;
            }
            StatementKind::For { index, range, body } => self.unroll(*index, range, body, at)?,
            StatementKind::Loop(body) => self.repeat(body, at),
            StatementKind::Break => {
                self.breaks.push(Exit {
                    from: self.cursor.take()?,
                    action: Action::Skip,
                    span: at,
                });
            }
            StatementKind::Mark(name) => self.step(Action::Mark(name.clone()), at),
            StatementKind::Claim(claim) => {
                let claim = self.eval.claim(claim)?;
                self.step(Action::Claim(Box::new(claim)), at);
            }
            StatementKind::Any(slot) => {
                let variable = self.eval.variables.bind(*slot);
                self.step(Action::Any(variable), at);
            }
            StatementKind::Label(name, peer) => {
                let label = ir::Label { name: name.clone(), peer: self.eval.term(peer)? };
                self.step(Action::Label(Box::new(label)), at);
            }
            StatementKind::Assume(kind, terms) => {
                for term in self.eval.each(terms, Evaluator::term)? {
                    self.step(Action::Assume(Box::new(ir::Assumption { kind: *kind, term })), at);
                }
            }
        }
        Some(())
    }

    fn send(&mut self, message: &Expr, guard: Option<&Formula>, at: Span) -> Option<()> {
        let message = self.eval.term(message);
        let guard = match guard {
            Some(guard) => Some(self.eval.guard(guard, at)?),
            None => None,
        };
        self.step(Action::Send(message?), at);
        self.transitions.last_mut()?.guard = guard;
        Some(())
    }

    pub(super) fn test(&mut self, test: &Test) -> Option<Outcome> {
        let value = self.eval.term(&test.value);
        let start = self.eval.variables.checkpoint();
        let (Some(pattern), Some(value)) = (self.eval.term(&test.pattern), value) else {
            // What the pattern binds is unknown, not a variable.
            for slot in self.eval.variables.rewind(start).into_keys() {
                self.eval.variables.alias(slot, None);
            }
            return None;
        };
        let mut bindings = Bindings::new();
        let answer = self.eval.decide(&value, &pattern, &mut bindings);
        if answer == Match::Sometimes || may_lack_value(&value) || may_lack_value(&pattern) {
            return Some(Outcome::Open(value, pattern));
        }
        let slot_of = |(name, term)| Some((self.eval.variables.slot_of(name)?, Value::of(term)));
        let values: Vec<(Slot, Value)> = bindings.iter().filter_map(slot_of).collect();
        self.eval.variables.undo(start);
        if answer == Match::Never {
            return Some(Outcome::Fails);
        }
        values.into_iter().for_each(|(slot, value)| self.define(slot, Some(value), test.span));
        Some(Outcome::Passes)
    }

    /// Lets a slot stand for a value. If a partner agrees on it, a variable gets the value too.
    pub(super) fn define(&mut self, slot: Slot, value: Option<Value>, at: Span) {
        let variables = &mut self.eval.variables;
        match value {
            Some(value) if variables.locals.slots[slot].agreed => {
                let (term, pattern) =
                    (value.term.clone(), Term::Bind { bind: variables.bind(slot) });
                let mut holding = variables.holding(slot);
                holding.value = Some(value.into());
                variables.hold(slot, holding);
                self.step(Action::Match { term, pattern }, at);
            }
            value => variables.alias(slot, value),
        }
    }

    fn unroll(&mut self, index: Slot, range: &Range, body: &[Statement], at: Span) -> Option<()> {
        let range = self.eval.range(range)?;
        self.eval.context.spend_steps(length(&range), at)?;
        let outer = std::mem::take(&mut self.breaks);
        for value in range {
            if self.cursor.is_none() || self.eval.context.exhausted {
                break;
            }
            self.define(index, Some(Value::leaf(Term::Int(value))), at);
            self.statements(body);
        }
        let mut exits = std::mem::replace(&mut self.breaks, outer);
        if !exits.is_empty() {
            exits.extend(self.cursor.map(|from| Exit { from, action: Action::Skip, span: at }));
            self.gather(exits);
        }
        Some(())
    }

    fn repeat(&mut self, body: &[Statement], at: Span) {
        let head = self.cursor;
        let outer = std::mem::take(&mut self.breaks);
        self.statements(body);
        if let (Some(end), Some(head)) = (self.cursor, head) {
            self.edge(end, head, Action::Repeat, at);
        }
        let exits = std::mem::replace(&mut self.breaks, outer);
        self.gather(exits);
    }

    /// Stops the thread short of its end, with an edge that can never be taken.
    pub(super) fn block(&mut self, at: Span) {
        self.step(Action::Match { term: Term::Int(0), pattern: Term::Int(1) }, at);
        self.cursor = None;
    }

    /// Moves the cursor over a new edge to a new state.
    pub(super) fn step(&mut self, action: Action, span: Span) {
        self.gather(self.cursor.map(|from| Exit { from, action, span }));
    }

    /// Leads the exits to one new state, and puts the cursor there.
    pub(super) fn gather(&mut self, exits: impl IntoIterator<Item = Exit>) {
        self.cursor = None;
        for Exit { from, action, span } in exits {
            self.cursor = Some(self.last_state + 1);
            self.edge(from, self.last_state + 1, action, span);
        }
        self.last_state = self.cursor.unwrap_or(self.last_state);
    }

    fn edge(&mut self, from: u32, to: u32, action: Action, span: Span) {
        self.eval.context.spend_steps(1, span);
        self.transitions.push(Transition { from, to, action, guard: None, span: Some(span) });
    }
}
