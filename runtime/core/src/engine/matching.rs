//! Evaluates terms and matches patterns under the values of a thread's variables.

use super::{Node, Slot, Sym, TermId, Terms};
use crate::ir::{MAX_VALUE_DEPTH, MAX_VALUE_SIZE};

/// The values of the variables of one copy of a thread.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Env(Vec<(Slot, TermId)>);

impl Env {
    pub fn get(&self, slot: Slot) -> Option<TermId> {
        self.position(slot).ok().map(|index| self.0[index].1)
    }

    pub fn set(&mut self, slot: Slot, value: TermId) {
        match self.position(slot) {
            Ok(index) => self.0[index].1 = value,
            Err(index) => self.0.insert(index, (slot, value)),
        }
    }

    /// Forgets every variable that is not in the sorted list.
    pub fn keep(mut self, slots: &[Slot]) -> Env {
        self.0.retain(|(slot, _)| slots.binary_search(slot).is_ok());
        self
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn values(&self) -> impl Iterator<Item = TermId> {
        self.0.iter().map(|&(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut TermId> {
        self.0.iter_mut().map(|(_, value)| value)
    }

    fn position(&self, slot: Slot) -> Result<usize, usize> {
        self.0.binary_search_by_key(&slot, |&(slot, _)| slot)
    }
}

impl Terms {
    /// The value of a term. It has none if it divides by zero, overflows, indexes no agent or
    /// outgrows the limits (see [`Terms::take_overflow`]).
    pub fn eval(&self, term: TermId, env: &Env) -> Option<TermId> {
        if !self.summary(term).open {
            return Some(term);
        }
        match self.node(term) {
            Node::Var(slot, _) => env.get(slot),
            Node::App(Sym::INV, key) => Some(self.inverse(self.eval(key[0], env)?)),
            Node::App(function, args) => {
                let args = args.iter().map(|&arg| self.eval(arg, env)).collect::<Option<_>>()?;
                let value = self.intern(Node::App(function, args));
                let fits = self.depth(value) as usize <= MAX_VALUE_DEPTH
                    && self.size(value) <= MAX_VALUE_SIZE;
                self.overflowed.set(self.overflowed.get() || !fits);
                fits.then_some(value)
            }
            Node::Computed(op, left, right) => {
                match (self.node(self.eval(left, env)?), self.node(self.eval(right, env)?)) {
                    (Node::Unknown(_), _) | (_, Node::Unknown(_)) => {
                        Some(self.intern(Node::Unknown(self.type_of(term))))
                    }
                    (left, right) => self.compute(op, left, right),
                }
            }
            _ => None,
        }
    }

    fn compute(&self, op: Sym, left: Node, right: Node) -> Option<TermId> {
        let value = match (op, left, right) {
            (Sym::INDEX, Node::Atom(name), Node::Int(index)) => {
                let agent = self.atom(&format!("{}[{index}]", self.name(name)));
                return (self.type_of(agent) == Sym::AGENT).then_some(agent);
            }
            (_, Node::Int(a), Node::Int(b)) => calculate(op, a, b),
            _ => None,
        };
        value.map(|value| self.intern(Node::Int(value)))
    }

    /// The environment after `value` is matched against `pattern`, if it matches. With unknown
    /// parts on either side: if it may match.
    pub fn matched(&self, pattern: TermId, value: TermId, env: &Env) -> Option<Env> {
        let mut env = env.clone();
        self.bind(pattern, value, &mut env).then_some(env)
    }

    fn bind(&self, pattern: TermId, value: TermId, env: &mut Env) -> bool {
        if !self.summary(pattern).open {
            return self.overlap(pattern, value);
        }
        match (self.node(pattern), self.node(value)) {
            (Node::Bind(slot, ty), found) => {
                let value = match found {
                    Node::Unknown(wider) if ty.fits(wider) => self.intern(Node::Unknown(ty)),
                    _ => value,
                };
                env.set(slot, value);
                self.has_type(value, ty)
            }
            (Node::App(Sym::INV, key), _) => self.bind(key[0], self.inverse(value), env),
            (Node::App(f, patterns), Node::App(g, values)) => {
                f == g
                    && patterns.len() == values.len()
                    && patterns.iter().zip(&*values).all(|(&p, &v)| self.bind(p, v, env))
            }
            (Node::App(_, patterns), Node::Unknown(ty)) => {
                let anything = self.intern(Node::Unknown(Sym::MSG));
                self.has_type(pattern, ty) && patterns.iter().all(|&p| self.bind(p, anything, env))
            }
            (Node::App(..), _) => false,
            _ => self.eval(pattern, env).is_some_and(|expected| self.overlap(expected, value)),
        }
    }

    /// Whether two values are equal or, with unknown parts, may be.
    pub fn overlap(&self, a: TermId, b: TermId) -> bool {
        if a == b || !(self.is_vague(a) || self.is_vague(b)) {
            return a == b;
        }
        match (self.node(a), self.node(b)) {
            (Node::Unknown(s), Node::Unknown(t)) => s.fits(t) || t.fits(s),
            (Node::Unknown(ty), _) => self.has_type(b, ty),
            (_, Node::Unknown(ty)) => self.has_type(a, ty),
            (Node::App(f, xs), Node::App(g, ys)) => {
                f == g
                    && xs.len() == ys.len()
                    && xs.iter().zip(&*ys).all(|(&x, &y)| self.overlap(x, y))
            }
            _ => false,
        }
    }

    /// The term with each variable and computed part replaced by an unknown value of its type.
    pub fn shape(&self, term: TermId) -> TermId {
        if !self.summary(term).open {
            return term;
        }
        self.rewrite(term, &mut |node| match *node {
            Node::Var(_, ty) | Node::Bind(_, ty) => Some(Node::Unknown(ty)),
            Node::Computed(Sym::INDEX, ..) => Some(Node::Unknown(Sym::AGENT)),
            Node::Computed(..) => Some(Node::Unknown(Sym::INT)),
            _ => None,
        })
    }
}

/// The result of an operator, unless it overflows or divides by zero.
pub fn calculate(op: Sym, a: i64, b: i64) -> Option<i64> {
    match op {
        Sym::ADD => a.checked_add(b),
        Sym::SUBTRACT => a.checked_sub(b),
        Sym::MULTIPLY => a.checked_mul(b),
        Sym::DIVIDE => a.checked_div(b),
        Sym::REMAINDER => a.checked_rem(b),
        _ => None,
    }
}
