//! The version, constants and options behind a result, as `verify --json` records them.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use std::collections::BTreeMap;
use strandc_runtime::Name;
use strandc_runtime::ir::Form;

#[derive(Serialize, Deserialize)]
pub(super) struct Settings {
    version: String,
    /// The value of each constant, whether the source or `--const` gives it.
    constants: BTreeMap<Name, i64>,
    options: Options,
}

/// The options that decide which runs there are, and then those that only steer a search.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Options {
    pub untyped: bool,
    pub solicited: bool,
    /// The form that was put in the protocol's place by `--approximate`.
    pub approximate: Option<Form>,
    pub protocol: Option<String>,
    pub auto_claims: bool,
    #[serde(flatten)]
    pub search: Map<String, Value>,
}

impl Settings {
    pub(super) fn new(constants: BTreeMap<Name, i64>, options: Options) -> Settings {
        Settings { version: env!("CARGO_PKG_VERSION").to_owned(), constants, options }
    }

    /// Each setting that may give other runs `now`, as the end of "the run was saved …".
    pub(super) fn differences(&self, now: &Settings) -> Vec<String> {
        let constants = self.constants.iter().filter_map(|(name, then)| {
            let now = now.constants.get(name).filter(|&now| now != then)?;
            Some(format!("with `--const {name}={then}`, and here `{name}` is {now}"))
        });
        let flags = self.options.flags().into_iter().zip(now.options.flags());
        let flags = flags.filter_map(|flags| match flags {
            (then, now) if then == now => None,
            (Some(then), Some(now)) => Some(format!("with `{then}`, and here it is `{now}`")),
            (Some(then), None) => Some(format!("with `{then}`, which is not given here")),
            (None, now) => now.map(|now| format!("without `{now}`")),
        });
        constants.chain(flags).collect()
    }

    /// The same for the version, which does not change what a program means.
    pub(super) fn other_version(&self, now: &Settings) -> Option<String> {
        (self.version != now.version)
            .then(|| format!("by strandc {}, and this is {}", self.version, now.version))
    }
}

impl Options {
    /// Those that change the runs, as they are typed.
    fn flags(&self) -> [Option<String>; 4] {
        [
            self.untyped.then(|| "--untyped".to_owned()),
            self.solicited.then(|| "--solicited".to_owned()),
            self.approximate.map(|form| format!("--form {form} --approximate")),
            self.protocol.as_ref().map(|name| format!("--protocol {name}")),
        ]
    }
}
