//! Looks for a run that the natural strands of a group allow and its threads do not.
//!
//! Copies of the strands run in the group's place, without guards. Beside them the search keeps
//! every way in which the threads as written can have produced the same history. A send that
//! leaves no such way ends a witness.

use super::cone::Gap;
use super::natural::{Natural, Rivals};
use super::suspects::Group;
use super::witness::{Entry, Witness};
use super::world::{Act, Stage, World};
use strandc_runtime::Event;
use strandc_runtime::engine::{
    Attributions, Budget, Copies, Env, Exhausted, Marks, Order, Search, TermId,
};

/// How many unfinished copies of a replicated thread are tried.
const MOST_COPIES: usize = 3;

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    world: World,
    /// Each copy's thread, by position in the group, with its node and variables. Sorted.
    copies: Vec<(usize, usize, Env)>,
    attributions: Attributions,
}

enum Turn {
    Strand(Box<Entry>),
    Other(Box<Act>),
}

pub(super) struct Comparison<'a> {
    pub stage: &'a Stage<'a>,
    pub group: &'a Group,
    pub naturals: &'a [Natural],
}

/// The end of a witness: a state of the search, and the send that the program cannot follow.
struct Ending {
    state: usize,
    last: Entry,
    rivals: Option<Rivals>,
}

impl Comparison<'_> {
    /// The steps of a witness, if the search meets one. One in which two strands have parted is
    /// preferred to one that only repeats what they share.
    pub(super) fn run(&self, order: Order) -> Result<Option<Witness>, Exhausted> {
        let world = self.stage.start(self.naturals.len(), &mut drop)?;
        let start = State { world, copies: Vec::new(), attributions: Attributions::default() };
        let mut search = Search::new(start);
        let mut best: Option<Ending> = None;
        let is_best = |ending: &Ending| ending.rivals.as_ref().is_none_or(|rivals| rivals.parted);
        let outcome = search.run(order, |visit, successors| {
            if best.as_ref().is_some_and(is_best) {
                return Ok(());
            }
            self.expand(visit.state, successors, &mut |last, rivals| {
                let ending = Ending { state: visit.number, last, rivals };
                if best.as_ref().is_none_or(|best| !is_best(best) && is_best(&ending)) {
                    best = Some(ending);
                }
            })
        });
        let Some(Ending { state, last, rivals }) = best else { return outcome.map(|()| None) };
        Ok(Some(Witness { entries: self.retrace(&search.path(state), last), rivals }))
    }

    /// Every step of a path, with those that were taken at once.
    fn retrace(&self, path: &[&Turn], last: Entry) -> Vec<Entry> {
        // The search has paid for these steps.
        let budget = Budget::new(u64::MAX);
        let stage = Stage { budget: &budget, gap: Default::default(), ..*self.stage };
        let mut entries = Vec::new();
        let mut retrace = || {
            let mut world =
                stage.start(self.naturals.len(), &mut |it| entries.extend(Entry::of(it)))?;
            for step in path {
                match step {
                    Turn::Strand(entry) => {
                        stage.record(&mut world, entry.agent, entry.event);
                        entries.push((**entry).clone());
                    }
                    Turn::Other(act) => {
                        stage.apply(&mut world, act);
                        entries.extend(Entry::of((**act).clone()));
                    }
                }
                stage.settle(&mut world, &mut |act| entries.extend(Entry::of(act)))?;
            }
            Ok::<(), Exhausted>(())
        };
        retrace().expect("the budget is unlimited");
        entries.push(last);
        entries
    }

    /// A depth-first search finishes one copy, with the help of the others, before it starts more.
    fn expand(
        &self,
        state: &State,
        successors: &mut Vec<(Turn, State)>,
        found: &mut impl FnMut(Entry, Option<Rivals>),
    ) -> Result<(), Exhausted> {
        for (index, &(member, ..)) in state.copies.iter().enumerate() {
            self.move_copy(state, member, Some(index), successors, found)?;
        }
        for act in self.stage.choices(&state.world)? {
            let is_stray = act.edge.is_none() && act.agent == self.group.agent;
            let attributions = match act.event.filter(|_| is_stray) {
                Some(event) => self.explain(state, event)?,
                None => Some(state.attributions.clone()),
            };
            let mut world = state.world.clone();
            self.stage.apply(&mut world, &act);
            self.stage.settle(&mut world, &mut drop)?;
            self.stage.budget.spend(world.cost())?;
            let next = attributions.map(|it| State {
                world,
                copies: state.copies.clone(),
                attributions: it,
            });
            successors.extend(next.map(|next| (Turn::Other(Box::new(act)), next)));
        }
        (0..self.naturals.len())
            .try_for_each(|at| self.move_copy(state, at, None, successors, found))
    }

    fn explain(
        &self,
        state: &State,
        event: Event<TermId>,
    ) -> Result<Option<Attributions>, Exhausted> {
        let (Stage { model, budget, .. }, threads) = (self.stage, (&self.group.threads[..], true));
        let after = state.attributions.after(model, threads, &state.world.memory, event, budget)?;
        Ok(after.map(|(attributions, _)| attributions))
    }

    /// Moves one of the state's copies, or a new one.
    fn move_copy(
        &self,
        state: &State,
        member: usize,
        copy: Option<usize>,
        successors: &mut Vec<(Turn, State)>,
        found: &mut impl FnMut(Entry, Option<Rivals>),
    ) -> Result<(), Exhausted> {
        let (stage, natural) = (self.stage, &self.naturals[member]);
        let (tree, thread) = (&natural.tree, &stage.model.threads[natural.id]);
        stage.budget.spend(state.copies.len() / 8)?;
        let mut rest = state.copies.clone();
        let (_, node, env) = copy.map_or((member, 0, thread.start.clone()), |at| rest.remove(at));
        let others: Vec<usize> = rest.iter().filter(|it| it.0 == member).map(|it| it.1).collect();
        let is_once = thread.copies == Copies::One;
        let moves = tree.moves(stage.model, (node, &env), Marks::Pass, |_| true, stage.budget)?;
        stage.pay_for(&moves)?;
        for step in moves {
            stage.budget.spend((1 + step.via.len()) * others.len() / 64)?;
            if is_once && !natural.has_room(&others, &step) {
                continue;
            }
            let (to, only) = (step.edge + 1, natural.twigs[step.edge].value);
            let stays = is_once || !tree.exits(to).is_empty();
            for offer in stage.offers(&state.world, tree, &step)? {
                let Some(event) = offer.event else { continue };
                if only.is_some_and(|it| it != *event.message())
                    || stage.is_one_too_many(thread, &offer)
                {
                    continue;
                } else if !is_once && stays && others.len() >= MOST_COPIES {
                    stage.gap.set(Some(Gap::Copies));
                    continue;
                }
                let edge = (natural.id, natural.origins[step.edge]);
                let entry = Entry::of_strand(self.group.agent, event, edge, step.env.clone());
                let mut copies = rest.clone();
                copies.extend(stays.then(|| (member, to, offer.env.keep(tree.live(to)))));
                let Some(attributions) = self.explain(state, event)? else {
                    stage.budget.charge(copies.len() * natural.twigs.len() / 64);
                    found(entry, self.rivals(&copies));
                    continue;
                };
                copies.sort_unstable();
                let mut world = state.world.clone();
                stage.record(&mut world, self.group.agent, event);
                stage.settle(&mut world, &mut drop)?;
                stage.budget.spend(world.cost() + copies.len())?;
                successors
                    .push((Turn::Strand(Box::new(entry)), State { world, copies, attributions }));
            }
        }
        Ok(())
    }

    /// Two copies of a once-only thread, the last of `copies` among them if it can be.
    fn rivals(&self, copies: &[(usize, usize, Env)]) -> Option<Rivals> {
        let is_once = |member: usize| {
            self.stage.model.threads[self.naturals[member].id].copies == Copies::One
        };
        copies.iter().enumerate().rev().filter(|(_, it)| is_once(it.0)).find_map(|(at, later)| {
            let earlier = copies[..at].iter().filter(|it| it.0 == later.0);
            let rivals = earlier.filter_map(|it| self.naturals[it.0].rivals(it.0, it.1, later.1));
            rivals.min_by_key(|rivals| !rivals.parted)
        })
    }
}
