//! The naive attacker: tries every step in every state, and judges every claim and property there.
//!
//! It dives from a random open state to the end of a run, again and again, so that a search which
//! is stopped early has still seen long runs.

use super::claims::Run;
use super::dice::Dice;
use super::facts::Goal;
use super::network::{Network, State};
use super::program::{Protocol, That};
use super::session::Act;
use crate::interpret::At;
use crate::print::join;
use crate::term::{Event, Name, Term};
use crate::world::Deed;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::{BTreeMap, BTreeSet};

/// The most events that the attacker adds to a state to make a formula true.
const MOST_WISHES: usize = 2;
/// The most events from which she picks those.
const MOST_OFFERS: usize = 20;

#[derive(Default)]
pub struct Findings {
    /// For each claim and property that a run refutes or proves possible, the state after that run.
    pub runs: BTreeMap<String, String>,
    /// The claims that a session with honest agents has passed.
    pub passed: BTreeSet<String>,
    /// Those for which no run within the bound, and with values from the pools, can have been missed.
    pub settled: BTreeSet<String>,
    /// Those for which the search has come to its end. Unless they are also settled, it has left out
    /// later rounds of a loop, or has tried only some messages for a `Msg`.
    pub finished: BTreeSet<String>,
}

struct Search<'p> {
    protocol: &'p Protocol,
    network: Network<'p>,
    findings: Findings,
    /// By goal: whether it reads each fact, and the events on offer for each set of sent messages.
    reads: Vec<Vec<bool>>,
    offers: FxHashMap<(usize, usize), Vec<Vec<usize>>>,
    /// The goals and facts that are known not to be met.
    unmet: FxHashSet<(usize, Vec<usize>)>,
    judged: FxHashSet<(usize, Vec<usize>, Vec<Vec<usize>>)>,
}

/// How many sends (`true`) and deliveries a run has, by the name that their agent is declared with.
pub type Size = BTreeMap<(Name, bool), usize>;

/// Searches with at most `runs` counted sessions, for about `effort` steps.
pub fn search(protocol: &Protocol, runs: usize, effort: usize) -> Findings {
    explore(protocol, runs, effort, None)
}

/// Searches only the runs that are no larger than one that is said to exist.
pub fn search_like(protocol: &Protocol, runs: usize, effort: usize, size: &Size) -> Findings {
    explore(protocol, runs, effort, Some(size))
}

fn explore(protocol: &Protocol, runs: usize, effort: usize, size: Option<&Size>) -> Findings {
    let goals: Vec<_> = protocol.properties.iter().map(|it| Goal::new(protocol, it)).collect();
    let within_reach = goals.iter().filter(|goal| goal.most_wishes <= MOST_WISHES);
    let names = within_reach.map(|goal| goal.name).chain(protocol.claims().map(|it| &*it.name));
    let findings = Findings { finished: names.map(String::from).collect(), ..Findings::default() };
    let (offers, unmet, judged) = Default::default();
    let (network, reads) = (Network::new(protocol, runs), vec![Vec::new(); goals.len()]);
    let mut search = Search { protocol, network, findings, reads, offers, unmet, judged };
    let dice = &mut Dice::new(0);
    let (mut seen, mut open) = (FxHashSet::default(), vec![State::default()]);
    let (mut steps, mut next) = (0, None);
    while !open.is_empty()
        && steps + 5 * (search.unmet.len() + search.network.summaries.len()) < effort
    {
        let state = open.swap_remove(next.unwrap_or_else(|| dice.below(open.len())));
        search.judge_secrets(&state);
        goals.iter().enumerate().for_each(|(index, goal)| search.judge_goal(index, goal, &state));
        let mut choices = Vec::new();
        for mover in search.network.steps(&state) {
            let first = open.len();
            steps += mover.len();
            for (after, session) in mover {
                if size.is_some_and(|size| !search.fits(&after, size)) {
                    continue;
                }
                search.judge_claims(&after, session);
                if !seen.contains(&after) {
                    seen.insert(after.clone());
                    open.push(after);
                }
            }
            choices.extend((first < open.len()).then_some(first..open.len()));
        }
        next = dice.any(&choices).map(|range| range.start + dice.below(range.len()));
    }
    let Search { network, mut findings, .. } = search;
    if !open.is_empty() {
        findings.finished.clear();
    }
    if !network.is_cut && !network.knowledge.iter().any(|it| it.has_guessed.get()) {
        findings.settled = findings.finished.clone();
    }
    findings
}

impl Search<'_> {
    fn fits(&self, state: &State, size: &Size) -> bool {
        let mut left = size.clone();
        let mut facts = state.sessions.iter().flat_map(|&it| &self.network.summaries[it].facts);
        facts.all(|&fact| match &self.network.facts.items[fact] {
            (Term::Name(agent) | Term::Fresh(agent, _), Deed::Event(event)) => {
                let count = left.get_mut(&(agent.clone(), matches!(event, Event::Sent(_))));
                count.filter(|count| **count > 0).map(|count| *count -= 1).is_some()
            }
            _ => true,
        })
    }

    /// Judges what `session` has just claimed.
    fn judge_claims(&mut self, state: &State, session: usize) {
        let Some(Act::Claims(claims, _)) = self.network.sessions.items[session].past.last() else {
            return;
        };
        let claims = claims.clone();
        if self.network.barred(state).is_none() {
            return;
        }
        let all = &self.network.sessions.items;
        let sessions = state.sessions.iter().map(|&it| &all[it]).collect();
        let run = Run { protocol: self.protocol, sessions, late: &state.late };
        for At(claim) in claims {
            self.findings.passed.insert(claim.name.to_string());
            if !self.findings.runs.contains_key(&*claim.name)
                && (matches!(claim.that, That::Reachable) || !run.upholds(&all[session], claim))
            {
                self.findings.runs.insert(claim.name.to_string(), self.describe(state));
            }
        }
    }

    fn judge_secrets(&mut self, state: &State) {
        let mut secrets = Vec::new();
        for act in state.sessions.iter().flat_map(|&it| &self.network.sessions.items[it].past) {
            let Act::Claims(claims, bindings) = act else { continue };
            for &At(claim) in claims {
                if let That::Secret(term) | That::SessionKey(term) = &claim.that
                    && !self.findings.runs.contains_key(&*claim.name)
                {
                    secrets.push((&claim.name, term.substitute(bindings)));
                }
            }
        }
        let Some(barred) = self.network.barred(state) else { return };
        let traffic = self.network.traffic(state);
        for (name, secret) in secrets {
            if self.network.derives(traffic, &barred, &secret) {
                self.findings.runs.insert(name.to_string(), self.describe(state));
            }
        }
    }

    fn judge_goal(&mut self, index: usize, goal: &Goal, state: &State) {
        if self.findings.runs.contains_key(goal.name) {
            return;
        }
        let (network, reads) = (&mut self.network, &mut self.reads[index]);
        let traffic = network.traffic(state);
        let offers = self.offers.entry((index, traffic)).or_insert_with(|| {
            let events = goal.offers(&network.knowledge[traffic]);
            let stride = events.len().div_ceil(MOST_OFFERS).max(1);
            if stride > 1 {
                self.findings.finished.remove(goal.name);
            }
            let events = events.into_iter().step_by(stride);
            events.map(|(agent, event)| network.bring_about(&agent, event, traffic)).collect()
        });
        reads.extend(network.facts.items[reads.len()..].iter().map(|fact| goal.reads(fact)));
        let mut facts: Vec<_> = network.history(state).filter(|&fact| reads[fact]).collect();
        facts.sort();
        if !self.judged.insert((index, facts.clone(), offers.clone())) {
            return;
        }
        let mut futures = vec![facts];
        for wishes in 0..=goal.most_wishes.min(MOST_WISHES) {
            if wishes > 0 {
                let longer = futures
                    .iter()
                    .flat_map(|facts| offers.iter().map(|it| [&facts[..], it].concat()));
                futures = longer.collect();
            }
            for future in &mut futures {
                future.sort();
                let facts: Vec<_> = future.iter().map(|&fact| &network.facts.items[fact]).collect();
                if self.unmet.insert((index, future.clone())) && goal.is_met(&facts) {
                    let shown =
                        format!("{}\n  so that {}", self.describe(state), self.list(future));
                    self.findings.runs.insert(goal.name.into(), shown);
                    return;
                }
            }
        }
    }

    fn describe(&self, state: &State) -> String {
        let sessions = state.sessions.iter().map(|&number| {
            let session = &self.network.sessions.items[number];
            let role = session.role.0;
            let arguments = join(session.values(&role.parameters), ", ");
            let facts = self.list(&self.network.summaries[number].facts);
            format!("  #{} {}({arguments}): {facts}", session.serial, role.name)
        });
        format!("{}\n  besides {}", join(sessions, "\n"), self.list(&state.loose))
    }

    fn list(&self, facts: &[usize]) -> String {
        let facts = facts.iter().map(|&fact| match &self.network.facts.items[fact] {
            (agent, Deed::Event(event)) => format!("{agent}:{event}"),
            (agent, Deed::Mark(mark)) => format!("{agent}:{mark}"),
        });
        join(facts, " ")
    }
}
