//! What an agent can tell from its history: the subset construction on the events that it sees.

use super::graph::{Graph, Sight};
use crate::net::packed::Gate;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::collections::BTreeMap;
use std::hash::Hash;
use strandc_search::Doubt;
use strandc_search::Watch;

/// A deterministic automaton over the agent's events, which starts in view 0.
pub(super) struct Observer {
    sight: Sight,
    views: Vec<View>,
}

/// What some histories have in common.
#[derive(Clone)]
struct View {
    /// Whether each fact is true in every state that the system may be in.
    knows: Vec<bool>,
    /// The view after each event that can come next, sorted.
    next: Vec<(u32, usize)>,
}

impl Observer {
    /// `beside` is the memory that is in use already.
    pub fn new(
        graph: &Graph,
        sight: Sight,
        facts: &[Gate],
        beside: usize,
        watch: &Watch<'_>,
    ) -> Result<Observer, Doubt> {
        let mut is_in = vec![false; graph.count()];
        // The nodes that others can move the system to, unseen.
        let mut closed = |mut nodes: Vec<u32>| {
            nodes.retain(|&node| !std::mem::replace(&mut is_in[node as usize], true));
            let mut next = 0;
            while let Some(&node) = nodes.get(next) {
                let unseen = graph.edges(node as usize).filter(|&(step, _)| sight[step].is_none());
                let new = unseen.filter(|&(_, to)| !std::mem::replace(&mut is_in[to], true));
                nodes.extend(new.map(|(_, to)| to as u32));
                next += 1;
            }
            nodes.iter().for_each(|&node| is_in[node as usize] = false);
            nodes.sort_unstable();
            nodes.into_boxed_slice()
        };
        let mut sets = IndexSet::<_, FxBuildHasher>::from_iter([closed(vec![0])]);
        let (mut views, mut bytes) = (Vec::new(), beside);
        while let Some(set) = sets.get_index(views.len()) {
            let is_known =
                |fact: &Gate| set.iter().all(|&node| fact.is_open(graph.state(node as usize)));
            let mut view = View { knows: facts.iter().map(is_known).collect(), next: Vec::new() };
            let mut after: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
            for (step, to) in set.iter().flat_map(|&node| graph.edges(node as usize)) {
                if let Some(event) = sight[step] {
                    after.entry(event).or_default().push(to as u32);
                }
            }
            for (event, nodes) in after {
                let (number, is_new) = sets.insert_full(closed(nodes));
                bytes += 48 + if is_new { 200 + 4 * sets[number].len() } else { 0 };
                watch.check(sets.len(), bytes)?;
                view.next.push((event, number));
            }
            views.push(view);
        }
        Ok(Observer { sight, views: merged(&views, watch)? })
    }

    pub fn knows(&self, view: usize) -> &[bool] {
        &self.views[view].knows
    }

    /// The view after a step that is possible in one of its states.
    pub fn after(&self, view: usize, step: usize) -> usize {
        let next = &self.views[view].next;
        self.sight[step].map_or(view, |event| next[next.partition_point(|it| it.0 < event)].1)
    }
}

/// Makes one of the views in which the agent knows the same now and after any further events.
fn merged(views: &[View], watch: &Watch<'_>) -> Result<Vec<View>, Doubt> {
    let mut classes = numbered(views.iter().map(|view| &view.knows));
    loop {
        watch.check(0, 0)?;
        let next = |view: &View| {
            view.next.iter().map(|&(event, to)| (event, classes[to])).collect::<Vec<_>>()
        };
        let finer = numbered(classes.iter().zip(views.iter().map(next)));
        if finer == classes {
            let mut merged = Vec::new();
            for (view, &class) in views.iter().zip(&classes) {
                merged.extend(
                    (class == merged.len()).then(|| View { next: next(view), ..view.clone() }),
                );
            }
            return Ok(merged);
        }
        classes = finer;
    }
}

/// The same number for equal keys, in the order in which they first occur.
fn numbered(keys: impl Iterator<Item: Hash + Eq>) -> Vec<usize> {
    let mut seen = IndexSet::<_, FxBuildHasher>::default();
    keys.map(|key| seen.insert_full(key).0).collect()
}
