//! Strand spaces over ground terms: bundles, chains and the translation `T_A`.
//!
//! This follows Halpern and Pucella, *On the Relationship between Strand Spaces and Multi-Agent
//! Systems*, and keeps its names.
//!
//! | In the paper | Here |
//! | --- | --- |
//! | `(Σ, 𝒜, A, Conf)` | [`StrandSpace`] |
//! | `s ∈ Σ`, `⟨s, i⟩`, `→` and `⇒` | [`StrandId`], [`Node`], [`Edge`] |
//! | B1–B5 | [`StrandSpace::bundle`], [`BundleError`] |
//! | `⊑_f`, `↦`, `r^C` | [`Bundle::embeds_in`], [`Bundle::step_to`], [`Chain::run`] |
//! | `T_A` | [`StrandSpace::translate`], [`StrandSpace::runs`] |
//!
//! ```
//! use strandc_runtime::space::{Strand, StrandSpace};
//!
//! let strands = [
//!     Strand::new("left", "A", vec!["+u".parse()?]),
//!     Strand::new("right", "A", vec!["+x".parse()?]),
//! ];
//! let both = StrandSpace::new(["A"], strands)?;
//! assert_eq!(both.global_states(2).len(), 5); // nothing, +u, +x, +u +x and +x +u
//!
//! let either = both.with_conflicts([["left", "right"]])?;
//! assert_eq!(either.global_states(2).len(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bundle;
mod chain;
mod check;
mod embedding;
mod from_ir;
mod node;

use crate::{Event, Name, Term};
use indexmap::{IndexMap, IndexSet};

pub use bundle::Bundle;
pub use chain::{Chain, ChainError};
pub use check::BundleError;
pub use embedding::Bijection;
pub use from_ir::FromIrError;
pub use node::{Edge, Node, StrandId};

/// A strand space `Σ` with its agents `𝒜`, its agent assignment `A` and its conflicts `Conf`.
///
/// With conflicts it is an *extended* strand space (§5). `Conf_a(s, s')` holds when `s` and `s'`
/// are different members of one conflict group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StrandSpace {
    pub(crate) agents: Vec<Name>,
    pub(crate) strands: IndexMap<Name, Strand>,
    conflicts: Vec<Vec<Name>>,
    /// For each strand, the conflict groups it is in, as ascending indices into `conflicts`.
    groups: Vec<Vec<usize>>,
}

impl StrandSpace {
    /// The space of `strands`, each assigned to the agent it names, with no conflicts.
    pub fn new(
        agents: impl IntoIterator<Item = impl Into<Name>>,
        strands: impl IntoIterator<Item = Strand>,
    ) -> Result<StrandSpace, SpaceError> {
        let mut known = IndexSet::new();
        for agent in agents {
            if let Some(agent) = known.replace(agent.into()) {
                return Err(SpaceError::DuplicateAgent(agent));
            }
        }
        let mut by_id = IndexMap::new();
        for strand in strands {
            if !known.contains(&strand.agent) {
                return Err(SpaceError::UnknownAgent { strand: strand.id, agent: strand.agent });
            }
            if let Some(term) = strand.trace.iter().map(Event::message).find(|u| !u.is_ground()) {
                return Err(SpaceError::NotGround { strand: strand.id, term: term.clone() });
            }
            if let Some(earlier) = by_id.insert(strand.id.clone(), strand) {
                return Err(SpaceError::DuplicateStrand(earlier.id));
            }
        }
        Ok(StrandSpace {
            agents: known.into_iter().collect(),
            groups: vec![Vec::new(); by_id.len()],
            strands: by_id,
            conflicts: Vec::new(),
        })
    }

    /// Adds conflict groups: strands of one agent that exclude each other pairwise.
    ///
    /// The copies of a replicated member exclude the other members, and not each other.
    pub fn with_conflicts(
        mut self,
        groups: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Name>>>,
    ) -> Result<StrandSpace, SpaceError> {
        for group in groups {
            let group: Vec<Name> = group.into_iter().map(Into::into).collect();
            let number = self.conflicts.len();
            for id in &group {
                let Some((index, _, strand)) = self.strands.get_full(id) else {
                    return Err(SpaceError::UnknownStrand(id.clone()));
                };
                if strand.agent != self.strands[&group[0]].agent {
                    return Err(SpaceError::ConflictAcrossAgents(group[0].clone(), id.clone()));
                }
                if self.groups[index].last() == Some(&number) {
                    return Err(SpaceError::SelfConflict(id.clone()));
                }
                self.groups[index].push(number);
            }
            self.conflicts.push(group);
        }
        Ok(self)
    }

    /// The same strands and conflicts under another agent assignment.
    ///
    /// All copies of a replicated strand go to one agent, and so must strands that conflict.
    pub fn with_assignment(
        &self,
        agents: impl IntoIterator<Item = impl Into<Name>>,
        mut assignment: impl FnMut(&Strand) -> Name,
    ) -> Result<StrandSpace, SpaceError> {
        let strands = self.strands().map(|old| Strand { agent: assignment(old), ..old.clone() });
        StrandSpace::new(agents, strands)?.with_conflicts(self.conflicts.clone())
    }

    /// `(Σ, Σ, id)`: each strand is its own agent, so strands share no state.
    ///
    /// A replicated strand would be infinitely many agents and is refused. So is a conflict, which
    /// needs two strands of one agent.
    ///
    /// ```
    /// use strandc_runtime::space::{Strand, StrandSpace};
    ///
    /// let strands = ["s", "t"].map(|id| Strand::new(id, "A", vec![]));
    /// let space = StrandSpace::new(["A"], strands)?.with_one_agent_per_strand()?;
    /// assert_eq!(space.agents(), ["s".into(), "t".into()]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn with_one_agent_per_strand(&self) -> Result<StrandSpace, SpaceError> {
        match self.strands().find(|strand| strand.replicated) {
            Some(strand) => Err(SpaceError::InfinitelyManyAgents(strand.id.clone())),
            None => self.with_assignment(self.strands.keys().cloned(), |strand| strand.id.clone()),
        }
    }

    /// The agents `𝒜`, in the order given.
    pub fn agents(&self) -> &[Name] {
        &self.agents
    }

    /// The strands, in the order given. A replicated one is listed once.
    pub fn strands(&self) -> impl ExactSizeIterator<Item = &Strand> {
        self.strands.values()
    }

    /// The conflict groups, as strand ids.
    pub fn conflicts(&self) -> &[Vec<Name>] {
        &self.conflicts
    }

    /// The trace and agent of `s`, if `s ∈ Σ`.
    pub fn strand(&self, s: &StrandId) -> Option<&Strand> {
        self.strands.get(&s.name).filter(|strand| strand.replicated || s.copy == 0)
    }

    /// `term(n)`, if `n` is a node of the space.
    pub fn term(&self, n: &Node) -> Option<&Event> {
        self.strand(&n.strand)?.trace.get(n.index.checked_sub(1)?)
    }

    /// `Conf_a` on the strands at two positions of `self.strands`.
    pub(crate) fn in_conflict(&self, s: usize, t: usize) -> bool {
        s != t && self.groups[s].iter().any(|group| self.groups[t].binary_search(group).is_ok())
    }
}

/// A strand `s` with its trace `tr(s)` and its agent `A(s)`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Strand {
    /// A name unique in the space.
    pub id: Name,
    /// `A(s)`.
    pub agent: Name,
    /// `tr(s)`.
    pub trace: Vec<Event>,
    /// Whether it stands for countably many strands with this trace and agent.
    pub replicated: bool,
}

impl Strand {
    /// One strand of `agent`.
    pub fn new(id: impl Into<Name>, agent: impl Into<Name>, trace: Vec<Event>) -> Strand {
        Strand { id: id.into(), agent: agent.into(), trace, replicated: false }
    }

    /// Countably many strands of `agent` with one trace.
    pub fn replicated(id: impl Into<Name>, agent: impl Into<Name>, trace: Vec<Event>) -> Strand {
        Strand { replicated: true, ..Strand::new(id, agent, trace) }
    }

    /// The replicated `⟨-u⟩`, which accounts for any number of unsolicited deliveries of `u`.
    pub(crate) fn listener(family: &str, agent: &Name, u: &Term) -> Strand {
        Strand::replicated(format!("{family}({u})"), agent.clone(), vec![Event::Recv(u.clone())])
    }
}

/// Why strands, agents and conflicts do not make a [`StrandSpace`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SpaceError {
    /// Two agents have this name.
    #[error("the agent `{0}` is listed twice")]
    DuplicateAgent(Name),
    /// Two strands have this id.
    #[error("two strands are called `{0}`")]
    DuplicateStrand(Name),
    /// A strand is assigned to something outside `𝒜`.
    #[error("strand `{strand}` is assigned to `{agent}`, which is not one of the agents")]
    UnknownAgent {
        /// The strand.
        strand: Name,
        /// What it is assigned to.
        agent: Name,
    },
    /// A trace has a variable.
    #[error("strand `{strand}` has a variable in `{term}`; list one strand for each value")]
    NotGround {
        /// The strand.
        strand: Name,
        /// The term with the variable.
        term: Term,
    },
    /// A conflict group has this id, and no strand does.
    #[error("a conflict names `{0}`, which is not a strand")]
    UnknownStrand(Name),
    /// A conflict group has this strand twice.
    #[error("a conflict group lists `{0}` twice")]
    SelfConflict(Name),
    /// These strands are in one conflict group and have different agents.
    #[error("`{0}` and `{1}` conflict, so they must be assigned to one agent")]
    ConflictAcrossAgents(Name, Name),
    /// Each copy of this replicated strand would be an agent.
    #[error(
        "`{0}` is replicated, so one agent per strand would be infinitely many agents; \
         list as many copies as you need instead"
    )]
    InfinitelyManyAgents(Name),
}
