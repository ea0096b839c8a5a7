//! Warns where a thread sends, opens or checks what its agent lacks the keys for.
//!
//! One pass over each thread carries the [`Holdings`] of a few paths, those that have least. Each is
//! that of a real path, so leaving out the others can lose a warning but never adds one.

mod algebra;
mod holdings;
#[cfg(test)]
mod tests;

use super::flow::Flow;
use super::reasons::{agent_name, shown};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::places::Places;
use algebra::Algebra;
use holdings::{Holdings, Lack, Use};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use strandc_runtime::engine::{Budget, Cancel, Edge, Env, Exhausted, Model, Node, Op, ThreadId};
use strandc_runtime::ir::{Program, Span};

/// The most paths that are followed past one point.
const PATHS: usize = 8;
/// The steps that a thread may take for each symbol of its terms, and those that all threads share.
const STEPS: u64 = 64;
const RESERVE: u64 = 1_000_000;
/// A longer term is not quoted.
const QUOTED: usize = 60;

/// One for each statement and term in it, whichever agents share it.
type Warnings = IndexMap<(Option<Span>, Vec<usize>), Diagnostic, FxBuildHasher>;

struct Lint<'a> {
    program: &'a Program,
    model: &'a Model,
    flow: &'a Flow,
    places: &'a Places,
    warnings: Warnings,
}

pub(super) fn warnings(
    program: &Program,
    model: &Model,
    flow: &Flow,
    places: &Places,
    cancel: &Cancel,
) -> Vec<Diagnostic> {
    let mut lint = Lint { program, model, flow, places, warnings: Warnings::default() };
    let mut reserve = RESERVE;
    for (id, thread) in model.threads.iter().enumerate() {
        let role = program.automata[thread.source].role.as_ref();
        let is_helper = role.and_then(|it| program.party_of(it)).is_some_and(|it| it.0.helper);
        // The members of `P[*]` are alike, and the first stands for all.
        if is_helper || id > 0 && model.threads[id - 1].source == thread.source {
            continue;
        }
        let symbols = thread.edges.iter().flat_map(|it| it.op.terms());
        let size = thread.edges.len() + symbols.map(|it| model.terms.size(it)).sum::<usize>();
        let budget = Budget::new(reserve + STEPS * size as u64).until(cancel);
        let algebra = Algebra { terms: &model.terms, thread, model, budget: &budget };
        // What was found before the steps ran out still stands.
        let _ = lint.thread(id, &algebra);
        reserve = reserve.min(budget.left());
    }
    lint.warnings.into_values().collect()
}

impl Lint<'_> {
    fn thread(&mut self, id: ThreadId, algebra: &Algebra<'_>) -> Result<(), Exhausted> {
        let thread = algebra.thread;
        let automaton = &self.program.automata[thread.source];
        let mut arrived = vec![Vec::new(); thread.node_count()];
        arrived[0].push(Holdings::at_start(self.model, automaton, algebra));
        for node in 0..thread.node_count() {
            let mut paths: Vec<Holdings> = std::mem::take(&mut arrived[node]);
            if paths.len() > 1 {
                paths
                    .iter_mut()
                    .try_for_each(|it| it.forget_all_but(thread.live(node), algebra))?;
                paths.sort_unstable_by(|a, b| (a.size(), a).cmp(&(b.size(), b)));
                paths.dedup();
                paths.truncate(PATHS);
            }
            // A later round of a loop has all that the first had.
            let is_taken =
                |at: &&usize| self.flow.of(id)[**at].reached && thread.edges[**at].op != Op::Repeat;
            let exits: Vec<usize> = thread.exits(node).iter().filter(is_taken).copied().collect();
            for (position, &at) in exits.iter().enumerate() {
                let edge = &thread.edges[at];
                let is_last = position + 1 == exits.len();
                for mut path in if is_last { std::mem::take(&mut paths) } else { paths.clone() } {
                    let mut lacks = Vec::new();
                    if path.take(edge, algebra, &mut lacks)? {
                        lacks.iter().for_each(|lack| self.warn(edge, lack, &path, algebra));
                        arrived[edge.to].extend(self.flow.of(id)[at].live.then_some(path));
                    }
                }
            }
        }
        Ok(())
    }

    fn warn(&mut self, edge: &Edge, lack: &Lack, path: &Holdings, algebra: &Algebra<'_>) {
        let (model, thread) = (self.model, algebra.thread);
        let positions = algebra.way_to(&edge.op.terms(), |it| path.value(it, algebra), lack.term);
        let place = edge.span.and_then(|it| self.places.within(it, &positions));
        let role = self.program.automata[thread.source].role.as_ref();
        let who = role.map_or_else(|| agent_name(model, thread), |it| it.name.to_string());
        let [term, key] =
            [lack.term, lack.key].map(|it| shown(model, thread, it, &Env::default()).to_string());
        let is_variable = matches!(model.terms.node(lack.key), Node::Var(..));
        let (deed, help) = match lack.how {
            Use::Send if lack.term == lack.key => ("sends", SEND_HELP),
            Use::Send => ("makes", SEND_HELP),
            Use::Open => ("opens", OPEN_HELP),
            Use::Check if is_variable => ("takes apart", UNDO_HELP),
            Use::Check => ("checks", OPEN_HELP),
        };
        let quoted = (term.chars().count() <= QUOTED).then(|| format!("`{term}`"));
        let message = match lack.term == lack.key {
            true => format!("`{who}` {deed} `{key}`, which it does not have"),
            false => {
                let term = quoted.as_deref().unwrap_or("a term");
                format!("`{who}` {deed} {term} without having `{key}`")
            }
        };
        let warning = Diagnostic::warning(Code::MissingKey, message)
            .at(place.or(edge.span), format!("this needs `{key}`"))
            .help(help);
        self.warnings.entry((edge.span, positions)).or_insert(warning);
    }
}

const SEND_HELP: &str = "use a key of its own, or receive this part in a variable and send that on";
const OPEN_HELP: &str = "use a key that it has, or take this part whole in a variable";
const UNDO_HELP: &str =
    "take this part whole in a variable, and compare it once its parts are known";
