//! Puts off the choice of an `any` until a step reads it, which most often dictates the value.

use super::{Budget, Edge, Env, Exhausted, Model, Node, Op, Slot, Sym, TermId, Thread};

/// When an `any` gets its value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Picks {
    /// At once, from the model's values.
    Early,
    /// In [`Thread::picked`]. Until then its variable has none.
    Late,
}

impl Thread {
    /// The variables of `any` that the edge reads and that have no value yet.
    pub(super) fn unpicked(&self, model: &Model, edge: &Edge, env: &Env) -> Vec<Slot> {
        if self.live(edge.from).iter().all(|&slot| env.get(slot).is_some()) {
            return Vec::new();
        }
        let mut slots = edge.reads(&model.terms);
        slots.retain(|&slot| env.get(slot).is_none());
        slots
    }

    /// Each way to give them values under which the edge may be taken, with `message` if it is an
    /// event. One that neither the message nor a match dictates takes each of the model's values.
    pub(super) fn picked(
        &self,
        model: &Model,
        edge: &Edge,
        message: Option<TermId>,
        env: &Env,
        budget: &Budget,
    ) -> Result<Vec<Env>, Exhausted> {
        let (terms, open) = (&model.terms, self.unpicked(model, edge, env));
        let equations = match edge.op {
            _ if open.is_empty() => Vec::new(),
            Op::Send(term) | Op::Recv(term) => vec![(term, message)],
            Op::Match { term, pattern } => {
                vec![(pattern, terms.eval(term, env)), (term, terms.eval(pattern, env))]
            }
            _ => Vec::new(),
        };
        let mut env = env.clone();
        let mut known = equations.into_iter().filter_map(|(term, value)| Some((term, value?)));
        if !known.all(|(term, value)| read_off(model, term, value, &open, &mut env)) {
            return Ok(Vec::new());
        }
        let mut envs = vec![env];
        for slot in open {
            if envs.first().is_none_or(|env| env.get(slot).is_some()) {
                continue;
            }
            let values = model.values_of(self.variables[slot as usize].1);
            budget.spend(envs.len() * values.len())?;
            let values = values.iter().filter(|&&value| is_pickable(model, value));
            let with = |value, env: &Env| {
                let mut env = env.clone();
                env.set(slot, value);
                env
            };
            envs = values.flat_map(|&value| envs.iter().map(move |env| with(value, env))).collect();
        }
        Ok(envs)
    }

    /// One way to give them values. `pick` chooses among a number of options.
    pub(super) fn drawn(
        &self,
        model: &Model,
        edge: &Edge,
        env: &Env,
        pick: &mut impl FnMut(usize) -> usize,
    ) -> Option<Env> {
        let mut env = env.clone();
        for slot in self.unpicked(model, edge, &env) {
            let values = model.values_of(self.variables[slot as usize].1);
            env.set(slot, *values.get(pick(values.len().max(1)))?);
        }
        Some(env)
    }
}

/// Gives each `open` variable the part of `value` that stands in its place. Says whether the term
/// may then have that value.
fn read_off(model: &Model, term: TermId, value: TermId, open: &[Slot], env: &mut Env) -> bool {
    let terms = &model.terms;
    match (terms.node(term), terms.node(value)) {
        (Node::Var(slot, ty), _) if open.contains(&slot) => {
            env.set(slot, value);
            terms.has_type(value, ty) && is_pickable(model, value)
        }
        (Node::App(Sym::INV, key), _) => read_off(model, key[0], terms.inverse(value), open, env),
        (Node::App(f, parts), Node::App(g, values)) if f == g => {
            parts.iter().zip(&*values).all(|(&part, &it)| read_off(model, part, it, open, env))
        }
        (Node::App(..), _) => false,
        _ => true,
    }
}

/// `any` gives values, and none with a thread's fresh value in it.
fn is_pickable(model: &Model, value: TermId) -> bool {
    let mut is_pickable = true;
    model.terms.walk(value, &mut |_, node| {
        is_pickable &= match node {
            Node::Fresh { label, ty, .. } => label == ty,
            Node::Atom(_) | Node::Int(_) | Node::App(..) => true,
            _ => false,
        };
    });
    is_pickable
}
