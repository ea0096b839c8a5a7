//! Makes a protocol smaller for as long as it shows the same fault.

use super::program::{Block, Protocol, Statement, flatten};
use crate::term::Term;

/// `shows` must be false of a protocol with errors.
pub fn shrink(mut protocol: Protocol, shows: impl Fn(&Protocol) -> bool) -> Protocol {
    loop {
        let (mut index, mut has_shrunk) = (0, false);
        while let Some(candidate) = smaller(&protocol).into_iter().nth(index) {
            if shows(&candidate) {
                (protocol, has_shrunk) = (candidate, true);
            } else {
                index += 1;
            }
        }
        if !has_shrunk {
            return protocol;
        }
    }
}

/// Leaves only the claim or property `name`.
pub fn focus(protocol: &Protocol, name: &str) -> Protocol {
    fn keep(block: &mut Block, name: &str) {
        block.retain_mut(|statement| {
            statement.blocks_mut().into_iter().for_each(|inner| keep(inner, name));
            let Statement::Claims(claims) = statement else { return true };
            claims.retain(|claim| *claim.name == *name);
            !claims.is_empty()
        });
    }
    let mut protocol = protocol.clone();
    protocol.properties.retain(|property| property.name == name);
    protocol.roles.iter_mut().for_each(|role| keep(&mut role.body, name));
    protocol
}

fn smaller(protocol: &Protocol) -> Vec<Protocol> {
    let mut all = Vec::new();
    let mut add = |change: &dyn Fn(&mut Protocol)| {
        all.push(protocol.clone());
        all.last_mut().into_iter().for_each(change);
    };
    for (index, agent) in protocol.agents.iter().enumerate() {
        for (at, thread) in agent.threads.iter().enumerate() {
            add(&|it| drop(it.agents[index].threads.remove(at)));
            if thread.replicated {
                add(&|it| it.agents[index].threads[at].replicated = false);
            }
        }
    }
    (0..protocol.leaked.len()).for_each(|at| add(&|it| drop(it.leaked.remove(at))));
    (0..protocol.untrusted.len()).for_each(|at| add(&|it| drop(it.untrusted.remove(at))));
    for (index, role) in protocol.roles.iter().enumerate() {
        blocks(&role.body).iter().for_each(|body| add(&|it| it.roles[index].body = body.clone()));
    }
    all
}

fn blocks(block: &Block) -> Vec<Block> {
    let mut all = Vec::new();
    for (index, statement) in block.iter().enumerate().rev() {
        let mut instead: Vec<Block> = vec![Block::new()];
        // Out of its `loop`, a `break` could come to stand in a `for`, which is never generated.
        let has_break =
            |block: &Block| flatten(block).iter().any(|it| matches!(it, Statement::Break));
        instead.extend(statement.blocks().into_iter().filter(|&it| !has_break(it)).cloned());
        instead.extend(statements(statement).into_iter().map(|it| vec![it]));
        all.extend(instead.iter().map(|it| [&block[..index], it, &block[index + 1..]].concat()));
    }
    all
}

fn statements(statement: &Statement) -> Vec<Statement> {
    let mut all = Vec::new();
    match statement {
        Statement::Send(term, label, guard) => {
            all.extend(guard.iter().map(|_| Statement::Send(term.clone(), label.clone(), None)));
            all.extend(
                terms(term).into_iter().map(|it| Statement::Send(it, label.clone(), guard.clone())),
            );
        }
        Statement::Recv(pattern, label) => {
            all.extend(terms(pattern).into_iter().map(|it| Statement::Recv(it, label.clone())));
        }
        _ => {}
    }
    for (index, block) in statement.blocks().into_iter().enumerate() {
        for block in blocks(block) {
            let mut changed = statement.clone();
            *changed.blocks_mut()[index] = block;
            all.push(changed);
        }
    }
    all
}

fn terms(term: &Term) -> Vec<Term> {
    match term {
        Term::Pair(left, right) => {
            let lefts = terms(left).into_iter().map(|it| Term::pair(it, (**right).clone()));
            let rights = terms(right).into_iter().map(|it| Term::pair((**left).clone(), it));
            [(**left).clone(), (**right).clone()].into_iter().chain(lefts).chain(rights).collect()
        }
        Term::Apply(name, args) => {
            let with = |first| Term::Apply(name.clone(), [&[first], &args[1..]].concat());
            [args[0].clone()].into_iter().chain(terms(&args[0]).into_iter().map(with)).collect()
        }
        _ => Vec::new(),
    }
}
