//! The strand IR: a compiled protocol in one of its three forms, as plain data.
//!
//! Its JSON is the stable interface. The structs here are `#[non_exhaustive]` or small and closed,
//! so that later releases can add fields.

mod automaton;
mod display;
mod json;
mod property;
mod security;
mod strand;

use crate::{Name, Term};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt;

pub use automaton::{Action, Automaton, Guard, Transition};
pub use property::{Comparison, Domain, Formula, Modality, Property};
pub use security::{Agreed, Assertion, Assumption, Claim, Label, Origination, Protocol};
pub use strand::{Silent, Strand};

/// The value of [`Program::format`].
pub const FORMAT: &str = "strand-ir";
/// The version of the IR that this release writes.
pub const VERSION: u32 = 1;
/// How deep a term, guard or formula of the IR may nest. Each part of a tuple counts one level.
pub const MAX_DEPTH: usize = 200;
/// How deep a message may grow while a program runs.
#[doc(hidden)]
pub const MAX_VALUE_DEPTH: usize = 400;
/// How many symbols a message may have while a program runs.
#[doc(hidden)]
pub const MAX_VALUE_SIZE: usize = 100_000;

/// Why IR was refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidIr(pub(crate) String);

impl InvalidIr {
    pub(crate) fn within(self, owner: &str) -> InvalidIr {
        InvalidIr(format!("in `{owner}`, {self}"))
    }
}

macro_rules! invalid {
    ($($message:tt)*) => { Err($crate::ir::InvalidIr(format!($($message)*))) };
}
pub(crate) use invalid;

/// A compiled protocol.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Program {
    /// Always `strand-ir`.
    pub format: Name,
    /// The version of the format.
    pub version: u32,
    /// The protocol's name.
    pub protocol: Name,
    /// Which of `strands`, `conflicts` and `automata` describe the protocol.
    pub form: Form,
    /// Whether this has exactly the runs of its source.
    pub exact: bool,
    /// Every agent, the attacker too. A name that ends in `[*]` stands for unboundedly many.
    pub agents: Vec<Name>,
    /// The agent that runs the penetrator strands, which are not listed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub attacker: Option<Name>,
    /// Further agents that are not honest.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub untrusted: Vec<Name>,
    /// Ground terms that the attacker has at the start.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub known: Vec<Term>,
    /// The types that the protocol adds to `Msg`, `Int`, `Agent`, `Nonce`, `Key`, `AKey` and `SKey`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub types: Vec<Name>,
    /// Declared messages and functions. One that is not listed is a message of type `Msg`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub symbols: Vec<Symbol>,
    /// Pairs of atoms, or of functions, that are inverse keys, besides `pk` and `sk`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inverses: Vec<(Name, Name)>,
    /// The groups of roles that share the network.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub protocols: Vec<Protocol>,
    /// The symbols that an export to CPSA has for some names.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub exported: BTreeMap<Name, Name>,
    /// The strands of a `plain` or `extended` form.
    #[serde(default)]
    pub strands: Vec<Strand>,
    /// Groups of strands of one agent that exclude each other pairwise (B5).
    #[serde(default)]
    pub conflicts: Vec<Vec<Name>>,
    /// The threads of a `system` form.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub automata: Vec<Automaton>,
    /// What the protocol is said to satisfy.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub properties: Vec<Property>,
    /// The files that spans point into, relative to the folder of the first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sources: Vec<Name>,
}

impl Program {
    /// An exact program of the current version with no agents.
    pub fn new(protocol: impl Into<Name>, form: Form) -> Program {
        Program {
            format: FORMAT.into(),
            version: VERSION,
            protocol: protocol.into(),
            form,
            exact: true,
            agents: Vec::new(),
            attacker: None,
            untrusted: Vec::new(),
            known: Vec::new(),
            inverses: Vec::new(),
            protocols: Vec::new(),
            exported: BTreeMap::new(),
            types: Vec::new(),
            symbols: Vec::new(),
            strands: Vec::new(),
            conflicts: Vec::new(),
            automata: Vec::new(),
            properties: Vec::new(),
            sources: Vec::new(),
        }
    }

    /// The protocol that a role belongs to, and the position of the party that plays it.
    pub fn party_of(&self, role: &Role) -> Option<(&Protocol, usize)> {
        let (name, party) = role.name.rsplit_once('.')?;
        let protocol = self.protocols.iter().find(|it| &*it.name == name)?;
        Some((protocol, protocol.parties.iter().position(|it| &**it == party)?))
    }

    /// Whether a function of this name is declared. `enc` and `inv` are built in only if none is.
    pub fn declares_function(&self, name: &str) -> bool {
        self.symbols.iter().any(|it| &*it.name == name && !it.parameters.is_empty())
    }
}

/// The three forms, from the simplest to the most general.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Form {
    /// A strand space with an agent assignment.
    Plain,
    /// A strand space with an agent assignment and conflicts.
    Extended,
    /// Automata with guards, run under the strand transition function.
    System,
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Form::Plain => "plain",
            Form::Extended => "extended",
            Form::System => "system",
        })
    }
}

/// A declared message or function.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Symbol {
    /// Its name.
    pub name: Name,
    /// What the attacker can do with it.
    pub kind: SymbolKind,
    /// The types of its arguments; none for an atom.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<Name>,
    /// The type of its values.
    #[serde(rename = "type")]
    pub ty: Name,
}

/// What the attacker can do with a [`Symbol`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum SymbolKind {
    /// Apply it and take it apart.
    Message,
    /// Apply it.
    Function,
    /// Neither.
    PrivateFunction,
}

/// A variable of a thread, strand or property.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Variable {
    /// Its name, unique among its owner's variables.
    pub name: Name,
    /// The type of the values it can hold. `Msg` holds anything.
    #[serde(rename = "type")]
    pub ty: Name,
}

/// The role that a thread or strand plays.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Role {
    /// The role's name. That of the party `I` of a [`Protocol`] `P` is `P.I`.
    pub name: Name,
    /// Its arguments, over the thread's variables.
    pub args: Vec<Term>,
}

/// A stretch of source text. Lines and columns count from 1, columns in characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub struct Span {
    /// An index into `sources`.
    pub file: u32,
    /// The line of the first character.
    pub line: u32,
    /// The column of the first character.
    pub column: u32,
    /// The line of the last character.
    pub end_line: u32,
    /// The column after the last character.
    pub end_column: u32,
}

fn is_false(flag: &bool) -> bool {
    !flag
}
