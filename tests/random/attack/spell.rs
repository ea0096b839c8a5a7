//! Rewrites a protocol into other source text with the same claims and properties true.
//!
//! No rewriting is random, so a fault stays while its protocol is shrunk.

use super::program::{Block, Protocol, Statement, That, binder, binders, flatten, visit};
use crate::term::{Name, Term};
use std::mem::take;

/// A claim `c1` that is copied is called `c1_7` in one branch, and `c1_8` in the next.
pub const COPY: char = '_';

/// Rewrites one block, whose inner blocks have been rewritten already.
pub type Rewriting = fn(&mut Speller, Block) -> Block;

pub struct Speller {
    names: usize,
    /// The variables of `agree with … on`, which a role must bind in one place.
    compared: Vec<Name>,
}

/// Applies each rewriting in turn, wherever it fits.
pub fn respell(protocol: &Protocol, rewritings: &[Rewriting]) -> Protocol {
    let compared = protocol.claims().flat_map(|claim| match &claim.that {
        That::AgreeWith { data, .. } => &data[..],
        _ => &[],
    });
    // The generator's names have lower numbers.
    let mut speller = Speller { names: 1000, compared: compared.cloned().collect() };
    let mut protocol = protocol.clone();
    for &rewriting in rewritings {
        protocol.roles.iter_mut().for_each(|role| speller.apply(rewriting, &mut role.body));
    }
    protocol
}

impl Speller {
    fn apply(&mut self, rewriting: Rewriting, block: &mut Block) {
        for inner in block.iter_mut().flat_map(Statement::blocks_mut) {
            self.apply(rewriting, inner);
        }
        *block = rewriting(self, take(block));
    }

    fn variable(&mut self) -> Name {
        self.names += 1;
        format!("x{}", self.names).into()
    }

    /// `recv p;` becomes `recv ?x; let p = x;`.
    ///
    /// The copy can now take a message that stops it. That matters to `finally` and to `--solicited`.
    /// It does not matter to a claim, since the attacker gains nothing by a copy that does no more, or
    /// to a history, since any message may be delivered anyway.
    pub fn match_after_receiving(&mut self, block: Block) -> Block {
        let rewrite = |statement| match statement {
            Statement::Recv(pattern, label) => {
                let name = self.variable();
                let test = Statement::Let { pattern, value: Term::Name(name.clone()) };
                vec![Statement::Recv(binder(&name), label), test]
            }
            other => vec![other],
        };
        block.into_iter().flat_map(rewrite).collect()
    }

    /// `let (p, q) = (s, t);` becomes `let p = s; let q = t;`. If the term is not written as a pair,
    /// its two fields get names first.
    pub fn split_lets(&mut self, block: Block) -> Block {
        let rewrite = |statement| match statement {
            Statement::Let { pattern, value } => self.split(pattern, value),
            other => vec![other],
        };
        block.into_iter().flat_map(rewrite).collect()
    }

    fn split(&mut self, pattern: Term, value: Term) -> Block {
        match (pattern, value) {
            (Term::Pair(p, q), Term::Pair(s, t)) => {
                [self.split(*p, *s), self.split(*q, *t)].concat()
            }
            (pattern @ Term::Pair(..), value) => {
                let [left, right] = [self.variable(), self.variable()];
                let fields = Term::pair(binder(&left), binder(&right));
                let rest = self.split(pattern, Term::pair(Term::Name(left), Term::Name(right)));
                [vec![Statement::Let { pattern: fields, value }], rest].concat()
            }
            (pattern, value) => vec![Statement::Let { pattern, value }],
        }
    }

    /// `let p = s; let q = t;` becomes `let (p, q) = (s, t);`, unless `t` needs a variable of `p`.
    pub fn join_lets(&mut self, block: Block) -> Block {
        let mut joined = Block::new();
        for statement in block {
            match (joined.last_mut(), statement) {
                (
                    Some(Statement::Let { pattern, value }),
                    Statement::Let { pattern: q, value: t },
                ) if !binders(pattern)
                    .into_iter()
                    .any(|it| t.subterms().contains(&&Term::Name(it))) =>
                {
                    *pattern = Term::pair(pattern.clone(), q);
                    *value = Term::pair(value.clone(), t);
                }
                (_, statement) => joined.push(statement),
            }
        }
        joined
    }

    /// Each term that is sent, matched, assumed or claimed secret gets a name from a `let` before it.
    pub fn name_terms(&mut self, block: Block) -> Block {
        let mut named = Block::new();
        for mut statement in block {
            let terms = match &mut statement {
                Statement::Send(term, ..)
                | Statement::Assume(_, term)
                | Statement::Let { value: term, .. } => vec![term],
                Statement::Claims(claims) => {
                    let secrets = claims.iter_mut().filter_map(|claim| match &mut claim.that {
                        That::Secret(term) | That::SessionKey(term) => Some(term),
                        _ => None,
                    });
                    secrets.collect()
                }
                _ => Vec::new(),
            };
            for term in terms {
                let name = self.variable();
                let value = std::mem::replace(term, Term::Name(name.clone()));
                named.push(Statement::naming(&name, value));
            }
            named.push(statement);
        }
        named
    }

    /// `send t;` becomes `choice { let x = t; } or { let x = t; } send x;`, so that the compiler cannot
    /// put `t` back. The branch stands just before an event, so it hides no `assume` from a copy.
    pub fn send_after_branches(&mut self, block: Block) -> Block {
        let rewrite = |statement| match statement {
            Statement::Send(term, label, guard) => {
                let name = self.variable();
                let branches = vec![vec![Statement::naming(&name, term)]; 2];
                vec![Statement::Choice(branches), Statement::Send(Term::Name(name), label, guard)]
            }
            other => vec![other],
        };
        block.into_iter().flat_map(rewrite).collect()
    }

    /// `recv p;` becomes `choice { recv p; } or { recv p; }`, and `send t;` becomes
    /// `loop { send t; break; }`.
    pub fn wrap_events(&mut self, block: Block) -> Block {
        let rewrite = |statement| match statement {
            Statement::Recv(..) if self.can_be_copied(&statement) => {
                Statement::Choice(vec![vec![statement]; 2])
            }
            Statement::Send(_, None, _) => Statement::Loop(vec![statement, Statement::Break]),
            other => other,
        };
        block.into_iter().map(rewrite).collect()
    }

    /// Copies what follows the last `choice` or `if` of a block into each of its branches.
    pub fn inline_branches(&mut self, mut block: Block) -> Block {
        let is_fork = |it: &Statement| matches!(it, Statement::Choice(_) | Statement::If { .. });
        let Some(fork) = block[..block.len().saturating_sub(1)].iter().rposition(is_fork) else {
            return block;
        };
        if !flatten(&block[fork + 1..]).into_iter().all(|it| self.can_be_copied(it)) {
            return block;
        }
        let rest = block.split_off(fork + 1);
        for branch in block[fork].blocks_mut() {
            let (mut copy, number) = (rest.clone(), self.variable());
            let rename = |name: &mut Name| *name = format!("{name}{COPY}{}", &number[1..]).into();
            visit(&mut copy, &mut |statement| match statement {
                Statement::Running { name, .. } => rename(name),
                Statement::Claims(claims) => claims.iter_mut().for_each(|it| rename(&mut it.name)),
                _ => {}
            });
            branch.extend(copy);
        }
        block
    }

    /// A label and a compared variable must be in one place. Two copies of an injective claim could
    /// share a partner, where two passings of one claim cannot.
    fn can_be_copied(&self, statement: &Statement) -> bool {
        match statement {
            Statement::Send(_, Some(_), _) | Statement::Recv(_, Some(_)) => false,
            Statement::Claims(claims) => claims.iter().all(|claim| !claim.injective),
            _ => statement.binds().iter().all(|name| !self.compared.contains(name)),
        }
    }
}
