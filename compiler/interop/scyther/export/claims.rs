//! Decides which claims Scyther can be asked, and turns `agree with` into `Commit` and `Running`.

use super::cast::Signal;
use super::cast::Stated;
use super::cast::{Group, actor};
use super::{Gaps, labels};
use strandc_runtime::ir::{Agreed, Assertion, Claim};
use strandc_runtime::{Name, Term};

/// Why Scyther cannot be asked.
type Obstacle = &'static str;

const TRUST: Obstacle =
    "all claims of a role trust the agents of its role names, so list those after `trusting`";
const SEVERAL: Obstacle = "its partner is one of several roles there";

pub(super) fn plan(group: &mut Group, gaps: &mut Gaps) {
    let mut refuse = |stated: Stated, why| {
        gaps.leave_out(&format!("the claim `{}`: {why}", stated.claim.name), stated.span);
    };
    let mut planned = Vec::new();
    for part in 0..group.parts.len() {
        for stated in group.parts[part].stated() {
            match expressed(group, part, stated.claim) {
                Ok(commit) => planned.push((part, stated, commit)),
                Err(why) => refuse(stated, why),
            }
        }
    }
    for &(part, stated, _) in planned.iter().filter(|it| it.1.claim.that.has_verdict()) {
        group.parts[part].trusted_by(stated).iter().for_each(|agent| _ = group.cast(part, agent));
    }
    for (part, stated, commit) in planned {
        let part = &mut group.parts[part];
        let is_alike = || {
            part.trusted_by(stated).iter().all(|agent| part.party_of(agent).is_some())
                && part.cast.iter().all(|it| part.may_trust(stated, &it.1, group.space))
        };
        if stated.claim.that.has_verdict() && !is_alike() {
            refuse(stated, TRUST);
        } else {
            part.claims.insert(stated.step, commit);
        }
    }
}

fn expressed<'a>(
    group: &mut Group<'a>,
    part: usize,
    claim: &'a Claim,
) -> Result<Option<Signal<'a>>, Obstacle> {
    match &claim.that {
        _ if claim.injective => Err("it has no injective agreement"),
        Assertion::Agree { role, args, on } => {
            agreement(group, part, &claim.name, (role, args, on)).map(Some)
        }
        Assertion::Niagree | Assertion::Nisynch if group.branches() => Err(SEVERAL),
        Assertion::Niagree | Assertion::Nisynch if !labels::all_fit(group) => Err(
            "a label's send and receive differ in their parties or shape, or no run gets to one",
        ),
        Assertion::Commit { party, .. } => match signalling(group, party)[..] {
            [] | [_] => Ok(None),
            _ => Err(SEVERAL),
        },
        _ => Ok(None),
    }
}

/// The role names of those paths of a party that have a `running`.
pub(super) fn signalling(group: &Group, party: &str) -> Vec<usize> {
    let paths = group.paths_of(&format!("{}.{party}", group.name));
    let signals = |claim: &Claim| matches!(claim.that, Assertion::Running { .. });
    let paths = paths.into_iter().map(|path| &group.parts[path]);
    paths.filter(|it| it.stated().any(|it| signals(it.claim))).map(|it| it.own).collect()
}

fn agreement<'a>(
    group: &mut Group<'a>,
    part: usize,
    claim: &'a Name,
    (role, args, on): (&Name, &[Term], &[Agreed]),
) -> Result<Signal<'a>, Obstacle> {
    let mut partners = group.paths_of(role);
    partners.retain(|&it| {
        let variables = &group.parts[it].strand.variables;
        on.iter().all(|agreed| variables.iter().any(|it| it.name == agreed.var))
    });
    let partner = match partners[..] {
        [] => return Err("no role of its protocol can be its partner"),
        [only] => only,
        _ => return Err(SEVERAL),
    };
    let (mine, theirs) = (group.parts[part].strand, group.parts[partner].strand);

    // Each value as this role has it, and as the partner does.
    let given = args.iter().cloned().zip(theirs.role.iter().flat_map(|it| it.args.clone()));
    let (free, mut pairs): (Vec<_>, Vec<_>) =
        given.partition(|it| matches!(it.0, Term::Bind { .. }));
    let mut is_open = false;
    for (value, _) in &pairs {
        value.walk(&mut |term| {
            is_open |= matches!(term, Term::Bind { .. })
                || matches!(term, Term::Var { var } if free.iter().any(|it| it.0 == Term::Bind { bind: var.clone() }));
        });
    }
    if is_open {
        return Err("it compares whole values, not patterns");
    }
    pairs.extend(on.iter().map(|it| (it.value.clone(), Term::var(it.var.clone()))));

    let (me, other) = (actor(mine), actor(theirs));
    let named = |agent: &Term| agent.is_ground().then(|| agent.clone());
    let other = named(&other).or_else(|| Some(pairs.iter().find(|it| it.1 == other)?.0.clone()));
    let me = pairs.iter().find(|it| it.0 == me).map(|it| it.1.clone()).or_else(|| named(&me));
    let (Some(other), Some(me)) = (other, me) else {
        return Err("its agreement always includes the two agents");
    };

    let party = group.parts[partner].own;
    let has_partner = match group.parts[part].agent_of(party) {
        Some(agent) => *agent == other,
        None if group.may_cast(part, &other) => {
            group.parts[part].cast.push((party, other));
            true
        }
        None => false,
    };
    let own = group.parts[part].own;
    let unnamed = &group.parts[partner];
    if unnamed.party_of(&me).is_none()
        && unnamed.agent_of(own).is_none()
        && group.may_cast(partner, &me)
    {
        group.parts[partner].cast.push((own, me.clone()));
    }
    let Some(back) = group.cast(partner, &me).filter(|_| has_partner) else {
        return Err("each of the two agents must be a role name that the other trusts");
    };
    let (data, signalled) = pairs.into_iter().unzip();
    let running = Signal { claim, party: back, data: signalled };
    if !group.parts[partner].signals.contains(&running) {
        group.parts[partner].signals.push(running);
    }
    Ok(Signal { claim, party, data })
}
