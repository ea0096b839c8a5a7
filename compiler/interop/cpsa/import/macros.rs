//! `defmacro` and the splice `^`.
//!
//! As in CPSA, arguments are substituted unexpanded and without hygiene, a call means the latest
//! definition before the top-level form that it ends up in, and splicing follows expansion.

use super::sexpr::{Kind, Sexpr, too_deep};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits::{self, CALLS_IN_A_ROW, MACRO_ITEMS};
use crate::base::wording::counted;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

#[derive(Default)]
pub(super) struct Macros {
    defined: FxHashMap<Name, Rc<Macro>>,
    items: usize,
}

struct Macro {
    /// The position of each parameter among the arguments.
    parameters: FxHashMap<Name, usize>,
    arity: usize,
    body: Sexpr,
    at: Span,
}

impl Macros {
    /// Takes in `(defmacro …)`.
    pub(super) fn define(&mut self, form: &Sexpr) -> Result<(), Diagnostic> {
        let malformed = || form.is_not("a macro", "`(defmacro (name parameter…) body)`");
        let Some([head, body]) = form.after("defmacro") else { return Err(malformed()) };
        let names =
            head.items().and_then(|it| it.iter().map(Sexpr::symbol).collect::<Option<Vec<_>>>());
        let Some([name, parameters @ ..]) = names.as_deref() else { return Err(malformed()) };
        let definition = Macro {
            parameters: parameters
                .iter()
                .enumerate()
                .rev()
                .map(|(at, &it)| (it.clone(), at))
                .collect(),
            arity: parameters.len(),
            body: body.clone(),
            at: head.at,
        };
        self.defined.insert(Name::clone(name), Rc::new(definition));
        Ok(())
    }

    /// The form with no call left in it.
    pub(super) fn expand(&mut self, form: &Sexpr) -> Result<Sexpr, Diagnostic> {
        self.expand_within(form, 0)
    }

    fn expand_within(&mut self, form: &Sexpr, depth: usize) -> Result<Sexpr, Diagnostic> {
        let form = self.expand_head(form)?;
        let Some(items) = form.items() else { return Ok(form) };
        if depth == limits::NESTING {
            return Err(too_deep(form.at));
        }
        let mut expanded = Vec::new();
        for item in items {
            let item = self.expand_within(item, depth + 1)?;
            match item.after("^") {
                Some(spliced) => expanded.extend_from_slice(spliced),
                None => expanded.push(item),
            }
        }
        self.list(expanded, form.at)
    }

    /// The form, expanded until it is no call itself. It keeps the place of the call.
    pub(super) fn expand_head(&mut self, form: &Sexpr) -> Result<Sexpr, Diagnostic> {
        let mut result = form.clone();
        for _ in 0..CALLS_IN_A_ROW {
            let call =
                result.form().and_then(|(name, args)| Some((name, args, self.defined.get(name)?)));
            let Some((name, args, called)) = call else { return Ok(result) };
            if args.len() != called.arity {
                let (wanted, given) = (counted(called.arity, "argument"), args.len());
                let message = format!("the macro `{name}` takes {wanted}, but is given {given}");
                return Err(Diagnostic::error(Code::Arity, message)
                    .at(result.at, "")
                    .at(called.at, "defined here"));
            }
            let called = called.clone();
            result = self.substitute(&called.body, &called, args)?;
            if result.items().is_some() {
                result.at = form.at;
            }
        }
        let message = format!("this macro is still a call after {CALLS_IN_A_ROW} expansions");
        Err(Diagnostic::error(Code::Limit, message)
            .at(form.at, "")
            .help("a macro cannot call itself, directly or through others"))
    }

    fn substitute(
        &mut self,
        part: &Sexpr,
        called: &Macro,
        args: &[Sexpr],
    ) -> Result<Sexpr, Diagnostic> {
        match &part.kind {
            Kind::Symbol(name) => {
                Ok(called.parameters.get(name).map_or(part, |&at| &args[at]).clone())
            }
            Kind::List(items) => {
                let items = items.iter().map(|item| self.substitute(item, called, args));
                let items = items.collect::<Result<_, _>>()?;
                self.list(items, part.at)
            }
            _ => Ok(part.clone()),
        }
    }

    fn list(&mut self, items: Vec<Sexpr>, at: Span) -> Result<Sexpr, Diagnostic> {
        self.items += 1 + items.len();
        if self.items > MACRO_ITEMS {
            let message =
                format!("with macros expanded, the file has more than {MACRO_ITEMS} items");
            return Err(Diagnostic::error(Code::Limit, message)
                .at(at, "")
                .help("look for a macro that repeats its argument and is applied to itself"));
        }
        Sexpr::list(items, at)
    }
}
