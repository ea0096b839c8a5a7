//! Writes terms and patterns. A macro becomes a `let` once all its variables have values.

use super::globals::Globals;
use crate::interop::import::names::Names;
use crate::interop::scyther::import::model::{Id, Node};
use crate::interop::scyther::import::plan::Spelling;
use rustc_hash::FxHashMap;

/// What a thread has bound so far.
#[derive(Clone)]
pub(super) struct Terms<'a> {
    pub(super) globals: &'a Globals<'a>,
    names: Names,
    locals: FxHashMap<Id, String>,
    /// By the address of the expansion, which all uses of a macro with one meaning share.
    macros: FxHashMap<*const Node, String>,
    keeps_macros: bool,
    /// The variables that the statement being written binds.
    binds: Vec<Id>,
    /// The statements that must precede it.
    before: Vec<String>,
    /// How many blocks the statements so far have left open, to be closed at the end of the role.
    pub(super) blocks: usize,
}

impl<'a> Terms<'a> {
    pub(super) fn new(globals: &'a Globals<'a>) -> Terms<'a> {
        let (locals, macros, binds, before) = Default::default();
        let names = globals.values.clone();
        Terms { globals, names, locals, macros, keeps_macros: true, binds, before, blocks: 0 }
    }

    /// Gives a party, a fresh value or a variable its name.
    pub(super) fn bind(&mut self, id: Id) -> String {
        let name = self.names.keep(&self.globals.model[id].name);
        self.locals.insert(id, name.clone());
        name
    }

    /// Each party, fresh value and variable so far, with its name.
    pub(super) fn locals(&self) -> impl Iterator<Item = (Id, &str)> {
        self.locals.iter().map(|(&id, name)| (id, name.as_str()))
    }

    pub(super) fn has_value(&self, id: Id) -> bool {
        self.locals.contains_key(&id) || self.globals.atoms.contains_key(&id)
    }

    pub(super) fn name(&self, id: Id) -> &str {
        let name = self.locals.get(&id).or_else(|| self.globals.atoms.get(&id));
        name.map_or(&self.globals.model[id].name, |name| name)
    }

    /// The statement whose terms were just written, with the `let`s that it needs before it and the
    /// tests of types that no pattern can state after it.
    pub(super) fn statements(&mut self, statement: String) -> Vec<String> {
        let mut all = std::mem::take(&mut self.before);
        all.push(statement);
        for id in std::mem::take(&mut self.binds) {
            let (name, types) = (self.name(id).to_owned(), self.globals.types_of(id));
            let mut typed =
                |ty: &str| format!("?{}: {ty}", self.names.invent(&format!("{name}_{ty}")));
            let mut test = |ty: &str| format!("if {name} is {} {{ }} else ", typed(ty));
            if let Some((last, others @ [_, ..])) = types.split_last() {
                let tests: String = others.iter().map(|ty| test(ty)).collect();
                all.push(format!("{tests}{{ let {} = {name}; }}", typed(last)));
            } else if self.globals.model.is_loose_agent(id) && !self.globals.no_agents.is_empty() {
                let tests: String = self.globals.no_agents.iter().map(|ty| test(ty)).collect();
                all.push(tests + "{");
                self.blocks += 1;
            }
        }
        all
    }

    /// Our type for the term, if that is narrower than `Msg`.
    pub(super) fn type_of(&self, term: &Node) -> Option<&'a str> {
        let Globals { model, plan, .. } = self.globals;
        match term.bare() {
            _ if plan.is_agent(model, term) => Some("Agent"),
            Node::Leaf(id, _) => {
                <[&str; 1]>::try_from(self.globals.types_of(*id)).ok().map(|it| it[0])
            }
            Node::Encrypt { body, key, call } => match plan.spelling(model, body, key.id()?, *call)
            {
                Spelling::BuiltIn(_) => Some("Key"),
                _ => None,
            },
            _ => None,
        }
    }

    /// For a place that can have no `let` before it.
    pub(super) fn written_out(&mut self, term: &Node) -> String {
        self.keeps_macros = false;
        self.term(term)
    }

    pub(super) fn term(&mut self, term: &Node) -> String {
        match self.view(term) {
            Node::Leaf(id, _) if self.has_value(*id) => self.name(*id).to_owned(),
            Node::Leaf(id, _) => {
                self.binds.push(*id);
                let name = self.bind(*id);
                match self.globals.types_of(*id)[..] {
                    [only] => format!("?{name}: {only}"),
                    _ => format!("?{name}"),
                }
            }
            pair @ Node::Pair(..) => format!("({})", self.parts(pair, usize::MAX)),
            Node::Encrypt { body, key, call } => self.encryption(body, key, *call),
            whole @ Node::Macro(name, body) => {
                if let Some(name) = self.macros.get(&std::ptr::from_ref(whole)) {
                    return name.clone();
                }
                let (value, name) = (self.term(body), self.names.keep(name));
                self.before.push(format!("let {name} = {value};"));
                self.macros.insert(whole, name.clone());
                name
            }
        }
    }

    /// At most so many terms with commas between them, which as a tuple are `term`.
    pub(super) fn parts(&mut self, mut term: &Node, most: usize) -> String {
        let mut parts = Vec::new();
        while parts.len() + 1 < most
            && let Node::Pair(first, rest) = self.view(term)
        {
            parts.push(self.term(first));
            term = rest;
        }
        parts.push(self.term(term));
        parts.join(", ")
    }

    fn encryption(&mut self, body: &Node, key: &Node, call: bool) -> String {
        let Globals { model, plan, functions, .. } = self.globals;
        match key.id().map_or(Spelling::Encryption, |id| plan.spelling(model, body, id, call)) {
            Spelling::BuiltIn(id) => format!("{}({})", model[id].name, self.parts(body.bare(), 2)),
            Spelling::Function(id, arity) => match functions.get(&id) {
                Some(name) => format!("{name}({})", self.parts(body, arity)),
                None => format!("hash({})", self.term(body)),
            },
            Spelling::Encryption => format!("enc({}, {})", self.term(body), self.term(key)),
        }
    }

    /// The term without those macros around it that cannot be a `let` here, or only rename.
    fn view<'t>(&self, term: &'t Node) -> &'t Node {
        let is_known = |id: Id| {
            self.globals.model[id].is_constant() || self.has_value(id) && !self.binds.contains(&id)
        };
        match term {
            Node::Macro(..) if self.macros.contains_key(&std::ptr::from_ref(term)) => term,
            Node::Macro(_, body)
                if !self.keeps_macros
                    || body.id().is_some()
                    || !body.leaves().all(|(id, _)| is_known(id)) =>
            {
                self.view(body)
            }
            _ => term,
        }
    }
}
