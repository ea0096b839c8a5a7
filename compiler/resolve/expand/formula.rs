//! Guards, whose quantifiers are unrolled, and the formulas of properties, whose are not.

use super::term::Evaluator;
use super::value::Value;
use super::{Context, length};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::resolve::typed::{Expr, Formula, Property, Range, Slot};
use crate::syntax::ast::{Connective, Quantifier};
use strandc_runtime::ir::{self, Domain, Guard, Span};
use strandc_runtime::{Event, Term};

pub(super) fn property(context: &mut Context<'_>, property: &Property) -> Option<ir::Property> {
    let mut eval = Evaluator::new(context, &property.locals, None);
    Some(ir::Property {
        name: property.name.clone(),
        modality: property.modality,
        formula: eval.formula(&property.formula)?,
        variables: eval.variables.finish(),
        expect_fails: property.expect_fails,
        span: Some(property.span),
    })
}

impl Evaluator<'_, '_> {
    pub(super) fn guard(&mut self, guard: &Formula, at: Span) -> Option<Guard> {
        self.context.spend_symbols(1, at)?;
        Some(match guard {
            Formula::Did(_, event) => match self.event(event)? {
                Event::Send(pattern) => Guard::Sent(pattern),
                Event::Recv(pattern) => Guard::Received(pattern),
            },
            Formula::Not(inner) => Guard::Not(Box::new(self.guard(inner, at)?)),
            Formula::Chain(by, parts) => {
                let parts = self.each(parts, |eval, part| eval.guard(part, at))?;
                match by {
                    Connective::And => Guard::And(parts),
                    Connective::Or => Guard::Or(parts),
                    Connective::Implies => {
                        let (premise, conclusion) = implication(parts, Guard::And)?;
                        Guard::Or(vec![Guard::Not(Box::new(premise)), conclusion])
                    }
                }
            }
            Formula::Quantified(by, slot, range, body) => {
                let parts = self.instances(*slot, range.as_ref()?, body, at)?;
                match by {
                    Quantifier::Forall => Guard::And(parts),
                    Quantifier::Exists => Guard::Or(parts),
                }
            }
            Formula::Count(..)
            | Formula::Reached(..)
            | Formula::Compare(..)
            | Formula::Knows(..) => {
                unreachable!("the grammar of guards has none of these")
            }
        })
    }

    fn instances(
        &mut self,
        slot: Slot,
        over: &Range,
        body: &Formula,
        at: Span,
    ) -> Option<Vec<Guard>> {
        let range = self.range(over)?;
        self.context.spend_steps(length(&range), at)?;
        let instance = |index| {
            self.apart(|eval| {
                eval.variables.alias(slot, Some(Value::leaf(Term::Int(index))));
                eval.guard(body, at)
            })
        };
        range.map(instance).collect()
    }

    /// Each part is evaluated before a failure of another is passed on, so all errors are reported.
    fn formula(&mut self, formula: &Formula) -> Option<ir::Formula> {
        use ir::Formula as Out;
        Some(match formula {
            Formula::Did(agent, event) => {
                let (agent, event) = (self.term(agent), self.event(event));
                Out::Did { agent: agent?, event: event? }
            }
            Formula::Count(agent, event, is, bound) => {
                let (agent, event) = (self.term(agent), self.event(event));
                let bound = self.countable(bound);
                Out::Count { agent: agent?, event: event?, is: *is, bound: bound? }
            }
            Formula::Reached(agent, mark) => {
                Out::Reached { agent: self.term(agent)?, mark: mark.clone() }
            }
            Formula::Compare(left, is, right) => {
                let (left, right) = (self.term(left), self.term(right));
                Out::Compare { left: left?, is: *is, right: right? }
            }
            Formula::Knows(agent, that) => {
                let (agent, that) = (self.term(agent), self.formula(that));
                Out::Knows { agent: agent?, that: Box::new(that?) }
            }
            Formula::Not(inner) => Out::Not(Box::new(self.formula(inner)?)),
            Formula::Chain(by, parts) => self.chain(*by, parts)?,
            Formula::Quantified(by, slot, range, body) => {
                self.apart(|eval| eval.quantified(*by, *slot, range.as_ref(), body))?
            }
        })
    }

    fn countable(&mut self, bound: &Expr) -> Option<Term> {
        match self.term(bound)? {
            Term::Int(number) if number > limits::COUNT => {
                let message = format!("a `count` can be compared with at most {}", limits::COUNT);
                let error = Diagnostic::error(Code::Limit, message).at(bound.span, "");
                self.context.report.add(error.help("use a smaller number"));
                None
            }
            term => Some(term),
        }
    }

    fn chain(&mut self, by: Connective, parts: &[Formula]) -> Option<ir::Formula> {
        let parts = self.each(parts, Self::formula)?;
        Some(match by {
            Connective::And => ir::Formula::And(parts),
            Connective::Or => ir::Formula::Or(parts),
            Connective::Implies => {
                let (premise, conclusion) = implication(parts, ir::Formula::And)?;
                ir::Formula::Implies(Box::new(premise), Box::new(conclusion))
            }
        })
    }

    fn quantified(
        &mut self,
        by: Quantifier,
        slot: Slot,
        range: Option<&Range>,
        body: &Formula,
    ) -> Option<ir::Formula> {
        let bounds = range.map(|range| (self.term(&range.from), self.term(&range.to)));
        let var = self.variables.bind_apart(slot);
        let body = Box::new(self.formula(body)?);
        let range = match bounds {
            Some((from, to)) => Some((from?, to?)),
            None => None,
        };
        Some(match by {
            Quantifier::Forall => ir::Formula::Forall(Domain { var, range }, body),
            Quantifier::Exists => ir::Formula::Exists(Domain { var, range }, body),
        })
    }

    fn event(&mut self, event: &Event<Expr>) -> Option<Event> {
        let pattern = self.apart(|eval| eval.term(event.message()))?;
        Some(event.map(|_| pattern))
    }
}

/// Reads `a implies b implies c` as `a and b implies c`, which means the same and stays flat.
fn implication<T>(mut parts: Vec<T>, all: fn(Vec<T>) -> T) -> Option<(T, T)> {
    let conclusion = parts.pop()?;
    let premise = if parts.len() == 1 { parts.pop()? } else { all(parts) };
    Some((premise, conclusion))
}
