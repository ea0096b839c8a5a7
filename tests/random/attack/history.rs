//! Whether an agent's threads can account for a history, by trying every way.
//!
//! A delivery may belong to no thread, so each is given to one only when a send needs it.

use super::knowledge::Knowledge;
use super::program::{CROWD, Thread};
use super::session::Session;
use super::space::Space;
use crate::term::{Event, Term};
use std::collections::BTreeSet;

/// The sessions here have serials from this one on, and those of a run have lower ones.
const FIRST_SERIAL: u32 = 500;
/// A history is left undecided if one send takes more tries than this.
const TRIES: usize = 4_000;

/// One way to account for the sends so far.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Account<'p> {
    /// Each session that has sent, with its role and the first position that it can still take.
    sessions: Vec<(Session<'p>, usize, usize)>,
    /// The deliveries that sessions have taken.
    taken: BTreeSet<usize>,
}

pub struct History<'p> {
    space: &'p Space,
    agent: Term,
    pub events: Vec<Event>,
    accounts: BTreeSet<Account<'p>>,
}

impl Space {
    pub fn threads_of(&self, agent: &Term) -> &[Thread] {
        let name = if let Term::Name(name) = agent { &**name } else { CROWD };
        &self.protocol.agents.iter().find(|it| &*it.name == name).expect("an agent").threads
    }

    pub fn conflict(&self, one: usize, other: usize) -> bool {
        self.conflicts.iter().any(|it| it.contains(&one) && it.contains(&other))
    }

    /// The session before each send or receive that steps without an event lead to.
    pub fn before_events<'p>(&'p self, session: Session<'p>) -> Vec<Session<'p>> {
        let (protocol, most) = (&self.protocol, session.rounds + 3);
        let (mut found, mut pending) = (Vec::new(), session.ready(protocol, most));
        while let Some(session) = pending.pop() {
            if session.rounds > most {
                continue;
            } else if session.has_event() {
                found.push(session);
                continue;
            }
            let nothing = Knowledge::new(protocol, std::iter::empty(), &[]);
            let steps = session.step(protocol, &nothing).into_iter();
            pending.extend(steps.flat_map(|it| it.0.ready(protocol, most)));
        }
        found
    }
}

impl<'p> History<'p> {
    pub fn new(space: &'p Space, agent: Term) -> Self {
        History { space, agent, events: Vec::new(), accounts: [Account::default()].into() }
    }

    /// Adds an event, and says whether the history is still legal. `None` if that is too much work.
    pub fn extend(&mut self, event: Event, is_new: &dyn Fn(&Term) -> bool) -> Option<bool> {
        self.events.push(event);
        let (last, mut tries) = (self.events.len() - 1, 0);
        if let Event::Received(_) = self.events[last] {
            return Some(true);
        }
        for account in std::mem::take(&mut self.accounts) {
            let mut pending = self.movers(&account);
            while let Some(((session, thread, from), others)) = pending.pop() {
                for ready in self.space.before_events(session) {
                    let free = (from..last).filter(|it| !others.taken.contains(it));
                    let deliveries =
                        free.filter(|&it| matches!(self.events[it], Event::Received(_)));
                    for at in deliveries.chain([last]) {
                        let Some((next, guard)) = ready.follow(&self.events[at], is_new) else {
                            continue;
                        };
                        tries += 1;
                        let mut account = others.clone();
                        if tries > TRIES {
                            return None;
                        } else if at < last {
                            account.taken.insert(at);
                            pending.push(((next, thread, at + 1), account));
                        } else if guard.is_none_or(|it| it.holds(&self.events[..last])) {
                            account.sessions.push((next, thread, at + 1));
                            account.sessions.sort();
                            self.accounts.insert(account);
                        }
                    }
                }
            }
        }
        Some(!self.accounts.is_empty())
    }

    /// Each old or new session, with the account of the others.
    fn movers(&self, account: &Account<'p>) -> Vec<((Session<'p>, usize, usize), Account<'p>)> {
        let mut all = Vec::new();
        for position in 0..account.sessions.len() {
            let mut others = account.clone();
            all.push((others.sessions.remove(position), others));
        }
        let threads = self.space.threads_of(&self.agent);
        for (index, thread) in threads.iter().enumerate() {
            let excludes = |&(_, other, _): &(_, usize, _)| match other == index {
                true => !thread.replicated,
                false => self.space.conflict(thread.role, threads[other].role),
            };
            if !account.sessions.iter().any(excludes) {
                let serial = FIRST_SERIAL + account.sessions.len() as u32;
                let starts = Session::starts(&self.space.protocol, &self.agent, thread, serial);
                all.extend(starts.into_iter().map(|it| ((it, index, 0), account.clone())));
            }
        }
        all
    }
}
