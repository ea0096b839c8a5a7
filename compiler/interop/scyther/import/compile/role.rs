//! The steps of a role. Each variable must be received before anything else uses it.

use super::Compiler;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::scyther::import::Outcome;
use crate::interop::scyther::import::ast::{Expr, Item, ItemKind, Word};
use crate::interop::scyther::import::model::{Event, Id, Level, Role, Step, Term};
use rustc_hash::FxHashSet;
use strandc_runtime::ir::Span;

impl Compiler<'_> {
    pub(super) fn role(&mut self, party: Id, body: &[Item]) -> Outcome<Vec<(Step, Span)>> {
        self.party = Some(party);
        self.enter();
        let mut steps = Vec::new();
        for item in body {
            let outcome = self.step(party, item).map(|step| steps.push((step, item.at)));
            self.survive(outcome)?;
        }
        self.add_claims(party, &mut steps);
        self.leave();
        Ok(steps)
    }

    fn step(&mut self, party: Id, item: &Item) -> Outcome<Step> {
        Ok(match &item.kind {
            ItemKind::Remark(remark) => Step::Remark(remark.clone()),
            ItemKind::Event { sends, label, args } => {
                Step::Event(self.event(party, *sends, label, args, item.at)?)
            }
            ItemKind::Match { negated, pattern, value } => {
                let (pattern, value) = (self.term(pattern)?, self.term(value)?);
                if !negated {
                    return Ok(Step::Match { pattern, value });
                }
                self.count_inequality(party);
                Step::Differ { pattern, value }
            }
            ItemKind::Claim { label, args } => self.claim(party, label.as_ref(), args, item.at)?,
            _ => Step::Declare(self.declaration(item)?),
        })
    }

    fn event(
        &mut self,
        party: Id,
        sends: bool,
        label: &Word,
        args: &[Expr],
        at: Span,
    ) -> Outcome<Event> {
        self.declare_value(label, Level::Protocol, false);
        let [from, to, first, rest @ ..] = args else {
            let message = "an event needs a sender, a recipient and a message";
            let help = "write it as in `send_1(I, R, m);` or `recv_1(I, R, m);`";
            return Err(Diagnostic::error(Code::Arity, message).at(at, "").help(help));
        };
        let (own, peer, place) = if sends {
            (from, to, "sender of a send")
        } else {
            (to, from, "recipient of a receive")
        };
        let (peer, message) = (self.term(peer)?, self.tuple(first, rest)?);
        self.require_own(party, own, place)?;
        let event = Event { sends, label: label.text.clone(), peer, message };
        self.labels.add_event(party, &event, label.at, at)?;
        Ok(event)
    }

    pub(super) fn require_own(&mut self, party: Id, expr: &Expr, place: &str) -> Outcome {
        let (id, name) = (self.term(expr)?.id(), &self.model[party].name);
        if id == Some(party) {
            return Ok(());
        }
        let message = format!("in the role `{name}`, the {place} must be `{name}`");
        let error = Diagnostic::error(Code::Misplaced, message).at(expr.at, "");
        Err(match id.map(|id| &self.model[id]).filter(|other| other.name == *name) {
            Some(other) => error.at(other.at, "this declaration hides the role's name"),
            None => error,
        })
    }

    pub(super) fn require_well_formed(&self, role: &Role) -> Outcome {
        let mut received = FxHashSet::default();
        let variables = |term: &Term| {
            let is_variable = |id: Id| self.model[id].is_variable && !self.model[id].is_party;
            term.leaves().filter(|&(id, _)| is_variable(id)).collect::<Vec<_>>()
        };
        let unbound = |(id, at): (Id, Option<Span>), step: Span| {
            let (variable, role) = (&self.model[id], &self.model[role.party].name);
            let message = format!(
                "the role `{role}` uses the variable `{}` before it has a value",
                variable.name
            );
            let is_in_macro = at.is_none_or(|at| at.file != step.file || at < step);
            Diagnostic::error(Code::Pattern, message)
                .at(at, "")
                .at(is_in_macro.then_some(step), "by a macro in this step")
                .at(variable.at, "declared here")
                .help("receive or `match` it first, or declare it `fresh` if this role makes it")
        };
        for (step, at) in &role.steps {
            let (used, bound) = match step {
                Step::Event(event) if !event.sends => (Vec::new(), Some(&event.message)),
                Step::Match { pattern, value } => (vec![value], Some(pattern)),
                _ => (step.terms(), None),
            };
            let mut used = used.into_iter().flat_map(variables);
            if let Some(early) = used.find(|(id, _)| !received.contains(id)) {
                return Err(unbound(early, *at));
            }
            received.extend(bound.into_iter().flat_map(variables).map(|(id, _)| id));
        }
        for (step, at) in &role.steps {
            if let Step::Event(event) = step
                && let Some(never) =
                    variables(&event.peer).iter().find(|it| !received.contains(&it.0))
            {
                return Err(unbound(*never, *at));
            }
        }
        Ok(())
    }
}
