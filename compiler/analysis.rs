//! The monotonicity analysis: the least form that has exactly the runs of each agent.
//!
//! 1. [`flow`] finds, in one pass, the edges that are never taken and the guards that are always
//!    true. A thread that is then left with one path, no guard and no loop is monotone.
//! 2. [`suspects`] groups each other thread with those that can do the same events.
//! 3. [`decide`] searches each group's [`cone`]: for the paths that are [`performed`], and then,
//!    in [`compare`], for a run of their strands that the program cannot follow.
//! 4. Where those searches miss what the attacker can send, [`forged`] asks the one over bundles.
//!
//! A form is lowered only by a pass that has covered every run, and a witness is replayed on the
//! whole program before it is shown.

mod allowance;
mod compare;
mod cone;
mod decide;
mod flow;
mod forged;
mod index;
mod keys;
mod marks;
mod natural;
mod observed;
mod outline;
mod paths;
mod performed;
mod reasons;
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
use flow::Flow;
use forged::Forger;
use indexmap::IndexMap;
use marks::LooseMarks;
use observed::Observed;
use outline::{Outlines, Searched};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;
use strandc_runtime::engine::{Cancel, Copies, Model, Scope};
use strandc_runtime::ir::{Automaton, Form, InvalidIr, Program, Span};

pub use summary::{Analysis, Target};

/// What the analysis says of a program in the system form.
struct Findings {
    /// For each of the program's agents.
    pub forms: Vec<Form>,
    /// For each of them, whether its form is proved to be needed.
    pub least: Vec<bool>,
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
    let (flow, observed) = (Flow::new(&model), &Observed::new(program));
    let mut warnings = lints_in(program, &model, &flow, places, cancel);
    // The members of `P[*]` are alike, and the first stands for all.
    let is_first = |&id: &usize| id == 0 || model.agents[id - 1].source != model.agents[id].source;
    let agents = (0..model.agents.len()).filter(is_first);
    let groups: Vec<_> = agents.flat_map(|id| suspects::groups(&model, &flow, id)).collect();
    let allowance = Allowance::new(budget, groups.len());
    let load_cost = allowance::load_cost(program);
    let mut forms = vec![Form::Plain; program.agents.len()];
    let mut needed = forms.clone();
    let mut found = Vec::new();
    let (mut searched, mut loose_marks) = (FxHashMap::default(), LooseMarks::default());
    for group in groups {
        let agent = model.agents[group.agent].source;
        on_agent(agent);
        let verdict = allowance.spend_on(&model, &group, cancel, |budget| {
            let (model, flow, group) = (&model, &flow, &group);
            Case { program, model, flow, observed, group, budget, load_cost }.decide()
        });
        forms[agent] = forms[agent].max(verdict.form);
        let standing = if verdict.form > Form::Plain { &group.suspicions[..] } else { &[] };
        if verdict.form < Form::System {
            loose_marks.add(program, &model, &group, &verdict.performed);
        }
        let mut performed = verdict.performed.into_iter();
        for &id in &group.threads {
            searched.insert(id, Searched::new(id, performed.next(), verdict.complete, standing));
        }
        found.extend(verdict.reason.map(|reason| (group, reason, verdict.is_open)));
    }
    on_agent(program.agents.len());
    let outlines = Outlines::new(program, model, flow, searched);
    let (model, forger) = (outlines.threads().0, Forger::new(program, &outlines, budget, cancel));
    let mut reasons = Reasons::default();
    for (group, reason, is_open) in found {
        let forged = (is_open && !reason.proved).then(|| forger.reason(&group, reason.form));
        let (reason, agent) =
            (forged.flatten().unwrap_or(reason), model.agents[group.agent].source);
        if reason.proved {
            needed[agent] = needed[agent].max(reason.form);
        }
        let threads = group.threads.iter().map(|&id| &program.automata[model.threads[id].source]);
        let choosers = choosers(&reason.diagnostic, threads);
        reasons.add(reason, agent, choosers);
    }
    for (id, thread) in model.threads.iter().enumerate() {
        let agent = model.agents[thread.agent].source;
        if thread.copies == Copies::One
            && (id == 0 || model.threads[id - 1].source != thread.source)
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
    Ok(Findings { forms, least, reasons: reasons.finish(program), warnings, loose_marks, outlines })
}

/// The warnings that need no search: of dead steps and of missing keys.
pub(crate) fn lints(program: &Program, places: &Places) -> Vec<Diagnostic> {
    let Ok(model) = Model::load(program, Scope::default()) else { return Vec::new() };
    lints_in(program, &model, &Flow::new(&model), places, &Cancel::default())
}

fn lints_in(
    program: &Program,
    model: &Model,
    flow: &Flow,
    places: &Places,
    cancel: &Cancel,
) -> Vec<Diagnostic> {
    let mut warnings = warnings::warnings(model, flow);
    warnings.extend(keys::warnings(program, model, flow, places, cancel));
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
