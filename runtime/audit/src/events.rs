//! The events of a script, for a caller that judges them itself.

use crate::Script;
use crate::network::Network;
use crate::play::Play;
use strandc_core::Event;
use strandc_core::engine::{AgentId, EdgeId, Env, Model, Scope, TermId, ThreadId};
use strandc_core::ir::Program;

/// A run, with the attacker's own sends and receives.
pub struct Events {
    /// It has each member of a `P[*]` that the run names.
    pub model: Model,
    pub all: Vec<Played>,
}

pub struct Played {
    pub agent: AgentId,
    pub event: Event<TermId>,
    /// The session that does it, with its thread, its edge and its values afterwards.
    pub by: Option<(usize, ThreadId, EdgeId, Env)>,
}

/// Replays a script whose fresh values may have any numbers. An error says why it is no run.
pub fn events(program: &Program, script: &Script) -> Result<Events, String> {
    let scope = Scope { solicited: false, covering: &script.members() };
    let model = Model::load(program, scope).map_err(|error| error.to_string())?;
    let play = Play::loosely(program, &model, script)?;
    let (mut network, mut all) = (Network::new(&model, &[]), Vec::new());
    for act in &play.acts {
        let Some(event) = act.event else { continue };
        network.pass(act.agent, event)?;
        let new = network.events[all.len()..].iter();
        all.extend(new.map(|&(agent, event)| Played { agent, event, by: None }));
        all.last_mut().expect("the act is an event").by = act.by.and_then(|(session, _)| {
            let is_own =
                |id: &ThreadId| model.threads[*id].source == script.sessions[session].source;
            let thread = model.agents[act.agent].threads.iter().copied().find(is_own)?;
            Some((session, thread, act.edge?, act.env.clone()))
        });
    }
    Ok(Events { model, all })
}
