//! Names, and the terms that are made of them.

use super::Compiler;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::interop::scyther::import::Outcome;
use crate::interop::scyther::import::ast::{Expr, ExprKind, Size, Word, through};
use crate::interop::scyther::import::model::{Id, Level, Node, Symbol, Term};
use std::rc::Rc;
use strandc_runtime::ir::{MAX_DEPTH, Span};

/// All that Scyther tells two values by: the role if they are in one, the name, and whether they
/// are variables. So all protocols share a name, and so do two definitions of one role.
pub(super) type Identity = (Option<Id>, Rc<str>, bool);

impl Compiler<'_> {
    pub(super) fn level(&self) -> Level {
        [Level::Global, Level::Protocol, Level::Role][self.scopes.len() - 1]
    }

    pub(super) fn enter(&mut self) {
        self.scopes.push(Default::default());
    }

    pub(super) fn leave(&mut self) {
        for id in self.scopes.pop().into_iter().flat_map(|scope| scope.into_values()) {
            let symbol = &self.model[id];
            if !symbol.is_party {
                let identity = self.identity(&symbol.name, symbol.level, symbol.is_variable);
                self.namesakes.insert(identity, id);
            }
        }
        self.expansions.clear();
    }

    fn identity(&self, name: &Rc<str>, level: Level, is_variable: bool) -> Identity {
        (self.party.filter(|_| level == Level::Role), name.clone(), is_variable)
    }

    /// The value of a scope that is closed which this declaration is of too.
    pub(super) fn namesake(&self, name: &Word, level: Level, is_variable: bool) -> Option<Id> {
        let id = self.namesakes.get(&self.identity(&name.text, level, is_variable));
        id.copied().filter(|_| level != Level::Global)
    }

    /// Like [`Compiler::declare`], for what may have a namesake.
    pub(super) fn declare_value(
        &mut self,
        name: &Word,
        level: Level,
        is_variable: bool,
    ) -> (Id, bool) {
        if let Some(id) = self.namesake(name, level, is_variable)
            && !self.scopes[level as usize].contains_key(&name.text)
        {
            self.bind(name.text.clone(), level, id);
        }
        self.declare(name, level)
    }

    pub(super) fn symbol(&mut self, id: Id) -> &mut Symbol {
        &mut self.model.symbols[id.0]
    }

    /// The symbol of this name at this level, and whether it is new.
    pub(super) fn declare(&mut self, name: &Word, level: Level) -> (Id, bool) {
        self.declare_at(name.text.clone(), Some(name.at), level)
    }

    pub(super) fn declare_at(
        &mut self,
        name: Rc<str>,
        at: Option<Span>,
        level: Level,
    ) -> (Id, bool) {
        if let Some(&id) = self.scopes[level as usize].get(&name) {
            return (id, false);
        }
        let id = Id(self.model.symbols.len());
        self.bind(name.clone(), level, id);
        self.model.symbols.push(Symbol {
            name,
            at,
            level,
            is_variable: false,
            is_party: false,
            is_fresh: false,
            is_public: false,
            types: Vec::new(),
            inverse: None,
        });
        (id, true)
    }

    fn bind(&mut self, name: Rc<str>, level: Level, id: Id) {
        if self.find(&name).is_some() {
            self.expansions.clear();
        }
        self.scopes[level as usize].insert(name, id);
    }

    fn find(&self, name: &str) -> Option<Id> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name).copied())
    }

    /// Adds to an error the declaration by which `expr` no longer means the `what` of its name: a
    /// macro, a name of an inner scope, or one of Scyther's own that is declared anew.
    pub(super) fn blame_hider(
        &self,
        error: Diagnostic,
        expr: &Expr,
        what: &str,
        is_meant: fn(Id, &Symbol) -> bool,
    ) -> Diagnostic {
        let (name, hider) = match &expr.kind {
            ExprKind::Macro(definition) => {
                let name = &self.file.macros[*definition].0;
                (name, Some(name.at))
            }
            ExprKind::Name(name) => {
                let id = self.find(&name.text);
                (name, id.and_then(|id| self.redeclared.get(&id).copied().or(self.model[id].at)))
            }
            _ => return error,
        };
        let mut meanings = self.scopes.iter().filter_map(|scope| scope.get(&name.text));
        match hider.filter(|_| meanings.any(|&id| is_meant(id, &self.model[id]))) {
            Some(at) => {
                let message = format!("this declaration hides the {what} `{}`", name.text);
                Diagnostic::error(error.code, message)
                    .at(at, "")
                    .at(expr.at, format!("so this is no {what}"))
                    .help("give it another name")
            }
            None => error,
        }
    }

    /// The error for a name that is not declared, with the nearest that `fits` or else `help`.
    pub(super) fn unknown(
        &self,
        name: &Word,
        fits: fn(&Symbol) -> bool,
        help: String,
    ) -> Diagnostic {
        let mut visible: Vec<Id> = self.scopes.iter().flat_map(|it| it.values().copied()).collect();
        visible.sort_unstable_by(|a, b| b.cmp(a));
        let candidates = visible.iter().map(|&id| &self.model[id]).filter(|it| fits(it));
        let message = format!("`{}` is not declared", name.text);
        let error = Diagnostic::error(Code::UnknownName, message).at(name.at, "");
        match self.file.macros.iter().any(|(defined, _)| defined.text == name.text) {
            true => error.help("a macro takes no arguments, and counts only after its definition"),
            false => error.help(help).suggest(&name.text, candidates.map(|it| &*it.name)),
        }
    }

    /// The name that a term is, where only a name can stand.
    pub(super) fn word(&self, expr: &Expr, what: &str) -> Outcome<Word> {
        let mut inner = expr;
        loop {
            match &inner.kind {
                ExprKind::Name(word) => return Ok(word.clone()),
                ExprKind::Macro(definition) => inner = &self.file.macros[*definition].1,
                _ => {
                    let message = format!("expected the name of {what}, but found a compound term");
                    return Err(Diagnostic::error(Code::Syntax, message).at(expr.at, ""));
                }
            }
        }
    }

    pub(super) fn term(&mut self, expr: &Expr) -> Outcome<Term> {
        self.tuple(expr, &[])
    }

    /// The last arguments of an event or claim, as one term.
    pub(super) fn tuple(&mut self, first: &Expr, rest: &[Expr]) -> Outcome<Term> {
        let size = Size::around([first].into_iter().chain(rest).map(|it| it.size));
        self.bytes = self.bytes.saturating_add(size.bytes);
        let excess = if size.symbols > limits::TERM_SIZE {
            format!("this term has more than {} symbols", limits::TERM_SIZE)
        } else if size.depth > MAX_DEPTH {
            format!("this term nests more than {MAX_DEPTH} deep")
        } else if self.bytes > limits::SOURCE_BYTES {
            format!("the terms up to here take more than {} MiB", limits::SOURCE_BYTES >> 20)
        } else {
            return self.nest(first, rest, self.file.settings.left_tuples);
        };
        let at = through(first.at, rest.last().unwrap_or(first).at);
        Err(Diagnostic::error(Code::Limit, format!("with macros written out, {excess}")).at(at, ""))
    }

    fn nest(&mut self, first: &Expr, rest: &[Expr], left: bool) -> Outcome<Term> {
        let pair = |a, b| Rc::new(Node::Pair(a, b));
        let first = self.resolve(first)?;
        match rest {
            [] => Ok(first),
            _ if left => rest.iter().try_fold(first, |all, it| Ok(pair(all, self.resolve(it)?))),
            [second, rest @ ..] => Ok(pair(first, self.nest(second, rest, left)?)),
        }
    }

    fn resolve(&mut self, expr: &Expr) -> Outcome<Term> {
        Ok(match &expr.kind {
            ExprKind::Name(name) => {
                let id = self.find(&name.text).ok_or_else(|| self.unknown_value(name))?;
                Rc::new(Node::Leaf(id, Some(name.at)))
            }
            ExprKind::Tuple { parts, left } => self.nest(&parts[0], &parts[1..], *left)?,
            ExprKind::Encrypt { body, key, call } => {
                if let ExprKind::Name(name) = &key.kind
                    && *call
                    && self.find(&name.text).is_none()
                {
                    let help = format!("declare it above, as in `hashfunction {};`", name.text);
                    return Err(self.unknown(name, |it| it.types == [Id::FUNCTION], help));
                }
                let (body, key) = (self.resolve(body)?, self.resolve(key)?);
                Rc::new(Node::Encrypt { body, key, call: *call })
            }
            ExprKind::Macro(definition) => {
                if let Some(term) = self.expansions.get(definition) {
                    return Ok(term.clone());
                }
                let (name, body) = &self.file.macros[*definition];
                let body = self.resolve(body).map_err(|mut error| {
                    error.labels.truncate(1);
                    error.at(expr.at, "in this macro")
                })?;
                let term = Rc::new(Node::Macro(name.text.clone(), body));
                self.expansions.insert(*definition, term.clone());
                term
            }
        })
    }

    fn unknown_value(&self, name: &Word) -> Diagnostic {
        let help = match self.level() {
            Level::Role => {
                "declare it above: with `fresh` if this role makes it, or else with `var`"
            }
            _ => "declare it above, with `const` or `secret`",
        };
        self.unknown(name, |it| it.types != [Id::TYPE], help.to_owned())
    }
}
