//! Shows that a round of a loop can be repeated for ever.
//!
//! A run with the round is extended by two more, each with new values in place of the round's own. A
//! guard asks only whether some event has happened, and a loop carries no variable from round to round.
//! So what the last of these rounds sees of the earlier ones, every further round sees too.

use super::{Answer, Prover, along};
use crate::analysis::reasons::Shortfall;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::engine::paths::{Ending, Events, Example, Line, Played, Script};
use strandc_runtime::engine::{Budget, EdgeId, TermId, ThreadId};
use strandc_runtime::ir::{Action, Program};
use strandc_runtime::{Event, Name, Term};

/// How often the round is added. Each time, the numbers of its values grow by so much.
const REPEATS: u32 = 2;
const STRIDE: u32 = 1 << 20;

impl Prover<'_> {
    /// The round is the path from the position `start` on. If it can be repeated for ever, gives
    /// its events with their messages, or none if its agent has to repeat others too.
    pub(super) fn repeats_for_ever(
        &self,
        id: ThreadId,
        path: &[EdgeId],
        start: usize,
        budget: &Budget,
    ) -> Option<Vec<(EdgeId, TermId)>> {
        let pumps = |Example { script, .. }| -> Result<_, Shortfall> {
            let round = Round::new(self.program, &script, start);
            let replay = |helpers: &[usize]| {
                let events = self.replay(&round.repeated(helpers), budget)?;
                let last =
                    round.is_alone(helpers).then(|| self.last_round(id, &path[start..], &events));
                Ok(last.unwrap_or_default())
            };
            replay(&[]).or_else(|why| match &round.helpers()[..] {
                [] => Err(why),
                helpers => replay(helpers),
            })
        };
        match self.ask(along(id, path, Ending::Takes), budget, pumps) {
            Answer::Run(events) => Some(events),
            Answer::Never | Answer::Open(_) => None,
        }
    }

    /// A message that names a member which the analysis lacks is left as the thread writes it.
    fn last_round(&self, id: ThreadId, round: &[EdgeId], events: &Events) -> Vec<(EdgeId, TermId)> {
        let thread = &self.model.threads[id];
        let written = round.iter().rev().filter_map(|&at| Some((at, thread.edges[at].op.event()?)));
        let own = events.all.iter().rev().filter(|it| matches!(it.by, Some((0, ..))));
        let event = |((at, written), played): ((EdgeId, Event<TermId>), &Played)| {
            let (message, mut is_known) = (events.model.terms.value(*played.event.message()), true);
            message.walk(&mut |part| {
                let is_stranger =
                    |name: &str| name.contains('[') && self.model.agent(name).is_none();
                is_known &= !matches!(part, Term::Atom(name) if is_stranger(name));
            });
            (at, if is_known { self.model.value(&message) } else { *written.message() })
        };
        written.zip(own).map(event).collect()
    }
}

/// A run that ends with a round of session 0.
struct Round<'a> {
    program: &'a Program,
    script: &'a Script,
    /// The line at which the round starts.
    start: usize,
}

impl<'a> Round<'a> {
    fn new(program: &'a Program, script: &'a Script, edges_before: usize) -> Self {
        let mut own = (0..script.lines.len()).filter(|&at| session(&script.lines[at]) == Some(0));
        Round { program, script, start: own.nth(edges_before).expect("the run has the round") }
    }

    /// The sessions that can be run anew for each round: those of replicated threads, unless something
    /// that is not repeated has one of their fresh values.
    fn helpers(&self) -> Vec<usize> {
        let automaton = |it: usize| &self.program.automata[self.script.sessions[it].source];
        let mut helpers: Vec<usize> =
            (1..self.script.sessions.len()).filter(|&it| automaton(it).replicated).collect();
        loop {
            let kept = self.kept(&helpers);
            let is_tied = |helper: &mut usize| {
                let own = self.script.lines.iter().filter(|it| session(it) == Some(*helper));
                own.filter(|it| self.is_fresh(it)).flat_map(numbered).any(|it| kept.contains(&it))
            };
            if helpers.extract_if(.., is_tied).count() == 0 {
                return helpers;
            }
        }
    }

    /// Whether the agent repeats no events but those of the round.
    fn is_alone(&self, helpers: &[usize]) -> bool {
        let Script { sessions, lines, .. } = self.script;
        let is_loose =
            |it: &Line| matches!(it, Line::Loose { agent, .. } if *agent == sessions[0].agent);
        !lines.iter().any(is_loose)
            && helpers.iter().all(|&it| sessions[it].agent != sessions[0].agent)
    }

    fn is_fresh(&self, line: &Line) -> bool {
        let Line::Edge { session, edge, .. } = *line else { return false };
        let automaton = &self.program.automata[self.script.sessions[session].source];
        matches!(automaton.transitions[edge].action, Action::Fresh { .. })
    }

    /// A delivery that nobody waits for is there for a guard, and is made again.
    fn is_repeated(&self, at: usize, helpers: &[usize]) -> bool {
        match session(&self.script.lines[at]) {
            Some(0) => at >= self.start,
            Some(other) => helpers.contains(&other),
            None => true,
        }
    }

    /// The values that stay the same in each round.
    fn kept(&self, helpers: &[usize]) -> FxHashSet<Name> {
        let lines = self.script.lines.iter().enumerate();
        let once = lines.filter(|(at, _)| !self.is_repeated(*at, helpers));
        once.flat_map(|(_, line)| numbered(line)).collect()
    }

    fn repeated(&self, helpers: &[usize]) -> Script {
        let (mut script, kept) = (self.script.clone(), self.kept(helpers));
        for offset in (1..=REPEATS).map(|it| it * STRIDE) {
            let mut sessions = FxHashMap::from_iter([(0, 0)]);
            for &helper in helpers {
                sessions.insert(helper, script.sessions.len());
                script.sessions.push(self.script.sessions[helper].clone());
            }
            let renamed = |term: &Term| renamed(term, &kept, offset);
            let lines = self.script.lines.iter().enumerate();
            let again = lines.filter(|(at, _)| self.is_repeated(*at, helpers));
            script.lines.extend(again.map(|(_, line)| match line {
                Line::Edge { session, edge, value } => {
                    let (session, value) = (sessions[session], value.as_ref().map(renamed));
                    Line::Edge { session, edge: *edge, value }
                }
                Line::Loose { agent, event } => {
                    Line::Loose { agent: agent.clone(), event: event.map(renamed) }
                }
            }));
        }
        script
    }
}

fn session(line: &Line) -> Option<usize> {
    if let Line::Edge { session, .. } = *line { Some(session) } else { None }
}

/// The label and number of a value that a thread or the attacker has made.
fn number(name: &str) -> Option<(&str, u32)> {
    let (label, number) = name.rsplit_once('#')?;
    Some((label, number.parse().ok()?))
}

fn numbered(line: &Line) -> Vec<Name> {
    let value = match line {
        Line::Edge { value, .. } => value.as_ref(),
        Line::Loose { event, .. } => Some(event.message()),
    };
    let mut names = Vec::new();
    value.into_iter().for_each(|value| {
        value.walk(&mut |part| match part {
            Term::Atom(name) if number(name).is_some() => names.push(name.clone()),
            _ => {}
        })
    });
    names
}

fn renamed(term: &Term, kept: &FxHashSet<Name>, offset: u32) -> Term {
    match term {
        Term::Atom(name)
            if let Some((label, number)) = number(name).filter(|_| !kept.contains(name)) =>
        {
            Term::atom(format!("{label}#{}", number.saturating_add(offset)))
        }
        Term::Op { op, args } => Term::op(
            op.clone(),
            args.iter().map(|it| renamed(it, kept, offset)).collect::<Vec<_>>(),
        ),
        _ => term.clone(),
    }
}
