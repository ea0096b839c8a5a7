//! Warns of marks and claims that exact strands may pass where their thread cannot.
//!
//! A mark or a claim is in no history, so a form with the right runs can still have it in too many.

use super::flow::{is_seen, is_send};
use super::performed::Performed;
use super::suspects::Group;
use crate::base::diagnostic::{Code, Diagnostic};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use strandc_runtime::engine::{Copies, EdgeId, Model, Thread};
use strandc_runtime::ir::{Action, Form, Program, Span};

/// For each statement, what it is and the highest form that may misplace it.
#[derive(Default)]
pub(crate) struct LooseMarks(IndexMap<Option<Span>, (String, Form), FxBuildHasher>);

impl LooseMarks {
    /// `performed` is for each thread of the group.
    pub(super) fn add(
        &mut self,
        program: &Program,
        model: &Model,
        group: &Group,
        performed: &[Performed],
    ) {
        for (&id, performed) in group.threads.iter().zip(performed) {
            let thread = &model.threads[id];
            let (form, steps) = doubted(thread, performed, group.threads.len() > 1);
            let transitions = &program.automata[thread.source].transitions;
            let named = steps.into_iter().find_map(|at| match &transitions[at].action {
                Action::Mark(name) => Some((at, format!("the mark `{name}`"))),
                Action::Claim(claim) if claim.that.has_verdict() => {
                    Some((at, format!("the claim `{}`", claim.name)))
                }
                _ => None,
            });
            if let Some((at, what)) = named {
                let (_, known) = self.0.entry(transitions[at].span).or_insert((what, form));
                *known = form.max(*known);
            }
        }
    }

    /// Those that concern a program of this form.
    pub(crate) fn warnings(&self, form: Form) -> impl Iterator<Item = Diagnostic> {
        let standing = self.0.iter().filter(move |(_, (_, highest))| form <= *highest);
        standing.map(move |(&span, (what, highest))| {
            let (lacks, safe) = match highest {
                Form::Plain => ("nothing keeps its branches apart", Form::Extended),
                _ => ("its guards are gone", Form::System),
            };
            let message = format!("the {form} form may pass {what} where the protocol cannot");
            Diagnostic::warning(Code::LooseMark, message)
                .at(span, "this step is in no history")
                .note(format!(
                    "The strands of this thread have the right sends and receives,\n\
                     but {lacks}. So a verdict on them may differ from that on this file."
                ))
                .help(format!("verify this file, or compile it with `--form {safe}`"))
        })
    }
}

/// The steps that the strands of a thread may take too freely, up to which form.
fn doubted(thread: &Thread, performed: &Performed, has_stand_ins: bool) -> (Form, Vec<EdgeId>) {
    let twigs = performed.paths.trimmed(is_seen, |_, _| {});
    if performed.needs_guards() {
        return (Form::Extended, twigs.iter().map(|twig| twig.edge).collect());
    }
    let mut steps = Vec::new();
    if thread.copies == Copies::One && performed.paths.count(is_seen) > 1 {
        // A second strand that got past a send would show in the history, unless another thread
        // could have made that send.
        let mut next = 0;
        while let Some(twig) = twigs.get(next) {
            steps.push(twig.edge);
            let stops = !has_stand_ins && is_send(&thread.edges[twig.edge].op);
            next = if stops { twig.end - 1 } else { next + 1 };
        }
    }
    (Form::Plain, steps)
}
