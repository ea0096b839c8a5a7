//! Runs a property on a range of seeds, and checks that the programs were varied.

use crate::ast::Program;
use crate::feature::Feature;
use crate::generate::generate;
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A smaller sample may lack a kind of program by chance, as when one seed is run again.
const ENOUGH_TO_BE_VARIED: u64 = 100;
/// The same for the default seeds, whose programs are known.
const ENOUGH_BY_DEFAULT: u64 = 20;

/// One program under test.
pub struct Case<'p> {
    pub seed: u64,
    pub program: &'p Program,
    pub source: &'p str,
    labels: BTreeSet<String>,
}

impl Case<'_> {
    /// Counts this program as one of a kind.
    pub fn label(&mut self, kind: impl Into<String>) {
        self.labels.insert(kind.into());
    }
}

/// How many programs of each kind passed.
pub struct Sample {
    cases: u64,
    is_large: bool,
    counts: BTreeMap<String, u64>,
}

/// Checks `property` on `cases` programs, unless the environment asks for another number.
pub fn for_programs(features: &[Feature], cases: u64, property: impl Fn(&mut Case)) -> Sample {
    let sample = for_seeds(cases, |seed| {
        let program = generate(seed, features);
        let source = program.to_string();
        let present = features.iter().filter(|feature| feature.occurs_in(&program));
        let labels = present.map(|feature| format!("{feature:?}")).collect();
        let mut case = Case { seed, program: &program, source: &source, labels };
        if catch_unwind(AssertUnwindSafe(|| property(&mut case))).is_err() {
            panic!("failed with STRANDC_RANDOM_SEED={seed} STRANDC_RANDOM_CASES=1 on\n\n{source}");
        }
        case.labels
    });
    for feature in features {
        sample.expect(&format!("{feature:?}"), 5);
    }
    sample
}

/// Runs `test` on each seed, and counts the kinds that it says its program was of.
pub fn for_seeds(cases: u64, mut test: impl FnMut(u64) -> BTreeSet<String>) -> Sample {
    let (asked, first) = (setting("STRANDC_RANDOM_CASES"), setting("STRANDC_RANDOM_SEED"));
    let is_known = first.is_none() && cases >= ENOUGH_BY_DEFAULT;
    let is_large = asked.map_or(is_known, |asked| asked >= ENOUGH_TO_BE_VARIED);
    let (cases, first) = (asked.unwrap_or(cases), first.unwrap_or(0));
    let mut sample = Sample { cases, is_large, counts: BTreeMap::new() };
    for label in (0..cases).flat_map(|offset| test(first.wrapping_add(offset))) {
        *sample.counts.entry(label).or_default() += 1;
    }
    println!("of {cases} programs: {:?}", sample.counts);
    sample
}

impl Sample {
    pub fn count(&self, kind: &str) -> u64 {
        self.counts.get(kind).copied().unwrap_or(0)
    }

    /// Asserts that at most `percent` of the programs of one kind were also of another.
    #[track_caller]
    pub fn tolerate_among(&self, kind: &str, among: &str, percent: u64) {
        let (count, all) = (self.count(kind), self.count(among));
        assert!(
            !self.is_large || 100 * count <= percent * all,
            "{count} of {all} programs that were `{among}` were `{kind}`; expected at most {percent}%"
        );
    }

    /// Asserts that at least `percent` of the programs were of this kind.
    #[track_caller]
    pub fn expect(&self, kind: &str, percent: u64) {
        let count = self.count(kind);
        assert!(
            !self.is_large || 100 * count >= percent * self.cases,
            "only {count} of {} programs were `{kind}`; expected {percent}%",
            self.cases
        );
    }

    /// Asserts that at most `percent` of the programs were of this kind.
    #[track_caller]
    pub fn tolerate(&self, kind: &str, percent: u64) {
        let count = self.count(kind);
        assert!(
            !self.is_large || 100 * count <= percent * self.cases,
            "{count} of {} programs were `{kind}`; expected at most {percent}%",
            self.cases
        );
    }
}

pub fn setting(name: &str) -> Option<u64> {
    let text = std::env::var(name).ok()?;
    Some(text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number, not `{text}`")))
}
