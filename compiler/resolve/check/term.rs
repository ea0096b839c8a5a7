//! Terms and patterns.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::wording::counted;
use crate::resolve::typed::{Expr, ExprKind, Range, Type};
use crate::syntax::ast::{self, Extent, Operator, Term, TermKind};
use strandc_runtime::ir::Span;

/// Where a term stands, which decides whether it may bind.
#[derive(Clone, Copy)]
pub(super) enum Position {
    Value,
    /// In the pattern that starts at this span.
    Pattern(Span),
    /// In arithmetic or an index inside that pattern.
    Computed(Span),
}

pub(super) type Typed = (ExprKind, Type);

pub(super) const INVALID: Typed = (ExprKind::Invalid, Type::Unknown);

impl Checker<'_> {
    pub(super) fn value(&mut self, term: &Term, wanted: &Type) -> Expr {
        self.term(term, wanted, Position::Value).0
    }

    pub(super) fn pattern(&mut self, term: &Term, wanted: &Type) -> Expr {
        self.term(term, wanted, Position::Pattern(self.span(term.at))).0
    }

    pub(super) fn range(&mut self, index: &ast::Index) -> Range {
        Range { from: self.value(&index.from, &Type::Int), to: self.value(&index.to, &Type::Int) }
    }

    pub(super) fn term(&mut self, term: &Term, wanted: &Type, position: Position) -> (Expr, Type) {
        let (mut kind, mut ty) = self.infer(term, wanted, position);
        let span = self.span(term.at);
        if !ty.fits(wanted) {
            self.wrong_type(&kind, span, &ty, wanted);
            (kind, ty) = INVALID;
        }
        (Expr { kind, span }, ty)
    }

    /// Reports a wrong number of arguments, and gives the type wanted of each of those given.
    pub(super) fn arity(&mut self, name: &ast::Name, wanted: &[Type], given: usize) -> Vec<Type> {
        if wanted.len() == given {
            return wanted.to_vec();
        }
        let count = |n: usize| match n {
            0 => "no arguments".to_owned(),
            _ => counted(n, "argument"),
        };
        let text = &name.text;
        let has = if given == 0 { "none".to_owned() } else { given.to_string() };
        let message = format!("`{text}` takes {}, but is given {has}", count(wanted.len()));
        let types: Vec<&str> = wanted.iter().map(Type::name).collect();
        let help = match types.first() {
            None => format!("write `{text}` alone, or declare its parameters"),
            Some(&"Msg") if given > wanted.len() => {
                format!("write `{text}({})`; a tuple `(a, b)` is one argument", types.join(", "))
            }
            Some(_) => format!("write `{text}({})`", types.join(", ")),
        };
        self.error(Code::Arity, name.at, message, help);
        vec![Type::Unknown; given]
    }

    fn infer(&mut self, term: &Term, wanted: &Type, position: Position) -> Typed {
        match &term.kind {
            TermKind::Int(Some(value)) => (ExprKind::Int(*value), Type::Int),
            TermKind::Int(None) => {
                let help = format!("the largest is {}", i64::MAX);
                self.invalid(Code::Arithmetic, term.at, "this integer is too large", help)
            }
            TermKind::Me if self.scope.in_thread => (ExprKind::Me, Type::Agent),
            TermKind::Me => {
                let message = "`self` means something only inside an agent or a role";
                self.invalid(Code::Misplaced, term.at, message, "name the agent")
            }
            TermKind::Tag(tag) => self.tag(tag),
            TermKind::Name(name) => self.name(name, Some(wanted), position),
            TermKind::Wildcard if self.may_bind(term.at, position, "`_`") => {
                (ExprKind::Wildcard(wanted.clone()), wanted.clone())
            }
            TermKind::Wildcard => INVALID,
            TermKind::Bind(name, ty) => {
                let ty = ty.as_ref().map_or(wanted.clone(), |ty| self.type_named(ty));
                if self.may_bind(term.at, position, &format!("`?{}`", name.text)) {
                    return (ExprKind::Bind(self.bind(name, ty.clone())), ty);
                }
                if self.is_free(&name.text) {
                    self.bind(name, Type::Unknown);
                }
                INVALID
            }
            TermKind::Apply(name, args) => self.apply(name, args, Some(wanted), position),
            TermKind::Member(name, index) => self.member(name, index, position),
            TermKind::Tuple(parts) if parts.len() == 1 => self.infer(&parts[0], wanted, position),
            TermKind::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.term(part, &Type::Msg, position).0);
                (ExprKind::Tuple(parts.collect()), Type::Msg)
            }
            TermKind::Negate(operand) => {
                let zero = Expr { kind: ExprKind::Int(0), span: self.span(term.at) };
                let rest = vec![(Operator::Subtract, self.integer(operand, position))];
                (ExprKind::Arithmetic(Box::new(zero), rest), Type::Int)
            }
            TermKind::Arithmetic(first, rest) => {
                let first = Box::new(self.integer(first, position));
                let rest = rest.iter().map(|(op, operand)| (*op, self.integer(operand, position)));
                (ExprKind::Arithmetic(first, rest.collect()), Type::Int)
            }
        }
    }

    /// An operand of arithmetic, or an index.
    pub(super) fn integer(&mut self, term: &Term, position: Position) -> Expr {
        let position = match position {
            Position::Pattern(start) => Position::Computed(start),
            other => other,
        };
        self.term(term, &Type::Int, position).0
    }

    fn may_bind(&mut self, at: Extent, position: Position, what: &str) -> bool {
        let (message, help) = match position {
            Position::Pattern(_) => return true,
            Position::Value => (
                format!("{what} can stand only in a pattern, and a value is needed here"),
                "write a value, or a variable that `recv`, `let` or `fresh` has bound",
            ),
            Position::Computed(_) => (
                format!("{what} cannot stand in arithmetic or in an index"),
                "bind the whole value, and compare afterwards with `let` or `if`",
            ),
        };
        self.error(Code::Pattern, at, message, help);
        false
    }

    fn wrong_type(&mut self, kind: &ExprKind, at: Span, found: &Type, wanted: &Type) {
        let message = format!("a value of type `{wanted}` is needed here, but this is `{found}`");
        let mut error = Diagnostic::error(Code::Type, message).at(at, "");
        let local = match kind {
            ExprKind::Local(slot) => Some(&self.scope.locals.slots[*slot].name),
            _ => None,
        };
        if let Some(binding) = local.and_then(|name| self.scope.get(name)) {
            error = error.at(binding.at, format!("bound here as `{found}`"));
        }
        self.report.add(error.help(match (local, found, wanted) {
            (Some(name), Type::Msg, _) | (Some(name), Type::Key, Type::AKey | Type::SKey) => {
                // In a property it is a quantifier's.
                let binder = if self.scope.in_property { "" } else { "?" };
                format!("give the variable a type: `{binder}{name}: {wanted}`")
            }
            (_, Type::Agent, Type::Key) => "use the agent's key, `pk(…)` or `sk(…)`".to_owned(),
            _ => format!("write a value of type `{wanted}`"),
        }));
    }

    pub(super) fn invalid(
        &mut self,
        code: Code,
        at: Extent,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Typed {
        self.error(code, at, message, help);
        INVALID
    }
}
