//! Drives the real `strandc` binary. Every input, source or IR, goes to its standard input.

use crate::form::Form;
use crate::interpret::Deliveries;
use crate::parse;
use crate::system::State;
use crate::term::Step;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::io::{Seek, Write};
use std::process::{Command, Output};

/// The answer of `check --json`.
#[derive(Debug, Deserialize)]
pub struct Report {
    pub form: Form,
    pub agents: Vec<AgentReport>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Debug, Deserialize)]
pub struct AgentReport {
    pub name: String,
    pub form: Form,
}

#[derive(Debug, Deserialize)]
pub struct Diagnostic {
    pub code: String,
    pub message: String,
    pub witness: Option<Vec<Step>>,
}

pub fn check(source: &str) -> Report {
    answer(&["check", "-", "--json"], source)
}

/// The IR, in the given form or else the least.
pub fn compile(source: &str, form: Option<Form>) -> Value {
    let mut args = vec!["compile", "-", "--emit", "json"];
    args.extend(form.into_iter().flat_map(|form| ["--form", form.name()]));
    answer(&args, source)
}

pub fn states(input: &str, events: usize, deliveries: Deliveries) -> BTreeSet<State> {
    #[derive(Deserialize)]
    struct Answer {
        states: Vec<State>,
    }
    let events = events.to_string();
    let mut args = vec!["states", "-", "--events", &events, "--json"];
    args.extend((deliveries == Deliveries::Solicited).then_some("--solicited"));
    let Answer { states } = answer(&args, input);
    let listed = states.len();
    let states = BTreeSet::from_iter(states);
    assert_eq!(states.len(), listed, "`states` lists a state twice");
    states
}

pub fn simulate(source: &str, seed: u64, rounds: usize) -> Vec<Step> {
    #[derive(Deserialize)]
    struct Answer {
        run: Vec<Step>,
    }
    let (seed, rounds) = (seed.to_string(), rounds.to_string());
    answer::<Answer>(&["run", "-", "--seed", &seed, "--rounds", &rounds, "--json"], source).run
}

/// Asserts the exit status of replaying `run` on the program, or on an approximation of it.
pub fn assert_replay(source: &str, approximation: Option<Form>, run: &[Step], status: i32) {
    let step = |step: &Step| json!({ "agent": *step.agent, "event": step.event.to_string() });
    let run = Value::from_iter(run.iter().map(step));
    let mut file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
    file.write_all(run.to_string().as_bytes()).unwrap();
    let mut args = vec!["run", "-", "--replay", file.path().to_str().unwrap()];
    args.extend(approximation.into_iter().flat_map(|f| ["--form", f.name(), "--approximate"]));
    let output = strandc(&args, source);
    assert!(output.status.code() == Some(status), "replaying {run}: {}", describe(&args, &output));
}

/// The JSON printed by a command that must succeed.
pub fn answer<T: DeserializeOwned>(args: &[&str], input: &str) -> T {
    let output = strandc(args, input);
    assert!(output.status.success(), "{}", describe(args, &output));
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|error| panic!("{error}: {}", describe(args, &output)))
}

pub fn strandc(args: &[&str], input: &str) -> Output {
    // Unlike a pipe, a file cannot fill up or break.
    let mut stdin = tempfile::tempfile().unwrap();
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    let binary = std::env::var_os("STRANDC_BINARY");
    let binary = binary.unwrap_or_else(|| env!("CARGO_BIN_EXE_strandc").into());
    Command::new(binary).args(args).stdin(stdin).output().unwrap()
}

fn describe(args: &[&str], output: &Output) -> String {
    let [stdout, stderr] = [&output.stdout, &output.stderr].map(|b| String::from_utf8_lossy(b));
    format!("`strandc {}` ended with {}\n{stdout:.4000}\n{stderr}", args.join(" "), output.status)
}

impl<'de> Deserialize<'de> for Step {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Step, D::Error> {
        #[derive(Deserialize)]
        struct Printed {
            agent: String,
            event: String,
        }
        let Printed { agent, event } = Printed::deserialize(deserializer)?;
        let [step] = parse::run(&format!("{agent}:{event}")).try_into().expect("one event");
        Ok(step)
    }
}
