//! Picks a counterpart for each of Scyther's constants, from all its uses.
//!
//! To Scyther a function is a key, and `f(x)` is `{x}f`. An atom `f` with `enc(x, f)` says just that.
//! Where `f` is only ever applied, one of our functions says the same and reads better: the attacker
//! can apply it if it knows `f`, and take it apart if it knows the inverse of `f`.

mod uses;
mod warnings;

use super::Outcome;
use super::model::{Id, Model, Node, Symbol};
use crate::base::diagnostic::{Code, Diagnostic};
use std::collections::{BTreeMap, BTreeSet};
use uses::{Fit, Uses};

#[derive(Default)]
pub(super) struct Plan {
    /// Constants that are declared as atoms, or as agents.
    pub(super) atoms: BTreeSet<Id>,
    pub(super) functions: BTreeMap<Id, Function>,
    /// Those of `pk`, `sk` and `k` that are ours where their arguments are agents.
    built_in: BTreeSet<Id>,
    /// Functions with an inverse function. Only their calls are applications.
    paired: BTreeMap<Id, Id>,
    /// Whether some agent is fresh or secret, which ours cannot be. It gets a type of its own.
    pub(super) has_hidden_agents: bool,
    /// Variables and fresh values that occur in a step.
    pub(super) locals: BTreeSet<Id>,
    /// Those of `sk` and `k` that are not ours, so that the attacker must be given its keys.
    pub(super) rekeyed: BTreeSet<Id>,
    /// Inverse keys of two types, which no variable tests. Ours must have one type, and get `Msg`.
    pub(super) untyped: BTreeSet<Id>,
}

#[derive(Clone, Copy)]
pub(super) struct Function {
    pub(super) keyword: &'static str,
    pub(super) arity: usize,
    pub(super) inverse: Option<Id>,
}

/// How `{body}key` is written.
pub(super) enum Spelling {
    BuiltIn(Id),
    Function(Id, usize),
    Encryption,
}

pub(super) fn plan(model: &Model, report: &mut Vec<Diagnostic>) -> Outcome<Plan> {
    let mut plan = Plan::default();
    let mut uses = Uses::of(model);
    plan.has_hidden_agents = uses.symbols().any(|id| is_hidden_agent(&model[id]));
    plan.pair_functions(model, &uses)?;
    plan.find_built_ins(model, &uses);
    for (id, key) in &model.keys_of_eve {
        if !plan.built_in.contains(id) && (uses.is_applied(*id) || plan.paired.contains_key(id)) {
            plan.rekeyed.insert(*id);
            uses.add(key);
        }
    }
    plan.locals = uses.symbols().filter(|&id| !model[id].is_constant()).collect();
    let passes_functions = plan.locals.iter().any(|&id| {
        takes_functions(model, id)
            && (uses.is_applied(id) || !model.settings.untyped && !model[id].is_open())
    });
    let needs_atom = |id: Id| {
        let is_opened_only = !model[id].is_public && model[inverse(model, id)].is_public;
        uses.is_bare(id)
            || uses.is_applied(id)
                && (model[id].types != [Id::FUNCTION] || passes_functions || is_opened_only)
    };
    for id in uses.symbols().filter(|&id| model[id].is_constant()) {
        let is_own = |it: &&uses::Application| {
            !matches!(plan.spelling(model, it.body, id, it.call), Spelling::BuiltIn(_))
        };
        let own: Vec<_> = uses.applications(id).iter().filter(is_own).collect();
        let is_atom = needs_atom(id) || needs_atom(inverse(model, id));
        let is_paired = plan.paired.contains_key(&id);
        let (calls, others): (Vec<&uses::Application>, _) =
            own.into_iter().partition(|it| if is_paired { it.call } else { !is_atom });
        if uses.is_bare(id) || !others.is_empty() {
            plan.add_atom(model, id)?;
        }
        if let Some(arity) = calls.iter().map(|it| it.arity()).min() {
            plan.add_function(model, id, arity);
        }
        plan.check_paired(model, id, &uses)?;
    }
    plan.atoms.insert(model.eve);
    plan.warn(model, &uses, report);
    Ok(plan)
}

fn inverse(model: &Model, id: Id) -> Id {
    model[id].inverse.unwrap_or(id)
}

/// Whether it is a variable whose value can be a function.
fn takes_functions(model: &Model, id: Id) -> bool {
    let symbol = &model[id];
    symbol.is_received()
        && (model.settings.untyped || symbol.is_open() || symbol.types.contains(&Id::FUNCTION))
}

pub(super) fn is_agent(symbol: &Symbol) -> bool {
    symbol.types == [Id::AGENT] && symbol.is_constant() && symbol.is_public
}

/// Whether it is an agent with a name who runs the roles.
pub(super) fn is_honest_agent(model: &Model, id: Id) -> bool {
    is_agent(&model[id]) && id != model.eve && model.untrusted.iter().all(|it| it.0 != id)
}

pub(super) fn is_hidden_agent(symbol: &Symbol) -> bool {
    symbol.types == [Id::AGENT] && (symbol.is_fresh || !symbol.is_variable && !symbol.is_public)
}

fn refusal(model: &Model, id: Id, why: &str) -> Diagnostic {
    let message = format!("`{}` cannot be imported, because {why}", model[id].name);
    Diagnostic::error(Code::NotImported, message).at(model[id].at, "")
}

impl Plan {
    pub(super) fn spelling(&self, model: &Model, body: &Node, key: Id, call: bool) -> Spelling {
        let is_application = call || !self.paired.contains_key(&key);
        match self.functions.get(&key) {
            _ if self.built_in.contains(&key) && self.fit(model, key, body) == Fit::Always => {
                Spelling::BuiltIn(key)
            }
            Some(function) if is_application => Spelling::Function(key, function.arity),
            _ => Spelling::Encryption,
        }
    }

    /// Whether the term has our type `Agent`.
    pub(super) fn is_agent(&self, model: &Model, term: &Node) -> bool {
        Fit::of_agent(model, term, self.has_hidden_agents) == Fit::Always
    }

    fn fit(&self, model: &Model, key: Id, body: &Node) -> Fit {
        let fit = if key == Id::K { Fit::of_two_agents } else { Fit::of_agent };
        fit(model, body, self.has_hidden_agents)
    }

    fn pair_functions(&mut self, model: &Model, uses: &Uses) -> Outcome {
        for &[a, b] in &model.inverse_functions {
            if ![a, b].iter().any(|&id| uses.applications(id).iter().any(|it| it.call)) {
                continue;
            }
            for (id, other) in [(a, b), (b, a)] {
                if self.paired.insert(id, other).is_some_and(|earlier| earlier != other) {
                    return Err(refusal(model, id, "it has two inverse functions"));
                }
            }
        }
        self.paired.retain(|id, other| id != other);
        Ok(())
    }

    /// Ours take agents alone. They will do unless an argument only turns out to be one in a run.
    /// Our `pk` and `sk` are always a pair, which Scyther's are only if they are written as calls.
    /// Our `k` is no value, so no variable can take it out of a key.
    fn find_built_ins(&mut self, model: &Model, uses: &Uses) {
        let will_do = |id: Id| {
            let is_unsure = |it: &uses::Application| {
                (it.call || !self.paired.contains_key(&id))
                    && self.fit(model, id, it.body) == Fit::Sometimes
            };
            let is_exposed = id != Id::PK && (model[id].is_public || uses.is_bare(id));
            !is_exposed && !uses.applications(id).iter().any(is_unsure)
        };
        let is_paired = |id: Id| self.paired.contains_key(&id);
        let has_only_braces = |id: Id| uses.is_applied(id) && !is_paired(id);
        let is_extracted =
            uses.symbols().any(|id| takes_functions(model, id) && uses.is_extracted(id));
        let pair = [Id::PK, Id::SK];
        let pair = pair.iter().all(|&id| will_do(id) && !has_only_braces(id)).then_some(pair);
        let shared = (will_do(Id::K) && !is_paired(Id::K) && !is_extracted).then_some(Id::K);
        self.built_in = pair.into_iter().flatten().chain(shared).collect();
    }

    fn add_atom(&mut self, model: &Model, id: Id) -> Outcome {
        let other = inverse(model, id);
        if inverse(model, other) != id {
            return Err(refusal(model, other, "it is the inverse of two keys"));
        } else if other != id && (is_agent(&model[id]) || is_agent(&model[other])) {
            return Err(refusal(model, id, "it is an agent with an inverse"));
        }
        if model[id].types != model[other].types {
            let types = [&model[id].types[..], &model[other].types].concat();
            let mut variables =
                self.locals.iter().map(|&it| &model[it]).filter(|it| it.is_received());
            if variables.any(|it| !it.is_open() && it.types.iter().any(|ty| types.contains(ty))) {
                let why = "its inverse has another type, and a variable tells the two apart";
                return Err(refusal(model, id, why).help("give both keys one type"));
            }
            self.untyped.extend([id, other]);
        }
        self.atoms.extend([id, other]);
        Ok(())
    }

    fn add_function(&mut self, model: &Model, id: Id, arity: usize) {
        let partner = self.paired.get(&id).copied();
        let arity = self.functions.get(&id).map_or(arity, |earlier| earlier.arity.min(arity));
        for (id, other) in [(id, partner)].into_iter().chain(partner.map(|it| (it, Some(id)))) {
            let keyword = match (model[id].is_public, model[inverse(model, id)].is_public) {
                (true, true) => "message",
                (true, false) => "function",
                (false, _) => "private function",
            };
            self.functions.insert(id, Function { keyword, arity, inverse: other });
        }
    }

    /// A paired function must be a function of ours, so it is refused where that would hide a leak.
    fn check_paired(&self, model: &Model, id: Id, uses: &Uses) -> Outcome {
        if !self.paired.contains_key(&id) {
            return Ok(());
        }
        let opener = inverse(model, id);
        let is_public = |id: Id| model[id].is_public;
        let hides = |it: &uses::Application| {
            it.call
                && it.body.leaves().any(|(id, _)| !model[id].is_party && !is_public(id))
                && !it.body.flat().iter().all(|part| self.is_agent(model, part))
        };
        let may_open = match is_public(opener) {
            true => !is_public(id),
            false => uses.is_bare(opener),
        };
        if !is_public(id) && uses.is_bare(id) {
            Err(refusal(model, id, "it is a secret function of a key pair, and a message too"))
        } else if may_open && uses.applications(id).iter().any(hides) {
            Err(refusal(model, id, "it makes key pairs, and its inverse key reveals its arguments"))
        } else {
            Ok(())
        }
    }
}
