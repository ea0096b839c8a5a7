//! What the source says and the IR does not: where the parts of a statement's terms stand, and the
//! values of the constants.

use super::typed::{Expr, ExprKind, Module, StatementKind, Test};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use strandc_runtime::Name;
use strandc_runtime::ir::{MAX_DEPTH, Span};

#[derive(Debug, Default)]
pub(crate) struct Places {
    /// By the place of a send, a receive or a test. The two parts of a test are its value and its
    /// pattern.
    terms: FxHashMap<Span, Vec<Place>>,
    pub(crate) constants: BTreeMap<Name, i64>,
}

/// A term and its arguments. A tuple is pairs nested to the right.
#[derive(Debug)]
struct Place {
    span: Span,
    parts: Vec<Place>,
}

impl Places {
    pub(super) fn of(module: &Module, constants: BTreeMap<Name, i64>) -> Places {
        let mut places = FxHashMap::default();
        let test = |it: &Test| vec![Place::of(&it.value), Place::of(&it.pattern)];
        for (_, body) in module.bodies() {
            body.walk(&mut |statement| match &statement.kind {
                StatementKind::Send(term, _) | StatementKind::Recv(term) => {
                    places.insert(statement.span, vec![Place::of(term)]);
                }
                StatementKind::Let(it) => places.extend([(statement.span, test(it))]),
                StatementKind::If { clauses, .. } => {
                    places.extend(clauses.iter().map(|(it, _)| (it.span, test(it))));
                }
                _ => {}
            });
        }
        Places { terms: places, constants }
    }

    /// The part that these positions lead to, or the variable that stands for a term around it.
    pub(crate) fn within(&self, statement: Span, positions: &[usize]) -> Option<Span> {
        let (first, rest) = positions.split_first()?;
        let mut place = self.terms.get(&statement)?.get(*first)?;
        for &position in rest {
            let Some(part) = place.parts.get(position) else { break };
            place = part;
        }
        Some(place.span)
    }
}

impl Place {
    fn of(expr: &Expr) -> Place {
        let parts = match &expr.kind {
            // `inv` may be worked out, and then its argument is not in the IR.
            ExprKind::Apply(op, args) if &**op != "inv" => args.iter().map(Place::of).collect(),
            // A longer one is an error, and its pairs would overflow the stack when dropped.
            ExprKind::Tuple(parts) if parts.len() <= MAX_DEPTH => {
                let pair = |rest: Place, first| Place { span: expr.span, parts: vec![first, rest] };
                let nested = parts.iter().rev().map(Place::of).reduce(pair);
                return nested.unwrap_or(Place { span: expr.span, parts: Vec::new() });
            }
            _ => Vec::new(),
        };
        Place { span: expr.span, parts }
    }
}
