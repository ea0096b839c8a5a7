//! Changes to the source that remove a diagnostic. The pass that raises it says what to change, and
//! the editor's side says where in the text that goes.

use strandc_runtime::ir::{Form, Span};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fix {
    /// Write this in place of the main label's text, which was meant to be it.
    Respell(String),
    /// Put this in front of the main label's text.
    Insert { title: String, text: &'static str },
    /// Add this declaration to the file.
    Declare(String),
    /// Make the protocol `expect` this form.
    Expect(Form),
    /// Make the threads that are declared at these places `replicated`.
    Replicate(Vec<Span>),
}
