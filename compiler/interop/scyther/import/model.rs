//! An SPDL file with its names resolved.

use super::ast::{Remark, Word};
use super::options::Settings;
use std::ops::Index;
use std::rc::Rc;
use strandc_runtime::ir::Span;

#[derive(Default)]
pub(super) struct Model {
    pub(super) symbols: Vec<Symbol>,
    pub(super) entries: Vec<Entry>,
    /// The pairs of `inversekeyfunctions`, with `pk` and `sk`.
    pub(super) inverse_functions: Vec<[Id; 2]>,
    pub(super) compromised: Vec<(Term, Span)>,
    /// The keys that Scyther gives the attacker, each with its function.
    pub(super) keys_of_eve: Vec<(Id, Term)>,
    pub(super) untrusted: Vec<(Id, Span)>,
    pub(super) eve: Id,
    /// Every name in the file.
    pub(super) words: Vec<Rc<str>>,
    pub(super) settings: Settings,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Id(pub(super) usize);

/// Scyther's own names, in the order of their numbers. No file can write the first two.
pub(super) const BUILT_IN: &str = "_type _claim Agent Function Nonce Ticket SessionKey Data pk sk k \
    Secret Alive Weakagree Nisynch Niagree Empty Reachable NotEqual SID SKR Commit Running";

impl Id {
    pub(super) const TYPE: Id = Id(0);
    pub(super) const CLAIM: Id = Id(1);
    pub(super) const AGENT: Id = Id(2);
    pub(super) const FUNCTION: Id = Id(3);
    pub(super) const NONCE: Id = Id(4);
    pub(super) const TICKET: Id = Id(5);
    pub(super) const PK: Id = Id(8);
    pub(super) const SK: Id = Id(9);
    pub(super) const K: Id = Id(10);

    /// Whether it is one of the [`BUILT_IN`] kinds of claim, which come last.
    pub(super) fn is_claim_kind(self) -> bool {
        Id::K < self && self.0 < BUILT_IN.split(' ').count()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Global,
    Protocol,
    Role,
}

/// Anything with a name: types, kinds of claim, protocols and labels are constants in SPDL too.
pub(super) struct Symbol {
    pub(super) name: Rc<str>,
    /// Its first declaration.
    pub(super) at: Option<Span>,
    pub(super) level: Level,
    pub(super) is_variable: bool,
    pub(super) is_party: bool,
    /// Whether each run has its own value of it. A variable that is declared `fresh` too has.
    pub(super) is_fresh: bool,
    pub(super) is_public: bool,
    /// Those of its last declaration.
    pub(super) types: Vec<Id>,
    /// What opens a term that it encrypts, if not itself.
    pub(super) inverse: Option<Id>,
}

impl Symbol {
    /// Whether its types allow any term.
    pub(super) fn is_open(&self) -> bool {
        self.types.is_empty() || self.types.contains(&Id::TICKET)
    }

    /// Whether its types let a variable of type `Agent` take it when types are ignored.
    pub(super) fn passes_for_agent(&self) -> bool {
        self.is_open() || self.types.contains(&Id::AGENT)
    }

    /// Whether a receive or a match gives it its value.
    pub(super) fn is_received(&self) -> bool {
        self.is_variable && !self.is_party && !self.is_fresh
    }

    pub(super) fn is_constant(&self) -> bool {
        !self.is_variable && !self.is_fresh
    }
}

pub(super) type Term = Rc<Node>;

pub(super) enum Node {
    Leaf(Id, Option<Span>),
    Pair(Term, Term),
    /// To Scyther `f(x)` is `{x}f`. `call` says which was written.
    Encrypt {
        body: Term,
        key: Term,
        call: bool,
    },
    Macro(Rc<str>, Term),
}

impl Node {
    /// The term without the macros around it.
    pub(super) fn bare(&self) -> &Node {
        match self {
            Node::Macro(_, body) => body.bare(),
            _ => self,
        }
    }

    pub(super) fn id(&self) -> Option<Id> {
        if let Node::Leaf(id, _) = self.bare() { Some(*id) } else { None }
    }

    /// Every occurrence of a name, from left to right.
    pub(super) fn leaves(&self) -> impl Iterator<Item = (Id, Option<Span>)> {
        let mut left = vec![self];
        std::iter::from_fn(move || {
            loop {
                match left.pop()? {
                    Node::Leaf(id, at) => return Some((*id, *at)),
                    Node::Pair(a, b) | Node::Encrypt { body: a, key: b, .. } => {
                        left.extend([&**b, &**a]);
                    }
                    Node::Macro(_, body) => left.push(body),
                }
            }
        })
    }

    /// The parts of a tuple and of the tuples in it.
    pub(super) fn flat(&self) -> Vec<&Node> {
        match self.bare() {
            Node::Pair(a, b) => [a.flat(), b.flat()].into_iter().flatten().collect(),
            other => vec![other],
        }
    }
}

/// What stands at the top level or in a protocol, in the file's order.
pub(super) enum Entry {
    Remark(Remark),
    /// A declaration, with the names that it is the first to declare.
    Declare(Vec<Id>),
    Protocol(Protocol),
    Role(Role),
}

pub(super) struct Protocol {
    pub(super) name: Word,
    pub(super) parties: Vec<Id>,
    pub(super) entries: Vec<Entry>,
}

pub(super) struct Role {
    pub(super) party: Id,
    pub(super) at: Span,
    pub(super) steps: Vec<(Step, Span)>,
}

pub(super) enum Step {
    Remark(Remark),
    Declare(Vec<Id>),
    Event(Event),
    Match { pattern: Term, value: Term },
    Differ { pattern: Term, value: Term },
    Claim(Claim),
}

#[derive(Clone)]
pub(super) struct Event {
    pub(super) sends: bool,
    pub(super) label: Rc<str>,
    /// Whom the role takes to be at the other end.
    pub(super) peer: Term,
    pub(super) message: Term,
}

pub(super) struct Claim {
    pub(super) label: Rc<str>,
    /// Whether the author wrote the label.
    pub(super) is_labelled: bool,
    pub(super) kind: Rc<str>,
    pub(super) partner: Option<Id>,
    pub(super) term: Option<Term>,
}

impl Step {
    pub(super) fn terms(&self) -> Vec<&Term> {
        match self {
            Step::Remark(_) | Step::Declare(_) => Vec::new(),
            Step::Event(event) => vec![&event.message],
            Step::Match { pattern, value } | Step::Differ { pattern, value } => {
                vec![value, pattern]
            }
            Step::Claim(claim) => claim.term.iter().collect(),
        }
    }
}

impl Claim {
    /// Whether it has no verdict.
    pub(super) fn is_signal(&self) -> bool {
        ["Running", "Empty", "SID"].contains(&&*self.kind)
    }
}

impl Role {
    /// Whether its first event is a receive.
    pub(super) fn is_responder(&self) -> bool {
        let first = self.steps.iter().find(|it| matches!(it.0, Step::Event(_)));
        matches!(first, Some((Step::Event(event), _)) if !event.sends)
    }

    pub(super) fn claims(&self) -> impl DoubleEndedIterator<Item = &Claim> {
        self.steps.iter().filter_map(|it| if let Step::Claim(it) = &it.0 { Some(it) } else { None })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.steps.iter().all(|(step, _)| matches!(step, Step::Remark(_) | Step::Declare(_)))
    }
}

impl Protocol {
    pub(super) fn is_helper(&self) -> bool {
        self.name.text.starts_with('@')
    }

    pub(super) fn roles(&self) -> impl Iterator<Item = &Role> {
        self.entries.iter().filter_map(|it| if let Entry::Role(it) = it { Some(it) } else { None })
    }
}

impl Model {
    /// Whether it is a variable that ignores types, but for this: having the type `Agent`, it takes
    /// no constant or fresh value of another type. It does take a compound term.
    pub(super) fn is_loose_agent(&self, id: Id) -> bool {
        let Settings { untyped, untyped_agents, .. } = self.settings;
        untyped && !untyped_agents && self[id].is_received() && self[id].types == [Id::AGENT]
    }

    pub(super) fn protocols(&self) -> impl Iterator<Item = &Protocol> {
        let entries = self.entries.iter();
        entries.filter_map(|it| if let Entry::Protocol(it) = it { Some(it) } else { None })
    }

    /// What kind of term it is, for a message.
    pub(super) fn describe(&self, term: &Node) -> String {
        let symbol = match term {
            Node::Macro(_, body) => return self.describe(body),
            Node::Pair(..) => return format!("a tuple of {} parts", term.flat().len()),
            Node::Encrypt { key, call, .. } => {
                return match key.id().filter(|_| *call) {
                    Some(id) => format!("`{}(…)`", self[id].name),
                    None => "an encryption".to_owned(),
                };
            }
            Node::Leaf(id, _) => &self[*id],
        };
        let noun = match () {
            () if symbol.is_party => return format!("the role `{}`", symbol.name),
            () if symbol.is_variable => "variable",
            () if symbol.is_fresh => "fresh value",
            () => "constant",
        };
        let types: Vec<&str> = symbol.types.iter().map(|&it| &*self[it].name).collect();
        let colon = if types.is_empty() { "" } else { ": " };
        format!("the {noun} `{}{colon}{}`", symbol.name, types.join(", "))
    }

    pub(super) fn keep_protocols(&mut self, wanted: impl Fn(&Protocol) -> bool) {
        self.entries.retain(|entry| !matches!(entry, Entry::Protocol(it) if !wanted(it)));
    }
}

impl Index<Id> for Model {
    type Output = Symbol;

    fn index(&self, id: Id) -> &Symbol {
        &self.symbols[id.0]
    }
}
