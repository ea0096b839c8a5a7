//! When an `assume` binds a copy of a thread. The search and the replay both ask here.
//!
//! The answer depends only on the values of the copy, and never on the variables that hold them. So
//! no `let`, and no way of compiling one, can change it.

use crate::Event;
use crate::ir::Origination;

/// The events of one copy of a thread, over concrete or symbolic values.
///
/// A symbolic copy may answer `false` where it cannot tell yet. Then [`binds`] is true only if it is
/// true however the unknown values turn out.
pub trait Events {
    type Value: Copy;

    fn events(&self) -> Vec<Event<Self::Value>>;

    /// The parts of a value for which the program has no name: fresh values, values that `any` or the
    /// attacker has made up, and members of a `P[*]`. A key stands for its inverse too.
    fn nameless(&self, value: Self::Value) -> Vec<Self::Value>;

    fn same(&self, one: Self::Value, other: Self::Value) -> bool;

    /// Whether someone with every key could take `part` out of the message.
    fn carries(&self, message: Self::Value, part: Self::Value) -> bool;

    /// Whether `part` is anywhere in the message, in a key or a hash too.
    fn contains(&self, message: Self::Value, part: Self::Value) -> bool;
}

/// Whether an assumption about `term` binds a copy that has come to its statement.
///
/// Each nameless part of the term must have occurred in an event of the copy. `uniq_orig` and
/// `uniq_gen` also wait for the send that they speak of.
pub fn binds<E: Events>(copy: &E, kind: Origination, term: E::Value) -> bool {
    let events = copy.events();
    let mut sent = events.iter().filter(|it| it.is_send()).map(|it| *it.message());
    let is_sent = match kind {
        Origination::NonOrig | Origination::PenNonOrig => true,
        Origination::UniqOrig => sent.any(|message| copy.carries(message, term)),
        Origination::UniqGen => sent.any(|message| copy.contains(message, term)),
    };
    is_sent && {
        let met: Vec<_> = events.iter().flat_map(|it| copy.nameless(*it.message())).collect();
        copy.nameless(term).into_iter().all(|part| met.iter().any(|&it| copy.same(it, part)))
    }
}
