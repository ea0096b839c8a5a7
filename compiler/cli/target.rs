//! The options that ask for a form, and the program in that form.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::input::Input;
use super::progress;
use super::saved::Saved;
use crate::analysis::{Analysis, Target};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::borrow::Cow;
use std::cell::LazyCell;
use strandc_runtime::engine::Cancel;
use strandc_runtime::ir::{Form, Program};
use strandc_runtime::{Interpreter, Replay};

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// Use this form; one below the protocol's own is refused, with the reasons
    #[arg(long, value_parser = form())]
    form: Option<Form>,

    /// Accept a form that is too low and has runs that the protocol lacks [default form: plain]
    #[arg(long)]
    approximate: bool,

    /// Use the extended form, with one strand for each history of up to N events
    #[arg(long, value_name = "N", conflicts_with = "approximate")]
    depth: Option<usize>,
}

impl Options {
    /// What the options ask for, if anything.
    pub(super) fn target(&self) -> Outcome<Option<Target>> {
        Ok(match (self.form, self.depth) {
            (None | Some(Form::Extended), Some(depth)) => Some(Target::Depth(depth)),
            (Some(form), Some(_)) => {
                let message = format!("`--depth` gives the extended form, not the {form} form");
                return Err(Failure::new(Status::Usage, message).help("leave out `--form`"));
            }
            (form, None) if self.approximate => {
                Some(Target::Approximate(form.unwrap_or(Form::Plain)))
            }
            (form, None) => form.map(Target::Exact),
        })
    }
}

impl Input {
    /// The analysis, with its progress on a terminal.
    pub(super) fn analyse(&self) -> Analysis<'_> {
        progress::analyse(&self.protocol, self.budget, &Cancel::default())
    }

    /// The program whose properties are judged. A form that is exact has the protocol's own runs,
    /// and the protocol has its marks too, so only an approximation takes its place.
    pub(super) fn judged(
        &self,
        target: Option<Target>,
        console: &Console,
    ) -> Outcome<Cow<'_, Program>> {
        let analysis = LazyCell::new(|| self.analyse());
        let lowered = self.lowered(target, &analysis, console)?;
        Ok(match target {
            Some(Target::Approximate(form)) => {
                if form < Form::System {
                    console.show(&analysis.caveats(form), &self.sources);
                }
                lowered
            }
            _ => Cow::Borrowed(self.protocol.program()),
        })
    }

    /// The program in the form `target`. Without one it is as it was read, which needs no analysis.
    pub(super) fn program(
        &self,
        target: Option<Target>,
        console: &Console,
    ) -> Outcome<Cow<'_, Program>> {
        self.lowered(target, &LazyCell::new(|| self.analyse()), console)
    }

    /// The same, for a caller that has further use for the analysis.
    pub(super) fn lowered<'a>(
        &'a self,
        target: Option<Target>,
        analysis: &LazyCell<Analysis<'a>, impl FnOnce() -> Analysis<'a>>,
        console: &Console,
    ) -> Outcome<Cow<'a, Program>> {
        let read = self.protocol.program();
        match target {
            None => Ok(Cow::Borrowed(read)),
            Some(Target::Exact(Form::System) | Target::Approximate(Form::System))
                if read.form == Form::System =>
            {
                Ok(Cow::Borrowed(read))
            }
            Some(target) => match analysis.lower(target) {
                Ok(program) => Ok(Cow::Owned(program)),
                Err(refusal) => Err(console.refuse(&refusal, &self.sources)),
            },
        }
    }
}

/// The option `--solicited`.
#[derive(clap::Args)]
pub(super) struct Deliveries {
    /// Deliver only messages that a thread waits for
    #[arg(long)]
    pub(super) solicited: bool,
}

impl Deliveries {
    pub(super) fn interpreter<'a>(&self, program: &'a Program) -> Outcome<Interpreter<'a>> {
        let load = if self.solicited { Interpreter::solicited } else { Interpreter::new };
        Ok(load(program)?)
    }

    pub(super) fn replay(&self, program: &Program, saved: &Saved) -> Outcome<Replay> {
        let solicited = self.solicited || saved.is_solicited(program);
        Ok(Deliveries { solicited }.interpreter(program)?.replay(&saved.run)?)
    }
}

fn form() -> impl TypedValueParser<Value = Form> {
    PossibleValuesParser::new(["plain", "extended", "system"]).map(|name| match &*name {
        "plain" => Form::Plain,
        "extended" => Form::Extended,
        _ => Form::System,
    })
}
