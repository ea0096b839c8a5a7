//! The sent messages that are worth delivering to an agent although no thread waits for them.

use crate::Event;
use crate::engine::{AgentId, Env, Ledger, Matches, Model, Node, Sym, TermId, Walker};
use std::rc::Rc;

/// For the attacker, all that she has not been delivered. For another agent, those of them that one
/// of its guards asks about.
pub(super) struct News(Vec<Topic>);

struct Topic {
    shape: TermId,
    /// How many sent messages of that shape have been looked at.
    seen: usize,
    /// In the order in which they were sent.
    undelivered: Matches,
}

impl News {
    pub(super) fn new(model: &Model, agent: AgentId) -> News {
        let (terms, own) = (&model.terms, &model.agents[agent]);
        let edges = own.threads.iter().flat_map(|&id| &model.threads[id].edges);
        let asked = edges.flat_map(|edge| edge.atoms()).filter_map(|(atom, _)| match atom {
            Event::Recv(pattern) if own.listens => Some(terms.shape(pattern)),
            _ => None,
        });
        let all = (model.attacker == Some(agent)).then(|| terms.intern(Node::Unknown(Sym::MSG)));
        let topic = |shape| Topic { shape, seen: 0, undelivered: Matches::default() };
        News(asked.chain(all).map(topic).collect())
    }

    /// A list for each thing that is asked about.
    pub(super) fn lists(&mut self, sent: &Ledger<'_>, walker: &Walker<'_>) -> Vec<Matches> {
        let list = |topic: &mut Topic| {
            let matching = sent.matching(topic.shape, &Env::default());
            let new = matching[topic.seen..].iter().filter(|&&it| !walker.has_received(it));
            Rc::make_mut(&mut topic.undelivered).extend(new);
            topic.seen = matching.len();
            topic.undelivered.clone()
        };
        self.0.iter_mut().map(list).collect()
    }

    pub(super) fn deliver(&mut self, sent: &Ledger<'_>, message: TermId) {
        let time = |message: &TermId| sent.all().get_index_of(message);
        for Topic { undelivered, .. } in &mut self.0 {
            if let Ok(position) = undelivered.binary_search_by_key(&time(&message), time) {
                Rc::make_mut(undelivered).remove(position);
            }
        }
    }
}
