//! Writes terms, and declares the types, constants and functions that they have used.

mod declare;

use super::cast::Group;
use super::names::Names;
use super::usage::Usage;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::Program;
use strandc_runtime::theory::Primitive;
use strandc_runtime::theory::is_computed;
use strandc_runtime::{Name, Term};

/// The types that Scyther has under the same name. To it the last two are like any `usertype`.
/// Its `Function` is not: a variable of that type takes `pk`, a hash function or a constructor.
const TYPES: [&str; 4] = ["Agent", "Nonce", "SessionKey", "Data"];

pub(super) struct Words<'a> {
    space: &'a Program,
    pub usage: Usage<'a>,
    /// The global identifiers, which are all given out at the start.
    pub names: Names,
    spelt: FxHashMap<Word, String>,
    /// The role names of all protocols so far, and whether each is a singular role's.
    parties: FxHashMap<String, bool>,
    used: IndexSet<Word>,
    widened: IndexSet<Name>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Word {
    Protocol(Name),
    Type(Name),
    Constant(Term),
    Function(Name),
    /// `pk` or `sk` with a tag.
    Tagged(&'static str, String),
    /// A function that the export needs for itself.
    Helper(&'static str, Helper),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Helper {
    Transparent,
    OneWay,
}

/// A part of a term that Scyther lacks.
pub(super) type Unwritable = String;

const HELPERS: [(&str, Helper); 6] = [
    ("hash", Helper::OneWay),
    ("signature", Helper::OneWay),
    ("senc", Helper::Transparent),
    ("aenc", Helper::Transparent),
    ("sign", Helper::Transparent),
    ("tuple", Helper::Transparent),
];

impl<'a> Words<'a> {
    pub(super) fn new(space: &'a Program, groups: &[Group]) -> Words<'a> {
        let mut all: IndexMap<Word, String> = IndexMap::new();
        let mut wish = |word: Word, name: &str| _ = all.entry(word).or_insert(name.to_owned());
        space.protocols.iter().for_each(|it| wish(Word::Protocol(it.name.clone()), &it.name));
        let types = space.types.iter().map(|it| &**it).chain(["Int", "Key"]);
        types.filter(|it| !TYPES.contains(it)).for_each(|it| wish(Word::Type(it.into()), it));
        for symbol in &space.symbols {
            let name = symbol.name.clone();
            let is_atom = symbol.parameters.is_empty();
            wish(
                if is_atom { Word::Constant(Term::Atom(name)) } else { Word::Function(name) },
                &symbol.name,
            );
        }
        let parts = || groups.iter().flat_map(|group| &group.parts);
        let mut note = |term: &Term| match term {
            Term::Int(value) if *value < 0 => {
                wish(Word::Constant(term.clone()), &format!("minus{}", value.unsigned_abs()))
            }
            Term::Int(value) => wish(Word::Constant(term.clone()), &format!("int{value}")),
            Term::Atom(name) => wish(Word::Constant(term.clone()), name),
            Term::Op { op, args } => match (&**op, args[0].as_tag()) {
                ("pk" | "sk", Some(tag)) if args.len() == 2 => {
                    for half in ["pk", "sk"] {
                        wish(Word::Tagged(half, tag.clone()), &format!("{half}-{tag}"));
                    }
                }
                ("pk" | "sk" | "k" | "enc" | "inv", _) => {}
                (name, _) if HELPERS.iter().any(|it| it.0 == name && name != "signature") => {}
                (name, _) => wish(Word::Function(op.clone()), name),
            },
            _ => {}
        };
        let agents = space.agents.iter().filter(|it| !it.ends_with("[*]"));
        agents.for_each(|agent| note(&Term::Atom(agent.clone())));
        space.known.iter().for_each(|term| term.walk(&mut note));
        for part in parts() {
            let silent = part.strand.silent.iter().flat_map(|step| step.action.terms());
            let args = part.strand.role.iter().flat_map(|role| &role.args);
            let events = part.strand.trace.iter().map(|event| event.message());
            events.chain(silent).chain(args).for_each(|term| term.walk(&mut note));
            part.signals.iter().for_each(|signal| note(&tag_of(signal.claim)));
        }
        HELPERS.iter().for_each(|&(name, kind)| wish(Word::Helper(name, kind), name));

        let mut names = Names::default();
        let spell = |(word, wish): (Word, String)| {
            let name = match &word {
                Word::Constant(Term::Atom(it)) if space.attacker.as_ref() == Some(it) => {
                    "Eve".to_owned()
                }
                Word::Constant(Term::Atom(it)) if space.agents.contains(it) => names.fresh(&wish),
                _ => names.fresh_thing(&wish),
            };
            (word, name)
        };
        let spelt = all.into_iter().map(spell).collect();
        let (parties, used, widened) = Default::default();
        Words { space, usage: Usage::new(space), names, spelt, parties, used, widened }
    }

    fn word(&mut self, word: Word) -> String {
        let name = self.spelt[&word].clone();
        self.used.insert(word);
        name
    }

    fn helper(&mut self, name: &'static str) -> String {
        let kind =
            if matches!(name, "hash" | "signature") { Helper::OneWay } else { Helper::Transparent };
        self.word(Word::Helper(name, kind))
    }

    pub(super) fn protocol(&mut self, group: &Group) -> String {
        match group.source {
            Some(source) => {
                let name = self.word(Word::Protocol(source.name.clone()));
                if source.helper { format!("@{name}") } else { name }
            }
            None => self.names.fresh(group.name),
        }
    }

    /// Scyther counts the runs of a singular role by its name, so no other protocol may have that.
    pub(super) fn parties(&mut self, group: &Group, names: &mut Names) -> Vec<String> {
        let spell = |(party, wish): (usize, &String)| {
            let is_singular = group.parts.iter().any(|it| it.own == party && it.is_singular);
            let clashes = |name: &str| self.parties.get(name).is_some_and(|&it| it || is_singular);
            let name = names.fresh_but(wish, clashes);
            self.parties.insert(name.clone(), is_singular);
            name
        };
        group.parties.iter().enumerate().map(spell).collect()
    }

    /// The type of an atom, with its colon.
    pub(super) fn atom_type(&mut self, ty: &str) -> String {
        match self.usage.merged(ty) {
            "Msg" => String::new(),
            ty if TYPES.contains(&ty) => format!(": {ty}"),
            ty => format!(": {}", self.word(Word::Type(ty.into()))),
        }
    }

    /// The type of a variable, with its colon.
    pub(super) fn variable_type(&mut self, ty: &Name) -> String {
        if !self.usage.is_ticket(ty) {
            return self.atom_type(ty);
        }
        self.widened.extend((&**ty != "Msg").then(|| ty.clone()));
        ": Ticket".to_owned()
    }

    pub(super) fn widened(&self) -> Vec<&str> {
        self.widened.iter().map(|it| &**it).collect()
    }

    /// A term that is no tuple, and which the attacker has if it has this one.
    pub(super) fn single(&mut self, term: &Term, text: String) -> String {
        if is_tuple(term) { format!("{}{text}", self.helper("tuple")) } else { text }
    }

    /// Several terms as one that is no tuple.
    pub(super) fn joined(&mut self, texts: &[String]) -> String {
        format!("{}({})", self.helper("tuple"), texts.join(", "))
    }

    /// A term where a list can stand, so that a tuple needs no parentheses.
    pub(super) fn list(&mut self, term: &Term, locals: &Locals) -> Result<String, Unwritable> {
        match term {
            Term::Op { args, .. } if is_tuple(term) => self.all(args, locals),
            _ => self.term(term, locals),
        }
    }

    pub(super) fn all(&mut self, terms: &[Term], locals: &Locals) -> Result<String, Unwritable> {
        let parts: Result<Vec<_>, _> = terms.iter().map(|it| self.term(it, locals)).collect();
        Ok(parts?.join(", "))
    }

    pub(super) fn term(&mut self, term: &Term, locals: &Locals) -> Result<String, Unwritable> {
        let (op, args) = match term {
            Term::Var { var: name } | Term::Bind { bind: name } => {
                let local = locals.get(&Term::var(name.clone())).cloned();
                return local.ok_or_else(|| format!("the variable `{name}`, which has no value"));
            }
            Term::Op { op, args } => (op, args),
            _ => {
                let local = locals.get(term).cloned();
                return Ok(local.unwrap_or_else(|| self.word(Word::Constant(term.clone()))));
            }
        };
        let function = match (&**op, args[0].as_tag()) {
            _ if is_computed(op) => {
                return Err(format!("the computation `{term}`"));
            }
            _ if self.usage.is_built_in(op, "inv") => return Err(format!("the inverse `{term}`")),
            ("senc" | "aenc" | "sign", _) => return self.cipher(op, args, locals),
            _ if self.usage.is_built_in(op, "enc") => return self.cipher(op, args, locals),
            ("tuple", _) => String::new(),
            ("pk" | "sk", Some(tag)) if args.len() == 2 => {
                let [pk, sk] = ["pk", "sk"].map(|half| self.word(Word::Tagged(half, tag.clone())));
                let half = if &**op == "pk" { pk } else { sk };
                return Ok(format!("{half}({})", self.term(&args[1], locals)?));
            }
            ("pk" | "sk" | "k", _) => op.to_string(),
            ("hash", _) => self.helper("hash"),
            _ if Primitive::of(self.space, op).is_some() => {
                return Err(format!("the function `{op}`"));
            }
            _ => self.word(Word::Function(op.clone())),
        };
        let inside =
            if let [only] = &args[..] { self.list(only, locals) } else { self.all(args, locals) };
        Ok(format!("{function}({})", inside?))
    }

    fn cipher(&mut self, op: &str, args: &[Term], locals: &Locals) -> Result<String, Unwritable> {
        let (text, key) = (self.list(&args[0], locals)?, self.term(&args[1], locals)?);
        Ok(match op {
            _ if op == "enc" || self.usage.keys_tell => format!("{{{text}}}{key}"),
            "senc" => format!("{0}({{{text}}}{0}({key}))", self.helper("senc")),
            "aenc" => format!("{}({{{text}}}{key})", self.helper("aenc")),
            _ => format!(
                "{}({}({key}, {text}), {text})",
                self.helper("sign"),
                self.helper("signature")
            ),
        })
    }
}

/// How a role writes its variables, and the agents that its role names stand for.
pub(super) type Locals = FxHashMap<Term, String>;

/// The constant that keeps the signals of a claim apart.
pub(super) fn tag_of(claim: &str) -> Term {
    Term::atom(format!("\"for {claim}\""))
}

fn is_tuple(term: &Term) -> bool {
    matches!(term, Term::Op { op, .. } if &**op == "tuple")
}
