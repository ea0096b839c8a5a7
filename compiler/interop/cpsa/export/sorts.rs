//! The sort of each variable of a strand.
//!
//! A variable of CPSA holds the atoms of one sort, or any message. Where a type has other values
//! too, such as integers or the results of a function, a variable that takes them is a `mesg`.

use super::symbols::Locals;
use super::vocabulary::Vocabulary;
use crate::base::ir;
use crate::interop::export::plain::terms;
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::ir::{Action, Strand, SymbolKind};
use strandc_runtime::theory::{Lock, Primitive};
use strandc_runtime::{Name, Term};

pub(super) fn declare(strand: &Strand, vocabulary: &mut Vocabulary) -> Locals {
    let mut names: Vec<&Name> = strand.variables.iter().map(|it| &it.name).collect();
    // The cipher that each variable is the key of.
    let mut ciphers = FxHashMap::default();
    for term in terms(strand) {
        names.extend(ir::variables(term));
        term.walk(&mut |part| match part {
            Term::Bind { bind } => names.push(bind),
            Term::Op { op, args }
                if &**op != "enc"
                    && let Some(lock) = Primitive::named(op).and_then(|it| it.semantics.lock()) =>
            {
                if let [_, Term::Var { var: key } | Term::Bind { bind: key }] = &args[..] {
                    ciphers.insert(key, lock);
                }
            }
            _ => {}
        });
    }
    let made = strand.silent.iter().filter_map(|it| match &it.action {
        Action::Fresh { var, .. } => Some(var),
        _ => None,
    });
    let made: FxHashSet<&Name> = made.collect();
    let types: FxHashMap<_, _> = strand.variables.iter().map(|it| (&it.name, &it.ty)).collect();
    let mut locals = Locals::default();
    for name in names.into_iter().chain(made.iter().copied()) {
        if locals.variables.contains_key(name) {
            continue;
        }
        let unlisted = if &**name == "self" { "Agent" } else { "Msg" };
        let ty = types.get(name).map_or_else(|| unlisted.into(), |&ty| ty.clone());
        let sort = match made.contains(name) {
            true => vocabulary.sort(&ty),
            false => of_any_value(&ty, ciphers.get(name).copied(), vocabulary),
        };
        let is_widened = &*sort == "mesg" && &*ty != "Msg";
        vocabulary.narrows_keys |= &*ty == "Key" && !is_widened && !made.contains(name);
        let symbol = locals.declare(&vocabulary.spell(name), sort);
        if is_widened {
            vocabulary.widened.insert(ty);
            locals.widened.insert(symbol.clone());
        }
        locals.variables.insert(name.clone(), symbol);
    }
    locals
}

/// The sort that holds every value of a type that can be the key of `cipher`.
fn of_any_value(ty: &Name, cipher: Option<Lock>, vocabulary: &mut Vocabulary) -> Name {
    let is_key =
        |ty: &Name| matches!(&**ty, "SKey" | "AKey") && !vocabulary.program.types.contains(ty);
    let fits = |found: &Name| {
        found == ty
            || (&**ty == "Key" && is_key(found))
            || (&**ty == "SKey" && is_key(ty) && &**found == "Key")
    };
    let mut symbols = vocabulary.program.symbols.iter().filter(|it| fits(&it.ty));
    let has_terms =
        symbols.any(|it| it.kind != SymbolKind::PrivateFunction || !it.parameters.is_empty());
    match (&**ty, cipher) {
        ("Key", Some(Lock::InverseKey | Lock::Open)) => "akey".into(),
        ("Key", None) if vocabulary.sends_asymmetric_keys => "mesg".into(),
        ("Msg" | "Int", _) => "mesg".into(),
        _ if has_terms => "mesg".into(),
        _ => vocabulary.sort(ty),
    }
}
