//! `:save`, which writes a sitting at the prompt as a script that gives the same results.
//!
//! ```text
//! jme> rate(x) { return 2 }         rate_1(x) { return 2 }
//! jme> rate(5)                      print(rate_1(5))
//! jme> rate(x) { return x }         rate(x) { return x }
//! jme> [rate(5), 1]                 ans = [rate(5), 1]
//!                                   print(ans)
//! jme> |> sum                       print(ans |> sum)
//! ```
//!
//! The `transcript` records each entry that took effect, cut into `parts`. At the prompt a name
//! means whatever it was last given, but in a script it has one meaning throughout. So `functions`
//! and `variables` find the names that must change, and `enums` merges the definitions of each
//! enum. `script` puts the user's own text together with those edits, and `files` settles what is
//! imported. What a script cannot reproduce becomes a notice. As a last check the script is
//! compiled, though never run.

mod enums;
mod files;
mod functions;
mod parts;
mod script;
mod transcript;
mod variables;

use std::path::Path;

use jme_base::Fault;
use jme_formats::files::{check_name, check_place};
use jme_formats::registry::TEXT;
use jme_platform::Files;
pub use transcript::{Ending, Transcript};

use super::workspace::Workspace;
use crate::language::diagnostics::{Diagnosed, Diagnostic, Severity};
use crate::language::load::{Input, Role};

/// Which files may be written over.
#[derive(Clone, Copy, PartialEq)]
pub enum Replacing {
    /// Those that this sitting wrote, and that nobody has changed since.
    OwnFiles,
    Anything,
}

impl Workspace<'_, '_> {
    pub fn save(&mut self, path: &Path, replacing: Replacing) -> Diagnosed<()> {
        let unplaced = |fault: Fault| Diagnostic::from_fault(&fault, None);
        let (files, name) = (self.session.world.files(), path.to_string_lossy());
        check_place(&*files, &name).and_then(|()| check_name(&name, &TEXT)).map_err(unplaced)?;
        let taken = self.environment.names().map(str::to_owned).collect();
        let script = script::write(&self.transcript, taken, path, &*files).ok_or_else(|| {
            Diagnostic::unplaced("there is nothing to save: no entry has worked yet")
        })?;
        let own = (path.to_owned(), script.text.clone());
        let outputs: Vec<_> = script.companion.into_iter().chain([own]).collect();
        if replacing == Replacing::OwnFiles {
            outputs.iter().try_for_each(|(output, _)| self.check_own(&*files, output, &name))?;
        }
        for (output, text) in outputs {
            let console = &mut self.session.world.console;
            (console.write_to(&output.to_string_lossy(), |file| file.write_all(text.as_bytes())))
                .and_then(|()| console.flush())
                .map_err(unplaced)?;
            self.transcript.saved.extend(files.canonical(&output).map(|place| (place, text)));
        }
        self.session.world.console.notices(script.notices);
        self.check_script(path, script.text);
        if self.session.world.console.is_watched() {
            self.say(&format!("saved; run it with `jme {name}`\n"));
        }
        Ok(())
    }

    /// `asked` is the name that the command was given.
    fn check_own(&self, files: &dyn Files, path: &Path, asked: &str) -> Diagnosed<()> {
        let Ok(place) = files.canonical(path) else { return Ok(()) };
        let problem = match self.transcript.saved.get(&place) {
            _ if files.is_output(path) => return Ok(()),
            Some(text) if files::still_holds(files, path, text) => return Ok(()),
            Some(_) => "has been changed since it was saved",
            None => "exists already",
        };
        Err(Diagnostic::unplaced(format!("`{}` {problem}, so nothing was saved", path.display()))
            .with_help(format!("choose another name, or replace it with `:save! {asked}`")))
    }

    /// Passes on whatever the script is told that its entries were not.
    fn check_script(&mut self, path: &Path, text: String) {
        let input = Input::new(path.display().to_string(), text, Role::File);
        let mut found = match self.session.compile(Input { path: Some(path.into()), ..input }) {
            Ok(executable) => executable.warnings,
            Err(stop) => stop.diagnostics().to_vec(),
        };
        let is_broken = found.iter().any(|each| each.severity == Severity::Error);
        found.retain(|each| is_broken || !self.transcript.warnings.contains(&each.message));
        if !found.is_empty() {
            self.session.world.console.notice(match is_broken {
                true => "the script was saved, but it will not run until this is mended",
                false => "the script was saved, but as a whole it draws a new warning",
            });
            self.session.report(&found);
        }
    }
}
