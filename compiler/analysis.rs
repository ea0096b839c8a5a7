//! The monotonicity analysis: the least form that has exactly the runs of each agent.
//!
//! 1. [`flow`] finds, in one pass, the edges that are never taken and the guards that are always
//!    true. A thread that is then left with one path, no guard and no loop is monotone.
//! 2. [`suspects`] groups each other thread with those that can do the same events.
//! 3. [`decide`] searches each group's [`cone`]: for the paths that are [`performed`], and then,
//!    in [`compare`], for a run of their strands that the program cannot follow.
//! 4. Where those searches cannot see every run, [`proofs`] asks the backward search. It does so before
//!    the first step too, for more dead edges and idle guards.
//!
//! A form is lowered only by a pass that has covered every run, and a witness is replayed on the
//! whole program before it is shown.

mod allowance;
mod compare;
mod cone;
mod decide;
mod flow;
mod index;
mod keys;
mod marks;
mod natural;
mod notes;
mod observed;
mod outline;
mod paths;
mod performed;
mod proofs;
mod reasons;
mod restarts;
mod round;
mod stand_ins;
mod stops;
mod summary;
mod suspects;
mod warnings;
mod witness;
mod world;

#[cfg(test)]
mod tests;

use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::resolve::places::Places;
use allowance::Allowance;
use decide::{Case, Reason};
use flow::{Facts, Flow};
use indexmap::IndexMap;
use marks::LooseMarks;
use observed::Observed;
use outline::{Outlines, Searched};
use proofs::Prover;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;
use strandc_runtime::engine::{Budget, Cancel, Copies, Model, Scope};
use strandc_runtime::ir::{Automaton, Form, InvalidIr, Program, Span};

pub use summary::{Analysis, Target};

/// The questions about single edges may spend one part in so many of a budget.
const EDGE_PARTS: u64 = 4;

/// What the analysis says of a program in the system form.
struct Findings {
    /// For each of the program's agents.
    pub forms: Vec<Form>,
    /// For each of them, whether its form is proved to be needed.
    pub least: Vec<bool>,
    /// The highest form that was in doubt where the backward search has proved something.
    pub suspected: Form,
    pub reasons: Vec<Reason>,
    pub warnings: Vec<Diagnostic>,
    pub loose_marks: LooseMarks,
    pub outlines: Outlines,
}

/// `budget` is the number of steps that the searches for one group of threads may take. `on_agent`
/// is told how many of the program's agents are done.
fn analyse(
    program: &Program,
    places: &Places,
    budget: u64,
    cancel: &Cancel,
    on_agent: &dyn Fn(usize),
) -> Result<Findings, InvalidIr> {
    let model = Model::load(program, Scope::default())?;
    let (first_flow, observed) = (Flow::new(&model), &Observed::new(program));
    let missing_keys = keys::warnings(program, &model, &first_flow, places, cancel);
    let for_edges = Budget::new(budget / EDGE_PARTS).until(cancel);
    let (prover, given) = Prover::with_facts(program, &model, &first_flow, &for_edges);
    let (flow, mut suspected) = match given == Facts::default() {
        true => (first_flow, Form::Plain),
        false => {
            let forms =
                suspects::groups(&model, &first_flow).into_iter().map(|it| it.suspicions[0].form());
            (Flow::given(&model, &given), forms.max().unwrap_or(Form::Plain))
        }
    };
    let (groups, mut facts) = (suspects::groups(&model, &flow), given.clone());
    let for_proofs = Allowance::for_proofs(budget, groups.len());
    let allowance = Allowance::new(budget, groups.len());
    let load_cost = allowance::load_cost(program);
    let mut forms = vec![Form::Plain; program.agents.len()];
    let mut needed = forms.clone();
    let mut reasons = Reasons::default();
    let (mut searched, mut loose_marks) = (FxHashMap::default(), LooseMarks::default());
    for group in groups {
        let agent = model.agents[group.agent].source;
        on_agent(agent);
        let mut verdict = allowance.spend_on(&model, &group, cancel, |budget| {
            let (model, flow, group) = (&model, &flow, &group);
            Case { program, model, flow, observed, group, budget, load_cost }.decide()
        });
        if verdict.is_open {
            suspected = suspected.max(verdict.form);
            for_proofs.spend_on(&model, &group, cancel, |budget| {
                prover.improve(&mut verdict, (&flow, &group, observed), &mut facts, budget);
            });
        }
        forms[agent] = forms[agent].max(verdict.form);
        let standing = if verdict.form > Form::Plain { &group.suspicions[..] } else { &[] };
        if verdict.form < Form::System {
            loose_marks.add(program, &model, &group, &verdict.performed);
        }
        let mut performed = verdict.performed.into_iter();
        for &id in &group.threads {
            searched.insert(id, Searched::new(id, performed.next(), standing));
        }
        if let Some(reason) = verdict.reason {
            if reason.proved {
                needed[agent] = needed[agent].max(reason.form);
            }
            let threads =
                group.threads.iter().map(|&id| &program.automata[model.threads[id].source]);
            let choosers = choosers(&reason.diagnostic, threads);
            reasons.add(reason, agent, choosers);
        }
    }
    on_agent(program.agents.len());
    let final_flow = (facts != given).then(|| Flow::given(&model, &facts));
    let final_flow = final_flow.as_ref().unwrap_or(&flow);
    let mut warnings = warnings::warnings(&model, final_flow, &facts);
    warnings.extend(missing_keys);
    warnings.extend(notes::idle_guards(&model, final_flow, &facts));
    warnings.extend(notes::attack_only(&model, final_flow, &prover, &for_edges));
    let outlines = Outlines::new(program, model, flow, searched);
    let model = outlines.model();
    for id in model.first_threads() {
        let (thread, agent) = (&model.threads[id], model.agents[model.threads[id].agent].source);
        if thread.copies == Copies::One
            && forms[agent] == Form::Plain
            && let Some(assumption) = outlines.escaped_assumption(id)
        {
            forms[agent] = Form::Extended;
            let diagnostic = reasons::escaped(model, thread, assumption);
            let reason = Reason { diagnostic, form: Form::Extended, proved: false };
            reasons.add(reason, agent, Vec::new());
        }
    }
    warnings.extend(loose_marks.warnings(forms.iter().copied().max().unwrap_or(Form::Plain)));
    let least = forms.iter().zip(needed).map(|(&form, needed)| form == needed).collect();
    let reasons = reasons.finish(program);
    Ok(Findings { forms, least, suspected, reasons, warnings, loose_marks, outlines })
}

/// The warnings that need no search: of dead steps and of missing keys.
pub(crate) fn lints(program: &Program, places: &Places) -> Vec<Diagnostic> {
    let Ok(model) = Model::load(program, Scope::default()) else { return Vec::new() };
    let flow = Flow::new(&model);
    let mut warnings = warnings::warnings(&model, &flow, &Facts::default());
    warnings.extend(keys::warnings(program, &model, &flow, places, &Cancel::default()));
    warnings
}

/// Those of `threads` whose branches or values would not conflict if they were replicated.
fn choosers<'a>(reason: &Diagnostic, threads: impl Iterator<Item = &'a Automaton>) -> Vec<Span> {
    let is_blamed = |thread: &&Automaton| {
        matches!(reason.code, Code::Choice | Code::FirstMatch)
            && !thread.replicated
            && thread.transitions.iter().any(|step| step.span == reason.span())
    };
    threads.filter(is_blamed).filter_map(|thread| thread.span).collect()
}

/// One reason for each statement, with the agents that share it and their [`choosers`].
#[derive(Default)]
struct Reasons(IndexMap<Identity, (Reason, Vec<usize>, BTreeSet<Span>), FxBuildHasher>);

/// A reason's code, its place, and whether it is proved.
type Identity = (Code, Origin, bool);

/// A statement, or else a number that sets a reason apart from all others.
type Origin = Result<Span, usize>;

impl Reasons {
    fn add(&mut self, reason: Reason, agent: usize, choosers: Vec<Span>) {
        let place = reason.diagnostic.span().ok_or(self.0.len());
        let key = (reason.diagnostic.code, place, reason.proved);
        let (_, agents, threads) =
            self.0.entry(key).or_insert((reason, Vec::new(), BTreeSet::new()));
        threads.extend(choosers);
        agents.extend((agents.last() != Some(&agent)).then_some(agent));
    }

    fn finish(self, program: &Program) -> Vec<Reason> {
        let finish = |(mut reason, agents, threads): (Reason, Vec<usize>, BTreeSet<Span>)| {
            if !threads.is_empty() {
                reason.diagnostic.fixes.push(Fix::Replicate(threads.into_iter().collect()));
            }
            let note = match agents[1..] {
                [] => None,
                [other] => Some(format!("`{}`", program.agents[other])),
                [other, last] => {
                    Some(format!("`{}` and `{}`", program.agents[other], program.agents[last]))
                }
                [other, ref rest @ ..] => {
                    Some(format!("`{}` and {} more agents", program.agents[other], rest.len()))
                }
            };
            reason.diagnostic.notes.extend(note.map(|who| format!("The same goes for {who}.")));
            reason
        };
        self.0.into_values().map(finish).collect()
    }
}
