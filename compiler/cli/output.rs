//! Writes results to standard output or to a file.

mod replace;
mod signals;

use super::failure::{Failure, Outcome, Status};
use super::input::is_standard_stream;
use crate::base::wording::{cannot, reason};
use replace::{is_same_file, replace};
use serde::Serialize;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// The option `-o`.
#[derive(clap::Args)]
pub(super) struct Destination {
    /// Write to this file, which is replaced only once the result is complete
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

/// What a file holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Source,
    Json,
    Promela,
    Tla,
    Spdl,
    Cpsa,
    Picture,
    Text,
}

impl Format {
    /// Those whose extensions nothing else may have. Anything may be saved as `.txt`.
    const RESERVED: [Format; 7] = {
        use Format::*;
        [Source, Json, Promela, Tla, Spdl, Cpsa, Picture]
    };

    /// What a message calls it, and its extensions.
    fn describe(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Format::Source => ("strandc source", &["proto", "strand"]),
            Format::Json => ("JSON", &["json"]),
            Format::Promela => ("a model for SPIN", &["pml"]),
            Format::Tla => ("a module for TLC", &["tla"]),
            Format::Spdl => ("a file of Scyther's", &["spdl"]),
            Format::Cpsa => ("a file of CPSA's", &["scm"]),
            Format::Picture => {
                ("a picture", &["svg", "dot", "gv", "mmd", "mermaid", "png", "pdf", "jpg", "jpeg"])
            }
            Format::Text => ("text", &["txt"]),
        }
    }
}

impl Destination {
    /// The extension of the file, in lower case.
    pub(super) fn extension(&self) -> Option<String> {
        Some(self.output.as_ref()?.extension()?.to_str()?.to_lowercase())
    }

    /// Writes `text`, and more files beside it. None may replace one of `inputs`, and the file may not
    /// have the extension of another format.
    pub(super) fn write<'a>(
        &self,
        format: Format,
        text: &str,
        beside: &[(PathBuf, String)],
        inputs: impl Iterator<Item = &'a Path>,
    ) -> Outcome {
        self.spare(beside, inputs)?;
        if let Some((path, other)) = self.path().zip(self.format()).filter(|it| it.1 != format) {
            let ((theirs, _), (ours, extensions)) = (other.describe(), format.describe());
            let message =
                format!("`{}` is a name for {theirs}, but the result is {ours}", path.display());
            let help = format!("give `-o` a name that ends in `.{}`", extensions[0]);
            return Err(Failure::new(Status::Usage, message).help(help));
        }
        self.put(text)?;
        beside.iter().try_for_each(|(path, text)| save(path, text))
    }

    /// The format that the extension of the file stands for.
    pub(super) fn format(&self) -> Option<Format> {
        let extension = self.extension()?;
        Format::RESERVED.into_iter().find(|it| it.describe().1.contains(&&*extension))
    }

    /// Fails if the file, or one beside it, is an input.
    fn spare<'a>(
        &self,
        beside: &[(PathBuf, String)],
        inputs: impl Iterator<Item = &'a Path>,
    ) -> Outcome {
        let inputs: Vec<&Path> = inputs.collect();
        let is_input = |path: &&Path| inputs.iter().any(|input| is_same_file(path, input));
        let mut files = self.path().into_iter().chain(beside.iter().map(|(path, _)| &**path));
        files.find(is_input).map_or(Ok(()), |path| {
            let message = format!("`{}` is an input, and would be overwritten", path.display());
            Err(Failure::new(Status::Usage, message).help("give `-o` another name"))
        })
    }

    fn put(&self, text: &str) -> Outcome {
        match self.path() {
            Some(path) => save(path, text),
            None => print(|out| out.write_all(text.as_bytes())),
        }
    }

    /// The file, unless the result goes to standard output.
    pub(super) fn path(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| !is_standard_stream(path))
    }
}

/// Writes to standard output. A reader that has left, as `head` does, is no failure.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(Status::Usage, format!("cannot write the output: {}", reason(&error))))
        }
        _ => Ok(()),
    }
}

/// Writes one line of JSON to standard output.
pub(super) fn print_json(value: &impl Serialize) -> Outcome {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// Gives the file all of `contents`, or leaves it as it was.
pub(super) fn save(path: &Path, contents: impl AsRef<[u8]>) -> Outcome {
    replace(path, contents.as_ref())
        .map_err(|error| Failure::new(Status::Usage, cannot("write", path, &error)))
}
