//! `strandc verify`: a verdict for each property and claim.

mod json;
mod outcome;
mod progress;
mod search;
mod story;
mod text;

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::folder::each_protocol;
use super::input::Input;
use super::{input, output, target};
use crate::pipeline::claims::claims;
use crate::suggest::ask;
use crate::{Protocol, Target};
use indexmap::IndexMap;
use outcome::{Finding, Subject};
use progress::Progress;
use std::path::{Path, PathBuf};
use strandc_runtime::verify::Verifier;

/// Prove or refute the properties and claims of a protocol
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example two-phase-commit -o commit.proto
  strandc verify commit.proto
  strandc verify commit.proto --const N=5 --property consistent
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
        let progress = Progress::new();
        each_protocol(
            &self.paths,
            console,
            |path| self.input.load(path),
            |path, loaded| {
                self.file(
                    path,
                    &self.input.accept(path, loaded, console)?,
                    target,
                    &progress,
                    console,
                )
            },
        )
    }

    fn file(
        &self,
        path: &Path,
        input: &Input,
        target: Option<Target>,
        progress: &Progress,
        console: &Console,
    ) -> Outcome {
        let (own, judged) = (input.protocol.program(), &*input.judged(target, console)?);
        let verifier = Verifier::new(judged, self.search.options())?;
        let subjects = self.subjects(&input.protocol)?;
        // Strands pick their branch up front, so `finally` is judged on the protocol itself.
        let needs_own = !std::ptr::eq(own, judged) && subjects.iter().any(|it| it.is_finally());
        let exact = needs_own.then(|| Verifier::new(own, self.search.options())).transpose()?;
        let (file, mut findings) = (input::shown(path), Vec::new());
        if !self.json {
            output::print(|out| text::heading(out, file, judged))?;
        }
        for subject in subjects {
            let go_on = |states| progress.go_on(subject.name(), states);
            let verifier = exact.as_ref().filter(|_| subject.is_finally()).unwrap_or(&verifier);
            let answer = match subject {
                Subject::Property(property) => verifier.verify(property, &go_on),
                Subject::Claim(claim, _) => verifier.verify_claim(claim, &go_on),
            };
            progress.clear();
            let finding =
                Finding { subject, answer, caveat: input.protocol.caveat(subject.name()) };
            if !self.json {
                output::print(|out| {
                    text::finding(out, &finding, !self.names.is_empty(), &input.sources)
                })?;
                console.show(&finding.warning(), &input.sources);
            }
            findings.push(finding);
        }
        // A slip in the model can be all that a proof rests on.
        if findings.iter().any(|it| it.holds() && it.answer.run.is_none()) {
            console.show(&input.protocol.slips(), &input.sources);
        }
        match self.json {
            true => output::print_json(&json::Line::new(file, judged, &findings, &input.sources))?,
            false => output::print(|out| text::summary(out, &findings))?,
        }
        findings
            .iter()
            .filter_map(Finding::status)
            .max()
            .map_or(Ok(()), |status| Err(status.into()))
    }

    /// The properties and then the claims that are asked for.
    fn subjects<'a>(&self, protocol: &'a Protocol) -> Outcome<Vec<Subject<'a>>> {
        let program = protocol.program();
        let names: Vec<&str> = self.names.iter().map(|it| protocol.spelling(it)).collect();
        let claims = claims(program).into_values().map(|(claim, span)| Subject::Claim(claim, span));
        let all = program.properties.iter().map(Subject::Property).chain(claims);
        let mut all: IndexMap<&str, Subject<'_>> = all.map(|it| (it.name(), it)).collect();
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
