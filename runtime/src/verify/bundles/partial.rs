//! A partial bundle: some copies of threads, an order on their events, and goals that are open.
//!
//! It stands for every run that has those events in that order, under some values for its variables.
//! Each goal has a list of [`Choice`]s, one of which is true of any such run. So if every choice ends
//! in a [`Clash`] there is no such run, and a bundle without goals is one.

mod assumed;
mod attacker;
mod choose;
mod concrete;
mod conditions;
mod copies;
mod events;
mod learned;
mod numbers;
mod partners;
mod trust;

use super::gaps::Gaps;
use super::logic::{Kind, Logic, Sought};
use super::order::{self, Order, Point};
use super::plan::{PlaceId, PlanId, Plans, StepId};
use super::store::{self, Store, Value};
use super::table::{Id, Table};
use super::translate::Computation;
use crate::verify::Doubt;
use std::sync::Arc;

pub use choose::Next;
pub use partners::{Claiming, Tie};

/// The instants before and after all events.
const START: Point = 0;
const END: Point = 1;

/// No run fits the bundle.
pub struct Clash;
type Fit<T = ()> = Result<T, Clash>;

/// The position of a copy in its bundle.
type CopyId = u32;

/// What a search looks for.
#[derive(Clone, Copy)]
pub enum Aim<'a> {
    /// A state that meets the condition, whose frame is so wide.
    State(&'a Logic, u32),
    Claim(Claiming<'a>),
    /// Some copy takes one of these steps, whatever its agents are.
    Step(&'a [(PlanId, StepId)]),
}

/// Where a condition is read: in which frame, and for a guard, by whom and when.
#[derive(Clone, Copy)]
pub struct Scope {
    base: u32,
    sender: Option<(Value, Point)>,
}

#[derive(Clone, Copy)]
pub enum Goal<'a> {
    /// The claim is passed once more.
    Claim,
    /// The attacker has the term before the point. Without an attacker: it has been sent.
    Need {
        term: Value,
        before: Point,
    },
    /// The same, where she first has it from inside `from`, which she takes out at `at`.
    Inside {
        term: Value,
        before: Point,
        from: Value,
        at: Point,
    },
    /// The copy came to the place in one of several ways.
    Join {
        copy: CopyId,
        place: PlaceId,
    },
    /// These happen, one after the other and after the point.
    Seek {
        sought: &'a [Sought],
        scope: Scope,
        after: Option<Point>,
    },
    Prove(&'a Logic, Scope),
    Compute(&'a Computation, u32),
}

/// A copy that is in the bundle, or a new one.
#[derive(Clone, Copy)]
pub enum Actor {
    Old(CopyId),
    New(PlanId),
}

#[derive(Clone, Copy)]
pub enum Choice {
    /// The goal is met already.
    Met,
    /// The attacker takes the term out by a route: of a copy's send, or of what she starts with.
    Extract(u32, Option<Actor>),
    /// The term is this part of `from`, or is inside it.
    Part(u32),
    Build,
    /// The attacker is this argument of the key.
    Own(usize),
    Step(Actor, StepId),
    /// The event belongs to no thread. It may be known whose it is.
    Loose(Option<Id>),
    Case(usize),
    /// These two need no goal: they give a variable a value, and order two points.
    Assign(Value, Value),
    Number(Value, i64),
    Before(Point, Point),
}

/// An event or a mark.
#[derive(Clone, Copy)]
struct Happening {
    kind: Kind,
    agent: Value,
    message: Option<Value>,
    point: Point,
    /// Its copy, unless it is loose.
    copy: Option<CopyId>,
}

#[derive(Clone)]
pub struct Partial<'a> {
    plans: &'a Plans,
    aim: Aim<'a>,
    /// The most sessions, and the most repeats of one copy.
    bound: u32,
    pub gaps: Gaps,
    pub store: Store,
    order: Order,
    goals: Vec<Goal<'a>>,
    copies: copies::Copies,
    happenings: Vec<Happening>,
    learned: Vec<learned::Learned>,
    bans: Vec<conditions::Ban<'a>>,
    /// Each ban that has been applied to an event, and the event.
    applied: Vec<(usize, Point)>,
    /// The values that a run must have, and those of them that `any` has picked.
    values: Vec<Value>,
    picked: Vec<Value>,
    /// The assumptions that copies have come to, and the positions of those that are seen to bind.
    stated: Vec<assumed::Stated>,
    binding: Vec<usize>,
    /// Each passing of the claim.
    claimants: Vec<(CopyId, StepId)>,
    /// For each term of the table, the routes by which an instance may be learnt.
    candidates: Vec<Option<Arc<[u32]>>>,
    scratch: learned::Scratch,
}

/// A state to go back to.
#[derive(Clone)]
pub struct Mark<'a> {
    store: store::Mark,
    order: order::Mark,
    copies: copies::Mark,
    goals: Vec<Goal<'a>>,
    happenings: usize,
    learned: usize,
    bans: usize,
    applied: usize,
    values: usize,
    picked: usize,
    stated: usize,
    binding: usize,
    claimants: usize,
}

impl<'a> Partial<'a> {
    /// `table` is that of the plans, with the terms of the aim.
    pub fn new(plans: &'a Plans, table: Table, aim: Aim<'a>) -> Partial<'a> {
        let (mut store, mut order) = (Store::new(table), Order::default());
        let ends = [order.point(), order.point()];
        debug_assert_eq!(ends, [START, END]);
        // Constants are read in the frame at 0, which no copy has.
        store.frame(1);
        let goals = match aim {
            Aim::State(logic, width) => {
                vec![Goal::Prove(logic, Scope { base: store.frame(width), sender: None })]
            }
            Aim::Claim(claiming) => vec![Goal::Claim; claiming.passings],
            Aim::Step(_) => vec![Goal::Claim],
        };
        Partial {
            plans,
            aim,
            bound: 0,
            gaps: Gaps::default(),
            store,
            order,
            goals,
            copies: copies::Copies::default(),
            happenings: Vec::new(),
            learned: Vec::new(),
            bans: Vec::new(),
            applied: Vec::new(),
            values: Vec::new(),
            picked: Vec::new(),
            stated: Vec::new(),
            binding: Vec::new(),
            claimants: Vec::new(),
            candidates: Vec::new(),
            scratch: learned::Scratch::default(),
        }
    }

    /// Forgets the gaps of the last search, for one with another bound.
    pub fn allow(&mut self, bound: u32) {
        (self.bound, self.gaps) = (bound, Gaps::default());
    }

    pub fn mark(&self) -> Mark<'a> {
        Mark {
            store: self.store.mark(),
            order: self.order.mark(),
            copies: self.copies.mark(),
            goals: self.goals.clone(),
            happenings: self.happenings.len(),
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

    pub fn undo(&mut self, mark: &Mark<'a>) {
        self.store.undo(mark.store);
        self.order.undo(mark.order);
        self.copies.undo(mark.copies);
        self.goals.clone_from(&mark.goals);
        self.happenings.truncate(mark.happenings);
        self.learned.truncate(mark.learned);
        self.bans.truncate(mark.bans);
        self.applied.truncate(mark.applied);
        self.values.truncate(mark.values);
        self.picked.truncate(mark.picked);
        self.stated.truncate(mark.stated);
        self.binding.truncate(mark.binding);
        self.claimants.truncate(mark.claimants);
    }

    /// Every step that a copy has taken.
    pub fn steps(&self) -> Vec<(PlanId, StepId)> {
        let of_copy = |copy| self.path(copy).map(move |step| (self.copies.get(copy).plan, step));
        self.copies.ids().flat_map(of_copy).collect()
    }

    /// Roughly the memory that it holds, with so many marks.
    pub fn bytes(&self, marks: usize) -> usize {
        self.store.bytes() + self.order.bytes() + marks * size_of_val(&self.goals[..])
    }

    /// Narrows the bundle by a choice for the goal at this position.
    pub fn apply(&mut self, goal: Option<usize>, choice: Choice) -> Fit {
        match (goal.map(|at| self.goals.remove(at)), choice) {
            (_, Choice::Met) => Ok(()),
            (_, Choice::Assign(variable, value)) => self.unify(variable, value),
            (_, Choice::Number(variable, number)) => {
                let value = self.store.table.int(number).at(0);
                self.unify(variable, value)
            }
            (_, Choice::Before(first, second)) => self.before(first, second),
            (Some(Goal::Claim), Choice::Step(actor, step)) => self.claim(actor, step),
            (Some(Goal::Need { term, before }), _) => self.obtain(term, before, choice),
            (Some(Goal::Inside { term, before, from, at }), Choice::Part(part)) => {
                self.descend((term, before), (from, at), part)
            }
            (Some(Goal::Join { copy, .. }), Choice::Step(_, step)) => self.take(copy, step),
            (Some(Goal::Seek { sought, scope, after }), _) => {
                self.find(sought, scope, after, choice)
            }
            (Some(Goal::Prove(Logic::Any(cases), scope)), Choice::Case(case)) => {
                self.goals.push(Goal::Prove(&cases[case], scope));
                Ok(())
            }
            _ => unreachable!("a choice is applied to the goal that it was listed for"),
        }
    }

    /// Draws every conclusion that needs no choice.
    fn simplify(&mut self) -> Fit {
        loop {
            let bindings = self.store.changes();
            let (mut kept, mut at) = (0, 0);
            while let Some(&goal) = self.goals.get(at) {
                if !self.settle(goal)? {
                    self.goals[kept] = goal;
                    kept += 1;
                }
                at += 1;
            }
            self.goals.truncate(kept);
            let is_more = self.check_learned()? | self.check_bans()?;
            if !is_more && bindings == self.store.changes() {
                break;
            }
        }
        fit(!self.picked.iter().any(|&value| self.store.has_fresh(value)))?;
        self.check_assumptions()?;
        fit(!self.has_partners())
    }

    /// Says whether the goal is done with. It may have been replaced by others.
    fn settle(&mut self, goal: Goal<'a>) -> Fit<bool> {
        match goal {
            Goal::Need { term, before } => Ok(self.split(term, before)),
            Goal::Join { copy, place } => Ok(self.copies.passage(copy, place).entry.is_some()),
            Goal::Prove(logic, scope) => self.prove(logic, scope),
            Goal::Compute(computation, base) => self.require(computation, base),
            Goal::Claim | Goal::Inside { .. } | Goal::Seek { .. } => Ok(false),
        }
    }

    fn unify(&mut self, a: Value, b: Value) -> Fit {
        fit(self.store.unify(a, b))
    }

    fn before(&mut self, first: Point, second: Point) -> Fit {
        fit(first == START || second == END || (second != START && self.order.add(first, second)))
    }

    fn precedes(&self, first: Point, second: Point) -> bool {
        first == START || second == END || self.order.precedes(first, second)
    }

    fn doubt(&mut self, doubt: Doubt) {
        self.gaps.doubt.get_or_insert(doubt);
    }
}

fn fit(holds: bool) -> Fit {
    if holds { Ok(()) } else { Err(Clash) }
}
