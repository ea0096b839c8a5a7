//! A foreign file and those that it includes. Inclusion is textual, so a file may be read twice.

use super::Language;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::pasted::is_blank;
use crate::base::source::{Loader, Sources, decode};
use crate::base::wording::cannot_include;
use crate::resolve::normalise;
use crate::syntax::{self, protobuf};
use rustc_hash::FxHashSet;
use std::io::{self, ErrorKind::NotFound};
use std::ops::Range;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::rc::Rc;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

/// The main file has the number 0.
pub(crate) struct Files<'a> {
    loader: &'a dyn Loader,
    language: Language,
    sources: Sources,
    files: Vec<File>,
    /// The files being read, outermost first.
    open: Vec<u32>,
    /// The folder of the last file that was found by a path with a folder in it.
    last_folder: Option<PathBuf>,
    inclusions: usize,
    bytes: usize,
    /// One for each `include` that could mean two files.
    pub(crate) warnings: Vec<Diagnostic>,
}

struct File {
    path: PathBuf,
    text: Rc<str>,
}

impl<'a> Files<'a> {
    pub(crate) fn new(loader: &'a dyn Loader, language: Language) -> Files<'a> {
        let (sources, files, open, last_folder, warnings) = Default::default();
        Files {
            loader,
            language,
            sources,
            files,
            open,
            last_folder,
            inclusions: 0,
            bytes: 0,
            warnings,
        }
    }

    pub(crate) fn start(&mut self, path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
        let file = self.open(path, bytes)?;
        match self.text(file).chars().all(is_blank) {
            true => Err(Diagnostic::error(Code::Header, "the file is empty")
                .at(self.span(file, 0..0), "")
                .help("check the file's name, and that it was saved")),
            false => Ok(()),
        }
    }

    pub(crate) fn text(&self, file: u32) -> Rc<str> {
        self.files[file as usize].text.clone()
    }

    /// The place of some bytes of a file's text, which are whole characters.
    pub(crate) fn span(&self, file: u32, range: Range<usize>) -> Span {
        let top = Span { file, line: 1, column: 1, end_line: 1, end_column: 1 };
        self.sources.span(file, range).unwrap_or(top)
    }

    /// The bytes of the line on which a span starts.
    pub(crate) fn line(&self, at: Span) -> Option<Range<usize>> {
        self.sources.line(at.file, at.line)
    }

    /// How many includes deep the file being read is.
    pub(crate) fn depth(&self) -> usize {
        self.open.len().saturating_sub(1)
    }

    /// Opens the file that the `include` at `at` names, until [`Files::leave`].
    pub(crate) fn enter(&mut self, name: &str, at: Span) -> Result<u32, Diagnostic> {
        self.inclusions += 1;
        if self.depth() >= limits::NESTING || self.inclusions >= limits::FILES {
            return Err(limits::many_includes().at(at, ""));
        }
        let (places, loader) = (self.places(name), self.loader);
        let mut found = places.iter().map(|path| Ok((path, loader.load(path)?)));
        let is_absent = |it: &io::Result<_>| it.as_ref().is_err_and(|it| it.kind() == NotFound);
        let first = found.find(|it| !is_absent(it)).unwrap_or_else(|| Err(NotFound.into()));
        let (path, bytes) = first.map_err(|error| cannot_include(Path::new(name), &error, at))?;
        if let Some((other, _)) = found.flatten().find(|other| other.1 != bytes)
            && self.warnings.iter().all(|it| it.span() != Some(at))
        {
            self.warnings.push(self.ambiguity(path, other).at(at, ""));
        }
        self.open(path, &bytes).map_err(|it| it.at(at, "included here"))
    }

    /// Where an included file may be, in order. First come the places where the file's own tool
    /// looks, when it is started in the same folder. Then come the folders of the open files,
    /// innermost first, so that a model can be read from anywhere.
    fn places(&self, name: &str) -> Vec<PathBuf> {
        let last = self.last_folder.iter().filter(|_| self.language == Language::Spdl);
        let theirs = last.map(|folder| folder.join(name)).chain([name.into()]);
        let beside = self.open.iter().rev().map(|&it| self.path(it).with_file_name(name));
        let mut seen = FxHashSet::default();
        theirs.chain(beside).filter(|path| seen.insert(normalise(path))).collect()
    }

    fn ambiguity(&self, taken: &Path, other: &Path) -> Diagnostic {
        let [taken, other] = [taken, other]
            .map(|path| normalise(path).to_string_lossy().replace(MAIN_SEPARATOR, "/"));
        let message =
            format!("this includes `{taken}`, but could also mean `{other}`, which differs");
        let order = match self.language {
            Language::Spdl => {
                "Scyther looks beside the last file that it found, and then in the current folder."
            }
            Language::Cpsa => {
                "CPSA looks in the current folder, and not beside the including file."
            }
        };
        Diagnostic::warning(Code::Include, message).note(order).help("rename one of the two files")
    }

    /// Closes the file that was entered last.
    pub(crate) fn leave(&mut self) {
        self.open.pop();
    }

    /// The files, and the path of each from the folder of the first, as the IR lists them.
    pub(crate) fn finish(self) -> (Sources, Vec<Name>) {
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
        if let Some(folder) = path.parent().filter(|it| !it.as_os_str().is_empty()) {
            self.last_folder = Some(folder.to_owned());
        }
        Ok(file)
    }
}
