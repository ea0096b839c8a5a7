//! Evaluates constants, each after those that it uses.

use super::Context;
use super::term::Evaluator;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::typed::{Expr, ExprKind, Locals};

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    Waiting,
    Open,
    Done,
}

/// A depth-first search with its own stack, since a chain of constants may be long.
pub(super) fn evaluate(context: &mut Context<'_>) {
    let (constants, no_locals) = (&context.module.constants, Locals::default());
    let mut progress = vec![Progress::Waiting; constants.len()];
    let mut stack: Vec<usize> = (0..constants.len()).rev().collect();
    while let Some(&current) = stack.last() {
        let constant = &constants[current];
        if progress[current] != Progress::Waiting {
            if std::mem::replace(&mut progress[current], Progress::Done) == Progress::Open {
                let value = Evaluator::new(context, &no_locals, None).integer(&constant.value);
                context.constants[current] = value;
            }
            stack.pop();
            continue;
        }
        progress[current] = Progress::Open;
        for_each_use(&constant.value, &mut |used, expr| match progress[used] {
            Progress::Waiting => stack.push(used),
            Progress::Open => {
                let message = format!("the constant `{}` depends on itself", constants[used].name);
                context.report.add(
                    Diagnostic::error(Code::ConstCycle, message)
                        .at(constants[used].span, "")
                        .at(expr.span, "its value is needed here, to compute it")
                        .help("give one constant of the cycle a number"),
                );
            }
            Progress::Done => {}
        });
    }
}

fn for_each_use(expr: &Expr, visit: &mut impl FnMut(usize, &Expr)) {
    match &expr.kind {
        ExprKind::Constant(index) => visit(*index, expr),
        ExprKind::Arithmetic(first, rest) => {
            for_each_use(first, visit);
            rest.iter().for_each(|(_, operand)| for_each_use(operand, visit));
        }
        _ => {}
    }
}
