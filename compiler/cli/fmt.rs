//! `strandc fmt`: the house style, in place.

mod diff;

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::folder::{self, Origin};
use super::{input, output};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::Sources;
use crate::base::source::{decode, encode_like, json};
use crate::format::format_named;
use std::path::{Path, PathBuf};

/// Lay source files out in the standard style
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc example choice -o choice.proto
  strandc fmt choice.proto
  strandc fmt --check .
  strandc fmt - < choice.proto")]
pub(super) struct Args {
    /// Source files, or folders to search; `-` formats standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,

    /// Change nothing: show what would change, and exit with 1 if anything would
    #[arg(long)]
    check: bool,
}

impl Args {
    pub(super) fn run(self, console: &Console) -> Outcome {
        folder::each_file(&self.paths, console, |path, origin| self.file(path, origin, console))
    }

    fn file(&self, path: &Path, origin: Origin, console: &Console) -> Outcome {
        let name = input::shown(path);
        let old = input::read(path).map_err(|it| console.refuse(&[it], &Sources::default()))?;
        let unplaced = |error: Diagnostic| {
            let message = format!("cannot format `{}`: {}", name.display(), error.message);
            console.refuse(&[Diagnostic { message, ..error }], &Sources::default())
        };
        let text = decode(&old).map_err(unplaced)?;
        if json::is_object(&text) {
            let error = Diagnostic::error(Code::Syntax, "it is JSON, not source");
            return Err(unplaced(error.help("`fmt` takes `.proto` and `.strand` files")));
        }
        let formatted = match format_named(name, &text) {
            Ok(formatted) => formatted,
            Err(errors) => {
                return match &errors[..] {
                    [only] if only.code == Code::Protobuf && origin == Origin::Found => Ok(()),
                    [only] if only.span().is_none() => Err(unplaced(only.clone())),
                    _ => {
                        let mut sources = Sources::default();
                        sources.add(name, text);
                        Err(console.refuse(&errors, &sources))
                    }
                };
            }
        };
        let new = encode_like(&old, &formatted).map_err(unplaced)?;
        if self.check && new != old {
            output::print(|out| diff::write(out, name, &text, &formatted))?;
            Err(Failure::new(Status::Refused, format!("`{}` is not formatted", name.display())))
        } else if !self.check && input::is_standard_stream(path) {
            output::print(|out| out.write_all(&new))
        } else if new != old {
            output::save(path, &new)
        } else {
            Ok(())
        }
    }
}
