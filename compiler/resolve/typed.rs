//! A program with its names resolved and its types checked, and nothing yet unrolled.
//!
//! A part with an error is `Invalid` or left out.

use crate::syntax::ast::{Connective, Operator, Quantifier};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt;
use std::rc::Rc;
use strandc_runtime::ir::{Comparison, Modality, Origination, Protocol, Span, Symbol};
use strandc_runtime::theory::Sym;
use strandc_runtime::{Event, Name};

#[derive(Debug, Default)]
pub(super) struct Module {
    pub(super) types: Vec<Name>,
    pub(super) symbols: Vec<Symbol>,
    /// The narrowest type of what each symbol or built-in function gives, by its name and whether it takes
    /// arguments.
    pub(super) results: FxHashMap<(Name, bool), Type>,
    pub(super) constants: Vec<Constant>,
    pub(super) roles: Vec<Role>,
    pub(super) agents: Vec<Agent>,
    pub(super) properties: Vec<Property>,
    pub(super) protocols: Vec<Protocol>,
    pub(super) inverses: Vec<(Name, Name)>,
    /// Each name of those pairs, with the other.
    pub(super) inverse_of: FxHashMap<Name, Name>,
    /// What the attacker has at the start.
    pub(super) known: Vec<Expr>,
    pub(super) untrusted: Vec<Expr>,
    /// The symbol that CPSA gets for a name, and where that is said.
    pub(super) exported: std::collections::BTreeMap<Name, (Name, Span)>,
    /// Whether `inv` is a function of the program's own.
    pub(super) declares_inv: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Type {
    Msg,
    Int,
    Agent,
    Nonce,
    Key,
    AKey,
    SKey,
    Declared(Name),
    /// The type of something with an error. It fits everywhere, and everything fits it.
    Unknown,
}

impl Type {
    pub(super) const BUILT_IN: [Type; 5] =
        [Type::Msg, Type::Int, Type::Agent, Type::Nonce, Type::Key];

    /// Built in, unless the program declares their names.
    pub(super) const KEYS: [Type; 2] = [Type::AKey, Type::SKey];

    pub(super) fn built_in(ty: Sym) -> Type {
        let mut all = Type::BUILT_IN.into_iter().chain(Type::KEYS);
        all.find(|it| it.name() == ty.type_name()).unwrap_or(Type::Unknown)
    }

    pub(super) fn name(&self) -> &str {
        match self {
            Type::Msg | Type::Unknown => "Msg",
            Type::Int => "Int",
            Type::Agent => "Agent",
            Type::Nonce => "Nonce",
            Type::Key => "Key",
            Type::AKey => "AKey",
            Type::SKey => "SKey",
            Type::Declared(name) => name,
        }
    }

    /// Whether every value of this type is one of `wanted`.
    pub(super) fn fits(&self, wanted: &Type) -> bool {
        self == wanted
            || *self == Type::Unknown
            || matches!(
                (self, wanted),
                (_, Type::Msg | Type::Unknown) | (Type::AKey | Type::SKey, Type::Key)
            )
    }

    /// Whether some value has both types.
    pub(super) fn overlaps(&self, other: &Type) -> bool {
        self.fits(other) || other.fits(self)
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Debug)]
pub(super) struct Constant {
    pub(super) name: Name,
    pub(super) span: Span,
    pub(super) value: Expr,
}

#[derive(Debug)]
pub(super) struct Role {
    pub(super) name: Name,
    pub(super) parameters: Vec<(Slot, Span)>,
    pub(super) body: Body,
}

#[derive(Debug)]
pub(super) struct Agent {
    pub(super) name: Name,
    pub(super) span: Span,
    pub(super) kind: AgentKind,
    pub(super) threads: Rc<[Thread]>,
}

#[derive(Debug)]
pub(super) enum AgentKind {
    One,
    Indexed(Range),
    Unbounded,
    Attacker,
}

#[derive(Debug)]
pub(super) struct Thread {
    pub(super) replicated: bool,
    pub(super) span: Span,
    pub(super) work: Work,
}

#[derive(Debug)]
pub(super) enum Work {
    Body(Body),
    /// An argument of `None` is `_`.
    Run {
        role: usize,
        args: Vec<(Option<Expr>, Span)>,
    },
}

#[derive(Debug, Default)]
pub(super) struct Body {
    pub(super) locals: Locals,
    pub(super) statements: Vec<Statement>,
}

/// An index into [`Locals::slots`].
pub(super) type Slot = usize;

/// The local names of a thread body or a property. All bindings of one name with one type share a
/// slot, which is how a name survives a join.
#[derive(Debug, Default)]
pub(super) struct Locals {
    pub(super) slots: Vec<Local>,
    /// The names bound by statements, which the variables of guards must leave free.
    pub(super) lasting: FxHashSet<Name>,
}

#[derive(Debug)]
pub(super) struct Local {
    pub(super) name: Name,
    pub(super) ty: Type,
    /// Whether a partner's `agree … on` names it, so that it must be a variable of that name.
    pub(super) agreed: bool,
}

#[derive(Debug)]
pub(super) struct Statement {
    pub(super) kind: StatementKind,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum StatementKind {
    Send(Expr, Option<Box<Formula>>),
    Recv(Expr),
    Fresh(Slot),
    Any(Slot),
    /// Of the event just before, with its peer.
    Label(Name, Expr),
    Assume(Origination, Vec<Expr>),
    Let(Test),
    /// In the three forks, `joined` lists the slots that every branch that goes on has bound.
    If {
        clauses: Vec<(Test, Branch)>,
        otherwise: Option<Branch>,
        joined: Vec<Slot>,
    },
    Choice {
        branches: Vec<Branch>,
        joined: Vec<Slot>,
    },
    ChoiceOver {
        index: Slot,
        range: Box<Range>,
        branch: Branch,
        joined: Vec<Slot>,
    },
    For {
        index: Slot,
        range: Box<Range>,
        body: Vec<Statement>,
    },
    Loop(Vec<Statement>),
    Break,
    Mark(Name),
    Claim(Box<Claim>),
}

#[derive(Debug)]
pub(super) struct Claim {
    pub(super) name: Name,
    pub(super) expect_fails: bool,
    pub(super) trusting: Option<Vec<Expr>>,
    pub(super) injective: bool,
    pub(super) that: Assertion,
}

/// Whether a value matches a pattern.
#[derive(Debug)]
pub(super) struct Test {
    pub(super) value: Box<Expr>,
    pub(super) pattern: Box<Expr>,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) struct Branch {
    pub(super) opening: Span,
    pub(super) statements: Vec<Statement>,
}

#[derive(Debug)]
pub(super) enum Assertion {
    Secret(Expr),
    Agree {
        role: Name,
        args: Vec<Expr>,
        on: Vec<(Name, Expr)>,
    },
    Skr(Expr),
    Empty(Option<Expr>),
    Running(Name, Vec<Expr>),
    Commit(Name, Vec<Expr>),
    /// One that has no terms.
    Bare(strandc_runtime::ir::Assertion),
}

#[derive(Debug)]
pub(super) struct Range {
    pub(super) from: Expr,
    pub(super) to: Expr,
}

#[derive(Debug)]
pub(super) struct Expr {
    pub(super) kind: ExprKind,
    pub(super) span: Span,
}

#[derive(Debug)]
pub(super) enum ExprKind {
    Int(i64),
    Atom(Name),
    /// An index into [`Module::constants`].
    Constant(usize),
    /// `self`
    Me,
    /// The index of the agent in its family.
    Index,
    Local(Slot),
    Bind(Slot),
    Wildcard(Type),
    Apply(Name, Vec<Expr>),
    Tuple(Vec<Expr>),
    /// A member of the family at this index of [`Module::agents`].
    Member(usize, Box<Expr>),
    Arithmetic(Box<Expr>, Vec<(Operator, Expr)>),
    Invalid,
}

#[derive(Debug)]
pub(super) struct Property {
    pub(super) name: Name,
    pub(super) span: Span,
    pub(super) expect_fails: bool,
    pub(super) modality: Modality,
    pub(super) locals: Locals,
    pub(super) formula: Formula,
}

/// A formula or a guard. The events of a guard are those of `self`.
#[derive(Debug)]
pub(super) enum Formula {
    Did(Expr, Event<Expr>),
    Count(Expr, Event<Expr>, Comparison, Box<Expr>),
    Reached(Expr, Name),
    Compare(Expr, Comparison, Expr),
    Knows(Expr, Box<Formula>),
    Not(Box<Formula>),
    Chain(Connective, Vec<Formula>),
    Quantified(Quantifier, Slot, Option<Range>, Box<Formula>),
}
