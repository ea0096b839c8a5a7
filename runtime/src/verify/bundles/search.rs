//! Depth-first search over partial bundles, on all cores and the same at any number of them.
//!
//! It works in rounds. In each, every task takes a fixed number of steps, and a task with choices
//! left gives its oldest ones to a new task. So no result depends on timing.

use super::gaps::Gaps;
use super::partial::{Choice, Mark, Next, Partial};
use crate::verify::Doubt;
use crate::verify::explore::Pool;
use crate::verify::watch::Watch;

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

/// A bundle with choices that are still to be tried, last first.
#[derive(Clone)]
struct Fork<'a> {
    mark: Mark<'a>,
    goal: Option<usize>,
    choices: Vec<Choice>,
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
    partial: Partial<'a>,
    forks: Vec<Fork<'a>>,
    state: State,
    steps: usize,
    /// The values that those steps have looked at.
    work: usize,
}

/// One question, which is asked under one bound after another.
pub struct Search<'a> {
    /// The bundle without events, unless an answer or a limit has ended the search.
    start: Option<Partial<'a>>,
    /// The bundles that have been looked at under all bounds, and the runs that were refused.
    steps: usize,
    refused: usize,
}

impl<'a> Search<'a> {
    pub fn new(start: Partial<'a>) -> Search<'a> {
        Search { start: Some(start), steps: 0, refused: 0 }
    }

    /// The first solved bundle with at most `bound` sessions that `accept` takes.
    pub fn within<T>(
        &mut self,
        bound: u32,
        (pool, watch): (&Pool, &Watch<'_>),
        accept: impl Fn(&Partial<'_>) -> Option<T>,
    ) -> Result<Found<T>, Doubt> {
        let mut partial = self.start.take().expect("a search that has ended is not asked again");
        let (start, shared_from) = (partial.mark(), self.steps + SOLO);
        partial.allow(bound);
        let task = Task { partial, forks: Vec::new(), state: State::Open, steps: 0, work: 0 };
        let (mut tasks, mut gaps) = (vec![task], Gaps::default());
        loop {
            let bytes = tasks.iter().map(|it| it.partial.bytes(it.forks.len())).sum();
            watch.check(self.steps, bytes)?;
            pool.each(tasks.len() > 1, &mut tasks, |_, task| task.work());
            for task in &mut tasks {
                self.steps += std::mem::take(&mut task.steps);
                watch.note(self.steps);
                watch.spend(std::mem::take(&mut task.work));
                gaps.add(&task.partial.gaps);
                if task.state == State::Solved {
                    task.partial.store.refuel(RUN_FUEL);
                    if let Some(run) = accept(&task.partial) {
                        return Ok(Found::Run(run));
                    }
                    (task.state, self.refused) = (State::Closed, self.refused + 1);
                    gaps.doubt = Some(Doubt::Unconfirmed);
                }
            }
            if tasks.iter().any(|task| task.partial.store.fuel() == 0) {
                return Err(Doubt::Size);
            }
            if self.refused > REFUSALS {
                return Err(Doubt::Unconfirmed);
            }
            if tasks.iter().all(|task| task.state == State::Done) {
                self.start.insert(tasks.swap_remove(0).partial).undo(&start);
                return Ok(Found::Nothing(gaps));
            }
            tasks.retain(|task| task.state != State::Done);
            tasks.iter_mut().for_each(|task| task.partial.gaps.add(&gaps));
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
            Task { partial: task.partial.clone(), forks, state: State::Closed, steps: 0, work: 0 }
        });
        shared.push(task);
        shared.extend(other);
    }
    shared
}

impl Task<'_> {
    fn work(&mut self) {
        while self.steps < STEPS && self.work < FUEL {
            self.partial.store.refuel(FUEL);
            let state = match self.state {
                State::Open => self.expand(),
                State::Closed => self.go_back(),
                State::Solved | State::Done => return,
            };
            if self.partial.store.fuel() == 0 {
                return;
            }
            (self.state, self.work) = (state, self.work + FUEL - self.partial.store.fuel());
        }
    }

    fn expand(&mut self) -> State {
        self.steps += 1;
        let Next::Split(goal, mut choices) = self.partial.next() else { return State::Solved };
        choices.reverse();
        let Some(first) = choices.pop() else { return State::Closed };
        if !choices.is_empty() {
            self.forks.push(Fork { mark: self.partial.mark(), goal, choices });
        }
        if self.partial.store.fuel() == 0 { State::Open } else { self.apply(goal, first) }
    }

    fn go_back(&mut self) -> State {
        let Some(fork) = self.forks.last_mut() else { return State::Done };
        self.partial.undo(&fork.mark);
        let (goal, choice) = (fork.goal, fork.choices.pop());
        self.forks.pop_if(|fork| fork.choices.is_empty());
        choice.map_or(State::Closed, |choice| self.apply(goal, choice))
    }

    fn apply(&mut self, goal: Option<usize>, choice: Choice) -> State {
        self.partial.apply(goal, choice).map_or(State::Closed, |()| State::Open)
    }
}
