//! The attacker in a random run. She tries to make what some thread waits for.

use crate::engine::{Budget, Env, Knowledge, Ledger, Model, Node, TermId};

pub(super) struct Forger<'a> {
    model: &'a Model,
    knowledge: Knowledge<'a>,
    /// The parts of `knowledge`.
    parts: Ledger<'a>,
}

impl<'a> Forger<'a> {
    pub(super) fn new(model: &'a Model, budget: &'a Budget) -> Self {
        let knowledge = Knowledge::new(model, std::iter::empty());
        let mut parts = Ledger::new(&model.terms, budget);
        knowledge.parts_from(0).for_each(|part| parts.insert(part));
        Forger { model, knowledge, parts }
    }

    pub(super) fn learn(&mut self, message: TermId) {
        self.knowledge.learn(message);
        let known = self.parts.all().len();
        self.knowledge.parts_from(known).for_each(|part| self.parts.insert(part));
    }

    /// Tries once to make a message that matches. `pick` chooses among a number of options.
    pub(super) fn forge(
        &self,
        pattern: TermId,
        mut env: Env,
        pick: &mut impl FnMut(usize) -> usize,
    ) -> Option<TermId> {
        self.fill(pattern, &mut env, pick).filter(|&message| self.knowledge.derives(message))
    }

    /// A term that matches: a part that she has, a public value, or one built from such.
    fn fill(
        &self,
        pattern: TermId,
        env: &mut Env,
        pick: &mut impl FnMut(usize) -> usize,
    ) -> Option<TermId> {
        let terms = &self.model.terms;
        let public = match terms.node(pattern) {
            _ if !terms.binds(pattern) => return terms.eval(pattern, env),
            Node::Bind(_, ty) => self.model.values_of(ty),
            Node::App(function, args) if pick(2) == 0 => {
                let args: Option<Vec<_>> =
                    args.iter().map(|&arg| self.fill(arg, env, pick)).collect();
                return Some(terms.applied(function, &args?));
            }
            _ => &[],
        };
        let parts = self.parts.matching(pattern, env);
        let picked = pick((parts.len() + public.len()).max(1));
        let value = *parts.get(picked).or_else(|| public.get(picked - parts.len()))?;
        *env = terms.matched(pattern, value, env)?;
        Some(value)
    }
}
