//! `jme -t`, which pipes a table into a pipeline and writes the result.
//!
//! The reader and the pipeline are compiled as one program, and the place to write is checked
//! first, so every mistake that can be seen without the data is reported before any is read.

use bumpalo::Bump;
use jme_base::{Edition, Outcome};
use jme_formats::files::check_place;
use jme_platform::STANDARD_STREAM;
use jme_vm::value::Value;

use super::options::Action;
use super::{Command, USAGE_ERROR};
use crate::language::diagnostics::Diagnostic;
use crate::language::load::{Input, Role, TableSource};
use crate::language::syntax;
use crate::language::syntax::ast::Item;
use crate::library::{Destination, OutputFormat};
use crate::session::{Environment, Stop};

pub struct OneLiner {
    pub pipeline: String,
    pub table: TableSource,
    /// What `--to` gave.
    pub format: Option<OutputFormat>,
    /// What `-o` gave.
    pub output: Option<String>,
}

impl Command<'_> {
    pub(super) fn one_liner(&mut self, one_liner: OneLiner, action: Action) -> Result<u8, Stop> {
        let OneLiner { pipeline, table, format, output } = one_liner;
        let is_chosen = format.is_some() || output.is_some();
        let destination = self.destination(output, format).map_err(|fault| {
            self.session.report(&[*Diagnostic::from_fault(&fault, None)]);
            Stop::Exited(USAGE_ERROR)
        })?;
        let edition = self.edition.unwrap_or(Edition::Two);
        let input = Input {
            edition: Some(edition),
            table: Some(table),
            ..Input::new("<pipeline>", pipeline, Role::Snippet)
        };
        match action {
            Action::Run => {}
            Action::PrintTree => return self.print_joined(input),
            Action::PrintBytecode | Action::PrintFused | Action::PrintNative => {
                return self.program(input, action);
            }
        }
        self.session.world.console.pipes_whole_tables = true;
        let edition = input.notation().unwrap_or(edition);
        let value = self.evaluate(input)?;
        let is_piped =
            matches!(*value, Value::Table(_)) && !self.session.world.console.is_watched();
        match is_chosen || is_piped {
            true => self.session.output(|console| destination.write(&value, edition, console))?,
            false => self.session.print_result(&value, edition)?,
        }
        Ok(0)
    }

    fn destination(
        &self,
        path: Option<String>,
        format: Option<OutputFormat>,
    ) -> Outcome<Destination> {
        let Some(path) = path.filter(|path| path != STANDARD_STREAM) else {
            return Destination::new(STANDARD_STREAM, format);
        };
        check_place(&*self.session.world.files(), &path)?;
        Destination::new(&path, format)
    }

    /// Prints the whole program, reader and all. That is known only once its names are resolved.
    fn print_joined(&mut self, input: Input) -> Result<u8, Stop> {
        let arena = Bump::new();
        let entry =
            Environment::new(&arena, &mut self.session)?.resolve(&mut self.session, input)?;
        self.session.report(&entry.warnings);
        // What was imported is here among the definitions.
        let is_definition = |item: &Item| !matches!(item, Item::Statement(_) | Item::Import { .. });
        let statements = entry.definitions.resolved.one_liner.iter().copied().map(Item::Statement);
        let definitions = entry.loaded.items.into_iter().filter(is_definition);
        self.print(&syntax::print(&Vec::from_iter(definitions.chain(statements))))
    }
}
