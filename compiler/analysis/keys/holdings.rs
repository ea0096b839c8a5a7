//! What the agent of a thread has at one point of one path.

mod read;
mod test;

use super::algebra::Algebra;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;
use std::rc::Rc;
use strandc_runtime::Term;
use strandc_runtime::engine::{Edge, Env, Exhausted, Model, Node, Op, Slot, Sym, TermId};
use strandc_runtime::ir::Automaton;
use strandc_runtime::theory::Maker;

/// Besides this, it has its variables, its own keys, and every declared atom and function. Nothing
/// says who holds a private one, so any honest agent may.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Holdings {
    /// None for a thread of `P[*]` that never mentions `self`. Like a role of CPSA's, it acts for
    /// whichever agents it names, and has their keys.
    owner: Option<TermId>,
    /// What it was given or has received, and could not have made.
    terms: Rc<BTreeSet<TermId>>,
    /// What tests have shown its variables to be, and pairs that they have shown to differ.
    values: Env,
    apart: Vec<[TermId; 2]>,
}

/// A use of `term` that needs `key`.
pub(super) struct Lack {
    pub how: Use,
    pub term: TermId,
    pub key: TermId,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Send,
    Open,
    Check,
}

/// The variables of a pattern whose values have not yet come to light.
type Unread = FxHashSet<Slot>;

impl Holdings {
    pub(super) fn at_start(
        model: &Model,
        automaton: &Automaton,
        algebra: &Algebra<'_>,
    ) -> Holdings {
        let (terms, thread) = (algebra.terms, algebra.thread);
        let args = automaton.role.iter().flat_map(|it| &it.args);
        let mut names_itself = false;
        for term in
            args.clone().chain(automaton.transitions.iter().flat_map(|it| it.action.terms()))
        {
            term.walk(&mut |it| {
                names_itself |= matches!(it, Term::Var { var } if &**var == "self")
            });
        }
        let agent = &model.agents[thread.agent];
        let owner = match agent.is_member {
            true => names_itself.then(|| terms.intern(Node::Var(0, Sym::AGENT))),
            false => Some(agent.term),
        };
        let mut given = BTreeSet::new();
        for arg in args {
            // In an argument, the only variable is `self`, unless it is all of one.
            let arg = terms.rewrite(model.value(arg), &mut |node| match node {
                Node::Atom(name) if &*terms.name(*name) == "self" => Some(Node::Var(0, Sym::AGENT)),
                _ => None,
            });
            terms.walk(arg, &mut |part, node| {
                given.extend(matches!(node, Node::App(..)).then_some(part));
            });
        }
        Holdings { owner, terms: Rc::new(given), values: Env::default(), apart: Vec::new() }
    }

    pub(super) fn size(&self) -> usize {
        self.terms.len() + self.values.size()
    }

    /// A term or pattern with what is known of its variables put in.
    pub(super) fn value(&self, term: TermId, algebra: &Algebra<'_>) -> TermId {
        algebra.terms.rewrite(term, &mut |node| match *node {
            Node::Var(slot, ty) | Node::Bind(slot, ty) => {
                Some(self.values.get(slot).map_or(Node::Var(slot, ty), |it| algebra.terms.node(it)))
            }
            _ => None,
        })
    }

    /// Forgets what no later step can mention, so that paths which differ only in that become one.
    pub(super) fn forget_all_but(
        &mut self,
        live: &[Slot],
        algebra: &Algebra<'_>,
    ) -> Result<(), Exhausted> {
        algebra.budget.spend(self.size() + self.apart.len() + 1)?;
        self.values = std::mem::take(&mut self.values).keep(live);
        let kept: Unread =
            self.values.values().chain(self.owner).flat_map(|it| algebra.variables(it)).collect();
        let is_live = |slot: &Slot| live.binary_search(slot).is_ok() || kept.contains(slot);
        let matters = |&term: &TermId| algebra.variables(term).iter().all(is_live);
        if !self.terms.iter().all(matters) {
            Rc::make_mut(&mut self.terms).retain(matters);
        }
        self.apart.retain(|pair| pair.iter().all(matters));
        Ok(())
    }

    /// Says whether the path can take the edge. What it lacks, it has from then on.
    pub(super) fn take(
        &mut self,
        edge: &Edge,
        algebra: &Algebra<'_>,
        lacks: &mut Vec<Lack>,
    ) -> Result<bool, Exhausted> {
        let terms = algebra.terms;
        algebra.budget.spend(1)?;
        match edge.op {
            Op::Send(term) => {
                let term = self.value(term, algebra);
                while let Some((term, key)) =
                    self.missing(term, &Unread::default(), true, algebra)?
                {
                    lacks.push(Lack { how: Use::Send, term, key });
                    self.add(key, algebra)?;
                }
            }
            Op::Recv(pattern) => {
                let unread = terms.binders(pattern).into_iter().collect();
                self.read(vec![self.value(pattern, algebra)], unread, algebra, lacks)?;
            }
            Op::Fresh { binder, .. } | Op::Any(binder) if terms.type_of(binder) == Sym::AKEY => {
                self.add(terms.inverse(self.value(binder, algebra)), algebra)?;
            }
            Op::Match { term, pattern } => {
                let goes_on = self.test(term, pattern, algebra, lacks)?;
                if goes_on && lacks.is_empty() {
                    self.forget_all_but(algebra.thread.live(edge.to), algebra)?;
                }
                return Ok(goes_on);
            }
            Op::Mismatch { term, pattern } if !terms.binds(pattern) => {
                let pair = [term, pattern].map(|it| self.value(it, algebra));
                self.apart.push(pair);
                return Ok(pair[0] != pair[1]);
            }
            _ => {}
        }
        Ok(true)
    }

    fn add(&mut self, term: TermId, algebra: &Algebra<'_>) -> Result<(), Exhausted> {
        if Rc::strong_count(&self.terms) > 1 {
            algebra.budget.spend(self.terms.len())?;
        }
        Rc::make_mut(&mut self.terms).insert(term);
        Ok(())
    }

    /// The first key or value that it lacks to make a term, after the part that needs it. A wildcard
    /// is lacking only if the value `is_used`, and not merely compared.
    fn missing(
        &self,
        term: TermId,
        unread: &Unread,
        is_used: bool,
        algebra: &Algebra<'_>,
    ) -> Result<Option<(TermId, TermId)>, Exhausted> {
        algebra.budget.spend(1)?;
        let owns = |agents: &[TermId]| self.owner.is_none_or(|it| agents.contains(&it));
        let has = match algebra.terms.node(term) {
            _ if self.terms.contains(&term) => true,
            // Names and numbers can be tried one by one.
            Node::Var(_, Sym::AGENT | Sym::INT) => true,
            Node::Var(slot, _) => !unread.contains(&slot) || !is_used && algebra.is_wildcard(slot),
            Node::App(function, agents)
                if algebra.model.semantics(function).maker == Maker::Owner =>
            {
                owns(&agents)
            }
            Node::App(Sym::INV, _) => false,
            Node::App(function, args) => {
                for &arg in args.iter() {
                    if let Some((part, key)) = self.missing(arg, unread, is_used, algebra)? {
                        let is_sealed = function.lock().is_some();
                        let needs_it = part == key
                            && (is_sealed && arg == args[1] || algebra.is_one_way(function));
                        return Ok(Some((if needs_it { term } else { part }, key)));
                    }
                }
                true
            }
            _ => true,
        };
        Ok((!has).then_some((term, term)))
    }
}
