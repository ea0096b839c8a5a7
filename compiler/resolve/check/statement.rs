//! Statements, but for those that fork.

use super::Checker;
use super::term::Position;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::names::Kind;
use crate::resolve::typed::{Expr, ExprKind, Formula, Statement, StatementKind, Test, Type};
use crate::syntax::ast::{self, Extent, Node, TermKind};
use std::mem::replace;

/// Whether the thread goes on after some statements.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Flow {
    Continues,
    /// One of them has a syntax error.
    Unclear,
    /// Every way through them breaks or loops for ever.
    Stops,
}

impl Checker<'_> {
    pub(super) fn statements(&mut self, all: &[Node<ast::Statement>]) -> (Vec<Statement>, Flow) {
        let mut checked = Vec::with_capacity(all.len());
        let mut flow = Flow::Continues;
        for (position, statement) in all.iter().enumerate() {
            let after = self.statement(statement, &mut checked);
            if let Some(next) =
                all.get(position + 1).filter(|_| after == Flow::Stops && flow < after)
            {
                self.report.add(
                    Diagnostic::warning(Code::Unreachable, "this statement is never reached")
                        .at(self.span(next.at), "")
                        .at(self.span(statement.at), "no way leads on from here")
                        .help("remove it, or give the thread a way to get there"),
                );
            }
            flow = flow.max(after);
        }
        (checked, flow)
    }

    fn statement(&mut self, node: &Node<ast::Statement>, out: &mut Vec<Statement>) -> Flow {
        use ast::Statement as S;
        let goes_on = |kind| (kind, Flow::Continues);
        let mut at = node.at;
        let (kind, flow) = match &node.kind {
            S::Send(send) => return self.send(send, at, out),
            S::Recv(recv) => return self.recv(recv, at, out),
            S::On { recv, send } => {
                self.recv(&recv.kind, recv.at, out);
                return self.send(&send.kind, send.at, out);
            }
            S::Any(any) => {
                let ty = self.type_named(&any.ty);
                goes_on(StatementKind::Any(self.bind(&any.name, ty)))
            }
            S::Assume(kind, terms) => goes_on(self.assume(kind, terms)),
            S::Fresh(fresh) => {
                let ty = self.made_type(&fresh.ty);
                goes_on(StatementKind::Fresh(self.bind(&fresh.name, ty)))
            }
            S::Let { pattern, value } => {
                let test = self.test(value, pattern, at, true);
                self.warn_of_assignment(pattern, &test);
                goes_on(StatementKind::Let(test))
            }
            S::If { clauses, otherwise } => self.conditional(clauses, otherwise.as_ref()),
            S::Choice(branches) => {
                at.end = at.start + "choice".len() as u32;
                self.choice(branches)
            }
            S::ChoiceOver(index, body) => {
                at.end = index.to.at.end;
                self.choice_over(at, index, body)
            }
            S::For(index, body) => {
                at.end = index.to.at.end;
                goes_on(self.for_loop(index, body))
            }
            S::Loop { keyword, body } => {
                at = *keyword;
                let (body, breaks) = self.in_loop(|this| this.statements(&body.statements).0);
                (StatementKind::Loop(body), if breaks { Flow::Continues } else { Flow::Stops })
            }
            S::Break if self.scope.loops > 0 => {
                self.scope.breaks = true;
                (StatementKind::Break, Flow::Stops)
            }
            S::Mark(name) => {
                self.record_new(name, Kind::Mark, |name| format!("mark {name}"));
                self.marks.insert(name.text.clone());
                goes_on(StatementKind::Mark(name.text.clone()))
            }
            S::Claim(claim) => goes_on(self.claim(claim)),
            S::Break | S::Thread { .. } | S::Run { .. } | S::Broken => {
                self.refuse(node);
                return Flow::Unclear;
            }
        };
        out.push(Statement { kind, span: self.span(at) });
        flow
    }

    /// Reports a statement that cannot stand here, and checks what is inside it.
    fn refuse(&mut self, node: &Node<ast::Statement>) {
        match &node.kind {
            // Its loop may be in text that could not be parsed.
            ast::Statement::Break if self.report.doubts("loop") || self.report.doubts("for") => {}
            ast::Statement::Break => {
                let help = "remove it; an empty branch `{ }` does nothing and goes on";
                self.error(Code::BreakOutsideLoop, node.at, "this `break` is not in a loop", help);
            }
            ast::Statement::Thread { keyword, body, .. } => {
                let message = "a thread cannot start inside a thread, a role or a branch";
                self.error(Code::Misplaced, *keyword, message, "move it directly into the agent");
                self.transiently(|this| this.statements(&body.statements));
            }
            ast::Statement::Run { role, args, .. } => {
                let message = "`run` starts a thread, so it cannot stand inside another";
                self.error(Code::Misplaced, node.at, message, "move it directly into the agent");
                self.run(role, args);
            }
            _ => {}
        }
    }

    fn recv(&mut self, recv: &ast::Recv, at: Extent, out: &mut Vec<Statement>) -> Flow {
        let kind = StatementKind::Recv(self.pattern(&recv.pattern, &Type::Msg));
        out.push(Statement { kind, span: self.span(at) });
        out.extend(self.label(recv.label.as_deref(), false));
        Flow::Continues
    }

    fn send(&mut self, send: &ast::Send, at: Extent, out: &mut Vec<Statement>) -> Flow {
        let message = self.value(&send.message, &Type::Msg);
        let guard = send.guard.as_ref().map(|guard| match guard {
            ast::Guard::When(guard) => self.formula(guard),
            ast::Guard::Unless(guard) => Formula::Not(Box::new(self.formula(guard))),
        });
        let kind = StatementKind::Send(message, guard.map(Box::new));
        out.push(Statement { kind, span: self.span(at) });
        out.extend(self.label(send.label.as_deref(), true));
        Flow::Continues
    }

    /// Checks a `let` or the head of an `if`. A lone variable takes the type of the value.
    pub(super) fn test(
        &mut self,
        value: &ast::Term,
        pattern: &ast::Term,
        at: Extent,
        is_let: bool,
    ) -> Test {
        let (value, found) = self.term(value, &Type::Msg, Position::Value);
        let span = self.span(pattern.at);
        let lone = match &pattern.kind {
            TermKind::Bind(name, None) => Some(name),
            TermKind::Name(name) if is_let && self.is_free(&name.text) => Some(name),
            _ => None,
        };
        let pattern = match lone {
            Some(name) => Expr { kind: ExprKind::Bind(self.bind_as(name, found, true)), span },
            None => {
                let (pattern, wanted) = self.term(pattern, &Type::Msg, Position::Pattern(span));
                self.require_overlap((&pattern, &wanted), (&value, &found));
                pattern
            }
        };
        Test { value: Box::new(value), pattern: Box::new(pattern), span: self.span(at) }
    }

    /// `let i = i + 1;` reads as an assignment, but is a test that stops the thread.
    fn warn_of_assignment(&mut self, pattern: &ast::Term, test: &Test) {
        let TermKind::Name(ast::Name { text, .. }) = &pattern.kind else { return };
        if let Some(binding) = self.scope.visible(text)
            && is_computed_from(&test.value, &test.pattern.kind)
        {
            let message = format!("`{text}` is already bound, so this tests it");
            self.report.add(
                Diagnostic::warning(Code::Unreachable, message)
                    .at(test.span, "the thread stops here unless both sides are equal")
                    .at(binding.at, "bound here")
                    .help("a variable never changes; give the new value a new name"),
            );
        }
    }

    /// Reports two terms that are compared but can never be equal.
    pub(super) fn require_overlap(&mut self, first: (&Expr, &Type), second: (&Expr, &Type)) {
        let ((left, left_type), (right, right_type)) = (first, second);
        if !left_type.overlaps(right_type) {
            let message = format!("no value has both the types `{left_type}` and `{right_type}`");
            self.report.add(
                Diagnostic::error(Code::Type, message)
                    .at(left.span, format!("this is `{left_type}`"))
                    .at(right.span, format!("this is `{right_type}`"))
                    .help("compare values of one type"),
            );
        }
    }

    fn for_loop(&mut self, index: &ast::Index, body: &ast::Block) -> StatementKind {
        let range = Box::new(self.range(index));
        let ((index, body), _) = self.in_loop(|this| {
            (this.bind(&index.name, Type::Int), this.statements(&body.statements).0)
        });
        StatementKind::For { index, range, body }
    }

    /// Checks the body of a loop, and tells whether a `break` leaves it.
    fn in_loop<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, bool) {
        let start = self.scope.checkpoint();
        let outer = replace(&mut self.scope.breaks, false);
        self.scope.loops += 1;
        let result = check(self);
        self.scope.loops -= 1;
        self.scope.end(start);
        (result, replace(&mut self.scope.breaks, outer))
    }
}

/// Whether `variable` stands inside `term`, and is not the whole of it.
fn is_computed_from(term: &Expr, variable: &ExprKind) -> bool {
    let has = |part: &Expr| match (&part.kind, variable) {
        (ExprKind::Local(slot), ExprKind::Local(wanted)) => slot == wanted,
        (ExprKind::Index, ExprKind::Index) => true,
        _ => is_computed_from(part, variable),
    };
    match &term.kind {
        ExprKind::Apply(_, parts) | ExprKind::Tuple(parts) => parts.iter().any(has),
        ExprKind::Arithmetic(first, rest) => has(first) || rest.iter().any(|it| has(&it.1)),
        _ => false,
    }
}
