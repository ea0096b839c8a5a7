//! What each symbol means: its type, who can apply it, and what can be taken out of it.
//!
//! Every pass that reasons about terms asks here: the type checker, the loader, both attackers and
//! the lints. So a new primitive is one entry in [`PRIMITIVES`]. An export refuses a primitive until
//! it is given a translation.

use crate::ir::{Program, SymbolKind};

/// An interned name. The built-in ones come first, and have the same number in every program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Sym(pub(crate) u32);

/// Who can apply a symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Maker {
    /// Whoever has the arguments.
    Anyone,
    /// The agents that are its arguments.
    Owner,
    /// Not the attacker.
    Nobody,
}

/// What can be taken out of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Every argument.
    Transparent,
    /// The first argument. The second is its key.
    Sealed(Lock),
    /// Nothing.
    Opaque,
}

/// What it takes to read a sealed term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    /// Nothing, as for a signature. The inverse of the key only checks it.
    Open,
    SameKey,
    InverseKey,
}

/// What the attacker can do with the terms of one symbol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Semantics {
    pub maker: Maker,
    pub access: Access,
}

/// A built-in function.
pub struct Primitive {
    pub name: &'static str,
    pub parameters: &'static [Sym],
    pub result: Sym,
    pub semantics: Semantics,
    /// The function that gives the other key of a pair, from the same arguments.
    pub inverse: Option<&'static str>,
    /// Whether a tag may come before the arguments, as in `pk("signing", a)`.
    pub takes_tag: bool,
    /// Whether a program may declare a function of this name, which then takes its place. That is so
    /// by default, since a new primitive must not break the programs that use its name.
    pub can_be_redeclared: bool,
    /// One sentence for the editor.
    pub about: &'static str,
}

use {Access::*, Lock::*, Maker::*};

pub const PRIMITIVES: &[Primitive] = &[
    Primitive::new("senc", &[MSG, MSG], MSG, Anyone, Sealed(SameKey))
        .about("A message encrypted under a symmetric key, which may be any term.")
        .reserved(),
    Primitive::new("aenc", &[MSG, KEY], MSG, Anyone, Sealed(InverseKey))
        .about("A message encrypted with `pk(a)`.")
        .reserved(),
    Primitive::new("sign", &[MSG, KEY], MSG, Anyone, Sealed(Open))
        .about("A message signed with `sk(a)`.")
        .reserved(),
    Primitive::new("hash", &[MSG], MSG, Anyone, Opaque)
        .about("A one-way function that anyone can apply.")
        .reserved(),
    Primitive::new("pk", &[AGENT], KEY, Anyone, Opaque)
        .about("An agent's public key.")
        .tagged_pair_with("sk")
        .reserved(),
    Primitive::new("sk", &[AGENT], KEY, Owner, Opaque)
        .about("An agent's private key.")
        .tagged_pair_with("pk")
        .reserved(),
    Primitive::new("k", &[AGENT, AGENT], KEY, Owner, Opaque)
        .about("The long-term key that two agents share.")
        .reserved(),
    Primitive::new("enc", &[MSG, MSG], MSG, Anyone, Sealed(InverseKey))
        .about("A message that the inverse of the key opens."),
    // The one symbol with an equation, `inv(inv(k)) = k`. Terms are kept normal under it.
    Primitive::new("inv", &[Sym::AKEY], Sym::AKEY, Nobody, Opaque)
        .about("The other key of a pair."),
];

const MSG: Sym = Sym::MSG;
const KEY: Sym = Sym::KEY;
const AGENT: Sym = Sym::AGENT;

macro_rules! fixed_names {
    ($($number:literal $constant:ident $name:literal)*) => {
        impl Sym {
            $(pub const $constant: Sym = Sym($number);)*
        }
        /// The built-in names that are no primitives: types, tuples and arithmetic.
        const FIXED: &[&str] = &[$($name),*];
    };
}

fixed_names! {
    0 MSG "Msg" 1 INT "Int" 2 AGENT "Agent" 3 NONCE "Nonce" 4 KEY "Key" 5 AKEY "AKey" 6 SKEY "SKey"
    7 PAIR "tuple"
    8 ADD "+" 9 SUBTRACT "-" 10 MULTIPLY "*" 11 DIVIDE "/" 12 REMAINDER "%" 13 INDEX "[]"
}

impl Sym {
    pub const INV: Sym = Sym::of_primitive("inv");

    pub const fn of_primitive(name: &str) -> Sym {
        let mut position = 0;
        while !PRIMITIVES[position].name.eq_ignore_ascii_case(name) {
            position += 1;
        }
        Sym((FIXED.len() + position) as u32)
    }

    /// The names of the built-in symbols, in the order of their numbers.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        FIXED.iter().copied().chain(PRIMITIVES.iter().map(|it| it.name))
    }

    /// The name of a built-in type.
    pub fn type_name(self) -> &'static str {
        FIXED[self.0 as usize]
    }

    #[inline]
    pub fn primitive(self) -> Option<&'static Primitive> {
        PRIMITIVES.get((self.0 as usize).checked_sub(FIXED.len())?)
    }

    /// What it takes to read a term of this function, if that is sealed.
    pub fn lock(self) -> Option<Lock> {
        self.primitive()?.semantics.lock()
    }

    /// Whether every value of this type is one of `wanted`.
    #[inline]
    pub fn fits(self, wanted: Sym) -> bool {
        self == wanted || matches!((self, wanted), (_, MSG) | (Sym::AKEY | Sym::SKEY, KEY))
    }
}

/// Whether an operator is arithmetic or an index, whose result only a run knows.
pub fn is_computed(op: &str) -> bool {
    FIXED[Sym::ADD.0 as usize..].contains(&op)
}

impl Semantics {
    /// Those of a declared symbol. One that IR uses without a declaration is a message.
    pub fn of_kind(kind: Option<SymbolKind>) -> Semantics {
        match kind.unwrap_or(SymbolKind::Message) {
            SymbolKind::Message => Semantics { maker: Anyone, access: Transparent },
            SymbolKind::Function => Semantics { maker: Anyone, access: Opaque },
            SymbolKind::PrivateFunction => Semantics { maker: Nobody, access: Opaque },
        }
    }

    /// Those of the function that has this name in a program.
    pub fn of(program: &Program, function: &str) -> Semantics {
        let declared = || program.symbols.iter().find(|it| &*it.name == function).map(|it| it.kind);
        Primitive::of(program, function)
            .map_or_else(|| Semantics::of_kind(declared()), |it| it.semantics)
    }

    pub fn lock(self) -> Option<Lock> {
        if let Sealed(lock) = self.access { Some(lock) } else { None }
    }
}

impl Primitive {
    pub fn named(name: &str) -> Option<&'static Primitive> {
        PRIMITIVES.iter().find(|it| it.name == name)
    }

    /// The primitive of this name, unless the program has declared a function in its place.
    pub fn of(program: &Program, name: &str) -> Option<&'static Primitive> {
        Primitive::named(name)
            .filter(|it| !(it.can_be_redeclared && program.declares_function(name)))
    }

    const fn new(
        name: &'static str,
        parameters: &'static [Sym],
        result: Sym,
        maker: Maker,
        access: Access,
    ) -> Primitive {
        let semantics = Semantics { maker, access };
        Primitive {
            name,
            parameters,
            result,
            semantics,
            inverse: None,
            takes_tag: false,
            can_be_redeclared: true,
            about: "",
        }
    }

    const fn about(self, about: &'static str) -> Primitive {
        Primitive { about, ..self }
    }

    const fn reserved(self) -> Primitive {
        Primitive { can_be_redeclared: false, ..self }
    }

    const fn tagged_pair_with(self, inverse: &'static str) -> Primitive {
        Primitive { inverse: Some(inverse), takes_tag: true, ..self }
    }
}
