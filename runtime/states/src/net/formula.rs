//! Turns the formula of a property into a condition on fields, with its quantifiers unrolled.

use super::fields::Fields;
use super::{Knowing, Logic, Meaning, Question};
use crate::ground::Messages;
use strandc_core::engine::Variables;
use strandc_core::engine::{AgentId, Env, Node, Slot, Sym, TermId};
use strandc_core::ir::{Comparison, Domain, Formula};
use strandc_core::{Event, Name, Term};
use strandc_search::Doubt;
use strandc_search::Watch;

/// The memory that one part of an unrolled formula may come to need.
const PART_BYTES: usize = 100;

/// A formula whose negations are at its leaves.
enum Shape<'a> {
    Leaf(&'a Formula, bool),
    Knows(&'a Term, Box<Shape<'a>>, bool),
    /// `and` if the flag is set, and else `or`.
    Join(bool, Vec<Shape<'a>>),
    /// `forall` if the flag is set, and else `exists`.
    Each(bool, &'a Domain, Box<Shape<'a>>),
}

/// A condition, or the part of the formula that has none.
type Judged = Result<Logic, String>;

/// The values of the variables. A *stranger* stands for every value of its type that is in no
/// message, nor the inverse of one that is: events cannot tell these apart, but comparisons and arithmetic could.
#[derive(Clone, Default)]
struct Values {
    env: Env,
    strangers: Vec<Slot>,
}

struct Unroller<'a, 'b> {
    fields: &'a mut Fields<'b>,
    knowings: &'a mut Vec<Knowing>,
    watch: &'a Watch<'a>,
    variables: Variables<'b>,
    parts: usize,
}

pub(super) fn unroll(
    question: &Question<'_>,
    fields: &mut Fields<'_>,
    knowings: &mut Vec<Knowing>,
    watch: &Watch<'_>,
) -> Result<Logic, Doubt> {
    let variables = Variables::new(fields.model, question.variables);
    let mut unroller = Unroller { fields, knowings, watch, variables, parts: 0 };
    let shape = Shape::of(question.formula, question.truth);
    unroller.shape(&shape, &Values::default())?.map_err(Doubt::Formula)
}

impl<'a> Shape<'a> {
    fn of(formula: &'a Formula, truth: bool) -> Shape<'a> {
        let each = |parts: &'a [Formula]| parts.iter().map(|it| Shape::of(it, truth)).collect();
        match formula {
            Formula::Not(inner) => Shape::of(inner, !truth),
            Formula::And(parts) => Shape::join(truth, each(parts)),
            Formula::Or(parts) => Shape::join(!truth, each(parts)),
            Formula::Implies(premise, conclusion) => {
                Shape::join(!truth, vec![Shape::of(premise, !truth), Shape::of(conclusion, truth)])
            }
            Formula::Forall(domain, body) => Shape::each(truth, domain, Shape::of(body, truth)),
            Formula::Exists(domain, body) => Shape::each(!truth, domain, Shape::of(body, truth)),
            Formula::Knows { agent, that } => {
                Shape::Knows(agent, Shape::of(that, true).into(), truth)
            }
            leaf => Shape::Leaf(leaf, truth),
        }
    }

    fn join(all: bool, parts: Vec<Shape<'a>>) -> Shape<'a> {
        let flat = |part| match part {
            Shape::Join(inner, parts) if inner == all => parts,
            part => vec![part],
        };
        Shape::Join(all, parts.into_iter().flat_map(flat).collect())
    }

    /// Takes out of the quantifier what does not mention its variable, so that
    /// `exists i, j: F(i) and G(j)` grows with the sum of the ranges and not with their product.
    fn each(all: bool, domain: &'a Domain, body: Shape<'a>) -> Shape<'a> {
        match body {
            Shape::Join(inner, parts) if inner != all => {
                let (inside, mut outside): (_, Vec<_>) =
                    parts.into_iter().partition(|it| it.mentions(&domain.var));
                outside.push(Shape::Each(all, domain, Shape::Join(inner, inside).into()));
                Shape::Join(inner, outside)
            }
            body => Shape::Each(all, domain, body.into()),
        }
    }

    fn mentions(&self, name: &Name) -> bool {
        let is_in = |term: &Term| term.any(&|part| part.is_var(name));
        match self {
            Shape::Leaf(formula, _) => formula.mentions(name),
            Shape::Knows(agent, that, _) => is_in(agent) || that.mentions(name),
            Shape::Join(_, parts) => parts.iter().any(|part| part.mentions(name)),
            Shape::Each(_, domain, body) => {
                domain.range.iter().any(|(low, high)| is_in(low) || is_in(high))
                    || body.mentions(name)
            }
        }
    }
}

/// A part without a condition does no harm beside a constant that decides the whole.
fn join(all: bool, parts: Vec<Judged>) -> Judged {
    let doubt = parts.iter().find_map(|part| part.as_ref().err().cloned());
    let logic = Logic::join(all, parts.into_iter().flatten());
    doubt.filter(|_| logic.truth() != Some(!all)).map_or(Ok(logic), Err)
}

impl Unroller<'_, '_> {
    fn shape(&mut self, shape: &Shape<'_>, values: &Values) -> Result<Judged, Doubt> {
        self.parts += 1;
        if self.parts.is_multiple_of(1024) {
            self.watch.check(0, self.parts * PART_BYTES)?;
        }
        Ok(match shape {
            Shape::Leaf(formula, truth) => self
                .leaf(formula, values)
                .map(|it| it.being(*truth))
                .ok_or_else(|| formula.to_string()),
            Shape::Knows(agent, that, truth) => match self.agent(agent, values).flatten() {
                Some(agent) => {
                    self.shape(that, values)?.map(|it| self.knows(agent, it).being(*truth))
                }
                None => Err(format!("{agent} knows")),
            },
            Shape::Join(all, parts) => {
                join(*all, parts.iter().map(|it| self.shape(it, values)).collect::<Result<_, _>>()?)
            }
            Shape::Each(all, domain, body) => {
                let (slot, ty) = self.variables.get(&domain.var);
                let Some(choices) = self.domain(domain, ty, values) else {
                    return Ok(Err(domain.to_string()));
                };
                // A range that is too long is known to be so before it is unrolled.
                let least = self.parts.saturating_add(choices.size_hint().0);
                if least.saturating_mul(PART_BYTES) > self.watch.limits.max_memory {
                    return Err(Doubt::Memory(self.watch.limits.max_memory));
                }
                let mut parts = Vec::new();
                for choice in choices {
                    let mut inner = values.clone();
                    inner.strangers.retain(|&other| other != slot);
                    match choice {
                        Some(node) => inner.env.set(slot, self.fields.model.terms.intern(node)),
                        None => inner.strangers.push(slot),
                    }
                    parts.push(self.shape(body, &inner)?);
                }
                join(*all, parts)
            }
        })
    }

    /// The values of a quantifier, with `None` for a stranger.
    fn domain(
        &mut self,
        domain: &Domain,
        ty: Sym,
        values: &Values,
    ) -> Option<Box<dyn Iterator<Item = Option<Node>>>> {
        if let Some((low, high)) = &domain.range {
            let range = self.integer(low, values)?..=self.integer(high, values)?;
            return Some(Box::new(range.map(|it| Some(Node::Int(it)))));
        }
        let model = self.fields.model;
        let mut all = Messages::default();
        if model.is_finite(ty) || ty == Sym::AGENT || ty == Sym::MSG {
            all.extend(model.values_of(if ty == Sym::MSG { Sym::AGENT } else { ty }));
        }
        for &message in self.fields.messages {
            model.terms.walk(message, &mut |part, _| {
                let both = [part, model.terms.inverse(part)];
                all.extend(both.into_iter().filter(|&it| model.terms.has_type(it, ty)))
            });
        }
        let nodes: Vec<_> = all.iter().map(|&it| Some(model.terms.node(it))).collect();
        Some(Box::new(nodes.into_iter().chain((!model.is_finite(ty)).then_some(None))))
    }

    fn knows(&mut self, agent: AgentId, that: Logic) -> Logic {
        if that.truth().is_some() {
            return that;
        }
        let meaning = Meaning::Knows(agent, that.clone());
        if self.fields.find(&meaning).is_none() {
            let tests = that.tests();
            let inner =
                self.knowings.iter().filter(|it| tests.iter().any(|test| test.field == it.field));
            let depth = 1 + inner.map(|it| it.depth).max().unwrap_or(0);
            self.knowings.push(Knowing {
                field: self.fields.field(meaning.clone(), 1),
                agent,
                that,
                depth,
            });
        }
        self.fields.at_least(meaning, 1)
    }

    fn leaf(&mut self, formula: &Formula, values: &Values) -> Option<Logic> {
        match formula {
            Formula::Did { agent, event } => self.at_least(agent, event, 1, values),
            Formula::Count { agent, event, is, bound } => {
                let bound = self.integer(bound, values)?;
                let mut at_least = |count| self.at_least(agent, event, count, values);
                let mut more = || at_least(bound.checked_add(1)?);
                Some(match is {
                    Comparison::Greater | Comparison::AtMost => {
                        more()?.being(*is == Comparison::Greater)
                    }
                    Comparison::AtLeast | Comparison::Less => {
                        at_least(bound)?.being(*is == Comparison::AtLeast)
                    }
                    _ => Logic::all([more()?.negated(), at_least(bound)?])
                        .being(*is == Comparison::Equal),
                })
            }
            Formula::Reached { agent, mark } => Some(match self.agent(agent, values)? {
                Some(agent) => self.fields.reached(agent, self.fields.model.terms.sym(mark)),
                None => Logic::constant(false),
            }),
            Formula::Compare { left, is, right } => Some(Logic::constant(match is {
                Comparison::Equal => self.value(left, values)? == self.value(right, values)?,
                Comparison::Unequal => self.value(left, values)? != self.value(right, values)?,
                _ => is.holds(self.integer(left, values)?, self.integer(right, values)?),
            })),
            _ => None,
        }
    }

    fn at_least(
        &mut self,
        agent: &Term,
        event: &Event,
        count: i64,
        values: &Values,
    ) -> Option<Logic> {
        let count = u32::try_from(count.max(0)).ok()?;
        let (agent, pattern) = (self.agent(agent, values)?, self.variables.term(event.message()));
        match (agent, self.has_stranger(pattern, values)) {
            (_, true) if self.fields.model.terms.computes(pattern) => None,
            (Some(agent), false) => {
                Some(self.fields.did(agent, event.map(|_| pattern), &values.env, count))
            }
            _ => Some(Logic::constant(count == 0)),
        }
    }

    /// The agent that a term names, or `Some(None)` for a stranger, who has done nothing.
    fn agent(&mut self, term: &Term, values: &Values) -> Option<Option<AgentId>> {
        if matches!(term, Term::Var { var } if values.strangers.contains(&self.variables.get(var).0))
        {
            return Some(None);
        }
        let model = self.fields.model;
        model.agent(&model.terms.value(self.value(term, values)?).to_string()).map(Some)
    }

    fn integer(&mut self, term: &Term, values: &Values) -> Option<i64> {
        let value = self.value(term, values)?;
        let Node::Int(value) = self.fields.model.terms.node(value) else { return None };
        Some(value)
    }

    fn value(&mut self, term: &Term, values: &Values) -> Option<TermId> {
        let term = self.variables.term(term);
        self.fields.model.terms.eval(term, &values.env).filter(|_| !self.has_stranger(term, values))
    }

    fn has_stranger(&self, term: TermId, values: &Values) -> bool {
        let mut found = false;
        self.fields.model.terms.walk(term, &mut |_, node| {
            found |= matches!(node, Node::Var(slot, _) if values.strangers.contains(slot));
        });
        found
    }
}
