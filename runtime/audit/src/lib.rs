//! Replays what the backward search has found, on concrete values. This crate is a part of
//! `strandc-runtime`, and not a stable interface. It depends on no search, so a fault in one cannot
//! confirm a run.
//!
//! `play` takes the threads' edges, `network` explains each receive, and `claims` or `formula`
//! judges what the run shows.
#![allow(missing_docs)]

mod assume;
mod claims;
mod events;
mod formula;
mod injective;
mod labels;
mod network;
mod passing;
mod play;
mod script;
mod story;

use network::Network;
use play::Play;
use strandc_core::engine::{Model, Scope};
use strandc_core::ir::{Program, Property};
use strandc_core::{Deed, Moment};

pub use events::{Events, Played, events};
pub use script::{Line, Script, Session};

/// What a script is to show at its end.
#[derive(Clone, Copy)]
pub enum Purpose<'a> {
    /// The formula has this value.
    Formula(&'a Property, bool),
    /// A copy whose trusted agents are honest has passed the claim of this name.
    Reaches(&'a str),
    /// The claim of this name is false of such a copy.
    Breaks(&'a str),
}

/// The run, if the script is one of the program and serves its purpose. Otherwise, why not.
pub fn confirm(
    program: &Program,
    solicited: bool,
    script: &Script,
    purpose: Purpose<'_>,
) -> Result<Vec<Moment>, String> {
    let scope = Scope { solicited, covering: &script.members() };
    let model = Model::load(program, scope).map_err(|error| error.to_string())?;
    let play = Play::new(program, &model, script)?;
    let (barred, claim) = match purpose {
        Purpose::Formula(..) => (Vec::new(), None),
        Purpose::Reaches(name) | Purpose::Breaks(name) => (assume::barred(&play)?, Some(name)),
    };
    let mut network = Network::new(&model, &barred);
    let actors = story::actors(&play);
    let claimed = claim.map(|name| passing::passings(&play, name)).unwrap_or_default();
    for (time, act) in play.acts.iter().enumerate() {
        if let Some(event) = act.event {
            network.pass(act.agent, event)?;
        }
        network.moments.extend(story::moment(&play, &actors, &claimed, time));
    }
    match purpose {
        Purpose::Formula(property, wanted) => {
            match formula::truth(&play, &network.events, property) {
                Some(truth) if truth == wanted => {}
                Some(truth) => return Err(format!("`{}` is {truth} at the end", property.name)),
                None => return Err(format!("`{}` cannot be judged on the run", property.name)),
            }
        }
        Purpose::Reaches(name) | Purpose::Breaks(name) if claimed.is_empty() => {
            return Err(format!("no copy with honest agents passes `{name}`"));
        }
        Purpose::Reaches(_) => {}
        Purpose::Breaks(name) => {
            let mut ends = (1..=claimed.len()).filter(|&end| claimed[end - 1].claim.injective);
            let flaw = claims::flaw(&play, &claimed, &mut network)?
                .or_else(|| ends.find_map(|end| injective::shared(&play, &claimed[..end])));
            let (copy, why) = flaw.ok_or_else(|| format!("`{name}` is true of the run"))?;
            let actor = actors[copy].clone();
            network.moments.push(Moment::new(
                actor.agent.clone(),
                Deed::Flaw(why),
                None,
                Some(actor),
            ));
        }
    }
    Ok(network.moments)
}
