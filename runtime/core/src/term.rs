//! Messages and signed terms.

mod json;
mod read;

use serde::{Deserialize, Serialize};
use std::fmt;
use std::sync::Arc;

pub use read::ParseTermError;

/// The name of an agent, message, variable, type, mark or strand. Cheap to clone.
pub type Name = Arc<str>;

/// A message, or a pattern for messages when it has variables.
///
/// ```
/// # use strandc_core as strandc_runtime;
/// use strandc_runtime::Term;
///
/// let term = Term::op("hash", [Term::tuple(vec![Term::atom("a"), Term::Int(1)])]);
/// assert_eq!(term.to_string(), "hash((a, 1))");
/// assert_eq!("hash((a, 1))".parse(), Ok(term));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(
    test,
    schemars(description = "A message, or a pattern for messages when it has variables.")
)]
#[serde(untagged, deny_unknown_fields)]
#[non_exhaustive]
pub enum Term {
    /// A constant: a declared message, an agent such as `W[2]`, a fresh value such as `n#1`, or a
    /// tag with its quotes, such as `"hello"`.
    Atom(Name),
    /// An integer.
    Int(i64),
    /// The value of a variable.
    Var {
        /// The variable.
        var: Name,
    },
    /// In a pattern: any value of the variable's type, which becomes the variable's value.
    Bind {
        /// The variable.
        bind: Name,
    },
    /// A constructor or function applied to arguments.
    ///
    /// Built in are `tuple`, `senc`, `aenc`, `enc`, `sign`, `hash`, `pk`, `sk`, `k` and `inv`, and
    /// the computed operators `+ - * / %` and `[]`, which takes a name and an integer to an indexed
    /// agent.
    Op {
        /// The constructor, function or operator.
        op: Name,
        /// Its arguments.
        args: Vec<Term>,
    },
}

impl Term {
    /// The constant called `name`.
    pub fn atom(name: impl Into<Name>) -> Term {
        Term::Atom(name.into())
    }

    /// The text of a tag, without its quotes and escapes.
    pub fn as_tag(&self) -> Option<String> {
        let Term::Atom(name) = self else { return None };
        let inside = name.strip_prefix('"')?.strip_suffix('"')?;
        let parts: Vec<String> = inside.split(r"\\").map(|it| it.replace('\\', "")).collect();
        Some(parts.join(r"\"))
    }

    /// The value of the variable called `name`.
    pub fn var(name: impl Into<Name>) -> Term {
        Term::Var { var: name.into() }
    }

    /// `op` applied to `args`.
    pub fn op(op: impl Into<Name>, args: impl Into<Vec<Term>>) -> Term {
        Term::Op { op: op.into(), args: args.into() }
    }

    /// A tuple. Tuples are pairs nested to the right, so `(a, (b, c))` becomes `(a, b, c)`, and a
    /// tuple of one term is that term.
    pub fn tuple(mut parts: Vec<Term>) -> Term {
        match parts.pop() {
            Some(only) if parts.is_empty() => return only,
            Some(Term::Op { op, args }) if &*op == "tuple" => parts.extend(args),
            last => parts.extend(last),
        }
        Term::op("tuple", parts)
    }

    /// Calls `visit` on this term and each subterm, outermost first and left to right.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        if let Term::Op { args, .. } = self {
            args.iter().for_each(|arg| arg.walk(visit));
        }
    }

    /// Whether the term has no variables.
    pub fn is_ground(&self) -> bool {
        !self.any(&|part| matches!(part, Term::Var { .. } | Term::Bind { .. }))
    }

    /// Whether `test` is true of this term or a subterm.
    #[doc(hidden)]
    pub fn any(&self, test: &impl Fn(&Term) -> bool) -> bool {
        test(self) || matches!(self, Term::Op { args, .. } if args.iter().any(|it| it.any(test)))
    }

    #[doc(hidden)]
    pub fn is_var(&self, name: &str) -> bool {
        matches!(self, Term::Var { var } if &**var == name)
    }

    /// Whether its top is arithmetic or an index, whose result only a run knows.
    #[doc(hidden)]
    pub fn is_computed(&self) -> bool {
        matches!(self, Term::Op { op, .. } if crate::theory::is_computed(op))
    }

    fn is_arithmetic(&self) -> bool {
        matches!(self, Term::Op { op, .. } if matches!(&**op, "+" | "-" | "*" | "/" | "%"))
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let operand = |term: &Term| match term.is_arithmetic() {
            true => format!("({term})"),
            false => term.to_string(),
        };
        match self {
            Term::Atom(name) | Term::Var { var: name } => f.write_str(name),
            Term::Int(value) => write!(f, "{value}"),
            Term::Bind { bind } => write!(f, "?{bind}"),
            Term::Op { op, args } => match (&**op, &args[..]) {
                ("[]", [name, index]) => write!(f, "{name}[{index}]"),
                (_, [left, right]) if self.is_arithmetic() => {
                    write!(f, "{} {op} {}", operand(left), operand(right))
                }
                (name, _) => {
                    write!(f, "{}(", if name == "tuple" { "" } else { name })?;
                    for (position, arg) in args.iter().enumerate() {
                        write!(f, "{}{arg}", if position == 0 { "" } else { ", " })?;
                    }
                    f.write_str(")")
                }
            },
        }
    }
}

/// The paper's signed term `+u` or `-u`, which in a history it writes `sent(u)` or `recv(u)`.
///
/// ```
/// # use strandc_core as strandc_runtime;
/// use strandc_runtime::{Event, Term};
///
/// assert_eq!("-u".parse(), Ok(Event::Recv(Term::atom("u"))));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(description = "A send or a receive, written `+u` or `-u`."))]
#[serde(rename_all = "lowercase")]
pub enum Event<M = Term> {
    /// `+u`: the message is sent.
    Send(M),
    /// `-u`: the message is received.
    Recv(M),
}

impl<M> Event<M> {
    /// The message, without its sign.
    pub fn message(&self) -> &M {
        let (Event::Send(message) | Event::Recv(message)) = self;
        message
    }

    /// Whether this is `+u`.
    pub fn is_send(&self) -> bool {
        matches!(self, Event::Send(_))
    }

    /// The event with the same sign and the message that `convert` gives.
    pub fn map<N>(&self, convert: impl FnOnce(&M) -> N) -> Event<N> {
        match self {
            Event::Send(message) => Event::Send(convert(message)),
            Event::Recv(message) => Event::Recv(convert(message)),
        }
    }
}

impl<M: fmt::Display> fmt::Display for Event<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_send() { '+' } else { '-' }, self.message())
    }
}
