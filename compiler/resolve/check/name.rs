//! The names in terms: variables, and declared or built-in values.

use super::Checker;
use super::globals::{Meaning, Signature, built_in};
use super::scope::{Binding, State, article};
use super::term::{INVALID, Position, Typed};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::typed::{Expr, ExprKind, Type};
use crate::syntax::ast::{self, Term, TermKind};
use strandc_runtime::theory::Primitive;

impl Checker<'_> {
    pub(super) fn is_free(&self, name: &str) -> bool {
        self.scope.visible(name).is_none() && self.globals.values.peek(name).is_none()
    }

    /// `wanted` is the type of the place, unless only a variable can stand there.
    pub(super) fn name(
        &mut self,
        name: &ast::Name,
        wanted: Option<&Type>,
        position: Position,
    ) -> Typed {
        self.record_value(name);
        let text = &name.text;
        if let Some(binding) = self.scope.get(text).cloned() {
            return self.local(name, binding, position);
        }
        match self.globals.values.get(text).copied() {
            Some(Meaning::Constant(index)) => (ExprKind::Constant(index), Type::Int),
            Some(Meaning::Agent) => (ExprKind::Atom(text.clone()), Type::Agent),
            Some(Meaning::Symbol(_)) => self.apply(name, &[], wanted, position),
            Some(Meaning::Family(_)) => {
                let message = format!("`{text}` is a family of agents, not one agent");
                self.invalid(Code::Type, name.at, message, format!("pick one: `{text}[i]`"))
            }
            Some(Meaning::Unbounded) => self.unbounded(name),
            None => self.unknown_name(name, wanted, position),
        }
    }

    fn local(&mut self, name: &ast::Name, binding: Binding, position: Position) -> Typed {
        let (text, at, bound) = (&name.text, self.span(name.at), binding.at);
        let error = |code, message: String| Diagnostic::error(code, message).at(at, "");
        let error = match (binding.state, position) {
            (State::Index, _) => return (ExprKind::Index, Type::Int),
            (State::Bound { .. }, Position::Computed(start)) if bound >= start => error(
                Code::Pattern,
                format!("a pattern cannot compute with `{text}`, which it binds"),
            )
            .at(bound, "bound here")
            .help("bind this part too, and compare afterwards with `let` or `if`"),
            (State::Bound { slot, .. }, _) => {
                return (ExprKind::Local(slot), self.scope.type_of(slot).clone());
            }
            _ if self.report.doubts(text) => return INVALID,
            (State::Partial(lacking), _) => {
                error(Code::PartlyBound, format!("`{text}` is bound in only some branches"))
                    .at(bound, "bound here")
                    .at(lacking, "not bound on this path")
                    .help("bind it in every branch, or move its use into the branch that binds it")
            }
            (State::Mixed(first, other, second), _) => {
                error(Code::PartlyBound, format!("the branches bind `{text}` with different types"))
                    .at(bound, format!("`{first}` here"))
                    .at(other, format!("`{second}` here"))
                    .help("give it one type in every branch")
            }
            (State::Ended, _) => error(Code::UnknownName, format!("`{text}` is no longer bound"))
                .at(bound, "it ends with the loop or choice that binds it here")
                .help("move its use into that block"),
        };
        self.report.add(error);
        INVALID
    }

    pub(super) fn apply(
        &mut self,
        name: &ast::Name,
        args: &[Term],
        wanted: Option<&Type>,
        position: Position,
    ) -> Typed {
        let mut signature = self.signature(name, args.len(), wanted);
        if let Some(it) = &mut signature {
            if let [Term { kind: TermKind::Tag(_), .. }, rest @ ..] = args
                && Primitive::named(&name.text)
                    .is_some_and(|it| it.takes_tag && it.parameters.len() == rest.len())
            {
                it.parameters = [Type::Msg].iter().chain(&*it.parameters).cloned().collect();
            }
            // Elsewhere it stays a `Key`, so that branches which bind either kind agree.
            if matches!(wanted, Some(Type::AKey | Type::SKey)) {
                it.result = self.narrowed(&name.text, !args.is_empty(), it.result.clone());
            }
        }
        let wanted = match signature.as_ref().filter(|it| it.parameters.len() == args.len()) {
            Some(signature) => signature.parameters.to_vec(),
            None => vec![Type::Unknown; args.len()],
        };
        let written = args;
        let args: Vec<Expr> =
            args.iter().zip(&wanted).map(|(arg, ty)| self.term(arg, ty, position).0).collect();
        // In `f(a (b, c))` one missing comma is the fault of `a`, and not of `f` as well.
        let lacks_comma = written.iter().zip(&args).any(|(term, checked)| {
            let is_spaced = |name: &ast::Name, first: &Term| {
                let (name, first) = (self.span(name.at), self.span(first.at));
                (first.line, first.column) > (name.end_line, name.end_column + 1)
            };
            matches!(checked.kind, ExprKind::Invalid)
                && matches!(&term.kind, TermKind::Apply(name, args)
                    if args.first().is_some_and(|first| is_spaced(name, first)))
        });
        if let Some(it) =
            signature.as_ref().filter(|it| !lacks_comma || it.parameters.len() < args.len())
        {
            self.arity(name, &it.parameters, args.len());
        }
        match signature.filter(|signature| signature.parameters.len() == args.len()) {
            Some(it) if args.is_empty() => (ExprKind::Atom(name.text.clone()), it.result),
            Some(it) => (ExprKind::Apply(name.text.clone(), args), it.result),
            None => INVALID,
        }
    }

    /// A variable or an atom may share its name with a built-in function, as a key `k` does.
    fn signature(
        &mut self,
        name: &ast::Name,
        args: usize,
        wanted: Option<&Type>,
    ) -> Option<Signature> {
        let text = &name.text;
        let declared = match self.globals.values.peek(text) {
            Some(&Meaning::Symbol(index)) => Some(self.globals.signatures[index].clone()),
            _ => None,
        };
        let shadows = declared.as_ref().is_some_and(|it| args == 0 || !it.parameters.is_empty());
        if let Some(signature) = built_in(text).filter(|_| !shadows) {
            self.record_built_in(name);
            return Some(signature);
        }
        self.record_value(name);
        self.globals.values.get(text);
        if declared.is_none() {
            match self.noun(text) {
                Some(noun) => {
                    let message = format!("`{text}` is {noun}, and takes no arguments");
                    let help = format!("write `{text}` alone, or a tuple such as `({text}, x)`");
                    self.error(Code::Arity, name.at, message, help);
                }
                None => self.unknown_function(name, args, wanted),
            }
        }
        declared
    }

    pub(super) fn member(&mut self, name: &ast::Name, index: &Term, position: Position) -> Typed {
        let text = &name.text;
        self.record_value(name);
        let index = Box::new(self.integer(index, position));
        match (self.globals.values.get(text).copied(), self.noun(text)) {
            (Some(Meaning::Family(family)), _) => (ExprKind::Member(family, index), Type::Agent),
            (Some(Meaning::Unbounded), _) => self.unbounded(name),
            (_, Some(noun)) => {
                let message = format!("`{text}` is {noun}, and has no index");
                let help = "only agents declared as in `agent W[i in 1..N]` have one";
                self.invalid(Code::Type, name.at, message, help)
            }
            (_, None) => self.unknown_family(name),
        }
    }

    fn noun(&self, name: &str) -> Option<String> {
        let global = self.globals.values.describe(name).map(|(noun, _)| noun);
        self.scope.visible(name).map(|_| "variable").or(global).map(article)
    }

    fn unbounded(&mut self, name: &ast::Name) -> Typed {
        let message = format!("`{}[*]` is unboundedly many agents, which have no names", name.text);
        let help = "use `self`, or a variable of type `Agent`";
        self.invalid(Code::Type, name.at, message, help)
    }
}
