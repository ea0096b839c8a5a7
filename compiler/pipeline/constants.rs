//! The constants that a protocol was compiled with.

use super::Protocol;
use std::collections::BTreeMap;
use strandc_runtime::Name;

impl Protocol {
    /// IR and the files of other tools have none.
    pub(crate) fn constants(&self) -> &BTreeMap<Name, i64> {
        &self.places.constants
    }
}
