//! Reads and parses a file and all that it includes.

use super::report::Report;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::pasted::is_blank;
use crate::base::source::{Loader, Sources, decode};
use crate::base::wording::cannot_include;
use crate::syntax::ast::{Extent, Item, Node};
use crate::syntax::{File, parse};
use rustc_hash::FxHashSet;
use std::path::{Component, Path, PathBuf};
use strandc_runtime::Name;
use strandc_runtime::ir::{Form, Span};

#[derive(Default)]
pub(super) struct Loaded {
    pub(super) sources: Sources,
    /// Each file's path from the folder of the first, with `/`.
    pub(super) file_names: Vec<Name>,
    /// The declarations and their files, with those of an included file in place of its `include`.
    pub(super) items: Vec<(u32, Item)>,
    pub(super) name: Name,
    header: Option<Span>,
    pub(super) expect: Option<(Form, Span)>,
}

pub(super) fn load(path: &Path, bytes: &[u8], loader: &dyn Loader, report: &mut Report) -> Loaded {
    let mut reader = Reader {
        loader,
        report,
        loaded: Loaded::default(),
        open: Vec::new(),
        seen: FxHashSet::default(),
        bytes: 0,
    };
    reader.read(path, Path::new(path.file_name().unwrap_or_default()), bytes, None);
    reader.loaded
}

struct Reader<'a> {
    loader: &'a dyn Loader,
    report: &'a mut Report,
    loaded: Loaded,
    /// The files being read, outermost first.
    open: Vec<PathBuf>,
    seen: FxHashSet<PathBuf>,
    bytes: usize,
}

impl Reader<'_> {
    /// Reads the file at `path`, which the IR calls `name` and which is included at `from`.
    fn read(&mut self, path: &Path, name: &Path, bytes: &[u8], from: Option<Span>) {
        self.seen.insert(normalise(path));
        let text = match self.admit(bytes) {
            Ok(text) => text,
            Err(error) => {
                if from.is_none() {
                    self.loaded.sources.add(path, String::new());
                }
                return self.report.lose_file([error.at(from, "included here")]);
            }
        };
        let id = self.loaded.sources.add(path, text);
        self.loaded.file_names.push(with_slashes(name).into());
        let parsed = parse(self.file(id));
        if parsed.refused {
            return self.report.lose_file(parsed.diagnostics);
        }
        parsed.diagnostics.into_iter().for_each(|diagnostic| self.report.add(diagnostic));
        for &at in &parsed.broken {
            self.report.doubt_words_in(File { sources: &self.loaded.sources, id }.slice(at));
        }
        if from.is_none() {
            self.read_header(id, &parsed.items);
        }
        self.open.push(normalise(path));
        for item in parsed.items {
            match item.kind {
                Item::Include(target) => {
                    let beside = |file: &Path| file.with_file_name(&target.kind);
                    let at = self.file(id).span(target.at);
                    self.include(&beside(path), &normalise(&beside(name)), at);
                }
                // It may have been an `include`.
                Item::Broken if names_source(self.file(id).slice(item.at)) => {
                    self.report.lose_file([]);
                }
                Item::Protocol(_) | Item::Expect(_) | Item::Broken => {}
                declaration => self.loaded.items.push((id, declaration)),
            }
        }
        self.open.pop();
    }

    fn admit(&mut self, bytes: &[u8]) -> Result<String, Diagnostic> {
        self.bytes += bytes.len();
        if self.bytes > limits::SOURCE_BYTES {
            return Err(limits::large_source()
                .help("write repeated parts once, with roles and indexed agents"));
        }
        decode(bytes)
    }

    fn include(&mut self, path: &Path, name: &Path, at: Span) {
        let identity = normalise(path);
        if let Some(start) = self.open.iter().position(|open| *open == identity) {
            let cycle = self.open[start..].iter().chain([&identity]);
            let names: Vec<String> = cycle.map(|it| format!("`{}`", it.display())).collect();
            return self.report.add(
                Diagnostic::error(Code::IncludeCycle, format!("{} includes itself", names[0]))
                    .at(at, "")
                    .note(format!("the cycle is {}", names.join(" -> ")))
                    .help("remove this `include`: all files of a program see each other's names"),
            );
        }
        if self.seen.contains(&identity) || self.bytes > limits::SOURCE_BYTES {
            return;
        }
        if self.open.len() > limits::NESTING || self.seen.len() >= limits::FILES {
            return self.report.lose_file([limits::many_includes().at(at, "")]);
        }
        match self.loader.load(path) {
            Ok(bytes) => self.read(path, name, &bytes, Some(at)),
            Err(error) => self.report.lose_file([cannot_include(path, &error, at)]),
        }
    }

    fn read_header(&mut self, id: u32, items: &[Node<Item>]) {
        let file = File { sources: &self.loaded.sources, id };
        let misplaced = |message: &str, at| Diagnostic::error(Code::Header, message).at(at, "");
        for (position, item) in items.iter().enumerate() {
            let at = file.span(item.at);
            match (&item.kind, self.loaded.header, self.loaded.expect) {
                (Item::Protocol(_), Some(first), _) => self.report.add(
                    misplaced("a file holds one protocol", at)
                        .at(first, "the first starts here")
                        .help("move the second to a file of its own"),
                ),
                (Item::Protocol(name), None, _) => {
                    self.loaded.name = name.text.clone();
                    self.loaded.header = Some(at);
                    if items[..position].iter().any(|it| !matches!(it.kind, Item::Broken)) {
                        let error = misplaced("the `protocol` line must come first", at);
                        self.report.add(error.help("move it to the top of the file"));
                    }
                }
                (Item::Expect(_), _, Some((_, first))) => {
                    self.report.duplicate("expect", at, first)
                }
                (Item::Expect(form), _, None) => self.loaded.expect = Some((*form, at)),
                _ => {}
            }
        }
        let (message, at) = match items.first() {
            _ if self.loaded.header.is_some() => return,
            Some(Node { kind: Item::Broken, .. }) => return,
            Some(first) => ("the file does not start with a `protocol` line", first.at.start),
            None if file.text().chars().all(is_blank) => ("the file is empty", 0),
            None => ("the file holds only comments", 0),
        };
        let error = misplaced(message, file.span(Extent::new(at, at)));
        self.report.add(error.help("start it with `protocol Name;`"));
    }

    fn file(&self, id: u32) -> File<'_> {
        File { sources: &self.loaded.sources, id }
    }
}

const EXTENSIONS: [&str; 2] = ["proto", "strand"];

fn names_source(text: &str) -> bool {
    EXTENSIONS.iter().any(|ours| text.contains(&format!(".{ours}")))
}

/// Whether a file has an extension of ours, in any case.
pub(crate) fn is_source(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    EXTENSIONS.iter().any(|ours| extension.eq_ignore_ascii_case(ours))
}

/// `path` without `.`, and without `..` where a folder's name stands before it.
pub(crate) fn normalise(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            _ => normal.push(part),
        }
    }
    normal
}

fn with_slashes(path: &Path) -> String {
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
