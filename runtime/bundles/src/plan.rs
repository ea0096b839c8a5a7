//! The threads of a program, unrolled for the search.
//!
//! A *plan* is one thread as a graph without loops, in which each variable is bound once. Its nodes
//! are *locations* and its edges are *steps*. A strand of the paper is one path through a plan.

mod assumptions;
mod labels;
mod routes;
mod unroll;

use crate::constraint::{Constraint, NodeKind};
use crate::rule::Prunings;
use crate::table::{Id, Table};
use crate::translate::{Computation, Domains, Translator};
use crate::unifier::Unifier;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;
use strandc_core::Name;
use strandc_core::engine::{EdgeId, Model, Provenance, Sym, ThreadId};
use strandc_core::ir::{Action, Assertion, Claim, Origination, Program, Protocol};

pub use labels::Labels;
pub use routes::Route;

/// The position of a plan in [`Plans::all`], of a step in its plan, and of a location in its plan.
pub type PlanId = u32;
pub type StepId = u32;
pub type LocationId = u32;

/// A step of a plan.
pub type Site = (PlanId, StepId);

/// Everything about a program that a search reads.
pub struct Plans {
    pub table: Table,
    pub domains: Domains,
    pub all: Vec<Plan>,
    /// The plans of each agent that has a name.
    pub by_agent: FxHashMap<Id, Vec<PlanId>>,
    /// What the attacker has at the start.
    pub known: Vec<Id>,
    pub routes: Vec<Route>,
    /// The pruning rules that are switched on.
    pub prunings: Prunings,
    /// The agents that take deliveries which no thread waits for, each in a frame of one variable.
    /// `None` if all do.
    pub listeners: Option<Vec<Id>>,
    pub protocols: Vec<(Protocol, Labels)>,
    /// The most repeats of loops that a copy can make.
    pub rounds: u32,
    /// Whether a copy can pass two `running`, and so be a partner on different data.
    pub signals_twice: bool,
    /// Whether the attacker is left out, so that threads receive only what threads have sent.
    pub is_honest_run: bool,
    /// The widest frame.
    pub width: u32,
}

/// How threads are to be unrolled.
#[derive(Clone, Copy)]
pub struct Unrolling<'a> {
    /// Loops are unrolled as far as so many repeats, and once more.
    pub rounds: u32,
    pub is_honest_run: bool,
    pub with_denials: bool,
    /// The edges that are left out, each with the position of its automaton.
    pub skipped: &'a FxHashSet<(usize, EdgeId)>,
    pub prunings: Prunings,
}

/// One thread of a named agent, or of every member of a `P[*]`.
pub struct Plan {
    /// The position in the IR of its automaton or strand.
    pub source: usize,
    /// The thread that it was made from.
    pub thread: ThreadId,
    pub agent: Id,
    pub width: u32,
    /// Whether an agent has only one copy.
    pub is_once: bool,
    /// Whether an agent can have several copies, even in a conflict group.
    pub is_replicated: bool,
    /// Whether a copy counts as a session, because there can be any number.
    pub is_counted: bool,
    /// The conflict groups that it is in (B5).
    pub groups: Vec<usize>,
    /// No two copies that have taken the step agree on the term.
    pub key: Option<(StepId, Id)>,
    pub role: Option<Played>,
    /// Every step leads to a later location. A copy starts at location 0.
    pub locations: Vec<Location>,
    pub steps: Vec<PlanStep>,
    /// The steps that bind each variable of the source, with its value.
    pub binders: FxHashMap<Name, Vec<(StepId, Id)>>,
    pub provenance: Provenance,
}

pub struct Played {
    pub name: Name,
    pub args: Vec<Id>,
    /// The position of its protocol, and that of its party there.
    pub party: Option<(usize, usize)>,
    pub is_helper: bool,
}

#[derive(Default)]
pub struct Location {
    pub entries: Vec<StepId>,
    pub exits: Vec<StepId>,
    /// The last location that every path to this one passes.
    pub dominator: LocationId,
    /// The variables that stand for values which depend on the way here.
    pub joined: Vec<Id>,
}

pub struct PlanStep {
    pub from: LocationId,
    pub to: LocationId,
    /// The edge of the thread that it is a copy of.
    pub edge: EdgeId,
    /// How often a loop has repeated by its end. The last round stands for all later ones.
    pub round: u32,
    /// Whether it is in the body of a loop.
    pub is_looped: bool,
    /// The nodes of the thread that its edge leaves and enters. Only a repeat enters no later one.
    pub nodes: (usize, usize),
    pub act: Act,
    pub equations: Vec<(Id, Id)>,
    /// Those that must have a result.
    pub computations: Vec<Computation>,
    /// The guard of a send, or what a term must not match.
    pub condition: Option<Constraint>,
    /// The opposite of its guard, if the plans are made with those.
    pub denial: Option<Constraint>,
    /// The variables that it binds.
    pub bound: Vec<Id>,
    /// Those of type `Agent`, each with its name in the thread.
    pub agents: Vec<(Name, Id)>,
    pub label: Option<Label>,
    /// The assumptions that a copy has come to after this step.
    pub assumptions: Vec<(Origination, Id)>,
    /// The values that joined variables get on the way to those.
    pub joins_ahead: Vec<(Id, Id)>,
}

pub enum Act {
    Send(Id),
    Recv(Id),
    /// `origin` is a send that comes before any other thread has seen the value, if one is known.
    Fresh {
        value: Id,
        label: Name,
        origin: Option<StepId>,
    },
    Any(Id),
    Mark(Sym),
    Claim(Box<Claimed>),
    Assume(Origination, Id),
    Silent,
}

pub struct Claimed {
    pub claim: Claim,
    pub trusting: Option<Vec<Id>>,
    /// The terms of the assertion, and the variables that its patterns bind.
    pub terms: Vec<Id>,
    pub locals: Range<u32>,
}

pub struct Label {
    pub name: Name,
    pub peer: Id,
    /// The edge after the event, which holds the label.
    pub edge: EdgeId,
}

impl Plans {
    pub fn new(program: &Program, model: &Model, unrolling: Unrolling<'_>) -> Plans {
        let Unrolling { rounds, is_honest_run, prunings, .. } = unrolling;
        let mut remarks = model.threads.iter().flat_map(|thread| thread.remarks(program));
        let mut table = Table::new(remarks.any(|it| matches!(it.1, Action::Assume(_))));
        let mut domains = Domains::new(program, model, &mut table);
        domains.attacker = domains.attacker.filter(|_| !is_honest_run);
        let (mut all, mut listeners) = (Vec::new(), Vec::new());
        let mut by_agent: FxHashMap<Id, Vec<PlanId>> = FxHashMap::default();
        for (position, agent) in model.agents.iter().enumerate() {
            // The first member of a `P[*]` stands for all.
            if position > 0 && model.agents[position - 1].source == agent.source {
                continue;
            }
            let own = |translator: &mut Translator<'_>| match agent.is_member {
                true => translator.member(model.terms.sym(&program.agents[agent.source])),
                false => translator.term(agent.term),
            };
            if agent.listens {
                listeners.push(own(&mut Translator::new(model, &domains, &mut table)));
            }
            for &thread in &agent.threads {
                let mut translator = Translator::new(model, &domains, &mut table);
                let (id, own) = (all.len() as PlanId, own(&mut translator));
                let mut plan = unroll::plan(program, thread, (id, own), unrolling, translator);
                if table.assumes {
                    assumptions::attach(&mut plan, &model.threads[thread]);
                }
                all.push(plan);
                if !agent.is_member {
                    by_agent.entry(own).or_default().push(id);
                }
            }
        }
        let mut translator = Translator::new(model, &domains, &mut table);
        let known = program.known.iter().map(|term| translator.term(model.value(term)));
        let known: Vec<_> = known.collect();
        let width = all.iter().map(|plan| plan.width).max().unwrap_or(0);
        let is_signal = |claim: &Claim| matches!(claim.that, Assertion::Running { .. });
        let mut unifier = Unifier::new(table);
        unifier.frame(width);
        Plans {
            routes: routes::all(&all, &known, &unifier, domains.attacker.is_some()),
            known,
            prunings,
            listeners: model.agents.iter().any(|agent| !agent.listens).then_some(listeners),
            protocols: (program.protocols.iter().enumerate())
                .map(|(at, protocol)| (protocol.clone(), Labels::new(&all, at)))
                .collect(),
            rounds,
            is_honest_run,
            signals_twice: all.iter().any(|plan| plan.passes_twice(is_signal)),
            table: unifier.table,
            domains,
            all,
            by_agent,
            width,
        }
    }

    pub fn plan(&self, id: PlanId) -> &Plan {
        &self.all[id as usize]
    }

    pub fn step_count(&self) -> usize {
        self.all.iter().map(|plan| plan.steps.len()).sum()
    }

    /// The steps that make the claim of this name.
    pub fn sites(&self, name: &str) -> Vec<(PlanId, StepId)> {
        let mut sites = Vec::new();
        for (id, plan) in (0..).zip(&self.all) {
            let steps = (0..).zip(&plan.steps);
            let own =
                steps.filter(|(_, it)| it.claimed().is_some_and(|it| &*it.claim.name == name));
            sites.extend(own.map(|(step, _)| (id, step)));
        }
        sites
    }
}

impl Plan {
    pub fn step(&self, id: StepId) -> &PlanStep {
        &self.steps[id as usize]
    }

    pub fn location(&self, id: LocationId) -> &Location {
        &self.locations[id as usize]
    }

    /// Whether every path to `later` passes `location`.
    pub fn dominates(&self, location: LocationId, mut later: LocationId) -> bool {
        while later > location {
            later = self.location(later).dominator;
        }
        later == location
    }

    /// The steps on every path to a location, from the last to the first.
    pub fn steps_before(&self, location: LocationId) -> impl Iterator<Item = StepId> {
        let locations = std::iter::successors(Some(location), |&it| {
            (it > 0).then(|| self.location(it).dominator)
        });
        locations.filter_map(|location| match self.location(location).entries[..] {
            [only] => Some(only),
            _ => None,
        })
    }

    /// Whether some path has two claims of which `counts` is true.
    pub fn passes_twice(&self, counts: impl Fn(&Claim) -> bool) -> bool {
        let mut most = vec![0; self.locations.len()];
        for step in &self.steps {
            let own = step.claimed().is_some_and(|it| counts(&it.claim));
            let count = most[step.from as usize] + u32::from(own);
            most[step.to as usize] = most[step.to as usize].max(count);
        }
        most.into_iter().any(|count| count > 1)
    }

    /// Whether the author has said that no role need send what the step receives: by a label that
    /// starts with `_`, or by putting the role in a helper protocol.
    pub fn is_unmatched(&self, step: &PlanStep) -> bool {
        self.role.as_ref().is_some_and(|role| role.is_helper)
            || step.received_label().is_some_and(|label| !Labels::is_compared(label))
    }

    /// Whether one agent cannot run a copy of each.
    pub fn excludes(&self, other: &Plan) -> bool {
        match std::ptr::eq(self, other) {
            true => self.is_once || (!self.is_replicated && !self.groups.is_empty()),
            false => self.groups.iter().any(|group| other.groups.contains(group)),
        }
    }
}

impl Played {
    /// The position of its party, if it is a role of this protocol.
    pub fn party_in(&self, protocol: usize) -> Option<usize> {
        self.party.filter(|it| it.0 == protocol).map(|it| it.1)
    }
}

impl PlanStep {
    /// What it adds to a bundle, unless it is silent.
    pub fn kind(&self) -> Option<NodeKind> {
        match self.act {
            Act::Send(_) => Some(NodeKind::Send),
            Act::Recv(_) => Some(NodeKind::Recv),
            Act::Mark(name) => Some(NodeKind::Mark(name)),
            _ => None,
        }
    }

    pub fn message(&self) -> Option<Id> {
        match self.act {
            Act::Send(message) | Act::Recv(message) => Some(message),
            _ => None,
        }
    }

    pub fn fresh_label(&self) -> Option<&Name> {
        if let Act::Fresh { label, .. } = &self.act { Some(label) } else { None }
    }

    pub fn claimed(&self) -> Option<&Claimed> {
        if let Act::Claim(claimed) = &self.act { Some(claimed) } else { None }
    }
}
