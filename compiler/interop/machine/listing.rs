//! A net with a name and a description for each part: all that the two printers share.

use super::Request;
use crate::interop::export::names::Names;
use indexmap::IndexMap;
use strandc_runtime::Event;
use strandc_runtime::engine::{Model, TermId, ThreadId};
use strandc_runtime::ir::{Modality, Property};
use strandc_runtime::verify::Bound;
use strandc_runtime::verify::net::{
    Act, Effect, FieldId, Logic, Meaning, Net, Process, Relation, Transition,
};

/// A description lists up to this many messages.
const MOST_LISTED: usize = 4;

/// Counters that start at 0, steps that change them, and conditions on them.
pub(crate) struct Machine {
    pub(crate) protocol: String,
    /// What is modelled, in sentences.
    pub(crate) about: Vec<String>,
    pub(crate) counters: IndexMap<FieldId, Counter>,
    pub(crate) groups: Vec<Group>,
    pub(crate) checks: Vec<Check>,
}

pub(crate) struct Counter {
    pub name: String,
    pub about: String,
    pub top: u32,
}

/// The steps of a thread, or the deliveries to an agent.
pub(crate) struct Group {
    pub name: String,
    pub about: String,
    pub steps: Vec<Step>,
}

pub(crate) struct Step {
    pub name: String,
    /// Who does what.
    pub deed: String,
    /// The line and text of its statement, or nothing.
    pub statement: String,
    pub guard: Logic,
    pub effects: Vec<Effect>,
}

/// A property as an invariant.
pub(crate) struct Check {
    pub name: String,
    /// The property as it is written.
    pub about: String,
    pub invariant: Logic,
    /// Whether a violation is the run that a `possibly` asks for.
    pub is_possibly: bool,
    pub expects_failure: bool,
}

impl Check {
    pub(crate) fn expects_violation(&self) -> bool {
        self.is_possibly != self.expects_failure
    }

    /// How to read the checker's answer.
    pub(crate) fn reading(&self) -> &'static str {
        match (self.is_possibly, self.expects_failure) {
            (false, false) => "should have no violation",
            (false, true) => "should be violated: it has `expect fails`",
            (true, false) => "should be violated: that is the run that `possibly` asks for",
            (true, true) => "should have no violation: it is a `possibly` with `expect fails`",
        }
    }
}

impl Step {
    pub(crate) fn about(&self) -> String {
        match self.statement.is_empty() {
            true => self.deed.clone(),
            false => format!("{}; {}", self.deed, self.statement),
        }
    }
}

struct Namer<'a> {
    request: &'a Request<'a>,
    net: &'a Net,
    model: &'a Model,
    names: Names,
}

impl Machine {
    pub(crate) fn new(
        request: &Request<'_>,
        net: &Net,
        model: &Model,
        bound: Option<Bound>,
    ) -> Machine {
        let mut namer = Namer { request, net, model, names: Names::default() };
        let used = net.fields.iter().enumerate().filter(|(_, field)| field.top > 0);
        let counters = used.map(|(id, it)| (id, namer.counter(&it.meaning, it.top))).collect();
        let groups = net.processes.iter().map(|it| namer.group(it));
        let groups = groups.filter(|it| !it.steps.is_empty()).collect();
        let checks = request.properties().into_iter().zip(&net.targets);
        let checks = checks.map(|(property, target)| namer.check(property, target)).collect();
        let protocol = request.program.protocol.to_string();
        Machine { protocol, about: about(request, bound), counters, groups, checks }
    }
}

fn about(request: &Request<'_>, bound: Option<Bound>) -> Vec<String> {
    let program = request.program;
    let mut lines = vec![format!("The protocol {}, written by strandc.", program.protocol)];
    if !program.exact {
        lines.push(format!("This is its {} approximation, which has other runs.", program.form));
    }
    lines.extend(bound.map(|it| format!("It has {it}, so it proves nothing about more.")));
    if request.solicited {
        lines.push("An agent is delivered only what one of its threads waits for.".to_owned());
    }
    if !request.names.is_empty() {
        lines.push("It has only the properties that `--property` named.".to_owned());
    }
    let steps =
        "A message stays deliverable once it is sent. Only what something reads is counted.";
    lines.push(steps.to_owned());
    lines
}

impl Namer<'_> {
    fn counter(&mut self, meaning: &Meaning, top: u32) -> Counter {
        let (terms, agents) = (&self.model.terms, &self.model.agents);
        let (kind, subject, about) = match meaning {
            Meaning::Events { agent, messages } => {
                let kind = if messages.is_send() { "sent" } else { "received" };
                let (all, agent) = (messages.message(), agent.map(|it| &*agents[it].name));
                let more = if all.len() > 1 { "etc" } else { "" };
                let subject = format!("{} {} {more}", agent.unwrap_or(""), self.list(&all[..1]));
                let what = match agent {
                    Some(agent) => format!("{agent} has {kind} {}", self.list(all)),
                    None => format!("{} has been {kind}", self.list(all)),
                };
                match top {
                    1 => (kind, subject, format!("whether {what}")),
                    _ => (kind, subject, format!("how often {what}, up to {top}")),
                }
            }
            Meaning::Mark(agent, mark) => {
                let (agent, mark) = (&agents[*agent].name, terms.name(*mark));
                (
                    "reached",
                    format!("{agent} {mark}"),
                    format!("whether {agent} has reached {mark}"),
                )
            }
            Meaning::Place(id) => {
                let thread = self.thread(*id);
                ("at", thread.to_owned(), format!("where the thread {thread} is"))
            }
            Meaning::Copies(id, place) => {
                let thread = self.thread(*id);
                let about = format!("how many copies of {thread} are at its place {place}");
                ("copies", format!("{thread} at {place}"), about)
            }
            Meaning::Started(id) => {
                let thread = self.thread(*id);
                ("started", thread.to_owned(), format!("how many copies of {thread} have started"))
            }
            Meaning::Instance(id, key) => {
                let values = key.iter().flatten().map(|&it| terms.value(it).to_string());
                let (thread, values) = (self.thread(*id), Vec::from_iter(values).join(", "));
                let about = format!("whether a copy of {thread} has taken {values}");
                ("taken", format!("{thread} {values}"), about)
            }
            Meaning::Winner(group) => {
                let strands = self.request.program.conflicts[*group].join(", ");
                ("winner", group.to_string(), format!("which of {strands} has started, or 0"))
            }
            Meaning::Serial(label) => {
                let label = terms.name(*label);
                ("fresh", label.to_string(), format!("how many fresh {label} have been sent"))
            }
            Meaning::Knows(..) => unreachable!("`knows` is refused before there is a net"),
        };
        Counter { name: self.names.fresh(kind, &subject), about, top }
    }

    fn group(&mut self, process: &Process) -> Group {
        let agent = &self.model.agents[process.agent].name;
        let (name, about) = match process.thread.map(|id| self.thread(id).to_owned()) {
            Some(thread) => (self.names.fresh("thread", &thread), format!("The thread {thread}")),
            None => (
                self.names.fresh("deliveries", agent),
                format!("Deliveries to {agent} that no thread takes"),
            ),
        };
        let steps = process.transitions.iter().filter_map(|it| self.step(process, it)).collect();
        Group { name, about, steps }
    }

    /// There is none for a transition that changes no counter, which no invariant can notice.
    fn step(&mut self, process: &Process, transition: &Transition) -> Option<Step> {
        let Transition { from, to, condition, effects, acts, .. } = transition;
        let here = process.place.map(|place| Logic::test(place, Relation::Is, *from as u32));
        let guard = self.folded(&Logic::all(here.into_iter().chain([condition.clone()])));
        let onward = process.place.filter(|_| from != to).map(|it| Effect::Set(it, *to as u32));
        let effects: Vec<_> = onward.into_iter().chain(effects.iter().copied()).collect();
        if effects.is_empty() {
            return None;
        }
        let (agent, &(act, span)) = (&self.model.agents[process.agent].name, acts.first()?);
        let (kind, verb, object) = match act {
            Act::Event(Event::Send(message)) => ("send", "sends", self.list(&[message])),
            Act::Event(Event::Recv(message)) => ("recv", "receives", self.list(&[message])),
            Act::Mark(mark) => ("mark", "reaches", self.model.terms.name(mark).to_string()),
            Act::Claim => ("claim", "passes", "a claim".to_owned()),
        };
        Some(Step {
            name: self.names.fresh(kind, &format!("{agent} {object}")),
            deed: format!("{agent} {verb} {object}"),
            statement: (self.request.statement)(span),
            guard,
            effects,
        })
    }

    fn check(&mut self, property: &Property, target: &Logic) -> Check {
        Check {
            name: self.names.fresh("prop", &property.name),
            about: property.to_string(),
            invariant: self.folded(&target.negated()),
            is_possibly: property.modality == Modality::Possibly,
            expects_failure: property.expect_fails,
        }
    }

    /// The condition without the fields that are always 0.
    fn folded(&self, logic: &Logic) -> Logic {
        match logic {
            Logic::Test(test) if self.net.fields[test.field].top == 0 => {
                Logic::constant(test.accepts(0))
            }
            Logic::Test(_) => logic.clone(),
            Logic::All(parts) => Logic::all(parts.iter().map(|it| self.folded(it))),
            Logic::Any(parts) => Logic::any(parts.iter().map(|it| self.folded(it))),
        }
    }

    fn thread(&self, id: ThreadId) -> &str {
        self.request.thread(self.model.threads[id].source).0
    }

    fn list(&self, messages: &[TermId]) -> String {
        let listed = messages.iter().take(MOST_LISTED);
        let listed = listed.map(|&it| self.model.terms.value(it).to_string());
        let rest = messages.len().checked_sub(MOST_LISTED).filter(|&rest| rest > 0);
        Vec::from_iter(listed.chain(rest.map(|rest| format!("{rest} more")))).join(" or ")
    }
}
