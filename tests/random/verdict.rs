//! Holds one answer of `verify` against the reference.
//!
//! Where the reference's graph is whole, verdicts and lengths must be equal. Where it is cut off the
//! check is one-sided: every run must still be true, and what the reference finds must be found.
//! `knows` is judged only on a whole graph.

use crate::binary::strandc;
use crate::graph::{self, Graph};
use crate::interpret::Deliveries;
use crate::parse;
use crate::property::{Domain, Formula, Modality, Property};
use crate::term::{Name, Step};
use crate::truth::{decisive, truth};
use crate::world::{Deed, Model, World};
use serde::Deserialize;

/// The bound on copies that `verify` is given.
pub const RUNS: usize = 2;
const MOST_STATES: usize = 400;
const MOST_POINTS: usize = 1200;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Holds,
    Fails,
    HoldsWithinBound,
    Unknown,
}

#[derive(Debug, PartialEq, Deserialize)]
pub struct Answer {
    pub verdict: Verdict,
    pub reason: Option<String>,
    reason_code: Option<String>,
    warnings: Warnings,
    pub run: Option<Vec<Step>>,
    steps: Option<Vec<Printed>>,
    indistinguishable: Vec<Alternative>,
    pub states: usize,
}

/// The diagnostics that say why a verdict may mislead.
#[derive(Debug, Default, PartialEq, Deserialize)]
pub struct Warnings(Vec<Warning>);

#[derive(Debug, PartialEq, Deserialize)]
struct Warning {
    code: String,
}

impl Warnings {
    /// Whether they say that it holds only because there is nothing to judge.
    pub fn has_vacuous(&self) -> bool {
        self.0.iter().any(|warning| warning.code == "vacuous")
    }
}

#[derive(Debug, PartialEq, Deserialize)]
struct Alternative {
    agent: String,
    run: Vec<Step>,
    steps: Vec<Printed>,
}

#[derive(Debug, PartialEq, Deserialize)]
struct Printed {
    agent: String,
    event: Option<String>,
    mark: Option<String>,
}

/// The answer for each property of `source`.
pub fn verify(source: &str, options: &[&str]) -> Vec<Answer> {
    verify_with("states", RUNS, source, options)
}

pub fn verify_with(engine: &str, runs: usize, source: &str, options: &[&str]) -> Vec<Answer> {
    #[derive(Deserialize)]
    struct Report {
        results: Vec<Answer>,
    }
    let runs = runs.to_string();
    let fixed = ["verify", "-", "--json", "--runs", &runs, "--max-states", "5000"];
    let fixed = [&fixed[..], &["--max-memory", "2", "--engine", engine]].concat();
    let output = strandc(&[&fixed[..], options].concat(), source);
    let Ok(Report { results }) = serde_json::from_slice(&output.stdout) else {
        panic!("`verify` {options:?} gave no answer: {}", String::from_utf8_lossy(&output.stderr))
    };
    let any = |verdict| results.iter().any(|answer| answer.verdict == verdict);
    let status = if any(Verdict::Fails) { 1 } else { 3 * i32::from(any(Verdict::Unknown)) };
    assert_eq!(output.status.code(), Some(status));
    results
}

/// Panics if `answer` is wrong, and otherwise says what kinds of check it has passed.
pub fn check(model: &Model, property: &Property, answer: &Answer) -> Vec<&'static str> {
    let mut check = Check { model, property, answer, kinds: Vec::new() };
    check.kinds.push(match answer.verdict {
        Verdict::Holds => "holds",
        Verdict::Fails => "fails",
        Verdict::HoldsWithinBound => "holds-within-bound",
        Verdict::Unknown => "unknown",
    });
    check.shape();
    check.run_is_legal();
    check.at(RUNS);
    let is_final = matches!(answer.verdict, Verdict::Holds | Verdict::Fails);
    if is_final && check.is_replicated() {
        check.at(RUNS + 2);
    }
    check.kinds
}

/// Panics unless the answer has a run just if it should, and that run shows the verdict.
pub fn check_run(model: &Model, property: &Property, answer: &Answer) {
    let mut check = Check { model, property, answer, kinds: Vec::new() };
    check.shape();
    check.run_is_legal();
}

/// Whether the reference finds a run that decides the property, with at most `copies` of each thread.
pub fn has_run(model: &Model, property: &Property, copies: usize) -> bool {
    let mut world = World::new(model, &property.formula, copies);
    let graph = Graph::explore(&mut world, MOST_STATES);
    decisive(&world, &graph, property).contains(&true)
}

impl Answer {
    /// How many events and marks its run has.
    pub fn length(&self) -> Option<usize> {
        self.steps.as_ref().map(Vec::len)
    }
}

struct Check<'a> {
    model: &'a Model,
    property: &'a Property,
    answer: &'a Answer,
    kinds: Vec<&'static str>,
}

impl Check<'_> {
    fn is_replicated(&self) -> bool {
        self.model.program.threads().any(|thread| thread.replicated)
    }

    fn shape(&self) {
        let possibly = self.property.modality == Modality::Possibly;
        let shown = if possibly { Verdict::Holds } else { Verdict::Fails };
        assert_eq!(self.answer.run.is_some(), self.answer.verdict == shown, "the run is misplaced");
        let is_open = matches!(self.answer.verdict, Verdict::Unknown | Verdict::HoldsWithinBound);
        assert!(!is_open || self.answer.reason_code.is_some(), "no reason is given");
    }

    /// With any number of copies, and however large the world is.
    fn run_is_legal(&mut self) {
        let (Some(run), Some(steps)) = (&self.answer.run, &self.answer.steps) else { return };
        let mut world = World::new(self.model, &self.property.formula, usize::MAX);
        let ends = graph::follow(&mut world, &deeds(steps, run));
        assert!(!ends.is_empty(), "the run is impossible");
        if self.property.formula.height() == 0 {
            let shown = decisive(&world, &Graph::of(ends), self.property);
            assert!(shown.contains(&true), "the run does not show the verdict");
        }
        let mut before = run;
        for Alternative { agent, run, steps } in &self.answer.indistinguishable {
            let ends = graph::follow(&mut world, &deeds(steps, run));
            assert!(!ends.is_empty(), "the run for {agent} is impossible");
            let history = |run: &[Step]| -> Vec<Step> {
                run.iter().filter(|step| *step.agent == **agent).cloned().collect()
            };
            assert_eq!(history(before), history(run), "{agent} can tell the runs apart");
            before = run;
            self.kinds.push("indistinguishable");
        }
    }

    /// Compares with the world that has at most `copies` copies of each replicated thread.
    fn at(&mut self, copies: usize) {
        let Property { formula, modality, .. } = self.property;
        let mut world = World::new(self.model, formula, copies);
        let graph = Graph::explore(&mut world, MOST_STATES);
        let knows = formula.height() > 0;
        let literal = (knows && self.model.deliveries == Deliveries::Solicited)
            .then(|| graph.with_histories(&world, formula.height(), MOST_POINTS))
            .flatten();
        self.kinds.extend(literal.is_some().then_some("whole histories"));
        let Some(graph) = literal.or_else(|| graph.with_views(&world, formula, MOST_POINTS)) else {
            return;
        };
        let decides = decisive(&world, &graph, self.property);
        let found = graph.points.iter().zip(&decides).filter(|(_, decides)| **decides);
        let shortest = found.map(|(point, _)| point.events).min();
        let is_whole = graph.cut.is_none();
        if is_whole {
            self.kinds.push(if copies == RUNS { "exact" } else { "more copies" });
        }
        // With other copies an agent knows other things, so other runs may be shortest.
        let is_comparable = copies == RUNS || !knows;
        match (&self.answer.run, &self.answer.steps) {
            (Some(run), Some(steps)) => {
                if let Some(shortest) = shortest.filter(|_| copies == RUNS) {
                    assert!(run.len() <= shortest, "{shortest} events are enough");
                }
                if knows {
                    let ends = graph.follow(&world, &deeds(steps, run));
                    let shown = ends.iter().any(|&end| decides[end]);
                    assert!(shown, "with {copies} copies the run does not show the verdict");
                }
                self.kinds.extend((run.len() >= 3).then_some("a run of three events"));
            }
            _ if self.answer.verdict == Verdict::Unknown => {
                let is_limit =
                    self.answer.reason_code.as_ref().is_some_and(|it| it.ends_with("-limit"));
                if !is_limit && !compares_values(formula) && copies == RUNS {
                    assert!(!is_whole || self.is_replicated(), "a finite program has a verdict");
                    assert!(shortest.is_none() || knows, "a run of {shortest:?} events decides it");
                }
            }
            _ => assert_eq!(shortest, None, "with {copies} copies a run this long decides it"),
        }
        if is_comparable && matches!(modality, Modality::Always | Modality::Finally) {
            self.vacuity(&world, &graph, copies);
        }
        if knows && copies == RUNS {
            self.knowledge_matters(&world, &graph);
        }
    }

    fn vacuity(&mut self, world: &World, graph: &Graph, copies: usize) {
        let is_proved = self.answer.verdict == Verdict::Holds;
        if !is_proved && (self.answer.verdict != Verdict::HoldsWithinBound || copies != RUNS) {
            return assert!(!self.answer.warnings.has_vacuous(), "only what holds can be vacuous");
        }
        let applies = match premise(&self.property.formula) {
            Some(premise) => truth(world, graph, &premise),
            None => vec![true; graph.points.len()],
        };
        let is_judged = graph.points.iter().zip(applies).any(|(point, applies)| {
            applies
                && (self.property.modality == Modality::Always || world.is_at_rest(&point.state))
        });
        if self.answer.warnings.has_vacuous() {
            assert!(!is_judged, "it is not vacuous with {copies} copies");
            self.kinds.push("vacuous");
        } else if graph.cut.is_none() && !self.is_replicated() {
            assert!(is_judged || compares_values(&self.property.formula), "it is vacuous");
        }
    }

    /// Notes a `knows` that is neither constant nor the same as what is known.
    fn knowledge_matters(&mut self, world: &World, graph: &Graph) {
        let mut pending = vec![&self.property.formula];
        while let Some(part) = pending.pop() {
            if let Formula::Knows(_, that) = part {
                let known = truth(world, graph, part);
                if known.contains(&true) && known != truth(world, graph, that) {
                    self.kinds.push("knowledge matters");
                    self.kinds.extend((part.height() > 1).then_some("nested knowledge matters"));
                }
            }
            if !matches!(part, Formula::Forall(..) | Formula::Exists(..)) {
                pending.extend(part.children());
            }
        }
    }
}

/// What must be true somewhere for the formula to say anything.
fn premise(formula: &Formula) -> Option<Formula> {
    match formula {
        Formula::Implies(first, rest) => Some(match premise(rest) {
            Some(second) => Formula::And(first.clone(), second.into()),
            None => (**first).clone(),
        }),
        Formula::And(left, right) => {
            Some(Formula::Or(premise(left)?.into(), premise(right)?.into()))
        }
        Formula::Forall(name, domain, body) => {
            Some(Formula::Exists(name.clone(), *domain, premise(body)?.into()))
        }
        _ => None,
    }
}

/// Whether it compares a variable of an infinite type, which may be answered with `unknown`.
fn compares_values(formula: &Formula) -> bool {
    formula.parts().into_iter().any(|part| match part {
        Formula::Forall(_, Domain::Type(_), body) | Formula::Exists(_, Domain::Type(_), body) => {
            body.parts().into_iter().any(|inner| matches!(inner, Formula::Compare(..)))
        }
        _ => false,
    })
}

/// The steps of a run, whose events must be `run`.
fn deeds(steps: &[Printed], run: &[Step]) -> Vec<(Name, Deed)> {
    let mut events = Vec::new();
    let deeds = steps.iter().map(|Printed { agent, event, mark }| {
        let deed = match (event, mark) {
            (Some(event), None) => {
                events.extend(parse::run(&format!("{agent}:{event}")));
                Deed::Event(events[events.len() - 1].event.clone())
            }
            (None, Some(mark)) => Deed::Mark(mark.as_str().into()),
            _ => panic!("a step is an event or a mark"),
        };
        (agent.as_str().into(), deed)
    });
    let deeds = deeds.collect();
    assert_eq!(events, run, "`steps` and `run` differ");
    deeds
}
