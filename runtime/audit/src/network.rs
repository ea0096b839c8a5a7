//! Explains each receive by an earlier send, and puts in what the attacker must do for it.

use rustc_hash::{FxHashMap, FxHashSet};
use strandc_core::Event;
use strandc_core::engine::{AgentId, Knowledge, Model, Node, Sym, TermId};
use strandc_core::{Deed, Moment};

pub(crate) struct Network<'a> {
    model: &'a Model,
    /// What the attacker is assumed not to originate.
    barred: &'a [TermId],
    sent: FxHashSet<TermId>,
    /// The messages that a thread was the first to send.
    news: Vec<TermId>,
    /// The attacker's deliveries.
    delivered: Vec<TermId>,
    /// The parts that the story has given the attacker.
    told: FxHashSet<TermId>,
    /// The moment at which the attacker opens each message.
    opened: FxHashMap<TermId, usize>,
    pub events: Vec<(AgentId, Event<TermId>)>,
    pub moments: Vec<Moment>,
}

impl<'a> Network<'a> {
    pub fn new(model: &'a Model, barred: &'a [TermId]) -> Network<'a> {
        Network {
            model,
            barred,
            sent: FxHashSet::default(),
            news: Vec::new(),
            delivered: Vec::new(),
            told: FxHashSet::default(),
            opened: FxHashMap::default(),
            events: Vec::new(),
            moments: Vec::new(),
        }
    }

    /// Adds an event of the script, after those of the attacker that it needs.
    pub fn pass(&mut self, agent: AgentId, event: Event<TermId>) -> Result<(), String> {
        let (model, message) = (self.model, *event.message());
        let is_possible = match event {
            Event::Send(_) => model.attacker != Some(agent) || self.gather(message),
            Event::Recv(_) => self.sent.contains(&message) || self.forge(message),
        };
        if !is_possible {
            let message = model.terms.value(message);
            return Err(match model.attacker {
                Some(_) => format!("the attacker cannot make `{message}`"),
                None => format!("`{message}` has not been sent"),
            });
        }
        self.record(agent, event);
        Ok(())
    }

    /// Lets the attacker send the message, if it can.
    pub fn forge(&mut self, message: TermId) -> bool {
        let is_made = self.gather(message);
        if is_made {
            self.attack(Event::Send(message));
        }
        is_made
    }

    fn record(&mut self, agent: AgentId, event: Event<TermId>) {
        self.events.push((agent, event));
        let is_new = self.sent.insert(*event.message());
        match (self.model.attacker == Some(agent), event) {
            (true, Event::Recv(message)) => self.delivered.push(message),
            (false, Event::Send(message)) if is_new => self.news.push(message),
            _ => {}
        }
    }

    fn attack(&mut self, event: Event<TermId>) {
        if let Some(attacker) = self.model.attacker {
            self.record(attacker, event);
            self.tell(Deed::Event(event.map(|&message| self.model.terms.value(message))));
        }
    }

    fn tell(&mut self, deed: Deed) {
        let name = self.model.attacker.map(|it| self.model.agents[it].name.clone());
        self.moments.extend(name.map(|name| Moment::new(name, deed, None, None)));
    }

    /// Delivers to the attacker what it needs for the message. The answer rests on those
    /// deliveries alone, and not on how they were chosen.
    fn gather(&mut self, message: TermId) -> bool {
        let (model, barred) = (self.model, self.barred);
        let all = Knowledge::without(model, barred, self.news.iter().copied());
        if model.attacker.is_none() || !all.derives(message) {
            return false;
        }
        self.obtain(&all, message, usize::MAX);
        Knowledge::without(model, barred, self.delivered.iter().copied()).derives(message)
    }

    /// Tells how the attacker comes by a term that the parts found before `limit` give.
    fn obtain(&mut self, all: &Knowledge<'_>, term: TermId, limit: usize) {
        if all.builds(term, &|part| self.told.contains(&part)) {
            return;
        }
        let is_found = |part| all.found(part).is_some_and(|(index, _)| index < limit);
        match self.model.terms.node(term) {
            Node::App(function, args)
                if !is_found(term)
                    // Some parts of a tuple may be at hand, so it is put together anew.
                    || function == Sym::PAIR && all.builds(term, &|it| it != term && is_found(it)) =>
            {
                args.iter().for_each(|&arg| self.obtain(all, arg, limit));
            }
            _ => self.extract(all, term),
        }
    }

    /// Tells how the attacker takes a part out of what has been sent.
    fn extract(&mut self, all: &Knowledge<'_>, part: TermId) {
        if self.told.contains(&part) {
            return;
        }
        // The nearest cipher around the part, or else the whole message.
        let (mut message, mut key, mut limit) = (part, None, 0);
        while key.is_none()
            && let Some((index, Some(opening))) = all.found(message)
        {
            (message, key, limit) = (opening.message, opening.key, index);
        }
        if message == part {
            let at_start = Knowledge::without(self.model, self.barred, std::iter::empty());
            self.told.insert(part);
            if at_start.found(part).is_none() && !self.delivered.contains(&part) {
                self.attack(Event::Recv(part));
            }
            return;
        }
        self.extract(all, message);
        key.into_iter().for_each(|key| self.obtain(all, key, limit));
        self.told.insert(part);
        let value = |term| self.model.terms.value(term);
        match self.opened.get(&message).map(|&at| &mut self.moments[at].deed) {
            Some(Deed::Opens { learns, .. }) => learns.push(value(part)),
            _ => {
                let (key, learns) = (key.map(value), vec![value(part)]);
                self.opened.insert(message, self.moments.len());
                self.tell(Deed::Opens { message: value(message), key, learns });
            }
        }
    }
}
