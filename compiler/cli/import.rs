//! `strandc import`: a file of Scyther's or CPSA's as source.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::{input, output};
use crate::base::source::Sources;
use crate::base::source::{decode, json};
use crate::interop::import::{Foreign, Language};
use crate::interop::import_file;
use crate::resolve::{Overrides, is_source};
use crate::syntax::protobuf::{first_words, is_protobuf};
use std::path::PathBuf;

/// Turn a Scyther or CPSA file into source
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc import ns3.spdl
  strandc import ns3.spdl -o ns3.proto
  strandc import shop.scm --protocol shop")]
pub(super) struct Args {
    /// A .spdl or .scm file; `-` is standard input
    file: PathBuf,

    #[command(flatten)]
    foreign: input::ForeignOptions,

    #[command(flatten)]
    output: output::Destination,
}

impl Args {
    pub(super) fn run(self, console: &Console) -> Outcome {
        let path = input::shown(&self.file);
        let refuse = |error| console.refuse(&[error], &Sources::default());
        let bytes = input::read(&self.file).map_err(refuse)?;
        let is_theirs = || decode(&bytes).is_ok_and(|text| is_protobuf(&first_words(&text)));
        if (is_source(path) || json::is_named(path)) && !is_theirs() {
            let message = format!("`{}` needs no import", path.display());
            return Err(Failure::new(Status::Usage, message)
                .help("`import` takes Scyther's `.spdl` and CPSA's `.scm` files"));
        }
        let language = Language::of(path).unwrap_or_else(|| Language::of_content(&bytes));
        let options = self.foreign.of(path, Some(language)).map_err(refuse)?;
        let foreign = Foreign { language, path, bytes: &bytes, options };
        let mut imported = import_file(&foreign, &input::Disk, Overrides::default());
        let text = imported.formatted();
        let (diagnostics, sources) = (&imported.resolved.diagnostics, &imported.resolved.sources);
        let text = text.ok_or_else(|| console.refuse(diagnostics, sources))?;
        console.show(diagnostics.iter().chain(&imported.claims.lost_bound()), sources);
        let inputs = (0..).map_while(|file| sources.path(file));
        self.output.write(output::Format::Source, &text, &[], inputs)
    }
}
