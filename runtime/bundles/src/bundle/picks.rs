//! The values that a copy has received or picked, in words that mean the same in every run.
//!
//! A thread that runs once has a strand for each choice of these values. So the analysis of forms asks
//! whether the later ones can differ while the earlier ones stay, in one run or in two.

use super::{CopyId, PartialBundle};
use crate::plan::{Act, Plan, PlanStep};
use crate::table::{Id, Shape};
use crate::unifier::Value;
use strandc_core::Name;
use strandc_core::engine::EdgeId;

/// A value that is fixed once the earlier picks are.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch(Stroke);

#[derive(Clone, Debug, PartialEq)]
enum Stroke {
    /// The copy's agent, and then each of its earlier picks.
    Earlier(usize),
    /// The only value of this label that a run can have.
    Fresh(Name),
    Node(Shape, Vec<Stroke>),
}

/// What the later picks of a solved bundle can be.
#[derive(Clone, Debug)]
pub enum Outcomes {
    /// These, in each run that fits the bundle.
    One(Vec<Sketch>),
    /// Runs that differ from this one only in names have other values at this edge.
    Many(EdgeId),
    /// Neither is known.
    Unclear,
}

impl PlanStep {
    pub fn picks(&self) -> &[Id] {
        if matches!(self.act, Act::Recv(_) | Act::Any(_)) { &self.bound } else { &[] }
    }
}

impl PartialBundle<'_> {
    /// Of the picks after so many steps of the copy, whose path has no gap.
    pub fn outcomes(&self, copy: CopyId, skipped: usize) -> Outcomes {
        let (earlier, later) = self.picks(copy, skipped);
        let sketch = |&value: &Value| self.stroke(value, &earlier).map(Sketch);
        if let Some(sketches) = later.iter().map(sketch).collect() {
            return Outcomes::One(sketches);
        }
        let is_earlier = |leaf: Value| {
            let mut is_it = |it: Value| {
                self.unifier.equal(it, leaf) || self.unifier.equal(self.unifier.inverse(it), leaf)
            };
            earlier.iter().any(|&it| self.unifier.any_leaf(it, &mut is_it))
        };
        let mut varies = |leaf: Value| {
            !is_earlier(leaf)
                && match self.unifier.entry(leaf).shape {
                    Shape::Var(_) | Shape::Inverse(_) => true,
                    Shape::Fresh { .. } => self.can_be_made_again(leaf, &earlier),
                    _ => false,
                }
        };
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let mut steps = self.path(copy).skip(skipped).map(|it| plan.step(it));
        let varied = steps.find(|step| {
            step.picks().iter().any(|it| self.unifier.any_leaf(it.at(base), &mut varies))
        });
        varied.map_or(Outcomes::Unclear, |step| Outcomes::Many(step.edge))
    }

    /// Whether those picks fit the sketches, whatever the free variables become.
    pub fn has_picked(&self, copy: CopyId, skipped: usize, sketches: &[Sketch]) -> bool {
        let (earlier, later) = self.picks(copy, skipped);
        later.len() == sketches.len()
            && later.iter().zip(sketches).all(|(&value, it)| self.fits(value, &it.0, &earlier))
    }

    fn picks(&self, copy: CopyId, skipped: usize) -> (Vec<Value>, Vec<Value>) {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let (mut earlier, mut later) = (vec![self.agent_of(copy)], Vec::new());
        for (position, step) in self.path(copy).enumerate() {
            let values = plan.step(step).picks().iter().map(|it| it.at(base));
            if position < skipped { &mut earlier } else { &mut later }.extend(values);
        }
        (earlier, later)
    }

    fn stroke(&self, value: Value, earlier: &[Value]) -> Option<Stroke> {
        if let Some(position) = earlier.iter().position(|&it| self.unifier.equal(it, value)) {
            return Some(Stroke::Earlier(position));
        }
        let value = self.unifier.resolve(value);
        match self.unifier.entry(value).shape {
            Shape::Var(_) | Shape::Inverse(_) => None,
            Shape::Fresh { .. } => self.only_value(value, earlier[0]).cloned().map(Stroke::Fresh),
            shape => {
                let args = self.unifier.args(value).map(|arg| self.stroke(arg, earlier));
                Some(Stroke::Node(shape, args.collect::<Option<_>>()?))
            }
        }
    }

    fn fits(&self, value: Value, stroke: &Stroke, earlier: &[Value]) -> bool {
        let value = self.unifier.resolve(value);
        match stroke {
            Stroke::Earlier(position) => self.unifier.equal(earlier[*position], value),
            Stroke::Fresh(label) => self.only_value(value, earlier[0]) == Some(label),
            Stroke::Node(shape, args) => {
                self.unifier.entry(value).shape == *shape
                    && self.unifier.arity(value) == args.len()
                    && self
                        .unifier
                        .args(value)
                        .zip(args)
                        .all(|(it, arg)| self.fits(it, arg, earlier))
            }
        }
    }

    /// The label of a fresh value, if one statement of one copy makes all values of that label. A
    /// member of `P[*]` has labels of its own, so only those of `agent` count.
    fn only_value(&self, value: Value, agent: Value) -> Option<&Name> {
        let Shape::Fresh { plan, step } = self.unifier.entry(value).shape else { return None };
        let (plan, owner) = (self.plans.plan(plan), self.copies.owner(value));
        let (step, label) = (plan.step(step), plan.step(step).fresh_label()?);
        let is_only_maker = |other: &Plan| {
            let mut makers = other.steps.iter().filter(|it| it.fresh_label() == Some(label));
            makers.all(|it| std::ptr::eq(other, plan) && it.edge == step.edge)
        };
        let is_known = !plan.is_counted || self.unifier.equal(self.agent_of(owner), agent);
        (plan.is_once && !step.is_looped && is_known && self.plans.all.iter().all(is_only_maker))
            .then_some(label)
    }

    /// Whether the value is sure to get another name if another copy of its thread sends first. That
    /// copy can do as this one did if it needs no answer, and no guard looks on.
    fn can_be_made_again(&self, value: Value, earlier: &[Value]) -> bool {
        let owner = self.copies.owner(value);
        let (plan, base) = (self.plan_of(owner), self.copies.get(owner).base);
        let is_unnamed = |agent: Value| {
            let mut is_free = |leaf: Value| {
                let is_earlier =
                    |&it: &Value| self.unifier.any_leaf(it, &mut |it| self.unifier.equal(it, leaf));
                self.unifier.variable(leaf).is_some() && !earlier.iter().any(is_earlier)
            };
            self.unifier.any_leaf(agent, &mut is_free)
        };
        let holds = |message: Id, test: &dyn Fn(Value) -> bool| {
            self.unifier.any_leaf(message.at(base), &mut |leaf| test(leaf))
        };
        let is_own = |leaf: Value| {
            matches!(self.unifier.entry(leaf).shape, Shape::Fresh { .. })
                && self.copies.owner(leaf) == owner
        };
        let is_value = |leaf: Value| self.unifier.equal(leaf, value);
        let mut before = (self.path(owner).map(|it| plan.step(it)))
            .take_while(|it| !matches!(it.act, Act::Send(message) if holds(message, &is_value)));
        let mut colleagues = self.plans.all.iter().filter(|it| it.agent == plan.agent);
        is_unnamed(self.agent_of(owner))
            || (plan.is_replicated
                && !before
                    .any(|it| matches!(it.act, Act::Recv(message) if holds(message, &is_own)))
                && !colleagues.any(|it| it.steps.iter().any(|it| it.denial.is_some())))
    }
}
