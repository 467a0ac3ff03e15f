//! The entries that start with a colon.

use std::path::PathBuf;

use jme_base::wording::did_you_mean;
use jme_vm::bytecode::{Body, FunctionId, Instruction, Program};

use super::Flow;
use super::save::Replacing;
use super::workspace::Workspace;
use crate::language::diagnostics::{Diagnosed, Diagnostic};
use crate::language::load::Input;
use crate::language::resolve::tree;
use crate::language::syntax::ast::Item;
use crate::language::{load, syntax};
use crate::session::Executable;
use crate::tools::help::Manual;

pub struct Command {
    pub name: &'static str,
    takes: &'static str,
    does: &'static str,
    run: fn(&mut Workspace, &str) -> Diagnosed<Flow>,
}

const CODE: &str = "[CODE]";
const GO_ON: Diagnosed<Flow> = Ok(Flow::Continue(()));

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    Command { name: "help", takes: "[WORDS]", does: "Explain a function or a topic, or search", run: help },
    Command { name: "doc", takes: "", does: "List the library by topic", run: doc },
    Command { name: "vars", takes: "", does: "List your variables and functions", run: variables },
    Command { name: "load", takes: "FILE", does: "Take in a file's definitions and statements", run: load },
    Command { name: "save", takes: "FILE", does: "Write the entries that worked as a script", run: save },
    Command { name: "save!", takes: "FILE", does: "The same, in place of a file that exists", run: save_over },
    Command { name: "type", takes: CODE, does: "Show its type, without running it", run: type_of },
    Command { name: "time", takes: CODE, does: "Run it, and say how long it took", run: time },
    Command { name: "ast", takes: CODE, does: "Show its syntax tree, or a function's", run: tree },
    Command { name: "bytecode", takes: CODE, does: "Show its instructions, or a function's", run: bytecode },
    Command { name: "quit", takes: "", does: "Leave", run: |_, _| Ok(Flow::Break(0)) },
];

const ADVICE: &str = "
Without CODE, a command is about the last entry. `ans` is the value shown last,
and an entry that starts with `|>` takes it. Tab completes names, columns and
paths. Ctrl-C stops what is running, and Ctrl-D leaves. The entry
`edition 1;` or `edition 2;` sets the edition of those that follow.
";

/// The start of a name will do, and the first that fits wins.
fn find(name: &str) -> Option<&'static Command> {
    COMMANDS.iter().find(|command| command.name.starts_with(name))
}

pub fn takes_code(name: &str) -> bool {
    find(name).is_some_and(|command| command.takes == CODE)
}

impl Workspace<'_, '_> {
    pub fn command(&mut self, line: &str) -> Flow {
        let (name, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let command = find(name).ok_or_else(|| {
            let help = did_you_mean(name, COMMANDS.iter().map(|command| command.name));
            Diagnostic::unplaced(format!("there is no command `:{name}`"))
                .with_help(help.unwrap_or("`:help` lists them".into()))
        });
        command.and_then(|command| (command.run)(self, rest.trim())).unwrap_or_else(|error| {
            self.complain(&error);
            Flow::Continue(())
        })
    }
}

fn help(workspace: &mut Workspace, words: &str) -> Diagnosed<Flow> {
    if let Some(item) = workspace.environment.written.get(words) {
        workspace.say(&(syntax::heading(item) + "\n"));
    } else if words.is_empty() {
        let line = |Command { name, takes, does, .. }: &Command| {
            format!("{:18}{does}\n", format!(":{name} {takes}"))
        };
        workspace.say(&(COMMANDS.iter().map(line).collect::<String>() + ADVICE));
    } else {
        return doc(workspace, words);
    }
    GO_ON
}

fn doc(workspace: &mut Workspace, words: &str) -> Diagnosed<Flow> {
    let manual = Manual::read(workspace.session.library, &mut workspace.session.sources)?;
    workspace.say(&manual.answer(words, workspace.session.world.console.extent().width)?);
    GO_ON
}

fn variables(workspace: &mut Workspace, _: &str) -> Diagnosed<Flow> {
    let mut names: Vec<_> =
        workspace.environment.definitions.variables().map(|(name, _)| name).collect();
    names.sort_unstable();
    let column = names.iter().map(|name| name.len()).max().unwrap_or(0).min(40);
    let describe = |name| {
        Some(format!("{name:column$}  {}\n", workspace.environment.variable(name)?.describe()))
    };
    let mut lines: Vec<_> = names.into_iter().filter_map(describe).collect();
    let mut written: Vec<_> = workspace.environment.written.iter().collect();
    written.sort_unstable_by_key(|&(name, _)| name);
    lines.extend(written.into_iter().map(|(_, item)| syntax::heading(item) + "\n"));
    workspace.say(&if lines.is_empty() {
        "nothing is defined yet\n".into()
    } else {
        lines.concat()
    });
    GO_ON
}

/// The file that a command names. `example` shows how to name one.
fn file(written: &str, example: &str) -> Diagnosed<PathBuf> {
    let path = written.trim_matches('"');
    if path.is_empty() {
        let command = example.split(' ').next().unwrap_or_default();
        return Err(Diagnostic::unplaced(format!("`{command}` needs a file, as in `{example}`")));
    }
    let at_home = path.strip_prefix("~/").and_then(|path| Some(dirs::home_dir()?.join(path)));
    Ok(at_home.unwrap_or(path.into()))
}

fn load(workspace: &mut Workspace, path: &str) -> Diagnosed<Flow> {
    let (files, path) = (workspace.session.world.files(), file(path, ":load helpers.jme")?);
    Ok(workspace.run(Input::for_prompt(&*files, path, workspace.edition)?, true))
}

fn save(workspace: &mut Workspace, path: &str) -> Diagnosed<Flow> {
    workspace.save(&file(path, ":save analysis.jme")?, Replacing::OwnFiles).and(GO_ON)
}

fn save_over(workspace: &mut Workspace, path: &str) -> Diagnosed<Flow> {
    workspace.save(&file(path, ":save! analysis.jme")?, Replacing::Anything).and(GO_ON)
}

fn time(workspace: &mut Workspace, code: &str) -> Diagnosed<Flow> {
    let flow = if code.is_empty() { Flow::Continue(()) } else { workspace.run_code(code) };
    if !workspace.has_failed {
        workspace.say(&format!("took {:.1?}\n", workspace.last.took));
    }
    Ok(flow)
}

fn code_or_last(workspace: &mut Workspace, code: &str) -> Input {
    let code = if code.is_empty() { workspace.last.code.clone() } else { code.into() };
    workspace.input(&code)
}

fn type_of(workspace: &mut Workspace, code: &str) -> Diagnosed<Flow> {
    let is_own = workspace.environment.definitions.variable(code).is_some()
        || workspace.environment.written.contains_key(code);
    let declared = workspace.environment.library.find(&mut workspace.session.sources, code)?;
    let text = match declared.filter(|_| !is_own && !code.starts_with('_')) {
        Some(item @ Item::Function(_)) => syntax::heading(&item),
        _ => {
            let input = code_or_last(workspace, code);
            match workspace.environment.type_of(workspace.session, input) {
                Ok(text) => text,
                Err(stop) => return Ok(workspace.stopped(stop)),
            }
        }
    };
    workspace.say(&(text + "\n"));
    GO_ON
}

fn tree(workspace: &mut Workspace, code: &str) -> Diagnosed<Flow> {
    let definition = match workspace.environment.written.get(code) {
        Some(&item) => Some(item),
        None => workspace.environment.library.find(&mut workspace.session.sources, code)?,
    };
    let text = match definition {
        Some(item) => syntax::print(&[item]),
        None => code_or_last(workspace, code).printed(&mut workspace.session.sources)?.0,
    };
    workspace.say(&text);
    GO_ON
}

fn bytecode(workspace: &mut Workspace, code: &str) -> Diagnosed<Flow> {
    let input = code_or_last(workspace, code);
    let (loaded, definitions) = match workspace.environment.resolve(workspace.session, input) {
        Ok(entry) => {
            workspace.session.report(&entry.warnings);
            (entry.loaded, entry.definitions)
        }
        Err(stop) => return Ok(workspace.stopped(stop)),
    };
    let program = Executable::assemble(&definitions.resolved, Vec::new()).program;
    let tree::Body::Start { entry } = definitions.resolved.functions[0].body else { return GO_ON };

    // A function's name is a script that only makes a value of that function.
    let mut shown = match made_by(&program, entry).next() {
        Some(function) if syntax::is_word(code) => vec![function],
        _ => defined_in(&loaded, &definitions.resolved).chain([entry]).collect(),
    };
    let mut text = String::new();
    shown.reverse();
    while let Some(function) = shown.pop() {
        text += &program.listing(function);
        let lambdas = made_by(&program, function);
        shown.extend(lambdas.filter(|&made| program.function(made).signature.name.is_none()).rev());
    }
    if text.is_empty() {
        text = format!("`{code}` is native, and has no bytecode\n");
    }
    workspace.say(&text);
    GO_ON
}

fn defined_in(
    loaded: &load::Loaded,
    resolved: &tree::Resolved,
) -> impl Iterator<Item = FunctionId> {
    loaded.items.iter().filter_map(|item| {
        let Item::Function(written) = item else { return None };
        let position = resolved.functions.iter().position(|each| each.span == written.name.span)?;
        Some(FunctionId(position as u32))
    })
}

/// The functions that `maker` makes values of.
fn made_by(program: &Program, maker: FunctionId) -> impl DoubleEndedIterator<Item = FunctionId> {
    let addresses = match &program.function(maker).body {
        Body::Code(routine) => routine.code.clone(),
        _ => 0..0,
    };
    addresses.filter_map(|address| match program.code[address as usize] {
        Instruction::Closure(function, _) => Some(function),
        _ => None,
    })
}
