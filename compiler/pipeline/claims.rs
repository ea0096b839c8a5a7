//! The claims of a program, and those of a file that its compiled program lacks.

use super::Protocol;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ir::claims;
use crate::interop::import::Language;
use crate::interop::scyther::import::unshared_key;
use strandc_runtime::ir::{Program, Span};
use strandc_runtime::verify::Moment;

impl Protocol {
    /// The warning for an imported claim, in case it holds.
    pub(crate) fn caveat(&self, name: &str) -> Option<&Diagnostic> {
        self.imported.caveats.get(name)
    }

    /// The warning for a run of an imported protocol, if the other tool's attacker cannot make it.
    pub(crate) fn caveat_of_run(&self, run: &[Moment]) -> Option<Diagnostic> {
        self.imported.dialect.language.filter(|&it| it == Language::Spdl)?;
        unshared_key(&self.program, run)
    }

    /// Diagnostics about the program in the words of the file, which differ if it was imported.
    pub(crate) fn retold(&self, all: impl IntoIterator<Item = Diagnostic>) -> Vec<Diagnostic> {
        all.into_iter().filter_map(|it| self.imported.dialect.retell(it)).collect()
    }

    /// The bound that the file itself sets on the sessions of an attack, as Scyther's
    /// `option "--max-runs=7"` does. It is at least 1, and `usize::MAX` if the file lifts the bound.
    pub(crate) fn runs(&self) -> Option<usize> {
        self.imported.runs
    }

    /// A warning for each claim that is not in `compiled`, because no run gets to it, and for a bound
    /// that the file sets on the search.
    pub(crate) fn claims_lost_in(&self, compiled: &Program) -> Vec<Diagnostic> {
        let mut lost = claims(&self.program);
        lost.extend(self.unreached.iter().map(|it| (&*it.claim.name, (&it.claim, Some(it.span)))));
        let kept = claims(compiled);
        lost.retain(|name, _| !kept.contains_key(name));
        let warning = |(name, (_, span)): (&str, (_, Option<Span>))| {
            let message = format!("the claim `{}` is left out", self.spelling(name));
            Diagnostic::warning(Code::Unreachable, message)
                .at(span, "no run gets here")
                .help("`strandc verify` on this file gives it a verdict, but the output has none")
        };
        lost.into_iter().map(warning).chain(self.imported.lost_bound()).collect()
    }
}
