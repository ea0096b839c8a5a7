//! The random choices that make one protocol.

use crate::term::{Event, Name, Term, Type};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub struct Dice {
    rng: ChaCha8Rng,
    names: usize,
}

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice { rng: ChaCha8Rng::seed_from_u64(seed), names: 0 }
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.rng.random_range(0..bound)
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        self.any(options).expect("an option")
    }

    pub fn any<T: Clone>(&mut self, options: &[T]) -> Option<T> {
        options.choose(&mut self.rng).cloned()
    }

    /// Each option with this probability.
    pub fn some<T: Clone>(&mut self, options: &[T], probability: f64) -> Vec<T> {
        options.iter().filter(|_| self.chance(probability)).cloned().collect()
    }

    /// A name that nothing has yet.
    pub fn name(&mut self, kind: &str) -> Name {
        self.names += 1;
        format!("{kind}{}", self.names).into()
    }

    /// The variable, or if it holds one key of a pair, either key.
    pub fn half(&mut self, variable: &Name) -> Term {
        let value = Term::Name(variable.clone());
        if Type::of(variable) == Type::AKey && self.chance(0.4) { value.inverse() } else { value }
    }

    /// The event with what `fill` gives in place of each variable, and now and then a `_` for a part.
    pub fn blur(&mut self, event: &Event, fill: &mut dyn FnMut(&mut Dice, &Name) -> Term) -> Event {
        let pattern = self.blurred(event.message(), fill);
        match event {
            Event::Sent(_) => Event::Sent(pattern),
            Event::Received(_) => Event::Received(pattern),
        }
    }

    fn blurred(&mut self, term: &Term, fill: &mut dyn FnMut(&mut Dice, &Name) -> Term) -> Term {
        let mut part = |dice: &mut Dice, part| {
            if dice.chance(0.07) { Term::Wildcard } else { dice.blurred(part, fill) }
        };
        match term {
            Term::Apply(name, args) => {
                Term::Apply(name.clone(), args.iter().map(|arg| part(self, arg)).collect())
            }
            Term::Pair(left, right) => Term::pair(part(self, left), part(self, right)),
            Term::Name(name) | Term::Bind(name, _) if is_variable(name) => fill(self, name),
            _ => term.clone(),
        }
    }
}

/// Atoms are single small letters.
pub fn is_variable(name: &str) -> bool {
    name.len() > 1 || Type::of(name) == Type::Agent
}
