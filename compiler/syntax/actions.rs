//! What the grammar's rules call to build nodes and to note errors.

use super::ast::*;
use super::token::Kind;
use crate::base::limits;
use lalrpop_util::ErrorRecovery;
use std::cell::Cell;
use std::convert::Infallible;

pub(super) type ParseError = lalrpop_util::ParseError<u32, Kind, Infallible>;

/// The terminals that the parser could have taken, by their names in the grammar.
pub(super) fn expected(error: &ParseError) -> Vec<&str> {
    match error {
        ParseError::UnrecognizedToken { expected, .. }
        | ParseError::UnrecognizedEof { expected, .. } => {
            expected.iter().map(|name| name.trim_matches('"')).collect()
        }
        _ => Vec::new(),
    }
}

pub(crate) struct Actions<'text> {
    text: &'text str,
    pub(super) errors: Vec<ParseError>,
    /// How many there are, for the source of tokens, which runs dry after too many.
    stumbles: &'text Cell<usize>,
    pub(super) broken: Vec<Extent>,
    /// The first node with too many levels. Such nodes are cut off, so the tree is not to be used.
    pub(super) too_deep: Option<Extent>,
}

/// An operator that stands before a formula.
pub(crate) enum Prefix {
    Not { start: u32 },
    Knows(Term),
}

impl<'text> Actions<'text> {
    pub(super) fn new(text: &'text str, stumbles: &'text Cell<usize>) -> Self {
        Actions { text, errors: Vec::new(), stumbles, broken: Vec::new(), too_deep: None }
    }

    pub(super) fn name(&self, at: Extent) -> Name {
        Name { text: self.text[at.range()].into(), at }
    }

    pub(super) fn integer(&self, at: Extent) -> Option<i64> {
        self.text[at.range()].parse().ok()
    }

    pub(super) fn string(&self, at: Extent) -> Node<String> {
        Node { kind: self.text[at.range()].trim_matches('"').to_owned(), at }
    }

    pub(super) fn term(&mut self, Node { kind, at }: Node<TermKind>) -> Term {
        let below = match &kind {
            TermKind::Apply(_, parts) | TermKind::Tuple(parts) => tallest(parts),
            TermKind::Member(_, inner) | TermKind::Negate(inner) => inner.height,
            TermKind::Arithmetic(first, rest) => {
                first.height.max(tallest(rest.iter().map(|(_, operand)| operand)))
            }
            _ => 0,
        };
        self.tree(kind, at, below + 1, || TermKind::Wildcard)
    }

    pub(super) fn compute(&mut self, first: Term, rest: Vec<(Operator, Term)>) -> Term {
        let Some((_, last)) = rest.last() else { return first };
        let at = Extent::new(first.at.start, last.at.end);
        self.term(Node { kind: TermKind::Arithmetic(Box::new(first), rest), at })
    }

    pub(super) fn formula(&mut self, Node { kind, at }: Node<FormulaKind>) -> Formula {
        use FormulaKind::*;
        let height = match &kind {
            Knows(_, inner) | Not(inner) | Group(inner) => inner.height + 1,
            Chain(_, parts) => tallest(parts) + 1,
            Quantified(_, binders, body) => body.height + binders.len(),
            Did(_) | Count(..) | Reached(..) | Compare(..) => 1,
        };
        self.tree(kind, at, height, || Chain(Connective::And, Vec::new()))
    }

    pub(super) fn connect(&mut self, by: Connective, most: Vec<Formula>, last: Formula) -> Formula {
        let Some(first) = most.first() else { return last };
        let at = Extent::new(first.at.start, last.at.end);
        self.formula(Node { kind: FormulaKind::Chain(by, chain(most, last)), at })
    }

    pub(super) fn prefix(&mut self, prefixes: Vec<Prefix>, operand: Formula) -> Formula {
        let end = operand.at.end;
        prefixes.into_iter().rfold(operand, |inner, prefix| {
            let (start, kind) = match prefix {
                Prefix::Not { start } => (start, FormulaKind::Not(inner.into())),
                Prefix::Knows(who) => (who.at.start, FormulaKind::Knows(who.into(), inner.into())),
            };
            self.formula(Node { kind, at: Extent::new(start, end) })
        })
    }

    fn tree<T>(&mut self, kind: T, at: Extent, height: usize, stump: fn() -> T) -> Tree<T> {
        if height <= limits::NESTING {
            return Tree { kind, at, height };
        }
        self.too_deep.get_or_insert(at);
        Tree { kind: stump(), at, height: 1 }
    }

    pub(super) fn stumble(&mut self, error: ParseError) {
        self.errors.push(error);
        self.stumbles.set(self.errors.len());
    }

    /// Notes an error where a `;` could stand, and tells whether more is wrong than its absence.
    pub(super) fn recover_end(&mut self, recovery: ErrorRecovery<u32, Kind, Infallible>) -> bool {
        let complete = expected(&recovery.error).contains(&";");
        self.stumble(recovery.error);
        !complete || !recovery.dropped_tokens.is_empty()
    }

    /// `node`, unless text was skipped after it: then it is not what its author meant.
    pub(super) fn ended<T>(&mut self, node: Node<T>, skipped: Option<u32>, broken: T) -> Node<T> {
        match skipped {
            Some(end) => self.wrecked(Extent::new(node.at.start, end), broken),
            None => node,
        }
    }

    pub(super) fn wrecked<T>(&mut self, at: Extent, kind: T) -> Node<T> {
        let at = Extent::new(at.start.min(at.end), at.end);
        self.broken.push(at);
        Node { kind, at }
    }
}

pub(super) fn chain<T>(mut most: Vec<T>, last: T) -> Vec<T> {
    most.push(last);
    most
}

fn tallest<'a, T: 'a>(trees: impl IntoIterator<Item = &'a Tree<T>>) -> usize {
    trees.into_iter().map(|tree| tree.height).max().unwrap_or(0)
}
