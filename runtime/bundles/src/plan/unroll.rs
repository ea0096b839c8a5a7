//! Turns one thread into a [`Plan`].

use super::{
    Act, Claimed, Label, Location, LocationId, Plan, PlanId, PlanStep, Played, StepId, Unrolling,
};
use crate::constraint::{self, Constraint, IfUndefined};
use crate::table::{Id, Shape, Sort};
use crate::translate::Translator;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::mem::take;
use strandc_core::Name;
use strandc_core::engine::{
    Copies, Edge, EdgeId, Node, Op, Provenance, Slot, Sym, TermId, Thread, ThreadId,
};
use strandc_core::ir::{Action, Assertion, Program};

/// A step that enters a location, and the values of the slots that are read from there on.
type Arrival = (Option<StepId>, Vec<Id>);

struct Unroller<'a> {
    thread: &'a Thread,
    id: PlanId,
    with_denials: bool,
    remarks: FxHashMap<EdgeId, &'a Action>,
    looped: FxHashSet<EdgeId>,
    translator: Translator<'a>,
    locations: Vec<Location>,
    steps: Vec<PlanStep>,
    binders: FxHashMap<Name, Vec<(StepId, Id)>>,
}

pub fn plan<'a>(
    program: &'a Program,
    thread_id: ThreadId,
    (id, agent): (PlanId, Id),
    Unrolling { rounds, with_denials, skipped, .. }: Unrolling<'_>,
    translator: Translator<'a>,
) -> Plan {
    let thread = &translator.model.threads[thread_id];
    let is_member = translator.model.agents[thread.agent].is_member;
    let mut unroller = Unroller {
        thread,
        id,
        with_denials,
        remarks: thread.remarks(program).into_iter().collect(),
        looped: thread
            .loops(|at| !skipped.contains(&(thread.source, at)))
            .into_iter()
            .flat_map(|it| it.1)
            .collect(),
        translator,
        locations: Vec::new(),
        steps: Vec::new(),
        binders: FxHashMap::default(),
    };
    // Only `self` has a value at the start.
    let start = thread.live(0).iter().map(|_| agent).collect();
    let mut waiting = BTreeMap::from([((0, 0), vec![(None, start)])]);
    while let Some(((round, node), arrivals)) = waiting.pop_first() {
        let (location, env) = unroller.location(node, &arrivals);
        for &edge in thread.exits(node) {
            let Edge { to, op, .. } = &thread.edges[edge];
            let round = round + u32::from(*op == Op::Repeat);
            if round <= rounds + 1 && !skipped.contains(&(thread.source, edge)) {
                unroller.translator.env.clone_from(&env);
                let step = unroller.step(location, edge, round);
                let values = thread.live(*to).iter().map(|it| unroller.translator.env[it]);
                waiting.entry((round, *to)).or_default().push((Some(step), values.collect()));
            }
        }
    }

    let Unroller { mut translator, locations, steps, binders, .. } = unroller;
    let slots = (0..).zip(&thread.variables);
    let firsts = slots.filter_map(|(slot, (name, _))| match binders.get(name)?[..] {
        [(_, value)] => Some((slot, value)),
        _ => None,
    });
    translator.env = firsts.chain(is_member.then_some((0, agent))).collect();
    let role = thread.role(program).map(|role| {
        let args = role.args.iter().map(|arg| match translator.model.term_in(thread, arg) {
            Some(arg) => translator.term(arg),
            None => translator.variable(Sort::MSG),
        });
        let party = program.party_of(role).and_then(|(protocol, party)| {
            Some((program.protocols.iter().position(|it| it.name == protocol.name)?, party))
        });
        let is_helper = program.party_of(role).is_some_and(|it| it.0.helper);
        Played { name: role.name.clone(), args: args.collect(), party, is_helper }
    });
    let key = match &thread.copies {
        Copies::PerValue { key, node } if *node > 0 => {
            let values = key.iter().filter_map(|slot| translator.env.get(slot).copied());
            let values: Vec<_> = values.chain([agent]).collect();
            Some((*node as StepId - 1, translator.tuple(&values)))
        }
        _ => None,
    };
    let is_replicated = thread.copies == Copies::Many;
    let is_once = !is_replicated && key.is_none();
    Plan {
        source: thread.source,
        thread: thread_id,
        agent,
        width: translator.width(),
        is_once,
        is_replicated,
        is_counted: is_member || (is_replicated || (!is_once && thread.groups.is_empty())),
        groups: thread.groups.clone(),
        key,
        role,
        locations,
        steps,
        binders,
        provenance: Provenance::of(thread, &translator.model.terms),
    }
}

impl Unroller<'_> {
    /// Adds a location. A slot whose value depends on the way there gets a variable of its own.
    fn location(&mut self, node: usize, arrivals: &[Arrival]) -> (LocationId, FxHashMap<Slot, Id>) {
        let location = self.locations.len() as LocationId;
        let entries: Vec<StepId> = arrivals.iter().filter_map(|it| it.0).collect();
        let (mut env, mut joined) = (FxHashMap::default(), Vec::new());
        for (position, &slot) in self.thread.live(node).iter().enumerate() {
            let mut value = arrivals[0].1[position];
            if arrivals.iter().any(|it| it.1[position] != value) {
                value = self.translator.variable(Sort::Of(self.thread.variables[slot as usize].1));
                joined.push(value);
                for (&entry, (_, values)) in entries.iter().zip(arrivals) {
                    self.steps[entry as usize].equations.push((value, values[position]));
                }
            }
            env.insert(slot, value);
        }
        entries.iter().for_each(|&entry| self.steps[entry as usize].to = location);
        let sources = entries.iter().map(|&entry| self.steps[entry as usize].from);
        let dominator = sources.reduce(|mut a, mut b| {
            while a != b {
                (a, b) = (a.min(b), self.locations[a.max(b) as usize].dominator);
            }
            a
        });
        let dominator = dominator.unwrap_or(0);
        self.locations.push(Location { entries, exits: Vec::new(), dominator, joined });
        (location, env)
    }

    fn step(&mut self, from: LocationId, edge: EdgeId, round: u32) -> StepId {
        let id = self.steps.len() as StepId;
        let Edge { op, guard, from: node, to, .. } = &self.thread.edges[edge];
        let (mut equations, mut condition, mut denial) = (Vec::new(), None, None);
        let translator = &mut self.translator;
        let act = match *op {
            Op::Send(message) => {
                condition = guard.as_ref().map(|guard| constraint::guard(translator, guard, true));
                let denied = guard.as_ref().filter(|_| self.with_denials);
                denial = denied.map(|guard| constraint::guard(translator, guard, false));
                Act::Send(translator.term(message))
            }
            Op::Recv(pattern) => Act::Recv(translator.term(pattern)),
            Op::Any(binder) => Act::Any(translator.term(binder)),
            Op::Fresh { binder, label } => self.fresh(id, binder, label),
            Op::Match { term, pattern } => {
                let value = translator.term(term);
                equate(translator, pattern, value, &mut equations);
                Act::Silent
            }
            Op::Mismatch { term, pattern } => {
                condition = Some(constraint::mismatch(translator, term, pattern));
                Act::Silent
            }
            Op::Mark(name) => Act::Mark(name),
            Op::Claim(_, ref terms) => self.remark(edge, terms),
            Op::Branch | Op::Repeat | Op::Skip => Act::Silent,
        };
        let (mut bound, mut agents) = (Vec::new(), Vec::new());
        for (slot, value) in take(&mut self.translator.bound) {
            let (name, ty) = &self.thread.variables[slot as usize];
            self.binders.entry(name.clone()).or_default().push((id, value));
            bound.push(value);
            agents.extend((*ty == Sym::AGENT).then(|| (name.clone(), value)));
        }
        let computations = match op {
            Op::Claim(..) => Vec::new(),
            _ => take(&mut self.translator.computations),
        };
        let label = op.event().and_then(|_| self.label(*to));
        // A run does not evaluate the terms of a remark, so it goes on if they have no value.
        if let remarks @ [_, ..] = &take(&mut self.translator.computations)[..] {
            let after = Constraint::After(
                remarks.to_vec(),
                IfUndefined::Unknown,
                Constraint::constant(true).into(),
            );
            condition = Some(Constraint::All(condition.into_iter().chain([after]).collect()));
        }
        self.locations[from as usize].exits.push(id);
        self.steps.push(PlanStep {
            from,
            to: from,
            edge,
            round,
            is_looped: self.looped.contains(&edge),
            nodes: (*node, *to),
            act,
            equations,
            computations,
            condition,
            denial,
            bound,
            agents,
            label,
            assumptions: Vec::new(),
            joins_ahead: Vec::new(),
        });
        id
    }

    fn fresh(&mut self, step: StepId, binder: TermId, label: Sym) -> Act {
        let model = self.translator.model;
        let value = self.translator.fresh(self.id, step, model.terms.type_of(binder));
        for slot in model.terms.binders(binder) {
            self.translator.bind(slot, value);
        }
        let (label, agent) = (model.terms.name(label), &model.agents[self.thread.agent]);
        let own = label.strip_suffix(&format!("@{}", agent.name)).filter(|_| agent.is_member);
        Act::Fresh { value, label: own.unwrap_or(&label).into(), origin: None }
    }

    fn remark(&mut self, edge: EdgeId, terms: &[TermId]) -> Act {
        match self.remarks[&edge] {
            Action::Claim(claim) => {
                let (mut terms, locals) = self.translator.local(terms);
                let trusting = claim.trusting.as_ref().map(|it| terms.drain(..it.len()).collect());
                // A list of data is the same as its tuple.
                if matches!(claim.that, Assertion::Running { .. } | Assertion::Commit { .. }) {
                    let pair = |rest, first| self.translator.tuple(&[first, rest]);
                    terms = Vec::from_iter(terms.into_iter().rev().reduce(pair));
                }
                Act::Claim(Box::new(Claimed { claim: (**claim).clone(), trusting, terms, locals }))
            }
            Action::Assume(it) => Act::Assume(it.kind, self.translator.term(terms[0])),
            _ => Act::Silent,
        }
    }

    /// The label of the event that leads to a node.
    fn label(&mut self, node: usize) -> Option<Label> {
        let &[edge] = self.thread.exits(node) else { return None };
        let Action::Label(label) = self.remarks.get(&edge)? else { return None };
        let peer = self.translator.term(self.thread.edges[edge].op.terms()[0]);
        Some(Label { name: label.name.clone(), peer, edge })
    }
}

/// Matches a value against a pattern as far as their text decides, and leaves equations for the rest.
/// So one `let` of a tuple gives the same plan as a `let` for each part.
fn equate(
    translator: &mut Translator<'_>,
    pattern: TermId,
    value: Id,
    equations: &mut Vec<(Id, Id)>,
) {
    let (entry, parts) = (translator.table[value], translator.table.args(value).to_vec());
    match translator.model.terms.node(pattern) {
        Node::Bind(slot, ty) if entry.sort.is_within(Sort::Of(ty)) => {
            translator.bind(slot, value);
        }
        Node::App(function, patterns)
            if function != Sym::INV
                && entry.shape == Shape::App(function)
                && patterns.len() == parts.len() =>
        {
            for (&pattern, part) in patterns.iter().zip(parts) {
                equate(translator, pattern, part, equations);
            }
        }
        _ => equations.push((translator.term(pattern), value)),
    }
}
