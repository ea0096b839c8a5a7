//! The states of a protocol with an attacker, and the steps between them.
//!
//! The attacker hears every message at once. A delivery that no thread waits for is made just
//! before the guard that needs it, and no run is lost by that: she can make it at any later time.
//! Everything is numbered and remembered, since the same sessions meet in many states.

use super::assumptions::{self, Assumption};
use super::claims::Late;
use super::facts::Fact;
use super::knowledge::{Knowledge, POOL, POOLED, members};
use super::program::{ATTACKER, CROWD, Protocol, Statement, That, Thread};
use super::session::{Act, Session};
use crate::ast::Guard;
use crate::property::Formula;
use crate::term::{Bindings, Event, Name, Term};
use crate::world::{Deed, Numbered};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// No thread has this many copies, so a serial tells the thread.
const COPIES: u32 = 10;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    /// The sessions that have taken a step, sorted.
    pub sessions: Vec<usize>,
    /// The facts that belong to no session, sorted.
    pub loose: Vec<usize>,
    pub late: Vec<Late>,
    /// Each message that the attacker has made, with the traffic that she made it from, sorted. It is
    /// kept only if an assumption may turn out to forbid what she used.
    forged: Vec<(usize, usize)>,
}

/// What is often asked about a session.
pub struct Summary {
    pub facts: Vec<usize>,
    sent: Vec<usize>,
    /// A bit for each value of each pool that it has used.
    pooled: u32,
    /// The assumptions that bind it.
    assumptions: Vec<Assumption>,
}

type Moves = Rc<[(usize, Option<Guard>)]>;

pub struct Network<'p> {
    protocol: &'p Protocol,
    /// The bound on counted sessions, and on the rounds of a loop.
    runs: usize,
    threads: Vec<(Term, &'p Thread, bool)>,
    /// Whether anything reads the order of labels, and what the attacker has sent.
    reads_order: bool,
    reads_forgeries: bool,
    assumes: bool,
    /// Whether a loop was stopped.
    pub is_cut: bool,
    pub sessions: Numbered<Session<'p>>,
    pub summaries: Vec<Summary>,
    pub facts: Numbered<Fact>,
    messages: Numbered<Term>,
    /// Sets of sent messages, and what the attacker makes of each.
    traffic: Numbered<Vec<usize>>,
    pub knowledge: Vec<Knowledge>,
    /// What she makes of a set if she may not originate some atoms.
    restricted: BTreeMap<(usize, Vec<Term>), Knowledge>,
    /// By serial for a session that has not started, and else by number.
    ready: FxHashMap<Result<usize, u32>, Rc<[usize]>>,
    moves: FxHashMap<(usize, Option<usize>), Moves>,
}

impl<'p> Network<'p> {
    pub fn new(protocol: &'p Protocol, runs: usize) -> Self {
        let mut threads = Vec::new();
        for agent in &protocol.agents {
            for member in members(&agent.name) {
                let is_counted = |thread: &Thread| thread.replicated || &*agent.name == CROWD;
                threads.extend(agent.threads.iter().map(|it| (member.clone(), it, is_counted(it))));
            }
        }
        let mut parts = protocol.properties.iter().flat_map(|property| property.formula.parts());
        Network {
            protocol,
            runs,
            threads,
            reads_order: protocol.claims().any(|claim| matches!(claim.that, That::Synch)),
            reads_forgeries: parts
                .any(|it| matches!(it, Formula::Did(who, _) if &**who == ATTACKER)),
            assumes: protocol.statements().any(|it| matches!(it, Statement::Assume(..))),
            is_cut: false,
            sessions: Numbered::default(),
            summaries: Vec::new(),
            facts: Numbered::default(),
            messages: Numbered::default(),
            traffic: Numbered::default(),
            knowledge: Vec::new(),
            restricted: BTreeMap::new(),
            ready: FxHashMap::default(),
            moves: FxHashMap::default(),
        }
    }

    /// The number of the set of messages that honest agents have sent.
    pub fn traffic(&mut self, state: &State) -> usize {
        let mut sent: Vec<_> =
            state.sessions.iter().flat_map(|&it| &self.summaries[it].sent).copied().collect();
        sent.sort();
        sent.dedup();
        let number = self.traffic.number(sent);
        if number == self.knowledge.len() {
            self.knowledge.push(self.learn(number, &[]));
        }
        number
    }

    fn learn(&self, traffic: usize, barred: &[Term]) -> Knowledge {
        let sent = self.traffic.items[traffic].iter().map(|&it| self.messages.items[it].clone());
        Knowledge::new(self.protocol, sent, barred)
    }

    /// Whether the attacker can make `term` from this traffic, and originate nothing that is barred.
    pub fn derives(&mut self, traffic: usize, barred: &[Term], term: &Term) -> bool {
        if barred.is_empty() {
            return self.knowledge[traffic].derives(term);
        }
        let key = (traffic, barred.to_vec());
        if !self.restricted.contains_key(&key) {
            self.restricted.insert(key.clone(), self.learn(traffic, barred));
        }
        self.restricted[&key].derives(term)
    }

    /// The atoms that the attacker may not originate, or nothing if the run breaks an assumption.
    pub fn barred(&mut self, state: &State) -> Option<Vec<Term>> {
        let mut barred = Vec::new();
        let sessions = || state.sessions.iter().map(|&it| &self.sessions.items[it]);
        for &number in &state.sessions {
            for assumption in &self.summaries[number].assumptions {
                if !assumption.is_kept(&self.sessions.items[number], sessions()) {
                    return None;
                }
                barred.push(assumption.value.clone());
            }
        }
        let is_possible = barred.is_empty()
            || state.forged.iter().all(|&(message, traffic)| {
                self.derives(traffic, &barred, &self.messages.items[message].clone())
            });
        is_possible.then_some(barred)
    }

    /// Notes that `message` is delivered, in case the attacker has had to make it.
    fn deliver(&mut self, state: &mut State, message: &Term, traffic: usize) {
        let message = self.messages.number(message.clone());
        let is_known = state.forged.iter().any(|it| it.0 == message);
        if !is_known && !self.traffic.items[traffic].contains(&message) {
            state.forged.push((message, traffic));
            state.forged.sort();
        }
    }

    pub fn history<'s>(&'s self, state: &'s State) -> impl Iterator<Item = usize> {
        state.sessions.iter().flat_map(|&it| &self.summaries[it].facts).chain(&state.loose).copied()
    }

    /// The fact of an event, and the attacker's send if nobody else has sent what is delivered.
    pub fn bring_about(&mut self, agent: &Term, event: Event, traffic: usize) -> Vec<usize> {
        let forgery = self.forgery(&event, traffic);
        forgery
            .into_iter()
            .chain([self.facts.number((agent.clone(), Deed::Event(event)))])
            .collect()
    }

    fn forgery(&mut self, event: &Event, traffic: usize) -> Option<usize> {
        let Event::Received(message) = event else { return None };
        let is_sent =
            self.traffic.items[traffic].iter().any(|&it| self.messages.items[it] == *message);
        let send = || (Term::name(ATTACKER), Deed::Event(Event::Sent(message.clone())));
        (self.reads_forgeries && !is_sent).then(|| self.facts.number(send()))
    }

    /// For each session that can move or start, the states after its step, and its number in them.
    pub fn steps(&mut self, state: &State) -> Vec<Vec<(State, usize)>> {
        let traffic = self.traffic(state);
        let thread_of = |&session: &usize| (self.sessions.items[session].serial / COPIES) as usize;
        let started: Vec<_> = state.sessions.iter().map(thread_of).collect();
        let counted = started.iter().filter(|&&thread| self.threads[thread].2).count();
        let mut movers: Vec<_> = state.sessions.iter().copied().map(Ok).collect();
        for (index, (_, thread, is_counted)) in self.threads.iter().enumerate() {
            let copies = started.iter().filter(|&&thread| thread == index).count() as u32;
            if (copies == 0 || thread.replicated) && (!is_counted || counted < self.runs) {
                movers.push(Err(index as u32 * COPIES + copies));
            }
        }
        let (mut all, assumes) = (Vec::new(), self.assumes);
        for mover in movers {
            let mut steps = Vec::new();
            for &ready in &*self.ready(mover) {
                for (next, guard) in &*self.moves(ready, traffic) {
                    let Some(after) = self.after(state, mover.ok(), *next, traffic) else {
                        continue;
                    };
                    let Some(guard) = guard else {
                        steps.push((after, *next));
                        continue;
                    };
                    for deliveries in self.ways_past(guard, state, *next, traffic) {
                        let mut after = after.clone();
                        for &fact in deliveries.iter().filter(|_| assumes) {
                            if let (_, Deed::Event(event)) = self.facts.items[fact].clone() {
                                self.deliver(&mut after, event.message(), traffic);
                            }
                        }
                        after.loose.extend(deliveries);
                        after.loose.sort();
                        steps.push((after, *next));
                    }
                }
            }
            all.push(steps);
        }
        all
    }

    /// Nothing if the step takes a value of a pool out of turn, since that only renames another step.
    fn after(
        &mut self,
        state: &State,
        old: Option<usize>,
        new: usize,
        traffic: usize,
    ) -> Option<State> {
        let used = state
            .sessions
            .iter()
            .chain([&new])
            .fold(0_u32, |all, &it| all | self.summaries[it].pooled);
        let is_in_turn =
            |pool: u32| ((used >> (pool * POOL)) % (1 << POOL) + 1_u32).is_power_of_two();
        if !(0..POOLED.len() as u32).all(is_in_turn) {
            return None;
        }
        let mut after = state.clone();
        after.sessions.retain(|&session| Some(session) != old);
        let mover = &self.sessions.items[new];
        match mover.past.last() {
            Some(Act::Event(Event::Sent(message), Some((label, _)))) if self.reads_order => {
                let is_receipt = |act: &Act| matches!(act, Act::Event(Event::Received(it), Some((name, _))) if name == label && it == message);
                let others = after.sessions.iter().map(|&it| &self.sessions.items[it]);
                let early = others.filter(|other| other.past.iter().any(is_receipt));
                after
                    .late
                    .extend(early.map(|other| (mover.serial, other.serial, Name::clone(label))));
                after.late.sort();
            }
            Some(Act::Event(event, _)) if self.reads_forgeries => {
                after.loose.extend(
                    self.forgery(&event.clone(), traffic).filter(|it| !state.loose.contains(it)),
                );
                after.loose.sort();
            }
            _ => {}
        }
        if self.assumes
            && let Some(Act::Event(Event::Received(message), _)) =
                self.sessions.items[new].past.last()
        {
            self.deliver(&mut after, &message.clone(), traffic);
        }
        after.sessions.push(new);
        after.sessions.sort();
        Some(after)
    }

    /// The least sets of deliveries that make a guard true. A guard has two atoms at most.
    fn ways_past(
        &mut self,
        guard: &Guard,
        state: &State,
        session: usize,
        traffic: usize,
    ) -> Vec<Vec<usize>> {
        let agent = self.sessions.items[session].agent().clone();
        let own = self.history(state).filter_map(|fact| match &self.facts.items[fact] {
            (who, Deed::Event(event)) if *who == agent => Some(event.clone()),
            _ => None,
        });
        let history: Vec<_> = own.collect();
        let mut ways = vec![Vec::new()];
        let allows = |way: &Vec<Event>| guard.holds(&[&history[..], way].concat());
        for atom in guard.atoms() {
            if matches!(atom, Event::Received(_)) && !history.iter().any(|it| atom.matches(it)) {
                for message in self.knowledge[traffic].forge(atom.message(), &Bindings::new()) {
                    let open = ways
                        .iter()
                        .filter(|way| !way.iter().any(|it| atom.matches(it)) && !allows(way));
                    let delivery = [Event::Received(message)];
                    let longer: Vec<_> = open.map(|way| [&way[..], &delivery].concat()).collect();
                    ways.extend(longer);
                }
            }
        }
        ways.retain(allows);
        let facts = |way: Vec<Event>| {
            way.into_iter().flat_map(|it| self.bring_about(&agent, it, traffic)).collect()
        };
        ways.into_iter().map(facts).collect()
    }

    fn ready(&mut self, mover: Result<usize, u32>) -> Rc<[usize]> {
        if let Some(ready) = self.ready.get(&mover) {
            return ready.clone();
        }
        let sessions = match mover {
            Ok(number) => vec![self.sessions.items[number].clone()],
            Err(serial) => {
                let (agent, thread, _) = &self.threads[(serial / COPIES) as usize];
                Session::starts(self.protocol, agent, thread, serial)
            }
        };
        let mut ready: Vec<_> =
            sessions.into_iter().flat_map(|it| it.ready(self.protocol, self.runs)).collect();
        self.is_cut |= ready.extract_if(.., |session| session.rounds > self.runs).count() > 0;
        let ready: Rc<[usize]> = ready.into_iter().map(|session| self.number(session)).collect();
        self.ready.insert(mover, ready.clone());
        ready
    }

    fn moves(&mut self, ready: usize, traffic: usize) -> Moves {
        let session = &self.sessions.items[ready];
        let key = (ready, session.is_receiving().then_some(traffic));
        if let Some(moves) = self.moves.get(&key) {
            return moves.clone();
        }
        let steps = session.step(self.protocol, &self.knowledge[traffic]);
        let moves: Moves =
            steps.into_iter().map(|(next, guard)| (self.number(next), guard)).collect();
        self.moves.insert(key, moves.clone());
        moves
    }

    fn number(&mut self, session: Session<'p>) -> usize {
        let number = self.sessions.number(session);
        if number == self.summaries.len() {
            let session = &self.sessions.items[number];
            let assumptions = if self.assumes { assumptions::binding(session) } else { Vec::new() };
            let mut summary =
                Summary { facts: Vec::new(), sent: Vec::new(), pooled: 0, assumptions };
            let mut terms: Vec<_> = session.bindings.values().collect();
            for act in &session.past {
                let deed = match act {
                    Act::Event(event, _) => Deed::Event(event.clone()),
                    Act::Mark(name) => Deed::Mark(name.clone()),
                    _ => continue,
                };
                summary.facts.push(self.facts.number((session.agent().clone(), deed)));
                match act {
                    Act::Event(Event::Sent(it), _) => {
                        summary.sent.push(self.messages.number(it.clone()))
                    }
                    Act::Event(Event::Received(message), _) => terms.push(message),
                    _ => {}
                }
            }
            for term in terms.into_iter().flat_map(Term::subterms) {
                if let Term::Fresh(name, index) = term
                    && let Some(pool) = POOLED.iter().position(|it| **it == **name)
                {
                    summary.pooled |= 1 << (pool as u32 * POOL + index - 1);
                }
            }
            self.summaries.push(summary);
        }
        number
    }
}
