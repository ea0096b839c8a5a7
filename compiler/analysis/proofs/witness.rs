//! Turns a run of the backward search into a witness: its last send is one that a strand makes, and
//! that the program cannot make in any way.

use super::{Answer, Prover};
use crate::analysis::flow::Flow;
use crate::analysis::reasons::{self, Shortfall};
use crate::analysis::witness::{Entry, Witness, first_impossible, renumber};
use crate::base::diagnostic::Diagnostic;
use strandc_runtime::engine::paths::{Events, Example, Line, Played, Question, Script};
use strandc_runtime::engine::{Budget, EdgeId, Model, Op, TermId};
use strandc_runtime::verify::Doubt;

/// Stands for the session of a double.
const DOUBLE: usize = usize::MAX;

pub(super) struct Overreach {
    /// It has the members of each `P[*]` that the run names.
    pub model: Model,
    pub entries: Vec<Entry>,
    /// For each entry, the session that does it.
    sessions: Vec<Option<usize>>,
}

impl Prover<'_> {
    /// Each of so many `doubles` of the thread has a strand that does what session 0 does.
    pub(super) fn overreach(
        &self,
        script: &Script,
        doubles: usize,
        budget: &Budget,
    ) -> Result<Overreach, Shortfall> {
        let Events { model, all } = self.replay(script, budget)?;
        let mut sessions: Vec<_> = all.iter().map(|it| it.by.as_ref().map(|by| by.0)).collect();
        let entry = |Played { agent, event, by }| match by {
            Some((_, thread, edge, env)) => Entry::of_strand(agent, event, (thread, edge), env),
            None => Entry::new(agent, event),
        };
        let mut entries: Vec<Entry> = all.into_iter().map(entry).collect();
        let own: Vec<Entry> = entries
            .iter()
            .zip(&sessions)
            .filter(|it| *it.1 == Some(0))
            .map(|it| it.0.clone())
            .collect();
        for _ in 0..doubles {
            entries.extend_from_slice(&own);
            sessions.resize(entries.len(), Some(DOUBLE));
        }
        renumber(&model, &mut entries);
        match first_impossible(&model, &entries, budget) {
            Ok(Some(at)) if at + 1 == entries.len() => Ok(Overreach { model, entries, sessions }),
            Ok(Some(_)) => Err(Shortfall::Doubt(Doubt::Unconfirmed)),
            Ok(None) => Err(Shortfall::StandIn),
            Err(_) => Err(Shortfall::of(budget)),
        }
    }

    /// Asks for a witness in which a guard is false.
    pub(super) fn false_guard(
        &self,
        question: Question<'_>,
        budget: &Budget,
    ) -> Answer<Diagnostic> {
        self.ask(question, budget, |Example { script, .. }| {
            let found = self.overreach(&script, 0, budget)?;
            // The natural space has only the sends that some run performs.
            let path: Vec<EdgeId> = lines_of(&script, 0).map(|it| it.0).collect();
            let end = path.iter().rposition(|&it| it == question.edge).expect("it takes the edge");
            self.confirm(question.thread, &path[..=end], budget)?;
            let flow = Flow::new(&found.model);
            let reason = reasons::false_guard(&found.model, &flow, &found.entries, &budget.again());
            Ok(found.shown(reason.ok_or_else(|| Shortfall::of(budget))?))
        })
    }
}

impl Overreach {
    pub(super) fn last(&self) -> &Entry {
        self.entries.last().expect("a witness ends in a send")
    }

    pub(super) fn shown(&self, reason: Diagnostic) -> Diagnostic {
        let witness = Witness { entries: self.entries.clone(), rivals: None };
        reasons::shown_by(reason, &self.model, &witness)
    }

    /// What a session receives and picks, in order.
    pub(super) fn picks(&self, script: &Script, session: usize) -> Vec<(EdgeId, TermId)> {
        let own = self.entries.iter().zip(&self.sessions).filter(|it| *it.1 == Some(session));
        let mut own = own.map(|it| it.0).peekable();
        let Some((id, _)) = own.peek().and_then(|it| it.edge) else { return Vec::new() };
        let mut received = own.filter(|it| !it.event.is_send()).map(|it| *it.event.message());
        let pick = |(at, value): (EdgeId, Option<&_>)| match self.model.threads[id].edges[at].op {
            Op::Recv(_) => Some((at, received.next()?)),
            Op::Any(_) => Some((at, self.model.value(value?))),
            _ => None,
        };
        lines_of(script, session).filter_map(pick).collect()
    }

    /// Whether the program performs the second copy without the first, and without what rests on that.
    pub(super) fn second_can_run_alone(&self, budget: &Budget) -> bool {
        let kept = self.entries.iter().cloned().zip(self.sessions.iter().copied());
        let (mut entries, mut sessions): (Vec<_>, Vec<_>) =
            kept.filter(|it| !matches!(it.1, Some(1 | DOUBLE))).unzip();
        loop {
            renumber(&self.model, &mut entries);
            match first_impossible(&self.model, &entries, budget) {
                Ok(Some(at)) if sessions[at] != Some(0) => {
                    _ = (entries.remove(at), sessions.remove(at))
                }
                outcome => return outcome == Ok(None),
            }
        }
    }
}

/// The edges that a session takes, with their values.
pub(super) fn lines_of(
    script: &Script,
    own: usize,
) -> impl Iterator<Item = (EdgeId, Option<&strandc_runtime::Term>)> {
    script.lines.iter().filter_map(move |line| match line {
        Line::Edge { session, edge, value } if *session == own => Some((*edge, value.as_ref())),
        _ => None,
    })
}
