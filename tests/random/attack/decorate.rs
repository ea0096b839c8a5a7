//! Adds to roles what a story does not have: guards, tests, leaks, assumptions, marks and claims.

use super::assume::{assumption, picked_instead};
use super::detour::detour;
use super::dice::Dice;
use super::naming::send_to_someone;
use super::narrate::Style;
use super::program::{Block, Claim, Role, Statement, That, flatten};
use crate::ast::Guard;
use crate::term::{Event, Name, Term, Type};

/// A place in a role.
#[derive(Clone)]
struct Place<'r> {
    role: &'r Role,
    scope: Vec<Name>,
    has_acted: bool,
}

impl Place<'_> {
    fn of_type(&self, wanted: impl Fn(Type) -> bool) -> Vec<Name> {
        self.scope.iter().filter(|name| wanted(Type::of(name))).cloned().collect()
    }

    fn values(&self) -> Vec<Name> {
        self.of_type(|ty| ty != Type::Agent)
    }
}

struct Decorator<'d> {
    dice: &'d mut Dice,
    style: Style,
    /// The roles as narrated.
    roles: &'d [Role],
    /// How likely a send is to get a guard.
    guards: f64,
    /// How likely a detour is before each statement.
    detours: f64,
    /// The same for an assumption, and for a send to an agent that the role names or is told of.
    assumptions: f64,
    namings: f64,
    /// Each `running`: its role, its peer and its data.
    signals: Vec<(Name, Name, Vec<Name>)>,
}

pub fn decorate(dice: &mut Dice, style: Style, narrated: &[Role]) -> Vec<Role> {
    let mut rate = |rates: &[f64]| if style.straight { 0.0 } else { dice.pick(rates) };
    let guards = rate(&[0.0, 0.15, 0.5]);
    let detours = rate(if style.brief { &[0.0, 0.0, 0.15] } else { &[0.0, 0.15, 0.3] });
    let assumptions = rate(&[0.0, 0.0, 0.25]);
    // The claims of a `protocol` trust its parties, whatever other agents a role meets.
    let namings = rate(if style.grouped { &[0.0] } else { &[0.0, 0.3] });
    let signals = Vec::new();
    let mut decorator =
        Decorator { dice, style, roles: narrated, guards, detours, assumptions, namings, signals };
    let mut roles = narrated.to_vec();
    for pass in [Decorator::behave, Decorator::claim] {
        for (role, as_narrated) in roles.iter_mut().zip(narrated) {
            let start =
                Place { role: as_narrated, scope: role.parameters.clone(), has_acted: false };
            decorator.walk(&mut role.body, start, pass);
        }
    }
    roles
}

/// Gives the statements to put before one, which it may change, or else at the end of a path.
type Pass<'d> = fn(&mut Decorator<'d>, &Place, Option<&mut Statement>) -> Block;

impl<'d> Decorator<'d> {
    fn walk(&mut self, block: &mut Block, mut place: Place, pass: Pass<'d>) {
        let mut is_end = true;
        let length = block.len();
        for (position, mut statement) in std::mem::take(block).into_iter().enumerate() {
            let added = pass(self, &place, Some(&mut statement));
            place.scope.extend(added.iter().flat_map(Statement::binds));
            block.extend(added);
            let mut after = place.clone();
            after.scope.extend(statement.binds());
            after.has_acted |= matches!(statement, Statement::Send(..) | Statement::Recv(..));
            // Claims come after a detour, and not inside it.
            let is_detour = matches!(statement, Statement::Loop(_)) || position + 1 < length;
            is_end = is_detour || statement.blocks().is_empty();
            if !is_end {
                for (index, inner) in statement.blocks_mut().into_iter().enumerate() {
                    self.walk(inner, if index == 0 { &after } else { &place }.clone(), pass);
                }
            }
            block.push(statement);
            place = after;
        }
        if is_end {
            block.extend(pass(self, &place, None));
        }
    }

    fn behave(&mut self, place: &Place, statement: Option<&mut Statement>) -> Block {
        let mut added = Block::new();
        if let Some(value) = self.dice.any(&place.values())
            && self.dice.chance(self.detours)
        {
            added.extend(detour(self.dice, &value, &place.scope));
        }
        if let Some(value) = self.dice.any(&place.values())
            && self.dice.chance(self.namings)
        {
            added.extend(send_to_someone(self.dice, &value));
        }
        if self.dice.chance(self.assumptions) {
            added.extend(assumption(self.dice, place.role, &place.scope));
        }
        match statement {
            Some(statement @ Statement::Fresh(_)) if self.dice.chance(self.assumptions * 2.5) => {
                added.extend(picked_instead(self.dice, statement));
            }
            Some(Statement::Send(term, label, guard)) => {
                if self.dice.chance(self.guards) {
                    *guard = Some(self.guard(place, term));
                }
                if self.style.grouped && self.dice.chance(0.8) {
                    let own = &place.role.name;
                    let peer = label.as_ref().map_or(own, |label| &label.peer).clone();
                    let mut data = self.dice.some(&place.values(), 0.7);
                    if self.dice.chance(0.7) {
                        data.retain(|it| term.subterms().contains(&&Term::Name(it.clone())));
                    }
                    if data.is_empty() {
                        data.push(self.dice.pick(&place.scope));
                    }
                    self.signals.push((own.clone(), peer.clone(), data.clone()));
                    if self.dice.chance(0.2) {
                        added.extend(self.twin(term, guard, &peer, &data));
                    }
                    added.push(Statement::Running { name: self.dice.name("r"), peer, data });
                }
            }
            None if place.has_acted && self.dice.chance(0.08 + self.assumptions / 2.0) => {
                let leak = self.dice.any(&place.values());
                let leak = leak.map_or(Term::name("a"), |name| self.dice.half(&name));
                let guard = self.dice.chance(self.guards * 1.5).then(|| self.guard(place, &leak));
                added.push(Statement::Send(leak, None, guard));
            }
            None if !self.style.straight && self.dice.chance(0.15) => {
                added.extend(self.test(place))
            }
            _ => {}
        }
        added
    }

    /// The same signal and send once more, with a new nonce for one of the data.
    fn twin(&mut self, term: &Term, guard: &Option<Guard>, peer: &Name, data: &[Name]) -> Block {
        let Some(old) = data.iter().rfind(|it| Type::of(it) == Type::Nonce) else {
            return Block::new();
        };
        let new = self.dice.name("n");
        let renaming = [(old.clone(), Term::Name(new.clone()))].into();
        let data = data.iter().map(|it| if it == old { &new } else { it }.clone()).collect();
        let guard = guard.as_ref().map(|it| it.substitute(&renaming));
        vec![
            Statement::Fresh(new),
            Statement::Running { name: self.dice.name("r"), peer: peer.clone(), data },
            Statement::Send(term.substitute(&renaming), None, guard),
        ]
    }

    /// Branches on whether two variables are equal.
    fn test(&mut self, place: &Place) -> Option<Statement> {
        let ty = self.dice.pick(&[Type::Agent, Type::Nonce]);
        let [.., one, other] = &place.of_type(|it| it == ty)[..] else { return None };
        let (value, pattern) = (Term::Name(one.clone()), Term::Name(other.clone()));
        Some(Statement::If { value, pattern, then: Block::new(), otherwise: Block::new() })
    }

    fn guard(&mut self, place: &Place, sending: &Term) -> Guard {
        let one = self.literal(place, sending);
        if self.dice.chance(0.75) {
            return one;
        }
        self.dice.pick(&[Guard::And, Guard::Or])(one.into(), self.literal(place, sending).into())
    }

    fn literal(&mut self, place: &Place, sending: &Term) -> Guard {
        let events = match self.dice.below(10) {
            0..3 => Vec::new(),
            3..8 => place.role.events(),
            _ => self.roles.iter().flat_map(Role::events).collect(),
        };
        let model = self.dice.any(&events).unwrap_or(Event::Sent(sending.clone()));
        let mut event = self.dice.blur(&model, &mut |dice, name| {
            let is_kept = place.scope.contains(name) && dice.chance(0.6);
            if is_kept { Term::Name(name.clone()) } else { Term::Wildcard }
        });
        if self.dice.chance(0.15) {
            event = Event::Received(event.message().clone());
        }
        let is_negated =
            self.dice.chance(if matches!(event, Event::Sent(_)) { 0.85 } else { 0.25 });
        if is_negated { Guard::Not(Guard::Seen(event).into()) } else { Guard::Seen(event) }
    }

    fn claim(&mut self, place: &Place, statement: Option<&mut Statement>) -> Block {
        let count = match statement {
            _ if !place.has_acted => 0,
            None => self.dice.pick(&[2, 2, 3, 4]),
            Some(Statement::Send(..)) => usize::from(self.dice.chance(0.12)),
            Some(_) => 0,
        };
        let mut added = Block::new();
        if count > 0 {
            if !self.style.straight && self.dice.chance(0.3) {
                added.push(Statement::Mark(self.dice.name("m")));
            }
            added.push(Statement::Claims((0..count).map(|_| self.one_claim(place)).collect()));
        }
        added
    }

    fn one_claim(&mut self, place: &Place) -> Claim {
        let others = self.roles.iter().filter(|role| role.name != place.role.name);
        let other = self.dice.pick(&others.collect::<Vec<_>>());
        let party = self.dice.chance(0.4).then(|| other.name.clone());
        let that = match self.dice.below(16) {
            0..4 => That::Secret(self.secret(place)),
            4 => That::SessionKey(self.secret(place)),
            5 => That::Reachable,
            _ if !self.style.grouped => self.agreement(place, other),
            6 => That::Alive(party),
            7..9 => That::Weakly(party),
            9..12 => self.commitment(place).unwrap_or(That::Alive(party)),
            _ if self.style.repeats => self.commitment(place).unwrap_or(That::Weakly(party)),
            12..14 => That::Agree,
            _ => That::Synch,
        };
        let has_partner = matches!(
            that,
            That::AgreeWith { .. } | That::Commit { .. } | That::Agree | That::Synch
        );
        let injective = has_partner
            && !self.style.straight
            && self.dice.chance(if self.style.repeats { 0.7 } else { 0.35 });
        let trusted = self.dice.some(&place.of_type(|ty| ty == Type::Agent), 0.6);
        let is_explicit = !self.style.straight && !trusted.is_empty() && self.dice.chance(0.1);
        Claim {
            name: self.dice.name("c"),
            trusting: is_explicit.then_some(trusted),
            injective,
            that,
        }
    }

    fn secret(&mut self, place: &Place) -> Term {
        let own = Term::Name(place.role.name.clone());
        let key = Term::apply("sk", [own.clone()]);
        let value = self.dice.any(&place.values()).map_or(key, |name| self.dice.half(&name));
        match self.dice.below(12) {
            0 => Term::apply("hash", [value]),
            1 if !self.style.straight => {
                Term::pair(value, self.dice.any(&place.values()).map_or(own, Term::Name))
            }
            _ => value,
        }
    }

    fn agreement(&mut self, place: &Place, partner: &Role) -> That {
        let arguments = partner.parameters.iter().map(|name| {
            let is_named = place.scope.contains(name) && self.dice.chance(0.8);
            if is_named { Term::Name(name.clone()) } else { Term::Wildcard }
        });
        let arguments = arguments.collect();
        let bound: Vec<_> = flatten(&partner.body).into_iter().flat_map(Statement::binds).collect();
        let mut shared = place.scope.clone();
        shared.retain(|name| bound.iter().filter(|it| *it == name).count() == 1);
        That::AgreeWith {
            role: partner.name.clone(),
            arguments,
            data: self.dice.some(&shared, 0.6),
        }
    }

    fn commitment(&mut self, place: &Place) -> Option<That> {
        let mut signals = self.signals.clone();
        signals.retain(|(role, peer, data)| {
            role != peer
                && *peer == place.role.name
                && data.iter().all(|it| place.scope.contains(it))
        });
        self.dice.any(&signals).map(|(peer, _, data)| That::Commit { peer, data })
    }
}
