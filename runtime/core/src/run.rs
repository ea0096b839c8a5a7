//! Runs written one event at a time, as witnesses and saved runs are.

use crate::{Event, Name};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;

/// One event of one agent. Its JSON is `{"agent": "Two", "event": "+u"}`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Step {
    /// Whose history grows.
    pub agent: Name,
    /// What is added to it.
    #[serde(serialize_with = "print", deserialize_with = "read")]
    pub event: Event,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = if self.event.is_send() { "sends" } else { "receives" };
        write!(f, "{} {verb} {}", self.agent, self.event.message())
    }
}

fn print<S: Serializer>(event: &Event, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(event)
}

fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Event, D::Error> {
    String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
}
