//! How a program uses its types and its cryptography, which decides how Scyther must be told.

mod flow;

use indexmap::IndexSet;
use strandc_runtime::ir::{Action, Program, Strand, SymbolKind};
use strandc_runtime::theory::{Primitive, Sym};
use strandc_runtime::{Event, Name, Term};

pub(super) struct Usage<'a> {
    space: &'a Program,
    /// The types of which a variable may need a compound value. Scyther's take only atoms.
    compound: IndexSet<Name>,
    /// Whether `senc`, `aenc` and `sign` can all be `{m}k`, since their keys keep them apart.
    pub keys_tell: bool,
    pub shares_keys: bool,
}

impl<'a> Usage<'a> {
    pub(super) fn new(space: &'a Program) -> Usage<'a> {
        let mut usage =
            Usage { space, compound: IndexSet::new(), keys_tell: true, shares_keys: false };
        usage.compound = flow::compound_types(&usage);
        let (mut keys_tell, mut has_enc, mut has_other) = (true, false, false);
        let known = space.known.iter().cloned().map(Event::Send).collect();
        for strand in space.strands.iter().chain([&Strand::new("", "", known)]) {
            let mut visit = |term: &Term| {
                let Term::Op { op, args } = term else { return };
                let is = |name| matches!(args.last(), Some(Term::Op { op, .. }) if &**op == name);
                usage.shares_keys |= &**op == "k";
                has_enc |= usage.is_built_in(op, "enc");
                has_other |= usage.lock(op).is_some() && &**op != "enc";
                keys_tell &= match &**op {
                    "aenc" => is("pk"),
                    "sign" => is("sk"),
                    "senc" => usage.is_symmetric(strand, &args[1]),
                    _ => true,
                };
            };
            let silent = strand.silent.iter().flat_map(|step| step.action.terms());
            let events = strand.trace.iter().map(Event::message);
            events.chain(silent).for_each(|term| term.walk(&mut visit));
        }
        usage.keys_tell = keys_tell && !(has_enc && has_other);
        usage
    }

    fn is_symmetric(&self, strand: &Strand, key: &Term) -> bool {
        let paired = || self.space.inverses.iter().flat_map(|(one, other)| [one, other]);
        match key {
            Term::Op { op, .. } if Primitive::named(op).is_some_and(|it| it.inverse.is_some()) => {
                false
            }
            Term::Atom(name) | Term::Op { op: name, .. } => paired().all(|it| it != name),
            Term::Int(_) => true,
            _ => !self.is_ticket(&self.type_of(strand, key)) && paired().next().is_none(),
        }
    }

    /// The variable of a test that only gives a value a name.
    pub(super) fn alias<'t>(
        &self,
        strand: &Strand,
        term: &Term,
        pattern: &'t Term,
    ) -> Option<&'t Name> {
        let Term::Bind { bind } = pattern else { return None };
        let ty = variable_type(strand, bind);
        (&*ty == "Msg" || ty == self.type_of(strand, term)).then_some(bind)
    }

    /// Whether no value can match both patterns.
    pub(super) fn excludes(&self, strand: &Strand, one: &Term, other: &Term) -> bool {
        let is_open = |term: &Term| match term {
            Term::Op { op, .. } => self.is_built_in(op, "inv"),
            _ => !term.is_ground(),
        };
        match (one, other) {
            _ if is_open(one) || is_open(other) => {
                let types = [one, other].map(|term| self.type_of(strand, term));
                let is_known = |(term, ty): (&Term, &Name)| !is_open(term) || &**ty != "Msg";
                self.merged(&types[0]) != self.merged(&types[1])
                    && [one, other].into_iter().zip(&types).all(is_known)
            }
            (Term::Op { op, args }, Term::Op { op: head, args: parts }) if op == head => {
                // The last part of a shorter tuple stands for several.
                let common = args.len().min(parts.len()) - usize::from(args.len() != parts.len());
                args[..common].iter().zip(parts).any(|(a, b)| self.excludes(strand, a, b))
            }
            _ => one != other,
        }
    }

    pub(super) fn is_built_in(&self, op: &str, name: &str) -> bool {
        op == name && !self.space.declares_function(name)
    }

    /// Whether a type is the built-in `AKey`.
    pub(super) fn is_pair(&self, ty: &str) -> bool {
        ty == "AKey" && !self.is_declared(ty)
    }

    fn is_declared(&self, ty: &str) -> bool {
        self.space.types.iter().any(|it| &**it == ty)
    }

    /// Scyther's types do not nest, so all keys have one.
    pub(super) fn merged<'t>(&self, ty: &'t str) -> &'t str {
        if matches!(ty, "AKey" | "SKey") && !self.is_declared(ty) { "Key" } else { ty }
    }

    /// Whether a variable of this type must be able to hold any term.
    pub(super) fn is_ticket(&self, ty: &str) -> bool {
        ty == "Msg" || self.is_pair(ty) || self.compound.contains(self.merged(ty))
    }

    /// Whether the attacker can make every value of a type.
    pub(super) fn is_public(&self, ty: &str) -> bool {
        let is_private = |it: &strandc_runtime::ir::Symbol| {
            &*it.ty == ty && (it.kind == SymbolKind::PrivateFunction || !it.parameters.is_empty())
        };
        let is_made = |strand: &Strand| {
            strand.silent.iter().any(|step| {
                matches!(&step.action, Action::Fresh { var, .. } if &*variable_type(strand, var) == ty)
            })
        };
        !matches!(self.merged(ty), "Msg" | "Key")
            && !self.space.symbols.iter().any(is_private)
            && !self.space.strands.iter().any(is_made)
    }

    pub(super) fn type_of(&self, strand: &Strand, term: &Term) -> Name {
        let declared = |name: &Name, applied: bool| {
            let mut symbols = self.space.symbols.iter();
            let symbol = symbols.find(|it| it.name == *name && it.parameters.is_empty() != applied);
            symbol.map_or("Msg".into(), |it| it.ty.clone())
        };
        match term {
            Term::Int(_) => "Int".into(),
            Term::Atom(name) if self.space.agents.contains(name) => "Agent".into(),
            Term::Atom(name) => declared(name, false),
            Term::Op { op, .. }
                if Primitive::of(self.space, op).is_some_and(|it| it.result == Sym::KEY) =>
            {
                "Key".into()
            }
            Term::Op { op, .. } => declared(op, true),
            Term::Var { var: name } | Term::Bind { bind: name } => variable_type(strand, name),
            _ => "Msg".into(),
        }
    }
}

pub(super) fn variable_type(strand: &Strand, name: &str) -> Name {
    let variable = strand.variables.iter().find(|it| &*it.name == name);
    variable.map_or(if name == "self" { "Agent" } else { "Msg" }.into(), |it| it.ty.clone())
}
