//! Depth-first search over partial bundles, on all cores and the same at any number of them.
//!
//! It works in rounds. In each, every task takes a fixed number of steps, and a task with cases
//! left gives its oldest ones to a new task. So no result depends on timing.

use crate::bundle::{Aim, Case, Checkpoint, PartialBundle};
use crate::derivation::{Inference, Recorder};
use crate::gaps::Gaps;
use crate::strategy::Next;
use std::mem::take;
use strandc_search::{Doubt, Pool, Watch};

/// The steps of one task in a round, and the most tasks.
const STEPS: usize = 256;
const TASKS: usize = 32;
/// The most values that one step may look at. A round ends early for a task that has used as many.
const FUEL: usize = 30_000_000;
/// The same for writing a run out.
const RUN_FUEL: usize = 1_000_000;
/// A search with one bound is shared out after this many steps.
const SOLO: usize = 8 * STEPS;
/// A search gives up after this many runs that were refused.
const REFUSALS: usize = 200;

pub enum Found<T> {
    Run(T),
    Nothing(Gaps),
}

/// A bundle with cases that are still to be tried, last first.
#[derive(Clone)]
struct Fork<'a> {
    checkpoint: Checkpoint<'a>,
    goal: Option<usize>,
    cases: Vec<Case>,
    /// The recorder's path to the case that was tried last.
    path: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Its bundle is yet to be looked at.
    Open,
    /// It goes on with its last fork.
    Closed,
    Solved,
    Done,
}

#[derive(Clone)]
struct Task<'a> {
    bundle: PartialBundle<'a>,
    forks: Vec<Fork<'a>>,
    state: State,
    steps: usize,
    /// The values that those steps have looked at.
    work: usize,
    recorder: Option<Recorder>,
}

/// One question, which is asked under one bound after another.
pub struct Search<'a> {
    /// The bundle without events, unless an answer or a limit has ended the search.
    start: Option<PartialBundle<'a>>,
    /// The bundles that have been looked at under all bounds, and the runs that were refused.
    steps: usize,
    refused: usize,
    pub aim: Aim<'a>,
    recorder: Option<Recorder>,
    /// What has been recorded under the last bound, in no order.
    pub inferences: Vec<Inference>,
}

impl<'a> Search<'a> {
    pub fn new(start: PartialBundle<'a>, recorder: Option<Recorder>) -> Search<'a> {
        Search {
            aim: start.aim,
            start: Some(start),
            steps: 0,
            refused: 0,
            recorder,
            inferences: Vec::new(),
        }
    }

    /// The first solved bundle with at most `bound` sessions that `accept` takes.
    pub fn within<T>(
        &mut self,
        bound: u32,
        (pool, watch): (&Pool, &Watch<'_>),
        accept: impl Fn(&PartialBundle<'_>) -> Option<T>,
    ) -> Result<Found<T>, Doubt> {
        let mut bundle = self.start.take().expect("a search that has ended is not asked again");
        let (start, shared_from) = (bundle.checkpoint(), self.steps + SOLO);
        bundle.allow(bound);
        self.inferences.clear();
        let task = Task::new(bundle, Vec::new(), State::Open, self.recorder.clone());
        let (mut tasks, mut gaps) = (vec![task], Gaps::default());
        loop {
            let bytes = tasks.iter().map(|it| it.bundle.bytes(it.forks.len())).sum();
            watch.check(self.steps, bytes)?;
            pool.each(tasks.len() > 1, &mut tasks, |_, task| task.work());
            for task in &mut tasks {
                self.steps += take(&mut task.steps);
                watch.note(self.steps);
                watch.spend(take(&mut task.work));
                gaps.add(&task.bundle.gaps);
                self.inferences
                    .extend(task.recorder.iter_mut().flat_map(|it| take(&mut it.inferences)));
                if task.state == State::Solved {
                    task.bundle.unifier.refuel(RUN_FUEL);
                    if let Some(run) = accept(&task.bundle) {
                        return Ok(Found::Run(run));
                    }
                    (task.state, self.refused) = (State::Closed, self.refused + 1);
                    gaps.doubt = Some(Doubt::Unconfirmed);
                }
            }
            if tasks.iter().any(|task| task.bundle.unifier.fuel() == 0) {
                return Err(Doubt::Size);
            }
            if self.refused > REFUSALS {
                return Err(Doubt::Unconfirmed);
            }
            if tasks.iter().all(|task| task.state == State::Done) {
                self.start.insert(tasks.swap_remove(0).bundle).undo(&start);
                return Ok(Found::Nothing(gaps));
            }
            tasks.retain(|task| task.state != State::Done);
            tasks.iter_mut().for_each(|task| task.bundle.gaps.add(&gaps));
            if self.steps >= shared_from {
                tasks = share(tasks);
            }
        }
    }
}

fn share(tasks: Vec<Task<'_>>) -> Vec<Task<'_>> {
    let mut spare = TASKS - tasks.len();
    let mut shared = Vec::new();
    for mut task in tasks {
        let other = (spare > 0 && task.forks.len() > 1).then(|| {
            spare -= 1;
            let forks = vec![task.forks.remove(0)];
            Task::new(task.bundle.clone(), forks, State::Closed, task.recorder.clone())
        });
        shared.push(task);
        shared.extend(other);
    }
    shared
}

impl<'a> Task<'a> {
    fn new(
        bundle: PartialBundle<'a>,
        forks: Vec<Fork<'a>>,
        state: State,
        recorder: Option<Recorder>,
    ) -> Task<'a> {
        Task { bundle, forks, state, steps: 0, work: 0, recorder }
    }

    fn work(&mut self) {
        while self.steps < STEPS && self.work < FUEL {
            self.bundle.unifier.refuel(FUEL);
            let state = match self.state {
                State::Open => self.expand(),
                State::Closed => self.go_back(),
                State::Solved | State::Done => return,
            };
            if self.bundle.unifier.fuel() == 0 {
                return;
            }
            (self.state, self.work) = (state, self.work + FUEL - self.bundle.unifier.fuel());
        }
    }

    fn expand(&mut self) -> State {
        self.steps += 1;
        let next = self.bundle.next();
        self.record(&next);
        let (goal, mut cases) = match next {
            Next::Split(_, goal, cases) => (goal, cases),
            Next::Closed(_) => return State::Closed,
            Next::Solved => return State::Solved,
        };
        cases.reverse();
        let Some(first) = cases.pop() else { return State::Closed };
        self.recorder.iter_mut().for_each(|it| it.path.push(0));
        if !cases.is_empty() {
            let path = self.recorder.as_ref().map(|it| it.path.clone()).unwrap_or_default();
            self.forks.push(Fork { checkpoint: self.bundle.checkpoint(), goal, cases, path });
        }
        if self.bundle.unifier.fuel() == 0 { State::Open } else { self.apply(goal, first) }
    }

    fn go_back(&mut self) -> State {
        let Some(fork) = self.forks.last_mut() else { return State::Done };
        self.bundle.undo(&fork.checkpoint);
        if let Some((recorder, last)) = self.recorder.as_mut().zip(fork.path.last_mut()) {
            *last += 1;
            recorder.path.clone_from(&fork.path);
        }
        let (goal, case) = (fork.goal, fork.cases.pop());
        self.forks.pop_if(|fork| fork.cases.is_empty());
        case.map_or(State::Closed, |case| self.apply(goal, case))
    }

    fn apply(&mut self, goal: Option<usize>, case: Case) -> State {
        let Err(contradiction) = self.bundle.apply(goal, case) else { return State::Open };
        self.record(&Next::Closed(contradiction));
        State::Closed
    }

    fn record(&mut self, next: &Next) {
        self.recorder.iter_mut().for_each(|it| it.record(&self.bundle, next));
        self.bundle.pruned = Default::default();
    }
}
