//! The paths of a thread that become its strands. The analysis finds them, and `lower` writes them out.

use strandc_runtime::engine::EdgeId;

/// The paths of one automaton, as positions of its transitions. Jumps are left out.
pub(crate) struct Outline {
    pub paths: Vec<Vec<EdgeId>>,
    /// Whether a path stands for a strand for each choice of values.
    pub per_value: bool,
}

/// A thread has too many paths to list.
pub(crate) struct TooManyPaths;
