//! IR is valid if the engine can load it.

use crate::engine::{Model, Scope};
use crate::ir::{InvalidIr, Program};

impl Program {
    /// Reads and validates IR.
    ///
    /// ```
    /// # use strandc_core as strandc_runtime;
    /// use strandc_runtime::ir::Program;
    ///
    /// let newer = Program::from_json(r#"{"format": "strand-ir", "version": 99}"#);
    /// assert!(newer.unwrap_err().to_string().contains("version 99"));
    /// ```
    pub fn from_json(text: &str) -> Result<Program, InvalidIr> {
        let program = Program::parse_json(text)?;
        program.validate()?;
        Ok(program)
    }

    /// Checks what the types cannot: that names are distinct and known, variables bound before
    /// use, conflicts within one agent, and the fields those of the form.
    pub fn validate(&self) -> Result<(), InvalidIr> {
        Model::load(self, Scope::default()).map(drop)
    }
}
