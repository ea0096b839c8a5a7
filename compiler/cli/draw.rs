//! `strandc draw`: a picture of a protocol, of a witness or of a saved run.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::input::Input;
use super::saved::Saved;
use super::{input, output, saved, target};
use crate::analysis::Target;
use crate::base::diagnostic::{Code, Diagnostic, WitnessStep};
use crate::base::limits;
use crate::base::wording::counted;
use crate::draw::{self, Excess, Figure, Followed, Format, Subject, TooLarge};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use strandc_runtime::Name;

/// Draw a protocol, a witness or a saved run
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example choice -o choice.proto
  strandc draw choice.proto -o choice.svg
  strandc draw choice.proto --witness -o witness.svg
  strandc draw choice.proto --agent One --agent Two --emit mermaid
  strandc example needham-schroeder -o ns.proto
  strandc verify ns.proto --json > attacks.json
  strandc draw ns.proto --replay attacks.json -o attack.svg")]
pub(super) struct Args {
    /// Source, IR, or a .spdl or .scm file; `-` is standard input
    file: PathBuf,

    #[command(flatten)]
    output: output::Destination,

    /// What to write [default: by the extension of the output, or else svg]
    #[arg(long, value_name = "FORMAT", value_enum)]
    emit: Option<Emit>,

    /// Draw only this agent, or this family of agents; may be repeated
    #[arg(long = "agent", value_name = "NAME", conflicts_with = "chart")]
    agents: Vec<String>,

    /// Draw the first witness that `check` reports, or with `=N` the Nth
    #[arg(long, value_name = "N", group = "chart")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "1")]
    witness: Option<NonZeroUsize>,

    /// Draw a saved run, as `run --replay` reads it
    #[arg(long, value_name = "JSON", group = "chart")]
    replay: Option<PathBuf>,

    /// Of the results of `verify` in that file, take the run of this property or claim
    #[arg(long, value_name = "NAME", requires = "replay")]
    property: Option<String>,

    #[command(flatten)]
    deliveries: target::Deliveries,

    #[command(flatten)]
    target: target::Options,

    #[command(flatten)]
    input: input::RunOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// A picture that needs no other tool
    Svg,
    /// For Graphviz
    Dot,
    /// For Markdown pages
    Mermaid,
}

impl Args {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let (target, format) = (self.target.target()?, self.format()?);
        saved::require_two_inputs(&self.file, self.replay.as_deref())?;
        let input = self.input.open(&self.file, console)?;
        let witness = self.witness.map(|number| witness(&input, number)).transpose()?;
        let run = match (&self.replay, &witness) {
            (Some(path), _) => {
                let property = self.property.as_deref().map(|name| input.protocol.spelling(name));
                Some(saved::read(path, &self.file, property, console)?)
            }
            (_, witness) => witness.as_ref().map(|all| Saved {
                run: all.iter().map(|it| it.step.clone()).collect(),
                ..Saved::default()
            }),
        };
        let figure = match run {
            Some(saved) => {
                let program = input.program(target, console)?;
                let now = self.input.settings(
                    &input,
                    target,
                    self.deliveries.solicited,
                    Default::default(),
                );
                let saved = saved.compared(&now, console);
                let follow = |saved| {
                    let replay = self.deliveries.replay(&program, saved)?;
                    Outcome::Ok(Followed { run: &saved.run, replay, cast: &saved.cast })
                };
                let mut first = follow(&saved)?;
                // Where several statements fit a step, show the one that `check` names.
                for (span, step) in first.replay.taken.iter_mut().zip(witness.iter().flatten()) {
                    *span = step.span;
                }
                let others = saved.lookalikes.iter().map(|(agent, it)| Ok((agent, follow(it)?)));
                let others = others.collect::<Outcome<Vec<_>>>()?;
                let mut figure = draw::run(&program, &first, &others).map_err(too_large)?;
                if first.replay.stopped.is_some() {
                    saved
                        .differences
                        .iter()
                        .for_each(|it| figure.note(format!("The run was saved {it}.")));
                }
                figure
            }
            None => self.protocol(&input, target, console)?,
        };
        let inputs = input.files().chain(self.replay.as_deref());
        let text = figure.render(format);
        self.output.write(output::Format::Picture, &text, &[], inputs)?;
        let is_run = self.replay.is_some() || self.witness.is_some();
        let excesses = figure.excesses(format, &text).into_iter();
        let warnings: Vec<_> = excesses.map(|it| too_large_for_mermaid(it, is_run)).collect();
        console.show(&warnings, &input.sources);
        Ok(())
    }

    fn format(&self) -> Outcome<Format> {
        Ok(match (self.emit, self.output.extension().as_deref()) {
            (Some(Emit::Dot), _) | (None, Some("dot" | "gv")) => Format::Dot,
            (Some(Emit::Mermaid), _) | (None, Some("mmd" | "mermaid")) => Format::Mermaid,
            (None, Some(kind @ ("png" | "pdf" | "jpg" | "jpeg"))) => {
                let message = format!("`draw` does not write {} files", kind.to_uppercase());
                let help =
                    "write an `.svg` file, and convert that with a browser or `rsvg-convert`";
                return Err(Failure::new(Status::Usage, message).help(help));
            }
            _ => Format::Svg,
        })
    }

    fn protocol(
        &self,
        input: &Input,
        target: Option<Target>,
        console: &Console,
    ) -> Outcome<Figure> {
        let program = input.program(target, console)?;
        let means = |name: &str, agent: &Name| {
            agent.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        let is_unknown = |name: &&String| !program.agents.iter().any(|agent| means(name, agent));
        if let Some(name) = self.agents.iter().find(is_unknown) {
            let failure = Failure::new(Status::Usage, format!("there is no agent `{name}`"));
            let failure = failure.help("`strandc check` lists the agents");
            return Err(failure.suggest(name, program.agents.iter().map(|it| &**it)));
        }
        let is_shown =
            |agent: &Name| self.agents.is_empty() || self.agents.iter().any(|it| means(it, agent));
        let figure = match target {
            Some(_) => draw::protocol(&Subject::Program(&program), is_shown),
            None => {
                let analysis = input.analyse();
                draw::protocol(&Subject::Analysed(&program, &analysis), is_shown)
            }
        };
        figure.map_err(|it| too_large(it).help("pick agents with `--agent`, or lower a `--const`"))
    }
}

fn witness(input: &Input, number: NonZeroUsize) -> Outcome<Vec<WitnessStep>> {
    let analysis = input.analyse();
    let witnesses = analysis.diagnostics().iter().map(|it| &it.witness);
    let witnesses: Vec<_> = witnesses.filter(|it| !it.is_empty()).collect();
    let Some(witness) = witnesses.get(number.get() - 1) else {
        let message = match witnesses.len() {
            0 => "`check` reports no witness for this protocol".to_owned(),
            count => format!("`check` reports a witness for only {}", counted(count, "cause")),
        };
        return Err(Failure::new(Status::Refused, message));
    };
    Ok(witness.to_vec())
}

fn too_large(TooLarge(steps): TooLarge) -> Failure {
    let most = limits::DRAWN_STEPS;
    Failure::new(
        Status::Limit,
        format!("the picture would have {steps} steps, and may have {most}"),
    )
}

fn too_large_for_mermaid(excess: Excess, is_run: bool) -> Diagnostic {
    let Excess { setting, unit, count, most } = excess;
    let message =
        format!("the drawing has {count} {unit}, and Mermaid may refuse more than {most}");
    let part = if is_run { "" } else { "pick agents with `--agent`, " };
    Diagnostic::warning(Code::Limit, message).help(format!(
        "{part}use `--emit svg`, or raise `{setting}` in the configuration of the site that shows it"
    ))
}
