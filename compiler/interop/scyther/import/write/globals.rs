//! The names and declarations of types, atoms and functions.

use crate::interop::import::names::Names;
use crate::interop::scyther::import::model::{Id, Level, Model};
use crate::interop::scyther::import::plan::{Plan, is_agent, is_hidden_agent};
use indexmap::IndexMap;
use std::collections::{BTreeMap, BTreeSet};
use strandc_runtime::ir::Span;

type Line = (String, Option<Span>);

pub(super) struct Globals<'a> {
    pub(super) model: &'a Model,
    pub(super) plan: &'a Plan,
    /// With all that is global given out.
    pub(super) values: Names,
    pub(super) atoms: BTreeMap<Id, String>,
    pub(super) functions: BTreeMap<Id, String>,
    /// The agents without names, by the one role that they play. `None` stands for all roles.
    pub(super) families: IndexMap<Option<&'a str>, String>,
    /// The types that a variable of type `Agent` keeps out even when types are ignored.
    pub(super) no_agents: BTreeSet<String>,
    /// The types that we declare. `Agent` here is the type of those agents that are not public.
    types: BTreeMap<Id, String>,
}

impl<'a> Globals<'a> {
    pub(super) fn new(model: &'a Model, plan: &'a Plan) -> Globals<'a> {
        let words = || model.words.iter().map(|it| &**it);
        let mut values = Names::of_values(words());
        let own = plan.functions.keys().filter(|&&id| !is_hash(model, plan, id));
        let functions = own.map(|&id| (id, values.keep_function(&model[id].name))).collect();
        let atoms = plan.atoms.iter().map(|&id| (id, values.keep(&model[id].name))).collect();
        let families = families(model, &mut values);
        let values = values.shared();
        let typed = plan.atoms.iter().chain(&plan.locals);
        let used: BTreeSet<Id> =
            typed.flat_map(|&id| declared_types(model, plan, id)).copied().collect();
        let mut names = Names::of_types(words());
        let types = used.into_iter().filter_map(|id| match id {
            Id::AGENT => plan.has_hidden_agents.then(|| (id, names.invent("HiddenAgent"))),
            Id::NONCE => None,
            _ => Some((id, names.keep(&model[id].name))),
        });
        let (types, no_agents) = (types.collect(), BTreeSet::new());
        let globals = Globals { model, plan, values, atoms, functions, families, no_agents, types };
        let values = plan.atoms.iter().chain(plan.locals.iter().filter(|&&id| model[id].is_fresh));
        let others = values.filter(|&&id| !model[id].passes_for_agent());
        let no_agents = others.flat_map(|&id| globals.types_of(id)).map(str::to_owned).collect();
        Globals { no_agents, ..globals }
    }

    /// The types of which a value must have one. With none it is any `Msg`.
    pub(super) fn types_of(&self, id: Id) -> Vec<&str> {
        let symbol = &self.model[id];
        let mut names = Vec::new();
        for ty in declared_types(self.model, self.plan, id) {
            match *ty {
                Id::NONCE => names.push("Nonce"),
                Id::AGENT if !is_hidden_agent(symbol) => names.push("Agent"),
                _ => {}
            }
            names.extend(self.types.get(ty).map(String::as_str));
        }
        names
    }

    /// A line for each kind of thing among `ids` that is used.
    pub(super) fn declarations(&self, ids: &[Id]) -> Vec<Line> {
        let mut lines: Vec<(&str, Vec<String>, Option<Span>)> = Vec::new();
        for &id in ids {
            let symbol = &self.model[id];
            let ty = self.types.get(&id).map(|name| ("type", name.clone()));
            let atom = self.atoms.get(&id).filter(|_| !is_agent(symbol)).map(|name| {
                let ty = self.types_of(id).first().map(|it| format!(": {it}")).unwrap_or_default();
                (
                    if symbol.is_public { "message" } else { "private message" },
                    format!("{name}{ty}"),
                )
            });
            let function = self.functions.get(&id).zip(self.plan.functions.get(&id));
            let function = function.map(|(name, it)| {
                (it.keyword, format!("{name}({})", vec!["Msg"; it.arity].join(", ")))
            });
            for (keyword, text) in [ty, atom, function].into_iter().flatten() {
                match lines.iter_mut().find(|line| line.0 == keyword) {
                    Some(line) => line.1.push(text),
                    None => lines.push((keyword, vec![text], symbol.at)),
                }
            }
        }
        lines
            .into_iter()
            .map(|(keyword, all, at)| (format!("{keyword} {};", all.join(", ")), at))
            .collect()
    }

    pub(super) fn inverses(&self) -> impl Iterator<Item = Line> {
        let line = |names: &BTreeMap<Id, String>, id: Id, other: Option<Id>| {
            let other = names.get(&other.filter(|&other| id < other)?)?;
            Some((format!("inverse {}, {other};", names.get(&id)?), self.model[id].at))
        };
        let atoms = self.atoms.keys().map(move |&id| line(&self.atoms, id, self.model[id].inverse));
        let functions = self.plan.functions.iter();
        atoms.chain(functions.map(move |(&id, it)| line(&self.functions, id, it.inverse))).flatten()
    }
}

/// Scyther tells roles by their names alone, and leaves those of helper protocols to every agent.
fn families<'a>(model: &'a Model, values: &mut Names) -> IndexMap<Option<&'a str>, String> {
    let mut families = IndexMap::new();
    if model.settings.one_role_per_agent.is_some() {
        let roles = model.protocols().filter(|it| !it.is_helper()).flat_map(|it| it.roles());
        for name in roles.filter(|it| !it.is_empty()).map(|it| &*model[it.party].name) {
            families.entry(Some(name)).or_insert_with(|| values.invent(&format!("Party_{name}")));
        }
    }
    if families.is_empty() {
        families.insert(None, values.invent("Party"));
    }
    families
}

/// Whether a function is our `hash`, by name and by meaning.
fn is_hash(model: &Model, plan: &Plan, id: Id) -> bool {
    let function = plan.functions[&id];
    &*model[id].name == "hash"
        && model[id].level == Level::Global
        && function.keyword == "function"
        && function.inverse.is_none()
}

fn declared_types<'a>(model: &'a Model, plan: &Plan, id: Id) -> &'a [Id] {
    let symbol = &model[id];
    let is_untyped = symbol.is_open() || model.settings.untyped && symbol.is_received();
    let is_internal = symbol.types.iter().any(|&it| it < Id::AGENT);
    if is_untyped || is_internal || plan.untyped.contains(&id) { &[] } else { &symbol.types }
}
