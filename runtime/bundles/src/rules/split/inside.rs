//! Split: where inside the value of a variable does the attacker find a term?
//!
//! A thread may send on a variable that holds a whole message, and the attacker may take her term out
//! of that. This goal waits until the variable has a value. Then the term is one of the parts of that
//! value, or lies inside one that is again a variable.

use crate::bundle::{Case, Cases, PartialBundle};
use crate::order::Point;
use crate::rule::{Consistent, Contradiction};
use crate::unifier::Value;

impl PartialBundle<'_> {
    /// `None` while `from` is a free variable.
    pub fn places_inside(&mut self, term: Value, from: Value, cases: &mut Cases) -> Option<()> {
        (!self.may_have_parts(self.unifier.resolve(from))).then_some(())?;
        for (position, (part, around)) in (0..).zip(self.parts(from)) {
            if self.may_extract(term, part, around.into_iter()) {
                cases.all.push(Case::Part(position));
            }
        }
        Some(())
    }

    pub fn descend(
        &mut self,
        need: (Value, Point),
        (from, at): (Value, Point),
        part: u32,
    ) -> Consistent {
        let (part, around) =
            self.parts(from).into_iter().nth(part as usize).ok_or(Contradiction::Mismatch)?;
        self.extract(need, (part, at), around.into_iter())
    }

    /// Each part of a value, with the sealed values around it.
    pub fn parts(&self, value: Value) -> Vec<(Value, Vec<Value>)> {
        let mut parts = Vec::new();
        self.unifier.each_part(value, &mut Vec::new(), &mut |part, around| {
            parts.push((part, around.to_vec()));
            true
        });
        parts
    }
}
