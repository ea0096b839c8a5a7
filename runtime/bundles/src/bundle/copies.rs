//! The copies of threads in a bundle, and the steps that each is known to have taken.
//!
//! A copy's path through its plan is filled in backward, and only as far as it is forced. So it may
//! have gaps, where it is not yet known which branch the copy took.

use super::PartialBundle;
use crate::order::Point;
use crate::plan::{LocationId, Plan, PlanId, StepId};
use crate::unifier::Value;

/// The position of a copy in its bundle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CopyId(u32);

impl CopyId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Default)]
pub struct Copies {
    all: Vec<ThreadCopy>,
    /// How many of them count as sessions.
    pub sessions: u32,
    passages: Vec<Passage>,
    trail: Vec<(usize, Passage)>,
}

#[derive(Clone, Copy)]
pub struct ThreadCopy {
    pub plan: PlanId,
    /// Where the frame of its variables starts.
    pub base: u32,
    /// It gets no further than this.
    pub last: LocationId,
    /// No later location has a point. It need not be undone.
    furthest: LocationId,
    first_passage: usize,
}

/// What is known of a copy at one location.
#[derive(Clone, Copy, Default)]
pub struct Passage {
    pub is_reached: bool,
    pub entry: Option<StepId>,
    pub exit: Option<StepId>,
    /// That of the exit, if it is an event or a mark.
    pub point: Option<Point>,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    copies: usize,
    sessions: u32,
    passages: usize,
    trail: usize,
}

impl Copies {
    pub fn add(&mut self, id: PlanId, plan: &Plan, base: u32) -> CopyId {
        let first_passage = self.passages.len();
        self.all.push(ThreadCopy {
            plan: id,
            base,
            last: LocationId::MAX,
            furthest: 0,
            first_passage,
        });
        self.passages.resize(first_passage + plan.locations.len(), Passage::default());
        self.passages[first_passage].is_reached = true;
        self.sessions += u32::from(plan.is_counted);
        CopyId(self.all.len() as u32 - 1)
    }

    /// Keeps a copy that has just been added from going past a location.
    pub fn stop_at(&mut self, copy: CopyId, location: LocationId) {
        self.all[copy.index()].last = location;
    }

    pub fn ids(&self) -> impl Iterator<Item = CopyId> + use<> {
        (0..self.all.len() as u32).map(CopyId)
    }

    pub fn get(&self, copy: CopyId) -> ThreadCopy {
        self.all[copy.index()]
    }

    pub fn passage(&self, copy: CopyId, location: LocationId) -> Passage {
        self.passages[self.get(copy).first_passage + location as usize]
    }

    pub fn change(&mut self, copy: CopyId, location: LocationId) -> &mut Passage {
        let at = self.get(copy).first_passage + location as usize;
        self.trail.push((at, self.passages[at]));
        &mut self.passages[at]
    }

    /// Notes the point of the step that leaves a location.
    pub fn set_point(&mut self, copy: CopyId, location: LocationId, point: Point) {
        self.change(copy, location).point = Some(point);
        self.all[copy.index()].furthest = self.get(copy).furthest.max(location);
    }

    /// The last event or mark that is known to come before a location.
    pub fn point_before(&self, copy: CopyId, location: LocationId) -> Option<Point> {
        (0..location).rev().find_map(|earlier| self.passage(copy, earlier).point)
    }

    /// The first that is known to come after the step that leaves it.
    pub fn point_after(&self, copy: CopyId, location: LocationId) -> Option<Point> {
        (location + 1..=self.get(copy).furthest).find_map(|later| self.passage(copy, later).point)
    }

    /// The copy whose frame a fresh value is read in.
    pub fn owner(&self, fresh: Value) -> CopyId {
        CopyId(self.all.partition_point(|copy| copy.base < fresh.base) as u32)
    }

    pub fn checkpoint(&self) -> Checkpoint {
        let Copies { all, sessions, passages, trail } = self;
        Checkpoint {
            copies: all.len(),
            sessions: *sessions,
            passages: passages.len(),
            trail: trail.len(),
        }
    }

    pub fn undo(&mut self, checkpoint: Checkpoint) {
        for (at, passage) in self.trail.drain(checkpoint.trail..).rev() {
            self.passages[at] = passage;
        }
        self.all.truncate(checkpoint.copies);
        self.passages.truncate(checkpoint.passages);
        self.sessions = checkpoint.sessions;
    }
}

impl<'a> PartialBundle<'a> {
    pub fn plan_of(&self, copy: CopyId) -> &'a Plan {
        self.plans.plan(self.copies.get(copy).plan)
    }

    pub fn agent_of(&self, copy: CopyId) -> Value {
        self.plan_of(copy).agent.at(self.copies.get(copy).base)
    }

    pub fn has_taken(&self, copy: CopyId, step: StepId) -> bool {
        self.copies.passage(copy, self.plan_of(copy).step(step).from).exit == Some(step)
    }

    /// The point of a step, if it has been taken and is an event or a mark.
    pub fn point_of(&self, copy: CopyId, step: StepId) -> Option<Point> {
        let passage = self.copies.passage(copy, self.plan_of(copy).step(step).from);
        passage.point.filter(|_| passage.exit == Some(step))
    }

    /// The steps that a copy has taken, in order.
    pub fn path(&self, copy: CopyId) -> impl Iterator<Item = StepId> {
        let locations = 0..self.plan_of(copy).locations.len() as LocationId;
        locations.filter_map(move |location| self.copies.passage(copy, location).exit)
    }
}
