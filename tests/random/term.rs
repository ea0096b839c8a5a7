//! Terms, which serve as values and as patterns, and the events made of them.

use std::collections::BTreeMap;
use std::rc::Rc;

pub type Name = Rc<str>;

/// The values of a thread's variables.
pub type Bindings = BTreeMap<Name, Term>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    /// A variable if one of that name is bound, and otherwise an atom.
    Name(Name),
    Int(u32),
    Apply(Name, Vec<Term>),
    /// `(a, b, c)` is `(a, (b, c))`.
    Pair(Box<Term>, Box<Term>),
    /// A fresh value that only the copy that made it knows.
    Unsent(Name),
    /// A fresh value, numbered among those of its name in the order of first being sent.
    Fresh(Name, u32),
    /// The pattern `?x: T`.
    Bind(Name, Type),
    /// The pattern `_`.
    Wildcard,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Msg,
    Int,
    Nonce,
    Agent,
    Key,
    AKey,
    SKey,
}

impl Type {
    /// The type of a generated variable, of an agent or of a fresh value, which its name tells.
    pub fn of(name: &str) -> Type {
        match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
            "n" | "Nonce" => Type::Nonce,
            "key" | "Key" => Type::Key,
            "pair" | "AKey" => Type::AKey,
            _ if name.starts_with(char::is_uppercase) => Type::Agent,
            _ => Type::Msg,
        }
    }

    pub fn admits(self, value: &Term) -> bool {
        let least = match value {
            Term::Int(_) => Type::Int,
            Term::Name(name) if Type::of(name) == Type::Agent => Type::Agent,
            Term::Unsent(name) | Term::Fresh(name, _) => match Type::of(name) {
                Type::Msg => Type::Nonce,
                Type::Key => Type::SKey,
                other => other,
            },
            Term::Apply(name, _) if matches!(&**name, "pk" | "sk" | "inv") => Type::AKey,
            Term::Apply(name, _) if &**name == "k" => Type::SKey,
            _ => Type::Msg,
        };
        let is_key = matches!(least, Type::AKey | Type::SKey);
        self == least || self == Type::Msg || (self == Type::Key && is_key)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Sent(Term),
    Received(Term),
}

/// One event of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub agent: Name,
    pub event: Event,
}

impl Term {
    pub fn pair(left: Term, right: Term) -> Term {
        Term::Pair(Box::new(left), Box::new(right))
    }

    pub fn name(name: &str) -> Term {
        Term::Name(name.into())
    }

    pub fn apply(function: &str, args: impl Into<Vec<Term>>) -> Term {
        Term::Apply(function.into(), args.into())
    }

    /// The tuple of one or more parts.
    pub fn tuple(parts: Vec<Term>) -> Term {
        parts.into_iter().rev().reduce(|right, left| Term::pair(left, right)).expect("a part")
    }

    /// The other key of a pair, given one of them or a pattern for it.
    pub fn inverse(&self) -> Term {
        match self {
            Term::Apply(name, owner) if &**name == "pk" => Term::apply("sk", owner.clone()),
            Term::Apply(name, owner) if &**name == "sk" => Term::apply("pk", owner.clone()),
            Term::Apply(name, key) if &**name == "inv" => key[0].clone(),
            _ => Term::apply("inv", [self.clone()]),
        }
    }

    /// Replaces each bound variable by its value.
    pub fn substitute(&self, bindings: &Bindings) -> Term {
        self.map_leaves(&mut |leaf| match leaf {
            Term::Name(name) => bindings.get(name).unwrap_or(leaf).clone(),
            _ => leaf.clone(),
        })
    }

    /// Whether `value` fits this pattern, whose binders are added to `bindings` on the way.
    pub fn matches(&self, value: &Term, bindings: &mut Bindings) -> bool {
        match (self, value) {
            (Term::Wildcard, _) => true,
            (Term::Bind(name, ty), _) => {
                bindings.insert(name.clone(), value.clone());
                ty.admits(value)
            }
            (Term::Name(name), _) => bindings.get(name).unwrap_or(self) == value,
            (Term::Apply(name, key), _) if &**name == "inv" => {
                Type::AKey.admits(value) && key[0].matches(&value.inverse(), bindings)
            }
            (Term::Apply(f, patterns), Term::Apply(g, values)) => {
                f == g
                    && patterns.len() == values.len()
                    && patterns.iter().zip(values).all(|(p, v)| p.matches(v, bindings))
            }
            (Term::Pair(p, q), Term::Pair(v, w)) => {
                p.matches(v, bindings) && q.matches(w, bindings)
            }
            _ => self == value,
        }
    }

    /// Rebuilds the term with each leaf replaced, from left to right.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&Term) -> Term) -> Term {
        match self {
            Term::Apply(name, key) if &**name == "inv" => key[0].map_leaves(replace).inverse(),
            Term::Apply(name, args) => {
                Term::Apply(name.clone(), args.iter().map(|arg| arg.map_leaves(replace)).collect())
            }
            Term::Pair(left, right) => {
                Term::pair(left.map_leaves(replace), right.map_leaves(replace))
            }
            leaf => replace(leaf),
        }
    }

    /// The term and everything inside it, from left to right.
    pub fn subterms(&self) -> Vec<&Term> {
        let mut all = vec![self];
        match self {
            Term::Apply(_, args) => all.extend(args.iter().flat_map(Term::subterms)),
            Term::Pair(left, right) => all.extend([left.subterms(), right.subterms()].concat()),
            _ => {}
        }
        all
    }
}

impl Event {
    pub fn message(&self) -> &Term {
        let (Event::Sent(message) | Event::Received(message)) = self;
        message
    }

    pub fn substitute(&self, bindings: &Bindings) -> Event {
        match self {
            Event::Sent(message) => Event::Sent(message.substitute(bindings)),
            Event::Received(message) => Event::Received(message.substitute(bindings)),
        }
    }

    /// Whether `event` has this sign and fits this pattern.
    pub fn matches(&self, event: &Event) -> bool {
        match (self, event) {
            (Event::Sent(pattern), Event::Sent(value))
            | (Event::Received(pattern), Event::Received(value)) => {
                pattern.matches(value, &mut Bindings::new())
            }
            _ => false,
        }
    }
}
