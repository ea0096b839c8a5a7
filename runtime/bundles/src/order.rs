//! A strict partial order that grows and can be undone. It never has a cycle (B4).

/// An instant of a run: a node of an honest strand, or one at which the attacker gains a term.
pub type Point = u32;

/// For each point, the set of all points before it.
#[derive(Clone, Default)]
pub struct Order {
    points: usize,
    /// The words of each row.
    width: usize,
    rows: Vec<u64>,
    /// A point, a word of its row, and what that was.
    trail: Vec<(Point, u32, u64)>,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    points: usize,
    trail: usize,
}

impl Order {
    pub fn point(&mut self) -> Point {
        if self.points == self.width * 64 {
            let width = self.width + 1 + self.width / 2;
            let mut rows = vec![0; self.points * width];
            for (old, new) in self.rows.chunks(self.width.max(1)).zip(rows.chunks_mut(width)) {
                new[..self.width].copy_from_slice(old);
            }
            (self.width, self.rows) = (width, rows);
        }
        self.points += 1;
        self.rows.resize(self.points * self.width, 0);
        self.points as Point - 1
    }

    #[inline]
    pub fn precedes(&self, a: Point, b: Point) -> bool {
        self.rows[b as usize * self.width + a as usize / 64] >> (a % 64) & 1 == 1
    }

    /// Whether `a` can still be put before `b`.
    pub fn allows(&self, a: Point, b: Point) -> bool {
        a != b && !self.precedes(b, a)
    }

    /// Puts `a` before `b`, if that is allowed.
    pub fn add(&mut self, a: Point, b: Point) -> bool {
        if self.precedes(a, b) || !self.allows(a, b) {
            return self.precedes(a, b);
        }
        for later in 0..self.points as Point {
            if (later == b || self.precedes(b, later)) && !self.precedes(a, later) {
                for word in 0..self.points.div_ceil(64) {
                    let own = u64::from(word == a as usize / 64) << (a % 64);
                    let gained = self.rows[a as usize * self.width + word] | own;
                    let old = &mut self.rows[later as usize * self.width + word];
                    if gained & !*old != 0 {
                        self.trail.push((later, word as u32, *old));
                        *old |= gained;
                    }
                }
            }
        }
        true
    }

    /// How many points come before this one.
    pub fn rank(&self, point: Point) -> u32 {
        let row = &self.rows[point as usize * self.width..][..self.width];
        row.iter().map(|word| word.count_ones()).sum()
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { points: self.points, trail: self.trail.len() }
    }

    pub fn undo(&mut self, checkpoint: Checkpoint) {
        for (point, word, old) in self.trail.drain(checkpoint.trail..).rev() {
            self.rows[point as usize * self.width + word as usize] = old;
        }
        self.points = checkpoint.points;
        self.rows.truncate(self.points * self.width);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rows[..]) + size_of_val(&self.trail[..])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_chain_is_transitive_refuses_a_cycle_and_is_undone() {
        let mut order = Order::default();
        let (first, second) = (order.point(), order.point());
        let checkpoint = order.checkpoint();
        let mut last = first;
        for _ in 0..200 {
            let next = order.point();
            assert!(order.add(last, next));
            last = next;
        }
        assert!(order.add(last, second));
        assert!(order.precedes(first, second));
        assert_eq!(order.rank(second), 201);
        assert!(!order.add(second, first) && !order.add(last, last));
        order.undo(checkpoint);
        assert!(order.add(second, first));
        assert_eq!((order.rank(first), order.rank(second)), (1, 0));
    }
}
