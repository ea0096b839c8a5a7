//! Prints actions, guards, formulas and claims much as the source language writes them.

mod readable;

use super::{
    Action, Assertion, Claim, Comparison, Domain, Formula, Guard, Modality, Property, Role,
    Variable,
};
use crate::{Event, Term};
use std::fmt::{self, Display, Formatter};

impl Display for Action {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Action::Send(term) => write!(f, "send {term}"),
            Action::Recv(pattern) => write!(f, "recv {pattern}"),
            Action::Fresh { var, label } if var == label => write!(f, "fresh {var}"),
            Action::Fresh { var, label } => write!(f, "fresh {var} as {label}"),
            Action::Any(var) => write!(f, "any {var}"),
            Action::Match { term, pattern } => write!(f, "only if {term} is {pattern}"),
            Action::Mismatch { term, pattern } => write!(f, "only if {term} is not {pattern}"),
            Action::Mark(name) => write!(f, "mark {name}"),
            Action::Claim(claim) => claim.fmt(f),
            Action::Label(label) => write!(f, "label {} with {}", label.name, label.peer),
            Action::Assume(it) => write!(f, "assume {} {}", it.kind.name(), it.term),
            Action::Branch => f.write_str("branch"),
            Action::Repeat => f.write_str("repeat"),
            Action::Skip => f.write_str("skip"),
        }
    }
}

impl Display for Guard {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Guard::Sent(pattern) => write!(f, "sent {}", readable::pattern(pattern)),
            Guard::Received(pattern) => write!(f, "received {}", readable::pattern(pattern)),
            Guard::Not(inner) => write!(f, "not {}", Operand(&**inner)),
            Guard::And(parts) => connect(f, parts, " and ", "true"),
            Guard::Or(parts) => connect(f, parts, " or ", "false"),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Formula::Did { agent, event } => write!(f, "{agent} {}", did(event)),
            Formula::Count { agent, event, is, bound } => {
                write!(f, "count({agent} {}) {is} {bound}", did(event))
            }
            Formula::Reached { agent, mark } => write!(f, "{agent} reached {mark}"),
            Formula::Compare { left, is, right } => write!(f, "{left} {is} {right}"),
            Formula::Knows { agent, that } => write!(f, "{agent} knows {}", Operand(&**that)),
            Formula::Not(inner) => write!(f, "not {}", Operand(&**inner)),
            Formula::And(parts) => connect(f, parts, " and ", "true"),
            Formula::Or(parts) => connect(f, parts, " or ", "false"),
            Formula::Implies(premise, conclusion) => {
                write!(f, "{} implies {}", Operand(&**premise), Operand(&**conclusion))
            }
            Formula::Forall(domain, body) => write!(f, "forall {domain}: {body}"),
            Formula::Exists(domain, body) => write!(f, "exists {domain}: {body}"),
        }
    }
}

impl Display for Property {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Property { name, modality, formula, .. } = self;
        write!(f, "{}property {name}: {modality} {formula}", expectation(self.expect_fails))
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}claim {}", expectation(self.expect_fails), self.name)?;
        if let Some(agents) = &self.trusting {
            f.write_str(" trusting ")?;
            separate(f, agents, ", ")?;
        }
        write!(f, ": {}{}", if self.injective { "injective " } else { "" }, self.that)
    }
}

impl Display for Assertion {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Assertion::Secret(term) => write!(f, "secret {term}"),
            Assertion::Skr(term) => write!(f, "skr {term}"),
            Assertion::Alive(None) => f.write_str("alive"),
            Assertion::Alive(Some(party)) => write!(f, "alive {party}"),
            Assertion::Weakagree(None) => f.write_str("agree weakly"),
            Assertion::Weakagree(Some(party)) => write!(f, "agree weakly with {party}"),
            Assertion::Running { party, on } => {
                write!(f, "running {party} on ")?;
                separate(f, on, ", ")
            }
            Assertion::Commit { party, on } => {
                write!(f, "commit {party} on ")?;
                separate(f, on, ", ")
            }
            Assertion::Niagree => f.write_str("agree"),
            Assertion::Nisynch => f.write_str("synch"),
            Assertion::Reachable => f.write_str("reachable"),
            Assertion::Empty(None) => f.write_str("empty"),
            Assertion::Empty(Some(term)) => write!(f, "empty {term}"),
            Assertion::Agree { role, args, on } => {
                write!(f, "agree with {role}(")?;
                separate(f, args, ", ")?;
                f.write_str(if on.is_empty() { ")" } else { ") on " })?;
                let agreed = on.iter().map(|it| match &it.value {
                    Term::Var { var } if *var == it.var => var.to_string(),
                    value => format!("{} = {value}", it.var),
                });
                separate(f, agreed, ", ")
            }
        }
    }
}

impl Display for Role {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}(", self.name)?;
        separate(f, &self.args, ", ")?;
        f.write_str(")")
    }
}

impl Display for Variable {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.name, self.ty)
    }
}

impl Display for Domain {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.range {
            Some((low, high)) => write!(f, "{} in {low}..{high}", self.var),
            None => f.write_str(&self.var),
        }
    }
}

impl Display for Modality {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Modality::Always => "always",
            Modality::Never => "never",
            Modality::Possibly => "possibly",
            Modality::Finally => "finally",
        })
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Comparison::Equal => "==",
            Comparison::Unequal => "!=",
            Comparison::Less => "<",
            Comparison::AtMost => "<=",
            Comparison::Greater => ">",
            Comparison::AtLeast => ">=",
        })
    }
}

/// A guard or a formula.
trait Logic: Display {
    /// Whether it needs parentheses as a part of another.
    fn is_compound(&self) -> bool;
}

impl Logic for Guard {
    fn is_compound(&self) -> bool {
        matches!(self, Guard::And(parts) | Guard::Or(parts) if !parts.is_empty())
    }
}

impl Logic for Formula {
    fn is_compound(&self) -> bool {
        match self {
            Formula::And(parts) | Formula::Or(parts) => !parts.is_empty(),
            Formula::Implies(..) | Formula::Forall(..) | Formula::Exists(..) => true,
            _ => false,
        }
    }
}

struct Operand<'a, T>(&'a T);

impl<T: Logic> Display for Operand<'_, T> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.is_compound() { write!(f, "({})", self.0) } else { self.0.fmt(f) }
    }
}

fn connect(f: &mut Formatter<'_>, parts: &[impl Logic], by: &str, none: &str) -> fmt::Result {
    if parts.is_empty() { f.write_str(none) } else { separate(f, parts.iter().map(Operand), by) }
}

fn separate(
    f: &mut Formatter<'_>,
    parts: impl IntoIterator<Item: Display>,
    by: &str,
) -> fmt::Result {
    let mut parts = parts.into_iter().enumerate();
    parts
        .try_for_each(|(position, part)| write!(f, "{}{part}", if position == 0 { "" } else { by }))
}

fn did(event: &Event) -> String {
    let verb = if event.is_send() { "sent" } else { "received" };
    format!("{verb} {}", readable::pattern(event.message()))
}

fn expectation(fails: bool) -> &'static str {
    if fails { "expect fails " } else { "" }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parentheses_keep_the_shape_of_a_guard() {
        let sent = |name: &str| Guard::Sent(Term::atom(name));
        let either = Guard::Or(vec![sent("a"), Guard::Not(sent("b").into())]);
        let guard = Guard::And(vec![Guard::Not(either.clone().into()), either, Guard::Or(vec![])]);
        assert_eq!(
            guard.to_string(),
            "not (sent a or not sent b) and (sent a or not sent b) and false"
        );
    }
}
