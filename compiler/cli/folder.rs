//! Goes through files and folders.

use super::console::Console;
use super::failure::{Failure, Outcome, Status};
use super::input;
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::source::Sources;
use crate::base::wording::cannot;
use crate::pipeline::Loaded;
use crate::resolve::{is_source, normalise};
use rustc_hash::FxHashSet;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// How a file was come upon.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    Named,
    /// In a folder, where it may as well be a Protocol Buffers file.
    Found,
}

/// Visits each file and the source files in each folder, and goes on after one that fails.
pub(super) fn each_file(
    paths: &[PathBuf],
    console: &Console,
    mut visit: impl FnMut(&Path, Origin) -> Outcome,
) -> Outcome {
    let mut worst = None;
    let mut note = |outcome: Outcome| {
        worst = worst.max(outcome.err().map(|failure| console.fail(failure)));
    };
    for path in paths {
        if input::is_standard_stream(path) || !path.is_dir() {
            note(visit(path, Origin::Named));
            continue;
        }
        for found in sources_in(path) {
            note(found.and_then(|path| visit(&path, Origin::Found)));
        }
    }
    worst.map_or(Ok(()), |status| Err(status.into()))
}

/// Like [`each_file`], for whole programs. A file in a folder that has errors by itself is passed
/// over if it is a part of another, and finding nothing gets a warning, or an error if `is_strict`.
pub(super) fn each_protocol(
    paths: &[PathBuf],
    is_strict: bool,
    console: &Console,
    load: impl Fn(&Path) -> Loaded,
    visit: impl Fn(&Path, Loaded) -> Outcome,
) -> Outcome {
    let (mut broken, mut parts, mut is_empty) = (Vec::new(), FxHashSet::default(), true);
    let whole = each_file(paths, console, |path, origin| {
        let loaded = load(path);
        if origin == Origin::Found && loaded.protocol.is_none() {
            let is_here = |it: &&Diagnostic| it.span().is_some_and(|span| span.file == 0);
            let is_ours =
                loaded.diagnostics.iter().filter(is_here).all(|it| it.code != Code::Protobuf);
            broken.extend(is_ours.then(|| path.to_owned()));
            return Ok(());
        }
        is_empty = false;
        parts.extend((1..).map_while(|file| loaded.sources.path(file)).map(normalise));
        visit(path, loaded)
    });
    if is_empty && broken.is_empty() && whole.is_ok() {
        let folders: Vec<_> = paths.iter().map(|it| format!("`{}`", it.display())).collect();
        let message = format!("there is no protocol in {}", folders.join(" or "));
        let help = "a folder stands for its `.proto` and `.strand` files; give others by name";
        let severity = if is_strict { Severity::Error } else { Severity::Warning };
        let empty = Diagnostic::new(severity, Code::Vacuous, message).help(help);
        console.show([&empty], &Sources::default());
        return Status::of([&empty]).map_or(Ok(()), |status| Err(status.into()));
    }
    broken.retain(|path| !parts.contains(&normalise(path)));
    let rest = each_file(&broken, console, |path, _| visit(path, load(path)));
    let statuses = [whole, rest].into_iter().filter_map(|it| Some(console.fail(it.err()?)));
    statuses.max().map_or(Ok(()), |status| Err(status.into()))
}

/// The source files below a folder, in order. Hidden names and links are passed over.
fn sources_in(folder: &Path) -> impl Iterator<Item = Outcome<PathBuf>> {
    let visible = |entry: &DirEntry| {
        entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
    };
    let is_wanted = |entry: &DirEntry| entry.file_type().is_file() && is_source(entry.path());
    let entries = WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(visible);
    entries.filter_map(move |entry| match entry {
        Ok(entry) => is_wanted(&entry).then(|| Ok(entry.into_path())),
        Err(error) => {
            let path = error.path().unwrap_or(folder).to_owned();
            // Only a loop of links has no such error, and links are not followed.
            Some(Err(Failure::new(Status::Usage, cannot("read", &path, &error.into_io_error()?))))
        }
    })
}
