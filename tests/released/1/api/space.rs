//! `strandc_runtime::space`.

use crate::Auto;
use std::collections::BTreeSet;
use std::convert::identity as exactly;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use strandc_runtime::space::{
    Bijection, Bundle, BundleError, Chain, ChainError, Edge, FromIrError, Node, SpaceError, Strand,
    StrandId, StrandSpace,
};
use strandc_runtime::{Event, Name, Term, ir, system};

fn bijection() {
    implements!(Bijection: Clone, Debug, PartialEq, Eq, Auto);
    let _: fn() -> Bijection = Bijection::identity;
    let _: for<'a> fn(&'a Bijection, &'a StrandId) -> &'a StrandId = Bijection::apply;
    fn new(pairs: impl IntoIterator<Item = (StrandId, StrandId)>) -> Option<Bijection> {
        Bijection::new(pairs)
    }
}

fn bundle<'s>() {
    implements!(Bundle<'static>: Clone, PartialEq, Eq, Debug, Auto);
    let _: fn(&Bundle<'s>, &StrandId) -> usize = Bundle::strand_height;
    let _: fn(&Bundle<'s>) -> usize = Bundle::height;
    let _: fn(&Bundle<'s>, &system::GlobalState) -> bool = Bundle::is_message_equivalent;
    let _: fn(&Bundle<'s>, &Bundle<'_>, &Bijection) -> bool = Bundle::embeds_in;
    let _: fn(&Bundle<'s>, &Bundle<'_>) -> Option<Bijection> = Bundle::step_to;
    fn nodes<'s>(this: &Bundle<'s>) -> impl Iterator<Item = Node> {
        Bundle::nodes(this)
    }
    fn edges<'s>(this: &Bundle<'s>) -> impl Iterator<Item = Edge> {
        Bundle::edges(this)
    }
}

fn bundle_error() {
    implements!(BundleError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
    fn variants(it: BundleError) -> BundleError {
        match it {
            BundleError::NotANode(a) => BundleError::NotANode(exactly::<Node>(a)),
            BundleError::NotAnEdge(a) => BundleError::NotAnEdge(exactly::<Edge>(a)),
            BundleError::LooseEdge(a) => BundleError::LooseEdge(exactly::<Edge>(a)),
            BundleError::B1 { bound } => BundleError::B1 { bound: exactly::<usize>(bound) },
            BundleError::B2 { node, senders } => BundleError::B2 {
                node: exactly::<Node>(node),
                senders: exactly::<Vec<Node>>(senders),
            },
            BundleError::B3 { missing } => BundleError::B3 { missing: exactly::<Edge>(missing) },
            BundleError::B4 { cycle } => BundleError::B4 { cycle: exactly::<Vec<Node>>(cycle) },
            BundleError::B5(a, b) => {
                BundleError::B5(exactly::<StrandId>(a), exactly::<StrandId>(b))
            }
            _ => it,
        }
    }
}

fn chain<'s>() {
    implements!(Chain<'static>: Clone, Debug, Auto);
    let _: fn(&'s StrandSpace) -> Chain<'s> = Chain::new;
    let _: fn(&mut Chain<'s>, Bundle<'s>, &Bijection) -> Result<(), ChainError> = Chain::push;
    let _: for<'this> fn(&'this Chain<'s>) -> &'this [Bundle<'s>] = Chain::bundles;
    let _: for<'this> fn(&'this Chain<'s>) -> &'this Bundle<'s> = Chain::last;
    let _: for<'this> fn(&'this Chain<'s>) -> &'this system::Run = Chain::run;
}

fn chain_error() {
    implements!(ChainError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
    fn variants(it: ChainError) -> ChainError {
        match it {
            ChainError::SeveralNodes(a) => ChainError::SeveralNodes(exactly::<Name>(a)),
            ChainError::NotEmbedded => it,
            _ => it,
        }
    }
}

fn edge() {
    implements!(Edge: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display, Auto);
    fn variants(it: Edge) -> Edge {
        match it {
            Edge::Send(a, b) => Edge::Send(exactly::<Node>(a), exactly::<Node>(b)),
            Edge::Next(a, b) => Edge::Next(exactly::<Node>(a), exactly::<Node>(b)),
        }
    }
}

fn from_ir_error() {
    implements!(FromIrError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, From<SpaceError>, Auto);
    fn variants(it: FromIrError) -> FromIrError {
        match it {
            FromIrError::Attacker(a) => FromIrError::Attacker(exactly::<Name>(a)),
            FromIrError::UnboundedAgents(a) => FromIrError::UnboundedAgents(exactly::<Name>(a)),
            FromIrError::Variable { strand, variable } => FromIrError::Variable {
                strand: exactly::<Name>(strand),
                variable: exactly::<Name>(variable),
            },
            FromIrError::Computed { strand, term } => FromIrError::Computed {
                strand: exactly::<Name>(strand),
                term: exactly::<Term>(term),
            },
            FromIrError::SideCondition(a) => FromIrError::SideCondition(exactly::<Name>(a)),
            FromIrError::ConflictingListener(a) => {
                FromIrError::ConflictingListener(exactly::<Name>(a))
            }
            FromIrError::Space(a) => FromIrError::Space(exactly::<SpaceError>(a)),
            FromIrError::SystemForm | FromIrError::PlainConflicts => it,
            _ => it,
        }
    }
}

fn node() {
    implements!(Node: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Display, Auto);
    fn new(strand: impl Into<StrandId>, index: usize) -> Node {
        Node::new(strand, index)
    }
    fn fields(it: Node) -> Node {
        Node { strand: exactly::<StrandId>(it.strand), index: exactly::<usize>(it.index) }
    }
}

fn space_error() {
    implements!(SpaceError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
    implements!(FromIrError: From<SpaceError>);
    fn variants(it: SpaceError) -> SpaceError {
        match it {
            SpaceError::DuplicateAgent(a) => SpaceError::DuplicateAgent(exactly::<Name>(a)),
            SpaceError::DuplicateStrand(a) => SpaceError::DuplicateStrand(exactly::<Name>(a)),
            SpaceError::UnknownAgent { strand, agent } => SpaceError::UnknownAgent {
                strand: exactly::<Name>(strand),
                agent: exactly::<Name>(agent),
            },
            SpaceError::NotGround { strand, term } => SpaceError::NotGround {
                strand: exactly::<Name>(strand),
                term: exactly::<Term>(term),
            },
            SpaceError::UnknownStrand(a) => SpaceError::UnknownStrand(exactly::<Name>(a)),
            SpaceError::SelfConflict(a) => SpaceError::SelfConflict(exactly::<Name>(a)),
            SpaceError::ConflictAcrossAgents(a, b) => {
                SpaceError::ConflictAcrossAgents(exactly::<Name>(a), exactly::<Name>(b))
            }
            SpaceError::InfinitelyManyAgents(a) => {
                SpaceError::InfinitelyManyAgents(exactly::<Name>(a))
            }
            _ => it,
        }
    }
}

fn strand() {
    implements!(Strand: Clone, Debug, PartialEq, Eq, Auto);
    fn new(id: impl Into<Name>, agent: impl Into<Name>, trace: Vec<Event>) -> Strand {
        Strand::new(id, agent, trace)
    }
    fn replicated(id: impl Into<Name>, agent: impl Into<Name>, trace: Vec<Event>) -> Strand {
        Strand::replicated(id, agent, trace)
    }
    fn fields(it: Strand) {
        exactly::<Name>(it.id);
        exactly::<Name>(it.agent);
        exactly::<Vec<Event>>(it.trace);
        exactly::<bool>(it.replicated);
    }
}

fn strand_id() {
    implements!(StrandId: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, From<&'static str>, Display, Auto);
    fn new(name: impl Into<Name>, copy: usize) -> StrandId {
        StrandId::new(name, copy)
    }
    fn fields(it: StrandId) -> StrandId {
        StrandId { name: exactly::<Name>(it.name), copy: exactly::<usize>(it.copy) }
    }
}

fn strand_space() {
    implements!(StrandSpace: Clone, Debug, PartialEq, Eq, Auto);
    let _: fn(&StrandSpace, usize) -> Vec<Bundle<'_>> = StrandSpace::bundles;
    let _: fn(&StrandSpace, usize) -> system::StrandSystem = StrandSpace::translate;
    let _: fn(&StrandSpace, usize) -> BTreeSet<system::Run> = StrandSpace::runs;
    let _: fn(&StrandSpace, usize) -> BTreeSet<system::GlobalState> = StrandSpace::global_states;
    let _: fn(&StrandSpace) -> Result<StrandSpace, SpaceError> =
        StrandSpace::with_one_agent_per_strand;
    let _: fn(&StrandSpace) -> &[Name] = StrandSpace::agents;
    let _: fn(&StrandSpace) -> &[Vec<Name>] = StrandSpace::conflicts;
    let _: for<'this> fn(&'this StrandSpace, &StrandId) -> Option<&'this Strand> =
        StrandSpace::strand;
    let _: for<'this> fn(&'this StrandSpace, &Node) -> Option<&'this Event> = StrandSpace::term;
    fn bundle(
        this: &StrandSpace,
        nodes: impl IntoIterator<Item = Node>,
        edges: impl IntoIterator<Item = Edge>,
        bound: usize,
    ) -> Result<Bundle<'_>, BundleError> {
        StrandSpace::bundle(this, nodes, edges, bound)
    }
    fn from_ir(
        program: &ir::Program,
        messages: impl IntoIterator<Item = Term>,
    ) -> Result<StrandSpace, FromIrError> {
        StrandSpace::from_ir(program, messages)
    }
    fn new(
        agents: impl IntoIterator<Item = impl Into<Name>>,
        strands: impl IntoIterator<Item = Strand>,
    ) -> Result<StrandSpace, SpaceError> {
        StrandSpace::new(agents, strands)
    }
    fn with_conflicts(
        this: StrandSpace,
        groups: impl IntoIterator<Item = impl IntoIterator<Item = impl Into<Name>>>,
    ) -> Result<StrandSpace, SpaceError> {
        StrandSpace::with_conflicts(this, groups)
    }
    fn with_assignment(
        this: &StrandSpace,
        agents: impl IntoIterator<Item = impl Into<Name>>,
        assignment: impl FnMut(&Strand) -> Name,
    ) -> Result<StrandSpace, SpaceError> {
        StrandSpace::with_assignment(this, agents, assignment)
    }
    fn strands(this: &StrandSpace) -> impl ExactSizeIterator<Item = &Strand> {
        StrandSpace::strands(this)
    }
}
