//! Draws a diagnostic with its source lines.

use super::{Diagnostic, Sources};

pub fn render(diagnostic: &Diagnostic, _sources: &Sources, _colour: bool) -> String {
    diagnostic.message.clone()
}
