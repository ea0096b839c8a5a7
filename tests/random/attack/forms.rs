//! With an attacker, a form that `check` has lowered has the runs and the verdicts of its source, and
//! few forms are left unproved.

use super::answers::{Answer, verify};
use super::dice::Dice;
use super::program::Protocol;
use super::space::Space;
use super::walk::{Instances, Walk};
use super::{dilemmas, generate};
use crate::binary::{answer, strandc};
use crate::form::Form;
use crate::sample::for_seeds;
use serde_json::{Value, json};
use std::collections::BTreeSet;
use std::io::Write;

/// The random runs of each space.
const WALKS: usize = 40;

#[test]
fn a_lowered_form_has_the_runs_and_verdicts_of_its_source() {
    let mut faults = Vec::new();
    let sample = for_seeds(90, |seed| {
        let protocol =
            if seed % 3 == 0 { generate::protocol(seed) } else { dilemmas::protocol(seed) };
        let mut case =
            Case { protocol: &protocol, source: protocol.to_string(), labels: BTreeSet::new() };
        if let Err(fault) = case.examine() {
            println!("seed {seed}: {fault}\n\n{}", case.source);
            faults.push(seed);
        }
        case.labels
    });
    assert!(faults.is_empty(), "STRANDC_RANDOM_SEED picks each of {faults:?}");
    sample.expect("lowered to plain", 8);
    sample.expect("lowered to extended", 3);
    sample.expect("verdicts compared", 10);
    // The comparison can fail: it tells most forms that are too low from their source.
    assert!(3 * sample.count("too low, and seen to be") >= 2 * sample.count("too low"));
    // The share is just under 5%, so a small sample may well have twice that.
    sample.tolerate_among("not proved least", "above plain", 10);
}

struct Case<'p> {
    protocol: &'p Protocol,
    source: String,
    labels: BTreeSet<String>,
}

impl Case<'_> {
    fn examine(&mut self) -> Result<(), String> {
        let check = |options: &[&str]| -> Value {
            answer(&[&["check", "-", "--json"], options].concat(), &self.source)
        };
        let form_of =
            |report: &Value| serde_json::from_value::<Form>(report["form"].clone()).unwrap();
        let (report, suspected) = (check(&[]), form_of(&check(&["--budget", "1"])));
        let (form, diagnostics) = (form_of(&report), report["diagnostics"].as_array().unwrap());
        self.labels.insert(form.name().into());
        self.labels.extend((form < suspected).then(|| format!("lowered to {}", form.name())));
        self.labels.extend((form > Form::Plain).then(|| "above plain".into()));
        if report["least"] == false {
            self.labels.insert("not proved least".into());
            let doubts = diagnostics
                .iter()
                .filter(|it| it["message"].as_str().unwrap().contains("not ruled out"));
            self.labels.extend(doubts.map(|it| format!("doubt: {}", it["notes"][0])));
        }
        for reason in diagnostics.iter().filter(|it| it["witness"].is_array()) {
            self.replay(reason)?;
        }
        let code = |name: &str| diagnostics.iter().any(|it| it["code"] == name);
        self.labels.extend(
            ["idle-guard", "dead-branch", "attack-only"]
                .into_iter()
                .filter(|it| code(it))
                .map(String::from),
        );
        if form < Form::System {
            let ir = self.compile(form, &[]).ok_or("it does not compile")?;
            self.extra_run(&ir).map_or(Ok(()), Err)?;
            self.compare_verdicts(&ir, code("loose-mark"))?;
        }
        if form > Form::Plain && report["least"] == true && !code("loop") {
            let below = Form::ALL[form as usize - 1];
            let is_seen =
                self.compile(below, &["--approximate"]).map(|it| self.extra_run(&it).is_some());
            self.labels.extend(is_seen.map(|_| "too low".into()));
            self.labels.extend((is_seen == Some(true)).then(|| "too low, and seen to be".into()));
        }
        Ok(())
    }

    fn compile(&self, form: Form, options: &[&str]) -> Option<Value> {
        let arguments =
            [&["compile", "-", "--emit", "json", "--form", form.name()], options].concat();
        serde_json::from_slice(&strandc(&arguments, &self.source).stdout).ok()
    }

    /// A run that only the strands have, or only the source.
    fn extra_run(&self, ir: &Value) -> Option<String> {
        let (source, strands) = (Space::of_source(self.protocol), Space::of_ir(ir, self.protocol));
        let (dice, mut instances) = (&mut Dice::new(0), Instances::new());
        for _ in 0..WALKS {
            if let Some(run) = Walk::new(&source, self.protocol, None).beside(&strands, dice) {
                return Some(format!("the strands lack {run}"));
            }
            let mut walk = Walk::new(&strands, self.protocol, None);
            if let Some(run) = walk.beside(&source, dice) {
                return Some(format!("the source lacks {run}"));
            }
            walk.record(&mut instances);
        }
        let instances = Some(&instances).filter(|_| ir["form"] == "plain");
        let run = (0..WALKS)
            .find_map(|_| Walk::new(&strands, self.protocol, instances).beside(&source, dice));
        run.map(|run| format!("the source lacks {run}"))
    }

    /// After the warning `loose-mark`, the strands may have more attacks.
    fn compare_verdicts(&mut self, ir: &Value, is_loose: bool) -> Result<(), String> {
        let answers = |input: &str| verify("-", input, 3, &["--threads", "1"]);
        let Ok(source) = answers(&self.source) else { return Ok(()) };
        let has_claims = source.values().any(|it| it.run.is_some());
        let strands = answers(&ir.to_string())
            .or_else(|why| if has_claims { Err(why) } else { Ok(Default::default()) })?;
        for (name, one) in &source {
            // The strands have no claim that nothing reaches.
            let other = strands.get(name);
            let is_lost = one.run.is_some() && other.is_none_or(Answer::denies_a_run);
            let is_new = one.denies_a_run() && other.is_some_and(|it| it.run.is_some());
            if is_lost || (is_new && !is_loose) {
                let other = other.map_or("nothing".into(), Answer::to_string);
                return Err(format!("{name} of the source: {one}\nof the strands: {other}"));
            }
            self.labels
                .insert(if is_new { "a loose claim differs" } else { "verdicts compared" }.into());
        }
        Ok(())
    }

    /// The form below allows a witness, and the source all but its last step.
    fn replay(&mut self, reason: &Value) -> Result<(), String> {
        let is_guard = reason["code"] == "race" || reason["code"] == "shared-state";
        let below = if is_guard { "extended" } else { "plain" };
        let steps = reason["witness"].as_array().unwrap();
        let replays = |steps: &[Value], options: &[&str]| {
            let mut file = tempfile::Builder::new().suffix(".json").tempfile().unwrap();
            file.write_all(json!(steps).to_string().as_bytes()).unwrap();
            let arguments =
                [&["run", "-", "--replay", file.path().to_str().unwrap()], options].concat();
            strandc(&arguments, &self.source).status.success()
        };
        let outcomes = [
            replays(steps, &["--form", below, "--approximate"]),
            replays(&steps[..steps.len() - 1], &[]),
            replays(steps, &[]),
        ];
        self.labels.insert(format!("witness of {}", reason["code"]));
        (outcomes == [true, true, false])
            .then_some(())
            .ok_or(format!("{outcomes:?} for {}", reason["witness"]))
    }
}
