//! The part of a program that can affect a group of threads: what they may receive or test, and
//! all that leads up to it. Leaving out the rest loses none of the group's behaviour.

use super::flow::Flow;
use super::index::Index;
use super::suspects::Group;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use std::cell::RefCell;
use strandc_runtime::Event;
use strandc_runtime::engine::{AgentId, Budget, EdgeId, Exhausted, Model, Op, TermId, ThreadId};

/// An event of an agent.
type Deed = (AgentId, Event<TermId>);

pub(super) struct Cone {
    /// Each thread's edges. The group's threads come first, in order.
    pub threads: IndexMap<ThreadId, FxHashSet<EdgeId>, FxBuildHasher>,
    /// The events that guards ask about, each with whether it matters when it happens.
    pub watched: IndexMap<Deed, bool, FxBuildHasher>,
    /// Those of them that have unknown parts, by agent.
    vague: FxHashMap<AgentId, Index<Deed>>,
    /// What [`Cone::watches`] has said so far.
    answers: RefCell<FxHashMap<Deed, Option<bool>>>,
    /// Why a search of the cone sees only some of its runs.
    pub gap: Option<Gap>,
}

/// Why a search saw only some runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Gap {
    Attacker,
    Agents,
    Values,
    Copies,
    Budget,
}

/// Which edges a cone has.
#[derive(Clone, Copy)]
pub(super) enum Extent<'a> {
    /// All that can affect the group.
    Whole,
    /// These edges of a thread of the group, and only the first way that flow found to enable each.
    /// Its runs are runs of the program, but few of them.
    Narrow(ThreadId, &'a [EdgeId]),
}

impl Cone {
    pub(super) fn new(
        model: &Model,
        flow: &Flow,
        group: &Group,
        extent: Extent<'_>,
        budget: &Budget,
    ) -> Result<Cone, Exhausted> {
        let terms = &model.terms;
        let threads = group.threads.iter().map(|&id| (id, FxHashSet::default())).collect();
        let mut cone = Cone {
            threads,
            watched: IndexMap::default(),
            vague: FxHashMap::default(),
            answers: RefCell::default(),
            gap: None,
        };
        let mut goals = Vec::new();
        for &id in &group.threads {
            // The program is consulted as written, so even its dead guards must see their events.
            for (at, edge) in model.threads[id].edges.iter().enumerate() {
                edge.atoms().iter().for_each(|it| cone.watch(model, group.agent, it.0, true));
                goals.extend(flow.of(id)[at].useful.then_some((id, at)));
            }
        }
        if let Extent::Narrow(id, edges) = extent {
            goals = edges.iter().map(|&at| (id, at)).collect();
        }
        let need_one_of = |goals: &mut Vec<_>, edges: &mut dyn Iterator<Item = (usize, usize)>| {
            let usable = edges.filter(|&(id, at)| flow.of(id)[at].usable);
            match extent {
                Extent::Whole => goals.extend(usable),
                Extent::Narrow(..) => {
                    goals.extend(usable.min_by_key(|&(id, at)| flow.of(id)[at].rank));
                }
            }
        };
        let (mut entered, mut asked) = (FxHashSet::default(), FxHashSet::default());
        while let Some((id, at)) = goals.pop() {
            budget.spend(1)?;
            if !cone.threads.entry(id).or_default().insert(at) {
                continue;
            }
            let (thread, edge) = (&model.threads[id], &model.threads[id].edges[at]);
            let entering = thread.entering(edge.from);
            // A narrow cone needs no way back to a thread's start.
            let is_free = edge.from == 0 && matches!(extent, Extent::Narrow(..));
            if !is_free && (entering.len() < 2 || entered.insert((id, edge.from))) {
                budget.spend(entering.len() / 8)?;
                need_one_of(&mut goals, &mut entering.iter().map(|&entry| (id, entry)));
            }

            let mut needs = Vec::new();
            if flow.of(id)[at].guard != Some(true) {
                for (atom, helps) in edge.atoms() {
                    budget.spend(1)?;
                    let is_tested = thread.agent == group.agent;
                    cone.watch(model, thread.agent, atom, is_tested || !helps);
                    needs.extend((is_tested || helps).then_some(atom));
                }
            }
            for event in edge.op.event().filter(|event| !event.is_send()).into_iter().chain(needs) {
                let (shape, agent) = (terms.shape(*event.message()), thread.agent);
                let agent = event.is_send().then_some(agent);
                if agent.is_none() && model.attacker.is_some() {
                    cone.gap = Some(Gap::Attacker);
                }
                if asked.insert((shape, agent)) {
                    let senders = flow.senders(model, shape, agent, budget)?;
                    need_one_of(&mut goals, &mut senders.into_iter());
                }
            }
            if model.agents[thread.agent].is_member {
                cone.gap.get_or_insert(Gap::Agents);
            } else if matches!(edge.op, Op::Any(binder) if !model.is_finite(terms.type_of(binder)))
            {
                cone.gap.get_or_insert(Gap::Values);
            }
        }
        Ok(cone)
    }

    fn watch(&mut self, model: &Model, agent: AgentId, atom: Event<TermId>, timed: bool) {
        let key = (agent, atom.map(|&pattern| model.terms.shape(pattern)));
        if model.terms.is_vague(*key.1.message()) && !self.watched.contains_key(&key) {
            self.vague.entry(agent).or_default().insert(&model.terms, *key.1.message(), key);
        }
        *self.watched.entry(key).or_default() |= timed;
    }

    /// Whether a guard asks about the event and, if so, whether it matters when it happens. An
    /// event that can only make guards true may as well happen at once.
    pub(super) fn watches(
        &self,
        model: &Model,
        agent: AgentId,
        event: Event<TermId>,
    ) -> Option<bool> {
        let exact = self.watched.get(&(agent, event)).copied();
        let Some(vague) = self.vague.get(&agent) else { return exact };
        *self.answers.borrow_mut().entry((agent, event)).or_insert_with(|| {
            let found = vague.all_overlapping(&model.terms, *event.message());
            let alike = found.iter().map(|it| it.1).filter(|it| it.1.is_send() == event.is_send());
            alike.map(|key| self.watched[&key]).chain(exact).max()
        })
    }
}
