//! `strandc verify`: a verdict for each property and claim.

mod json;
mod sarif;
mod search;
mod story;
mod text;

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::folder::each_protocol;
use super::input::Input;
use super::progress::Progress;
use super::sarif::Log;
use super::{input, output, target};
use crate::analysis::Target;
use crate::base::render::tidy;
use crate::base::suggest::ask;
use crate::pipeline::{Loaded, Protocol};
use crate::report::{Finding, Report, Standing, Subject, Weakness};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use std::cell::RefCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use strandc_runtime::verify::Verifier;

/// Prove or refute the properties and claims of a protocol
#[derive(clap::Args)]
#[command(mut_arg("depth", |it| it.hide(true)), after_help = "\
Examples:
  strandc example two-phase-commit -o commit.proto
  strandc verify commit.proto
  strandc verify commit.proto --const N=5 --property consistent
  strandc verify commit.proto --deny bounded,vacuous --sarif > strandc.sarif
  strandc example choice -o choice.proto
  strandc verify choice.proto --approximate --json > result.json
  strandc draw choice.proto --approximate --replay result.json -o run.svg")]
pub(super) struct Args {
    /// Source, IR, .spdl or .scm files, or folders to search for source; `-` is standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Verify only this property or claim, and show its run if it has one; may be repeated
    #[arg(long = "property", value_name = "NAME")]
    names: Vec<String>,

    /// Print one line of JSON for each file
    #[arg(long)]
    json: bool,

    /// Print one SARIF log for all files, for code review
    #[arg(long, conflicts_with = "json")]
    sarif: bool,

    /// Exit with 1 if something holds only in one of these ways
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = weakness())]
    deny: Vec<Weakness>,

    #[command(flatten)]
    search: search::Options,

    #[command(flatten)]
    target: target::Options,

    #[command(flatten)]
    input: input::RunOptions,
}

impl Args {
    /// Goes on after a file that fails.
    pub(super) fn run(self, console: &Console) -> Outcome {
        let target = self.target.target()?;
        if let Some(Target::Depth(_)) = target {
            let failure =
                Failure::new(Status::Usage, "`--depth` cuts runs short, so it proves nothing");
            return Err(
                failure.help("leave it out: `verify` needs no bound on the length of a run")
            );
        }
        let (progress, log) = (Progress::new(), self.sarif.then(RefCell::default));
        let job = Job { args: &self, target, progress: &progress, log: log.as_ref(), console };
        let is_strict = self.deny.contains(&Weakness::Vacuous);
        let load = |path: &Path| self.input.load(path);
        let outcome =
            each_protocol(&self.paths, is_strict, console, load, |path, it| job.file(path, it));
        log.map_or(Ok(()), |log| output::print_json(&log.into_inner().finish()))?;
        outcome
    }

    /// The properties and then the claims that are asked for.
    fn subjects<'a>(&self, protocol: &'a Protocol) -> Outcome<Vec<Subject<'a>>> {
        let program = protocol.program();
        let names: Vec<&str> = self.names.iter().map(|it| protocol.spelling(it)).collect();
        let mut all = Subject::all(program);
        if let Some(name) = names.iter().find(|name| !all.contains_key(*name)) {
            let message = format!("`{}` has no property or claim `{name}`", program.protocol);
            let failure = Failure::new(Status::Usage, message);
            // Scyther's names are `protocol,label`.
            let label = name.rsplit(['.', ',']).next();
            return Err(match all.keys().find(|it| it.rsplit('.').next() == label) {
                Some(whole) => failure.help(ask(whole)),
                None => failure.suggest(name, all.keys().copied()),
            });
        }
        all.retain(|name, _| names.is_empty() || names.contains(name));
        Ok(all.into_values().collect())
    }
}

/// What the work on each file needs.
struct Job<'a> {
    args: &'a Args,
    target: Option<Target>,
    progress: &'a Progress,
    log: Option<&'a RefCell<Log>>,
    console: &'a Console,
}

impl Job<'_> {
    fn file(&self, path: &Path, loaded: Loaded) -> Outcome {
        let Job { args, console, .. } = *self;
        let (file, warnings) = (input::shown(path), loaded.diagnostics.clone());
        self.record(|log| warnings.iter().for_each(|it| log.add(file, it, &loaded.sources)));
        let input = &args.input.accept(path, loaded, console)?;
        let (own, judged) = (input.protocol.program(), &*input.judged(self.target, console)?);
        let options = args.search.options(input.protocol.runs());
        let verifier = Verifier::new(judged, options.clone())?;
        let subjects = args.subjects(&input.protocol)?;
        // Strands pick their branch up front, so `finally` is judged on the protocol itself.
        let needs_own = !std::ptr::eq(own, judged) && subjects.iter().any(|it| it.is_finally());
        let exact = needs_own.then(|| Verifier::new(own, options)).transpose()?;
        self.tell(|out| text::heading(out, file, judged))?;
        let mut report = Report { findings: Vec::new(), warnings };
        for subject in subjects {
            let verifier = exact.as_ref().filter(|_| subject.is_finally()).unwrap_or(&verifier);
            let finding = self.judge(input, verifier, subject)?;
            self.record(|log| sarif::add(log, file, &finding, &input.sources));
            report.findings.push(finding);
        }
        let go_on = |states| self.progress.go_on("honest runs", states);
        let faults = report.check_model(&input.protocol, judged, &verifier, &go_on);
        self.progress.clear();
        console.show(faults, &input.sources);
        self.record(|log| faults.iter().for_each(|it| log.add(file, it, &input.sources)));
        self.tell(|out| text::summary(out, &report))?;
        if args.json {
            let mut search = args.search.recorded(input.protocol.runs());
            search.insert("deny".to_owned(), args.deny.iter().map(|it| it.name()).collect());
            let settings =
                args.input.settings(input, self.target, args.search.deliveries.solicited, search);
            output::print_json(&json::Line::new(
                file,
                (judged, settings),
                &report,
                &input.sources,
            ))?;
        }
        let status = |finding: &Finding<'_>| match finding.standing() {
            Standing::Expected => None,
            Standing::Unknown => Some(Status::Limit),
            Standing::Unexpected | Standing::Denied(_) => Some(Status::Refused),
        };
        report.findings.iter().filter_map(status).max().map_or(Ok(()), |status| Err(status.into()))
    }

    /// Prints the verdict as soon as it is known. A shorter run is looked for only if it is shown.
    fn judge<'s>(
        &'s self,
        input: &Input,
        verifier: &Verifier<'_>,
        subject: Subject<'s>,
    ) -> Outcome<Finding<'s>> {
        let go_on = |states| self.progress.go_on(subject.name(), states);
        let answer = match subject {
            Subject::Property(property) => verifier.verify_unshortened(property, &go_on),
            Subject::Claim(claim, _) => verifier.verify_claim(claim, &go_on),
        };
        self.progress.clear();
        let mut finding = Finding::new(&input.protocol, subject, answer, &self.args.deny);
        self.tell(|out| text::verdict(out, &finding))?;
        let is_asked = self.args.json || !self.args.names.is_empty();
        if is_asked || finding.standing() == Standing::Unexpected {
            if let Subject::Property(property) = subject {
                finding.answer = verifier.shorten(property, finding.answer, &go_on);
                self.progress.clear();
            }
            self.tell(|out| text::evidence(out, &finding, &input.sources))?;
        }
        for derivation in verifier.take_derivations() {
            self.tell(|out| writeln!(out, "{}", tidy(&derivation.to_string())))?;
        }
        if self.is_text() {
            self.console.show(&finding.warnings, &input.sources);
        }
        Ok(finding)
    }

    fn is_text(&self) -> bool {
        !self.args.json && !self.args.sarif
    }

    /// Prints for people, unless the output is for a tool.
    fn tell(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
        if self.is_text() { output::print(write) } else { Ok(()) }
    }

    fn record(&self, add: impl FnOnce(&mut Log)) {
        if let Some(log) = self.log {
            add(&mut log.borrow_mut());
        }
    }
}

fn weakness() -> impl TypedValueParser<Value = Weakness> {
    let values = [
        PossibleValue::new(Weakness::Bounded.name()).help("The verdict is `holds-within-bound`"),
        PossibleValue::new(Weakness::Vacuous.name())
            .help("It holds only because there is nothing to judge"),
    ];
    PossibleValuesParser::new(values).map(|name| match name == Weakness::Bounded.name() {
        true => Weakness::Bounded,
        false => Weakness::Vacuous,
    })
}
