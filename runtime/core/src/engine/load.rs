//! Checks IR and turns it into a [`Model`].

mod names;
mod security;
mod signature;
mod threads;

use super::{Agent, Model, Node, Sym};
use crate::ir::{Form, InvalidIr, Program, invalid};
use crate::theory::PRIMITIVES;
use crate::{Name, Step, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use signature::Signature;
use threads::ThreadBuilder;

/// How many members stand for a `P[*]`, and how many values for an infinite type.
const SAMPLE: u32 = 2;

/// How much of a program's infinite parts is loaded.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scope<'a> {
    /// Leave out the deliveries that no thread waits for.
    pub solicited: bool,
    /// A run whose agents and values must be among the samples.
    pub covering: &'a [Step],
}

impl Model {
    pub fn load(program: &Program, scope: Scope<'_>) -> Result<Model, InvalidIr> {
        let signature = Signature::check(program)?;
        let mut model = Model::default();
        security::check(program, &signature)?;
        let declares = |name: &str| program.types.iter().any(|it| &**it == name);
        let functions =
            PRIMITIVES.iter().map(|it| it.name).filter(|it| program.declares_function(it));
        for name in functions.chain(["AKey", "SKey"].into_iter().filter(|it| declares(it))) {
            model.terms.retire(model.terms.sym(name));
        }
        let members = model.add_agents(program, scope)?;
        for symbol in &program.symbols {
            let name = model.terms.sym(&symbol.name);
            model.terms.declare(name, model.terms.sym(&symbol.ty));
            model.kinds.insert(name, symbol.kind);
        }
        let functions = program.symbols.iter().filter(|it| !it.parameters.is_empty());
        let functions: FxHashSet<_> = functions.map(|it| &it.name).collect();
        for (one, other) in &program.inverses {
            let applied = functions.contains(one);
            let (one, other) = (model.terms.sym(one), model.terms.sym(other));
            model.terms.inverses.extend([((one, applied), other), ((other, applied), one)]);
        }
        model.known = program.known.iter().map(|term| model.value(term)).collect();
        let members_of = |owner: &Name, agent: &Name| match members.get(agent) {
            Some(_) if program.attacker.as_ref() == Some(agent) => {
                invalid!("`{owner}` belongs to the attacker, who runs only the penetrator strands")
            }
            Some(ids) => Ok(ids.clone()),
            None => invalid!("`{owner}` belongs to `{agent}`, which is not in \"agents\""),
        };
        let mut label_owners = FxHashMap::default();
        for (source, automaton) in program.automata.iter().enumerate() {
            for agent in members_of(&automaton.id, &automaton.agent)? {
                ThreadBuilder::new(&mut model, &signature, &mut label_owners, agent, source)
                    .automaton(automaton)
                    .map_err(|error| error.within(&automaton.id))?;
            }
        }
        let groups = signature::conflict_groups(program)?;
        for (source, strand) in program.strands.iter().enumerate() {
            for agent in members_of(&strand.id, &strand.agent)? {
                if strand.is_listener() && groups[source].is_empty() {
                    model.agents[agent].listens = !scope.solicited;
                    continue;
                }
                ThreadBuilder::new(&mut model, &signature, &mut label_owners, agent, source)
                    .strand(strand, &groups[source])
                    .map_err(|error| error.within(&strand.id))?;
            }
        }
        names::check(program)?;
        model.add_values(program, scope.covering);
        Ok(model)
    }

    /// Returns the agents that each name of the IR stands for.
    fn add_agents(
        &mut self,
        program: &Program,
        scope: Scope<'_>,
    ) -> Result<FxHashMap<Name, std::ops::Range<usize>>, InvalidIr> {
        let mentioned = mentioned_members(program, scope.covering);
        let mut members = FxHashMap::default();
        for (source, declared) in program.agents.iter().enumerate() {
            let family = declared.strip_suffix("[*]");
            let names = match family {
                None => vec![declared.clone()],
                Some(family) => {
                    let mut indices: Vec<i64> = (1..=SAMPLE.into()).collect();
                    indices.extend(mentioned.get(family).into_iter().flatten());
                    indices.sort_unstable();
                    indices.dedup();
                    indices.iter().map(|index| format!("{family}[{index}]").into()).collect()
                }
            };
            members.insert(declared.clone(), self.agents.len()..self.agents.len() + names.len());
            let is_attacker = program.attacker.as_ref() == Some(declared);
            for name in names {
                if self.agent_ids.insert(name.clone(), self.agents.len()).is_some() {
                    return invalid!("the agent `{name}` is listed twice");
                }
                self.terms.declare(self.terms.sym(&name), Sym::AGENT);
                self.agents.push(Agent {
                    term: self.terms.atom(&name),
                    name,
                    source,
                    is_member: family.is_some(),
                    listens: is_attacker || (program.form == Form::System && !scope.solicited),
                    threads: Vec::new(),
                });
            }
        }
        if let Some(name) = &program.attacker {
            let Some(attacker) = self.agent(name) else {
                return invalid!("the attacker `{name}` is not one of \"agents\"");
            };
            self.attacker = Some(attacker);
        }
        Ok(members)
    }

    /// Decides what `any` ranges over.
    fn add_values(&mut self, program: &Program, covering: &[Step]) {
        let terms = &self.terms;
        let mut values: FxHashMap<Sym, Vec<_>> = FxHashMap::default();
        values.insert(Sym::AGENT, self.agents.iter().map(|agent| agent.term).collect());
        values.insert(Sym::INT, (0..SAMPLE).map(|n| terms.intern(Node::Int(n.into()))).collect());
        let types_of = |value| {
            let own = terms.type_of(value);
            let keys = [Sym::KEY, Sym::AKEY, Sym::SKEY].into_iter();
            keys.filter(move |&ty| ty != own && terms.has_type(value, ty)).chain([own])
        };
        let mut made: Vec<Sym> = self.labels.values().copied().collect();
        for symbol in &program.symbols {
            let ty = terms.sym(&symbol.ty);
            match symbol.parameters.is_empty() {
                true => {
                    let atom = terms.atom(&symbol.name);
                    types_of(atom).for_each(|ty| values.entry(ty).or_default().push(atom));
                }
                false => made.push(ty),
            }
        }
        if !made.contains(&Sym::AGENT) && self.agents.iter().all(|agent| !agent.is_member) {
            self.finite_types.insert(Sym::AGENT);
        }
        let is_built_in = |ty| ty <= Sym::SKEY;
        let declared = program.types.iter().map(|name| terms.sym(name));
        for ty in declared.chain([Sym::MSG, Sym::NONCE, Sym::KEY, Sym::AKEY, Sym::SKEY]) {
            let constants = values.entry(ty).or_default();
            let is_enumeration = !is_built_in(ty) && !constants.is_empty() && !made.contains(&ty);
            if is_enumeration && self.attacker.is_none() {
                self.finite_types.insert(ty);
            } else {
                self.labels.insert(ty, ty);
                let stranger = |serial| terms.intern(Node::Fresh { label: ty, serial, ty });
                constants.extend((1..=SAMPLE).map(stranger));
            }
        }
        for step in covering {
            terms.walk(self.value(step.event.message()), &mut |value, node| {
                if matches!(node, Node::Fresh { label, ty, .. } if label != ty) {
                    return;
                }
                for ty in types_of(value).chain([Sym::MSG]) {
                    let known = values.entry(ty).or_default();
                    if !self.finite_types.contains(&ty) && !known.contains(&value) {
                        known.push(value);
                    }
                }
            });
        }
        self.values = values;
    }
}

/// The indices that the program or the run gives to each family's name.
fn mentioned_members(program: &Program, run: &[Step]) -> FxHashMap<String, Vec<i64>> {
    let mut mentioned: FxHashMap<String, Vec<i64>> = FxHashMap::default();
    if !program.agents.iter().any(|name| name.ends_with("[*]")) {
        return mentioned;
    }
    let mut note = |name: &str| {
        let parts = name.strip_suffix(']').and_then(|name| name.split_once('['));
        if let Some((family, Ok(index))) = parts.map(|(family, index)| (family, index.parse())) {
            mentioned.entry(family.to_owned()).or_default().push(index);
        }
    };
    run.iter().for_each(|step| note(&step.agent));
    let mut note_atom = |part: &Term| {
        if let Term::Atom(name) = part {
            note(name);
        }
    };
    run.iter().for_each(|step| step.event.message().walk(&mut note_atom));
    names::each_part(program, &mut note_atom);
    mentioned
}
