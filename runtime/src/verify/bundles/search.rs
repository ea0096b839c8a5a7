//! Depth-first search over partial bundles, on all cores and the same at any number of them.
//!
//! It works in rounds. In each, every task takes a fixed number of steps, and a task with choices
//! left gives its oldest ones to a new task. So no result depends on timing.

use super::gaps::Gaps;
use super::partial::{Choice, Mark, Next, Partial};
use crate::verify::Doubt;
use crate::verify::explore::Pool;
use crate::verify::finding::Halt;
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
}

pub struct Search<'s> {
    pub pool: &'s Pool,
    pub watch: &'s Watch<'s>,
    /// The most sessions.
    pub bound: u32,
}

impl Search<'_> {
    /// The first solved bundle that `accept` takes, of those with the fewest sessions.
    pub fn run<T>(
        &self,
        mut partial: Partial<'_>,
        accept: impl Fn(&Partial<'_>) -> Option<T>,
    ) -> Result<Found<T>, Halt> {
        let (start, mut steps, mut refused) = (partial.mark(), 0, 0);
        let (mut gaps, mut cleared) = (Gaps::default(), None);
        for bound in 1..=self.bound {
            partial.allow(bound);
            let mut tasks = vec![Task { partial, forks: Vec::new(), state: State::Open, steps: 0 }];
            let shared_from = steps + SOLO;
            gaps = Gaps::default();
            partial = loop {
                let bytes = tasks.iter().map(|it| it.partial.bytes(it.forks.len())).sum();
                if let Err(doubt) = self.watch.check(steps, bytes) {
                    return Err(Halt { doubt, cleared });
                }
                self.pool.each(tasks.len() > 1, &mut tasks, |_, task| task.work());
                for task in &mut tasks {
                    steps += std::mem::take(&mut task.steps);
                    self.watch.note(steps);
                    gaps.add(&task.partial.gaps);
                    if task.state == State::Solved {
                        task.partial.store.refuel(RUN_FUEL);
                        if let Some(run) = accept(&task.partial) {
                            return Ok(Found::Run(run));
                        }
                        (task.state, refused) = (State::Closed, refused + 1);
                        gaps.doubt = Some(Doubt::Unconfirmed);
                    }
                }
                if tasks.iter().any(|task| task.partial.store.fuel() == 0) {
                    return Err(Doubt::Size.into());
                }
                if refused > REFUSALS {
                    return Err(Doubt::Unconfirmed.into());
                }
                if tasks.iter().all(|task| task.state == State::Done) {
                    break tasks.swap_remove(0).partial;
                }
                tasks.retain(|task| task.state != State::Done);
                tasks.iter_mut().for_each(|task| task.partial.gaps.add(&gaps));
                if steps >= shared_from {
                    tasks = share(tasks);
                }
            };
            if !gaps.is_bounded() {
                break;
            }
            if gaps.doubt.is_none() {
                cleared = gaps.bound(bound).map(Box::new);
            }
            partial.undo(&start);
        }
        Ok(Found::Nothing(gaps))
    }
}

fn share(tasks: Vec<Task<'_>>) -> Vec<Task<'_>> {
    let mut spare = TASKS - tasks.len();
    let mut shared = Vec::new();
    for mut task in tasks {
        let other = (spare > 0 && task.forks.len() > 1).then(|| {
            spare -= 1;
            let forks = vec![task.forks.remove(0)];
            Task { partial: task.partial.clone(), forks, state: State::Closed, steps: 0 }
        });
        shared.push(task);
        shared.extend(other);
    }
    shared
}

impl Task<'_> {
    fn work(&mut self) {
        let mut spent = 0;
        while self.steps < STEPS && spent < FUEL {
            self.partial.store.refuel(FUEL);
            let state = match self.state {
                State::Open => self.expand(),
                State::Closed => self.go_back(),
                State::Solved | State::Done => return,
            };
            if self.partial.store.fuel() == 0 {
                return;
            }
            (self.state, spent) = (state, spent + FUEL - self.partial.store.fuel());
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
