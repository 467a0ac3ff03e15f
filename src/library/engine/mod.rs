//! Hands the work of the table verbs to the column engine in [`jme_columns::engine`].
//!
//! A verb is given functions of a table, such as `mean(.x)` or `g => mean(g.x)`. Calling one for each
//! group is the specification, and always works. But each also carries its tree, from which the
//! `planner` can often compute every group's result at once. Each native here tries that, and gives
//! `null` if it cannot, in which case the verb calls the function after all.
//!
//! Trying changes nothing, prints nothing and cannot fail. So whatever would be an error or a
//! warning is left to the function, and is reported just as it would be with the engine off. The
//! notices of [unread cells](super::unread) are gathered, and given only if the engine's result is used.
//!
//! `pipeline` goes a step further, and runs the verbs that follow a reader on each batch of rows as
//! it is read.

mod calls;
mod choices;
mod operators;
mod pipeline;
mod planner;
mod summaries;
mod windows;

use jme_base::Outcome;
use jme_columns::parallel::Tuning;
use jme_formats::delimited::Sizes;
use jme_vm::value::{Elements, Text, Value};
use planner::{Definition, Planned, Planner};

use super::tables::groups::grouping;
use super::{Call, Native, World};

pub const NATIVES: &[Native] = &[
    Native::new("_global_readers", |call| {
        let mut readers = Vec::new();
        find_global_readers(call.value("x")?, 3, &mut readers);
        Ok(readers.into_iter().collect())
    }),
    Native::new("_engine_column", column),
    Native::new("_engine_summaries", summaries),
    Native::new("_engine_pipeline", |call| {
        let (stages, globals) = (call.take("stages")?, call.take("globals")?);
        let notices = call.world.unread.gather();
        let outcome = pipeline::run(call.world, &stages, &globals)?;
        if matches!(outcome, Value::Vector(_)) {
            notices.finish(call.world);
        }
        Ok(outcome)
    }),
];

#[derive(Clone, Copy)]
pub struct EngineSettings {
    pub is_on: bool,
    /// Whether each step says how it is run, for `--explain`.
    pub explains: bool,
    /// Below this many rows, one call on an ungrouped table is quicker than planning it.
    pub fewest_rows: usize,
    /// A shorter file is simply read whole.
    pub fewest_bytes: u64,
    /// The fewest rows that a pipeline takes from its file at a time.
    pub batch_height: usize,
    pub sizes: Sizes,
    pub tuning: Tuning,
}

impl Default for EngineSettings {
    fn default() -> Self {
        Self {
            is_on: true,
            explains: false,
            fewest_rows: 1 << 12,
            fewest_bytes: 1 << 22,
            batch_height: 1 << 16,
            sizes: Sizes::default(),
            tuning: Tuning::default(),
        }
    }
}

/// Says how a step is run, if that was asked for.
fn explain(world: &mut World, line: impl FnOnce() -> String) {
    if world.engine.explains {
        world
            .console
            .print_error(&format!("explain: {}", jme_base::wording::escape_controls(&line())));
    }
}

fn explain_outcome<T>(
    world: &mut World,
    subject: &str,
    groups: Option<usize>,
    outcome: &Planned<T>,
) {
    explain(world, || match (outcome, groups) {
        (Ok(_), _) => format!("{subject} runs in the engine"),
        (Err(reason), None) => format!("{subject} is called once, because {reason}"),
        (Err(reason), Some(count)) => {
            format!("{subject} is called for each of {count} groups, because {reason}")
        }
    });
}

/// A native cannot read a global. So for each function in `value` that uses some, this gives the
/// function and another that reads them, which the library then calls.
fn find_global_readers(value: &Value, depth: usize, readers: &mut Vec<Value>) {
    match value {
        Value::Function(_) => readers
            .extend(value.global_reader().map(|reader| Value::from_iter([value.clone(), reader]))),
        Value::Vector(vector) if depth > 0 && vector.elements().is_general() => {
            vector.elements().iter().for_each(|part| find_global_readers(&part, depth - 1, readers))
        }
        Value::Map(map) if depth > 0 => {
            map.iter().for_each(|(_, part)| find_global_readers(part, depth - 1, readers))
        }
        _ => {}
    }
}

fn column(call: &mut Call) -> Outcome<Value> {
    let (table, groups) = (call.table("t")?, call.optional("grouping", grouping)?);
    let definition = Definition::new(call.value("f")?, call.value("globals")?);
    let EngineSettings { is_on, fewest_rows, explains, .. } = call.world.engine;
    let is_small = groups.is_none() && table.height() < fewest_rows;
    if !is_on || is_small && !explains {
        return Ok(Value::Null);
    }
    let name = call.optional("name", Call::text)?;
    let subject = name.as_ref().map_or("the condition".into(), |name| format!("`{name}`"));
    let count = groups.as_ref().map(|groups| groups.count());
    let notices = call.world.unread.gather();
    let outcome = match is_small {
        true => Err("the table is small".into()),
        false => Planner::new(table, groups, call.world.engine).column(call.world, &definition),
    };
    let outcome = outcome.and_then(|column| match (name, &column) {
        (Some(_), _) | (None, Elements::Bools(_)) => Ok(column),
        (None, _) => Err("its answers are not Bools".into()),
    });
    jme_base::checkpoint();
    explain_outcome(call.world, &subject, count, &outcome);
    if outcome.is_ok() {
        notices.finish(call.world);
    }
    Ok(outcome.ok().into())
}

fn summaries(call: &mut Call) -> Outcome<Value> {
    let (table, groups, globals) =
        (call.table("t")?, grouping(call, "grouping")?, call.value("globals")?);
    let given = call.map("summaries")?;
    let definitions: Vec<(Text, _)> =
        given.iter().map(|(name, f)| (name.clone(), Definition::new(f, globals))).collect();
    if !call.world.engine.is_on {
        return Ok(definitions.iter().map(|_| Value::Null).collect());
    }
    let (count, notices) = (groups.count(), call.world.unread.gather());
    let mut outcomes =
        Planner::new(table, Some(groups), call.world.engine).summaries(call.world, &definitions);
    jme_base::checkpoint();
    let mut pairs = outcomes.iter().zip(&definitions);
    let objection = match () {
        () if outcomes.iter().all(Result::is_ok) => None,
        // A function that is called may change a variable between one group and the next.
        () if pairs.any(|(outcome, (_, each))| outcome.is_ok() && each.has_variables()) => {
            Some("a summary that is called might change a variable that another one uses")
        }
        () => (call.world.unread.count() > 0)
            .then_some("a summary that is called might count the same unread cells again"),
    };
    if let Some(reason) = objection {
        outcomes
            .iter_mut()
            .filter(|outcome| outcome.is_ok())
            .for_each(|outcome| *outcome = Err(reason.into()));
    }
    if outcomes.iter().all(Result::is_ok) {
        notices.finish(call.world);
    }
    for (outcome, (name, _)) in outcomes.iter().zip(&definitions) {
        explain_outcome(call.world, &format!("`{name}`"), Some(count), outcome);
    }
    Ok(outcomes.into_iter().map(Result::ok).collect())
}
