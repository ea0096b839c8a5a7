//! CPSA's basic algebra, for `import` and `export` alike.
//!
//! Its terms are [`Term`]s with CPSA's operators. A string is an atom, `cat` is `tuple`, an
//! encryption has a text and a key, a hash has one argument, and `privk` is the `invk` of a `pubk`.

mod print;
mod solve;

use crate::base::ir::variables;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::borrow::Borrow;
use strandc_runtime::ir::Origination;
use strandc_runtime::{Event, Name, Term};

pub(crate) use print::{Doc, doc, list, printable, quoted, show, spelling};
pub(crate) use solve::{Solution, Unsolved};

/// What `(lang …)` cannot declare.
pub(crate) const FIXED_SORTS: &[&str] =
    &["mesg", "name", "chan", "locn", "indx", "pval", "strd", "base", "expt", "rndx"];
pub(crate) const FIXED_OPERATORS: &[&str] =
    &["cat", "tuple", "pubk", "privk", "invk", "ltk", "bltk", "gen", "exp", "one", "rec", "mul"];

/// The key of each assumption in a role.
pub(crate) const ORIGINATIONS: [(&str, Origination); 4] = [
    ("non-orig", Origination::NonOrig),
    ("pen-non-orig", Origination::PenNonOrig),
    ("uniq-orig", Origination::UniqOrig),
    ("uniq-gen", Origination::UniqGen),
];

/// Variables and their sorts, in the order of their declaration.
pub(crate) type Sorts = IndexMap<Name, Name, FxBuildHasher>;

/// The sorts and operators of a protocol, which `(lang …)` adds to.
#[derive(Clone)]
pub(crate) struct Signature {
    /// The sorts but `name` and `mesg`.
    pub atoms: IndexMap<Name, Atom, FxBuildHasher>,
    /// The operators but `cat` and those that make keys.
    pub operators: IndexMap<Name, Operator, FxBuildHasher>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Atom {
    Plain,
    /// Each value has an inverse.
    Asymmetric,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    Enc,
    Hash,
    Tuple(usize),
}

impl Default for Signature {
    fn default() -> Signature {
        let plain = ["text", "data", "skey"].map(|sort| (sort.into(), Atom::Plain));
        let operators = [("enc".into(), Operator::Enc), ("hash".into(), Operator::Hash)];
        Signature {
            atoms: plain.into_iter().chain([("akey".into(), Atom::Asymmetric)]).collect(),
            operators: operators.into_iter().collect(),
        }
    }
}

impl Signature {
    /// Whether someone with the right keys can take `part` out of `message`.
    pub(crate) fn carries(&self, message: &Term, part: &Term) -> bool {
        let Term::Op { op, args } = message else { return message == part };
        let open = match self.operators.get(op) {
            Some(Operator::Enc) => &args[..1],
            Some(Operator::Tuple(_)) => args,
            None if &**op == "tuple" => args,
            _ => &[],
        };
        message == part || open.iter().any(|arg| self.carries(arg, part))
    }

    /// Whether the first event that carries the atom is a send.
    pub(crate) fn originates(&self, trace: &[Event], atom: &Term) -> bool {
        trace.iter().find(|event| self.carries(event.message(), atom)).is_some_and(Event::is_send)
    }

    /// Whether the first event that the variable occurs in, if any, is a receive that carries it.
    /// CPSA asks this of each variable of sort `mesg`.
    pub(crate) fn acquires(&self, trace: &[Event], variable: &Term) -> bool {
        let first = trace.iter().find(|event| occurs(variable, event.message()));
        first.is_none_or(|event| !event.is_send() && self.carries(event.message(), variable))
    }

    pub(crate) fn is_asymmetric(&self, term: &Term, sorts: &Sorts) -> bool {
        self.atoms.get(sort_of(term, sorts)) == Some(&Atom::Asymmetric)
    }
}

/// Whether the first event that the atom occurs in is a send.
pub(crate) fn generates(trace: &[Event], atom: &Term) -> bool {
    trace.iter().find(|event| occurs(atom, event.message())).is_some_and(Event::is_send)
}

/// The assumption that says of an atom in this trace what `fresh` says.
pub(crate) fn freshness(signature: &Signature, trace: &[Event], atom: &Term) -> Origination {
    match trace.iter().find(|event| occurs(atom, event.message())) {
        Some(Event::Send(message)) if signature.carries(message, atom) => Origination::UniqOrig,
        Some(Event::Send(_)) => Origination::UniqGen,
        _ => Origination::PenNonOrig,
    }
}

pub(crate) fn occurs(part: &Term, term: &Term) -> bool {
    part == term || matches!(term, Term::Op { args, .. } if args.iter().any(|it| occurs(part, it)))
}

/// The position of the first event that each variable occurs in.
pub(crate) fn first_uses(trace: &[impl Borrow<Event>]) -> FxHashMap<&Name, usize> {
    let events = trace.iter().enumerate().rev();
    events
        .flat_map(|(at, it)| variables(it.borrow().message()).into_iter().map(move |it| (it, at)))
        .collect()
}

pub(crate) fn sort_of<'a>(term: &Term, sorts: &'a Sorts) -> &'a str {
    match term {
        Term::Var { var } => sorts.get(var).map_or("mesg", |sort| sort),
        Term::Op { op, args } => match &**op {
            "invk" => sort_of(&args[0], sorts),
            "pubk" => "akey",
            "ltk" => "skey",
            _ => "mesg",
        },
        _ => "mesg",
    }
}

/// The inverse of an asymmetric key.
pub(crate) fn invk(key: Term) -> Term {
    match key {
        Term::Op { op, mut args } if &*op == "invk" => args.remove(0),
        key => Term::op("invk", [key]),
    }
}
