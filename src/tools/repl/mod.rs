//! The prompt.
//!
//! `entries` turns lines into entries, `commands` does those that start with a colon, and
//! `workspace` hands the others to the session. `save` makes a script of them.

mod commands;
mod completion;
mod editor;
mod entries;
mod highlight;
mod history;
mod preview;
mod save;
mod workspace;

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

use bumpalo::Bump;
use editor::Editor;
use entries::Entries;
use jme_base::Edition;
use jme_system::signals;
use workspace::Workspace;

use crate::language::diagnostics::Diagnosed;
use crate::language::load::{Input, Role};
use crate::session::Session;

/// Whether to prompt again, or to end with an exit status.
type Flow = ControlFlow<u8>;

/// Runs `first`, and then what is typed. Gives the exit status.
pub fn run(first: Option<Input>, edition: Option<Edition>, session: &mut Session) -> Diagnosed<u8> {
    // Entries from a pipe are a program, which must go on meaning what it did.
    let usual = if io::stdin().is_terminal() { Edition::Two } else { Edition::One };
    let arena = Bump::new();
    let mut editor = Editor::new(Workspace::new(&arena, session, edition.unwrap_or(usual))?)?;
    match first {
        Some(input) => {
            // A program that ends by calling `exit` still has globals to look at.
            let shows_value = input.role == Role::Snippet;
            let _ = editor.workspace().run(input, shows_value);
        }
        None => editor.greet(),
    }
    let mut entries = Entries::default();
    while let Some(entry) = entries.next(&mut editor)?
        && !signals::is_ending()
    {
        if let ControlFlow::Break(status) = editor.workspace().enter(&entry) {
            return Ok(status);
        }
        if editor.workspace().has_failed {
            entries.drop_pasted();
        }
    }
    Ok(0)
}
