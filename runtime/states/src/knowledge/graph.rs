//! Every state of a system, with its steps.

use crate::explore::{Explorer, System};
use crate::net::packed::{Gate, Packed};
use strandc_search::Doubt;
use strandc_search::Watch;

/// For each step of a net that adds to the agent's history, a number for the event.
pub(super) type Sight = Vec<Option<u32>>;

/// Node 0 is the start. Each node has a state of the net.
pub(crate) struct Graph {
    words: Vec<u64>,
    /// Where the edges of each node start, and where the last ends.
    starts: Vec<usize>,
    /// A step of the net, and the node that it leads to.
    edges: Vec<(u32, u32)>,
}

impl Graph {
    /// The graph of a complete search. `words` gives the net's state in each of the system's.
    pub fn of<S: System>(
        explorer: Explorer<'_>,
        system: &S,
        words: impl Fn(&[u64]) -> Vec<u64>,
        watch: &Watch<'_>,
    ) -> Result<Graph, Doubt> {
        let mut graph = Graph { words: Vec::new(), starts: vec![0], edges: Vec::new() };
        let (number, mut scratch) = (explorer.numbering(), S::Scratch::default());
        for (node, state) in explorer.states().enumerate() {
            if node % 1024 == 0 {
                watch.check(0, explorer.bytes() + graph.bytes())?;
            }
            graph.words.extend(words(state));
            system.successors(state, &mut scratch, |step, _, next| {
                graph
                    .edges
                    .push((step as u32, number(next).expect("the search was complete") as u32));
            });
            graph.starts.push(graph.edges.len());
        }
        Ok(graph)
    }

    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn bytes(&self) -> usize {
        8 * (self.words.len() + self.starts.len() + self.edges.len())
    }

    pub fn state(&self, node: usize) -> &[u64] {
        let width = self.words.len() / self.count();
        &self.words[node * width..][..width]
    }

    pub fn edges(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        let edges = &self.edges[self.starts[node]..self.starts[node + 1]];
        edges.iter().map(|&(step, to)| (step as usize, to as usize))
    }
}

/// The ways through a graph, or those in which an agent has a given history. A state is a node and
/// the number of the agent's events so far.
pub(super) struct Walk<'a> {
    pub graph: &'a Graph,
    pub packed: &'a Packed,
    pub goal: Gate,
    pub history: Option<(&'a Sight, &'a [u32])>,
}

impl System for Walk<'_> {
    type Scratch = ();

    fn width(&self) -> usize {
        2
    }

    fn degree(&self) -> usize {
        self.packed.steps.len()
    }

    fn successors(&self, state: &[u64], (): &mut (), mut emit: impl FnMut(usize, u32, &[u64])) {
        for (step, node) in self.graph.edges(state[0] as usize) {
            let seen = self.history.and_then(|(sight, history)| Some((sight[step]?, history)));
            if seen.is_none_or(|(event, history)| history.get(state[1] as usize) == Some(&event)) {
                emit(
                    step,
                    self.packed.steps[step].cost,
                    &[node as u64, state[1] + u64::from(seen.is_some())],
                );
            }
        }
    }

    fn is_target(&self, state: &[u64]) -> bool {
        self.history.is_none_or(|(_, history)| history.len() == state[1] as usize)
            && self.goal.is_open(self.graph.state(state[0] as usize))
    }
}
