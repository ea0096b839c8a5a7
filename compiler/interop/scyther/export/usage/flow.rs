//! Which types have a variable that may need a compound value, and which tickets hide one.
//!
//! Where nothing else fixes its value, a variable does as well with an atom of the attacker's. So
//! it needs a compound value only if the two can stand at one `Place`, or a `Msg` joins their places.

use super::{Usage, variable_type};
use crate::base::ir::variables;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::ir::{Action, Span, Strand};
use strandc_runtime::theory::{Access, Lock, Semantics};
use strandc_runtime::{Event, Name, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place<'a> {
    /// In a message or test, or in the text of any cipher.
    Open,
    /// A secret or something that the attacker knows, which no variable is matched with as a whole.
    Apart,
    Key,
    Argument(&'a Name, usize),
}

/// Whether the attacker could redo a cipher with another key that it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Reach {
    Sent,
    Received,
    Buried,
}

#[derive(Default)]
struct Flow<'a> {
    /// The places of compound values and of variables, each with the type.
    values: IndexSet<(Place<'a>, Name)>,
    variables: FxHashSet<(Place<'a>, Name)>,
    // Of the current strand:
    aliases: FxHashMap<&'a Name, &'a Term>,
    fresh: FxHashSet<&'a Name>,
    seen: FxHashSet<(&'a Name, Place<'a>, Reach)>,
}

pub(super) fn compound_types(usage: &Usage) -> IndexSet<Name> {
    let (mut flow, nobody) = (Flow::default(), Strand::new("", "", Vec::new()));
    for term in &usage.space.known {
        flow.visit(usage, &nobody, term, Place::Apart, Reach::Buried);
    }
    usage.space.strands.iter().for_each(|strand| flow.strand(usage, strand));
    let is_taken = |(place, ty): &(Place, Name)| {
        *place == Place::Open
            || [ty.clone(), "Msg".into()]
                .into_iter()
                .any(|it| flow.variables.contains(&(*place, it)))
    };
    flow.values.iter().filter(|it| is_taken(it)).map(|it| it.1.clone()).collect()
}

impl<'a> Flow<'a> {
    fn strand(&mut self, usage: &Usage, strand: &'a Strand) {
        (self.aliases, self.fresh, self.seen) = Default::default();
        for step in &strand.silent {
            let place = match &step.action {
                Action::Fresh { var, .. } => {
                    self.fresh.insert(var);
                    continue;
                }
                Action::Match { term, pattern } => match usage.alias(strand, term, pattern) {
                    Some(name) => {
                        self.aliases.insert(name, term);
                        continue;
                    }
                    None => Place::Open,
                },
                Action::Claim(_) => Place::Apart,
                _ => continue,
            };
            for term in step.action.terms() {
                self.visit(usage, strand, term, place, Reach::Buried);
            }
        }
        for event in &strand.trace {
            let reach = if event.is_send() { Reach::Sent } else { Reach::Received };
            self.visit(usage, strand, event.message(), Place::Open, reach);
        }
    }

    fn visit(
        &mut self,
        usage: &Usage,
        strand: &Strand,
        term: &'a Term,
        at: Place<'a>,
        reach: Reach,
    ) {
        let ty = || Name::from(usage.merged(&usage.type_of(strand, term)));
        let (op, args) = match term {
            Term::Var { var: name } | Term::Bind { bind: name } => {
                match self.aliases.get(name).copied() {
                    _ if !self.seen.insert((name, at, reach)) => {}
                    Some(value) => self.visit(usage, strand, value, at, reach),
                    None if at == Place::Apart || self.fresh.contains(name) => {}
                    None => _ = self.variables.insert((at, ty())),
                }
                return;
            }
            Term::Op { op, args } => (op, args),
            _ => return,
        };
        if &*ty() != "Msg" {
            self.values.insert((at, ty()));
        }
        if let Some(lock) = usage.lock(op) {
            self.visit(usage, strand, &args[0], Place::Open, Reach::Buried);
            // If the key came from the attacker, it can read and redo such a cipher anyway.
            let is_redone =
                reach == Reach::Sent || (reach == Reach::Received && lock != Lock::InverseKey);
            if !(is_redone && self.is_given(strand, usage, &args[1])) {
                self.visit(usage, strand, &args[1], Place::Key, Reach::Buried);
            }
        } else if usage.is_opaque(op) {
            for (position, arg) in args.iter().enumerate() {
                self.visit(usage, strand, arg, Place::Argument(op, position), Reach::Buried);
            }
        } else {
            let at = if at == Place::Apart { Place::Open } else { at };
            args.iter().for_each(|arg| self.visit(usage, strand, arg, at, reach));
        }
    }

    /// Whether a key is a variable that the first event to use it holds other than as a key.
    fn is_given(&self, strand: &Strand, usage: &Usage, key: &Term) -> bool {
        let Term::Var { var } = key else { return false };
        let mut messages = strand.trace.iter().map(Event::message);
        let first = messages.find(|it| variables(it).contains(&var));
        !self.aliases.contains_key(var) && first.is_some_and(|it| usage.carries(it, var, true))
    }
}

impl Usage<'_> {
    pub(crate) fn lock(&self, op: &str) -> Option<Lock> {
        Semantics::of(self.space, op).lock()
    }

    /// The inverse of a key hides nothing here: Scyther gets a variable for it.
    fn is_opaque(&self, op: &str) -> bool {
        Semantics::of(self.space, op).access == Access::Opaque && !self.is_built_in(op, "inv")
    }

    /// Whether a variable can be taken out of a term, with or without keys.
    fn carries(&self, term: &Term, name: &Name, with_keys: bool) -> bool {
        match term {
            Term::Var { var: it } | Term::Bind { bind: it } => it == name,
            Term::Op { op, args } if let Some(lock) = self.lock(op) => {
                (with_keys || lock == Lock::Open) && self.carries(&args[0], name, with_keys)
            }
            Term::Op { op, args } => {
                !self.is_opaque(op) && args.iter().any(|it| self.carries(it, name, with_keys))
            }
            _ => false,
        }
    }

    /// The first send of a `Ticket` that the attacker may not have had when the strand got it.
    pub(in crate::interop::scyther::export) fn disclosure(
        &self,
        strand: &Strand,
    ) -> Option<(Name, Option<Span>)> {
        let is_ticket = |name: &Name| self.is_ticket(&variable_type(strand, name));
        // Each variable with a value, and whether that is such a ticket or holds one.
        let mut hides: FxHashMap<Name, bool> = FxHashMap::default();
        let bind = |hides: &mut FxHashMap<Name, bool>, pattern: &Term, is_public: bool| {
            pattern.walk(&mut |part| {
                if let Term::Var { var: name } | Term::Bind { bind: name } = part {
                    let is_read = is_public && self.carries(pattern, name, false);
                    hides.entry(name.clone()).or_insert(is_ticket(name) && !is_read);
                }
            });
        };
        let hidden = |hides: &FxHashMap<Name, bool>, term: &Term| {
            let mut names = variables(term).into_iter();
            names.find(|&it| hides.get(it) == Some(&true) && self.carries(term, it, true)).cloned()
        };
        let mut steps = strand.silent.iter().peekable();
        for (position, event) in strand.trace.iter().enumerate() {
            while let Some(step) = steps.next_if(|it| it.after == position) {
                match &step.action {
                    Action::Fresh { var, .. } | Action::Any(var) => {
                        hides.insert(var.clone(), false);
                    }
                    Action::Match { term, pattern } => {
                        let is_hidden = hidden(&hides, term).is_some();
                        match self.alias(strand, term, pattern) {
                            Some(name) => _ = hides.insert(name.clone(), is_hidden),
                            None => bind(&mut hides, pattern, !is_hidden),
                        }
                    }
                    _ => {}
                }
            }
            if !event.is_send() {
                bind(&mut hides, event.message(), true);
            } else if let Some(name) = hidden(&hides, event.message()) {
                return Some((name, strand.spans.get(position).copied()));
            }
        }
        None
    }
}
