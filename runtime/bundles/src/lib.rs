//! The backward search over partial bundles. It is a part of `strandc-runtime`, and not a stable
//! interface.
//!
//! It starts from what is to be refuted and explains each receive by a send or by penetrator strands,
//! after Song's Athena and Cremers's pattern refinement. `plan` unrolls the threads, `rules` holds the
//! calculus, `strategy` picks a rule, and `search` tries its cases. The search may allow more runs than
//! the program has, but never fewer. So a proof stands, and a run counts only once `strandc-audit` has
//! replayed it.

mod bundle;
mod constraint;
mod deepen;
mod derivation;
mod gaps;
mod honest;
mod injective;
mod order;
mod paths;
mod plan;
mod rule;
mod rules;
mod search;
mod strategy;
mod table;
mod translate;
mod unifier;

use bundle::{Aim, ClaimQuery, PartialBundle, Tie};
use constraint::Wanted;
use deepen::Bounds;
use derivation::Recorder;
use plan::Plans;
use search::{Found, Search};
use std::cell::{OnceCell, RefCell};
use strandc_audit::Purpose;
use strandc_core::Moment;
use strandc_core::engine::Model;
use strandc_core::ir::{Claim, Formula, Program, Property};
use strandc_search::{Doubt, Halt, Pool, Watch};
use table::Table;
use translate::Translator;

pub use bundle::{Outcomes, Sketch};
pub use deepen::Outcome;
pub use derivation::{Conclusion, Derivation, Inference};
pub use honest::Stuck;
pub use paths::{Ending, Example, PathSearch, Question};
pub use rule::{Contradiction, Pruning, Split};

/// How far to search, and with which rules.
pub struct Settings<'a> {
    /// The most sessions, and the most repeats of loops in one copy.
    pub sessions: u32,
    /// Whether to go on past that bound while it is cheap.
    pub raise_bound: bool,
    /// Whether an agent is delivered only what one of its threads waits for.
    pub solicited: bool,
    /// The pruning rules that are switched off.
    pub disabled: &'a [Pruning],
    /// Whether to keep a [`Derivation`] of each search.
    pub records: bool,
}

/// What the searches of one program keep between them.
#[derive(Default)]
pub struct Cache {
    plans: OnceCell<Plans>,
    /// The same with loops unrolled further, for a raised bound.
    long_plans: OnceCell<Plans>,
    derivations: RefCell<Vec<Derivation>>,
}

impl Cache {
    /// For each search since the last call, its tree under the last bound that it finished.
    pub fn take_derivations(&self) -> Vec<Derivation> {
        self.derivations.take()
    }
}

/// The questions that can be put to the search about one program.
#[allow(missing_docs)]
pub struct BackwardSearch<'a> {
    pub program: &'a Program,
    pub model: &'a Model,
    pub pool: &'a Pool,
    pub cache: &'a Cache,
    pub settings: Settings<'a>,
}

impl BackwardSearch<'_> {
    /// Looks for a run at whose end the formula of the property has this value.
    pub fn run_to_state(
        &self,
        property: &Property,
        truth: bool,
        watch: &Watch<'_>,
    ) -> Result<Outcome<Vec<Moment>>, Halt> {
        let replay = |it: &PartialBundle<'_>| self.replay(it, Purpose::Formula(property, truth));
        self.search_state(property, (&property.formula, truth), watch, replay)
    }

    /// Looks for a solved bundle in which a formula over the property's variables is true.
    pub fn may_be_true(
        &self,
        property: &Property,
        formula: &Formula,
        watch: &Watch<'_>,
    ) -> Result<Outcome<()>, Halt> {
        self.search_state(property, (formula, true), watch, |_| Some(()))
    }

    /// Looks for a run in which a copy with honest agents passes the claim, falsely if `is_broken`.
    pub fn run_to_claim(
        &self,
        claim: &Claim,
        is_broken: bool,
        watch: &Watch<'_>,
    ) -> Result<Outcome<Vec<Moment>>, Halt> {
        let purpose =
            if is_broken { Purpose::Breaks(&claim.name) } else { Purpose::Reaches(&claim.name) };
        self.deepen(watch, |bounds| match claim.injective && is_broken {
            true => self.search_injective(claim, bounds),
            false => self.search_claim(claim, is_broken, bounds, |it| self.replay(it, purpose)),
        })
    }

    /// Looks for a solved bundle in which a copy with honest agents passes the claim.
    pub fn may_pass(&self, claim: &Claim, watch: &Watch<'_>) -> Result<Outcome<()>, Halt> {
        self.deepen(watch, |bounds| self.search_claim(claim, false, bounds, |_| Some(())))
    }

    fn search_claim<T>(
        &self,
        claim: &Claim,
        is_broken: bool,
        bounds: &Bounds<'_>,
        accept: impl Fn(&PartialBundle<'_>) -> Option<T>,
    ) -> Result<Outcome<T>, Halt> {
        let sites = &bounds.plans.sites(&claim.name);
        let aim = Aim::Claim(ClaimQuery { sites, passings: 1, tie: Tie::Data, is_broken });
        let mut search = self.start(bounds.plans, bounds.plans.table.clone(), aim);
        bounds.each(|bound| self.within(&mut search, bound, bounds.watch, &accept))
    }

    fn search_state<T>(
        &self,
        property: &Property,
        formula: (&Formula, bool),
        watch: &Watch<'_>,
        accept: impl Fn(&PartialBundle<'_>) -> Option<T>,
    ) -> Result<Outcome<T>, Halt> {
        self.deepen(watch, |bounds| {
            let mut table = bounds.plans.table.clone();
            let translator = &mut Translator::new(self.model, &bounds.plans.domains, &mut table);
            let Wanted { constraint, width } =
                Wanted::new(translator, formula, &property.variables)?;
            let mut search = self.start(bounds.plans, table, Aim::State(&constraint, width));
            bounds.each(|bound| self.within(&mut search, bound, bounds.watch, &accept))
        })
    }

    fn start<'a>(&self, plans: &'a Plans, table: Table, aim: Aim<'a>) -> Search<'a> {
        let recorder = self.settings.records.then(|| Recorder {
            names: self.model.terms.names(),
            path: Vec::new(),
            inferences: Vec::new(),
        });
        Search::new(PartialBundle::new(plans, table, aim), recorder)
    }

    /// Searches under one bound, and keeps the derivation in place of that under a lower one.
    fn within<T>(
        &self,
        search: &mut Search<'_>,
        bound: u32,
        watch: &Watch<'_>,
        accept: impl Fn(&PartialBundle<'_>) -> Option<T>,
    ) -> Result<Found<T>, Doubt> {
        let found = search.within(bound, (self.pool, watch), accept)?;
        if self.settings.records {
            let mut inferences = std::mem::take(&mut search.inferences);
            inferences.sort_by(|a, b| a.path.cmp(&b.path));
            let (aim, mut all) = (search.aim.to_string(), self.cache.derivations.borrow_mut());
            all.retain(|it| it.aim != aim || it.bound >= bound);
            all.push(Derivation { aim, bound, inferences });
        }
        Ok(found)
    }

    fn replay(&self, bundle: &PartialBundle<'_>, purpose: Purpose<'_>) -> Option<Vec<Moment>> {
        let script = Some(bundle.script(self.model)).filter(|_| bundle.unifier.fuel() > 0)?;
        strandc_audit::confirm(self.program, self.settings.solicited, &script, purpose).ok()
    }
}
