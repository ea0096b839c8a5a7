//! What the names of a program are to CPSA.
//!
//! A public atom or an integer is a string. CPSA has no other constants, so a named agent or a
//! secret is a variable of each role, with a fact that makes it the same value in all of them.

use super::cannot;
use super::ciphers::Ciphers;
use super::paths::Path;
use super::symbols::{Locals, Symbols};
use crate::base::diagnostic::Diagnostic;
use crate::interop::cpsa::algebra::{self, Atom, Operator, Signature};
use crate::interop::export::plain::terms;
use crate::interop::import::Language;
use crate::syntax::symbol::is_symbol;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use strandc_runtime::ir::{Program, Span, Symbol, SymbolKind};
use strandc_runtime::theory::is_computed;
use strandc_runtime::theory::{Lock, Primitive, Semantics, Sym};
use strandc_runtime::{Name, Term};

pub(super) struct Vocabulary<'a> {
    pub program: &'a Program,
    pub signature: Signature,
    symbols: FxHashMap<&'a str, &'a Symbol>,
    /// The agents that must have the sort `name`, because keys or variables range over agents.
    names: FxHashSet<&'a Name>,
    /// Whether some message holds an asymmetric key, other than as the key of a cipher.
    pub sends_asymmetric_keys: bool,
    /// The types whose variables have the sort `mesg`.
    pub widened: IndexSet<Name, FxBuildHasher>,
    /// The tag of each kind of key pair that agents have.
    pub key_pairs: IndexSet<Vec<Term>, FxBuildHasher>,
    pub has_shared_keys: bool,
    /// Whether a variable of type `Key` has got a sort that holds only one kind of key.
    pub narrows_keys: bool,
    /// The encodings that some term so far has needed, and those that all terms get.
    pub needs: Encodings,
    pub uses: Encodings,
    ciphers: Ciphers,
    tags: (Symbols, FxHashMap<Term, Name>),
    operators: (Symbols, FxHashMap<(Name, Operator), Name>),
    sorts: (Symbols, FxHashMap<Name, Name>),
}

/// Longer forms for ciphers. If one cipher needs such a form, all must have it to match each other.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Encodings {
    /// Ciphers of two kinds may look the same, so a test cannot tell them apart.
    pub confused_ciphers: bool,
    /// A symmetric key goes through a hash. CPSA fails on a key that is a string or a `mesg`, and
    /// opens one of a pair with the other.
    wrapped_keys: bool,
    /// A signature has its text beside it. In CPSA it hides the text unless the inverse key is known.
    pub shown_signatures: bool,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn new(program: &'a Program, paths: &[Path]) -> Vocabulary<'a> {
        let symbols: FxHashMap<_, _> = program.symbols.iter().map(|it| (&*it.name, it)).collect();
        let (mut needs_names, mut sends_asymmetric_keys) = (false, false);
        let mut tags: IndexSet<Term> = IndexSet::new();
        for strand in paths.iter().filter_map(Path::strand) {
            needs_names |= strand.agent.ends_with("[*]");
            needs_names |= strand.variables.iter().any(|it| &*it.ty == "Agent");
            sends_asymmetric_keys |= strand
                .variables
                .iter()
                .any(|it| &*it.ty == "AKey" && !program.types.contains(&it.ty));
            sends_asymmetric_keys |=
                strand.trace.iter().any(|it| holds_asymmetric_key(it.message()));
            for term in terms(&strand) {
                term.walk(&mut |part| {
                    tags.extend(part.as_tag().map(|_| part.clone()));
                    needs_names |=
                        matches!(part, Term::Op { op, .. } if Primitive::named(op).is_some_and(|it| it.result == Sym::KEY));
                });
            }
        }
        let fixed_operators = algebra::FIXED_OPERATORS.iter().copied().chain(["enc", "hash", "^"]);
        let fixed_sorts =
            algebra::FIXED_SORTS.iter().copied().chain(["text", "data", "skey", "akey"]);
        let mut vocabulary = Vocabulary {
            program,
            signature: Signature::default(),
            symbols,
            names: program.agents.iter().filter(|_| needs_names).collect(),
            sends_asymmetric_keys,
            widened: IndexSet::default(),
            key_pairs: IndexSet::default(),
            has_shared_keys: false,
            narrows_keys: false,
            needs: Encodings::default(),
            uses: Encodings::default(),
            ciphers: Ciphers::default(),
            tags: Default::default(),
            operators: (Symbols::without(fixed_operators), FxHashMap::default()),
            sorts: (Symbols::without(fixed_sorts), FxHashMap::default()),
        };
        // Tags come first, so that they keep their texts.
        tags.iter().for_each(|tag| _ = vocabulary.string(tag));
        vocabulary
    }

    pub(super) fn spell(&self, name: &str) -> String {
        let given = self.program.exported.get(name).filter(|it| is_symbol(it));
        given.map_or_else(|| algebra::spelling(name), |it| it.to_string())
    }

    /// The sort of the atoms of a type.
    pub(super) fn sort(&mut self, ty: &Name) -> Name {
        // `Text` and `Data` are what the import calls these sorts. No other type may share them.
        let declares = |name| self.program.types.iter().any(|it| &**it == name);
        let fixed = match &**ty {
            "Agent" => "name",
            "Text" => "text",
            "Nonce" if !declares("Text") => "text",
            "Data" => "data",
            "Msg" if !declares("Data") => "data",
            "Key" => "skey",
            "SKey" if !declares("SKey") => "skey",
            "AKey" if !declares("AKey") => "akey",
            _ => {
                let wish = self.spell(ty);
                let (taken, given) = &mut self.sorts;
                let sort = given.entry(ty.clone()).or_insert_with(|| taken.fresh(&wish));
                self.signature.atoms.insert(sort.clone(), Atom::Plain);
                sort
            }
        };
        fixed.into()
    }

    pub(super) fn term(
        &mut self,
        term: &Term,
        locals: &mut Locals,
        at: Option<Span>,
    ) -> Result<Term, Diagnostic> {
        let (op, args) = match term {
            Term::Var { var: name } | Term::Bind { bind: name } => {
                return Ok(Term::var(locals.variable(name)));
            }
            Term::Atom(name) | Term::Op { op: name, .. }
                if self.program.inverses.iter().any(|(a, b)| a == name || b == name) =>
            {
                return Err(self.has_inverse(name, at));
            }
            Term::Op { op, args } => (op, args),
            _ => return Ok(self.constant(term, locals)),
        };
        let mut parts =
            args.iter().map(|arg| self.term(arg, locals, at)).collect::<Result<Vec<_>, _>>()?;
        let symbol = self.symbols.get(&**op).copied().filter(|it| !it.parameters.is_empty());
        if let (Some(_), [_, key]) = (Semantics::of(self.program, op).lock(), &parts[..]) {
            self.ciphers.note(op, key, &locals.sorts);
            self.needs.confused_ciphers = self.ciphers.are_confused();
        }
        let is_asymmetric = |key: &Term| self.signature.is_asymmetric(key, &locals.sorts);
        let is_name = |part: &Term| algebra::sort_of(part, &locals.sorts) == "name";
        Ok(match (symbol, &**op, &parts[..]) {
            (None, "tuple", _) => Term::tuple(parts),
            (None, "hash", _) => Term::op("hash", parts),
            (None, "senc" | "enc", [text, key]) if &**op == "senc" || !is_asymmetric(key) => {
                let is_open = matches!(key, Term::Var { .. })
                    && algebra::sort_of(key, &locals.sorts) == "mesg";
                let is_unfit = matches!(key, Term::Atom(_))
                    || (&**op == "senc" && (is_open || is_asymmetric(key)));
                self.needs.wrapped_keys |= is_unfit;
                if !self.uses.wrapped_keys {
                    return Ok(Term::op("enc", parts));
                }
                if is_open && !is_unfit {
                    let help = "give the key a type, or use `senc`";
                    return Err(cannot(
                        &format!("`enc` with `{}`, which may be any kind of key", args[1]),
                        at,
                        help,
                    ));
                }
                let wrapper =
                    self.operator(&self.undeclared("symmetric_key".to_owned()), Operator::Hash);
                Term::op("enc", [text.clone(), Term::op(wrapper, [key.clone()])])
            }
            (None, "sign", [text, key]) => {
                let is_agents = matches!(&args[1], Term::Op { op, .. } if &**op == "sk");
                self.needs.shown_signatures |= !is_agents;
                let shown = self.uses.shown_signatures.then(|| text.clone());
                let signature = Term::op("enc", [text.clone(), key.clone()]);
                Term::tuple(shown.into_iter().chain([signature]).collect())
            }
            (None, "enc" | "aenc", _) => Term::op("enc", parts),
            (None, "inv", [key]) if is_asymmetric(key) => algebra::invk(key.clone()),
            (None, "pk" | "sk", [tag @ .., owner])
                if is_name(owner) && tag.iter().all(|it| matches!(it, Term::Atom(_))) =>
            {
                self.key_pairs.insert(tag.to_vec());
                let key = Term::op("pubk", parts);
                if &**op == "pk" { key } else { algebra::invk(key) }
            }
            (None, "k", owners) if owners.iter().all(is_name) => {
                self.has_shared_keys = true;
                Term::op("ltk", parts)
            }
            (None, "inv" | "pk" | "sk" | "k", _) => {
                return Err(cannot(
                    &format!("the key `{term}`"),
                    at,
                    "give its argument the type `Agent`, or `AKey` for `inv`",
                ));
            }
            (None, op, _) if Primitive::named(op).is_some() => {
                return Err(cannot(
                    &format!("the function `{op}`"),
                    at,
                    "declare a function in its place",
                ));
            }
            (None, op, _) if is_computed(op) => {
                let help = "make it known at compile time, as with `choice i in 1..N { … }`";
                return Err(cannot(&format!("`{term}`, which is computed at run time"), at, help));
            }
            (
                Some(Symbol {
                    kind: kind @ (SymbolKind::Function | SymbolKind::PrivateFunction),
                    ..
                }),
                ..,
            ) => {
                if *kind == SymbolKind::PrivateFunction {
                    parts.push(self.fixed(
                        &self.undeclared(format!("{op}_secret")),
                        &"Msg".into(),
                        true,
                        locals,
                    ));
                }
                Term::op(self.operator(op, Operator::Hash), [Term::tuple(parts)])
            }
            _ => Term::op(self.operator(op, Operator::Tuple(parts.len())), parts),
        })
    }

    /// The refusal of a key with a declared inverse. The author of a Scyther file has written no
    /// `inverse`: the import does, for a hash function that is a value and for a pair of keys.
    fn has_inverse(&self, name: &Name, at: Option<Span>) -> Diagnostic {
        let Program { sources, inverses, .. } = self.program;
        let language = sources.first().and_then(|it| Language::of(std::path::Path::new(&**it)));
        // This is Scyther's name for what undoes a hash function.
        let is_hash = inverses.iter().any(|(a, b)| a == name && b.starts_with("un_"));
        let (what, help) = match language {
            Some(Language::Spdl) if is_hash => (
                format!("the hash function `{name}` as a value"),
                "a function is a value if it is sent, or if some variable is applied like a \
                 function; avoid both",
            ),
            Some(Language::Spdl) => (
                format!("the key pair that `{name}` belongs to"),
                "use only Scyther's built-in key pair, and apply it only to roles and to variables \
                 that are typed as agents",
            ),
            _ => (
                format!("that `{name}` has an `inverse`"),
                "use `pk` and `sk`, or a variable of type `AKey` and its `inv`",
            ),
        };
        cannot(&what, at, help)
    }

    fn constant(&mut self, term: &Term, locals: &mut Locals) -> Term {
        if let Term::Atom(name) = term {
            if self.names.contains(name) {
                return self.fixed(name, &"Agent".into(), false, locals);
            }
            if let Some(secret) = self
                .symbols
                .get(&**name)
                .copied()
                .filter(|it| it.kind != SymbolKind::Message && it.kind != SymbolKind::Function)
            {
                return self.fixed(name, &secret.ty, true, locals);
            }
        }
        self.string(term)
    }

    /// The string that stands for a public constant, and for no other.
    fn string(&mut self, term: &Term) -> Term {
        let text = || algebra::printable(&term.as_tag().unwrap_or_else(|| term.to_string()));
        let (taken, given) = &mut self.tags;
        Term::atom(given.entry(term.clone()).or_insert_with(|| taken.fresh(&text())).clone())
    }

    /// A name for something that the export adds.
    fn undeclared(&self, mut wish: String) -> Name {
        while self.symbols.contains_key(&*wish)
            || self.program.agents.iter().any(|it| **it == *wish)
        {
            wish.push('_');
        }
        wish.into()
    }

    /// The variable that stands for a constant.
    fn fixed(&mut self, name: &Name, ty: &Name, is_secret: bool, locals: &mut Locals) -> Term {
        if !locals.constants.contains_key(name) {
            let symbol = locals.declare(&self.spell(name), self.sort(ty));
            locals.constants.insert(name.clone(), (symbol, is_secret));
        }
        Term::var(locals.constants[name].0.clone())
    }

    fn operator(&mut self, name: &Name, kind: Operator) -> Name {
        let wish = self.spell(name);
        let (taken, given) = &mut self.operators;
        let symbol = given.entry((name.clone(), kind)).or_insert_with(|| taken.fresh(&wish));
        self.signature.operators.insert(symbol.clone(), kind);
        symbol.clone()
    }
}

fn holds_asymmetric_key(term: &Term) -> bool {
    let Term::Op { op, args } = term else { return false };
    match Primitive::named(op) {
        Some(it) if it.inverse.is_some() || it.result == Sym::AKEY => true,
        Some(it) if matches!(it.semantics.lock(), Some(Lock::Open | Lock::InverseKey)) => {
            args.first().is_some_and(holds_asymmetric_key)
        }
        _ => args.iter().any(holds_asymmetric_key),
    }
}
