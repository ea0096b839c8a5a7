//! Finds the variables that claims read although no step mentions them: those that a partner must
//! agree on, the arguments of roles, and the agents that a claim trusts.

use crate::base::ir::variables;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::Name;
use strandc_runtime::engine::{Slot, Sym, Thread};
use strandc_runtime::ir::{Action, Assertion, Automaton, Claim, Program};

/// What the claims of a program ask of its threads.
pub(super) struct Observed<'a> {
    program: &'a Program,
    /// The roles that `agree with` names, each with its variables after `on`.
    agreed: FxHashMap<&'a Name, FxHashSet<&'a Name>>,
    /// Whether some claim reads the parties of roles.
    parties: bool,
}

impl<'a> Observed<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        let mut observed = Observed { program, agreed: FxHashMap::default(), parties: false };
        for claim in program.automata.iter().flat_map(claims) {
            observed.parties |= claim.that.needs_protocol();
            if let Assertion::Agree { role, on, .. } = &claim.that {
                observed.agreed.entry(role).or_default().extend(on.iter().map(|it| &it.var));
            }
        }
        observed
    }

    /// All such variables of a thread.
    pub(super) fn of(&self, thread: &Thread) -> Vec<Slot> {
        let mut slots = self.trusted(thread);
        if let Some(role) = &self.program.automata[thread.source].role {
            let agreed = self.agreed.get(&role.name);
            let has_readers = agreed.is_some() || self.parties || self.trusts(thread);
            let args = role.args.iter().filter(|_| has_readers).flat_map(variables);
            let names = args.chain(agreed.into_iter().flatten().copied());
            slots.extend(names.filter_map(|name| thread.slot(name)));
        }
        slots
    }

    /// Those that a claim of the thread trusts without naming them.
    pub(super) fn trusted(&self, thread: &Thread) -> Vec<Slot> {
        let trusts = self.trusts(thread);
        let agents = (0..).zip(&thread.variables).filter(|(_, it)| trusts && it.1 == Sym::AGENT);
        agents.map(|(slot, _)| slot).collect()
    }

    fn trusts(&self, thread: &Thread) -> bool {
        let Program { attacker, untrusted, automata, .. } = self.program;
        (attacker.is_some() || !untrusted.is_empty())
            && claims(&automata[thread.source]).any(|claim| claim.trusting.is_none())
    }
}

fn claims(automaton: &Automaton) -> impl Iterator<Item = &Claim> {
    automaton.transitions.iter().filter_map(|step| match &step.action {
        Action::Claim(claim) if claim.that.has_verdict() => Some(&**claim),
        _ => None,
    })
}
