//! Decides which programs are checked and when, and whose diagnostics each file shows.
//!
//! An open file with a `protocol` line is the root of a program. One without is checked as a part
//! of a program that includes it, and by itself only if there is none.

use super::client::Client;
use super::files::{Files, Kind, Watcher};
use super::job::{Job, Progress, Report};
use super::{Event, diagnostics};
use crate::base::source::Loader;
use lsp_types::{Diagnostic, Url};
use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};
use strandc_runtime::engine::Cancel;

/// How long a program without errors waits for its verdict before it is shown without one. A
/// quick verdict thus replaces the last, and its warnings do not blink.
const PATIENCE: Duration = Duration::from_millis(250);

pub(super) struct Programs {
    all: BTreeMap<PathBuf, Program>,
    /// A root has one job at a time, so that fast typing piles up no work.
    running: BTreeMap<PathBuf, Running>,
    /// The files whose diagnostics must be sent again.
    unsent: BTreeSet<PathBuf>,
    /// The files that have changed since all programs were last shown.
    changed: BTreeSet<PathBuf>,
    /// Whether one of them bears on another file that is open.
    has_spread: bool,
    pub(super) client: Rc<Client>,
    events: Sender<Event>,
    budget: u64,
}

/// The parameters of `publishDiagnostics`, without a copy of each diagnostic.
#[derive(serde::Serialize)]
pub(super) struct Publication<'a> {
    uri: Url,
    diagnostics: Vec<&'a Diagnostic>,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<i32>,
}

struct Running {
    cancel: Cancel,
    /// The files that have changed since it started. It may turn out to include them.
    changed: BTreeSet<PathBuf>,
}

#[derive(Default)]
struct Program {
    stage: Stage,
    /// The files that it asked for when it was last read.
    reads: BTreeSet<PathBuf>,
    /// Never older than the text.
    report: Option<Report>,
    /// The diagnostics that the client has.
    shown: BTreeMap<PathBuf, Vec<Diagnostic>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Stage {
    #[default]
    Outdated,
    Loading,
    /// It is analysed, and its report is held back until then.
    Held(Instant),
    /// The client has what is known, and the job goes on.
    Shown,
    Done,
}

impl Programs {
    pub(super) fn new(events: Sender<Event>, budget: u64) -> Programs {
        let (all, running, unsent, changed, client) = Default::default();
        Programs { all, running, unsent, changed, has_spread: false, client, events, budget }
    }

    /// The root of the program to which an open file belongs.
    pub(super) fn root_of<'a>(&'a self, path: &'a Path, files: &Files) -> &'a Path {
        let is_root = |path| files.buffer(path).is_none_or(|it| it.kind == Kind::Protocol);
        if is_root(path) {
            return path;
        }
        let host = self.all.iter().find(|(root, it)| is_root(root) && it.reads.contains(path));
        host.map_or(path, |(root, _)| root)
    }

    pub(super) fn report(&self, root: &Path) -> Option<&Report> {
        self.all.get(root)?.report.as_ref()
    }

    /// Whether the client has diagnostics for the present text.
    pub(super) fn is_shown(&self, root: &Path) -> bool {
        self.all.get(root).is_none_or(Program::is_shown)
    }

    /// Whether nothing more will be found out about the present text.
    pub(super) fn is_done(&self, root: &Path) -> bool {
        self.all.get(root).is_none_or(|program| program.stage == Stage::Done)
    }

    /// Whether the text has changed since the program was last read.
    pub(super) fn is_outdated(&self, root: &Path) -> bool {
        self.all.get(root).is_some_and(|program| program.stage == Stage::Outdated)
    }

    /// Looks on the disk for a protocol that includes a file that was just opened.
    pub(super) fn find_host(&mut self, path: &Path, files: &Files) {
        let is_part = files.buffer(path).is_some_and(|it| it.kind == Kind::Part);
        if !is_part || self.root_of(path, files) != path {
            return;
        }
        for root in files.includers([path].into_iter()).paths {
            let watcher = Watcher::new(files);
            crate::resolve::index(&root, &watcher.load(&root).unwrap_or_default(), &watcher);
            if watcher.reads.borrow().contains(path) {
                self.all.entry(root).or_default().reads = watcher.reads.take();
                return;
            }
        }
    }

    /// Notes that a file has changed, and cancels the work that depends on it.
    pub(super) fn outdate(&mut self, path: &Path, files: &Files) {
        self.has_spread |= self.spreads(path, files);
        self.changed.insert(path.to_owned());
        for job in self.running.values_mut() {
            job.changed.insert(path.to_owned());
        }
        for (root, program) in &mut self.all {
            if root == path || program.reads.contains(path) {
                (program.stage, program.report) = (Stage::Outdated, None);
                self.running.get(root).inspect(|job| job.cancel.set());
            }
        }
    }

    /// Whether a file shares a program with another one that is open.
    fn spreads(&self, path: &Path, files: &Files) -> bool {
        let has_other =
            |it: &Program| files.ours().any(|open| open != path && it.reads.contains(open));
        self.all.values().any(|program| program.reads.contains(path) && has_other(program))
    }

    /// Whether it is time to tell the client that an open file has come to mean something else
    /// through a change to another. An edit may add an `include` as well as remove one, so this
    /// looks at the programs both before and after it.
    pub(super) fn take_refresh(&mut self, files: &Files) -> bool {
        if !self.all.values().all(Program::is_shown) {
            return false;
        }
        let has_spread = take(&mut self.changed).iter().any(|path| self.spreads(path, files));
        take(&mut self.has_spread) || has_spread
    }

    pub(super) fn advance(&mut self, root: &Path, progress: Progress) {
        let Some(job) = self.running.remove(root) else { return };
        let program = self.all.get_mut(root).filter(|_| !job.cancel.is_set());
        match (progress, program) {
            (Progress::Loaded(report, reads), program) => {
                if let Some(program) = program {
                    if job.changed.is_disjoint(&reads) {
                        program.stage = Stage::Held(Instant::now() + PATIENCE);
                        program.report = Some(*report);
                    } else {
                        program.stage = Stage::Outdated;
                        job.cancel.set();
                    }
                    program.reads = reads;
                }
                self.running.insert(root.to_owned(), job);
            }
            (Progress::Analysed(verdict), program) => {
                if let Some(program) = program
                    && let Some(report) = &mut program.report
                {
                    report.verdict = Some(verdict);
                    program.stage = Stage::Shown;
                    self.unsent.extend(program.show(root, &self.client));
                }
                self.running.insert(root.to_owned(), job);
            }
            (_, None) => {}
            (end, Some(program)) => {
                let verdict = program.report.as_mut().and_then(|it| it.verdict.as_mut());
                if let (Progress::Ended(threads), Some(verdict)) = (end, verdict) {
                    verdict.threads = threads;
                }
                if !program.is_shown() {
                    self.unsent.extend(program.show(root, &self.client));
                }
                program.stage = Stage::Done;
            }
        }
    }

    /// When [`Programs::settle`] has something to do even if nothing happens.
    pub(super) fn deadline(&self) -> Option<Instant> {
        let held = |program: &Program| match program.stage {
            Stage::Held(until) => Some(until),
            _ => None,
        };
        self.all.values().filter_map(held).min()
    }

    /// Drops and starts programs to suit the open files, and gives the diagnostics to send.
    pub(super) fn settle(&mut self, files: &Files) -> Vec<Publication<'_>> {
        let roots: BTreeSet<PathBuf> =
            files.ours().map(|path| self.root_of(path, files).to_owned()).collect();
        for (root, dropped) in self.all.extract_if(.., |root, _| !roots.contains(root)) {
            self.running.get(&root).inspect(|job| job.cancel.set());
            self.unsent.extend(dropped.shown.into_keys());
        }
        for root in roots {
            let program = self.all.entry(root.clone()).or_default();
            match program.stage {
                Stage::Outdated if !self.running.contains_key(&root) => {
                    program.stage = Stage::Loading;
                    let cancel = Cancel::default();
                    let job = Running { cancel: cancel.clone(), changed: BTreeSet::new() };
                    self.running.insert(root.clone(), job);
                    Job { root, files: files.clone(), budget: self.budget, cancel }
                        .start(&self.events);
                }
                Stage::Held(until) if until <= Instant::now() => {
                    program.stage = Stage::Shown;
                    self.unsent.extend(program.show(&root, &self.client));
                }
                _ => {}
            }
        }
        take(&mut self.unsent).iter().filter_map(|path| self.publication(path, files)).collect()
    }

    /// What all programs say of one file. They are all current, or it waits for the last.
    fn publication(&self, path: &Path, files: &Files) -> Option<Publication<'_>> {
        let mut diagnostics: Vec<&Diagnostic> = Vec::new();
        for program in self.all.values() {
            let Some(shown) = program.shown.get(path) else { continue };
            if !program.is_shown() {
                return None;
            }
            let earlier = diagnostics.len();
            for diagnostic in shown {
                if !diagnostics[..earlier].contains(&diagnostic) {
                    diagnostics.push(diagnostic);
                }
            }
        }
        let buffer = files.buffer(path);
        if buffer.is_some_and(|it| it.kind == Kind::Protobuf) {
            diagnostics.clear();
        }
        let version = buffer.map(|it| it.version);
        Some(Publication { uri: files.uri(path)?, diagnostics, version })
    }
}

impl Program {
    fn is_shown(&self) -> bool {
        matches!(self.stage, Stage::Shown | Stage::Done)
    }

    /// Takes the report for what the client should see, and gives the files that this concerns.
    fn show(&mut self, root: &Path, client: &Client) -> Vec<PathBuf> {
        let mut now =
            self.report.as_ref().map(|it| diagnostics::by_file(it, root)).unwrap_or_default();
        now.values_mut().flatten().for_each(|diagnostic| client.fit(diagnostic));
        let before = std::mem::replace(&mut self.shown, now);
        before.into_keys().chain(self.shown.keys().cloned()).collect()
    }
}
