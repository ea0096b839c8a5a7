//! Declarations, which may stand at any level.

use super::Compiler;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::scyther::import::Outcome;
use crate::interop::scyther::import::ast::{Expr, How, Item, ItemKind, Word};
use crate::interop::scyther::import::model::{BUILT_IN, Id, Level, Node, Term};
use std::rc::Rc;
use strandc_runtime::ir::Span;

impl Compiler<'_> {
    pub(super) fn declare_built_ins(&mut self) {
        for name in BUILT_IN.split(' ') {
            let (id, _) = self.declare_at(name.into(), None, Level::Global);
            self.symbol(id).types = match id {
                _ if id < Id::AGENT => Vec::new(),
                _ if id < Id::PK => vec![Id::TYPE],
                _ if id <= Id::K => vec![Id::FUNCTION],
                _ => vec![Id::CLAIM],
            };
        }
        self.symbol(Id::PK).is_public = true;
        self.model.inverse_functions.push([Id::PK, Id::SK]);
    }

    /// Scyther adds its own agents last. A constant of the file with such a name is that agent.
    pub(super) fn declare_agents(&mut self) {
        let [alice, bob, charlie, eve, ..] =
            ["Alice", "Bob", "Charlie", "Eve", "Dave", "Simon", "Pete"].map(|name| {
                let (id, _) = self.declare_at(name.into(), None, Level::Global);
                let agent = self.symbol(id);
                (agent.is_public, agent.is_variable, agent.types) = (true, false, vec![Id::AGENT]);
                id
            });
        let leaf = |id| Rc::new(Node::Leaf(id, None));
        let key = |id, body| (id, Rc::new(Node::Encrypt { body, key: leaf(id), call: true }));
        let shared = [(alice, eve), (bob, eve), (charlie, eve), (eve, alice)]
            .map(|(a, b)| key(Id::K, Rc::new(Node::Pair(leaf(a), leaf(b)))));
        self.model.keys_of_eve = [key(Id::SK, leaf(eve))].into_iter().chain(shared).collect();
        self.model.eve = eve;
    }

    /// The names that the item is the first to declare.
    pub(super) fn declaration(&mut self, item: &Item) -> Outcome<Vec<Id>> {
        match &item.kind {
            ItemKind::Declare { how, secret, names, types } => {
                return self.values(*how, *secret, names, types, item.at);
            }
            ItemKind::Types(names) => return self.types(names),
            ItemKind::Inverse { functions, keys } => self.inverse(*functions, keys, item.at)?,
            ItemKind::Compromised(terms) => {
                for expr in terms {
                    let term = self.constant(expr, "`compromised`")?;
                    match term.id() {
                        Some(id) if self.model[id].types == [Id::FUNCTION] => {
                            self.symbol(id).is_public = true;
                        }
                        _ => self.model.compromised.push((term, expr.at)),
                    }
                }
            }
            ItemKind::Untrusted(terms) => {
                for expr in terms {
                    let id = self.term(expr)?.id();
                    self.model.untrusted.extend(id.map(|id| (id, expr.at)));
                }
            }
            // Scyther looks these names up, and does nothing with them.
            ItemKind::Knows(terms) => terms.iter().try_for_each(|it| self.term(it).map(drop))?,
            _ => {}
        }
        Ok(Vec::new())
    }

    fn types(&mut self, names: &[Expr]) -> Outcome<Vec<Id>> {
        let mut new = Vec::new();
        for expr in names {
            let name = self.word(expr, "a type")?;
            let (id, is_new) = self.declare(&name, Level::Global);
            if is_new {
                self.symbol(id).types = vec![Id::TYPE];
                new.push(id);
            } else if self.model[id].types != [Id::TYPE] {
                let message = format!("`{}` is declared already, and not as a type", name.text);
                return Err(Diagnostic::error(Code::Duplicate, message)
                    .at(name.at, "")
                    .at(self.model[id].at, "first declared here")
                    .help("give the type another name"));
            }
        }
        Ok(new)
    }

    fn values(
        &mut self,
        how: How,
        secret: bool,
        names: &[Word],
        types: &[Word],
        at: Span,
    ) -> Outcome<Vec<Id>> {
        let level = self.level();
        let mut types: Outcome<Vec<Id>> = types.iter().map(|it| self.type_named(it)).collect();
        if how == How::Hash {
            types = Ok(vec![Id::FUNCTION]);
        }
        let mut new = Vec::new();
        let mut clash = None;
        for name in names {
            let (id, is_new) = self.declare_value(name, level, how == How::Var);
            new.extend(is_new.then_some(id));
            if let Ok(types) = &types
                && self.namesake(name, level, how == How::Var) == Some(id)
            {
                clash = clash.or(self.require_same_types(id, name, types).err());
            }
            if self.model[id].at.is_none() {
                self.redeclared.insert(id, name.at);
            }
            let symbol = self.symbol(id);
            symbol.is_variable |= is_new && how == How::Var;
            symbol.is_fresh |= level == Level::Role && how != How::Var;
            symbol.is_public |= level != Level::Role && (!secret || how == How::Hash);
            if !symbol.is_party {
                symbol.types = types.clone().unwrap_or_default();
            }
            if how == How::Hash && level != Level::Role {
                let (inverse, _) = self.declare_at(format!("un_{}", name.text).into(), None, level);
                self.symbol(inverse).types = vec![Id::FUNCTION];
                self.pair(id, inverse);
            }
        }
        types?;
        clash.map_or(Ok(()), Err)?;
        let warning = |message| Diagnostic::warning(Code::NotImported, message).at(at, "");
        match (how, level) {
            (How::Fresh, Level::Global | Level::Protocol) => {
                return Err(Diagnostic::error(Code::Misplaced, "`fresh` belongs inside a role")
                    .at(at, "")
                    .help("move it into the role that makes the value, or write `secret`"));
            }
            (How::Hash, Level::Role) if !secret => {
                let message = "a hash function is imported only if it is declared outside a role";
                return Err(Diagnostic::error(Code::NotImported, message)
                    .at(at, "")
                    .help("move the declaration above the protocol"));
            }
            (How::Hash, Level::Global | Level::Protocol) if secret => self.report.push(
                warning("Scyther ignores `secret` here, so the attacker can apply this function")
                    .help(format!(
                        "to keep it secret, write `secret {}: Function;`",
                        names[0].text
                    )),
            ),
            _ => {}
        }
        Ok(new)
    }

    /// Scyther's one value has other types in each place. A constant that had none, as a label has,
    /// just gets them.
    fn require_same_types(&self, id: Id, name: &Word, types: &[Id]) -> Outcome {
        let earlier = &self.model[id];
        if earlier.types == types || earlier.types.is_empty() && !earlier.is_variable {
            return Ok(());
        }
        let message =
            format!("to Scyther each `{}` is the same value, but their types differ", name.text);
        Err(Diagnostic::error(Code::NotImported, message)
            .at(name.at, "")
            .at(earlier.at, "first declared here")
            .help("give them one type, or two names"))
    }

    fn type_named(&self, name: &Word) -> Outcome<Id> {
        let help = format!("declare it above the protocol, with `usertype {};`", name.text);
        match self.scopes[0].get(&name.text) {
            None => Err(self.unknown(name, |it| it.types == [Id::TYPE], help)),
            Some(&id) if self.model[id].types == [Id::TYPE] => Ok(id),
            Some(&id) => Err(Diagnostic::error(Code::Type, format!("`{}` is no type", name.text))
                .at(name.at, "")
                .at(self.redeclared.get(&id).copied().or(self.model[id].at), "declared here")),
        }
    }

    fn inverse(&mut self, functions: bool, keys: &[Expr; 2], at: Span) -> Outcome {
        let keys = [self.term(&keys[0])?, self.term(&keys[1])?];
        // Scyther looks up neither the values of a run nor the results of a function.
        let is_inert = |key: &Term| {
            matches!(key.bare(), Node::Encrypt { call: true, .. })
                || key.leaves().any(|(id, _)| !self.model[id].is_constant())
        };
        match keys.each_ref().map(|key| key.id().filter(|_| !is_inert(key))) {
            [Some(a), Some(b)] if functions => self.model.inverse_functions.push([a, b]),
            [Some(a), Some(b)] => self.pair(a, b),
            _ if keys.iter().all(is_inert) => {
                let message = "Scyther pairs only constants, so each of these keys stays symmetric";
                let help = "for key pairs, declare two functions with `inversekeyfunctions`";
                self.report
                    .push(Diagnostic::warning(Code::NotImported, message).at(at, "").help(help));
            }
            _ => {
                let message = "inverse keys are imported only if both are names of constants";
                return Err(Diagnostic::error(Code::NotImported, message).at(at, ""));
            }
        }
        Ok(())
    }

    fn pair(&mut self, a: Id, b: Id) {
        self.symbol(a).inverse = Some(b).filter(|_| a != b);
        self.symbol(b).inverse = Some(a).filter(|_| a != b);
    }

    fn constant(&mut self, expr: &Expr, keyword: &str) -> Outcome<Term> {
        let term = self.term(expr)?;
        let local = term.leaves().find(|&(id, _)| !self.model[id].is_constant());
        let Some((id, at)) = local else { return Ok(term) };
        let name = &self.model[id].name;
        let message = format!("{keyword} is imported only for constants, and `{name}` is none");
        Err(Diagnostic::error(Code::NotImported, message)
            .at(at, "")
            .help("to leak a value of a run, send it with a label that starts with `!`"))
    }
}
