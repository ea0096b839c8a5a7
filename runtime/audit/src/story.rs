//! The words of a confirmed run: who acts, and what each claim says of its values.

use crate::passing::Passing;
use crate::play::{Play, blanks};
use std::sync::Arc;
use strandc_core::Term;
use strandc_core::engine::{Node, Op};
use strandc_core::ir::{Action, Assertion};
use strandc_core::{Actor, Deed, Moment, Phrase};

pub(crate) fn actors(play: &Play<'_>) -> Vec<Arc<Actor>> {
    let terms = &play.model.terms;
    let actor = |copy: usize| {
        let instance = &play.copies[copy];
        let args: Vec<Term> = play.args(copy).into_iter().map(|it| terms.value(it)).collect();
        let makes = play.path(copy, usize::MAX).filter_map(|(_, act)| {
            let Op::Fresh { binder, .. } = act.by?.1.op else { return None };
            let Node::Bind(slot, _) = terms.node(binder) else { return None };
            let name = instance.thread.variables[slot as usize].0.clone();
            Some((name, terms.value(act.env.get(slot)?)))
        });
        let agent = play.model.agents[instance.thread.agent].name.clone();
        let role = instance.role.map(|role| Term::op(role.name.clone(), args));
        Arc::new(Actor::new(play.number(copy), agent, role, makes.collect()))
    };
    (0..play.copies.len()).map(actor).collect()
}

/// An act as a step of the story, unless it is silent and not what the run is about.
pub(crate) fn moment(
    play: &Play<'_>,
    actors: &[Arc<Actor>],
    claimed: &[Passing<'_>],
    time: usize,
) -> Option<Moment> {
    let (act, terms) = (&play.acts[time], &play.model.terms);
    let deed = match (act.event, act.by.map(|(_, edge)| &edge.op), act.remark) {
        (Some(event), ..) => Deed::Event(event.map(|&message| terms.value(message))),
        (_, Some(&Op::Mark(mark)), _) => Deed::Mark(terms.name(mark)),
        (.., Some(Action::Claim(claim))) => {
            let is_signal = matches!(claim.that, Assertion::Running { .. })
                && matches!(claimed.first()?.claim.that, Assertion::Commit { .. });
            if !is_signal && claimed.iter().all(|it| it.time != time) {
                return None;
            }
            Deed::Claim { name: claim.name.clone(), says: says(play, &Passing::at(play, time)?)? }
        }
        _ => return None,
    };
    let agent = play.model.agents[act.agent].name.clone();
    let actor = act.by.map(|(copy, _)| actors[copy].clone());
    Some(Moment::new(agent, deed, act.by.and_then(|(_, edge)| edge.span), actor))
}

/// What a copy does when it passes a claim, as the rest of a sentence.
#[deny(clippy::wildcard_enum_match_arm)]
fn says(play: &Play<'_>, passing: &Passing<'_>) -> Option<Vec<Phrase>> {
    let Passing { claim, copy, .. } = *passing;
    let injective = if claim.injective { "injective " } else { "" };
    let mut values = passing.shown(play);
    let on = |count| if count == 0 { String::new() } else { format!(" on {}", blanks(count)) };
    if let Some(party) = claim.that.party() {
        values.insert(0, play.party(copy, party)?);
    }
    let text = match &claim.that {
        Assertion::Secret(_) | Assertion::Skr(_) => "claims that $ is secret".to_owned(),
        Assertion::Agree { role, args, on: data, .. } => {
            let (args, on) = (blanks(args.len()), on(data.len()));
            format!("claims {injective}agreement with {role}({args}){on}")
        }
        Assertion::Alive(Some(_)) => "claims that $ is alive".to_owned(),
        Assertion::Alive(_) => "claims that every party is alive".to_owned(),
        Assertion::Weakagree(Some(_)) => "claims weak agreement with $".to_owned(),
        Assertion::Weakagree(_) => "claims weak agreement".to_owned(),
        Assertion::Running { on: data, .. } => format!("signals running with ${}", on(data.len())),
        Assertion::Commit { on: data, .. } => {
            format!("claims {injective}agreement with ${}", on(data.len()))
        }
        Assertion::Niagree => format!("claims {injective}agreement"),
        Assertion::Nisynch => format!("claims {injective}synchronisation"),
        Assertion::Reachable | Assertion::Empty(_) => "reaches the claim".to_owned(),
        _ => return None,
    };
    Some(play.say(&text, &values))
}
