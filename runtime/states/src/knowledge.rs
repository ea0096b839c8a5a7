//! Judges `knows` exactly, although histories have no bound.
//!
//! All that a history tells its agent is which states the system may be in, and there are finitely
//! many such sets. An [`Observer`] follows them. In the product of the state graph with the
//! observers, each innermost `knows` is a fact of the state, and the next ones out are judged on
//! that graph in the same way.

pub(crate) mod graph;
mod observer;

use crate::explore::{Ending, Explorer, System, steps_of};
use crate::net::packed::Packed;
use crate::net::{Act, Knowing, Logic, Net, Relation};
use crate::reach::{Runner, Searched};
use graph::{Graph, Sight, Walk};
use indexmap::{IndexMap, IndexSet};
use observer::Observer;
use strandc_core::engine::AgentId;
use strandc_search::Doubt;
use strandc_search::Pool;
use strandc_search::Watch;

/// The steps of a run to the target.
pub(crate) struct Found {
    pub steps: Vec<usize>,
    /// Each is a run that the agent cannot tell from the one before.
    pub lookalikes: Vec<(AgentId, Vec<usize>)>,
}

struct Judge<'a> {
    net: &'a Net,
    packed: &'a Packed,
    pool: &'a Pool,
    watch: &'a Watch<'a>,
    /// In the `n`th, each `knows` of depth `n` or less has its value.
    graphs: Vec<Graph>,
}

pub(crate) fn search(
    net: &Net,
    target: &Logic,
    pool: &Pool,
    watch: &Watch<'_>,
) -> Result<Searched<Option<Found>>, Doubt> {
    let (packed, nothing) = (&Packed::new(net), Logic::constant(false));
    let mut runner = Runner::new(net, packed, &nothing, false);
    let mut explorer = Explorer::new(pool, packed.width, 0);
    if let Searched::Escaped(messages) = runner.search(&mut explorer, watch)? {
        return Ok(Searched::Escaped(messages));
    }
    runner.stutters = true;
    let base = Graph::of(explorer, &runner, |state| state.to_vec(), watch)?;
    let mut judge = Judge { net, packed, pool, watch, graphs: vec![base] };
    for depth in 1..=net.knowings.iter().map(|it| it.depth).max().unwrap_or(0) {
        judge.graphs.push(judge.product(depth)?);
    }

    let Some((steps, mut state)) = judge.walk(judge.graphs.len() - 1, target, None)? else {
        return Ok(Searched::Done(None));
    };
    let (mut lookalikes, mut fact) = (Vec::<(AgentId, Vec<usize>)>::new(), target.clone());
    while let Some(Knowing { agent, that, depth, .. }) = judge.ignorance(&fact, &state) {
        let sight = judge.sight(*agent);
        let last = lookalikes.last().map_or(&steps, |(_, steps)| steps);
        let history: Vec<u32> = last.iter().filter_map(|&step| sight[step]).collect();
        fact = that.negated();
        let Some((steps, end)) = judge.walk(depth - 1, &fact, Some((&sight, &history)))? else {
            break;
        };
        lookalikes.push((*agent, steps));
        state = end;
    }
    Ok(Searched::Done(Some(Found { steps, lookalikes })))
}

/// The steps of a run, and its last state.
type Walked = (Vec<usize>, Vec<u64>);

impl<'a> Judge<'a> {
    fn bytes(&self) -> usize {
        self.graphs.iter().map(Graph::bytes).sum()
    }

    /// An observer's steps are never joined, so each has one act.
    fn sight(&self, agent: AgentId) -> Sight {
        let mut events = IndexSet::new();
        let seen = self.net.transitions().map(|(process, transition)| match transition.acts[0].0 {
            Act::Event(event) if process.agent == agent => Some(events.insert_full(event).0 as u32),
            _ => None,
        });
        seen.collect()
    }

    fn product(&self, depth: usize) -> Result<Graph, Doubt> {
        let graph = &self.graphs[depth - 1];
        let mut asked: IndexMap<AgentId, Vec<&Knowing>> = IndexMap::new();
        for knowing in self.net.knowings.iter().filter(|it| it.depth == depth) {
            asked.entry(knowing.agent).or_default().push(knowing);
        }
        let observer = |(agent, knowings): (&AgentId, &Vec<&Knowing>)| {
            let facts: Vec<_> = knowings.iter().map(|it| self.packed.gate(&it.that)).collect();
            Observer::new(graph, self.sight(*agent), &facts, self.bytes(), self.watch)
        };
        let observers = asked.iter().map(observer).collect::<Result<_, _>>()?;
        let product = Product { graph, observers, packed: self.packed };
        let mut explorer = Explorer::new(self.pool, product.width(), self.bytes());
        explorer.run(&product, usize::MAX, self.watch)?;
        let words = |state: &[u64]| {
            let mut words = graph.state(state[0] as usize).to_vec();
            for ((observer, knowings), &view) in
                product.observers.iter().zip(asked.values()).zip(&state[1..])
            {
                let known = knowings
                    .iter()
                    .zip(observer.knows(view as usize))
                    .filter(|(_, is_known)| **is_known);
                known.for_each(|(knowing, _)| self.packed.set_flag(knowing.field, &mut words));
            }
            words
        };
        Graph::of(explorer, &product, words, self.watch)
    }

    /// A shortest run in a graph to a state with the fact, and with an agent's history if given.
    fn walk(
        &self,
        depth: usize,
        fact: &Logic,
        history: Option<(&Sight, &[u32])>,
    ) -> Result<Option<Walked>, Doubt> {
        let graph = &self.graphs[depth];
        let walk = Walk { graph, packed: self.packed, goal: self.packed.gate(fact), history };
        let ending = Explorer::new(self.pool, walk.width(), self.bytes()).run(
            &walk,
            usize::MAX,
            self.watch,
        )?;
        let Ending::Found(way) = ending else { return Ok(None) };
        Ok(Some((steps_of(&walk, &way), graph.state(way[way.len() - 1][0] as usize).to_vec())))
    }

    /// A `knows` whose being false helps to make the fact true in the state.
    fn ignorance(&self, fact: &Logic, state: &[u64]) -> Option<&'a Knowing> {
        match fact {
            _ if !fact.holds(&|field| self.packed.get(field, state)) => None,
            Logic::Test(test) => {
                self.net.knowing(test.field).filter(|_| test.relation == Relation::Below)
            }
            Logic::All(parts) | Logic::Any(parts) => {
                parts.iter().find_map(|it| self.ignorance(it, state))
            }
        }
    }
}

/// A state is a node of the graph, and then the view of each observer.
struct Product<'a> {
    graph: &'a Graph,
    observers: Vec<Observer>,
    packed: &'a Packed,
}

impl System for Product<'_> {
    type Scratch = Vec<u64>;

    fn width(&self) -> usize {
        1 + self.observers.len()
    }

    fn degree(&self) -> usize {
        self.packed.steps.len()
    }

    fn successors(
        &self,
        state: &[u64],
        next: &mut Vec<u64>,
        mut emit: impl FnMut(usize, u32, &[u64]),
    ) {
        for (step, node) in self.graph.edges(state[0] as usize) {
            let views = self
                .observers
                .iter()
                .zip(&state[1..])
                .map(|(it, &view)| it.after(view as usize, step));
            next.clear();
            next.extend([node].into_iter().chain(views).map(|it| it as u64));
            emit(step, self.packed.steps[step].cost, next);
        }
    }
}
