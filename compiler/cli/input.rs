//! Reads files, and the options that say how to read a protocol.

mod settings;

use super::console::Console;
use super::failure::Outcome;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::STANDARD_INPUT;
use crate::base::source::{Loader, Sources};
use crate::base::wording::cannot;
use crate::interop::import::{self, Language};
use crate::pipeline::load_named;
use crate::pipeline::{DEFAULT_BUDGET, Loaded, Protocol};
use crate::resolve::Overrides;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// The options of every command that reads a protocol.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Options {
    /// Give a constant another value; may be repeated
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = constant, display_order = 90)]
    consts: Vec<(String, i64)>,

    /// The steps that each search of the analysis may take before a higher form stays
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_BUDGET, display_order = 91)]
    budget: u64,

    #[command(flatten)]
    foreign: ForeignOptions,
}

/// The options for the files of other tools.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct ForeignOptions {
    /// Read only the protocol of this name from a Scyther or CPSA file
    #[arg(long, value_name = "NAME", display_order = 92)]
    protocol: Option<String>,

    /// Replace the claims of a Scyther file by those that Scyther's --auto-claims makes
    #[arg(long, display_order = 93)]
    auto_claims: bool,
}

impl ForeignOptions {
    /// The options for one file, whose `language` is none if it is source or IR.
    pub(super) fn of(
        &self,
        path: &Path,
        language: Option<Language>,
    ) -> Result<import::Options<'_>, Diagnostic> {
        if self.auto_claims && language != Some(Language::Spdl) {
            let message = format!(
                "cannot read `{}` with `--auto-claims`, which is only for Scyther's `.spdl` files",
                shown(path).display()
            );
            let help = "leave the option out, and state each claim in the protocol";
            return Err(Diagnostic::error(Code::Unreadable, message).help(help));
        }
        Ok(import::Options { protocol: self.protocol.as_deref(), auto_claims: self.auto_claims })
    }
}

/// The options of the commands that run a protocol.
#[derive(clap::Args)]
#[group(skip)]
pub(super) struct RunOptions {
    /// Let every variable of a pattern take any message, so that type flaws show
    #[arg(long, display_order = 89)]
    untyped: bool,

    #[command(flatten)]
    read: Options,
}

impl RunOptions {
    pub(super) fn open(&self, path: &Path, console: &Console) -> Outcome<Input> {
        self.accept(path, self.read.load_as(path, self.untyped), console)
    }

    /// Reads a protocol with [all its claims](Protocol::restore_claims), and prints nothing.
    pub(super) fn load(&self, path: &Path) -> Loaded {
        let mut loaded = self.read.load_as(path, self.untyped);
        loaded.protocol.iter_mut().for_each(Protocol::restore_claims);
        loaded
    }

    pub(super) fn accept(&self, path: &Path, loaded: Loaded, console: &Console) -> Outcome<Input> {
        self.read.accept(path, loaded, console)
    }
}

/// A protocol without errors.
pub(super) struct Input {
    pub(super) protocol: Protocol,
    pub(super) sources: Sources,
    pub(super) budget: u64,
    path: PathBuf,
}

impl Input {
    /// The files that it was read from.
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        let included = (1..).map_while(|file| self.sources.path(file));
        [shown(&self.path)].into_iter().chain(included)
    }
}

impl Options {
    pub(super) fn budget(&self) -> u64 {
        self.budget
    }

    /// Reads a protocol and prints nothing.
    pub(super) fn load(&self, path: &Path) -> Loaded {
        self.load_as(path, false)
    }

    fn load_as(&self, path: &Path, untyped: bool) -> Loaded {
        let overrides = Overrides { consts: &self.consts, untyped };
        match self.foreign.of(path, Language::of(path)).and_then(|it| Ok((it, read(path)?))) {
            Ok((options, bytes)) => load_named(shown(path), &bytes, &Disk, overrides, options),
            Err(error) => {
                Loaded { sources: Sources::default(), diagnostics: vec![error], protocol: None }
            }
        }
    }

    /// Reads a protocol and prints its errors or warnings.
    pub(super) fn open(&self, path: &Path, console: &Console) -> Outcome<Input> {
        self.accept(path, self.load(path), console)
    }

    /// Prints the errors or warnings of a protocol that has been read.
    pub(super) fn accept(&self, path: &Path, loaded: Loaded, console: &Console) -> Outcome<Input> {
        let Loaded { sources, diagnostics, protocol } = loaded;
        let protocol = protocol.ok_or_else(|| console.refuse(&diagnostics, &sources))?;
        console.show(&diagnostics, &sources);
        Ok(Input { protocol, sources, budget: self.budget, path: path.to_owned() })
    }
}

/// The bytes of a file, or of standard input for `-`.
pub(super) fn read(path: &Path) -> Result<Vec<u8>, Diagnostic> {
    let bytes = if is_standard_stream(path) { bounded(io::stdin()) } else { Disk.load(path) };
    bytes.map_err(|error| Diagnostic::error(Code::Unreadable, cannot("read", shown(path), &error)))
}

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// The name by which messages call an input.
pub(super) fn shown(path: &Path) -> &Path {
    if is_standard_stream(path) { Path::new(STANDARD_INPUT) } else { path }
}

pub(super) struct Disk;

impl Loader for Disk {
    fn load(&self, path: &Path) -> io::Result<Vec<u8>> {
        bounded(File::open(path)?)
    }
}

/// Reads just enough of an endless input for it to be refused as too large.
fn bounded(input: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(limits::INPUT_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn constant(text: &str) -> Result<(String, i64), String> {
    let parts = text.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
    let (name, value) = parts.filter(|(name, _)| !name.is_empty()).ok_or("write it as in `N=5`")?;
    let value = value.parse().map_err(|_| format!("`{value}` is not an integer of 64 bits"))?;
    Ok((name.to_owned(), value))
}
