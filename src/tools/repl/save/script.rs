//! Puts the script together from the text of the entries.
//!
//! An entry that failed has still defined its functions. If its statements may have changed
//! something first, they are run again inside `try`, and fail at the same place.
//!
//! An import stays an import, unless its file has changed since or something in it must be renamed.
//! All that was imported is then copied in, as it was when it was read.

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use jme_base::Edition;
use jme_base::wording::{listed, quote};
use jme_platform::Files;

use super::enums::{Merged, merged, namesakes};
use super::files::{companion, import_path, still_holds};
use super::functions::Functions;
use super::parts::{Edit, Part};
use super::transcript::{Ending, Entry, Transcript};
use super::variables::Variables;
use crate::language::syntax::ast::{Item, Statement, StatementKind};
use crate::language::syntax::heading;
use crate::language::syntax::lexer::{FORMAT_OPENER, code_tokens};
use crate::tools::repl::workspace::ANSWER;

/// The library's functions that the script may call on its own account.
pub const RESERVED: [&str; 3] = ["print", "try", "error"];

/// The tokens that mean something else in the other edition.
const EDITIONS_DIFFER_ON: [&str; 8] =
    ["/", "/=", "^", FORMAT_OPENER, "print", "eprint", "str", "cut"];

pub struct Script {
    pub text: String,
    /// A file for the script to import, with the definitions that are in the other edition.
    pub companion: Option<(PathBuf, String)>,
    pub notices: Vec<String>,
}

/// A part that goes into the script, and the position of its entry.
#[derive(Clone, Copy)]
pub struct Kept<'t, 'a> {
    pub entry: usize,
    pub part: &'t Part<'a>,
}

/// Makes names that nothing else has.
pub struct Names(HashSet<String>);

impl Names {
    pub fn unused(&mut self, wanted: &str) -> String {
        if self.0.insert(wanted.into()) { wanted.into() } else { self.numbered(wanted) }
    }

    pub fn numbered(&mut self, stem: &str) -> String {
        let mut candidates = (1..).map(|number| format!("{stem}_{number}"));
        candidates.find(|name| self.0.insert(name.clone())).unwrap_or_default()
    }
}

/// Gives nothing if no entry has left anything to write. `taken` holds the library's names.
pub fn write(
    transcript: &Transcript,
    mut taken: HashSet<String>,
    path: &Path,
    files: &dyn Files,
) -> Option<Script> {
    let (effects, mut kept, mut notices) = (transcript.effects(), Vec::new(), Vec::new());
    for (position, entry) in transcript.entries.iter().enumerate() {
        let runs = effects[position] && entry.ending != Ending::Stopped;
        let is_kept = |part: &&Part| runs || !part.item.is_statement();
        kept.extend(entry.parts.iter().filter(is_kept).map(|part| Kept { entry: position, part }));
        if effects[position] && !runs {
            let name = &entry.name;
            notices.push(format!(
                "{name} was stopped part of the way, and what it had changed by then is left out"
            ));
        }
    }
    kept.retain(|at| !matches!(at.part.item, Item::Edition(..)));
    let statements = || kept.iter().filter(|at| at.part.item.is_statement());
    let edition = match statements().any(|at| at.part.edition == Edition::Two) {
        true => Edition::Two,
        false => statements().next().or(kept.last())?.part.edition,
    };
    let words = kept.iter().flat_map(|at| code_tokens(&at.part.text));
    taken.extend(words.map(|token| token.text.to_owned()));
    let mut names = Names(taken);
    let functions = Functions::new(transcript, &kept, &mut names);
    let variables = Variables::new(transcript, &kept, &mut names);
    notices.extend(functions.notices.iter().cloned());
    let (text, foreign, has_statement, copies_imports) = Default::default();
    let mut writer = Writer {
        transcript,
        kept: &kept,
        functions,
        variables,
        edition,
        path,
        files,
        copies_imports,
        has_statement,
        text,
        foreign,
        notices,
    };
    writer.copies_imports = writer.must_copy_imports();
    (0..transcript.entries.len()).for_each(|position| writer.entry(position));
    Some(writer.finish())
}

struct Writer<'t, 'a> {
    transcript: &'t Transcript<'a>,
    kept: &'t [Kept<'t, 'a>],
    functions: Functions<'t, 'a>,
    variables: Variables<'t, 'a>,
    edition: Edition,
    path: &'t Path,
    files: &'t dyn Files,
    copies_imports: bool,
    has_statement: bool,
    text: String,
    /// The definitions that are in the other edition.
    foreign: String,
    notices: Vec<String>,
}

impl<'t, 'a> Writer<'t, 'a> {
    fn end(&self) -> &'static str {
        if self.edition == Edition::One { ";" } else { "" }
    }

    fn statement(&mut self, code: &str) {
        self.has_statement = true;
        let line = format!("{code}{}", self.end());
        add_line(&mut self.text, &line);
    }

    fn must_copy_imports(&self) -> bool {
        let is_changed =
            |(name, text): &(String, String)| !still_holds(self.files, name.as_ref(), text);
        let differs = |at: &Kept| match at.part.item {
            Item::Enum(enumeration) => {
                let is_own = |other: Kept| other.part.imported_from == at.part.imported_from;
                !namesakes(self.kept, enumeration).all(is_own) || !self.renamings(*at).is_empty()
            }
            _ if self.functions.is_repeat(at.part) => at.part.defines.iter().any(|(_, id)| {
                let mut versions = self.functions.all[id].versions.iter();
                versions.any(|version| version.part.imported_from != at.part.imported_from)
            }),
            _ => !self.renamings(*at).is_empty(),
        };
        self.transcript.imports.iter().any(is_changed)
            || self.kept.iter().filter(|at| at.part.imported_from.is_some()).any(differs)
    }

    fn entry(&mut self, position: usize) {
        let entry = &self.transcript.entries[position];
        let [first, last] =
            [position, position + 1].map(|it| self.kept.partition_point(|at| at.entry < it));
        let kept = &self.kept[first..last];
        let (statements, others): (Vec<Kept>, _) =
            kept.iter().partition(|at| at.part.item.is_statement());
        add_line(&mut self.text, &entry.comments);
        if entry.has_worked() && !statements.is_empty() {
            // An entry's definitions are in force before any of its statements runs.
            self.put_in_force(position);
            let shown = statements.last().filter(|_| matches!(entry.ending, Ending::Showed { .. }));
            for &at in kept {
                self.part(at, shown.is_some_and(|shown| std::ptr::eq(shown.part, at.part)));
            }
        } else {
            others.iter().for_each(|&at| self.part(at, false));
            self.put_in_force(position);
            self.failure(position, &statements);
        }
        let main =
            others.iter().flat_map(|at| &at.part.defines).find(|(name, _)| name.text == "main");
        if let Some((_, main)) = main.filter(|_| entry.runs_main && entry.ending != Ending::Stopped)
        {
            let main = self.functions.all[main].name_after(position);
            self.statement(&if entry.has_worked() {
                format!("{main}()")
            } else {
                format!("try({main})")
            });
        }
        self.note_differences(entry, &statements);
        self.text += if self.text.is_empty() || self.text.ends_with('\n') { "" } else { "\n" };
    }

    /// Points the variables that follow a function at the definition that this entry gave it.
    fn put_in_force(&mut self, position: usize) {
        let entry = &self.transcript.entries[position];
        let before = position.checked_sub(1).map(|it| &self.transcript.entries[it]);
        let mut lines = Vec::new();
        for (_, id) in entry.parts.iter().filter(|it| it.is_function()).flat_map(|it| &it.defines) {
            let history = &self.functions.all[id];
            let version = history.name_after(position);
            if let Some(current) = &history.current {
                lines.push(format!("{current} = {version}"));
            }
            // One that holds the forwarder follows it already. But a variable of the function's own
            // name may have held a lambda, which gives way to the function.
            let must_follow = |&&(name, held): &&(&str, _)| {
                let is_named = |at: &Kept| at.part.uses.named.contains(name);
                (name == history.written || held == *id && !history.has_forwarder)
                    && self.kept.iter().any(is_named)
            };
            for (name, _) in before.iter().flat_map(|before| &before.holders).filter(must_follow) {
                let function = if history.has_forwarder { &history.name } else { version };
                lines.push(format!("{} = {function}", self.variables.name(name)));
            }
        }
        lines.iter().for_each(|line| self.statement(line));
    }

    fn part(&mut self, at: Kept<'t, 'a>, is_shown: bool) {
        let Part { item, code, edition, imported_from, .. } = at.part;
        let is_import = matches!(item, Item::Import { .. });
        let is_left_out = match imported_from {
            Some(_) => !self.copies_imports || is_import,
            None => self.copies_imports && is_import,
        };
        if is_left_out || self.functions.is_repeat(at.part) {
            return;
        }
        let mut edits = self.renamings(at);
        match *item {
            Item::Import { path, span } => {
                let importer = self.transcript.entries[at.entry].path.as_deref();
                let path = import_path(self.files, path, importer, self.path);
                edits.push((at.part.range(span), quote(&path)));
            }
            Item::Enum(enumeration) => {
                match merged(self.kept, &self.functions, at.part, enumeration) {
                    Merged::Elsewhere => return,
                    Merged::AsWritten => {}
                    Merged::Anew(text) => edits = vec![(code.clone(), text)],
                }
            }
            Item::Statement(Statement { kind: StatementKind::Expression(_), .. }) if is_shown => {
                let (before, after) = match self.is_answer_read(at.entry) {
                    true => (format!("{} = ", self.variables.name(ANSWER)), ""),
                    false => ("print(".into(), ")"),
                };
                edits.insert(0, (code.start..code.start, before));
                edits.push((code.end..code.end, after.into()));
            }
            _ => {}
        }
        let is_foreign = *edition != self.edition && !item.is_statement();
        let needs_end = if is_foreign { *edition } else { self.edition } == Edition::One;
        if needs_end && at.part.lacks_semicolon() {
            edits.push((code.end..code.end, ";".into()));
        }
        let text = at.part.edited(edits);
        // A brace would make a heading of a call on the line before.
        let opens_block =
            matches!(item, Item::Statement(Statement { kind: StatementKind::Block(_), .. }))
                && at.part.code().starts_with('{');
        if opens_block && code_tokens(&self.text).last().is_some_and(|last| last.text == ")") {
            add_line(&mut self.text, ";");
        }
        self.has_statement |= item.is_statement();
        add_part(if is_foreign { &mut self.foreign } else { &mut self.text }, &text);
        if is_shown && self.is_answer_read(at.entry) {
            self.statement(&format!("print({})", self.variables.name(ANSWER)));
        }
    }

    fn renamings(&self, at: Kept) -> Vec<Edit> {
        let Kept { entry, part } = at;
        let defined = (part.defines.iter())
            .map(|(name, id)| (name, self.functions.all[id].name_after(entry)));
        let mentioned = (part.mentions.iter())
            .filter_map(|mention| Some((&mention.name, self.functions.name_at(at, mention)?)));
        let mut edits: Vec<_> = (defined.chain(mentioned))
            .filter(|(name, new)| name.text != *new)
            .map(|(name, new)| (part.range(name.span), new.to_owned()))
            .collect();
        edits.extend(self.variables.edits(at));
        edits
    }

    /// Whether anything may read the value that this entry showed, before another is shown.
    fn is_answer_read(&self, position: usize) -> bool {
        let entries = &self.transcript.entries;
        let shows = |&later: &usize| matches!(entries[later].ending, Ending::Showed { .. });
        let next = (position + 1..entries.len()).find(shows).unwrap_or(entries.len());
        self.kept.iter().filter(|at| at.part.uses.named.contains(ANSWER)).any(|at| {
            at.entry > position && at.entry <= next
                || at.entry <= position && (at.part.is_function() || at.part.uses.has_lambda)
        })
    }

    /// Runs the statements of a failed entry in a lambda, which assigns only variables that exist.
    fn failure(&mut self, position: usize, statements: &[Kept<'t, 'a>]) {
        if statements.is_empty() {
            return;
        }
        add_line(
            &mut self.text,
            "// This failed at the prompt, but may have changed something first.",
        );
        let born = self.transcript.births.iter().filter(|&(_, &birth)| birth == position);
        let mut born: Vec<_> = born.map(|(name, _)| self.variables.name(name).to_owned()).collect();
        born.sort_unstable();
        born.iter().for_each(|name| self.statement(&format!("{name} = null")));
        let mut body = String::new();
        for &at in statements {
            let (mut edits, code) = (self.renamings(at), &at.part.code);
            // With `var`, the variable would be the lambda's own.
            edits.extend(at.part.declaring().into_iter().map(|range| (range, String::new())));
            edits.extend(at.part.lacks_semicolon().then(|| (code.end..code.end, ";".into())));
            add_part(&mut body, &at.part.edited(edits));
        }
        self.statement(&format!("try(() => {{\n  {}\n}})", body.replace('\n', "\n  ")));
    }

    fn note_differences(&mut self, entry: &Entry, statements: &[Kept]) {
        let (name, edition) = (&entry.name, self.edition.number());
        let mut tokens = statements.iter().flat_map(|at| code_tokens(at.part.code()));
        if statements.iter().any(|at| at.part.edition != self.edition)
            && (entry.ending == Ending::Showed { is_alike_in_editions: false }
                || tokens.any(|token| EDITIONS_DIFFER_ON.contains(&token.text)))
        {
            self.notices.push(format!(
                "{name} ran in the other edition, and may give another result in the script, which is in edition {edition}"
            ));
        }
        if statements.iter().any(|at| at.part.returns()) {
            self.notices.push(format!(
                "the `return` in {name} ended only that entry, but will end the whole script"
            ));
        }
    }

    /// The functions that the user did not write: forwarders, and those that were never defined.
    fn added_functions(&self) -> String {
        let (mut text, end) = (String::new(), self.end());
        for history in self.functions.all.values() {
            let name = &history.name;
            if history.versions.is_empty() {
                let problem = quote(&format!("`{}` has not been defined", history.written));
                text += &format!("{name}(*values, **options) {{ error({problem}){end} }}\n");
            } else if let (Some(current), Some(shared)) =
                (&history.current, history.shared_heading())
            {
                let parameters = &heading(&Item::Function(shared))[history.written.len()..];
                let arguments: Vec<_> = shared.parameters.iter().map(|it| it.name.text).collect();
                let call = format!("{current}({})", arguments.join(", "));
                text += "// This calls whichever of its definitions is in force.\n";
                text += &format!("{name}{parameters} {{ return {call}{end} }}\n");
            }
        }
        text
    }

    fn finish(mut self) -> Script {
        let mut opening = String::new();
        // Without statements, a file would be read as a program, in edition 1.
        if self.has_statement == (self.edition == Edition::One) {
            opening += &format!("edition {};\n", self.edition.number());
        }
        let other = if self.edition == Edition::One { Edition::Two } else { Edition::One };
        let companion = (!self.foreign.is_empty()).then(|| {
            let (path, number) = (companion(self.path, other), other.number());
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            opening += &format!("import {}{}\n", quote(&name), self.end());
            self.notices.push(format!(
                "the definitions in edition {number} were saved in {}, which the script imports",
                listed([&*path.to_string_lossy()])
            ));
            (path, format!("edition {number};\n{}\n", self.foreign))
        });
        let first_chance = self.transcript.entries.iter().find(|entry| entry.used_chance);
        let seeds =
            |entry: &&Entry| entry.parts.iter().any(|part| part.uses.named.contains("seed"));
        if let Some(Entry { name, .. }) = first_chance.filter(|entry| !seeds(entry)) {
            self.notices.push(format!("{name} drew random numbers with no `seed` before it, so the script will draw others"));
        }
        let added = self.added_functions();
        add_line(&mut self.text, &self.transcript.comments);
        if !self.has_statement {
            add_line(
                &mut self.text,
                "main() {}  // This lets the file run, and is left out of an import.\n",
            );
        }
        let sections = [opening, added, self.text].into_iter().filter(|text| !text.is_empty());
        Script { text: sections.collect::<Vec<_>>().join("\n"), companion, notices: self.notices }
    }
}

fn add_line(text: &mut String, line: &str) {
    if !line.is_empty() {
        text.extend([if text.is_empty() || text.ends_with('\n') { "" } else { "\n" }, line]);
    }
}

/// A part stays on the line of the one before only if it was written there, after a `;` or a `}`.
fn add_part(text: &mut String, part: &str) {
    let line = &text[text.rfind('\n').map_or(0, |end| end + 1)..];
    let is_joined = part.starts_with(['\n', '\r']) && !line.is_empty()
        || part.starts_with(' ') && line.ends_with([';', '}']) && !line.contains("//");
    if is_joined { text.push_str(part) } else { add_line(text, part.trim_start()) }
}
