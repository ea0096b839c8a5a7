//! What a picture shows, apart from where.

use std::ops::Range;

/// A picture.
#[derive(Default)]
pub(crate) struct Figure {
    pub(super) title: String,
    pub(super) grid: Grid,
    pub(super) machines: Vec<Machine>,
    /// What each abbreviation stands for, and then remarks on the whole.
    pub(super) key: Vec<String>,
    pub(super) notes: Vec<String>,
}

/// Strands side by side, or the histories of a run.
#[derive(Default)]
pub(super) struct Grid {
    pub groups: Vec<Group>,
    /// The lines above each column.
    pub captions: Vec<Vec<String>>,
    /// Those of one column are in their order there.
    pub nodes: Vec<Node>,
    pub messages: Vec<Message>,
    /// Columns of one group that exclude each other.
    pub conflicts: Vec<Vec<usize>>,
    /// Whether all nodes happen, in the order in which they are listed.
    pub is_run: bool,
    /// Where several runs stand side by side: the first node of each.
    pub starts: Vec<usize>,
}

/// The columns of an agent.
pub(super) struct Group {
    pub heading: String,
    pub columns: Range<usize>,
}

pub(super) struct Node {
    pub column: usize,
    pub kind: Kind,
    pub lines: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Send,
    Recv,
    /// A step that is not an event.
    Silent,
    /// The step of a run that the protocol cannot take.
    Impossible,
}

/// The paper's `→`, from each of some nodes to each of others.
pub(super) struct Message {
    pub sends: Vec<usize>,
    pub receives: Vec<usize>,
}

/// A thread as an automaton. It starts in state 0.
pub(super) struct Machine {
    pub heading: String,
    pub caption: Vec<String>,
    pub states: usize,
    pub arcs: Vec<Arc>,
}

/// A transition. Only one that repeats a loop leads to a lower state.
pub(super) struct Arc {
    pub from: usize,
    pub to: usize,
    pub kind: Kind,
    pub lines: Vec<String>,
}

impl Grid {
    /// The nodes of each column, from the top.
    pub fn columns(&self) -> Vec<Vec<usize>> {
        let mut columns = vec![Vec::new(); self.captions.len()];
        self.nodes.iter().enumerate().for_each(|(id, node)| columns[node.column].push(id));
        columns
    }

    /// The conflicts among a group's columns, with their numbers.
    pub fn conflicts_of(&self, group: &Group) -> impl Iterator<Item = (usize, &Vec<usize>)> {
        self.conflicts.iter().enumerate().filter(|(_, it)| group.columns.contains(&it[0]))
    }

    /// Each pair of a send and a receive that `→` joins.
    pub fn arrows(&self) -> impl Iterator<Item = (usize, usize)> {
        self.messages.iter().flat_map(|Message { sends, receives }| {
            sends.iter().flat_map(|&send| receives.iter().map(move |&receive| (send, receive)))
        })
    }
}

impl Machine {
    /// Whether the thread ends in each state.
    pub fn ends(&self) -> Vec<bool> {
        let mut ends = vec![true; self.states];
        self.arcs.iter().for_each(|arc| ends[arc.from] = false);
        ends
    }
}
