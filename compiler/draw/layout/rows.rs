//! Gives each node of a grid its row. A send and its receives share one where they can, so that the
//! arrow is straight, and no other node stands in the way of that arrow.

use super::{Tracks, extent};
use crate::draw::figure::{Grid, Kind};

/// Sends of one message in one row, from which a line leads to each of its receives.
pub(super) struct Bus {
    pub message: usize,
    pub sends: Vec<usize>,
    pub row: usize,
}

pub(super) struct Rows<'a> {
    grid: &'a Grid,
    /// The row of each node, once it has one.
    rows: Vec<Option<usize>>,
    buses: Vec<Bus>,
    /// For each column, its nodes that have no row yet, the first last.
    waiting: Vec<Vec<usize>>,
    /// For each column, the row below its last node.
    floors: Vec<usize>,
    /// The messages that each node sends or receives.
    messages: Vec<Vec<usize>>,
    taken: Tracks,
}

pub(super) fn assign(grid: &Grid) -> (Vec<usize>, Vec<Bus>) {
    let mut messages = vec![Vec::new(); grid.nodes.len()];
    for (id, message) in grid.messages.iter().enumerate() {
        message.sends.iter().chain(&message.receives).for_each(|&node| messages[node].push(id));
    }
    let mut waiting = grid.columns();
    waiting.iter_mut().for_each(|column| column.reverse());
    let mut rows = Rows {
        grid,
        rows: vec![None; grid.nodes.len()],
        buses: Vec::new(),
        floors: vec![0; waiting.len()],
        waiting,
        messages,
        taken: Tracks::default(),
    };
    if grid.is_run {
        rows.in_order()
    } else {
        rows.by_causes()
    }
    (rows.rows.into_iter().flatten().collect(), rows.buses)
}

impl Rows<'_> {
    /// Each step of a run is below the one before, unless it receives what that one sent.
    fn in_order(&mut self) {
        let (mut next, mut top) = (0, 0);
        while next < self.grid.nodes.len() {
            if self.grid.starts.contains(&next) {
                top = 0;
            }
            let sent = self.sent_by(next);
            let receives = sent.map_or(&[][..], |it| &self.grid.messages[it].receives);
            let follows = |node: &usize| receives.contains(node) && self.is_ready(*node);
            let nodes: Vec<usize> =
                [next].into_iter().chain((next + 1..).take_while(follows)).collect();
            self.place(&nodes, sent, top);
            top = self.rows[next].map_or(top, |row| row + 1);
            next += nodes.len();
        }
    }

    /// Each node is as high as it can be below those that it waits for.
    fn by_causes(&mut self) {
        loop {
            let ready = self.waiting.iter().filter_map(|column| column.last().copied());
            let Some(node) = ready.min_by_key(|&node| self.delay(node)) else { return };
            let sent = self.sent_by(node);
            let nodes: Vec<usize> = match sent.map(|it| &self.grid.messages[it]) {
                Some(message) => {
                    let all = message.sends.iter().chain(&message.receives);
                    all.copied().filter(|&it| self.is_ready(it)).collect()
                }
                None => vec![node],
            };
            let is_receive = |node: &&usize| self.grid.nodes[**node].kind == Kind::Recv;
            let causes = nodes.iter().filter(is_receive).flat_map(|&it| &self.messages[it]);
            let causes = causes.flat_map(|&it| &self.grid.messages[it].sends);
            let below = causes.filter_map(|&send| Some(self.rows[send]? + 1)).max();
            self.place(&nodes, sent, below.unwrap_or(0));
        }
    }

    /// How much better it would be to place other nodes first.
    fn delay(&self, node: usize) -> u8 {
        let messages = || self.messages[node].iter().map(|&it| &self.grid.messages[it]);
        let is_due = |&node: &usize| self.rows[node].is_some() || self.is_ready(node);
        let is_placed = |&node: &usize| self.rows[node].is_some();
        match self.sent_by(node).map(|it| &self.grid.messages[it]) {
            Some(it) if it.sends.iter().chain(&it.receives).all(is_due) => 1,
            Some(it) if it.receives.iter().any(|&node| self.is_ready(node)) => 2,
            Some(_) => 4,
            None if messages().all(|it| it.sends.iter().all(is_placed)) => 0,
            None if messages().any(|it| it.sends.iter().any(is_placed)) => 3,
            None => 5,
        }
    }

    fn sent_by(&self, node: usize) -> Option<usize> {
        self.messages[node].first().copied().filter(|_| self.grid.nodes[node].kind == Kind::Send)
    }

    fn is_ready(&self, node: usize) -> bool {
        self.waiting[self.grid.nodes[node].column].last() == Some(&node)
    }

    /// Puts nodes in one row, not above `top`. If they send a message, the row is kept free as far
    /// as its line reaches.
    fn place(&mut self, nodes: &[usize], sent: Option<usize>, top: usize) {
        let grid = self.grid;
        let column = |&node: &usize| grid.nodes[node].column;
        let reached = sent.iter().flat_map(|&it| &grid.messages[it].receives);
        let top = nodes.iter().map(|it| self.floors[column(it)]).fold(top, usize::max);
        let row = self.taken.take(top, extent(nodes.iter().chain(reached).map(column)));
        for node in nodes {
            self.rows[*node] = Some(row);
            self.waiting[column(node)].pop();
            self.floors[column(node)] = row + 1;
        }
        let sends = nodes.iter().copied().filter(|&it| grid.nodes[it].kind == Kind::Send).collect();
        self.buses.extend(sent.map(|message| Bus { message, sends, row }));
    }
}
