//! Whether two ciphers that differ in the program can be one in CPSA, which has only `enc`.

use crate::interop::cpsa::algebra::{self, Sorts};
use rustc_hash::FxHashSet;
use strandc_runtime::{Name, Term};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Public,
    Private,
    OtherPair,
    Symmetric,
}

/// Each kind of cipher with each kind of key that it may have.
#[derive(Default)]
pub(super) struct Ciphers(FxHashSet<(Name, Key)>);

impl Ciphers {
    /// `key` is in CPSA's words, but not yet wrapped.
    pub(super) fn note(&mut self, op: &Name, key: &Term, sorts: &Sorts) {
        let keys: &[Key] = match (algebra::sort_of(key, sorts), key) {
            _ if &**op == "senc" => &[Key::Symmetric],
            ("akey", Term::Op { op, .. }) if &**op == "pubk" => &[Key::Public],
            ("akey", Term::Op { args, .. }) if matches!(args[0], Term::Op { .. }) => {
                &[Key::Private]
            }
            ("akey", _) => &[Key::Public, Key::Private, Key::OtherPair],
            ("mesg", Term::Var { .. }) => {
                &[Key::Public, Key::Private, Key::OtherPair, Key::Symmetric]
            }
            _ => &[Key::Symmetric],
        };
        self.0.extend(keys.iter().map(|&key| (op.clone(), key)));
    }

    pub(super) fn are_confused(&self) -> bool {
        self.0.iter().any(|one| self.0.iter().any(|other| one.0 != other.0 && one.1 == other.1))
    }
}
