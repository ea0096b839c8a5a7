//! The strand space of a ground program.

use super::{SpaceError, Strand, StrandSpace};
use crate::ir::{self, Action, Form};
use crate::{Event, Name, Term};
use std::collections::BTreeSet;

impl StrandSpace {
    /// The space that a ground `plain` or `extended` program lists.
    ///
    /// A *listener*, a replicated strand `l` whose trace only receives a variable, becomes a
    /// replicated strand `l(u)` with trace `⟨-u⟩` for each `u` in `messages`. To keep every run,
    /// give all the messages that the program sends. Marks and claims are not events and are dropped.
    ///
    /// ```
    /// use strandc_runtime::{Term, space::StrandSpace};
    ///
    /// let program = serde_json::from_str(r#"{
    ///     "format": "strand-ir", "version": 1, "protocol": "Echo", "form": "plain", "exact": true,
    ///     "agents": ["A"],
    ///     "strands": [
    ///         {"id": "s", "agent": "A", "replicated": false, "trace": [{"send": "u"}]},
    ///         {"id": "l", "agent": "A", "replicated": true, "trace": [{"recv": {"var": "m"}}]}
    ///     ]
    /// }"#)?;
    /// let space = StrandSpace::from_ir(&program, [Term::atom("u")])?;
    /// assert!(space.global_states(3).iter().any(|state| state.to_string() == "A: +u -u -u"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn from_ir(
        program: &ir::Program,
        messages: impl IntoIterator<Item = Term>,
    ) -> Result<StrandSpace, FromIrError> {
        match program.form {
            Form::System => return Err(FromIrError::SystemForm),
            Form::Plain if !program.conflicts.is_empty() => {
                return Err(FromIrError::PlainConflicts);
            }
            Form::Plain | Form::Extended => {}
        }
        if let Some(attacker) = &program.attacker {
            return Err(FromIrError::Attacker(attacker.clone()));
        }
        if let Some(family) = program.agents.iter().find(|agent| agent.ends_with("[*]")) {
            return Err(FromIrError::UnboundedAgents(family.clone()));
        }
        let messages: Vec<Term> = messages.into_iter().collect();
        let mut strands = Vec::new();
        for strand in &program.strands {
            if !is_listener(strand) {
                strands.push(ground_strand(strand)?);
                continue;
            }
            if program.conflicts.iter().flatten().any(|id| *id == strand.id) {
                return Err(FromIrError::ConflictingListener(strand.id.clone()));
            }
            let values = messages.iter().map(|u| value(u, &strand.id));
            let values: BTreeSet<Term> = values.collect::<Result<_, _>>()?;
            strands.extend(values.iter().map(|u| Strand::listener(&strand.id, &strand.agent, u)));
        }
        let space = StrandSpace::new(program.agents.clone(), strands)?;
        Ok(space.with_conflicts(program.conflicts.clone())?)
    }
}

/// Any strand that is `⟨-u⟩` for every `u`, whether a listener or a thread that acts like one.
fn is_listener(strand: &ir::Strand) -> bool {
    strand.replicated
        && matches!(strand.trace[..], [Event::Recv(Term::Var { .. } | Term::Bind { .. })])
        && strand.silent.is_empty()
        && strand.variables.iter().all(|variable| &*variable.ty == "Msg")
}

fn ground_strand(strand: &ir::Strand) -> Result<Strand, FromIrError> {
    let id = strand.id.clone();
    if let Some(variable) = strand.variables.first() {
        return Err(FromIrError::Variable { strand: id, variable: variable.name.clone() });
    }
    let trace = strand.trace.iter().map(|event| match event {
        Event::Send(term) => value(term, &id).map(Event::Send),
        Event::Recv(term) => value(term, &id).map(Event::Recv),
    });
    let trace = trace.collect::<Result<_, _>>()?;
    for silent in &strand.silent {
        match &silent.action {
            action if action.is_remark() => {}
            Action::Fresh { var, .. } | Action::Any(var) => {
                return Err(FromIrError::Variable { strand: id, variable: var.clone() });
            }
            _ => return Err(FromIrError::SideCondition(id)),
        }
    }
    Ok(Strand { id, agent: strand.agent.clone(), trace, replicated: strand.replicated })
}

/// `term` as a message that is equal to another only if they are written alike.
fn value(term: &Term, strand: &Name) -> Result<Term, FromIrError> {
    match term {
        Term::Var { var: name } | Term::Bind { bind: name } => {
            Err(FromIrError::Variable { strand: strand.clone(), variable: name.clone() })
        }
        _ if term.is_computed() => {
            Err(FromIrError::Computed { strand: strand.clone(), term: term.clone() })
        }
        Term::Op { op, args } => {
            let args = args.iter().map(|arg| value(arg, strand)).collect::<Result<Vec<_>, _>>()?;
            Ok(if &**op == "tuple" { Term::tuple(args) } else { Term::op(op.clone(), args) })
        }
        _ => Ok(term.clone()),
    }
}

/// Why a program does not list a ground [`StrandSpace`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FromIrError {
    /// The program has automata instead of strands.
    #[error("the `system` form has no strands; compile to `plain` or `extended`")]
    SystemForm,
    /// The form is `plain` and there are conflicts.
    #[error("a `plain` program cannot have conflicts; make its form `extended`")]
    PlainConflicts,
    /// The program has this attacker.
    #[error("the attacker `{0}` has infinitely many penetrator strands, which cannot be listed")]
    Attacker(Name),
    /// The program has this family of agents.
    #[error("`{0}` stands for unboundedly many agents, which cannot be listed")]
    UnboundedAgents(Name),
    /// A strand that is not a listener has a variable, or a listener is given a message with one.
    #[error("strand `{strand}` has the variable `{variable}`, and the space must be ground")]
    Variable {
        /// The strand.
        strand: Name,
        /// The variable.
        variable: Name,
    },
    /// A term has arithmetic or indexing still to be done.
    #[error("strand `{strand}` computes `{term}`; write its value instead")]
    Computed {
        /// The strand.
        strand: Name,
        /// The computed part.
        term: Term,
    },
    /// This strand has a silent step that could stop it.
    #[error("strand `{0}` has a side condition; a ground strand has only events, marks and claims")]
    SideCondition(Name),
    /// This listener is in a conflict group.
    #[error("the listener `{0}` cannot be in a conflict group")]
    ConflictingListener(Name),
    /// The strands, agents and conflicts do not fit together.
    #[error(transparent)]
    Space(#[from] SpaceError),
}
