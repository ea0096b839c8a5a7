//! The editor's buffers, laid over the disk.

use super::Refusal;
use super::text::Lines;
use crate::limits;
use crate::resolve::{is_source, normalise};
use crate::source::{Loader, decode};
use crate::syntax::protobuf;
use lsp_server::ErrorCode;
use lsp_types::{
    DidChangeTextDocumentParams, DidChangeWatchedFilesParams, DidCloseTextDocumentParams,
    DidOpenTextDocumentParams, InitializeParams, Url,
};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use walkdir::{DirEntry, WalkDir};

/// The most entries that are looked at in one folder's tree.
const ENTRIES: usize = 50_000;

/// A snapshot that is cheap to clone.
#[derive(Clone, Default)]
pub(super) struct Files {
    buffers: BTreeMap<PathBuf, Arc<Buffer>>,
    folders: Vec<PathBuf>,
}

pub(super) struct Buffer {
    pub(super) uri: Url,
    pub(super) version: i32,
    pub(super) text: String,
    pub(super) kind: Kind,
}

/// What a file's first words make of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Protocol,
    /// Declarations for other files to include, or a protocol that lacks its first line.
    Part,
    Protobuf,
}

impl Kind {
    fn of(text: &str) -> Kind {
        let words = protobuf::first_words(text);
        match words[..] {
            // This is a group of roles.
            ["protocol", _, "("] => Kind::Part,
            ["protocol", ..] => Kind::Protocol,
            _ if protobuf::is_protobuf(&words) => Kind::Protobuf,
            _ => Kind::Part,
        }
    }
}

/// A buffer that has no file is known by its URI.
pub(super) fn path_of(uri: &Url) -> PathBuf {
    match uri.to_file_path() {
        Ok(path) if uri.scheme() == "file" => normalise(&path),
        _ => PathBuf::from(uri.as_str()),
    }
}

impl Files {
    pub(super) fn of_workspace(params: &InitializeParams) -> Files {
        #[expect(deprecated, reason = "older clients send only this")]
        let root = params.root_uri.iter();
        let folders = params.workspace_folders.iter().flatten().map(|folder| &folder.uri);
        let folders: BTreeSet<PathBuf> = folders.chain(root).map(path_of).collect();
        Files { folders: folders.into_iter().collect(), ..Files::default() }
    }

    pub(super) fn open(&mut self, params: DidOpenTextDocumentParams) -> PathBuf {
        let document = params.text_document;
        self.set(document.uri, document.version, document.text)
    }

    pub(super) fn change(
        &mut self,
        params: DidChangeTextDocumentParams,
    ) -> Result<PathBuf, Refusal> {
        let document = params.text_document;
        let mut text = self.require(&document.uri)?.text.clone();
        for change in params.content_changes {
            let replaced = change.range.map_or(0..text.len(), |range| {
                let lines = Lines::new(&text);
                let [start, end] = [range.start, range.end].map(|it| lines.offset(&text, it));
                start.min(end)..start.max(end)
            });
            text.replace_range(replaced, &change.text);
        }
        Ok(self.set(document.uri, document.version, text))
    }

    pub(super) fn close(&mut self, params: DidCloseTextDocumentParams) -> PathBuf {
        let path = path_of(&params.text_document.uri);
        self.buffers.remove(&path);
        path
    }

    /// Those of the changed files that no buffer hides.
    pub(super) fn on_disk(&self, params: DidChangeWatchedFilesParams) -> Vec<PathBuf> {
        let paths = params.changes.iter().map(|change| path_of(&change.uri));
        paths.filter(|path| self.buffer(path).is_none()).collect()
    }

    pub(super) fn set(&mut self, uri: Url, version: i32, text: String) -> PathBuf {
        let (path, kind) = (path_of(&uri), Kind::of(&text));
        self.buffers.insert(path.clone(), Arc::new(Buffer { uri, version, text, kind }));
        path
    }

    pub(super) fn buffer(&self, path: &Path) -> Option<&Buffer> {
        self.buffers.get(path).map(|buffer| &**buffer)
    }

    pub(super) fn require(&self, uri: &Url) -> Result<&Buffer, Refusal> {
        let closed = || Refusal(ErrorCode::InvalidParams, format!("`{uri}` is not open"));
        self.buffer(&path_of(uri)).ok_or_else(closed)
    }

    /// The open files, but for those of Protocol Buffers.
    pub(super) fn ours(&self) -> impl Iterator<Item = &Path> {
        self.buffers.iter().filter(|(_, it)| it.kind != Kind::Protobuf).map(|(path, _)| &**path)
    }

    pub(super) fn uri(&self, path: &Path) -> Option<Url> {
        self.buffer(path).map(|it| it.uri.clone()).or_else(|| Url::from_file_path(path).ok())
    }

    pub(super) fn is_protocol(&self, path: &Path) -> bool {
        self.protocol_text(path).is_some()
    }

    fn protocol_text(&self, path: &Path) -> Option<String> {
        decode(&self.load(path).ok()?).ok().filter(|text| Kind::of(text) == Kind::Protocol)
    }

    /// The protocols that have an `include`: open, in the workspace, or else beside `near`.
    pub(super) fn includers(&self, near: &Path) -> Vec<PathBuf> {
        let is_outside = !self.folders.iter().any(|folder| near.starts_with(folder));
        let beside = near.parent().filter(|folder| is_outside && folder.is_absolute());
        let beside = beside.map(|folder| WalkDir::new(folder).max_depth(1));
        let entries = self.folders.iter().map(WalkDir::new).chain(beside).flat_map(|tree| {
            tree.into_iter().filter_entry(|it| !is_generated(it)).take(ENTRIES).flatten()
        });
        let paths = entries.map(DirEntry::into_path).filter(|it| is_source(it));
        let mut paths: BTreeSet<_> = paths.collect();
        paths.extend(self.buffers.keys().cloned());
        paths.retain(|path| self.protocol_text(path).is_some_and(|it| it.contains("include")));
        paths.into_iter().collect()
    }
}

fn is_generated(entry: &DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    entry.depth() > 0 && (name.starts_with('.') || name == "target" || name == "node_modules")
}

impl Loader for Files {
    fn load(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some(buffer) = self.buffer(&normalise(path)).or(self.buffer(path)) {
            // With this mark in front, the decoder guesses nothing and drops nothing of the text.
            return Ok(["\u{feff}", &buffer.text].concat().into_bytes());
        }
        let kind = std::fs::metadata(path)?.file_type();
        if !kind.is_file() && !kind.is_dir() {
            // A pipe may never end, and standard input is the client's.
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// Reads files, and notes which were asked for: one that is missing may yet appear.
pub(super) struct Watcher<'a> {
    files: &'a Files,
    pub(super) reads: std::cell::RefCell<BTreeSet<PathBuf>>,
}

impl Watcher<'_> {
    pub(super) fn new(files: &Files) -> Watcher<'_> {
        Watcher { files, reads: Default::default() }
    }
}

impl Loader for Watcher<'_> {
    fn load(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.reads.borrow_mut().insert(normalise(path));
        self.files.load(path)
    }
}
