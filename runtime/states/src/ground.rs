//! Lists a set of messages, and each thread's states and steps when only those are sent.
//!
//! Guards and the order of events are ignored, so there may be more than any run uses. A send of
//! a message outside the set is an *escape*. The lists are complete if no run can take one.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::VecDeque;
use strandc_core::Event;
use strandc_core::engine::{
    Budget, Copies, EdgeId, Env, Exhausted, Marks, Memory, Model, Move, Node, Op, Sym, TermId,
    Thread, ThreadId,
};
use strandc_search::Doubt;
use strandc_search::Watch;

/// A message with more symbols than this is added only once a run is known to send it.
const GUESSED_SIZE: usize = 64;

/// A set of messages, in the order in which they were found.
pub type Messages = IndexSet<TermId, FxBuildHasher>;

pub(crate) struct Ground {
    pub messages: Messages,
    pub threads: Vec<Graph>,
}

/// A thread with values for its variables. A copy that has not moved is in state 0.
#[derive(Default)]
pub(crate) struct Graph {
    states: IndexSet<(Option<usize>, Env), FxBuildHasher>,
    /// Whether silent steps lead from each state to the end of the thread.
    pub may_end: Vec<bool>,
    pub steps: Vec<Step>,
}

pub(crate) struct Step {
    pub from: usize,
    /// None for an escape.
    pub to: Option<usize>,
    pub edge: EdgeId,
    /// None for a mark or a claim.
    pub event: Option<Event<TermId>>,
    /// The variables that its guard reads.
    pub env: Env,
    /// For each label of which it sends new values: how many were sent before, and how many after.
    pub fresh: Vec<(Sym, u32, u32)>,
    /// The values that tell the copies of a `PerValue` thread apart, if this step completes them.
    pub key: Option<Vec<Option<TermId>>>,
}

/// How far to go.
pub(crate) struct Reach<'a> {
    /// Messages that are in the set in any case.
    pub known: &'a Messages,
    /// How many more with variable parts may be added.
    pub guesses: usize,
    /// The copies of each replicated thread, if they are bounded.
    pub runs: Option<u32>,
    pub budget: &'a Budget,
}

pub(crate) enum Stop {
    Exhausted,
    Doubt(Doubt),
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::Exhausted
    }
}

/// A move from a state of a thread.
type Offer = (ThreadId, usize, Move);

struct Grounder<'a> {
    model: &'a Model,
    reach: Reach<'a>,
    ground: Ground,
    waiting: VecDeque<(ThreadId, usize)>,
    /// How many messages have been offered to the receives below.
    delivered: usize,
    /// Receives of one message, and those with a pattern.
    awaited: FxHashMap<TermId, Vec<Offer>>,
    patterns: Vec<Offer>,
    /// Sends of new values, with their labels and the counts of those that have been tried.
    makers: Vec<(Offer, Vec<Sym>, IndexSet<Vec<u32>>)>,
    /// The highest number of each label in a message, and the highest there can be.
    serials: FxHashMap<Sym, u32>,
    most_serials: FxHashMap<Sym, u32>,
}

impl Ground {
    pub fn new(model: &Model, reach: Reach<'_>, watch: &Watch<'_>) -> Result<Ground, Stop> {
        let threads = model.threads.iter().map(|_| Graph::default()).collect();
        let mut grounder = Grounder {
            model,
            ground: Ground { messages: reach.known.clone(), threads },
            most_serials: most_serials(model, reach.runs),
            reach,
            waiting: VecDeque::new(),
            delivered: 0,
            awaited: FxHashMap::default(),
            patterns: Vec::new(),
            makers: Vec::new(),
            serials: FxHashMap::default(),
        };
        model.terms.take_overflow();
        for (id, thread) in model.threads.iter().enumerate() {
            // Only where a copy's first step is like any other can a loop lead back to state 0.
            let is_plain = thread.copies == Copies::One && thread.groups.is_empty();
            grounder.state(id, is_plain.then_some(0), thread.start.clone());
        }
        for round in 0_u64.. {
            if round % 256 == 0 {
                watch.check(0, 0).map_err(Stop::Doubt)?;
            }
            if let Some((id, state)) = grounder.waiting.pop_front() {
                grounder.expand(id, state)?;
            } else if grounder.delivered < grounder.ground.messages.len() {
                grounder.deliver_next()?;
            } else if !grounder.number_fresh_values()? {
                break;
            }
        }
        match model.terms.take_overflow() {
            true => Err(Stop::Doubt(Doubt::Growth)),
            false => Ok(grounder.ground),
        }
    }

    pub fn is_closed(&self) -> bool {
        self.threads.iter().flat_map(|graph| &graph.steps).all(|step| step.to.is_some())
    }
}

impl Grounder<'_> {
    fn state(&mut self, id: ThreadId, node: Option<usize>, env: Env) -> usize {
        let thread = &self.model.threads[id];
        let node = node.map(|node| past_jumps(thread, node));
        let env = env.keep(thread.live(node.unwrap_or(0)));
        let (state, is_new) = self.ground.threads[id].states.insert_full((node, env));
        self.waiting.extend(is_new.then_some((id, state)));
        state
    }

    fn expand(&mut self, id: ThreadId, state: usize) -> Result<(), Exhausted> {
        let (model, thread) = (self.model, &self.model.threads[id]);
        let graph = &mut self.ground.threads[id];
        let (node, env) = &graph.states[state];
        let at = (node.unwrap_or(0), env);
        let (moves, may_end) =
            thread.moves_or_end(model, at, Marks::Stated, |_| true, self.reach.budget)?;
        graph.may_end.push(may_end);
        for step in moves {
            let offer = (id, state, Move { via: Vec::new(), ..step });
            match thread.edges[offer.2.edge].op {
                Op::Send(term) => {
                    let Some(value) = model.terms.eval(term, &offer.2.env) else { continue };
                    let mut labels = IndexSet::<Sym>::new();
                    model.terms.walk(value, &mut |_, node| {
                        if let Node::Unsent { label, .. } = node {
                            labels.insert(*label);
                        }
                    });
                    match labels.is_empty() {
                        true => self.send(&offer, &[])?,
                        false => self.makers.push((offer, Vec::from_iter(labels), IndexSet::new())),
                    }
                }
                Op::Recv(pattern) if model.terms.binds(pattern) => {
                    (0..self.delivered).try_for_each(|it| self.receive(&offer, it))?;
                    self.patterns.push(offer);
                }
                Op::Recv(pattern) => {
                    let Some(value) = model.terms.eval(pattern, &offer.2.env) else { continue };
                    match self
                        .ground
                        .messages
                        .get_index_of(&value)
                        .filter(|&it| it < self.delivered)
                    {
                        Some(message) => self.receive(&offer, message)?,
                        None => self.awaited.entry(value).or_default().push(offer),
                    }
                }
                _ => self.add(&offer, None, Some(offer.2.env.clone()), Vec::new())?,
            }
        }
        Ok(())
    }

    fn deliver_next(&mut self) -> Result<(), Exhausted> {
        let (index, message) = (self.delivered, self.ground.messages[self.delivered]);
        self.delivered += 1;
        self.model.terms.walk(message, &mut |_, node| {
            if let Node::Fresh { label, serial, .. } = *node {
                let highest = self.serials.entry(label).or_default();
                *highest = serial.max(*highest);
            }
        });
        let (awaited, patterns) =
            (self.awaited.remove(&message), std::mem::take(&mut self.patterns));
        awaited.iter().flatten().chain(&patterns).try_for_each(|it| self.receive(it, index))?;
        self.patterns = patterns;
        Ok(())
    }

    fn receive(&mut self, offer @ (id, _, step): &Offer, message: usize) -> Result<(), Exhausted> {
        self.reach.budget.spend(1)?;
        let message = self.ground.messages[message];
        let Op::Recv(pattern) = self.model.threads[*id].edges[step.edge].op else { return Ok(()) };
        match self.model.terms.matched(pattern, message, &step.env) {
            None => Ok(()),
            after => self.add(offer, Some(Event::Recv(message)), after, Vec::new()),
        }
    }

    /// Tries each send of new values after each number of earlier ones. Says whether any was left.
    fn number_fresh_values(&mut self) -> Result<bool, Exhausted> {
        let (mut makers, mut progress) = (std::mem::take(&mut self.makers), false);
        for (offer, labels, tried) in &mut makers {
            let mut all = vec![Vec::new()];
            for label in labels.iter() {
                let counts = 0..=self.serials.get(label).copied().unwrap_or(0);
                self.reach.budget.spend(all.len() * counts.clone().count())?;
                let longer = |head: &Vec<u32>| {
                    counts.clone().map(|it| [&head[..], &[it]].concat()).collect::<Vec<_>>()
                };
                all = all.iter().flat_map(longer).collect();
            }
            for counts in all.into_iter().filter(|counts| tried.insert(counts.clone())) {
                progress = true;
                self.send(offer, &labels.iter().copied().zip(counts).collect::<Vec<_>>())?;
            }
        }
        self.makers = makers;
        Ok(progress)
    }

    /// `earlier` says how many values of each label have been sent.
    fn send(
        &mut self,
        offer @ (id, _, step): &Offer,
        earlier: &[(Sym, u32)],
    ) -> Result<(), Exhausted> {
        let terms = &self.model.terms;
        let Op::Send(term) = self.model.threads[*id].edges[step.edge].op else { return Ok(()) };
        let mut memory = Memory::after_fresh(earlier);
        let Some((message, env)) = memory.outgoing(terms, term, &step.env) else { return Ok(()) };
        memory.use_fresh(terms, message);
        let fresh = earlier.iter().map(|&(label, before)| (label, before, memory.sent_of(label)));
        let fresh: Vec<_> = fresh.collect();
        if fresh.iter().any(|(label, _, after)| *after > self.most_serials[label]) {
            return Ok(());
        }
        let mut is_listed = message == term || self.ground.messages.contains(&message);
        if !is_listed
            && self.reach.guesses > 0
            && terms.size(message) <= GUESSED_SIZE + terms.size(term)
        {
            self.reach.guesses -= 1;
            is_listed = true;
        }
        self.ground.messages.extend(is_listed.then_some(message));
        self.add(offer, Some(Event::Send(message)), is_listed.then_some(env), fresh)
    }

    fn add(
        &mut self,
        &(id, from, Move { edge, ref env, .. }): &Offer,
        event: Option<Event<TermId>>,
        after: Option<Env>,
        fresh: Vec<(Sym, u32, u32)>,
    ) -> Result<(), Exhausted> {
        self.reach.budget.spend(4)?;
        let thread = &self.model.threads[id];
        let (start, end) =
            (self.ground.threads[id].states[from].0.unwrap_or(0), thread.edges[edge].to);
        let key = match &thread.copies {
            Copies::PerValue { key, node } if start < *node && *node <= end => {
                Some(key.iter().map(|&slot| after.as_ref().unwrap_or(env).get(slot)).collect())
            }
            _ => None,
        };
        let env = if thread.edges[edge].guard.is_some() { env.clone() } else { Env::default() };
        let to = after.map(|after| self.state(id, Some(end), after));
        self.ground.threads[id].steps.push(Step { from, to, edge, event, env, fresh, key });
        Ok(())
    }
}

/// Where a thread is once it has taken the jumps that it has no choice about.
fn past_jumps(thread: &Thread, mut node: usize) -> usize {
    let mut has_repeated = false;
    while let &[only] = thread.exits(node)
        && let edge = &thread.edges[only]
        && edge.op.is_jump()
        && !(edge.op == Op::Repeat && std::mem::replace(&mut has_repeated, true))
    {
        node = edge.to;
    }
    node
}

/// How many values of each label can be made.
fn most_serials(model: &Model, runs: Option<u32>) -> FxHashMap<Sym, u32> {
    let mut most = FxHashMap::<Sym, u32>::default();
    for thread in &model.threads {
        let times = match thread.copies {
            Copies::One if !thread.has_loop() => 1,
            Copies::Many if !thread.has_loop() => runs.unwrap_or(u32::MAX),
            _ => u32::MAX,
        };
        for edge in &thread.edges {
            if let Op::Fresh { label, .. } = edge.op {
                let count = most.entry(label).or_default();
                *count = count.saturating_add(times);
            }
        }
    }
    most
}
