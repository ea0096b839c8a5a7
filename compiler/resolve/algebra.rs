//! Warns of a declared function whose name promises equations that it does not have.

use crate::base::diagnostic::{Code, Diagnostic};
use strandc_runtime::ir::{Span, SymbolKind};

/// Operations that obey equations.
struct Operation {
    what: &'static str,
    /// A law that an attack may need, with `f` for the function.
    law: &'static str,
    /// Names that mean it whatever kind of symbol has them, alone or as one word of a longer name.
    sure: &'static [&'static str],
    /// Names that mean it as the whole name of a function. A `message add(…)` is just a command.
    likely: &'static [&'static str],
}

const OPERATIONS: [Operation; 5] = [
    Operation {
        what: "exclusive or",
        law: "`f(f(m, p), p)` is not `m`",
        sure: &["xor", "exor", "oplus"],
        likely: &[],
    },
    Operation {
        what: "exponentiation",
        law: "`f(f(g, x), y)` is not `f(f(g, y), x)`",
        sure: &["modexp", "modpow", "gexp", "expg", "ecdh", "scalarmult", "smult", "pmult"],
        likely: &["exp", "pow", "power", "dh", "x25519", "x448", "pairing", "em"],
    },
    Operation {
        what: "arithmetic",
        law: "`f(x, y)` is not `f(y, x)`, and nothing undoes it",
        sure: &[],
        likely: &["add", "plus", "sub", "minus", "mul", "mult", "times", "multiply", "div"],
    },
    Operation {
        what: "blinding",
        law: "no blinding is ever taken off",
        sure: &["unblind"],
        likely: &["blind"],
    },
    Operation {
        what: "decryption",
        law: "`f(senc(m, k), k)` is not `m`",
        sure: &[],
        likely: &["dec", "sdec", "adec", "decrypt", "fst", "snd", "checksign", "getmess"],
    },
];

/// The operation that a function of this name is likely to stand for, such as "exclusive or".
pub(crate) fn imitated(name: &str) -> Option<&'static str> {
    operation(name, true).map(|it| it.what)
}

fn operation(name: &str, is_function: bool) -> Option<&'static Operation> {
    let words = words(name);
    // `xor2` and `exp_1` are further spellings of one function.
    let whole = words.concat();
    let stem = whole.trim_end_matches(|c: char| c.is_ascii_digit());
    OPERATIONS.iter().find(|it| {
        let is_sure = |word: &str| it.sure.contains(&word);
        // Scyther's `const exp: Function` is imported as a message.
        let may_be = is_function || matches!(stem, "exp" | "dh" | "mult");
        is_sure(stem)
            || words.iter().any(|word| is_sure(word))
            || (may_be && [&*whole, stem].iter().any(|name| it.likely.contains(name)))
    })
}

/// The words of `snake_case` or `camelCase`, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, letter) in [' '].into_iter().chain(name.chars()).zip(name.chars()) {
        spaced.extend((before.is_lowercase() && letter.is_uppercase()).then_some('_'));
        spaced.extend(letter.to_lowercase());
    }
    spaced.split('_').map(str::to_owned).collect()
}

/// The warning for a declaration with so many parameters, if it needs one.
pub(crate) fn warning(name: &str, kind: SymbolKind, arity: usize, at: Span) -> Option<Diagnostic> {
    let operation = operation(name, kind != SymbolKind::Message).filter(|_| arity > 0)?;
    let message = format!("`{name}` looks like {}, but obeys no equations", operation.what);
    let law = operation.law.replace("f(", &format!("{name}("));
    Some(
        Diagnostic::warning(Code::NoAlgebra, message)
            .at(at, "")
            .note(format!("Terms are equal only if they are written alike: {law}."))
            .note("So a claim may hold here and have an attack in practice.")
            .help(
                "check the protocol with a tool that has this algebra, such as Tamarin;\n\
                   if the function needs no equations, give it another name",
            ),
    )
}
