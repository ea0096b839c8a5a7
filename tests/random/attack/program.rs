//! Random security protocols: roles, who runs them, and what is claimed.
//!
//! A variable's name tells its type (`Type::of`), and means the same value in every role when
//! nobody interferes.

use crate::ast::Guard;
use crate::property::Property;
use crate::term::{Event, Name, Term, Type};

pub const ATTACKER: &str = "Eve";
/// The agents without names.
pub const CROWD: &str = "Party";
/// The atom and the function that the attacker lacks.
pub const PRIVATE: [&str; 2] = ["s", "own"];

#[derive(Clone)]
pub struct Protocol {
    pub roles: Vec<Role>,
    pub agents: Vec<Agent>,
    pub untrusted: Vec<Name>,
    /// What the attacker `knows`.
    pub leaked: Vec<Term>,
    pub properties: Vec<Property>,
}

#[derive(Clone)]
pub struct Role {
    /// Also the parameter for which a thread passes `self`.
    pub name: Name,
    pub group: Option<Group>,
    pub parameters: Vec<Name>,
    pub body: Block,
}

/// A `protocol` declaration, whose parties are the parameters of its roles.
#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    Main,
    Other,
    Helper,
}

#[derive(Clone)]
pub struct Agent {
    pub name: Name,
    pub threads: Vec<Thread>,
}

#[derive(Clone)]
pub struct Thread {
    pub role: usize,
    pub replicated: bool,
    /// `self`, the name of an agent, or `_`.
    pub arguments: Vec<Term>,
}

pub type Block = Vec<Statement>;

#[derive(Clone)]
pub enum Statement {
    Send(Term, Option<Label>, Option<Guard>),
    Recv(Term, Option<Label>),
    Fresh(Name),
    Any(Name),
    Let {
        pattern: Term,
        value: Term,
    },
    If {
        value: Term,
        pattern: Term,
        then: Block,
        otherwise: Block,
    },
    Choice(Vec<Block>),
    Loop(Block),
    /// A `for` of two rounds.
    Twice(Block),
    Break,
    Assume(Origination, Term),
    Mark(Name),
    Running {
        name: Name,
        peer: Name,
        data: Vec<Name>,
    },
    /// Claims in a row. No violation needs a thread to wait between them.
    Claims(Vec<Claim>),
}

/// What an `assume` says of a term.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Origination {
    NonOrig,
    PenNonOrig,
    UniqOrig,
    UniqGen,
}

#[derive(Clone)]
pub struct Label {
    pub name: Name,
    pub peer: Name,
}

#[derive(Clone)]
pub struct Claim {
    pub name: Name,
    pub trusting: Option<Vec<Name>>,
    pub injective: bool,
    pub that: That,
}

#[derive(Clone)]
pub enum That {
    Secret(Term),
    SessionKey(Term),
    Reachable,
    AgreeWith { role: Name, arguments: Vec<Term>, data: Vec<Name> },
    Alive(Option<Name>),
    Weakly(Option<Name>),
    Commit { peer: Name, data: Vec<Name> },
    Agree,
    Synch,
}

impl Protocol {
    /// Every statement, at any depth.
    pub fn statements(&self) -> impl Iterator<Item = &Statement> {
        self.roles.iter().flat_map(|role| flatten(&role.body))
    }

    pub fn claims(&self) -> impl Iterator<Item = &Claim> {
        self.statements().flat_map(|statement| match statement {
            Statement::Claims(claims) => &claims[..],
            _ => &[],
        })
    }
}

impl Role {
    /// The terms of its sends and the patterns of its receives and tests.
    pub fn events(&self) -> Vec<Event> {
        let events = flatten(&self.body).into_iter().filter_map(|statement| match statement {
            Statement::Send(term, ..) => Some(Event::Sent(term.clone())),
            Statement::Recv(pattern, _) => Some(Event::Received(pattern.clone())),
            Statement::Let { pattern, .. } | Statement::If { pattern, .. }
                if !statement.binds().is_empty() =>
            {
                Some(Event::Received(pattern.clone()))
            }
            _ => None,
        });
        events.collect()
    }
}

pub fn flatten(block: &[Statement]) -> Vec<&Statement> {
    let mut all = Vec::new();
    for statement in block {
        all.push(statement);
        all.extend(statement.blocks().into_iter().flat_map(|inner| flatten(inner)));
    }
    all
}

/// Lets `change` rewrite every statement, at any depth.
pub fn visit(block: &mut Block, change: &mut impl FnMut(&mut Statement)) {
    for statement in block {
        change(statement);
        statement.blocks_mut().into_iter().for_each(|inner| visit(inner, change));
    }
}

impl Statement {
    /// The `let` that gives `value` a name, with the type that the name tells.
    pub fn naming(name: &Name, value: Term) -> Statement {
        Statement::Let { pattern: binder(name), value }
    }

    pub fn blocks(&self) -> Vec<&Block> {
        match self {
            Statement::If { then, otherwise, .. } => vec![then, otherwise],
            Statement::Choice(branches) => branches.iter().collect(),
            Statement::Loop(body) | Statement::Twice(body) => vec![body],
            _ => Vec::new(),
        }
    }

    pub fn blocks_mut(&mut self) -> Vec<&mut Block> {
        match self {
            Statement::If { then, otherwise, .. } => vec![then, otherwise],
            Statement::Choice(branches) => branches.iter_mut().collect(),
            Statement::Loop(body) | Statement::Twice(body) => vec![body],
            _ => Vec::new(),
        }
    }

    /// The variables that the statement itself binds.
    pub fn binds(&self) -> Vec<Name> {
        match self {
            Statement::Fresh(name) | Statement::Any(name) => vec![name.clone()],
            Statement::Recv(pattern, _)
            | Statement::Let { pattern, .. }
            | Statement::If { pattern, .. } => binders(pattern),
            _ => Vec::new(),
        }
    }
}

/// The pattern that binds `name`, with the type that the name tells.
pub fn binder(name: &Name) -> Term {
    Term::Bind(name.clone(), Type::of(name))
}

pub fn binders(pattern: &Term) -> Vec<Name> {
    let names = pattern.subterms().into_iter().filter_map(|part| match part {
        Term::Bind(name, _) => Some(name.clone()),
        _ => None,
    });
    names.collect()
}

impl That {
    pub fn keyword(&self) -> &'static str {
        match self {
            That::Secret(_) => "secret",
            That::SessionKey(_) => "skr",
            That::Reachable => "reachable",
            That::AgreeWith { .. } => "agree with",
            That::Alive(_) => "alive",
            That::Weakly(_) => "agree weakly",
            That::Commit { .. } => "commit",
            That::Agree => "agree",
            That::Synch => "synch",
        }
    }
}
