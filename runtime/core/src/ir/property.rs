//! What a protocol is said to satisfy: properties of the whole system.

use super::{Span, Variable, is_false};
use crate::{Event, Name, Term};
use serde::{Deserialize, Serialize};

/// A statement about the states of the whole system.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Property {
    /// Its name, unique among properties and claims.
    pub name: Name,
    /// In which states the formula must be true.
    pub modality: Modality,
    /// What is said of a state.
    pub formula: Formula,
    /// The variables of its quantifiers and patterns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub variables: Vec<Variable>,
    /// Whether the author expects it to fail.
    #[serde(default, skip_serializing_if = "is_false")]
    pub expect_fails: bool,
    /// Where it is declared.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// In which states the formula of a [`Property`] must be true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Modality {
    /// In every state.
    Always,
    /// In none.
    Never,
    /// In at least one.
    Possibly,
    /// In every state where no thread can move.
    Finally,
}

/// A statement about one state. Each `agent` is a term of type `Agent`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase", deny_unknown_fields)]
#[non_exhaustive]
pub enum Formula {
    /// The agent's history has an event that matches. The pattern's bindings are not kept.
    Did {
        /// Whose history.
        agent: Term,
        /// The event looked for.
        event: Event,
    },
    /// The number of matching events in the agent's history compares as stated with a bound.
    Count {
        /// Whose history.
        agent: Term,
        /// The events counted.
        event: Event,
        /// How the count compares with the bound.
        is: Comparison,
        /// An integer term.
        bound: Term,
    },
    /// A thread of the agent has passed the mark.
    Reached {
        /// Whose threads.
        agent: Term,
        /// The mark.
        mark: Name,
    },
    /// Two terms compare as stated. Only integers are ordered.
    Compare {
        /// The first term.
        left: Term,
        /// How it compares with the second.
        is: Comparison,
        /// The second term.
        right: Term,
    },
    /// The formula is true at every point where the agent has the same history.
    Knows {
        /// Who knows.
        agent: Term,
        /// What it knows.
        that: Box<Formula>,
    },
    /// The formula is false.
    Not(Box<Formula>),
    /// Every formula is true.
    And(Vec<Formula>),
    /// Some formula is true.
    Or(Vec<Formula>),
    /// The second formula is true if the first is.
    Implies(Box<Formula>, Box<Formula>),
    /// The formula is true for every value of the variable.
    Forall(Domain, Box<Formula>),
    /// The formula is true for some value of the variable.
    Exists(Domain, Box<Formula>),
}

/// The variable of a quantifier and the values it takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Domain {
    /// The variable.
    pub var: Name,
    /// The least and greatest integer; without it, every value of the variable's type.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub range: Option<(Term, Term)>,
}

/// A relation between two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub enum Comparison {
    /// Equal.
    #[serde(rename = "==")]
    Equal,
    /// Not equal.
    #[serde(rename = "!=")]
    Unequal,
    /// Less.
    #[serde(rename = "<")]
    Less,
    /// Less or equal.
    #[serde(rename = "<=")]
    AtMost,
    /// Greater.
    #[serde(rename = ">")]
    Greater,
    /// Greater or equal.
    #[serde(rename = ">=")]
    AtLeast,
}

impl Comparison {
    #[doc(hidden)]
    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::Unequal => left != right,
            Comparison::Less => left < right,
            Comparison::AtMost => left <= right,
            Comparison::Greater => left > right,
            Comparison::AtLeast => left >= right,
        }
    }
}

impl Formula {
    /// Whether it uses the variable.
    #[doc(hidden)]
    pub fn mentions(&self, name: &str) -> bool {
        self.any_term(&|term| term.is_var(name))
    }

    /// Whether `test` is true of a part of one of its terms.
    #[doc(hidden)]
    pub fn any_term(&self, test: &impl Fn(&Term) -> bool) -> bool {
        let has = |term: &Term| term.any(test);
        match self {
            Formula::Did { agent, event } => has(agent) || has(event.message()),
            Formula::Count { agent, event, bound, .. } => {
                has(agent) || has(event.message()) || has(bound)
            }
            Formula::Reached { agent, .. } => has(agent),
            Formula::Compare { left, right, .. } => has(left) || has(right),
            Formula::Knows { agent, that } => has(agent) || that.any_term(test),
            Formula::Not(inner) => inner.any_term(test),
            Formula::And(parts) | Formula::Or(parts) => parts.iter().any(|it| it.any_term(test)),
            Formula::Implies(premise, conclusion) => {
                premise.any_term(test) || conclusion.any_term(test)
            }
            Formula::Forall(domain, body) | Formula::Exists(domain, body) => {
                domain.range.iter().any(|(low, high)| has(low) || has(high)) || body.any_term(test)
            }
        }
    }
}
