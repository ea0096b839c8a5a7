//! `strandc lsp`: the language server.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use crate::base::wording::reason;
use crate::pipeline::DEFAULT_BUDGET;
use std::io::{BufReader, stdin, stdout};

/// Serve an editor over the Language Server Protocol
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc lsp
  strandc lsp --stdio --budget 20000000")]
pub(super) struct Args {
    /// Talk over standard input and output, as it always does; some editors pass this
    #[arg(long)]
    stdio: bool,

    /// The steps that each search of the analysis may take before a higher form stays
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_BUDGET)]
    budget: u64,
}

impl Args {
    pub(super) fn run(self, _: &Console) -> Outcome {
        match crate::lsp::serve(BufReader::new(stdin()), &mut stdout().lock(), self.budget) {
            Ok(true) => Ok(()),
            Ok(false) => Err(Failure::new(Status::Refused, "the editor left without `shutdown`")),
            Err(error) => {
                let message = format!("cannot answer the editor: {}", reason(&error));
                Err(Failure::new(Status::Usage, message))
            }
        }
    }
}
