//! Turns expressions into terms of the IR.

use super::value::{Value, weight};
use super::variables::Variables;
use super::{Context, Instance, member_name};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::resolve::typed::{Expr, ExprKind, Locals, Range, Type};
use crate::syntax::ast::Operator;
use std::ops::RangeInclusive;
use strandc_runtime::ir::{MAX_DEPTH, Span};
use strandc_runtime::theory::Primitive;
use strandc_runtime::{Name, Term};

/// Evaluates the expressions of one thread or property.
pub(super) struct Evaluator<'c, 'a> {
    pub(super) context: &'c mut Context<'a>,
    pub(super) variables: Variables<'c>,
    instance: Option<&'c Instance>,
    /// Whether the bindings of a pattern end with it.
    apart: bool,
}

impl<'c, 'a> Evaluator<'c, 'a> {
    pub(super) fn new(
        context: &'c mut Context<'a>,
        locals: &'c Locals,
        instance: Option<&'c Instance>,
    ) -> Self {
        let mut variables = Variables::new(locals);
        if let Some(Instance { me: Term::Var { var }, .. }) = instance {
            variables.add(var, Type::Agent);
        }
        Evaluator { context, variables, instance, apart: false }
    }

    pub(super) fn term(&mut self, expr: &Expr) -> Option<Term> {
        Some(self.value(expr)?.term)
    }

    /// Evaluates patterns whose bindings are not kept.
    pub(super) fn apart<T>(&mut self, evaluate: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.variables.checkpoint();
        let was = std::mem::replace(&mut self.apart, true);
        let result = evaluate(self);
        self.apart = was;
        self.variables.rewind(start);
        result
    }

    /// Evaluates every item, so that each reports its errors, and fails if any does.
    pub(super) fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut evaluate: impl FnMut(&mut Self, I) -> Option<T>,
    ) -> Option<Vec<T>> {
        let results: Vec<Option<T>> = items.into_iter().map(|item| evaluate(self, item)).collect();
        results.into_iter().collect()
    }

    /// A range that is unrolled.
    pub(super) fn range(&mut self, range: &Range) -> Option<RangeInclusive<i64>> {
        let (from, to) = (self.integer(&range.from), self.integer(&range.to));
        Some(from?..=to?)
    }

    pub(super) fn integer(&mut self, expr: &Expr) -> Option<i64> {
        if let Term::Int(value) = self.term(expr)? {
            return Some(value);
        }
        let message = "this bound of a range is not known until the protocol runs";
        let help = "use constants and indices only; `loop` repeats for as long as a run needs";
        self.fail(Diagnostic::error(Code::NotConstant, message).at(expr.span, "").help(help))
    }

    pub(super) fn value(&mut self, expr: &Expr) -> Option<Value> {
        self.context.spend_symbols(1, expr.span)?;
        let term = match &expr.kind {
            ExprKind::Int(value) => Term::Int(*value),
            ExprKind::Atom(name) => Term::Atom(name.clone()),
            ExprKind::Constant(index) => Term::Int(self.context.constants[*index]?),
            ExprKind::Me => self.instance?.me.clone(),
            ExprKind::Index => Term::Int(self.instance?.index?),
            ExprKind::Bind(slot) if self.apart => {
                Term::Bind { bind: self.variables.bind_apart(*slot) }
            }
            ExprKind::Bind(slot) => Term::Bind { bind: self.variables.bind(*slot) },
            ExprKind::Wildcard(ty) => Term::Bind { bind: self.variables.add("", ty.clone()) },
            ExprKind::Local(slot) => {
                let value = self.variables.holding(*slot).value?;
                self.context.spend_symbols(value.size - 1, expr.span)?;
                return Some(Value::clone(&value));
            }
            ExprKind::Apply(op, args) => return self.compound(op.clone(), args, expr.span),
            ExprKind::Tuple(parts) => return self.compound("tuple".into(), parts, expr.span),
            ExprKind::Member(family, index) => return self.member(*family, index, expr.span),
            ExprKind::Arithmetic(first, rest) => return self.arithmetic(first, rest, expr.span),
            ExprKind::Invalid => return None,
        };
        let value = Value::leaf(term);
        self.context.spend_symbols(value.size - 1, expr.span)?;
        Some(value)
    }

    fn compound(&mut self, op: Name, args: &[Expr], at: Span) -> Option<Value> {
        self.context.spend_symbols(weight(&op) - 1, at)?;
        let args = self.each(args, Self::value)?;
        match self.is_inv(&op).then(|| self.named_inverse(&args[0].term)).flatten() {
            Some(inverse) => Some(Value::of(&inverse)),
            None => self.apply(op, args, at),
        }
    }

    pub(super) fn is_inv(&self, op: &str) -> bool {
        op == "inv" && !self.context.module.declares_inv
    }

    /// The inverse of a key, if it can be written without `inv`.
    fn named_inverse(&self, key: &Term) -> Option<Term> {
        let other = |name: &Name| self.context.module.inverse_of.get(name).cloned();
        match key {
            Term::Atom(name) => other(name).map(Term::Atom),
            Term::Op { op, args } if self.is_inv(op) => args.first().cloned(),
            Term::Op { op, args } => {
                let built_in = Primitive::named(op).and_then(|it| it.inverse).map(Name::from);
                built_in.or_else(|| other(op)).map(|op| Term::op(op, args.clone()))
            }
            _ => None,
        }
    }

    fn apply(&mut self, op: Name, args: Vec<Value>, at: Span) -> Option<Value> {
        let value = Value::apply(op, args);
        let message = if value.depth > MAX_DEPTH {
            format!("written out, this term is more than {MAX_DEPTH} levels deep")
        } else if value.size > limits::TERM_SIZE {
            format!("written out, this term has more than {} symbols", limits::TERM_SIZE)
        } else {
            return Some(value);
        };
        self.fail(
            Diagnostic::error(Code::Limit, message)
                .at(at, "")
                .note("names from `let` count as their values, and each part of a tuple is a level")
                .help("use a smaller term; a declared message can stand for a large one"),
        )
    }

    fn member(&mut self, family: usize, index: &Expr, at: Span) -> Option<Value> {
        let agent = &self.context.module.agents[family];
        let (name, value) = (&agent.name, self.value(index)?);
        let Term::Int(number) = value.term else {
            return self.apply("[]".into(), vec![Value::leaf(Term::Atom(name.clone())), value], at);
        };
        let range = self.context.families[family].clone()?;
        let member = member_name(name, number);
        if range.contains(&number) {
            return Some(Value::leaf(Term::Atom(member)));
        }
        self.fail(
            Diagnostic::error(Code::OutOfRange, format!("there is no agent `{member}`"))
                .at(at, "")
                .at(agent.span, format!("its indices are {}..{}", range.start(), range.end()))
                .help("keep the index in range, with `%` or with an `if` around the statement"),
        )
    }

    fn arithmetic(&mut self, first: &Expr, rest: &[(Operator, Expr)], at: Span) -> Option<Value> {
        let mut result = self.value(first);
        for (op, operand) in rest {
            result = match (result, self.value(operand)) {
                (Some(left), Some(right)) => self.compute(left, *op, right, at),
                _ => None,
            };
        }
        result
    }

    fn compute(&mut self, left: Value, op: Operator, right: Value, at: Span) -> Option<Value> {
        let (symbol, checked): (_, fn(i64, i64) -> Option<i64>) = match op {
            Operator::Add => ("+", i64::checked_add),
            Operator::Subtract => ("-", i64::checked_sub),
            Operator::Multiply => ("*", i64::checked_mul),
            Operator::Divide => ("/", i64::checked_div),
            Operator::Remainder => ("%", i64::checked_rem),
        };
        let (message, help) = match (&left.term, &right.term) {
            (_, Term::Int(0)) if matches!(op, Operator::Divide | Operator::Remainder) => {
                ("this divides by zero".to_owned(), "make sure that the divisor is not 0")
            }
            (&Term::Int(a), &Term::Int(b)) => match checked(a, b) {
                Some(result) => return Some(Value::leaf(Term::Int(result))),
                None => (format!("{a} {symbol} {b} overflows"), "keep integers within 64 bits"),
            },
            _ => return self.apply(symbol.into(), vec![left, right], at),
        };
        self.fail(Diagnostic::error(Code::Arithmetic, message).at(at, "").help(help))
    }

    /// Reports an error. Of the members of a family, only the first to have it is named.
    fn fail<T>(&mut self, mut error: Diagnostic) -> Option<T> {
        if let Some(Instance { name, index: Some(_), .. }) = self.instance {
            error = error.note(format!("this happens in `{name}`"));
        }
        self.context.report.add(error);
        None
    }
}
