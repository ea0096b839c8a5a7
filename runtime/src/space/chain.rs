//! Chains of bundles and their runs.

use super::{Bijection, Bundle, StrandSpace};
use crate::history::{GlobalState, Run};
use crate::{Name, Step};
use std::collections::BTreeMap;

/// A chain `B₀ ↦ B₁ ↦ …` from the empty bundle. After its last bundle it repeats that for ever.
///
/// ```
/// use strandc_runtime::space::{Bijection, Chain, Edge, Node, Strand, StrandSpace};
///
/// let strands = [
///     Strand::new("s", "A", vec!["+u".parse()?]),
///     Strand::new("t", "B", vec!["-u".parse()?]),
/// ];
/// let space = StrandSpace::new(["A", "B"], strands)?;
/// let (s, t) = (Node::new("s", 1), Node::new("t", 1));
/// let delivered = space.bundle([s.clone(), t.clone()], [Edge::Send(s, t)], 2)?;
///
/// let mut chain = Chain::new(&space);
/// chain.push(delivered, &Bijection::identity())?;
/// assert_eq!(chain.run().last().to_string(), "A: +u; B: -u");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Chain<'s> {
    /// Never empty.
    bundles: Vec<Bundle<'s>>,
    run: Run,
}

impl<'s> Chain<'s> {
    /// The chain that stays at the empty bundle.
    pub fn new(space: &'s StrandSpace) -> Chain<'s> {
        Chain { bundles: vec![Bundle::empty(space)], run: Run::default() }
    }

    /// Appends `next` if `f` shows that the last bundle `↦ next`. [`Bundle::step_to`] finds an `f`.
    pub fn push(&mut self, next: Bundle<'s>, f: &Bijection) -> Result<(), ChainError> {
        let last = self.last();
        if !last.embeds_in(&next, f) {
            return Err(ChainError::NotEmbedded);
        }
        if let Some((agent, _)) = last.growth(&next).into_iter().find(|(_, nodes)| *nodes > 1) {
            return Err(ChainError::SeveralNodes(agent));
        }
        let before: BTreeMap<_, _> = last.heights.iter().map(|(s, &i)| (f.apply(s), i)).collect();
        let mut state: GlobalState = self.run.last().clone();
        for s in next.heights.keys() {
            // e_{a, B₁ ↦ B₂}
            if let Some(event) = next.prefix(s).get(before.get(s).copied().unwrap_or(0)) {
                state.push(Step { agent: next.agent(s).clone(), event: event.clone() });
            }
        }
        self.run.push(state);
        self.bundles.push(next);
        Ok(())
    }

    /// `B₀, B₁, …`, as far as they were given.
    pub fn bundles(&self) -> &[Bundle<'s>] {
        &self.bundles
    }

    /// The bundle at which the chain stays.
    pub fn last(&self) -> &Bundle<'s> {
        &self.bundles[self.bundles.len() - 1]
    }

    /// The run `r^C`: `r^C_a(m) = hist_a^m(C)`, the events by which the strands of `a` grew in
    /// the first `m` steps.
    pub fn run(&self) -> &Run {
        &self.run
    }
}

/// Why a bundle cannot come next in a [`Chain`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ChainError {
    /// `⊑_f` fails.
    #[error("the bijection does not take the last bundle into the next, agent by agent")]
    NotEmbedded,
    /// This agent gains more than one node.
    #[error("`{0}` gains more than one node in one step")]
    SeveralNodes(Name),
}
