//! `strandc_runtime`.

use crate::Auto;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::convert::identity as exactly;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::UnwindSafe;
use std::str::FromStr;
use std::sync::Arc;
use strandc_runtime::{
    Event, Interpreter, Limit, Name, Obstacle, ParseTermError, Replay, Step, Term, ir, system,
};

fn event() {
    implements!(Event<u8>: Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, DeserializeOwned, Display, Auto);
    implements!(Event: FromStr<Err = ParseTermError>);
    fn message<M>(this: &Event<M>) -> &M {
        Event::message(this)
    }
    fn is_send<M>(this: &Event<M>) -> bool {
        Event::is_send(this)
    }
    fn map<M, N>(this: &Event<M>, convert: impl FnOnce(&M) -> N) -> Event<N> {
        Event::map(this, convert)
    }
    fn variants<M>(it: Event<M>) -> Event<M> {
        match it {
            Event::Send(a) => Event::Send(exactly::<M>(a)),
            Event::Recv(a) => Event::Recv(exactly::<M>(a)),
        }
    }
}

fn interpreter<'a>() {
    implements!(Interpreter<'static>: Send, Unpin, UnwindSafe);
    let _: fn(&Interpreter<'a>, usize, usize) -> Result<Vec<system::GlobalState>, Limit> =
        Interpreter::states;
    let _: fn(&Interpreter<'a>, usize, usize) -> Result<system::StrandSystem, Limit> =
        Interpreter::strand_system;
    let _: fn(&Interpreter<'a>, &[Step]) -> Result<Replay, Limit> = Interpreter::replay;
    let _: fn(&Interpreter<'a>, u64, usize) -> Result<Vec<Vec<Step>>, Limit> =
        Interpreter::simulate;
    let _: fn(&'a ir::Program) -> Result<Interpreter<'a>, ir::InvalidIr> = Interpreter::new;
    let _: fn(&'a ir::Program) -> Result<Interpreter<'a>, ir::InvalidIr> = Interpreter::solicited;
    fn joint_protocol<'a>(this: &Interpreter<'a>) -> Result<impl system::JointProtocol, Limit> {
        Interpreter::joint_protocol(this)
    }
}

fn limit() {
    implements!(Limit: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
    fn variants(it: Limit) -> Limit {
        match it {
            Limit::Infinite(a) => Limit::Infinite(exactly::<String>(a)),
            Limit::States(a) => Limit::States(exactly::<usize>(a)),
            Limit::MessageSize | Limit::Work => it,
            _ => it,
        }
    }
}

const _: fn(Name) -> Arc<str> = exactly;

fn obstacle() {
    implements!(Obstacle: Clone, Debug, PartialEq, Display, Auto);
    fn variants(it: Obstacle) -> Obstacle {
        match it {
            Obstacle::CannotSend { instead } => {
                Obstacle::CannotSend { instead: exactly::<Vec<Term>>(instead) }
            }
            Obstacle::UnknownAgent
            | Obstacle::NotSent
            | Obstacle::NotAwaited
            | Obstacle::NotDerivable
            | Obstacle::NotOffered => it,
            _ => it,
        }
    }
}

fn parse_term_error() {
    implements!(ParseTermError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
}

fn replay() {
    implements!(Replay: Clone, Debug, PartialEq, Auto);
    fn fields(it: Replay) {
        exactly::<Vec<Option<ir::Span>>>(it.taken);
        exactly::<Option<Obstacle>>(it.stopped);
    }
}

fn step() {
    implements!(Step: Clone, Debug, PartialEq, Eq, Hash, Serialize, DeserializeOwned, Display, Auto);
    fn fields(it: Step) -> Step {
        Step { agent: exactly::<Name>(it.agent), event: exactly::<Event>(it.event) }
    }
}

fn term() {
    implements!(Term: DeserializeOwned, FromStr<Err = ParseTermError>, Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Display, Auto);
    let _: fn(&Term) -> Option<String> = Term::as_tag;
    let _: fn(Vec<Term>) -> Term = Term::tuple;
    let _: fn(&Term) -> bool = Term::is_ground;
    fn atom(name: impl Into<Name>) -> Term {
        Term::atom(name)
    }
    fn var(name: impl Into<Name>) -> Term {
        Term::var(name)
    }
    fn op(op: impl Into<Name>, args: impl Into<Vec<Term>>) -> Term {
        Term::op(op, args)
    }
    fn walk<'a>(this: &'a Term, visit: &mut impl FnMut(&'a Term)) {
        Term::walk(this, visit)
    }
    fn variants(it: Term) -> Term {
        match it {
            Term::Atom(a) => Term::Atom(exactly::<Name>(a)),
            Term::Int(a) => Term::Int(exactly::<i64>(a)),
            Term::Var { var } => Term::Var { var: exactly::<Name>(var) },
            Term::Bind { bind } => Term::Bind { bind: exactly::<Name>(bind) },
            Term::Op { op, args } => {
                Term::Op { op: exactly::<Name>(op), args: exactly::<Vec<Term>>(args) }
            }
            _ => it,
        }
    }
}
