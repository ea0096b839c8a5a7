//! What one copy of a thread can do in a state, and which of that needs no choice.

use super::{Act, Stage, Token, World};
use crate::analysis::cone::Gap;
use crate::analysis::flow::Values;
use crate::analysis::performed::Trail;
use strandc_runtime::Event;
use strandc_runtime::engine::{Copies, Env, Exhausted, Marks, Move, Node, Op, TermId, Thread};

/// A way to make a move, if guards are left aside.
pub(in crate::analysis) struct Offer {
    pub event: Option<Event<TermId>>,
    pub env: Env,
    /// It sends a fresh value for the first time.
    reveals: bool,
}

impl Stage<'_> {
    /// The sent messages, or fewer if only one can match.
    pub(super) fn candidates<'w>(
        &self,
        world: &'w World,
        pattern: TermId,
        env: &Env,
    ) -> Result<&'w [TermId], Exhausted> {
        let terms = &self.model.terms;
        let found = match terms.binds(pattern) || terms.is_vague(pattern) {
            true => &world.sent[..],
            false => {
                let at = terms.eval(pattern, env).and_then(|it| world.sent.binary_search(&it).ok());
                at.map_or(&[][..], |at| &world.sent[at..=at])
            }
        };
        self.budget.spend((2 + found.len()) * (1 + terms.size(pattern) / 32) / 2)?;
        Ok(found)
    }

    /// The ways in which a copy of `thread`, or of a tree of its paths, can make a move.
    pub(in crate::analysis) fn offers(
        &self,
        world: &World,
        thread: &Thread,
        step: &Move,
    ) -> Result<Vec<Offer>, Exhausted> {
        let terms = &self.model.terms;
        Ok(match thread.edges[step.edge].op {
            Op::Recv(pattern) => {
                let offer = |&message: &TermId| {
                    let env = terms.matched(pattern, message, &step.env)?;
                    Some(Offer { event: Some(Event::Recv(message)), env, reveals: false })
                };
                self.candidates(world, pattern, &step.env)?.iter().filter_map(offer).collect()
            }
            Op::Send(term) => {
                let Some((message, env)) = world.memory.outgoing(terms, term, &step.env) else {
                    return Ok(Vec::new());
                };
                self.budget.spend(terms.size(message) / 8)?;
                let reveals = terms.eval(term, &step.env) != Some(message);
                vec![Offer { event: Some(Event::Send(message)), env, reveals }]
            }
            _ => vec![Offer { event: None, env: step.env.clone(), reveals: false }],
        })
    }

    /// Whether a thread that can make fresh values for ever has made enough of them.
    pub(in crate::analysis) fn is_one_too_many(&self, thread: &Thread, offer: &Offer) -> bool {
        let (Some(event), true) = (offer.event, offer.reveals) else { return false };
        if thread.copies == Copies::One && !thread.has_loop() {
            return false;
        }
        let made = thread.fresh_steps();
        let mut too_many = false;
        self.model.terms.walk(*event.message(), &mut |_, node| {
            too_many |= matches!(*node, Node::Fresh { serial, .. } if serial as usize > made + 1);
        });
        self.gap.set(self.gap.get().or(too_many.then_some(Gap::Copies)));
        too_many
    }

    /// The moves of a wide choice cost more than those of a narrow one, which stay in the cache.
    pub(in crate::analysis) fn pay_for(&self, moves: &[Move]) -> Result<(), Exhausted> {
        self.budget.spend(8 * moves.len().saturating_sub(64))
    }

    /// The steps of one token.
    pub(super) fn acts(&self, world: &World, token: &Token) -> Result<Vec<Act>, Exhausted> {
        let (model, terms) = (self.model, &self.model.terms);
        let (&id, edges) = self.cone.threads.get_index(token.actor).expect("an actor of the cone");
        let (thread, flow) = (&model.threads[id], self.flow.of(id));
        let (agent, performed) = (thread.agent, self.performed.get(token.actor));
        let usable = |edge| edges.contains(&edge);
        // A move may come with one way only, and one through an idle round would not be recorded.
        let open = |edge| usable(edge) && !token.trail.is_idle_repeat(&thread.edges[edge]);
        let at = (token.node, &token.env);
        let moves = match performed {
            Some(it) => thread.ways(model, at, &it.borrow().observed, open, self.budget)?,
            None => thread.moves(model, at, Marks::Pass, open, self.budget)?,
        };
        self.pay_for(&moves)?;
        let facts = world.memory.of(agent).len();
        let mut acts = Vec::new();
        for step in &moves {
            let edge = &thread.edges[step.edge];
            let guard = edge.guard.as_ref().filter(|_| flow[step.edge].guard != Some(true));
            if !world.memory.allows_within(terms, agent, guard, &step.env, self.budget)? {
                performed.inspect(|it| it.borrow_mut().block(thread, &token.trail, step, facts));
                continue;
            }
            let binds = edge.op.binders(terms);
            let is_forced = moves.len() == 1
                && binds.iter().all(|it| performed.is_none() && !thread.live(edge.to).contains(it));
            // Taken at once, a step of many copies must not lead to new steps for ever.
            let is_finite =
                !matches!(edge.op, Op::Send(_)) || flow[step.edge].values != Values::Unknown;
            let may_hurry = (if token.many { is_finite } else { is_forced })
                && (performed.is_none() || guard.is_none())
                && step.via.iter().all(|passed| thread.edges[passed.edge].op != Op::Repeat);

            let offers = self.offers(world, thread, step)?;
            let offered = offers.len();
            for offer in offers {
                self.budget.spend(1)?;
                let event = offer.event;
                let news = event.and_then(|event| self.news(world, agent, event));
                let trail = match performed {
                    Some(performed) => {
                        let facts = (facts, facts + usize::from(news.is_some()));
                        performed.borrow_mut().take(model, thread, &token.trail, step, event, facts)
                    }
                    None => Some(Trail::default()),
                };
                let Some(trail) = trail.filter(|_| !self.is_one_too_many(thread, &offer)) else {
                    continue;
                };
                let still_allowed = || {
                    self.budget.spend(world.memory.size() / 64)?;
                    let mut memory = world.memory.clone();
                    event.map(|event| memory.record(agent, event));
                    memory.allows_within(terms, agent, guard, &step.env, self.budget)
                };
                let many = token.many && !offer.reveals && (guard.is_none() || still_allowed()?);
                self.budget.spend((offer.env.size() / 16) + thread.exits(edge.to).len() / 8)?;
                let env = offer.env.keep(thread.live(edge.to));
                let to = Token { actor: token.actor, node: edge.to, env, trail, many };
                acts.push(Act {
                    agent,
                    event,
                    edge: Some((id, step.edge)),
                    from: Some(token.clone()),
                    to: thread.exits(edge.to).iter().copied().any(usable).then_some(to),
                    eager: may_hurry
                        && news != Some(true)
                        && (if token.many { many } else { offered == 1 }),
                });
            }
        }
        Ok(acts)
    }
}
