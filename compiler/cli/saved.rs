//! Reads a run that was saved or written by hand.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::Sources;
use crate::base::source::{decode, json};
use crate::cli::console::Console;
use crate::cli::failure::{Failure, Outcome, Status};
use crate::cli::input;
use crate::cli::settings::Settings;
use crate::draw::Cast;
use crate::report::record::Told;
use crate::resolve::normalise;
use serde::Deserialize;
use serde_json::Value;
use std::path::Path;
use strandc_runtime::ir::Program;
use strandc_runtime::{Name, Step};

const SHAPE: &str = r#"give steps as in [{"agent": "A", "event": "+u"}], or the output of `run`, `check` or `verify` with `--json`"#;

/// A run, and what `verify` has told of it.
#[derive(Default)]
pub(super) struct Saved {
    pub run: Vec<Step>,
    pub cast: Cast,
    /// Each run that an agent cannot tell from the one before.
    pub lookalikes: Vec<(Name, Saved)>,
    /// Those of the `verify` that saved it, if it says.
    pub settings: Option<Settings>,
    /// Why some of what was saved beside the events has been left out.
    pub damage: Vec<String>,
    /// Each setting that differs now and can make a step impossible, as the end of "it was saved …".
    pub differences: Vec<String>,
}

impl Saved {
    fn new(run: Vec<Step>, told: Told, file: Option<&str>) -> Saved {
        match told.cast(&run, file) {
            Ok(cast) => Saved { run, cast, ..Saved::default() },
            Err(why) => Saved { run, damage: vec![why], ..Saved::default() },
        }
    }

    /// Warns of damage, and of each way in which it was saved under other settings than `now`.
    pub(super) fn compared(self, now: &Settings, console: &Console) -> Saved {
        let warning = |message: String| Diagnostic::warning(Code::SavedRun, message);
        let mut warnings = Vec::from_iter(self.damage.iter().map(|why| {
            warning(format!("the story of the saved run is damaged, and is left out: {why}")).help(
                "run `verify --json` again; the events alone do not show that it is an attack",
            )
        }));
        let differences = self.settings.as_ref().map(|it| it.differences(now)).unwrap_or_default();
        let version = self.settings.as_ref().and_then(|it| it.other_version(now));
        warnings.extend(
            differences.iter().chain(&version).map(|it| warning(format!("the run was saved {it}"))),
        );
        console.show(&warnings, &Sources::default());
        Saved { differences, ..self }
    }

    /// Whether it is an attack in which a session takes each delivery to an honest agent. Without
    /// them it would be a run, but no attack.
    pub(super) fn is_solicited(&self, program: &Program) -> bool {
        let mut steps = self.run.iter().zip(&self.cast.events);
        !self.cast.sessions.is_empty()
            && steps.all(|(step, (session, _))| {
                session.is_some() || program.attacker.as_ref() == Some(&step.agent)
            })
    }
}

/// An object that strandc has printed, or a part of one.
#[derive(Default, Deserialize)]
#[serde(expecting = "an array of steps or an object that holds one")]
struct Printed {
    #[serde(alias = "witness")]
    run: Option<Vec<Step>>,
    #[serde(default)]
    diagnostics: Vec<Printed>,
    #[serde(default)]
    results: Vec<Printed>,
    file: Option<String>,
    name: Option<String>,
    verdict: Option<String>,
    #[serde(flatten)]
    told: Told,
    indistinguishable: Option<Value>,
    version: Option<Value>,
    constants: Option<Value>,
    options: Option<Value>,
}

#[derive(Deserialize)]
struct Lookalike {
    agent: Name,
    run: Vec<Step>,
    #[serde(flatten)]
    told: Told,
}

impl Printed {
    /// Of the results of `verify`, one that fails comes first.
    fn first_run(mut self, file: Option<&str>) -> Option<Saved> {
        if let Some(run) = self.run {
            let mut saved = Saved::new(run, self.told, file);
            saved.cast.title = self.name.zip(self.verdict).map(|(name, it)| format!("{name} {it}"));
            match self.indistinguishable.map_or(Ok(Vec::new()), Vec::<Lookalike>::deserialize) {
                Ok(others) => {
                    for Lookalike { agent, run, told } in others {
                        let mut other = Saved::new(run, told, file);
                        saved.damage.append(&mut other.damage);
                        saved.lookalikes.push((agent, other));
                    }
                }
                Err(why) => saved.damage.push(format!("in `indistinguishable`: {why}")),
            }
            return Some(saved);
        }
        self.results.sort_by_key(|result| result.verdict.as_deref() != Some("fails"));
        let mut parts = self.diagnostics.into_iter().chain(self.results);
        let mut saved = parts.find_map(|part| part.first_run(self.file.as_deref()))?;
        if self.version.is_some() || self.constants.is_some() || self.options.is_some() {
            let (version, constants, options) = (self.version, self.constants, self.options);
            let settings =
                serde_json::json!({"version": version, "constants": constants, "options": options});
            match Settings::deserialize(settings) {
                Ok(settings) => saved.settings = Some(settings),
                Err(why) => saved.damage.push(format!("in its settings: {why}")),
            }
        }
        Some(saved)
    }
}

/// Refuses to read both the protocol and the run from standard input.
pub(super) fn require_two_inputs(protocol: &Path, run: Option<&Path>) -> Outcome {
    if input::is_standard_stream(protocol) && run == Some(protocol) {
        let message = "the protocol and the run cannot both come from standard input";
        return Err(Failure::new(Status::Usage, message));
    }
    Ok(())
}

/// The run in a file: that of the result called `property`, or else the first. What was printed for
/// the file `protocol` comes before the rest.
pub(super) fn read(
    path: &Path,
    protocol: &Path,
    property: Option<&str>,
    console: &Console,
) -> Outcome<Saved> {
    let bytes = input::read(path).map_err(|it| console.refuse(&[it], &Sources::default()))?;
    let refusal = |status, why: String| {
        Failure::new(status, format!("cannot replay `{}`: {why}", input::shown(path).display()))
    };
    let objects =
        decode(&bytes).map_err(|error| error.message).and_then(|text| json::read(&text, parse));
    let mut objects = objects.map_err(|why| refusal(Status::Refused, why).help(SHAPE))?;
    let own = normalise(input::shown(protocol));
    objects.sort_by_key(|it| it.file.as_ref().is_none_or(|file| normalise(Path::new(file)) != own));
    let Some(name) = property else {
        let run = objects.into_iter().find_map(|it| it.first_run(None));
        let why = "it holds no run and no witness";
        return run.ok_or_else(|| refusal(Status::Refused, why.to_owned()).help(SHAPE));
    };
    let results = || objects.iter().flat_map(|it| &it.results);
    let Some(result) = results().find(|it| it.name.as_deref() == Some(name)) else {
        let names = results().filter_map(|it| it.name.as_deref());
        let failure = refusal(Status::Usage, format!("it has no result `{name}`"));
        let failure = failure.help("`--property` picks from what `verify --json` prints");
        return Err(failure.suggest(name, names));
    };
    let why = match &result.verdict {
        Some(verdict) => format!("`{name}` has the verdict `{verdict}`, and no run"),
        None => format!("`{name}` has no run"),
    };
    objects.retain_mut(|object| {
        object.results.retain(|it| it.name.as_deref() == Some(name));
        !object.results.is_empty()
    });
    let run = objects.into_iter().find_map(|it| it.first_run(None));
    run.ok_or_else(|| refusal(Status::Refused, why))
}

fn parse(text: &str) -> Result<Vec<Printed>, String> {
    match text.trim_start().chars().next() {
        Some('[') => {
            let run = serde_json::from_str(text).map_err(|error| error.to_string())?;
            Ok(vec![Printed { run: Some(run), ..Printed::default() }])
        }
        // `check --json` prints an object for each file.
        Some('{') => {
            let objects = serde_json::Deserializer::from_str(text).into_iter::<Printed>();
            objects.collect::<Result<_, _>>().map_err(|error| error.to_string())
        }
        _ => Err("it is not a JSON array or object".to_owned()),
    }
}
