//! Says why a loop needs the system form, or keeps it.

use super::{keeps, needs};
use crate::analysis::flow::{Flow, is_send, may_excuse};
use crate::analysis::performed::{Cut, Performed};
use crate::analysis::stand_ins::StandIns;
use crate::base::diagnostic::{Code, Diagnostic};
use strandc_runtime::engine::{Edge, EdgeId, Model, ThreadId};
use strandc_runtime::ir::Form;

const AGAIN: &str = "this send can come again";
const HELP: &str = "bound the loop with `for`;\n\
    if its rounds are independent, make its body a `replicated` thread";

/// The loop that an edge closes.
pub(in crate::analysis) struct Loop<'a> {
    pub model: &'a Model,
    pub flow: &'a Flow,
    pub thread: ThreadId,
    pub repeat: EdgeId,
}

/// The reason that a path which was cut short gives for keeping the system form.
pub(in crate::analysis) fn cut(
    model: &Model,
    flow: &Flow,
    thread: ThreadId,
    performed: &Performed,
) -> Option<Diagnostic> {
    let closed_by = |repeat| Loop { model, flow, thread, repeat };
    Some(match performed.cut? {
        Cut::Marks(repeat) => closed_by(repeat).marks(),
        Cut::Trust(repeat) => closed_by(repeat).trust(),
        Cut::StandIns(repeat) => closed_by(repeat).stood_in_for(&performed.stand_ins),
    })
}

impl Loop<'_> {
    /// It sends without bound, and nothing can do that in its place. `round` is what it repeats, if that
    /// is known.
    pub(in crate::analysis) fn endless(
        &self,
        stand_ins: &StandIns,
        round: Option<&[EdgeId]>,
    ) -> Diagnostic {
        let (thread, cause) = (&self.model.threads[self.thread], "a loop sends without bound");
        let send = self.find(|at, edge| {
            is_send(&edge.op)
                && !stand_ins.contains_key(&at)
                && round.is_none_or(|it| it.contains(&at))
        });
        self.shown(needs(self.model, thread, Code::Loop, Form::System, cause), send, AGAIN)
            .note("A strand is finite, so no finite list of strands has every round.")
            .help(HELP)
    }

    /// It may send without bound. `None` if it has no send.
    pub(super) fn may_be_endless(&self) -> Option<Diagnostic> {
        let send = self.find(|_, edge| is_send(&edge.op))?;
        Some(self.kept("a loop that sends without bound", Some(send), AGAIN).help(HELP))
    }

    /// It sends without bound, but so may a replicated thread.
    fn stood_in_for(&self, stand_ins: &StandIns) -> Diagnostic {
        let send = self.find(|at, _| stand_ins.contains_key(&at));
        let diagnostic = self.kept("a round that only its loop can do", send, AGAIN);
        let other = send.and_then(|at| stand_ins[&at]).filter(|&it| Some(it) != diagnostic.span());
        diagnostic
            .at(other, "each copy may send the same here")
            .note(
                "The loop sends without bound, but copies of a replicated thread may do as much.\n\
                 The system form is exact either way.",
            )
            .help("if the copies can do every round, remove the loop;\nelse bound it with `for`")
    }

    /// A round of it may send nothing and pass a mark, a claim or a receive that an assumption may read.
    pub(in crate::analysis) fn marks(&self) -> Diagnostic {
        let mark = self.find(|_, edge| edge.op.is_mark());
        let mark = mark.or_else(|| self.find(|_, edge| may_excuse(self.model, &edge.op)));
        let cause = "a verdict that depends on a round without a send";
        self.kept(cause, mark, "the thread can pass this and go on")
            .note(
                "Strands leave out the rounds that send nothing. They would lose what follows\n\
                 this step, and an attack with it. The system form keeps the loop.",
            )
            .help(HELP)
    }

    /// A claim does not trust the agents of its earlier rounds.
    fn trust(&self) -> Diagnostic {
        self.kept("an attack with a dishonest agent in an earlier round", None, "")
            .note(
                "A claim does not trust the agents of earlier rounds. In a strand it would,\n\
                 and could lose an attack. The system form keeps the loop.",
            )
            .help("name the agents that the claim trusts, with `trusting`")
    }

    /// The first such step of its body.
    fn find(&self, test: impl Fn(EdgeId, &Edge) -> bool) -> Option<EdgeId> {
        let (thread, flow) = (&self.model.threads[self.thread], self.flow.of(self.thread));
        let body = thread.body(self.repeat, |at| flow[at].usable);
        body.into_iter().find(|&at| test(at, &thread.edges[at]))
    }

    fn kept(&self, cause: &str, step: Option<EdgeId>, label: &str) -> Diagnostic {
        let thread = &self.model.threads[self.thread];
        self.shown(keeps(self.model, thread, Code::Loop, Form::System, cause), step, label)
    }

    fn shown(&self, diagnostic: Diagnostic, step: Option<EdgeId>, label: &str) -> Diagnostic {
        let edges = &self.model.threads[self.thread].edges;
        diagnostic
            .at(step.and_then(|at| edges[at].span), label)
            .at(edges[self.repeat].span, "in each round of this loop")
    }
}
