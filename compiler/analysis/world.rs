//! The states of a cone and the steps between them, for the forward search.
//!
//! A state keeps where each thread is, the set of sent messages, and the events that guards ask
//! about. Since messages are never used up, a step that is a thread's only option and falsifies no
//! guard can only add to what is possible. Such steps are taken at once, in one order.

mod acts;

use super::cone::{Cone, Gap};
use super::flow::Flow;
use super::performed::{Performed, Trail};
use std::cell::{Cell, RefCell};
use strandc_runtime::Event;
use strandc_runtime::engine::{
    AgentId, Budget, Copies, EdgeId, Env, Exhausted, Memory, Model, TermId, ThreadId,
};
use strandc_runtime::engine::{Order, Search};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct World {
    /// Sorted, as `sent` is.
    tokens: Vec<Token>,
    sent: Vec<TermId>,
    pub memory: Memory,
}

/// A copy of a thread that has steps left.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Token {
    /// Its thread's position in the cone.
    actor: usize,
    node: usize,
    env: Env,
    trail: Trail,
    /// It stands for any number of copies.
    pub many: bool,
}

/// A step of a token, or a delivery that no thread waits for.
#[derive(Clone, Debug)]
pub(super) struct Act {
    pub agent: AgentId,
    /// None for a mark.
    pub event: Option<Event<TermId>>,
    pub edge: Option<(ThreadId, EdgeId)>,
    pub from: Option<Token>,
    pub to: Option<Token>,
    eager: bool,
}

/// All that stays the same during one search.
pub(super) struct Stage<'a> {
    pub model: &'a Model,
    pub flow: &'a Flow,
    pub cone: &'a Cone,
    pub budget: &'a Budget,
    /// What the first threads of the cone have been seen to do, if that is being recorded.
    pub performed: &'a [RefCell<Performed>],
    /// Set when a step is left out.
    pub gap: Cell<Option<Gap>>,
}

impl World {
    pub(super) fn cost(&self) -> usize {
        1 + (4 * self.tokens.len() + self.sent.len() + self.memory.size()) / 16
    }

    fn has(&self, token: &Token) -> bool {
        self.tokens.binary_search(token).is_ok()
    }
}

/// Records the steps of the stage's first threads in every state, or until one loops for ever.
pub(super) fn explore(stage: &Stage<'_>, order: Order) -> Result<(), Exhausted> {
    let is_settled = || stage.performed.iter().any(|it| it.borrow().endless.is_some());
    Search::new(stage.start(0, &mut drop)?).run(order, |visit, successors| {
        if is_settled() {
            return Ok(());
        }
        for act in stage.choices(visit.state)? {
            stage.budget.spend(visit.state.cost())?;
            let mut next = visit.state.clone();
            stage.apply(&mut next, &act);
            stage.settle(&mut next, &mut drop)?;
            successors.push(((), next));
        }
        Ok(())
    })
}

impl Stage<'_> {
    /// The first state, without the first `absent` threads of the cone.
    pub(super) fn start(
        &self,
        absent: usize,
        log: &mut impl FnMut(Act),
    ) -> Result<World, Exhausted> {
        let token = |(actor, &id): (usize, &ThreadId)| {
            let thread = &self.model.threads[id];
            let trail = Trail::start(thread, actor < self.performed.len());
            let env = thread.start.clone().keep(thread.live(0));
            Token { actor, node: 0, env, trail, many: thread.copies == Copies::Many }
        };
        let tokens = self.cone.threads.keys().enumerate().skip(absent).map(token).collect();
        let mut world = World { tokens, ..World::default() };
        self.settle(&mut world, log)?;
        Ok(world)
    }

    /// The steps that a settled state has to choose from.
    pub(super) fn choices(&self, world: &World) -> Result<Vec<Act>, Exhausted> {
        let mut acts = Vec::new();
        for token in &world.tokens {
            acts.extend(self.acts(world, token)?);
        }
        acts.extend(self.deliveries(world)?);
        acts.retain(|act| self.changes(world, act));
        Ok(acts)
    }

    /// Takes the steps that need no choice, until there are none.
    pub(super) fn settle(
        &self,
        world: &mut World,
        log: &mut impl FnMut(Act),
    ) -> Result<(), Exhausted> {
        loop {
            // The cone lists senders after their receivers, so one pass from its end goes far.
            let (mut waiting, mut settled) = (world.tokens.clone(), true);
            let mut acts = self.deliveries(world)?;
            loop {
                for act in acts.drain(..).filter(|act| act.eager) {
                    if self.changes(world, &act) {
                        self.budget.spend(1 + world.tokens.len() / 64)?;
                        self.apply(world, &act);
                        waiting.extend(act.to.clone());
                        settled = false;
                        log(act);
                    }
                }
                let Some(token) = waiting.pop() else { break };
                if world.has(&token) {
                    acts = self.acts(world, &token)?;
                }
            }
            if settled {
                return Ok(());
            }
        }
    }

    pub(super) fn apply(&self, world: &mut World, act: &Act) {
        if let Some(from) = act.from.as_ref().filter(|from| !from.many)
            && let Ok(index) = world.tokens.binary_search(from)
        {
            world.tokens.remove(index);
        }
        if let Some(to) = act.to.as_ref().filter(|to| is_new(world, to)) {
            world.tokens.insert(world.tokens.partition_point(|other| other < to), to.clone());
        }
        if let Some(event) = act.event {
            self.record(world, act.agent, event);
        }
    }

    pub(super) fn record(&self, world: &mut World, agent: AgentId, event: Event<TermId>) {
        self.budget.charge((world.sent.len() + 4 * world.memory.size()) / 2048);
        if let Err(index) = world.sent.binary_search(event.message()) {
            self.budget.charge(self.model.terms.size(*event.message()) / 32);
            world.sent.insert(index, *event.message());
            world.memory.use_fresh(&self.model.terms, *event.message());
        }
        if self.cone.watches(self.model, agent, event).is_some() {
            world.memory.record(agent, event);
        }
    }

    fn changes(&self, world: &World, act: &Act) -> bool {
        act.from.as_ref().is_some_and(|from| !from.many)
            || act.to.as_ref().is_some_and(|to| is_new(world, to))
            || act.event.is_some_and(|event| {
                world.sent.binary_search(event.message()).is_err()
                    || self.news(world, act.agent, event).is_some()
            })
    }

    /// As [`Cone::watches`], for an event that the agent's history lacks.
    fn news(&self, world: &World, agent: AgentId, event: Event<TermId>) -> Option<bool> {
        self.cone.watches(self.model, agent, event).filter(|_| !world.memory.contains(agent, event))
    }

    /// The deliveries that would be news to a guard. Others change nothing unless a thread takes
    /// them.
    fn deliveries(&self, world: &World) -> Result<Vec<Act>, Exhausted> {
        self.budget.spend(self.cone.watched.len() / 64)?;
        let mut acts = Vec::new();
        for &(agent, atom) in self.cone.watched.keys().filter(|(_, atom)| !atom.is_send()) {
            for &message in self.candidates(world, *atom.message(), &Env::default())? {
                let event = Event::Recv(message);
                if let Some(timed) = self.news(world, agent, event) {
                    let event = Some(event);
                    acts.push(Act {
                        agent,
                        event,
                        edge: None,
                        from: None,
                        to: None,
                        eager: !timed,
                    });
                }
            }
        }
        Ok(acts)
    }
}

/// Whether adding the token adds a copy that the world does not have any number of.
fn is_new(world: &World, token: &Token) -> bool {
    !world.has(&Token { many: true, ..token.clone() })
}
