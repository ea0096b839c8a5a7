//! What is still to be explained in a bundle, and the cases into which a rule splits it.

use super::CopyId;
use crate::constraint::{Constraint, Sought};
use crate::order::Point;
use crate::plan::{LocationId, PlanId, StepId};
use crate::table::Id;
use crate::translate::Computation;
use crate::unifier::Value;

/// Where a condition is read: in which frame, and for a guard, by whom and when.
#[derive(Clone, Copy)]
pub struct Context {
    pub base: u32,
    pub sender: Option<(Value, Point)>,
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
    /// The copy came to the location in one of several ways.
    Join {
        copy: CopyId,
        location: LocationId,
    },
    /// These happen, one after the other and after the point.
    Seek {
        sought: &'a [Sought],
        context: Context,
        after: Option<Point>,
    },
    Prove(&'a Constraint, Context),
    Compute(&'a Computation, u32),
}

/// A copy that is in the bundle, or a new one.
#[derive(Clone, Copy)]
pub enum Performer {
    Old(CopyId),
    New(PlanId),
}

#[derive(Clone, Copy)]
pub enum Case {
    /// The goal is met already.
    Met,
    /// The attacker takes the term out by a route: of a copy's send, or of what she starts with.
    Extract(u32, Option<Performer>),
    /// The term is this part of `from`, or is inside it.
    Part(u32),
    /// She applies the function of the term to its arguments.
    Build,
    /// The attacker is this argument of the key.
    Own(usize),
    /// A copy takes this step.
    Step(Performer, StepId),
    /// The event belongs to no thread. It may be known whose it is.
    Loose(Option<Id>),
    /// This part of a disjunction is true.
    Disjunct(usize),
    /// These need no goal. They give a variable a value, or order two points.
    Assign(Value, Value),
    Number(Value, i64),
    Before(Point, Point),
}

/// The cases of a goal, and how many more the bound leaves out.
#[derive(Default)]
pub struct Cases {
    pub all: Vec<Case>,
    pub more_sessions: usize,
    pub more_rounds: usize,
}

impl Cases {
    pub fn clear(&mut self) {
        self.all.clear();
        (self.more_sessions, self.more_rounds) = (0, 0);
    }

    /// Leaves the one case that the goal is met already.
    pub fn met(&mut self) {
        self.clear();
        self.all.push(Case::Met);
    }
}

impl Context {
    pub fn agent(self, sought: &Sought) -> Value {
        let own = self.sender.map(|it| it.0);
        sought.agent.map(|it| it.at(self.base)).or(own).expect("only a guard leaves out the agent")
    }

    pub fn message(self, sought: &Sought) -> Option<Value> {
        sought.message.map(|it| it.at(self.base))
    }
}
