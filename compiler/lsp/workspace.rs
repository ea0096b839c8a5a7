//! Where on the disk the server looks for protocols that are not open.

use crate::resolve::{is_source, normalise};
use lsp_types::Url;
use serde_json::Value;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use walkdir::{DirEntry, WalkDir};

/// The most entries that are looked at in one folder's tree.
const ENTRIES: usize = 50_000;

#[derive(Clone, Default)]
pub(super) struct Workspace {
    folders: BTreeSet<PathBuf>,
}

/// The result of a search.
#[derive(Default)]
pub(super) struct Found {
    pub(super) paths: BTreeSet<PathBuf>,
    /// A workspace folder that was too large to be searched to its end.
    pub(super) unfinished: Option<PathBuf>,
}

impl Workspace {
    /// From the parameters of `initialize`, which have three ways to name it.
    pub(super) fn new(params: &Value) -> Workspace {
        let mut folders = BTreeSet::from_iter(folders(&params["workspaceFolders"]));
        folders.extend(folder(&params["rootUri"]));
        let oldest = params["rootPath"].as_str().map(Path::new);
        if folders.is_empty() {
            folders.extend(oldest.filter(|it| it.is_absolute()).map(normalise));
        }
        Workspace { folders }
    }

    /// Follows a `workspace/didChangeWorkspaceFolders`.
    pub(super) fn change(&mut self, params: &Value) {
        folders(&params["event"]["removed"]).for_each(|it| _ = self.folders.remove(&it));
        self.folders.extend(folders(&params["event"]["added"]));
    }

    pub(super) fn holds(&self, path: &Path) -> bool {
        self.folders.iter().any(|folder| path.starts_with(folder))
    }

    /// The source files in the workspace, and those beside or directly in a folder above one of
    /// `near`. Some editors name no workspace, or take the folder of the first file for it.
    pub(super) fn sources<'a>(&self, near: impl Iterator<Item = &'a Path>) -> Found {
        let above = near.filter(|it| it.is_absolute()).flat_map(|it| it.ancestors().skip(1));
        let above = BTreeSet::from_iter(above).into_iter().map(|folder| (folder, 1));
        let mut found = Found::default();
        for (folder, depth) in self.folders.iter().map(|it| (&**it, usize::MAX)).chain(above) {
            let tree = WalkDir::new(folder).max_depth(depth).into_iter();
            let mut entries = tree.filter_entry(|it| !is_generated(it));
            let paths = entries.by_ref().take(ENTRIES).flatten().map(DirEntry::into_path);
            found.paths.extend(paths.filter(|it| is_source(it)));
            if depth > 1 && entries.next().is_some() {
                found.unfinished = Some(folder.to_owned());
            }
        }
        found
    }
}

fn folders(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|it| folder(&it["uri"]))
}

fn folder(uri: &Value) -> Option<PathBuf> {
    Some(path_of(&Url::parse(uri.as_str()?).ok()?))
}

fn is_generated(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    entry.depth() > 0 && (name.starts_with('.') || name == "target" || name == "node_modules")
}

/// A buffer that has no file is known by its URI.
pub(super) fn path_of(uri: &Url) -> PathBuf {
    match uri.to_file_path() {
        Ok(path) if uri.scheme() == "file" => normalise(&path),
        _ => PathBuf::from(uri.as_str()),
    }
}
