//! Takes a received message apart, as far as the keys allow.

use super::{Algebra, Holdings, Lack, Unread, Use};
use strandc_runtime::engine::{Exhausted, Node, Sym, TermId};
use strandc_runtime::theory::Lock;

impl Holdings {
    /// Takes in messages of these shapes, in whatever order their keys come to light.
    pub(super) fn read(
        &mut self,
        mut waiting: Vec<TermId>,
        mut unread: Unread,
        algebra: &Algebra<'_>,
        lacks: &mut Vec<Lack>,
    ) -> Result<(), Exhausted> {
        let mut stuck: Vec<Lack> = Vec::new();
        loop {
            let mut has_learnt = false;
            while let Some(part) = waiting.pop() {
                let before = (unread.len(), self.terms.len());
                match self.open(part, &mut unread, algebra)? {
                    (inside, None) => {
                        waiting.extend(inside.into_iter().rev());
                        if !algebra.is_transparent(part)
                            && self.missing(part, &Unread::default(), true, algebra)?.is_some()
                        {
                            self.add(part, algebra)?;
                        }
                    }
                    (inside, Some(lack)) => {
                        waiting.extend(inside);
                        stuck.push(lack);
                    }
                }
                has_learnt |= before != (unread.len(), self.terms.len());
            }
            if stuck.is_empty() {
                return Ok(());
            }
            if !has_learnt {
                // A variable may come out of another part, once that is open.
                let is_key = |it: &Lack| !matches!(algebra.terms.node(it.key), Node::Var(..));
                let lack = stuck.remove(stuck.iter().position(is_key).unwrap_or(0));
                waiting.extend(algebra.parts(lack.term));
                waiting.push(lack.key);
                match self.parameter(lack.key, &unread, algebra) {
                    Some(key) => self.add(algebra.terms.inverse(key), algebra)?,
                    None => lacks.push(lack),
                }
            }
            waiting.splice(0..0, stuck.drain(..).rev().map(|it| it.term));
        }
    }

    /// The variable behind a key that a thread without an owner meets first as a key. That is how a
    /// role of CPSA's says that it has the key from the start.
    fn parameter(&self, key: TermId, unread: &Unread, algebra: &Algebra<'_>) -> Option<TermId> {
        let is_new = |&it: &TermId| matches!(algebra.terms.node(it), Node::Var(slot, ty) if ty != Sym::MSG && unread.contains(&slot));
        let halves = [key, algebra.terms.inverse(key)];
        halves.into_iter().find(is_new).filter(|_| self.owner.is_none())
    }

    /// What comes out of one part of a message, and what is lacking to be done with it.
    fn open(
        &self,
        term: TermId,
        unread: &mut Unread,
        algebra: &Algebra<'_>,
    ) -> Result<(Vec<TermId>, Option<Lack>), Exhausted> {
        algebra.budget.spend(1)?;
        let (function, args) = match algebra.terms.node(term) {
            Node::App(function, args) => (function, args),
            Node::Var(slot, _) => {
                unread.remove(&slot);
                return Ok((Vec::new(), None));
            }
            _ => return Ok((Vec::new(), None)),
        };
        let lack =
            |how, found: Option<(TermId, TermId)>| found.map(|(_, key)| Lack { how, term, key });
        let compared = |term| self.missing(term, unread, false, algebra);
        Ok(match (function.lock(), &args[..]) {
            (Some(lock @ (Lock::SameKey | Lock::InverseKey)), &[text, key]) => {
                let opener = if lock == Lock::SameKey { key } else { algebra.opener(key) };
                match self.missing(opener, unread, true, algebra)? {
                    None => (vec![text], None),
                    Some(_) if compared(term)?.is_none() => (Vec::new(), None),
                    lacking => (Vec::new(), lack(Use::Open, lacking)),
                }
            }
            (Some(Lock::Open), &[text, key]) => match compared(term)? {
                None => (vec![text], None),
                Some(_) => (vec![text], lack(Use::Check, compared(algebra.opener(key))?)),
            },
            _ if algebra.is_one_way(function) => (Vec::new(), lack(Use::Check, compared(term)?)),
            _ => (args.to_vec(), None),
        })
    }
}
