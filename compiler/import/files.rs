//! A foreign file and those that it includes. Inclusion is textual, so a file may be read twice.

use crate::diagnostic::{Code, Diagnostic};
use crate::limits;
use crate::resolve::normalise;
use crate::source::pasted::is_blank;
use crate::source::{Loader, Sources, decode};
use crate::syntax::{self, protobuf};
use crate::wording::cannot_include;
use std::io::{self, ErrorKind::NotFound};
use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::rc::Rc;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

/// The main file has the number 0.
pub(super) struct Files<'a> {
    loader: &'a dyn Loader,
    sources: Sources,
    files: Vec<File>,
    /// The files being read, outermost first.
    open: Vec<u32>,
    inclusions: usize,
    bytes: usize,
}

struct File {
    path: PathBuf,
    text: Rc<str>,
}

impl<'a> Files<'a> {
    pub(super) fn new(loader: &'a dyn Loader) -> Files<'a> {
        let (sources, files, open) = Default::default();
        Files { loader, sources, files, open, inclusions: 0, bytes: 0 }
    }

    pub(super) fn start(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
        let file = self.open(path, bytes)?;
        match self.text(file).chars().all(is_blank) {
            true => Err(Diagnostic::error(Code::Header, "the file is empty")
                .at(self.span(file, 0..0), "")
                .help("check the file's name, and that it was saved")),
            false => Ok(()),
        }
    }

    pub(super) fn text(&self, file: u32) -> Rc<str> {
        self.files[file as usize].text.clone()
    }

    /// The place of some bytes of a file's text, which are whole characters.
    pub(super) fn span(&self, file: u32, range: Range<usize>) -> Span {
        let top = Span { file, line: 1, column: 1, end_line: 1, end_column: 1 };
        self.sources.span(file, range).unwrap_or(top)
    }

    /// The bytes of the line on which a span starts.
    pub(super) fn line(&self, at: Span) -> Option<Range<usize>> {
        self.sources.line(at.file, at.line)
    }

    /// How many includes deep the file being read is.
    pub(super) fn depth(&self) -> usize {
        self.open.len().saturating_sub(1)
    }

    /// Opens the file that the `include` at `at` names, until [`Files::leave`]. It is looked for beside
    /// each open file, innermost first, and then in the current folder.
    pub(super) fn enter(&mut self, name: &str, at: Span) -> Result<u32, Diagnostic> {
        self.inclusions += 1;
        if self.depth() >= limits::NESTING || self.inclusions >= limits::FILES {
            return Err(limits::many_includes().at(at, ""));
        }
        let beside = self.open.iter().rev().map(|&it| self.path(it).with_file_name(name));
        let places: Vec<PathBuf> = beside.chain([name.into()]).collect();
        let mut found = places.iter().map(|path| Ok((path, self.loader.load(path)?)));
        let is_absent = |it: &io::Result<_>| it.as_ref().is_err_and(|it| it.kind() == NotFound);
        match found.find(|it| !is_absent(it)).unwrap_or_else(|| Err(NotFound.into())) {
            Ok((path, bytes)) => self.open(path, &bytes).map_err(|it| it.at(at, "included here")),
            Err(error) => Err(cannot_include(Path::new(name), &error, at)),
        }
    }

    /// Closes the file that was entered last.
    pub(super) fn leave(&mut self) {
        self.open.pop();
    }

    /// The files, and the path of each from the folder of the first, as the IR lists them.
    pub(super) fn finish(self) -> (Sources, Vec<Name>) {
        let folder = self.files.first().and_then(|main| main.path.parent());
        let name = |file: &File| {
            let path = folder.and_then(|it| file.path.strip_prefix(it).ok()).unwrap_or(&file.path);
            normalise(path).to_string_lossy().replace(MAIN_SEPARATOR, "/").into()
        };
        (self.sources, self.files.iter().map(name).collect())
    }

    fn path(&self, file: u32) -> &Path {
        &self.files[file as usize].path
    }

    fn open(&mut self, path: &Path, bytes: &[u8]) -> Result<u32, Diagnostic> {
        self.bytes += bytes.len();
        if self.bytes > limits::SOURCE_BYTES {
            return Err(limits::large_source());
        }
        let identity = normalise(path);
        let file = match self.files.iter().position(|it| normalise(&it.path) == identity) {
            Some(known) => known as u32,
            None => {
                let text = decode(bytes)?;
                self.files.push(File { path: path.to_owned(), text: text.as_str().into() });
                let id = self.sources.add(path, text);
                match protobuf::recognise(syntax::File { sources: &self.sources, id }) {
                    Some(error) => return Err(error),
                    None => id,
                }
            }
        };
        if self.open.contains(&file) {
            let message = format!("`{}` includes itself", identity.display());
            return Err(
                Diagnostic::error(Code::IncludeCycle, message).help("remove this `include`")
            );
        }
        self.open.push(file);
        Ok(file)
    }
}
