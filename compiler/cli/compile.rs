//! `strandc compile`: a protocol as IR, or as a model for another tool.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::input::Input;
use super::output::Format;
use super::{input, listing, output, target};
use crate::analysis::{Analysis, Target};
use crate::interop::export::{Export, Plain};
use crate::interop::machine::{Machine, Refusal, Request};
use crate::interop::{cpsa, scyther, spin, tla};
use crate::lower::text::text;
use std::cell::LazyCell;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use strandc_runtime::ir::{Form, Program};

/// Write a protocol as IR, or as a model for SPIN, TLC, Scyther or CPSA
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example choice -o choice.proto
  strandc compile choice.proto -o choice.json
  strandc compile choice.proto --emit text
  strandc compile choice.proto --form plain --approximate
  strandc compile choice.proto --depth 3
  strandc compile choice.proto --property one_message -o choice.pml
  strandc compile choice.proto --property one_message -o Choice.tla
  strandc example needham-schroeder -o ns.proto
  strandc compile ns.proto --emit spdl
  strandc compile ns.proto --emit cpsa")]
pub(super) struct Args {
    /// Source, IR, or a .spdl or .scm file; `-` is standard input
    file: PathBuf,

    #[command(flatten)]
    output: output::Destination,

    /// What to write [default: promela for a .pml file, tla for a .tla file, spdl for a .spdl file, cpsa for a .scm file, and else json]
    #[arg(long, value_name = "FORMAT", value_enum)]
    emit: Option<Emit>,

    #[command(flatten)]
    target: target::Options,

    #[command(flatten)]
    input: input::Options,

    #[command(flatten, next_help_heading = "Options for promela and tla")]
    model: ModelOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// The IR, for tools
    Json,
    /// The IR, for people
    Text,
    /// A model for SPIN
    Promela,
    /// A module for TLC, with its .cfg files beside it
    Tla,
    /// Protocols for Scyther, with one role for each path
    Spdl,
    /// A protocol for CPSA, with one role for each path
    Cpsa,
}

#[derive(clap::Args)]
#[group(skip)]
struct ModelOptions {
    /// Export only this property; may be repeated
    #[arg(long = "property", value_name = "NAME")]
    names: Vec<String>,

    /// Export at most this many copies of each replicated thread
    #[arg(long, value_name = "N")]
    runs: Option<NonZeroU32>,

    #[command(flatten)]
    deliveries: target::Deliveries,
}

impl Args {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let target = self.target.target()?;
        let path = self.output.path();
        let emit = self.emit.unwrap_or(match self.output.format() {
            Some(Format::Promela) => Emit::Promela,
            Some(Format::Tla) => Emit::Tla,
            Some(Format::Spdl) => Emit::Spdl,
            Some(Format::Cpsa) => Emit::Cpsa,
            _ => Emit::Json,
        });
        let input = self.input.open(&self.file, console)?;
        let analysis = LazyCell::new(|| input.analyse());
        let warn = |compiled: &Program| {
            if !matches!(target, Some(Target::Depth(_))) {
                console.show(&input.protocol.claims_lost_in(compiled), &input.sources);
                if compiled.form < Form::System {
                    console.show(&analysis.caveats(compiled.form), &input.sources);
                }
            }
        };
        let program = || {
            self.model.refuse_any("IR")?;
            let target = target.or(Some(Target::Least));
            input.lowered(target, &analysis, console).inspect(|it| warn(it))
        };
        let machine = || self.model.machine(&input, target, console);
        let plain = || {
            self.model.refuse_any("roles")?;
            plain(&input, target, &analysis, console).inspect(|it| warn(&it.space))
        };
        let roles = |export: Result<Export, Vec<_>>| -> Outcome<String> {
            let export =
                export.map_err(|it| console.refuse(&input.protocol.retold(it), &input.sources))?;
            console.show(&input.protocol.retold(export.warnings), &input.sources);
            Ok(export.text)
        };
        let mut files = Vec::new();
        let emitted = match (emit, path) {
            (Emit::Json, _) => program()?.to_json(),
            (Emit::Text, _) => text(&*program()?),
            (Emit::Promela, _) => {
                spin::model(&machine()?, path.and_then(|it| it.file_name()?.to_str()))
                    .map_err(|refusal| console.refuse(&[*refusal], &input.sources))?
            }
            (Emit::Spdl, _) => roles(scyther::export::file(
                &plain()?,
                matches!(target, Some(Target::Approximate(_))),
            ))?,
            (Emit::Cpsa, _) => roles(cpsa::export::protocol(&plain()?))?,
            (Emit::Tla, None) => tla::in_one(&machine()?),
            (Emit::Tla, Some(path)) => {
                let (module, machine) = (module(path)?, machine()?);
                let beside = tla::configurations(&machine, &module).into_iter();
                files.extend(beside.map(|(name, text)| (path.with_file_name(name), text)));
                tla::module(&machine, &module)
            }
        };
        self.output.write(emit.format(), &emitted, &files, input.files())
    }
}

impl Emit {
    fn format(self) -> Format {
        match self {
            Emit::Json => Format::Json,
            Emit::Text => Format::Text,
            Emit::Promela => Format::Promela,
            Emit::Tla => Format::Tla,
            Emit::Spdl => Format::Spdl,
            Emit::Cpsa => Format::Cpsa,
        }
    }
}

impl ModelOptions {
    fn refuse_any(&self, output: &str) -> Outcome {
        let given = [
            ("--property", !self.names.is_empty()),
            ("--runs", self.runs.is_some()),
            ("--solicited", self.deliveries.solicited),
        ];
        given.iter().find(|(_, is_given)| *is_given).map_or(Ok(()), |(option, _)| {
            let failure =
                Failure::new(Status::Usage, format!("`{option}` does not apply to {output}"));
            Err(failure.help("leave it out, or add `--emit promela` or `--emit tla`"))
        })
    }

    /// The program that `verify` judges with the same options.
    fn machine(
        &self,
        input: &Input,
        target: Option<Target>,
        console: &Console,
    ) -> Outcome<Machine> {
        if let Some(Target::Depth(_)) = target {
            let message = "`--depth` cuts runs short, so the model would prove nothing";
            return Err(Failure::new(Status::Usage, message).help("leave it out"));
        }
        let (own, judged) = (input.protocol.program(), input.judged(target, console)?);
        let request = Request {
            program: &judged,
            names: &self.names,
            runs: self.runs,
            solicited: self.deliveries.solicited,
            statement: &|span| listing::statement(span, &input.sources),
        };
        request.machine().map_err(|refusal| match refusal {
            Refusal::Parts(parts) => console.refuse(&parts, &input.sources),
            Refusal::Name(name, known) => {
                let message = format!("`{}` has no property `{name}`", own.protocol);
                Failure::new(Status::Usage, message)
                    .suggest(&name, known.iter().map(String::as_str))
            }
            Refusal::Limit(doubt) => {
                let message = format!("cannot list the steps of `{}`: {doubt}", own.protocol);
                Failure::new(Status::Limit, message).help("lower `--runs`, or a constant")
            }
            Refusal::Invalid(error) => error.into(),
        })
    }
}

/// The program for a tool whose roles are straight lines.
fn plain<'a>(
    input: &'a Input,
    target: Option<Target>,
    analysis: &Analysis<'_>,
    console: &Console,
) -> Outcome<Plain<'a>> {
    let approximate = match target {
        None | Some(Target::Exact(Form::Plain)) => false,
        Some(Target::Approximate(Form::Plain)) => true,
        Some(_) => {
            let failure = Failure::new(Status::Usage, "roles have only the plain form");
            return Err(failure.help("leave out `--form` and `--depth`"));
        }
    };
    Plain::new(input.protocol.program(), analysis, approximate)
        .map_err(|refusal| console.refuse(&refusal, &input.sources))
}

/// TLC finds a module by the name of its file.
fn module(path: &Path) -> Outcome<tla::Module> {
    match tla::Module::new(&path.file_stem().unwrap_or_default().to_string_lossy()) {
        Ok(module) if path.extension().is_some_and(|it| it == "tla") => Ok(module),
        Ok(near) | Err(near) => {
            let message = format!("TLC cannot read a module from `{}`", path.display());
            let help = format!("call it `{}`", path.with_file_name(near.file()).display());
            Err(Failure::new(Status::Usage, message).help(help))
        }
    }
}
