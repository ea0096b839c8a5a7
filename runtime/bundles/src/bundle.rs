//! A partial bundle: some copies of threads, an order on their events, and goals that are open.
//!
//! It stands for every run that has those events in that order, under some values for its variables.
//! Such a run *fits* it. This module only holds the data; `rules` says how a bundle is narrowed.

mod copies;
mod goal;
mod picks;
mod script;

use crate::constraint::{Constraint, Nested, NodeKind, Pattern};
use crate::gaps::Gaps;
use crate::order::{self, Order, Point};
use crate::plan::{PlanId, Plans, Site, StepId};
use crate::rule::{Pruning, Prunings};
use crate::table::{Id, Table};
use crate::unifier::{self, Unifier, Value};
use rustc_hash::FxHashMap;
use std::ops::Range;
use std::sync::Arc;
use strandc_core::ir::Origination;

pub use copies::CopyId;
pub use goal::{Case, Cases, Context, Goal, Performer};
pub use picks::{Outcomes, Sketch};

/// The instants before and after all events.
pub const START: Point = 0;
pub const END: Point = 1;

/// What a search looks for.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// A state that meets the condition, whose frame is so wide.
    State(&'a Constraint, u32),
    Claim(ClaimQuery<'a>),
    /// Some copy takes one of these steps, whatever its agents are.
    Step(&'a [Site]),
    Stop(&'a StopQuery<'a>),
}

/// Runs that end when a copy has come to a step.
pub struct StopQuery<'a> {
    /// The step, once for each round that it may be in.
    pub sites: Vec<Site>,
    /// The steps before it, or none if any will do.
    pub way: Vec<StepId>,
    pub stop: Stop<'a>,
    /// Whether every taking of the step's edge answers the query, so that the first will do.
    pub is_first: bool,
}

/// How such a run ends.
pub enum Stop<'a> {
    /// The copy takes the step. What it has picked after so many steps does not fit the sketch.
    After(Option<(usize, &'a [Sketch])>),
    /// The copy stands before a send whose guard is false.
    Denied,
    /// The copy stands before a send, and another of its thread and agent has taken these steps. If
    /// there are terms, the first is not in the one copy what the second is in the other.
    Beside(Vec<StepId>, Option<[Id; 2]>),
}

/// Runs in which a claim is passed so many times, each with honest agents.
#[derive(Clone, Copy)]
pub struct ClaimQuery<'a> {
    pub sites: &'a [Site],
    pub passings: usize,
    pub tie: Tie,
    /// Whether the claim must also be false. For several passings: they cannot all have their own partners.
    pub is_broken: bool,
}

/// What the passings have in common.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    /// The data that they agree on, if the claim names any.
    Data,
    /// All that they must have in common to share a partner. For `agree` and `synch`: of this party.
    Partner(usize),
}

/// An event or a mark.
#[derive(Clone, Copy)]
pub struct BundleNode {
    pub kind: NodeKind,
    pub agent: Value,
    pub message: Option<Value>,
    pub point: Point,
    /// Its copy, unless it is loose.
    pub copy: Option<CopyId>,
}

/// The first point at which the attacker has a term. Without an attacker: at which it is sent.
#[derive(Clone, Copy)]
pub struct Learned {
    pub term: Value,
    pub at: Point,
    /// Whether she has made it herself.
    pub is_made: bool,
    /// The point at which she has its content, if she needs that.
    pub opened: Option<Point>,
}

/// What must not come true, however the bundle grows.
#[derive(Clone)]
pub enum Ban<'a> {
    /// The first value is an instance of the second, for some values of these variables.
    Match(Value, Value, Range<u32>),
    /// What the copy has picked after so many steps fits the sketches.
    Picks(CopyId, usize, &'a [Sketch]),
    /// The value is an agent that is not honest.
    Dishonest(Value),
    /// More than so many events match.
    Events(usize, &'a Pattern, Context),
    /// An event matches, and the condition is false of it.
    Unless(&'a Nested, &'a Pattern, Context),
}

/// An assumption that a copy has come to.
#[derive(Clone, Copy)]
pub struct Assumption {
    pub kind: Origination,
    pub term: Value,
    pub copy: CopyId,
}

/// Working space for the rules on what the attacker has learnt, kept to save allocations.
#[derive(Clone, Default)]
pub struct Scratch {
    pub by_hash: FxHashMap<u64, Learned>,
    /// Fresh values, each with a point at which or before which the attacker has a term that holds it.
    pub seen: Vec<(Value, Point)>,
}

#[derive(Clone)]
pub struct PartialBundle<'a> {
    pub plans: &'a Plans,
    pub aim: Aim<'a>,
    /// The most sessions, and the most repeats of one copy.
    pub bound: u32,
    pub gaps: Gaps,
    /// The pruning rules that have skipped something since this was last taken.
    pub pruned: Prunings,
    pub unifier: Unifier,
    pub order: Order,
    pub goals: Vec<Goal<'a>>,
    pub copies: copies::Copies,
    pub nodes: Vec<BundleNode>,
    pub learned: Vec<Learned>,
    pub bans: Vec<Ban<'a>>,
    /// Each ban that has been applied to an event, and the event.
    pub applied: Vec<(usize, Point)>,
    /// The values that a run must have, and those of them that `any` has picked.
    pub values: Vec<Value>,
    pub picked: Vec<Value>,
    /// The assumptions that copies have come to, and the positions of those that are seen to bind.
    pub stated: Vec<Assumption>,
    pub binding: Vec<usize>,
    /// Each passing of the claim.
    pub claimants: Vec<(CopyId, StepId)>,
    /// The copy with which the run ends, and its step. The first split sets it in each of its cases.
    pub stopped: Option<(CopyId, StepId)>,
    /// For each term of the table, the routes by which an instance may be learnt.
    pub candidates: Vec<Option<Arc<[u32]>>>,
    pub scratch: Scratch,
}

/// A state to go back to.
#[derive(Clone)]
pub struct Checkpoint<'a> {
    unifier: unifier::Checkpoint,
    order: order::Checkpoint,
    copies: copies::Checkpoint,
    goals: Vec<Goal<'a>>,
    nodes: usize,
    learned: usize,
    bans: usize,
    applied: usize,
    values: usize,
    picked: usize,
    stated: usize,
    binding: usize,
    claimants: usize,
}

impl<'a> PartialBundle<'a> {
    /// `table` is that of the plans, with the terms of the aim.
    pub fn new(plans: &'a Plans, table: Table, aim: Aim<'a>) -> PartialBundle<'a> {
        let (mut unifier, mut order) = (Unifier::new(table), Order::default());
        let ends = [order.point(), order.point()];
        debug_assert_eq!(ends, [START, END]);
        // Constants are read in the frame at 0, which no copy has.
        unifier.frame(1);
        let goals = match aim {
            Aim::State(constraint, width) => {
                vec![Goal::Prove(constraint, Context { base: unifier.frame(width), sender: None })]
            }
            Aim::Claim(query) => vec![Goal::Claim; query.passings],
            Aim::Step(_) | Aim::Stop(_) => vec![Goal::Claim],
        };
        PartialBundle {
            plans,
            aim,
            bound: 0,
            gaps: Gaps::default(),
            pruned: Prunings::default(),
            unifier,
            order,
            goals,
            copies: copies::Copies::default(),
            nodes: Vec::new(),
            learned: Vec::new(),
            bans: Vec::new(),
            applied: Vec::new(),
            values: Vec::new(),
            picked: Vec::new(),
            stated: Vec::new(),
            binding: Vec::new(),
            claimants: Vec::new(),
            stopped: None,
            candidates: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// Forgets the gaps of the last search, for one with another bound.
    pub fn allow(&mut self, bound: u32) {
        (self.bound, self.gaps) = (bound, Gaps::default());
    }

    pub fn checkpoint(&self) -> Checkpoint<'a> {
        Checkpoint {
            unifier: self.unifier.checkpoint(),
            order: self.order.checkpoint(),
            copies: self.copies.checkpoint(),
            goals: self.goals.clone(),
            nodes: self.nodes.len(),
            learned: self.learned.len(),
            bans: self.bans.len(),
            applied: self.applied.len(),
            values: self.values.len(),
            picked: self.picked.len(),
            stated: self.stated.len(),
            binding: self.binding.len(),
            claimants: self.claimants.len(),
        }
    }

    pub fn undo(&mut self, checkpoint: &Checkpoint<'a>) {
        self.unifier.undo(checkpoint.unifier);
        self.order.undo(checkpoint.order);
        self.copies.undo(checkpoint.copies);
        self.goals.clone_from(&checkpoint.goals);
        self.nodes.truncate(checkpoint.nodes);
        self.learned.truncate(checkpoint.learned);
        self.bans.truncate(checkpoint.bans);
        self.applied.truncate(checkpoint.applied);
        self.values.truncate(checkpoint.values);
        self.picked.truncate(checkpoint.picked);
        self.stated.truncate(checkpoint.stated);
        self.binding.truncate(checkpoint.binding);
        self.claimants.truncate(checkpoint.claimants);
    }

    /// Every step that a copy has taken.
    pub fn steps(&self) -> Vec<(PlanId, StepId)> {
        let of_copy = |copy| self.path(copy).map(move |step| (self.copies.get(copy).plan, step));
        self.copies.ids().flat_map(of_copy).collect()
    }

    /// Roughly the memory that it holds, with so many checkpoints.
    pub fn bytes(&self, checkpoints: usize) -> usize {
        self.unifier.bytes() + self.order.bytes() + checkpoints * size_of_val(&self.goals[..])
    }

    pub fn precedes(&self, first: Point, second: Point) -> bool {
        first == START || second == END || self.order.precedes(first, second)
    }

    /// The most variables of a frame.
    pub fn width(&self) -> u32 {
        match self.aim {
            Aim::State(_, width) => width.max(self.plans.width),
            Aim::Claim(_) | Aim::Step(_) | Aim::Stop(_) => self.plans.width,
        }
    }

    /// Whether a pruning rule is switched on and `applies`, so that the caller may skip something.
    #[inline]
    pub fn prunes(&mut self, rule: Pruning, applies: impl FnOnce(&mut Self) -> bool) -> bool {
        let prunes = self.plans.prunings.contains(rule) && applies(self);
        if prunes {
            self.pruned = self.pruned.with(rule);
        }
        prunes
    }

    /// Whether a value is a variable that can hold a message with parts.
    pub fn may_have_parts(&self, value: Value) -> bool {
        self.plans.domains.attacker.is_some()
            && self.unifier.variable(value).is_some()
            && self.plans.domains.is_compound(self.unifier.sort(value))
    }
}
