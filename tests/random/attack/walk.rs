//! Makes random runs of one space with the naive attacker, and has another follow each.

use super::dice::Dice;
use super::history::History;
use super::knowledge::{Knowledge, members};
use super::program::{Protocol, Statement, flatten};
use super::session::{Act, SERIALS, Session};
use super::space::Space;
use crate::print::join;
use crate::term::{Bindings, Event, Term};
use std::collections::{BTreeMap, BTreeSet};

const STEPS: usize = 14;
/// The most copies of a replicated thread.
const COPIES: usize = 2;

/// What each strand of each agent has been seen to do, up to a send. In the paper, a strand has no
/// variables, so each of these that no other goes on from is a strand of its own.
pub type Instances = BTreeMap<(Term, usize), BTreeSet<Vec<Event>>>;

pub struct Walk<'p> {
    space: &'p Space,
    source: &'p Protocol,
    /// Each with its thread.
    sessions: Vec<(Session<'p>, usize)>,
    run: Vec<(Term, Event)>,
    /// If there are any, a strand that runs once has a copy for each of them.
    instances: Option<&'p Instances>,
}

impl<'p> Walk<'p> {
    pub fn new(space: &'p Space, source: &'p Protocol, instances: Option<&'p Instances>) -> Self {
        Walk { space, source, sessions: Vec::new(), run: Vec::new(), instances }
    }

    /// Gives the run, if the other space cannot follow it.
    pub fn beside(&mut self, other: &'p Space, dice: &mut Dice) -> Option<String> {
        let mut histories = BTreeMap::new();
        for _ in 0..STEPS {
            let before = self.run.len();
            self.step(dice);
            let Some((agent, event)) = self.run.get(before) else { continue };
            let earlier = self.run[..before].iter().flat_map(|it| it.1.message().subterms());
            let earlier: BTreeSet<&Term> = earlier.collect();
            let history = histories
                .entry(agent.clone())
                .or_insert_with(|| History::new(other, agent.clone()));
            if !history.extend(event.clone(), &|it| !earlier.contains(it))? {
                return Some(join(
                    self.run.iter().map(|(agent, event)| format!("{agent}:{event}")),
                    " ",
                ));
            }
        }
        None
    }

    pub fn record(&self, instances: &mut Instances) {
        for (session, thread) in &self.sessions {
            instances.entry((session.agent().clone(), *thread)).or_default().insert(trace(session));
        }
    }

    fn step(&mut self, dice: &mut Dice) {
        let sent = self.run.iter().filter(|it| matches!(it.1, Event::Sent(_)));
        let knowledge = Knowledge::new(self.source, sent.map(|it| it.1.message().clone()), &[]);
        if dice.chance(0.2)
            && let Some(delivery) = self.unsolicited(&knowledge, dice)
        {
            return self.run.push(delivery);
        }
        let mut movers = self.movers();
        while !movers.is_empty() {
            let (session, thread) = movers.swap_remove(dice.below(movers.len()));
            let agent = session.agent().clone();
            let own = self.run.iter().filter(|it| it.0 == agent);
            let history: Vec<Event> = own.map(|it| it.1.clone()).collect();
            let mut ready = self.space.before_events(session);
            while !ready.is_empty() {
                let mut steps = ready
                    .swap_remove(dice.below(ready.len()))
                    .step(&self.space.protocol, &knowledge);
                steps.retain(|(next, guard)| {
                    guard.as_ref().is_none_or(|it| it.holds(&history))
                        && self.has_room(next, thread)
                });
                if !steps.is_empty() {
                    let (next, _) = steps.swap_remove(dice.below(steps.len()));
                    let Some(Act::Event(event, _)) = next.past.last() else { panic!("no event") };
                    self.run.push((agent, event.clone()));
                    self.sessions.retain(|it| it.0.serial != next.serial);
                    return self.sessions.push((next, thread));
                }
            }
        }
    }

    /// Each session that has started, and a start for each that can.
    fn movers(&self) -> Vec<(Session<'p>, usize)> {
        let (mut all, mut serial) = (self.sessions.clone(), 0);
        for agent in self.source.agents.iter().flat_map(|it| members(&it.name)) {
            let threads = self.space.threads_of(&agent);
            let own = || self.sessions.iter().filter(|it| *it.0.agent() == agent).map(|it| it.1);
            for (index, thread) in threads.iter().enumerate() {
                let copies = own().filter(|&it| it == index).count();
                let most = if thread.replicated || self.instances.is_some() { COPIES } else { 1 };
                serial += COPIES;
                if copies < most
                    && !own().any(|it| self.space.conflict(thread.role, threads[it].role))
                {
                    // A large space has more threads than there are serials, and the last do not start.
                    let serial = Some((serial + copies) as u32).filter(|it| *it < SERIALS / 2);
                    let starts =
                        serial.map(|it| Session::starts(&self.space.protocol, &agent, thread, it));
                    let starts = starts.unwrap_or_default();
                    all.extend(
                        starts
                            .get(self.run.len() % starts.len().max(1))
                            .map(|it| (it.clone(), index)),
                    );
                }
            }
        }
        all
    }

    /// Whether a copy of a strand that runs once, and the other copy, are of different instances.
    fn has_room(&self, session: &Session<'p>, thread: usize) -> bool {
        let is_twin = |it: &&(Session, usize)| {
            it.1 == thread && it.0.agent() == session.agent() && it.0.serial != session.serial
        };
        let traces = self.sessions.iter().find(is_twin).map(|it| [trace(&it.0), trace(session)]);
        let (Some(instances), Some([one, other])) = (self.instances, traces) else { return true };
        let all = instances.get(&(session.agent().clone(), thread)).into_iter().flatten();
        let differ = |a: &Vec<Event>, b: &Vec<Event>| !a.starts_with(b) && !b.starts_with(a);
        self.space.threads_of(session.agent())[thread].replicated
            || one.is_empty()
            || other.is_empty()
            || all.clone().any(|a| {
                a.starts_with(&one) && all.clone().any(|b| b.starts_with(&other) && differ(a, b))
            })
    }

    /// A message that a guard of the source asks about, for an agent that has started or not.
    fn unsolicited(&self, knowledge: &Knowledge, dice: &mut Dice) -> Option<(Term, Event)> {
        let agent = dice.pick(&self.source.agents);
        let thread = dice.any(&agent.threads)?;
        let (agent, role) = (dice.pick(&members(&agent.name)), &self.source.roles[thread.role]);
        let guards = flatten(&role.body).into_iter().filter_map(|statement| match statement {
            Statement::Send(_, _, guard) => guard.as_ref(),
            _ => None,
        });
        let atoms = guards.flat_map(|it| it.atoms()).filter(|it| matches!(it, Event::Received(_)));
        let atom = dice.any(&atoms.collect::<Vec<_>>())?;
        let mut bindings = dice.pick(&Session::starts(self.source, &agent, &thread, 0)).bindings;
        let plays =
            |it: &&(Session, usize)| *it.0.agent() == agent && it.0.role.0.name == role.name;
        for (session, _) in self.sessions.iter().filter(plays) {
            let named = session
                .bindings
                .iter()
                .map(|(name, value)| (name.trim_start_matches("v_").into(), value.clone()));
            bindings.extend(named.collect::<Bindings>());
        }
        let pattern = atom.message().map_leaves(&mut |leaf| match leaf {
            Term::Name(name)
                if name.ends_with(|it: char| it.is_ascii_digit())
                    && !bindings.contains_key(name) =>
            {
                Term::Wildcard
            }
            _ => leaf.substitute(&bindings),
        });
        let is_forgeable = !pattern.subterms().iter().any(|it| matches!(it, Term::Apply(name, args) if &**name == "inv" && args[0] == Term::Wildcard));
        let messages = is_forgeable.then(|| knowledge.forge(&pattern, &Bindings::new()))?;
        Some((agent, Event::Received(dice.any(&Vec::from_iter(messages))?)))
    }
}

/// Its events up to its last send. Fresh values of one name are not told apart, since their numbers
/// differ from space to space. Those of the attacker are.
fn trace(session: &Session) -> Vec<Event> {
    let plain = |term: &Term| {
        term.map_leaves(&mut |leaf| match leaf {
            Term::Fresh(name, _) if name.starts_with(char::is_lowercase) => {
                Term::Fresh(name.clone(), 0)
            }
            _ => leaf.clone(),
        })
    };
    let events = session.past.iter().filter_map(|act| match act {
        Act::Event(Event::Sent(message), _) => Some(Event::Sent(plain(message))),
        Act::Event(Event::Received(message), _) => Some(Event::Received(plain(message))),
        _ => None,
    });
    let mut events: Vec<Event> = events.collect();
    while events.pop_if(|it| matches!(it, Event::Received(_))).is_some() {}
    events
}
