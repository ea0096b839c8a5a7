//! A program in which the paths of a question run as strands would, and a `possibly` that asks it.
//!
//! Each path is copied into its automaton as a further branch, which ends by sending a *probe*: its
//! values under a private function, so that the run shows them and nobody learns them.

use super::questions::{Asks, Question};
use crate::base::ir::binders;
use strandc_runtime::ir::{
    Action, Comparison, Domain, Formula, Guard, Modality, Program, Property, Symbol, SymbolKind,
    Transition, Variable,
};
use strandc_runtime::{Event, Name, Term};

/// The function of each copy's probe. Its arguments are the values that the copy has received or
/// picked, and its others.
pub(super) const PROBES: [&str; 2] = ["first probe", "second probe"];

pub(super) struct Variant {
    pub program: Program,
    pub goal: Property,
    /// For each copy, the variables of its probe, in order.
    pub probed: Vec<[Vec<Name>; 2]>,
}

impl Variant {
    /// With `as_strand` false, a guard that is asked about stays as it is. `None` if the
    /// numbers for states run out.
    pub(super) fn new(original: &Program, question: &Question, as_strand: bool) -> Option<Variant> {
        let mut program = original.clone();
        program.properties.clear();
        let automaton = &mut program.automata[question.source];
        let written = &original.automata[question.source].transitions;
        let is_guard = matches!(question.asks, Asks::Guard(_));
        if !is_guard {
            automaton.transitions.clear();
            automaton.replicated = true;
        }
        let mut last = written.iter().map(|it| it.to).max().unwrap_or(0);
        let mut probed = Vec::new();
        for (path, probe) in question.paths().into_iter().zip(PROBES) {
            let steps = path.iter().map(|&at| written[at].clone());
            let mut steps: Vec<_> = steps.filter(|it| !it.action.is_remark()).collect();
            if let Some(send) = steps.last_mut().filter(|_| is_guard && as_strand) {
                send.guard = send.guard.take().map(|it| Guard::Not(Box::new(it)));
            }
            let variables = bound(&steps);
            let list = |names: &Vec<Name>| {
                Term::tuple(names.iter().cloned().map(Term::var).chain([Term::Int(0)]).collect())
            };
            let action = Action::Send(Term::op(probe, variables.each_ref().map(list)));
            steps.push(Transition { from: 0, to: 0, action, guard: None, span: None });
            for (position, step) in steps.into_iter().enumerate() {
                let from = if position == 0 { 0 } else { last };
                last = last.checked_add(1)?;
                automaton.transitions.push(Transition { from, to: last, ..step });
            }
            let (kind, parameters) = (SymbolKind::PrivateFunction, vec!["Msg".into(); 2]);
            program.symbols.push(Symbol { name: probe.into(), kind, parameters, ty: "Msg".into() });
            probed.push(variables);
        }
        let goal = goal(&automaton.agent, original.attacker.as_ref(), question);
        Some(Variant { program, goal, probed })
    }
}

/// The variables that some steps receive or pick, and the others that they bind.
fn bound(steps: &[Transition]) -> [Vec<Name>; 2] {
    let (mut taken, mut made) = (Vec::new(), Vec::new());
    for step in steps {
        let (pattern, names) = match &step.action {
            Action::Fresh { var, .. } => (&Term::Bind { bind: var.clone() }, &mut made),
            Action::Match { pattern, .. } => (pattern, &mut made),
            Action::Any(var) => (&Term::Bind { bind: var.clone() }, &mut taken),
            Action::Recv(pattern) => (pattern, &mut taken),
            _ => continue,
        };
        names.extend(binders(pattern));
    }
    [taken, made]
}

/// One agent sends each probe, and for a question of values with different ones.
fn goal(agent: &Name, attacker: Option<&Name>, question: &Question) -> Property {
    let mut variables = Vec::new();
    let mut some = |name: String, ty: &str| {
        variables.push(Variable { name: name.clone().into(), ty: ty.into() });
        Term::var(name)
    };
    let agent = match agent.ends_with("[*]") {
        true => some("agent".to_owned(), "Agent"),
        false => Term::atom(agent.clone()),
    };
    let (mut parts, mut taken) = (Vec::new(), Vec::new());
    for probe in &PROBES[..question.paths().len()] {
        let args = ["taken", "other"].map(|it| some(format!("{it} in {probe}"), "Msg"));
        taken.push(args[0].clone());
        parts.push(Formula::Did {
            agent: agent.clone(),
            event: Event::Send(Term::op(*probe, args)),
        });
    }
    if let (Asks::Values(_), [left, right]) = (&question.asks, &taken[..]) {
        let (left, right) = (left.clone(), right.clone());
        parts.push(Formula::Compare { left, is: Comparison::Unequal, right });
    }
    // The attacker could pass on the probes of two members.
    if let (Term::Var { .. }, Some(attacker)) = (&agent, attacker) {
        let right = Term::atom(attacker.clone());
        parts.push(Formula::Compare { left: agent, is: Comparison::Unequal, right });
    }
    let formula = variables.iter().rfold(Formula::And(parts), |body, it| {
        Formula::Exists(Domain { var: it.name.clone(), range: None }, Box::new(body))
    });
    let (name, modality) = ("witness".into(), Modality::Possibly);
    Property { name, modality, formula, variables, expect_fails: false, span: None }
}
