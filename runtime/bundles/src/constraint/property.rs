//! Turns the formula of a property into [`Constraint`].

use super::signed::{Signed, conjuncts, flatten, negated, universal};
use super::{Constraint, IfUndefined, Nested, NodeKind, Pattern, Sought, computed, kind};
use crate::table::Sort;
use crate::translate::Translator;
use strandc_core::Term;
use strandc_core::engine::Variables;
use strandc_core::engine::{Node, Slot, TermId};
use strandc_core::ir::{Comparison, Domain, Formula, Variable};
use strandc_search::Doubt;

/// The most events that a `count` may ask for, and the most values that a `forall` is spelt out for.
const MOST_COUNTED: i64 = 64;
const MOST_SPELT: usize = 100_000;

/// The states in which a formula has some value.
pub struct Wanted {
    pub constraint: Constraint,
    pub width: u32,
}

struct Builder<'a> {
    variables: Variables<'a>,
    budget: usize,
}

impl Wanted {
    pub fn new(
        translator: &mut Translator<'_>,
        formula: Signed<'_>,
        variables: &[Variable],
    ) -> Result<Wanted, Doubt> {
        let variables = Variables::new(translator.model, variables);
        let mut builder = Builder { variables, budget: MOST_SPELT };
        let constraint = builder.any_of(translator, &[], vec![formula])?;
        Ok(Wanted { constraint, width: translator.width() })
    }
}

impl Builder<'_> {
    /// For all values of the slots `free`, one of the parts is as it must be.
    fn any_of(
        &mut self,
        translator: &mut Translator<'_>,
        free: &[Slot],
        parts: Vec<Signed<'_>>,
    ) -> Result<Constraint, Doubt> {
        let (mut free, mut parts) = (free.to_vec(), flatten(parts));
        // A `forall` over a type joins the others, so that one event can give values to all.
        while let Some(at) =
            parts.iter().position(|&it| universal(it).is_some_and(|it| it.0.range.is_none()))
        {
            let (domain, body) = universal(parts.remove(at)).expect("it was found above");
            if free.contains(&self.variables.get(&domain.var).0)
                || translator.env.contains_key(&self.variables.get(&domain.var).0)
            {
                return Err(Doubt::Formula(domain.var.to_string()));
            }
            free.push(self.variables.get(&domain.var).0);
            parts.extend(flatten(vec![body]));
        }
        free.retain(|&slot| parts.iter().any(|it| it.0.mentions(self.variables.in_slot(slot).0)));
        let env = translator.env.clone();
        let constraint = match self.trigger(translator, &free, &parts) {
            Some(at) => self.whenever(translator, &free, parts.remove(at).0, parts),
            None if free.is_empty() => {
                let each = parts.into_iter().map(|part| self.single(translator, part));
                each.collect::<Result<_, _>>().map(|parts| Constraint::joined(false, parts))
            }
            None => self.unguarded(translator, &free, parts),
        };
        translator.env = env;
        constraint
    }

    /// A denied event that gives values to some of `free`, and computes with none of them.
    fn trigger(
        &mut self,
        translator: &Translator<'_>,
        free: &[Slot],
        parts: &[Signed<'_>],
    ) -> Option<usize> {
        parts.iter().position(|&(formula, truth)| {
            let Some((_, terms)) = self.atom(translator, formula).filter(|_| !truth) else {
                return false;
            };
            let (held, computed) = slots_in(translator, &terms, free);
            !computed && (!held.is_empty() || (free.is_empty() && parts.len() > 1))
        })
    }

    fn whenever(
        &mut self,
        translator: &mut Translator<'_>,
        free: &[Slot],
        trigger: &Formula,
        rest: Vec<Signed<'_>>,
    ) -> Result<Constraint, Doubt> {
        let (kind, terms) = self.atom(translator, trigger).expect("a trigger is an atom");
        let held = slots_in(translator, &terms, free).0;
        let typed: Vec<_> = held.iter().map(|&it| (it, self.variables.in_slot(it).1)).collect();
        let earlier = translator.computations.len();
        let (ids, locals) = translator.local_with(&terms, &typed, true);
        let computations = translator.computations.split_off(earlier);
        let free: Vec<_> = free.iter().copied().filter(|slot| !held.contains(slot)).collect();
        let shared = translator.variables[..locals.start as usize].to_vec();
        let constraint = self.any_of(translator, &free, rest.clone())?.into();
        let sought =
            Sought { kind, agent: Some(ids[0]), message: ids.get(1).copied(), first: None };
        let nested = Nested { constraint, shared, width: translator.width() };
        let whenever = Constraint::Whenever(Pattern { sought, locals }, nested);
        Ok(match computations.is_empty() {
            true => whenever,
            false => Constraint::After(computations, IfUndefined::True, whenever.into()),
        })
    }

    /// No event gives values to `free`: splits a conjunction, or lists the values of a finite type.
    fn unguarded(
        &mut self,
        translator: &mut Translator<'_>,
        free: &[Slot],
        mut parts: Vec<Signed<'_>>,
    ) -> Result<Constraint, Doubt> {
        let sort = |slot: &Slot| Sort::Of(self.variables.in_slot(*slot).1);
        let finite = &translator.domains.finite;
        let listed = free.iter().find_map(|slot| Some((*slot, finite.get(&sort(slot))?)));
        let mut cases = Vec::new();
        if let Some((slot, values)) = listed {
            let free: Vec<_> = free.iter().copied().filter(|&it| it != slot).collect();
            for &value in values {
                self.spend(slot)?;
                translator.env.insert(slot, value);
                cases.push(self.any_of(translator, &free, parts.clone())?);
            }
        } else if let Some(at) = parts.iter().position(|&part| conjuncts(part).is_some()) {
            for conjunct in conjuncts(parts.remove(at)).into_iter().flatten() {
                self.spend(free[0])?;
                let parts = parts.iter().copied().chain([conjunct]).collect();
                cases.push(self.any_of(translator, free, parts)?);
            }
        } else {
            // A run has finitely many events, so some value makes each of those that are left false.
            let is_free = |formula: &Formula| {
                free.iter().any(|&it| formula.mentions(self.variables.in_slot(it).0))
            };
            let (open, closed): (Vec<_>, Vec<_>) = parts.iter().partition(|it| is_free(it.0));
            let is_missed = |&(formula, truth): &Signed<'_>| match formula {
                Formula::Did { .. } | Formula::Reached { .. } => {
                    truth && !formula.any_term(&Term::is_computed)
                }
                _ => false,
            };
            if !open.iter().all(is_missed) {
                return Err(Doubt::Formula(self.variables.in_slot(free[0]).0.to_string()));
            }
            cases.push(self.any_of(translator, &[], closed)?);
        }
        Ok(Constraint::joined(true, cases))
    }

    fn spend(&mut self, slot: Slot) -> Result<(), Doubt> {
        let name = self.variables.in_slot(slot).0;
        self.budget = self.budget.checked_sub(1).ok_or_else(|| Doubt::Formula(name.to_string()))?;
        Ok(())
    }

    /// A part that is no disjunction and no `forall` over a type.
    fn single(
        &mut self,
        translator: &mut Translator<'_>,
        part: Signed<'_>,
    ) -> Result<Constraint, Doubt> {
        if let Some(parts) = conjuncts(part) {
            let each = parts.into_iter().map(|part| self.any_of(translator, &[], vec![part]));
            return Ok(Constraint::joined(true, each.collect::<Result<_, _>>()?));
        }
        let (formula, truth) = part;
        match formula {
            Formula::Did { .. } | Formula::Reached { .. } => {
                Ok(self.count(translator, formula, if truth { (1, None) } else { (0, Some(0)) }))
            }
            Formula::Count { agent, event, is, bound } => {
                let did = Formula::Did { agent: agent.clone(), event: event.clone() };
                let &Term::Int(bound @ ..=MOST_COUNTED) = bound else {
                    return Err(Doubt::Count);
                };
                let (below, above) = ((0, Some(bound.saturating_sub(1))), (bound + 1, None));
                let ranges = match if truth { *is } else { negated(*is) } {
                    Comparison::Equal => vec![(bound, Some(bound))],
                    Comparison::Unequal => vec![below, above],
                    Comparison::Less => vec![below],
                    Comparison::AtMost => vec![(0, Some(bound))],
                    Comparison::Greater => vec![above],
                    Comparison::AtLeast => vec![(bound, None)],
                };
                let each = ranges.into_iter().map(|range| self.count(translator, &did, range));
                Ok(Constraint::joined(false, each.collect()))
            }
            Formula::Compare { left, is, right } => {
                let sides = [left, right].map(|side| self.variables.term(side));
                Ok(computed(translator, IfUndefined::Unknown, |translator| {
                    let [left, right] = sides.map(|side| translator.term(side));
                    match if truth { *is } else { negated(*is) } {
                        Comparison::Equal => Constraint::Equal(left, right),
                        Comparison::Unequal => {
                            Constraint::Differs { term: left, pattern: right, locals: 0..0 }
                        }
                        Comparison::Less => Constraint::Less([left, right], false),
                        Comparison::AtMost => Constraint::Less([left, right], true),
                        Comparison::Greater => Constraint::Less([right, left], false),
                        Comparison::AtLeast => Constraint::Less([right, left], true),
                    }
                }))
            }
            Formula::Forall(domain, body) | Formula::Exists(domain, body) => {
                self.quantifier(translator, domain, (body, truth), universal(part).is_some())
            }
            _ => Err(Doubt::Knows),
        }
    }

    fn quantifier(
        &mut self,
        translator: &mut Translator<'_>,
        domain: &Domain,
        body: Signed<'_>,
        is_universal: bool,
    ) -> Result<Constraint, Doubt> {
        let earlier = translator.computations.len();
        let ends = domain.range.as_ref().map(|(low, high)| {
            [low, high].map(|end| {
                let end = self.variables.term(end);
                translator.term(end)
            })
        });
        let computations = translator.computations.split_off(earlier);
        let (slot, shared, env) = (
            self.variables.get(&domain.var).0,
            translator.variables.clone(),
            translator.env.clone(),
        );
        let sort =
            if ends.is_some() { Sort::INT } else { Sort::Of(self.variables.in_slot(slot).1) };
        let variable = translator.variable(sort);
        translator.env.insert(slot, variable);
        let body = self.any_of(translator, &[], vec![body])?;
        translator.env = env;
        let constraint = match ends {
            Some(ends) if is_universal => Constraint::Every(
                variable,
                ends,
                Nested { constraint: body.into(), shared, width: translator.width() },
            ),
            Some(ends) => Constraint::All(vec![Constraint::Among(variable, ends), body]),
            None => Constraint::All(vec![Constraint::Exists(variable), body]),
        };
        Ok(match computations.is_empty() {
            true => constraint,
            false => Constraint::After(computations, IfUndefined::Unknown, constraint.into()),
        })
    }

    /// At least and at most so many events match an atom.
    fn count(
        &mut self,
        translator: &mut Translator<'_>,
        atom: &Formula,
        (least, most): (i64, Option<i64>),
    ) -> Constraint {
        let (kind, terms) = self.atom(translator, atom).expect("only atoms are counted");
        let if_undefined = if least > 0 { IfUndefined::Unknown } else { IfUndefined::True };
        computed(translator, if_undefined, |translator| {
            let mut pattern = || {
                let (ids, locals) = translator.local(&terms);
                let sought =
                    Sought { kind, agent: Some(ids[0]), message: ids.get(1).copied(), first: None };
                Pattern { sought, locals }
            };
            let lower = (least > 0)
                .then(|| Constraint::Did((0..least).map(|_| pattern().sought).collect()));
            let upper = most.map(|most| match usize::try_from(most) {
                Ok(most) => Constraint::AtMost(most, pattern()),
                Err(_) => Constraint::constant(false),
            });
            Constraint::joined(true, lower.into_iter().chain(upper).collect())
        })
    }

    /// What an atom asks about: its agent, and its message if it has one.
    fn atom(
        &mut self,
        translator: &Translator<'_>,
        formula: &Formula,
    ) -> Option<(NodeKind, Vec<TermId>)> {
        let (kind, terms) = match formula {
            Formula::Did { agent, event } => (kind(event), vec![agent, event.message()]),
            Formula::Reached { agent, mark } => {
                (NodeKind::Mark(translator.model.terms.sym(mark)), vec![agent])
            }
            _ => return None,
        };
        Some((kind, terms.into_iter().map(|term| self.variables.term(term)).collect()))
    }
}

/// Those of `free` that are in the terms, and whether one is in a computation.
fn slots_in(translator: &Translator<'_>, terms: &[TermId], free: &[Slot]) -> (Vec<Slot>, bool) {
    let (mut held, mut computed) = (Vec::new(), false);
    let table = &translator.model.terms;
    let is_free = |node: &Node| matches!(node, Node::Var(slot, _) if free.contains(slot));
    for &term in terms {
        table.walk(term, &mut |part, node| match node {
            Node::Var(slot, _) if is_free(node) && !held.contains(slot) => held.push(*slot),
            Node::Computed(..) => table.walk(part, &mut |_, node| computed |= is_free(node)),
            _ => {}
        });
    }
    (held, computed)
}
