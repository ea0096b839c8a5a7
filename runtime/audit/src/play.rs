//! Takes the edges of a script, and checks all that concerns one agent alone.

use crate::{Line, Script};
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_core::engine::{
    AgentId, Copies, Edge, EdgeId, Env, Memory, Model, Node, Op, Sym, TermId, Thread,
};
use strandc_core::ir::{Action, Program, Protocol, Role};
use strandc_core::{Event, Phrase, Term};

/// A script whose every line is possible for its agent. A *time* is a position in `acts`.
pub(crate) struct Play<'a> {
    pub program: &'a Program,
    pub model: &'a Model,
    /// One for each session of the script.
    pub copies: Vec<Instance<'a>>,
    pub acts: Vec<Act<'a>>,
}

/// A copy of a thread.
pub(crate) struct Instance<'a> {
    pub thread: &'a Thread,
    pub role: Option<&'a Role>,
    pub remarks: Vec<(EdgeId, &'a Action)>,
    /// Where it stands, and with what values.
    pub node: usize,
    pub env: Env,
    /// When it acts.
    pub times: Vec<usize>,
}

/// A line that has been taken.
pub(crate) struct Act<'a> {
    pub agent: AgentId,
    /// The copy and its edge, unless the event is of no thread.
    pub by: Option<(usize, &'a Edge)>,
    /// The position of that edge in its thread.
    pub edge: Option<EdgeId>,
    pub event: Option<Event<TermId>>,
    /// The claim, label or assumption that it passes.
    pub remark: Option<&'a Action>,
    /// The copy's values afterwards.
    pub env: Env,
}

/// What the lines so far leave to later ones.
#[derive(Default)]
struct Past {
    histories: FxHashMap<AgentId, Memory>,
    made: FxHashSet<TermId>,
    /// How many values of each label have been sent, unless they may have any numbers.
    sent: Option<FxHashMap<Sym, u32>>,
    /// The session whose guards do not count.
    strand: Option<usize>,
}

impl<'a> Play<'a> {
    pub fn new(program: &'a Program, model: &'a Model, script: &Script) -> Result<Self, String> {
        Play::after(
            program,
            model,
            script,
            Past { sent: Some(FxHashMap::default()), ..Past::default() },
        )
    }

    /// The same, where fresh values may have any numbers and the script may have a strand.
    pub fn loosely(
        program: &'a Program,
        model: &'a Model,
        script: &Script,
    ) -> Result<Self, String> {
        Play::after(program, model, script, Past { strand: script.strand, ..Past::default() })
    }

    fn after(
        program: &'a Program,
        model: &'a Model,
        script: &Script,
        mut past: Past,
    ) -> Result<Self, String> {
        let mut play = Play { program, model, copies: Vec::new(), acts: Vec::new() };
        for session in &script.sessions {
            let threads = &model.agents[play.agent(&session.agent)?].threads;
            let mut threads = threads.iter().map(|&id| &model.threads[id]);
            let thread = threads
                .find(|thread| thread.source == session.source)
                .ok_or_else(|| format!("`{}` has no thread {}", session.agent, session.source))?;
            play.copies.push(Instance {
                thread,
                role: thread.role(program),
                remarks: thread.remarks(program),
                node: 0,
                env: thread.start.clone(),
                times: Vec::new(),
            });
        }
        for (time, line) in script.lines.iter().enumerate() {
            let act = match line {
                Line::Edge { session, edge, value } => {
                    play.take(*session, *edge, value.as_ref(), &mut past)
                }
                Line::Loose { agent, event } => play.loose(agent, event),
            };
            let act = act.map_err(|why| format!("line {time}: {why}"))?;
            if let Some(event) = act.event {
                past.histories.entry(act.agent).or_default().record(act.agent, event);
            }
            play.acts.push(act);
        }
        play.check_copies(past.strand)?;
        Ok(play)
    }

    fn agent(&self, name: &str) -> Result<AgentId, String> {
        self.model.agent(name).ok_or_else(|| format!("there is no agent `{name}`"))
    }

    fn value(&self, term: &Term) -> Result<TermId, String> {
        let value = self.model.value(term);
        let is_value = term.is_ground() && !self.model.terms.computes(value);
        is_value.then_some(value).ok_or_else(|| format!("`{term}` is not a value"))
    }

    fn loose(&self, name: &str, event: &Event) -> Result<Act<'a>, String> {
        let (agent, message) = (self.agent(name)?, self.value(event.message())?);
        if event.is_send() && self.model.attacker != Some(agent) {
            return Err(format!("`{name}` sends only in its threads"));
        }
        if !self.model.agents[agent].listens {
            return Err(format!("`{name}` receives only in its threads"));
        }
        let event = Some(event.map(|_| message));
        Ok(Act { agent, by: None, edge: None, event, remark: None, env: Env::default() })
    }

    fn take(
        &mut self,
        session: usize,
        id: EdgeId,
        value: Option<&Term>,
        past: &mut Past,
    ) -> Result<Act<'a>, String> {
        let terms = &self.model.terms;
        let copy = self.copies.get(session).ok_or("there is no such session")?;
        let (agent, env) = (copy.thread.agent, &copy.env);
        let edge = copy.thread.edges.get(id).filter(|edge| edge.from == copy.node);
        let edge = edge.ok_or("the edge does not start where the copy stands")?;
        let given = || self.value(value.ok_or("the edge needs a value")?);
        let eval = |term| terms.eval(term, env).ok_or("a term has no value");
        let bind = |pattern, value| {
            let refusal = || format!("`{}` does not match", terms.value(value));
            terms.matched(pattern, value, env).ok_or_else(refusal)
        };
        let (env, event) = match edge.op {
            Op::Recv(pattern) => {
                let message = given()?;
                (bind(pattern, message)?, Some(Event::Recv(message)))
            }
            Op::Send(term) => {
                let history = past.histories.entry(agent).or_default();
                let guard = edge.guard.as_ref().filter(|_| past.strand != Some(session));
                if !history.allows(terms, agent, guard, env) {
                    return Err("the guard is false".to_owned());
                }
                let message = eval(term)?;
                self.check_numbers(message, past)?;
                (env.clone(), Some(Event::Send(message)))
            }
            Op::Fresh { binder, label } => {
                let value = given()?;
                // One that is called like its type would pass for the attacker's own.
                let is_own = matches!(terms.node(value), Node::Fresh { serial: 1.., .. })
                    && matches!(self.fresh_in(value)[..], [(it, _)] if it == label);
                if !is_own || !past.made.insert(value) {
                    let (value, label) = (terms.value(value), terms.name(label));
                    return Err(format!("`{value}` is not a new value of `{label}`"));
                }
                (bind(binder, value)?, None)
            }
            Op::Any(binder) => {
                let value = given()?;
                if !self.fresh_in(value).is_empty() {
                    return Err(format!("`any` cannot give the fresh `{}`", terms.value(value)));
                }
                (bind(binder, value)?, None)
            }
            Op::Match { term, pattern } => (bind(pattern, eval(term)?)?, None),
            Op::Mismatch { term, pattern } => match bind(pattern, eval(term)?) {
                Ok(_) => return Err("the term matches, and must not".to_owned()),
                Err(_) => (env.clone(), None),
            },
            Op::Mark(_) | Op::Claim(..) | Op::Branch | Op::Repeat | Op::Skip => (env.clone(), None),
        };
        let copy = &mut self.copies[session];
        (copy.node, copy.env) = (edge.to, env.clone());
        copy.times.push(self.acts.len());
        let remark = copy.remark(id);
        Ok(Act { agent, by: Some((session, edge)), edge: Some(id), event, remark, env })
    }

    /// The label and number of each value in a message that a thread has made, left to right.
    fn fresh_in(&self, message: TermId) -> Vec<(Sym, u32)> {
        let mut found = Vec::new();
        self.model.terms.walk(message, &mut |_, node| match *node {
            Node::Fresh { label, serial, ty } if label != ty => found.push((label, serial)),
            _ => {}
        });
        found
    }

    /// The values of a label are numbered in the order in which they are first sent.
    fn check_numbers(&self, message: TermId, past: &mut Past) -> Result<(), String> {
        let Some(sent) = &mut past.sent else { return Ok(()) };
        for (label, serial) in self.fresh_in(message) {
            let sent = sent.entry(label).or_default();
            if serial > *sent + 1 {
                let label = self.model.terms.name(label);
                return Err(format!("`{label}#{serial}` is sent before `{label}#{}`", *sent + 1));
            }
            *sent = serial.max(*sent);
        }
        Ok(())
    }

    /// Whether the copies that have started may all run: B5, and the number of copies of a thread.
    fn check_copies(&self, strand: Option<usize>) -> Result<(), String> {
        let counted = self.copies.iter().enumerate().filter(|it| Some(it.0) != strand);
        let started: Vec<_> = counted.map(|it| it.1).filter(|it| !it.times.is_empty()).collect();
        for (index, one) in started.iter().enumerate() {
            for other in started[..index].iter().filter(|it| it.thread.agent == one.thread.agent) {
                let is_same = one.thread.source == other.thread.source;
                let conflicts = one.thread.groups.iter().any(|it| other.thread.groups.contains(it));
                let fault = match &one.thread.copies {
                    Copies::Many if is_same => continue,
                    Copies::One if is_same => "runs a thread twice",
                    _ if conflicts => "runs strands that conflict",
                    Copies::PerValue { key, node }
                        if is_same
                            && one.node.min(other.node) >= *node
                            && key.iter().all(|&it| one.env.get(it) == other.env.get(it)) =>
                    {
                        "runs a strand twice with the same values"
                    }
                    _ => continue,
                };
                return Err(format!("`{}` {fault}", self.model.agents[one.thread.agent].name));
            }
        }
        Ok(())
    }

    /// What a copy has done up to and including a time.
    pub fn path(&self, copy: usize, until: usize) -> impl Iterator<Item = (usize, &Act<'a>)> {
        let times = self.copies[copy].times.iter().take_while(move |&&time| time <= until);
        times.map(|&time| (time, &self.acts[time]))
    }

    /// When a copy first does a send, receive, mark or claim.
    pub fn first_step(&self, copy: usize) -> Option<usize> {
        let is_step = |act: &Act<'_>| {
            act.event.is_some()
                || matches!(act.remark, Some(Action::Claim(_)))
                || matches!(act.by, Some((_, Edge { op: Op::Mark(_), .. })))
        };
        self.path(copy, usize::MAX).find(|(_, act)| is_step(act)).map(|(time, _)| time)
    }

    /// The copies that have taken such a step by then.
    pub fn players(&self, until: usize) -> impl Iterator<Item = usize> {
        (0..self.copies.len()).filter(move |&it| self.first_step(it).is_some_and(|at| at <= until))
    }

    /// The agent that runs a copy.
    pub fn owner(&self, copy: usize) -> TermId {
        self.model.agents[self.copies[copy].thread.agent].term
    }

    /// The arguments of a copy's role, as far as they have values.
    pub fn args(&self, copy: usize) -> Vec<TermId> {
        let Instance { thread, role, env, .. } = &self.copies[copy];
        let value = |arg| self.model.terms.eval(self.model.term_in(thread, arg)?, env);
        role.iter().flat_map(|role| &role.args).map_while(value).collect()
    }

    pub fn protocol(&self, copy: usize) -> Option<&'a Protocol> {
        Some(self.program.party_of(self.copies[copy].role?)?.0)
    }

    /// The agent that a copy has for a party of its protocol.
    pub fn party(&self, copy: usize, party: &str) -> Option<TermId> {
        let position = self.protocol(copy)?.parties.iter().position(|it| &**it == party)?;
        self.args(copy).get(position).copied()
    }
}

impl<'a> Instance<'a> {
    pub fn remark(&self, edge: EdgeId) -> Option<&'a Action> {
        self.remarks.iter().find(|it| it.0 == edge).map(|it| it.1)
    }
}

impl Play<'_> {
    /// A sentence with a value in place of each `$`.
    pub(crate) fn say(&self, text: &str, values: &[TermId]) -> Vec<Phrase> {
        let mut values = values.iter().map(|&it| Phrase::Term(self.model.terms.value(it)));
        let pieces = text.splitn(values.len() + 1, '$').map(|it| Phrase::Words(it.to_owned()));
        pieces.flat_map(|words| [Some(words), values.next()]).flatten().collect()
    }

    /// What the story calls a copy.
    pub(crate) fn number(&self, copy: usize) -> usize {
        let first = |it: usize| (self.first_step(it).unwrap_or(usize::MAX), it);
        1 + (0..self.copies.len()).filter(|&other| first(other) < first(copy)).count()
    }
}

/// A `$` for each of so many values.
pub(crate) fn blanks(count: usize) -> String {
    vec!["$"; count].join(", ")
}
