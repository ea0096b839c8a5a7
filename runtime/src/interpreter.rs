//! Runs IR of any form: its global states, random runs, and the replay of saved ones.

mod histories;
mod replay;
mod simulate;

use crate::engine::{Budget, Exhausted, Local, Model, Scope, WORK};
use crate::ir::{InvalidIr, MAX_VALUE_DEPTH, MAX_VALUE_SIZE, Program};
use crate::system::{Action, JointProtocol};
use crate::{Event, Name};
use std::collections::BTreeSet;

pub use replay::{Obstacle, Replay};

/// A validated program, ready to run.
///
/// ```
/// use strandc_runtime::{Interpreter, ir::Program};
///
/// let program = Program::from_json(r#"{
///     "format": "strand-ir", "version": 1, "protocol": "Either", "form": "extended",
///     "exact": true, "agents": ["A"],
///     "strands": [
///         {"id": "left", "agent": "A", "replicated": false, "trace": [{"send": "u"}]},
///         {"id": "right", "agent": "A", "replicated": false, "trace": [{"send": "x"}]}
///     ],
///     "conflicts": [["left", "right"]]
/// }"#)?;
/// let states = Interpreter::new(&program)?.states(5, 1000)?;
/// let printed: Vec<String> = states.iter().skip(1).map(ToString::to_string).collect();
/// assert_eq!(printed, ["A: +u", "A: +x"]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Interpreter<'a> {
    program: &'a Program,
    solicited: bool,
    model: Model,
}

/// Why a question about a program went unanswered.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The answer is infinite.
    #[error("there are infinitely many states, because {0}")]
    Infinite(String),
    /// There are more states or histories than the caller allowed.
    #[error("there are more than {0} states")]
    States(usize),
    /// A message grew too large.
    #[error("a message grows past {MAX_VALUE_SIZE} symbols or {MAX_VALUE_DEPTH} levels")]
    MessageSize,
    /// The work allowed for one call ran out.
    #[error("the limit of {WORK} steps of work was reached")]
    Work,
}

impl From<Exhausted> for Limit {
    fn from(_: Exhausted) -> Limit {
        Limit::Work
    }
}

impl<'a> Interpreter<'a> {
    /// Validates the program. Any agent can be delivered any sent message.
    pub fn new(program: &'a Program) -> Result<Interpreter<'a>, InvalidIr> {
        Interpreter::load(program, false)
    }

    /// Validates the program. An agent is delivered only what one of its threads waits for, as in
    /// §4 of the paper: listener strands are left out.
    pub fn solicited(program: &'a Program) -> Result<Interpreter<'a>, InvalidIr> {
        Interpreter::load(program, true)
    }

    fn load(program: &'a Program, solicited: bool) -> Result<Interpreter<'a>, InvalidIr> {
        let model = Model::load(program, Scope { solicited, covering: &[] })?;
        Ok(Interpreter { program, solicited, model })
    }

    /// The program as the paper's joint protocol: `P_a(σ)` is no-op and every `send(u)` for which
    /// `σ·sent(u)` is legal.
    pub fn joint_protocol(&self) -> Result<impl JointProtocol, Limit> {
        self.require_finite()?;
        Ok(Protocol { model: &self.model, agents: &self.program.agents })
    }

    /// Checks that each state has finitely many successors.
    fn require_finite(&self) -> Result<(), Limit> {
        let model = &self.model;
        let family = self.program.agents.iter().find(|name| name.ends_with("[*]"));
        let sampled = model.threads.iter().find_map(|thread| {
            let ty = model.terms.name(model.sampled_type(thread)?);
            Some(format!("`{}` can pick any {ty}", model.agents[thread.agent].name))
        });
        let attacker = self.program.attacker.as_ref();
        let reason = attacker
            .map(|name| format!("the attacker `{name}` can always make another message"))
            .or(family.map(|name| format!("`{name}` stands for unboundedly many agents")))
            .or(sampled);
        reason.map_or(Ok(()), |reason| Err(Limit::Infinite(reason)))
    }
}

/// Runs `work` within the limits of one call.
fn limited<T>(model: &Model, work: impl FnOnce(&Budget) -> Result<T, Limit>) -> Result<T, Limit> {
    model.terms.take_overflow();
    let result = work(&Budget::new(WORK))?;
    if model.terms.take_overflow() { Err(Limit::MessageSize) } else { Ok(result) }
}

struct Protocol<'a> {
    model: &'a Model,
    agents: &'a [Name],
}

impl JointProtocol for Protocol<'_> {
    fn agents(&self) -> &[Name] {
        self.agents
    }

    fn actions(&self, agent: &Name, history: &[Event]) -> BTreeSet<Action> {
        let (model, budget) = (self.model, Budget::new(u64::MAX));
        let sends = || {
            let mut local = Local::new(model.agent(agent)?);
            for event in history {
                local = local.after(model, event.map(|term| model.value(term)), &budget).ok()??.0;
            }
            local.sends(model, &budget).ok()
        };
        let sends = sends().into_iter().flatten().map(|u| Action::Send(model.terms.value(u)));
        sends.chain([Action::NoOp]).collect()
    }
}
