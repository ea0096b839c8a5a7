//! The editor's buffers, laid over the disk.

use super::Refusal;
use super::utf16::{self, Text};
use super::workspace::path_of;
use super::workspace::{Found, Workspace};
use crate::base::limits;
use crate::base::source::{Loader, decode};
use crate::resolve::normalise;
use crate::syntax::protobuf;
use lsp_server::ErrorCode;
use lsp_types::{
    DidChangeWatchedFilesParams, DidCloseTextDocumentParams, Range, Url,
    VersionedTextDocumentIdentifier,
};
use serde::Deserialize;
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A snapshot that is cheap to clone.
#[derive(Clone, Default)]
pub(super) struct Files {
    buffers: BTreeMap<PathBuf, Arc<Buffer>>,
    pub(super) workspace: Workspace,
}

pub(super) struct Buffer {
    pub(super) uri: Url,
    pub(super) version: i32,
    /// With U+FFFD for each lone surrogate, which takes up the same column.
    pub(super) text: String,
    /// What the client has, if that is not `text`.
    ill_formed: Option<Vec<u16>>,
    pub(super) kind: Kind,
}

/// The parameters of `didOpen` and `didChange`, whose text may have lone surrogates.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Opening {
    text_document: Opened,
}

#[derive(Deserialize)]
struct Opened {
    uri: Url,
    version: i32,
    text: Text,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Changes {
    text_document: VersionedTextDocumentIdentifier,
    content_changes: Vec<Change>,
}

#[derive(Deserialize)]
struct Change {
    range: Option<Range>,
    text: Text,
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

impl Files {
    pub(super) fn open(&mut self, params: Opening) -> PathBuf {
        let Opened { uri, version, text } = params.text_document;
        self.set_units(uri, version, text.units())
    }

    pub(super) fn change(&mut self, params: Changes) -> Result<PathBuf, Refusal> {
        let document = params.text_document;
        let old = self.require(&document.uri)?;
        let mut units = old.ill_formed.clone().unwrap_or_else(|| old.text.encode_utf16().collect());
        for change in params.content_changes {
            utf16::edit(&mut units, change.range, &change.text);
        }
        Ok(self.set_units(document.uri, document.version, units))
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
        self.insert(Buffer { uri, version, kind: Kind::of(&text), text, ill_formed: None })
    }

    fn set_units(&mut self, uri: Url, version: i32, units: Vec<u16>) -> PathBuf {
        if let Ok(text) = String::from_utf16(&units) {
            return self.set(uri, version, text);
        }
        let text = String::from_utf16_lossy(&units);
        self.insert(Buffer { uri, version, kind: Kind::of(&text), text, ill_formed: Some(units) })
    }

    fn insert(&mut self, buffer: Buffer) -> PathBuf {
        let path = path_of(&buffer.uri);
        self.buffers.insert(path.clone(), Arc::new(buffer));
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

    /// The protocols that have an `include`: open, in the workspace, or above one of `near`.
    pub(super) fn includers<'a>(&self, near: impl Iterator<Item = &'a Path>) -> Found {
        let mut found = self.workspace.sources(near);
        found.paths.extend(self.buffers.keys().cloned());
        found.paths.retain(|it| self.protocol_text(it).is_some_and(|it| it.contains("include")));
        found
    }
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
