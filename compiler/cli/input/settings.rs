//! What the options for reading a protocol add to a record of settings.

use super::{Input, RunOptions};
use crate::analysis::Target;
use crate::cli::settings::{Options, Settings};
use serde_json::{Map, Value};

impl RunOptions {
    /// `search` has the options that change no run.
    pub(in crate::cli) fn settings(
        &self,
        input: &Input,
        target: Option<Target>,
        solicited: bool,
        search: Map<String, Value>,
    ) -> Settings {
        let options = Options {
            untyped: self.untyped,
            solicited,
            approximate: match target {
                Some(Target::Approximate(form)) => Some(form),
                _ => None,
            },
            protocol: self.read.foreign.protocol.clone(),
            auto_claims: self.read.foreign.auto_claims,
            search,
        };
        Settings::new(input.protocol.constants().clone(), options)
    }
}
