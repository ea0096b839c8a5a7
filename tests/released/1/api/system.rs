//! `strandc_runtime::system`.

use crate::Auto;
use std::collections::BTreeSet;
use std::convert::identity as exactly;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use strandc_runtime::system::{
    Action, ConsistencyError, GlobalState, History, JointAction, JointProtocol, MonotoneProtocol,
    Run, RunError, StrandSystem, SystemError,
};
use strandc_runtime::{Event, Name, Step, Term, space};

fn action() {
    implements!(Action: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Auto);
    fn variants(it: Action) -> Action {
        match it {
            Action::Send(a) => Action::Send(exactly::<Term>(a)),
            Action::NoOp => it,
        }
    }
}

fn consistency_error() {
    implements!(ConsistencyError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
    fn variants(it: ConsistencyError) -> ConsistencyError {
        match it {
            ConsistencyError::NotInitial(a) => ConsistencyError::NotInitial(exactly::<Name>(a)),
            ConsistencyError::NotAllowed { round, agent, message } => {
                ConsistencyError::NotAllowed {
                    round: exactly::<usize>(round),
                    agent: exactly::<Name>(agent),
                    message: exactly::<Term>(message),
                }
            }
            ConsistencyError::NoTransition { round, agent } => ConsistencyError::NoTransition {
                round: exactly::<usize>(round),
                agent: exactly::<Name>(agent),
            },
            _ => it,
        }
    }
}

fn global_state() {
    implements!(GlobalState: Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, FromIterator<(Name, Vec<Event>)>, FromIterator<(String, Vec<Event>)>, FromIterator<(&'static str, Vec<Event>)>, Display, Debug, Auto);
    let _: for<'this> fn(&'this GlobalState, &str) -> &'this [Event] = GlobalState::history;
    let _: fn(&GlobalState) -> usize = GlobalState::events;
    let _: fn(&mut GlobalState, Step) = GlobalState::push;
    fn histories(this: &GlobalState) -> impl Iterator<Item = (&Name, &[Event])> {
        GlobalState::histories(this)
    }
}

const _: fn(History) -> Vec<Event> = exactly;

fn joint_action() {
    implements!(JointAction: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, FromIterator<(Name, Action)>, FromIterator<(String, Action)>, FromIterator<(&'static str, Action)>, Auto);
    let _: for<'this> fn(&'this JointAction, &str) -> Option<&'this Action> = JointAction::action;
    let _: fn(&JointAction, &GlobalState) -> BTreeSet<GlobalState> = JointAction::tau;
    let _: fn(&JointAction, &GlobalState, &GlobalState) -> bool = JointAction::leads_to;
}

fn joint_protocol() {
    struct Own;
    impl JointProtocol for Own {
        fn agents(&self) -> &[Name] {
            unreachable!()
        }
        fn actions(&self, _: &Name, _: &[Event]) -> BTreeSet<Action> {
            unreachable!()
        }
    }
    let _: &dyn JointProtocol = &Own;
    let _: fn(&Own) -> &[Name] = <Own as JointProtocol>::agents;
    let _: fn(&Own, &Name, &[Event]) -> BTreeSet<Action> = <Own as JointProtocol>::actions;
    let _: fn(&Own, &Run) -> Result<(), ConsistencyError> = <Own as JointProtocol>::check;
    let _: fn(&Own, usize) -> BTreeSet<Run> = <Own as JointProtocol>::runs;
    let _: fn(&Own, usize) -> BTreeSet<GlobalState> = <Own as JointProtocol>::global_states;
}

fn monotone_protocol() {
    implements!(MonotoneProtocol: Clone, Debug, PartialEq, Eq, JointProtocol, Auto);
    let _: fn(&MonotoneProtocol) -> &space::StrandSpace = MonotoneProtocol::space;
    fn new(
        agents: impl IntoIterator<Item = impl Into<Name>>,
        sequences: impl IntoIterator<Item = space::Strand>,
    ) -> Result<MonotoneProtocol, space::SpaceError> {
        MonotoneProtocol::new(agents, sequences)
    }
}

fn run() {
    implements!(Run: Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Default, Auto);
    let _: fn(GlobalState) -> Run = Run::new;
    let _: fn(&mut Run, GlobalState) = Run::push;
    let _: fn(&Run) -> &[GlobalState] = Run::states;
    let _: fn(&Run) -> &GlobalState = Run::last;
    fn from_steps(steps: impl IntoIterator<Item = Step>) -> Run {
        Run::from_steps(steps)
    }
}

fn run_error() {
    implements!(RunError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
    fn variants(it: RunError) -> RunError {
        match it {
            RunError::UnknownAgent(a) => RunError::UnknownAgent(exactly::<Name>(a)),
            RunError::MP1 { agent, time, message } => RunError::MP1 {
                agent: exactly::<Name>(agent),
                time: exactly::<usize>(time),
                message: exactly::<Term>(message),
            },
            RunError::MP2 { agent, time, message } => RunError::MP2 {
                agent: exactly::<Name>(agent),
                time: exactly::<usize>(time),
                message: exactly::<Term>(message),
            },
            RunError::MP3 { agent, time } => {
                RunError::MP3 { agent: exactly::<Name>(agent), time: exactly::<usize>(time) }
            }
            RunError::NotGenerated { agent, time } => RunError::NotGenerated {
                agent: exactly::<Name>(agent),
                time: exactly::<usize>(time),
            },
            _ => it,
        }
    }
}

fn strand_system() {
    implements!(StrandSystem: Clone, Debug, PartialEq, Eq, Auto);
    let _: fn(&StrandSystem, &Run) -> Result<(), RunError> = StrandSystem::check;
    let _: fn(&StrandSystem, usize) -> BTreeSet<Run> = StrandSystem::runs;
    let _: fn(&StrandSystem, usize) -> BTreeSet<GlobalState> = StrandSystem::global_states;
    let _: fn(&StrandSystem) -> space::StrandSpace = StrandSystem::to_extended_space;
    fn new(
        sets: impl IntoIterator<Item = (impl Into<Name>, impl IntoIterator<Item = History>)>,
    ) -> Result<StrandSystem, SystemError> {
        StrandSystem::new(sets)
    }
    fn agents(this: &StrandSystem) -> impl ExactSizeIterator<Item = &Name> {
        StrandSystem::agents(this)
    }
    fn histories<'this>(
        this: &'this StrandSystem,
        agent: &str,
    ) -> impl Iterator<Item = &'this [Event]> {
        StrandSystem::histories(this, agent)
    }
}

fn system_error() {
    implements!(SystemError: Clone, Debug, PartialEq, Eq, std::error::Error, Display, Auto);
    fn variants(it: SystemError) -> SystemError {
        match it {
            SystemError::DuplicateAgent(a) => SystemError::DuplicateAgent(exactly::<Name>(a)),
            SystemError::NoEmptyHistory(a) => SystemError::NoEmptyHistory(exactly::<Name>(a)),
            SystemError::NotGround { agent, term } => SystemError::NotGround {
                agent: exactly::<Name>(agent),
                term: exactly::<Term>(term),
            },
            _ => it,
        }
    }
}
