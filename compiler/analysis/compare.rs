//! Looks for a run that the natural strands of a group allow and its threads do not.
//!
//! Copies of the strands run in the group's place, without guards. Beside them the search keeps
//! every way in which the threads as written can have produced the same history. A send that
//! leaves no such way ends a witness.

use super::cone::Gap;
use super::paths::{Twig, is_seen, is_send, way_to};
use super::performed::Performed;
use super::suspects::Group;
use super::witness::{Entry, Witness};
use super::world::{Act, Stage, World};
use strandc_runtime::Event;
use strandc_runtime::engine::{
    Attributions, Budget, Copies, Edge, EdgeId, Env, Exhausted, Marks, Model, Move, Op, Order,
    Search, TermId, Thread, ThreadId,
};

/// How many unfinished copies of a replicated thread are tried.
const MOST_COPIES: usize = 3;

/// The strands that stand for a once-only thread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Strands {
    /// One for each path, in conflict: the extended form.
    Conflicting,
    /// One for each path and choice of values.
    Instances,
    /// One for each path.
    Paths,
}

/// A thread's strands, as one tree. A copy need not say which strand it is until their ways part.
pub(super) struct Natural {
    pub id: ThreadId,
    pub twigs: Vec<Twig>,
    /// Its edge `n` is the `n`th twig.
    tree: Thread,
    /// For each twig, an edge for its step whose guard is sometimes false there, or else any.
    origins: Vec<EdgeId>,
    strands: Strands,
}

/// Two strands of one thread that a witness uses.
pub(super) struct Rivals {
    /// The thread's position in the group.
    pub member: usize,
    /// The nodes at which their ways part: first that of the strand which came first.
    pub fork: [usize; 2],
    /// Whether both have got that far.
    pub parted: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    world: World,
    /// Each copy's thread, by position in the group, with its node and variables. Sorted.
    copies: Vec<(usize, usize, Env)>,
    attributions: Attributions,
}

enum Step {
    Strand(Box<Entry>),
    Other(Box<Act>),
}

impl Natural {
    pub(super) fn new(
        model: &Model,
        id: ThreadId,
        performed: &Performed,
        strands: Strands,
    ) -> Natural {
        let thread = &model.threads[id];
        let mut blocked = Vec::new();
        let twigs = match strands == Strands::Instances && thread.copies == Copies::One {
            true => performed.instances.trimmed(is_send, |_, _| blocked.push(None)),
            false => performed.paths.trimmed(is_seen, |parent, op| {
                blocked.push(performed.blocked.get(&(parent, op.clone())).copied());
            }),
        };
        let origins: Vec<_> =
            blocked.iter().zip(&twigs).map(|(b, t)| b.unwrap_or(t.edge)).collect();
        let edge = |(index, twig): (usize, &Twig)| {
            let mut edge =
                Edge { from: twig.parent, to: index + 1, ..thread.edges[origins[index]].clone() };
            if let (Op::Any(pattern), Some(term)) = (&edge.op, twig.value) {
                edge.op = Op::Match { term, pattern: *pattern };
            }
            edge
        };
        let edges = twigs.iter().enumerate().map(edge).collect();
        let tree = Thread::new(&model.terms, thread.agent, thread.source, edges);
        Natural { id, twigs, tree, origins, strands }
    }

    /// Whether there is a strand for each copy after a once-only thread's move, given the nodes of
    /// its other copies. In a tree it is enough that no node has more copies than paths below it.
    fn has_room(&self, others: &[usize], step: &Move) -> bool {
        let has_room = |index: usize| {
            let Twig { end, paths, .. } = self.twigs[index];
            others.iter().filter(|node| (index + 1..end).contains(node)).count() < paths
        };
        match self.strands {
            Strands::Conflicting => others.is_empty(),
            _ => step.via.iter().map(|passed| passed.edge).chain([step.edge]).all(has_room),
        }
    }

    fn rivals(&self, member: usize, earlier: usize, later: usize) -> Option<Rivals> {
        let ways = [earlier, later].map(|node| way_to(&self.twigs, node));
        let shared = ways[0].iter().zip(&ways[1]).take_while(|(a, b)| a == b).count();
        if let (Some(&first), Some(&second)) = (ways[0].get(shared), ways[1].get(shared)) {
            return Some(Rivals { member, fork: [first, second], parted: true });
        }
        let mut node = earlier.min(later);
        loop {
            match *self.tree.exits(node) {
                [] => return None,
                [only] => node = only + 1,
                [a, b, ..] => return Some(Rivals { member, fork: [a + 1, b + 1], parted: false }),
            }
        }
    }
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
    fn retrace(&self, path: &[&Step], last: Entry) -> Vec<Entry> {
        // The search has paid for these steps.
        let budget = Budget::new(u64::MAX);
        let stage = Stage { budget: &budget, gap: Default::default(), ..*self.stage };
        let mut entries = Vec::new();
        let mut retrace = || {
            let mut world =
                stage.start(self.naturals.len(), &mut |it| entries.extend(Entry::of(it)))?;
            for step in path {
                match step {
                    Step::Strand(entry) => {
                        stage.record(&mut world, entry.agent, entry.event);
                        entries.push((**entry).clone());
                    }
                    Step::Other(act) => {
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
        successors: &mut Vec<(Step, State)>,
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
            successors.extend(next.map(|next| (Step::Other(Box::new(act)), next)));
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
        successors: &mut Vec<(Step, State)>,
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
                    .push((Step::Strand(Box::new(entry)), State { world, copies, attributions }));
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
