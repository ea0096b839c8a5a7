//! Runs the pipeline of `check` on one program, on a thread of its own.

use super::Event;
use super::files::{Files, Watcher};
use super::text::Texts;
use crate::analysis::Analysis;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Loader;
use crate::lower::preview::Preview;
use crate::pipeline::{Loaded, load};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::mpsc::Sender;
use strandc_runtime::engine::Cancel;
use strandc_runtime::ir::{Form, Program};

/// What a job reports. It ends with exactly one `Ended` or `Failed`.
pub(super) enum Progress {
    /// The program has been read, from these files.
    Loaded(Box<Report>, BTreeSet<PathBuf>),
    /// A program with errors does not get here.
    Analysed(Verdict),
    /// The threads for hovers come last, so that diagnostics do not wait for them.
    Ended(Vec<Preview>),
    Failed,
}

/// The forms of the agents of one declaration.
#[derive(Clone, Copy)]
pub(super) struct Forms {
    pub(super) lowest: Form,
    pub(super) highest: Form,
    /// Whether `highest` is proved to be needed.
    pub(super) is_least: bool,
}

/// The name of an agent's declaration: `W` for `W[1]`.
pub(super) fn family(agent: &str) -> &str {
    agent.split_once('[').map_or(agent, |(family, _)| family)
}

/// What is known of a program.
pub(super) struct Report {
    pub(super) texts: Texts,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) verdict: Option<Verdict>,
}

pub(super) struct Verdict {
    pub(super) form: Form,
    /// By the name of the declaration. The attacker has none.
    pub(super) forms: FxHashMap<String, Forms>,
    pub(super) threads: Vec<Preview>,
    pub(super) diagnostics: Vec<Diagnostic>,
}

pub(super) struct Job {
    pub(super) root: PathBuf,
    pub(super) files: Files,
    pub(super) budget: u64,
    pub(super) cancel: Cancel,
}

impl Job {
    pub(super) fn start(self, events: &Sender<Event>) {
        let (root, events) = (self.root.clone(), events.clone());
        let report = move |progress| drop(events.send(Event::Job(root.clone(), progress)));
        spawn(move |report| self.run(report), report);
    }

    fn run(&self, report: &dyn Fn(Progress)) {
        let watcher = Watcher::new(&self.files);
        // A closed file that has gone includes nothing any more, and so is dropped.
        let bytes = watcher.load(&self.root).unwrap_or_default();
        let Loaded { sources, diagnostics, protocol } = load(&self.root, &bytes, &watcher, &[]);
        let loaded = Report { texts: Texts::new(sources, &self.files), diagnostics, verdict: None };
        report(Progress::Loaded(Box::new(loaded), watcher.reads.take()));

        let Some(protocol) = protocol.filter(|_| !self.cancel.is_set()) else {
            return report(Progress::Ended(Vec::new()));
        };
        let analysis = protocol.analyse_until(self.budget, &self.cancel);
        if self.cancel.is_set() {
            return report(Progress::Ended(Vec::new()));
        }
        report(Progress::Analysed(Verdict::new(protocol.program(), &analysis)));
        report(Progress::Ended(analysis.previews()));
    }
}

/// Does `work` on a new thread. A panic there, or the lack of a thread, is reported as `Failed`.
fn spawn(
    work: impl FnOnce(&dyn Fn(Progress)) + Send + 'static,
    report: impl Fn(Progress) + Clone + Send + 'static,
) {
    let fail = report.clone();
    let guarded = move || {
        if catch_unwind(AssertUnwindSafe(|| work(&report))).is_err() {
            report(Progress::Failed);
        }
    };
    if std::thread::Builder::new()
        .stack_size(crate::base::limits::STACK_BYTES)
        .spawn(guarded)
        .is_err()
    {
        fail(Progress::Failed);
    }
}

impl Verdict {
    fn new(program: &Program, analysis: &Analysis<'_>) -> Verdict {
        let mut forms: FxHashMap<String, Forms> = FxHashMap::default();
        for ((agent, form), &is_least) in analysis.agents().zip(analysis.least()) {
            let one = Forms { lowest: form, highest: form, is_least };
            let all = forms.entry(family(agent).to_owned()).or_insert(one);
            all.lowest = all.lowest.min(form);
            (all.highest, all.is_least) = (all.highest, all.is_least).max((form, is_least));
        }
        if let Some(attacker) = &program.attacker {
            forms.remove(&**attacker);
        }
        let diagnostics = analysis.diagnostics().to_vec();
        Verdict { form: analysis.form(), forms, threads: Vec::new(), diagnostics }
    }
}

impl Report {
    pub(super) fn diagnostics(&self) -> impl Iterator<Item = &Diagnostic> {
        self.diagnostics.iter().chain(self.verdict.iter().flat_map(|it| &it.diagnostics))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_that_panics_reports_its_end() {
        let (reports, inbox) = std::sync::mpsc::channel();
        spawn(|_| panic!("a bug"), move |progress| reports.send(progress).unwrap());
        assert!(matches!(Vec::from_iter(inbox)[..], [Progress::Failed]));
    }
}
