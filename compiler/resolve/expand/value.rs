//! Terms that know their size.

use strandc_runtime::{Name, Term};

/// A term with its measures, so that a limit is met before the term grows past it.
#[derive(Clone, PartialEq)]
pub(super) struct Value {
    pub(super) term: Term,
    pub(super) size: usize,
    pub(super) depth: usize,
}

impl Value {
    pub(super) fn leaf(term: Term) -> Value {
        let size = if let Term::Atom(name) = &term { weight(name) } else { 1 };
        Value { term, size, depth: 1 }
    }

    pub(super) fn of(term: &Term) -> Value {
        match term {
            Term::Op { op, args } => Value::apply(op.clone(), args.iter().map(Value::of).collect()),
            _ => Value::leaf(term.clone()),
        }
    }

    pub(super) fn apply(op: Name, args: Vec<Value>) -> Value {
        // A tuple is pairs nested to the right, so each part lies one level below the one before.
        let step = usize::from(&*op == "tuple");
        let depths = args.iter().enumerate().map(|(position, arg)| arg.depth + position * step);
        let depth = 1 + depths.max().unwrap_or(0);
        let size = weight(&op) + args.iter().map(|arg| arg.size).sum::<usize>();
        let args: Vec<Term> = args.into_iter().map(|arg| arg.term).collect();
        Value { term: if step == 1 { Term::tuple(args) } else { Term::op(op, args) }, size, depth }
    }
}

/// The symbols that a name counts as, so that a limit on symbols is one on the bytes of any output.
pub(super) fn weight(name: &str) -> usize {
    1 + name.len() / 64
}
