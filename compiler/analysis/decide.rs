//! Decides the form of one group of threads.
//!
//! A search that meets a witness settles the question at once, so each is tried with a small budget
//! before any gets a large one. A lower form needs searches that have seen every run.

use super::compare::Comparison;
use super::cone::{Cone, Extent, Gap};
use super::flow::Flow;
use super::flow::{is_seen, is_send};
use super::natural::{Natural, Strands};
use super::observed::Observed;
use super::performed::Performed;
use super::reasons::{self, Loop, Shortfall};
use super::round;
use super::stand_ins::{self, StandIns};
use super::suspects::{Group, Kind, Suspicion};
use super::witness::Witness;
use super::world::Stage;
use super::world::explore;
use crate::base::diagnostic::Diagnostic;
use std::cell::{Cell, RefCell};
use strandc_runtime::engine::{Budget, Copies, Exhausted, Model, Order, Scope, follow};
use strandc_runtime::ir::{Form, Program};

/// The budget of each search at first, and the factor by which it grows.
const FIRST_TRY: u64 = 4_000;
const GROWTH: u64 = 6;

pub(super) struct Verdict {
    pub form: Form,
    /// Why, unless the form is plain.
    pub reason: Option<Reason>,
    /// For each thread of the group.
    pub performed: Vec<Performed>,
    /// Whether the group has runs that no budget lets this search see.
    pub is_open: bool,
    /// Whether the reason is a round that strands cannot stand for.
    pub is_cut: bool,
}

pub(crate) struct Reason {
    pub diagnostic: Diagnostic,
    pub form: Form,
    /// False if a lower form is neither proved nor refuted.
    pub proved: bool,
}

/// How a search ended.
enum Outcome<T> {
    Found(T),
    /// It found nothing, and saw every run unless there is a gap.
    Ended(Option<Gap>),
}

pub(super) struct Case<'a> {
    pub program: &'a Program,
    pub model: &'a Model,
    pub flow: &'a Flow,
    pub observed: &'a Observed<'a>,
    pub group: &'a Group,
    pub budget: &'a Budget,
    /// What it costs to load the program again.
    pub load_cost: usize,
}

struct Trial<'a> {
    case: &'a Case<'a>,
    cone: &'a Cone,
    performed: &'a [RefCell<Performed>],
    /// The lowest form that is known to be exact.
    form: Form,
    /// What is missing from `performed`.
    gap: Option<Gap>,
}

impl Case<'_> {
    pub(super) fn decide(&self) -> Verdict {
        let Case { model, flow, group, budget, .. } = *self;
        let form = group.suspicions[0].form();
        let stand_ins = stand_ins::of(model, flow, group);
        if let Some(verdict) = self.endless_round(&stand_ins) {
            return verdict;
        }
        let undecided = |form| {
            let suspicion = group.suspicions.iter().find(|it| it.form() == form);
            let suspicion = *suspicion.unwrap_or(&group.suspicions[0]);
            let diagnostic =
                reasons::not_ruled_out(model, flow, (suspicion, form), &Shortfall::of(budget));
            Some(Reason { diagnostic, form, proved: false })
        };
        let Ok(cone) = Cone::new(model, flow, group, Extent::Whole, budget) else {
            let (reason, performed) = (undecided(form), Vec::new());
            return Verdict { form, reason, performed, is_open: false, is_cut: false };
        };
        let performed = self.nothing_performed(&stand_ins);
        let gap = Some(Gap::Budget);
        let mut trial = Trial { case: self, cone: &cone, performed: &performed, form, gap };
        let mut steps = FIRST_TRY;
        let (mut is_open, mut is_cut) = (false, false);
        let reason = loop {
            match trial.attempt(steps) {
                Outcome::Found(diagnostic) => {
                    break Some(Reason { diagnostic, form: trial.form, proved: true });
                }
                Outcome::Ended(None) => break None,
                // Where no search can see every run, a larger one seldom finds more.
                Outcome::Ended(Some(Gap::Budget))
                    if budget.left() > 0
                        && (cone.gap.is_none() || budget.spent() * 50 < budget.left()) =>
                {
                    steps = steps.saturating_mul(GROWTH);
                }
                Outcome::Ended(Some(gap)) => {
                    let cut = trial.cut();
                    (is_open, is_cut) = (cone.gap.unwrap_or(gap) != Gap::Budget, cut.is_some());
                    break cut.or_else(|| undecided(trial.form));
                }
            }
        };
        let (form, is_complete) = (trial.form, trial.gap.is_none());
        let mut performed: Vec<_> = performed.into_iter().map(RefCell::into_inner).collect();
        performed.iter_mut().for_each(|it| it.is_complete = is_complete);
        Verdict { form, reason, performed, is_open, is_cut }
    }

    /// Tries one round of a suspect loop in a narrow cone. A loop most often sends without bound,
    /// and then its whole cone, which may be the whole program, is not needed to show that.
    fn endless_round(&self, stand_ins: &[StandIns]) -> Option<Verdict> {
        let Case { model, flow, group, budget: total, .. } = *self;
        let Suspicion { thread: id, kind: Kind::Loop(repeat) } = group.suspicions[0] else {
            return None;
        };
        let own = &stand_ins[group.threads.iter().position(|&it| it == id)?];
        let edges = round::from_first_send(&model.threads[id], flow.of(id), own, repeat)?;
        let budget = &total.part(FIRST_TRY);
        let search = |cone: Cone| {
            let (cone, performed) = (&cone, self.nothing_performed(stand_ins));
            let gap = Cell::new(None);
            let stage = Stage { model, flow, cone, budget, performed: &performed, gap };
            // What was performed before the steps ran out still stands.
            let _ = explore(&stage, Order::Breadth);
            performed
        };
        let performed =
            Cone::new(model, flow, group, Extent::Narrow(id, &edges), budget).map(search);
        total.absorb(budget);
        let performed = performed.ok()?;
        let diagnostic = self.endless(&performed)?;
        Some(Verdict {
            form: Form::System,
            reason: Some(Reason { diagnostic, form: Form::System, proved: true }),
            performed: performed.into_iter().map(RefCell::into_inner).collect(),
            is_open: false,
            is_cut: false,
        })
    }

    fn nothing_performed(&self, stand_ins: &[StandIns]) -> Vec<RefCell<Performed>> {
        let start = |(&id, stand_ins): (&usize, &StandIns)| {
            let (thread, flow) = (&self.model.threads[id], self.flow.of(id));
            RefCell::new(Performed::new(self.model, thread, flow, stand_ins.clone(), self.observed))
        };
        self.group.threads.iter().zip(stand_ins).map(start).collect()
    }

    /// The reason that a loop gives, if one has been seen to send without bound.
    fn endless(&self, performed: &[RefCell<Performed>]) -> Option<Diagnostic> {
        let Case { model, flow, group, .. } = *self;
        group.threads.iter().zip(performed).find_map(|(&thread, performed)| {
            let performed = performed.borrow();
            Some(
                Loop { model, flow, thread, repeat: performed.endless? }
                    .endless(&performed.stand_ins, None),
            )
        })
    }
}

impl Trial<'_> {
    /// Lowers the form as far as searches of `steps` each can prove.
    fn attempt(&mut self, steps: u64) -> Outcome<Diagnostic> {
        let Case { model, group, .. } = *self.case;
        if self.gap == Some(Gap::Budget) {
            let record = |stage: &Stage<'_>, order| explore(stage, order).map(|()| None::<()>);
            if let Outcome::Ended(gap) = self.search(steps, self.performed, record) {
                self.gap = gap;
            }
        }
        let threads =
            || group.threads.iter().copied().zip(self.performed.iter().map(RefCell::borrow));
        if let Some(diagnostic) = self.case.endless(self.performed) {
            self.gap = Some(Gap::Copies);
            return Outcome::Found(diagnostic);
        } else if threads().any(|(_, it)| it.cut.is_some()) {
            self.gap.get_or_insert(Gap::Copies);
        }
        let once = || threads().filter(|(id, _)| model.threads[*id].copies == Copies::One);
        let has_values =
            once().any(|(_, it)| it.instances.count(is_send) > 1 && it.instances.has_values());
        let has_paths = once().any(|(_, it)| it.paths.count(is_seen) > 1);
        let needs_guards = threads().any(|(_, it)| it.needs_guards());

        if self.form == Form::System {
            match self.compare(steps, &[(Strands::Conflicting, needs_guards)]) {
                Outcome::Ended(None) => self.form = Form::Extended,
                outcome => return outcome,
            }
        }
        let outcome =
            self.compare(steps, &[(Strands::Instances, has_values), (Strands::Paths, has_paths)]);
        if let Outcome::Ended(None) = outcome {
            self.form = Form::Plain;
        }
        outcome
    }

    /// The reason that a path which was cut short gives for keeping the system form.
    fn cut(&self) -> Option<Reason> {
        let Case { model, flow, group, .. } = *self.case;
        let mut threads = group.threads.iter().zip(self.performed);
        let diagnostic =
            threads.find_map(|(&id, it)| reasons::cut(model, flow, id, &it.borrow()))?;
        Some(Reason { diagnostic, form: Form::System, proved: false })
    }

    /// Compares the group with each kind of strands that may differ from it.
    fn compare(&self, steps: u64, kinds: &[(Strands, bool)]) -> Outcome<Diagnostic> {
        let Case { model, flow, group, budget: total, .. } = *self.case;
        let mut gaps = Vec::from_iter(self.gap);
        for &(strands, _) in kinds.iter().filter(|(_, may_differ)| *may_differ) {
            let natural =
                |(&id, it): (_, &RefCell<_>)| Natural::new(model, id, &it.borrow(), strands);
            let naturals: Vec<_> = group.threads.iter().zip(self.performed).map(natural).collect();
            let run = |stage: &Stage<'_>, order| {
                Comparison { stage, group, naturals: &naturals }.run(order)
            };
            match self.search(steps, &[], run) {
                Outcome::Found(witness) => {
                    let budget = &total.again();
                    let diagnostic = witness
                        .finish(model, self.cone, budget)
                        .filter(|it| self.stands(it, budget))
                        .and_then(|it| reasons::witnessed(model, flow, &naturals, &it, budget));
                    total.absorb(budget);
                    match diagnostic {
                        Some(diagnostic) => return Outcome::Found(diagnostic),
                        None if budget.left() == 0 => gaps.push(Gap::Budget),
                        None => gaps.push(Gap::Values),
                    }
                }
                Outcome::Ended(gap) => gaps.extend(gap),
            }
        }
        Outcome::Ended(gaps.into_iter().max_by_key(|&gap| gap == Gap::Budget))
    }

    /// A thread that can pick any value may explain a witness with one that the search left out.
    fn stands(&self, witness: &Witness, budget: &Budget) -> bool {
        let Case { program, model, group, load_cost, .. } = *self.case;
        if group.threads.iter().all(|&id| model.sampled_type(&model.threads[id]).is_none()) {
            return true;
        }
        let steps = witness.steps(model);
        let ends_early = || {
            budget.afford(load_cost).and_then(|()| budget.spend(load_cost)).ok()?;
            let wider = Model::load(program, Scope { solicited: false, covering: &steps }).ok()?;
            let name = &model.agents[group.agent].name;
            let own = steps.iter().filter(|it| it.agent == *name);
            let history: Vec<_> = own.map(|it| it.event.map(|term| wider.value(term))).collect();
            let followed = follow(&wider, wider.agent(name)?, &history, budget).ok()?;
            Some(followed.len() + 1 == history.len() && !wider.terms.take_overflow())
        };
        ends_early() == Some(true)
    }

    /// Searches breadth first and, if that takes more than `steps`, depth first.
    fn search<T>(
        &self,
        steps: u64,
        performed: &[RefCell<Performed>],
        run: impl Fn(&Stage<'_>, Order) -> Result<Option<T>, Exhausted>,
    ) -> Outcome<T> {
        let Case { model, flow, budget: total, .. } = *self.case;
        for (order, steps) in [(Order::Breadth, steps), (Order::Depth, steps / 2)] {
            let (cone, budget) = (self.cone, &total.part(steps));
            let stage = Stage { model, flow, cone, budget, performed, gap: Cell::new(cone.gap) };
            model.terms.take_overflow();
            let result = run(&stage, order);
            total.absorb(budget);
            let overflow = model.terms.take_overflow().then_some(Gap::Values);
            match result {
                Ok(Some(found)) => return Outcome::Found(found),
                Ok(None) => return Outcome::Ended(stage.gap.get().or(overflow)),
                Err(Exhausted) => {}
            }
        }
        Outcome::Ended(Some(Gap::Budget))
    }
}
