//! `strandc explain`: the page of a diagnostic's code.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::output;
use crate::base::diagnostic::Code;
use crate::base::suggest::ask;

/// Explain the code of an error or warning, or list the codes
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc explain
  strandc explain unknown-name")]
pub(super) struct Args {
    /// The word in brackets, such as `choice` in `warning[choice]`
    code: Option<String>,
}

impl Args {
    pub(super) fn run(self, _: &Console) -> Outcome {
        let Some(word) = &self.code else { return list() };
        let code = find(word)?;
        output::print(|out| out.write_all(code.explanation().as_bytes()))
    }
}

fn list() -> Outcome {
    let width = names().map(str::len).max().unwrap_or(0);
    output::print(|out| {
        Code::ALL.iter().try_for_each(|code| writeln!(out, "{code:width$}  {}", code.summary()))
    })
}

/// Takes `choice`, and `warning[choice]` as it is copied from a message.
fn find(word: &str) -> Outcome<Code> {
    let name = word.split(['[', ']']).nth(1).unwrap_or(word);
    let code = Code::ALL.iter().find(|code| code.name().eq_ignore_ascii_case(name));
    code.copied().ok_or_else(|| {
        let help = match names().find(|it| it.split('-').any(|part| part == name)) {
            Some(longer) => ask(longer),
            None => "`strandc explain` lists the codes".to_owned(),
        };
        let failure = Failure::new(Status::Usage, format!("there is no code `{name}`"));
        failure.help(help).suggest(name, names())
    })
}

fn names<'a>() -> impl Iterator<Item = &'a str> {
    Code::ALL.iter().map(|code| code.name())
}
