//! Reads terms, and refuses what lies beyond the basic algebra.

use super::sexpr::{Kind, Sexpr};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::cpsa::algebra::{self, Operator, Signature, Sorts};
use strandc_runtime::Term;
use strandc_runtime::ir::Span;

/// The parts of CPSA that the language has no counterpart of.
#[derive(Clone, Copy)]
pub(super) enum Beyond {
    State,
    Channels,
    Rules,
    DiffieHellman,
    KeySorts,
    UnorderedKeys,
}

impl Beyond {
    pub(super) fn refuse(self, word: &str, at: Span) -> Diagnostic {
        let (part, help) = match self {
            Beyond::State => (
                "state",
                "remove it, and say after the import what an agent remembers with `when` and `unless`",
            ),
            Beyond::Channels => {
                ("channels", "send on the open network, with a key where the channel is protected")
            }
            Beyond::Rules => ("rules", "remove it for the import, and add it again to the export"),
            Beyond::DiffieHellman => {
                ("Diffie-Hellman", "model the exchange in the `basic` algebra")
            }
            Beyond::KeySorts => {
                ("further sorts of asymmetric keys", "give the variables the sort `akey` itself")
            }
            Beyond::UnorderedKeys => {
                ("keys of unordered pairs", "write `(ltk a b)`, with the names in one order")
            }
        };
        let message = format!("`{word}` cannot be imported: strandc does not model CPSA's {part}");
        Diagnostic::error(Code::NotImported, message).at(at, "").help(help)
    }
}

/// What the terms of one role may use.
pub(super) struct Scope<'a> {
    pub signature: &'a Signature,
    pub sorts: &'a Sorts,
}

impl Scope<'_> {
    pub(super) fn term(&self, form: &Sexpr) -> Result<Term, Diagnostic> {
        match (&form.kind, form.form()) {
            (Kind::String(tag), _) => Ok(Term::atom(tag.clone())),
            (Kind::Symbol(name), _) if self.sorts.contains_key(name) => Ok(Term::var(name.clone())),
            (Kind::Symbol(name), _) => {
                let help = format!("declare it in `(vars …)`, or write the tag `\"{name}\"`");
                let message = format!("the role has no variable `{name}`");
                let error = Diagnostic::error(Code::UnknownName, message).at(form.at, "");
                Err(error.help(help).suggest(name, self.sorts.keys().map(|it| &**it)))
            }
            (_, Some((op, args))) => self.application(form, op, args),
            _ => Err(form.is_not("a term", "a variable, a string or `(operator term…)`")),
        }
    }

    fn application(&self, form: &Sexpr, op: &str, args: &[Sexpr]) -> Result<Term, Diagnostic> {
        let terms =
            |args: &[Sexpr]| args.iter().map(|arg| self.term(arg)).collect::<Result<Vec<_>, _>>();
        let takes = |what: &str| {
            Err(Diagnostic::error(Code::Arity, format!("`{op}` takes {what}")).at(form.at, ""))
        };
        match (op, self.signature.operators.get(op), args) {
            ("cat", _, []) | (_, Some(Operator::Hash), []) => takes("at least one term"),
            ("cat", ..) => Ok(Term::tuple(terms(args)?)),
            ("pubk" | "privk", _, [tag @ .., owner])
                if tag.len() < 2 && tag.iter().all(|it| it.string().is_some()) =>
            {
                let key = Term::op("pubk", [terms(tag)?, vec![self.name(owner)?]].concat());
                Ok(if op == "pubk" { key } else { algebra::invk(key) })
            }
            ("pubk" | "privk", ..) => takes("a name, or a string and a name"),
            ("ltk", _, [first, second]) => {
                Ok(Term::op("ltk", [self.name(first)?, self.name(second)?]))
            }
            ("ltk", ..) => takes("two names"),
            ("invk", _, [key]) => Ok(algebra::invk(self.of_sort(key, "akey")?)),
            ("invk", ..) => takes("one key"),
            ("bltk", ..) => Err(Beyond::UnorderedKeys.refuse(op, form.head())),
            ("gen" | "exp" | "one" | "rec" | "mul", ..) => {
                Err(Beyond::DiffieHellman.refuse(op, form.head()))
            }
            (_, Some(Operator::Enc), [text @ .., key]) if !text.is_empty() => {
                Ok(Term::op(op, [Term::tuple(terms(text)?), self.term(key)?]))
            }
            (_, Some(Operator::Enc), _) => takes("at least one term and then a key"),
            (_, Some(Operator::Hash), _) => Ok(Term::op(op, [Term::tuple(terms(args)?)])),
            (_, Some(&Operator::Tuple(length)), _) if length == args.len() => {
                Ok(Term::op(op, terms(args)?))
            }
            (_, Some(Operator::Tuple(length)), _) => takes(&format!("exactly {length} of them")),
            (_, None, _) => {
                let known = self.signature.operators.keys().map(|it| &**it);
                let known = known.chain(["cat", "pubk", "privk", "invk", "ltk"]);
                let help = "define it with `defmacro` before the protocol, or write `(cat …)`";
                let message = format!("there is no operator or macro `{op}`");
                let error = Diagnostic::error(Code::UnknownName, message).at(form.head(), "");
                Err(error.help(help).suggest(op, known))
            }
        }
    }

    fn name(&self, form: &Sexpr) -> Result<Term, Diagnostic> {
        self.of_sort(form, "name")
    }

    fn of_sort(&self, form: &Sexpr, wanted: &str) -> Result<Term, Diagnostic> {
        let term = self.term(form)?;
        match algebra::sort_of(&term, self.sorts) {
            sort if sort == wanted => Ok(term),
            sort => {
                let message =
                    format!("a term of sort `{wanted}` is needed here, but this is `{sort}`");
                Err(Diagnostic::error(Code::Type, message).at(form.at, ""))
            }
        }
    }
}
