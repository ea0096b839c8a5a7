//! The declared names. Types, protocols, roles and values are separate sets of names.

use super::Checker;
use super::group::qualified;
use super::table::Table;
use crate::base::diagnostic::{Code, Diagnostic, Fix};
use crate::resolve::typed::Type;
use crate::syntax::ast::{self, Count, Item};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use strandc_runtime::Name;
use strandc_runtime::ir::{Span, Symbol, SymbolKind};
use strandc_runtime::theory::{PRIMITIVES, Primitive};

#[derive(Default)]
pub(super) struct Globals {
    pub(super) types: Table<()>,
    /// Indices into `role_parameters` and the module's roles.
    pub(super) roles: Table<usize>,
    pub(super) values: Table<Meaning>,
    pub(super) protocols: Table<()>,
    /// For a role of a protocol, the position of its own party.
    pub(super) actors: FxHashMap<usize, usize>,
    pub(super) role_parameters: Vec<Rc<[Type]>>,
    pub(super) signatures: Vec<Signature>,
    /// How many of each kind have been declared.
    constants: usize,
    symbols: usize,
    agents: usize,
    role_count: usize,
    pub(super) attacker: Option<Span>,
}

/// What a value's name stands for. The numbers index the module's lists and the signatures.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Constant(usize),
    Symbol(usize),
    Agent,
    Family(usize),
    Unbounded,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub(super) parameters: Rc<[Type]>,
    pub(super) result: Type,
}

pub(super) fn built_in(name: &str) -> Option<Signature> {
    let Primitive { parameters, result, .. } = Primitive::named(name)?;
    let parameters = parameters.iter().copied().map(Type::built_in).collect();
    Some(Signature { parameters, result: Type::built_in(*result) })
}

pub(super) fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    PRIMITIVES.iter().map(|it| it.name)
}

pub(super) fn declaration(name: &str, args: usize, wanted: &Type) -> Option<Fix> {
    declaration_text(name, args, wanted).map(Fix::Declare)
}

/// A declaration that makes `name`, with so many arguments, a value of the wanted type.
pub(super) fn declaration_text(name: &str, args: usize, wanted: &Type) -> Option<String> {
    let head = match args {
        0 => name.to_owned(),
        _ => format!("{name}({})", vec!["Msg"; args].join(", ")),
    };
    Some(match (wanted, args) {
        (Type::Int, 0) => format!("const {name} = 1;"),
        (Type::Agent, 0) => format!("agent {name} {{ }}"),
        (Type::Int | Type::Agent, _) => return None,
        (Type::Msg | Type::Unknown, _) => format!("message {head};"),
        _ => format!("message {head}: {wanted};"),
    })
}

/// The fix that keeps an unused declaration.
pub(super) fn underscore(name: &str) -> Fix {
    Fix::Insert { title: format!("Call it `_{name}`"), text: "_" }
}

impl Checker<'_> {
    /// Enters the names that a declaration introduces.
    pub(super) fn declare(&mut self, item: &Item) {
        let next = |count: &mut usize| std::mem::replace(count, *count + 1);
        match item {
            Item::Const { name, .. } => {
                let meaning = Meaning::Constant(next(&mut self.globals.constants));
                self.enter(|all| &mut all.values, name, "constant", meaning);
            }
            Item::Types(names) => {
                for name in names {
                    if Type::BUILT_IN.iter().any(|ty| ty.name() == &*name.text) {
                        self.taken_by_built_in(name);
                    } else {
                        self.enter(|all| &mut all.types, name, "type", ());
                        self.module.types.push(name.text.clone());
                    }
                }
            }
            Item::Symbols(kind, symbols) => {
                for ast::Symbol { name, parameters, .. } in symbols {
                    let meaning = Meaning::Symbol(next(&mut self.globals.symbols));
                    let noun = if *kind == SymbolKind::Message || parameters.is_empty() {
                        "message"
                    } else {
                        "function"
                    };
                    let reserved = &*name.text == "tuple"
                        || Primitive::named(&name.text).is_some_and(|it| !it.can_be_redeclared);
                    self.module.declares_inv |= &*name.text == "inv" && !parameters.is_empty();
                    if reserved && !parameters.is_empty() {
                        self.taken_by_built_in(name);
                    }
                    self.enter(|all| &mut all.values, name, noun, meaning);
                }
            }
            Item::Role(role) => {
                let index = next(&mut self.globals.role_count);
                self.enter(|all| &mut all.roles, &role.name, "role", index);
            }
            Item::Group(group) => {
                self.enter(|all| &mut all.protocols, &group.name, "protocol", ());
                for role in group.roles.iter().map(|it| &it.kind) {
                    let index = next(&mut self.globals.role_count);
                    self.enter(|all| &mut all.roles, &qualified(group, role), "role", index);
                    let own = group.parties.iter().position(|it| it.text == role.name.text);
                    self.globals.actors.extend(own.map(|own| (index, own)));
                }
            }
            Item::Agent(agent) => {
                for (name, count) in &agent.names {
                    let index = next(&mut self.globals.agents);
                    let meaning = match count {
                        Count::One => Meaning::Agent,
                        Count::Indexed(_) => Meaning::Family(index),
                        Count::Unbounded => Meaning::Unbounded,
                    };
                    self.enter(|all| &mut all.values, name, "agent", meaning);
                }
            }
            Item::Attacker(name) => {
                self.globals.agents += 1;
                let at = self.span(name.at);
                if let Some(first) = self.globals.attacker.replace(at) {
                    self.report.add(
                        Diagnostic::error(Code::Duplicate, "a protocol has at most one attacker")
                            .at(at, "a second attacker")
                            .at(first, "the first")
                            .help("remove one: a single attacker can do all that several can"),
                    );
                }
                self.enter(|all| &mut all.values, name, "agent", Meaning::Agent);
            }
            _ => {}
        }
    }

    /// Resolves the types of a declaration's parameters, which its users need.
    pub(super) fn sign(&mut self, item: &Item) {
        match item {
            Item::Symbols(kind, symbols) => {
                symbols.iter().for_each(|it| self.sign_symbol(*kind, it))
            }
            Item::Role(role) => self.sign_role(role, 0),
            Item::Group(group) => {
                group.roles.iter().for_each(|it| self.sign_role(&it.kind, group.parties.len()))
            }
            _ => {}
        }
    }

    fn sign_role(&mut self, role: &ast::Role, parties: usize) {
        let own = role.parameters.iter().map(|it| self.type_named(&it.ty));
        let types = std::iter::repeat_n(Type::Agent, parties).chain(own).collect();
        self.globals.role_parameters.push(types);
    }

    fn sign_symbol(&mut self, kind: SymbolKind, symbol: &ast::Symbol) {
        let parameters: Rc<[Type]> =
            symbol.parameters.iter().map(|it| self.type_named(it)).collect();
        let result = symbol.result.as_ref().map_or(Type::Msg, |name| self.made_type(name));
        let name = symbol.name.text.clone();
        self.module.results.insert((name.clone(), !parameters.is_empty()), result.clone());
        self.module.symbols.push(Symbol {
            name,
            kind,
            parameters: parameters.iter().map(|ty| ty.name().into()).collect(),
            ty: result.name().into(),
        });
        self.globals.signatures.push(Signature { parameters, result });
    }

    pub(super) fn type_named(&mut self, name: &ast::Name) -> Type {
        let keys = Type::KEYS.into_iter().filter(|ty| self.globals.types.peek(ty.name()).is_none());
        if let Some(ty) = Type::BUILT_IN.into_iter().chain(keys).find(|ty| ty.name() == &*name.text)
        {
            self.record_built_in(name);
            return ty;
        }
        self.record_global(name, |all, name| all.types.place(name));
        let text = &name.text;
        if self.globals.types.get(text).is_some() {
            return Type::Declared(text.clone());
        }
        let error = Diagnostic::error(Code::UnknownName, format!("there is no type `{text}`"))
            .at(self.span(name.at), "");
        // A declared `Ticket` would match nothing but values of that type.
        let error = match &**text {
            "Ticket" => error.help("Scyther's `Ticket` is `Msg`, the type of a plain `?w`"),
            "bitstring" => error.help("ProVerif's `bitstring` is `Msg`, the type of any message"),
            "byte" | "short" | "nat" | "Nat" | "integer" | "Integer" => error.help("write `Int`"),
            "host" | "principal" | "Principal" => error.help("write `Agent`"),
            _ => error
                .help(format!(
                    "use Msg, Int, Agent, Nonce or Key, or declare it with `type {text};`"
                ))
                .fix(Fix::Declare(format!("type {text};"))),
        };
        let built_in = Type::BUILT_IN;
        let known = built_in.iter().map(Type::name).chain(self.globals.types.names());
        self.report.unknown(text, error, known);
        Type::Unknown
    }

    /// The type of a fresh value or of a symbol's values, which cannot be integers or agents.
    pub(super) fn made_type(&mut self, name: &ast::Name) -> Type {
        let ty = self.type_named(name);
        if !matches!(ty, Type::Int | Type::Agent) {
            return ty;
        }
        let help = "use `Nonce`, `Key`, `Msg` or a type declared with `type`";
        self.error(Code::Type, name.at, format!("there are no new values of type `{ty}`"), help);
        Type::Unknown
    }

    /// The index of a role and the types of its parameters.
    pub(super) fn role_named(&mut self, name: &ast::RoleName) -> Option<(usize, Rc<[Type]>)> {
        name.group.iter().for_each(|it| self.record_global(it, |all, it| all.protocols.place(it)));
        let (last, name) = (name.name.at, name.whole());
        let mention = ast::Name { text: name.text.clone(), at: last };
        self.record_global(&mention, |all, name| all.roles.place(name));
        let text = &name.text;
        if let Some(&index) = self.globals.roles.get(text) {
            return Some((index, self.globals.role_parameters[index].clone()));
        }
        let suffix = format!(".{text}");
        let help = match (
            text.split_once('.'),
            self.globals.roles.names().find(|it| it.ends_with(&suffix)),
        ) {
            (_, Some(whole)) => format!("a role of a protocol is called as in `{whole}`"),
            (Some((group, role)), _) => format!("declare `role {role}` in `protocol {group}(…)`"),
            _ => format!("declare it with `role {text}(…) {{ … }}`"),
        };
        let error = Diagnostic::error(Code::UnknownName, format!("there is no role `{text}`"))
            .at(self.span(name.at), "")
            .help(help);
        self.report.unknown(text, error, self.globals.roles.names());
        None
    }

    /// Included files are libraries, so only the main file's declarations must be used.
    pub(super) fn warn_of_unused(&mut self) {
        let Globals { types, values, .. } = &self.globals;
        for (name, noun, at) in types.unused().chain(values.unused()) {
            if at.file == 0 && noun != "agent" && !name.starts_with('_') {
                let message = format!("the {noun} `{name}` is never used");
                self.report.add(
                    Diagnostic::warning(Code::Unused, message)
                        .at(at, "")
                        .help(format!("remove it, or call it `_{name}` to keep it"))
                        .fix(underscore(name)),
                );
            }
        }
    }

    /// Adds the built-in functions to the module's results, and narrows those of type `Key`.
    pub(super) fn list_results(&mut self) {
        let built_in =
            PRIMITIVES.iter().map(|it| ((it.name.into(), true), Type::built_in(it.result)));
        let all = built_in.chain(std::mem::take(&mut self.module.results));
        self.module.results = all
            .map(|(key, ty): ((Name, bool), Type)| {
                let ty = self.narrowed(&key.0, key.1, ty);
                (key, ty)
            })
            .collect();
    }

    fn enter<T>(
        &mut self,
        table: fn(&mut Globals) -> &mut Table<T>,
        name: &ast::Name,
        noun: &'static str,
        meaning: T,
    ) {
        let at = self.span(name.at);
        let first = table(&mut self.globals).enter(&name.text, meaning, noun, at);
        if first != at {
            self.report.duplicate(&name.text, at, first);
        }
    }

    fn taken_by_built_in(&mut self, name: &ast::Name) {
        let message = format!("`{}` is built in", name.text);
        self.error(Code::Duplicate, name.at, message, "remove this declaration, or rename it");
    }
}
