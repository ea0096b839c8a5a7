//! Cuts the steps of a search down to a short witness, and checks it against the whole program.

use super::cone::Cone;
use super::natural::{Natural, Rivals};
use super::paths::way_to;
use super::world::{Act, Token};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use strandc_runtime::engine::{
    AgentId, Budget, EdgeId, Env, Exhausted, Model, Node, Sym, TermId, ThreadId, Trace,
};
use strandc_runtime::{Event, Step};

/// A longer witness is not tried without each of its steps.
const SHORT: usize = 60;

pub(super) struct Witness {
    pub entries: Vec<Entry>,
    pub rivals: Option<Rivals>,
}

/// An event of a witness.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub agent: AgentId,
    pub event: Event<TermId>,
    /// None for a delivery that no thread waits for.
    pub edge: Option<(ThreadId, EdgeId)>,
    /// For a step of one of the strands on trial, its variables just before.
    pub env: Option<Env>,
    /// For any other thread's step, the token that it moves and what becomes of it.
    tokens: [Option<Token>; 2],
}

/// Where two strands of one thread part: first the one that came first.
pub(super) struct Parting {
    pub thread: ThreadId,
    pub edges: [EdgeId; 2],
    /// What each takes there, if that is all in which they differ.
    pub values: Option<[TermId; 2]>,
    /// Whether both have the witness's last send.
    pub is_shared: bool,
}

impl Parting {
    pub(super) fn of(model: &Model, natural: &Natural, rivals: &Rivals, last: &Entry) -> Parting {
        let [first, second] = rivals.fork.map(|node| &natural.twigs[node - 1]);
        let edges = [first.edge, second.edge];
        let [earlier, later] = edges.map(|edge| &model.threads[natural.id].edges[edge].op);
        let values = first.value.zip(second.value).filter(|_| earlier == later).map(Into::into);
        let mut own =
            way_to(&natural.twigs, rivals.fork[0]).into_iter().chain(rivals.fork[0]..first.end);
        let is_shared =
            own.any(|node| Some((natural.id, natural.twigs[node - 1].edge)) == last.edge);
        Parting { thread: natural.id, edges, values, is_shared: is_shared || !rivals.parted }
    }
}

impl Entry {
    pub(super) fn new(agent: AgentId, event: Event<TermId>) -> Entry {
        Entry { agent, event, edge: None, env: None, tokens: [None, None] }
    }

    pub(super) fn of(Act { agent, event, edge, from, to, .. }: Act) -> Option<Entry> {
        Some(Entry { agent, event: event?, edge, env: None, tokens: [from, to] })
    }

    pub(super) fn of_strand(
        agent: AgentId,
        event: Event<TermId>,
        edge: (ThreadId, EdgeId),
        env: Env,
    ) -> Entry {
        Entry { agent, event, edge: Some(edge), env: Some(env), tokens: [None, None] }
    }
}

impl Witness {
    /// The witness without needless steps, if the program can do all of it but its last step.
    pub(super) fn finish(self, model: &Model, cone: &Cone, budget: &Budget) -> Option<Witness> {
        let demanded = Witness { entries: demanded(model, cone, self.entries), ..self };
        let mut witness = demanded.shortened(model, budget, |_| true)?;
        if witness.rivals.is_none() {
            follow_one_path(model, &mut witness.entries);
        }
        Some(witness)
    }

    /// The same, without each step that it can do without and that is not of a strand on trial.
    /// `is_allowed` says whether the form below has a run.
    pub(super) fn shortened(
        self,
        model: &Model,
        budget: &Budget,
        is_allowed: impl Fn(&[Entry]) -> bool,
    ) -> Option<Witness> {
        let checked = |mut entries: Vec<Entry>| {
            let symbols = entries.iter().map(|it| model.terms.size(*it.event.message()));
            budget.spend(symbols.sum::<usize>() / 8).ok()?;
            renumber(model, &mut entries);
            let impossible = first_impossible(model, &entries, budget).ok()??;
            (impossible + 1 == entries.len() && is_allowed(&entries)).then_some(entries)
        };
        let mut entries = checked(self.entries)?;
        for index in (0..if entries.len() <= SHORT { entries.len() } else { 0 }).rev() {
            if entries[index].env.is_none() {
                let shorter = [&entries[..index], &entries[index + 1..]].concat();
                entries = checked(shorter).unwrap_or(entries);
            }
        }
        Some(Witness { entries, rivals: self.rivals })
    }

    pub(super) fn steps(&self, model: &Model) -> Vec<Step> {
        self.entries.iter().map(|entry| model.step(entry.agent, entry.event)).collect()
    }
}

/// The strands' steps, the events that guards ask about, and what leads up to them. A step of any
/// number of copies is done once for each copy that is used later.
fn demanded(model: &Model, cone: &Cone, entries: Vec<Entry>) -> Vec<Entry> {
    let mut first_sends = FxHashMap::default();
    for (index, entry) in entries.iter().enumerate() {
        first_sends.entry(*entry.event.message()).or_insert(index);
    }
    let mut needed_steps = FxHashSet::default();
    let mut needed_tokens: FxHashMap<Token, usize> = FxHashMap::default();
    let mut kept = Vec::new();
    for (index, entry) in entries.into_iter().enumerate().rev() {
        let is_needed = entry.env.is_some()
            || needed_steps.contains(&index)
            || cone.watches(model, entry.agent, entry.event).is_some();
        let [from, to] = &entry.tokens;
        let used = to.as_ref().and_then(|to| {
            let count = needed_tokens.get_mut(to)?;
            let used = if to.many { *count } else { (*count).min(1) };
            *count -= used;
            Some(used)
        });
        let times = used.unwrap_or(0).max(is_needed.into());
        if let Some(from) = from {
            *needed_tokens.entry(from.clone()).or_default() += times;
        }
        if times > 0 && !entry.event.is_send() {
            needed_steps.insert(first_sends[entry.event.message()]);
        }
        kept.extend(std::iter::repeat_n(entry, times));
    }
    kept.reverse();
    kept
}

/// Branches that start alike share a step of the strands, which names the statement of only one.
/// This gives each step a statement from which its thread can go on as the witness does, so that
/// the guards of the right branch are judged.
fn follow_one_path(model: &Model, entries: &mut [Entry]) {
    let mut later: FxHashMap<ThreadId, usize> = FxHashMap::default();
    for entry in entries.iter_mut().rev().filter(|entry| entry.env.is_some()) {
        let Some((id, edge)) = &mut entry.edge else { continue };
        let edges = &model.threads[*id].edges;
        if let Some(&goal) = later.get(id) {
            let thread = &model.threads[*id];
            let (mut waiting, mut seen) = (vec![goal], FxHashSet::default());
            let mut alike = Vec::new();
            while let Some(node) = waiting.pop() {
                for &at in thread.entering(node).iter().filter(|&&at| seen.insert(at)) {
                    match edges[at].op.event() {
                        None => waiting.push(edges[at].from),
                        Some(_) => alike.extend((edges[at].op == edges[*edge].op).then_some(at)),
                    }
                }
            }
            if !alike.contains(edge) {
                *edge = alike.first().copied().unwrap_or(*edge);
            }
        }
        later.insert(*id, edges[*edge].from);
    }
}

/// Numbers fresh values in the order in which they are first sent.
pub(super) fn renumber(model: &Model, entries: &mut [Entry]) {
    let mut serials: FxHashMap<Sym, IndexSet<u32, FxBuildHasher>> = FxHashMap::default();
    let mut renumbered = |term| {
        model.terms.rewrite(term, &mut |node| match *node {
            Node::Fresh { label, serial, ty } if label != ty => {
                let (position, _) = serials.entry(label).or_default().insert_full(serial);
                Some(Node::Fresh { label, serial: position as u32 + 1, ty })
            }
            _ => None,
        })
    };
    entries.iter_mut().for_each(|it| it.event = it.event.map(|&message| renumbered(message)));
    let envs = entries.iter_mut().flat_map(|it| &mut it.env);
    envs.flat_map(Env::values_mut).for_each(|it| *it = renumbered(*it));
}

/// The position of the first step that the program cannot take.
pub(super) fn first_impossible(
    model: &Model,
    entries: &[Entry],
    budget: &Budget,
) -> Result<Option<usize>, Exhausted> {
    let mut trace = Trace::default();
    for (index, entry) in entries.iter().enumerate() {
        if trace.extend(model, entry.agent, entry.event, budget)?.is_none() {
            return Ok(Some(index));
        }
    }
    Ok(None)
}
