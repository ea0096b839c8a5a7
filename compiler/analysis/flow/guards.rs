//! Finds the guards that are always true, or always false, where they stand.

use super::{Facts, Flow};
use rustc_hash::FxHashSet;
use strandc_runtime::Event;
use strandc_runtime::engine::{
    Budget, Copies, Edge, EdgeId, Env, Exhausted, Model, Node, Slot, Sym, TermId, Terms, ThreadId,
};

/// Fills in the truth of each live guard that has one. Says whether one of them is false.
pub(super) fn decide(model: &Model, flow: &mut Flow, facts: &Facts, budget: &Budget) -> bool {
    let mut found_false = false;
    for (id, thread) in model.threads.iter().enumerate() {
        for (at, edge) in thread.edges.iter().enumerate() {
            let truth = match &edge.guard {
                None => Some(true),
                Some(_) if !flow.edges[id][at].live => continue,
                Some(_) if facts.idle.contains(&(thread.source, at)) => Some(true),
                Some(guard) => {
                    let reads = edge.reads(&model.terms).into_iter().collect();
                    let send = GuardedSend { model, flow, id, at, reads, budget };
                    guard.eval(&mut |atom| send.truth(atom).ok().flatten())
                }
            };
            found_false |= truth == Some(false);
            flow.edges[id][at].guard = truth;
        }
    }
    found_false
}

struct GuardedSend<'a> {
    model: &'a Model,
    flow: &'a Flow,
    id: ThreadId,
    at: EdgeId,
    /// The variables that it reads.
    reads: FxHashSet<Slot>,
    budget: &'a Budget,
}

impl GuardedSend<'_> {
    fn truth(&self, atom: Event<TermId>) -> Result<Option<bool>, Exhausted> {
        Ok(match self.may_have(atom)? {
            true => self.must_have(atom)?.then_some(true),
            false => Some(false),
        })
    }

    fn may_have(&self, atom: Event<TermId>) -> Result<bool, Exhausted> {
        let GuardedSend { model, flow, id, at, budget, .. } = *self;
        if !atom.is_send() && model.attacker.is_some() {
            return Ok(true);
        }
        let thread = &model.threads[id];
        let is_ordered = thread.copies == Copies::One && !thread.has_loop();
        let may_precede = |(other, edge): (ThreadId, EdgeId)| {
            other != id || !is_ordered || thread.edges[edge].to <= thread.edges[at].from
        };
        let (shape, agent) = (model.terms.shape(*atom.message()), Some(thread.agent));
        let senders = flow.senders(model, shape, agent.filter(|_| atom.is_send()), budget)?;
        Ok(senders.into_iter().any(may_precede))
    }

    /// Whether every way to the send has an event that matches, whatever the variables hold.
    fn must_have(&self, atom: Event<TermId>) -> Result<bool, Exhausted> {
        let (terms, thread) = (&self.model.terms, &self.model.threads[self.id]);
        // Each variable stands for itself.
        let mut env = Env::default();
        terms.walk(*atom.message(), &mut |variable, node| match *node {
            Node::Var(slot, _) if self.reads.contains(&slot) => env.set(slot, variable),
            _ => {}
        });
        let matches = |edge: &Edge| {
            let Some(event) = edge.op.event().filter(|it| it.is_send() == atom.is_send()) else {
                return false;
            };
            // In IR, a pattern may read a variable and then bind it anew.
            let bound = edge.op.binders(terms);
            let is_unambiguous = edge.reads(terms).iter().all(|slot| !bound.contains(slot))
                && bound.iter().collect::<FxHashSet<_>>().len() == bound.len();
            is_unambiguous && always_matches(terms, *atom.message(), *event.message(), &env)
        };
        let mut waiting = vec![thread.edges[self.at].from];
        let mut seen = FxHashSet::default();
        while let Some(node) = waiting.pop() {
            if node == 0 {
                return Ok(false);
            }
            for &id in thread.entering(node).iter().filter(|&&id| self.flow.of(self.id)[id].live) {
                self.budget.spend(1)?;
                let edge = &thread.edges[id];
                if matches(edge) {
                    continue;
                } else if edge.op.binders(terms).iter().any(|&slot| env.get(slot).is_some()) {
                    return Ok(false);
                }
                waiting.extend(seen.insert(edge.from).then_some(edge.from));
            }
        }
        Ok(true)
    }
}

/// Whether `pattern` matches the message of an event, whatever the variables in that hold.
fn always_matches(terms: &Terms, pattern: TermId, event: TermId, env: &Env) -> bool {
    let message = terms.rewrite(event, &mut |node| match *node {
        Node::Bind(slot, ty) => Some(Node::Var(slot, ty)),
        _ => None,
    });
    if message == pattern {
        return true;
    }
    let Some(env) = terms.matched(pattern, message, env) else { return false };
    // Only its value tells whether a `Key` variable is one of a pair or its own inverse.
    let is_open_key = |value| {
        let is_variable = |term| matches!(terms.node(term), Node::Var(_, Sym::KEY));
        is_variable(value) || is_variable(terms.inverse(value))
    };
    let mut is_sure = true;
    terms.walk(pattern, &mut |_, node| {
        if let Node::Bind(slot, Sym::AKEY | Sym::SKEY) = *node {
            is_sure &= !env.get(slot).is_some_and(is_open_key);
        }
    });
    is_sure
}
