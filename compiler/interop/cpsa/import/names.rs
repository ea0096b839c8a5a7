//! Our name for each name of a protocol, and the way back.
//!
//! Two of the author's names never share one of ours, whatever they name, so that one list of
//! `export … as` undoes every change.

use super::model::Protocol;
use crate::interop::cpsa::algebra::{self, Signature};
use crate::interop::import::names::Names;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use strandc_runtime::Name;
use strandc_runtime::engine::Sym;

pub(super) struct Glossary {
    /// The protocol, the roles and the variables.
    words: FxHashMap<Name, String>,
    /// The types and symbols that need a declaration.
    pub types: IndexMap<Name, String, FxBuildHasher>,
    pub operators: IndexMap<Name, String, FxBuildHasher>,
    pub party: String,
    pub attacker: String,
    /// Our names that an export would not spell as the author does, with the author's.
    pub respelt: Vec<(String, Name)>,
}

impl Glossary {
    pub(super) fn new(protocol: &Protocol) -> Glossary {
        let Protocol { name, signature, roles, .. } = protocol;
        let variables = roles.iter().flat_map(|role| role.sorts.keys());
        let words = [name].into_iter().chain(roles.iter().map(|role| &role.name)).chain(variables);
        let declared = signature.atoms.keys().chain(signature.operators.keys());
        let mut names = Names::new(words.clone().chain(declared).map(|it| &**it));
        let mut respelt = Vec::new();
        let mut name = |names: &mut Names, theirs: &Name, may_be_built_in: bool| {
            let ours = match may_be_built_in || !Sym::built_in_names().any(|it| it == &**theirs) {
                true => names.keep(theirs),
                false => names.invent(theirs),
            };
            if algebra::spelling(&ours) != **theirs {
                respelt.push((ours.clone(), theirs.clone()));
            }
            ours
        };
        let mut given = FxHashMap::default();
        for word in words {
            given.entry(word.clone()).or_insert_with(|| name(&mut names, word, true));
        }
        let basic = Signature::default();
        let operators = signature.operators.keys().filter(|it| !basic.operators.contains_key(*it));
        let operators = operators.map(|it| (it.clone(), name(&mut names, it, false))).collect();
        let mut types = IndexMap::default();
        for sort in signature.atoms.keys() {
            let ours = match &**sort {
                "skey" | "akey" => continue,
                "text" => "Text".to_owned(),
                "data" => "Data".to_owned(),
                "Text" | "Data" => name(&mut names, &format!("{sort}-sort").into(), false),
                _ => name(&mut names, sort, false),
            };
            types.insert(sort.clone(), ours);
        }
        let (party, attacker) = (names.invent("Party"), names.invent("Eve"));
        Glossary { words: given, types, operators, party, attacker, respelt }
    }

    /// Each of the author's names, with ours.
    pub(super) fn names(&self) -> impl Iterator<Item = (&Name, &String)> {
        self.words.iter().chain(&self.types).chain(&self.operators)
    }

    pub(super) fn word(&self, name: &Name) -> &str {
        &self.words[name]
    }

    pub(super) fn ty(&self, sort: &str) -> &str {
        match sort {
            "name" => "Agent",
            "mesg" => "Msg",
            "skey" => "SKey",
            "akey" => "AKey",
            _ => &self.types[sort],
        }
    }
}
