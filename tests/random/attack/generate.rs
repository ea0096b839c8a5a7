//! Small security protocols that are free of errors, and that mostly can run to their ends.

use super::decorate::decorate;
use super::dice::{Dice, is_variable};
use super::narrate::{self, Style};
use super::program::*;
use super::questions::property;
use super::repeat::repeat;
use crate::term::{Event, Name, Term, Type};

const PARTIES: [&str; 3] = ["I", "R", "S"];
const NAMED: [&str; 3] = ["Alice", "Bob", "Sam"];

pub fn protocol(seed: u64) -> Protocol {
    let dice = &mut Dice::new(seed);
    let style = Style {
        grouped: dice.chance(0.5),
        straight: false,
        care: care(dice),
        brief: dice.chance(0.5),
        pairs: dice.chance(0.2),
        repeats: dice.chance(0.25),
    };
    let roles = roles(dice, style, if style.brief { 0.0 } else { 0.15 });
    let is_named = dice.chance(if style.brief { 0.85 } else { 0.7 });
    let agents = if is_named { named(dice, style, &roles) } else { crowd(dice, &roles) };
    let (untrusted, leaked, properties) = Default::default();
    let mut protocol = Protocol { roles, agents, untrusted, leaked, properties };
    if let Some(agent) = dice.any(&protocol.agents).filter(|it| &*it.name != CROWD) {
        let victim = Term::Name(agent.name.clone());
        let keys =
            [Term::apply("sk", [victim.clone()]), Term::apply("own", [victim]), Term::name("s")];
        protocol.leaked = dice.some(&keys, 0.07);
        if dice.chance(if protocol.leaked.is_empty() { 0.03 } else { 0.4 }) {
            protocol.untrusted.push(agent.name);
        }
    }
    protocol.properties = (0..3).map(|_| property(dice, &protocol)).collect();
    protocol
}

/// A protocol without branches, guards or anything else that SPDL lacks. Anyone plays any role.
pub fn straight(seed: u64) -> Protocol {
    let dice = &mut Dice::new(seed);
    let style = Style {
        grouped: true,
        straight: true,
        care: care(dice),
        brief: false,
        pairs: false,
        repeats: false,
    };
    let roles = roles(dice, style, 0.3);
    let threads = roles.iter().enumerate().map(|(index, role)| {
        let argument =
            |it: &Name| if *it == role.name { Term::name("self") } else { Term::Wildcard };
        let arguments = role.parameters.iter().map(argument).collect();
        Thread { role: index, replicated: true, arguments }
    });
    let agents = vec![Agent { name: CROWD.into(), threads: threads.collect() }];
    let (untrusted, leaked, properties) = Default::default();
    Protocol { roles, agents, untrusted, leaked, properties }
}

fn care(dice: &mut Dice) -> f64 {
    dice.pick(&[0.2, 0.6, 1.0])
}

/// There are three parties with the probability `three`.
fn roles(dice: &mut Dice, style: Style, three: f64) -> Vec<Role> {
    let parties = &PARTIES.map(Name::from)[..2 + usize::from(dice.chance(three))];
    let narrated = narrate::roles(dice, style, parties);
    let mut roles = decorate(dice, style, &narrated);
    if style.repeats {
        repeat(dice, &mut roles);
    }
    if dice.chance(if style.brief { 0.1 } else { 0.25 }) {
        roles.extend(service(dice, style, &narrated));
    }
    roles
}

/// A role that opens some encryption of the story, and gives away or wraps what it finds.
fn service(dice: &mut Dice, style: Style, roles: &[Role]) -> Option<Role> {
    let events: Vec<_> = roles.iter().flat_map(Role::events).collect();
    let parts = events.iter().map(Event::message).flat_map(Term::subterms);
    let ciphers = parts.filter_map(|part| match part {
        Term::Apply(name, args) if matches!(&**name, "senc" | "aenc" | "enc" | "sign") => {
            Some((name, &args[0], &args[1]))
        }
        _ => None,
    });
    // Its variables are replaced by values of any type, which `inv` does not take.
    let is_inverse = |part: &&Term| matches!(part, Term::Apply(name, _) if &**name == "inv");
    let ciphers: Vec<_> = ciphers.filter(|it| !it.1.subterms().iter().any(is_inverse)).collect();
    let parameters: Vec<Name> = vec!["H".into(), "G".into()];
    let mut bound: Vec<Name> = Vec::new();
    let mut cipher = |dice: &mut Dice, may_bind: bool| {
        let (function, text, key) = dice.any(&ciphers)?;
        let turn = dice.below(2);
        let agent =
            |name: &str| Term::Name(parameters[(turn + usize::from(name == "I")) % 2].clone());
        let mut fill = |dice: &mut Dice, name: &Name| match Type::of(name) {
            Type::Agent => agent(name),
            _ if bound.contains(name) => Term::Name(name.clone()),
            ty if may_bind => {
                bound.push(name.clone());
                Term::Bind(name.clone(), ty)
            }
            _ => dice.any(&bound).map_or(Term::name("a"), Term::Name),
        };
        let text = text.map_leaves(&mut |leaf| match leaf {
            Term::Name(name) | Term::Bind(name, _) if is_variable(name) => fill(dice, name),
            _ => leaf.clone(),
        });
        let key = match key {
            Term::Apply(name, owners) if matches!(&**name, "k" | "pk" | "sk") => {
                let owners = owners.iter().map(|it| agent(&it.to_string()));
                Term::Apply(name.clone(), owners.collect())
            }
            _ => Term::apply("pk", [agent("R")]),
        };
        Some(Term::apply(function, [text, key]))
    };
    let (question, wrapped) = (cipher(dice, true)?, cipher(dice, false)?);
    let answer = dice.any(&bound).filter(|_| dice.chance(0.35)).map_or(wrapped, Term::Name);
    let mut body = vec![Statement::Recv(question, None), Statement::Send(answer, None, None)];
    if !style.straight && dice.chance(0.35) {
        body = vec![Statement::Loop(body)];
    }
    let group = style.grouped.then(|| dice.pick(&[Group::Other, Group::Helper]));
    Some(Role { name: parameters[0].clone(), group, parameters, body })
}

/// Each party is an agent with a name, who may play other roles too.
fn named(dice: &mut Dice, style: Style, roles: &[Role]) -> Vec<Agent> {
    let count = roles.iter().filter(|role| PARTIES.contains(&&*role.name)).count();
    let mut agents: Vec<_> = NAMED[..count]
        .iter()
        .map(|&name| Agent { name: name.into(), threads: Vec::new() })
        .collect();
    let open = dice.pick(if style.brief { &[0.0, 0.0, 0.5] } else { &[0.0, 0.5, 1.0] });
    let replicated = dice.pick(&[0.0, 0.0, 0.4, 1.0]);
    let second = dice.chance(if style.brief { 0.2 } else { 0.4 }).then(|| dice.below(count));
    for (index, role) in (0..roles.len()).chain(second).enumerate() {
        let player = if index < count { index } else { dice.below(count) };
        // Whoever plays another's role swaps places with them.
        let argument = |party: &Name| match PARTIES.iter().position(|it| **it == **party) {
            _ if *party == roles[role].name => Term::name("self"),
            _ if dice.chance(open) => Term::Wildcard,
            Some(usual) if usual != player => Term::name(NAMED[usual]),
            Some(_) => Term::name(NAMED[role]),
            None => Term::name(NAMED[(player + 1) % count]),
        };
        let arguments = roles[role].parameters.iter().map(argument).collect();
        agents[player].threads.push(Thread {
            role,
            replicated: dice.chance(replicated),
            arguments,
        });
    }
    agents
}

/// Any number of agents play the roles. One role may instead, or also, be played by a named agent.
fn crowd(dice: &mut Dice, roles: &[Role]) -> Vec<Agent> {
    let special = dice.chance(0.4).then(|| dice.below(roles.len()));
    let is_alone = dice.chance(0.6);
    let mut thread = |role: usize| {
        let argument = |party: &Name| match special {
            _ if *party == roles[role].name => Term::name("self"),
            Some(special) if is_alone && *party == roles[special].name => Term::name(NAMED[0]),
            _ => Term::Wildcard,
        };
        let arguments = roles[role].parameters.iter().map(argument).collect();
        Thread { role, replicated: dice.chance(0.75), arguments }
    };
    let common = (0..roles.len()).filter(|&role| !is_alone || special != Some(role));
    let crowd = Agent { name: CROWD.into(), threads: common.map(&mut thread).collect() };
    let named = special.map(|role| Agent { name: NAMED[0].into(), threads: vec![thread(role)] });
    named.into_iter().chain([crowd]).collect()
}
