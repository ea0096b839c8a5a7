//! `strandc_runtime::verify`.

use crate::Auto;
use std::convert::identity as exactly;
use std::fmt::{Debug, Display};
use std::num::{NonZeroU32, NonZeroUsize};
use std::sync::Arc;
use std::time::Duration;
use strandc_runtime::verify::{
    Actor, Answer, Bound, Deed, Doubt, Engine, Lookalike, Moment, Options, Phrase, Vacuity,
    Verdict, Verifier,
};
use strandc_runtime::{Event, Name, Step, Term, ir};

fn actor() {
    implements!(Actor: Clone, Debug, PartialEq, Auto);
    fn fields(it: Actor) {
        exactly::<usize>(it.number);
        exactly::<Name>(it.agent);
        exactly::<Option<Term>>(it.role);
        exactly::<Vec<(Name, Term)>>(it.makes);
    }
}

fn answer() {
    implements!(Answer: Clone, Debug, PartialEq, Auto);
    let _: fn(Verdict) -> Answer = Answer::new;
    fn fields(it: Answer) {
        exactly::<Verdict>(it.verdict);
        exactly::<Option<Vec<Moment>>>(it.run);
        exactly::<bool>(it.is_shortest);
        exactly::<Vec<Lookalike>>(it.lookalikes);
        exactly::<Option<Vacuity>>(it.vacuity);
        exactly::<Option<Bound>>(it.cleared);
        exactly::<usize>(it.states);
    }
}

fn bound() {
    implements!(Bound: Clone, Debug, Default, PartialEq, Display, Auto);
    fn fields(it: Bound) {
        exactly::<Option<u32>>(it.runs);
        exactly::<Vec<(Name, usize)>>(it.samples);
        exactly::<Option<u32>>(it.sessions);
        exactly::<Option<u32>>(it.rounds);
    }
}

fn deed() {
    implements!(Deed: Clone, Debug, PartialEq, Auto);
    fn variants(it: Deed) -> Deed {
        match it {
            Deed::Event(a) => Deed::Event(exactly::<Event>(a)),
            Deed::Mark(a) => Deed::Mark(exactly::<Name>(a)),
            Deed::Claim { name, says } => {
                Deed::Claim { name: exactly::<Name>(name), says: exactly::<Vec<Phrase>>(says) }
            }
            Deed::Opens { message, key, learns } => Deed::Opens {
                message: exactly::<Term>(message),
                key: exactly::<Option<Term>>(key),
                learns: exactly::<Vec<Term>>(learns),
            },
            Deed::Flaw(a) => Deed::Flaw(exactly::<Vec<Phrase>>(a)),
            _ => it,
        }
    }
}

fn doubt() {
    implements!(Doubt: Clone, Debug, PartialEq, std::error::Error, Display, Auto);
    fn variants(it: Doubt) -> Doubt {
        match it {
            Doubt::States(a) => Doubt::States(exactly::<usize>(a)),
            Doubt::Memory(a) => Doubt::Memory(exactly::<usize>(a)),
            Doubt::Time(a) => Doubt::Time(exactly::<Duration>(a)),
            Doubt::Attacker(a) => Doubt::Attacker(exactly::<Name>(a)),
            Doubt::NotWithin(a) => Doubt::NotWithin(exactly::<Bound>(a)),
            Doubt::KnowsWithin(a) => Doubt::KnowsWithin(exactly::<Bound>(a)),
            Doubt::FinallyWithin(a) => Doubt::FinallyWithin(exactly::<Bound>(a)),
            Doubt::Formula(a) => Doubt::Formula(exactly::<String>(a)),
            Doubt::Interrupted
            | Doubt::Growth
            | Doubt::Claim
            | Doubt::FinallyOnStrands
            | Doubt::Knows
            | Doubt::Finally
            | Doubt::Count
            | Doubt::Arithmetic
            | Doubt::Undefined
            | Doubt::Unconfirmed
            | Doubt::Repeated
            | Doubt::Size
            | Doubt::NoAttacker => it,
            _ => it,
        }
    }
}

fn engine() {
    implements!(Engine: Clone, Copy, Debug, Default, PartialEq, Eq, Auto);
    fn variants(it: Engine) -> Engine {
        match it {
            Engine::Auto | Engine::States | Engine::Bundles => it,
            _ => it,
        }
    }
}

fn lookalike() {
    implements!(Lookalike: Clone, Debug, PartialEq, Auto);
    fn fields(it: Lookalike) {
        exactly::<Name>(it.agent);
        exactly::<Vec<Moment>>(it.run);
    }
}

fn moment() {
    implements!(Moment: Clone, Debug, PartialEq, Display, Auto);
    let _: fn(&Moment) -> Option<Step> = Moment::step;
    fn fields(it: Moment) {
        exactly::<Name>(it.agent);
        exactly::<Deed>(it.deed);
        exactly::<Option<ir::Span>>(it.span);
        exactly::<Option<Arc<Actor>>>(it.actor);
    }
}

fn options() {
    implements!(Options: Clone, Debug, Default, Auto);
    fn fields(it: Options) {
        exactly::<Engine>(it.engine);
        exactly::<NonZeroU32>(it.runs);
        exactly::<NonZeroU32>(it.sessions);
        exactly::<usize>(it.max_states);
        exactly::<usize>(it.max_memory);
        exactly::<Duration>(it.timeout);
        exactly::<Option<NonZeroUsize>>(it.threads);
        exactly::<bool>(it.reduce);
        exactly::<bool>(it.solicited);
    }
}

fn phrase() {
    implements!(Phrase: Clone, Debug, PartialEq, Display, Auto);
    fn variants(it: Phrase) -> Phrase {
        match it {
            Phrase::Words(a) => Phrase::Words(exactly::<String>(a)),
            Phrase::Term(a) => Phrase::Term(exactly::<Term>(a)),
        }
    }
}

fn vacuity() {
    implements!(Vacuity: Clone, Copy, Debug, PartialEq, Eq, Auto);
    fn variants(it: Vacuity) -> Vacuity {
        match it {
            Vacuity::Premise | Vacuity::NeverFinal | Vacuity::Unreachable => it,
            _ => it,
        }
    }
}

fn verdict() {
    implements!(Verdict: Clone, Debug, PartialEq, Auto);
    fn variants(it: Verdict) -> Verdict {
        match it {
            Verdict::HoldsWithin(a) => Verdict::HoldsWithin(exactly::<Bound>(a)),
            Verdict::Unknown(a) => Verdict::Unknown(exactly::<Doubt>(a)),
            Verdict::Holds | Verdict::Fails => it,
            _ => it,
        }
    }
}

fn verifier<'a>() {
    implements!(Verifier<'static>: Send, Unpin);
    let _: fn(&Verifier<'a>, &ir::Property, &dyn Fn(usize) -> bool) -> Answer = Verifier::verify;
    let _: fn(&Verifier<'a>, &ir::Claim, &dyn Fn(usize) -> bool) -> Answer = Verifier::verify_claim;
    let _: fn(&'a ir::Program, Options) -> Result<Verifier<'a>, ir::InvalidIr> = Verifier::new;
}
