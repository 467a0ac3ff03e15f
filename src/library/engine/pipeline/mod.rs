//! Runs a pipeline that starts at a reader, such as `read_csv(path) |> filter(...) |> summarize(...)`.
//!
//! There are three ways to do that, and the first that works is taken.
//!
//! 1. The file is scanned. Each batch of rows goes through the steps and into the ending, so memory
//!    does not grow with the file. Only the columns that the pipeline uses are parsed.
//! 2. Those columns are read whole, and the verbs are called on them as usual.
//! 3. Nothing is done here, and the reader is called as usual too.
//!
//! `plan` reads the verbs' arguments, and `batches` does their work on one batch after another.
//! `skipping` finds the parts of a Parquet file that need not be read.
//! src/language/resolve/pipelines.rs has the code that surrounds the call.

mod batches;
mod plan;
mod skipping;

use std::io;
use std::rc::Rc;

use batches::{Batches, Sink};
use jme_base::Outcome;
use jme_base::wording::listed;
use jme_formats::files;
use jme_formats::registry::PARQUET;
use jme_formats::scan::Scan;
use jme_platform::STANDARD_STREAM;
use jme_vm::value::{Table, Value};
use plan::{Ending, Plan};

use super::explain;
use super::planner::{Planned, WOULD_REPORT};
use crate::library::tables::scanning::Source;
use crate::library::{self, Call, World};

/// Gives `[result]`, or a table to use in place of the reader's, or `null`.
pub fn run(world: &mut World, stages: &Value, globals: &Value) -> Outcome<Value> {
    if !world.engine.is_on {
        return Ok(Value::Null);
    }
    // Progress goes to standard error, and must follow what has been printed.
    world.console.flush()?;
    let outcome = Plan::new(stages, globals).and_then(|plan| best_way(world, &plan));
    jme_base::checkpoint();
    if let Err(reason) = &outcome {
        explain(world, || format!("the file is read whole, because {reason}"));
    }
    Ok(outcome.unwrap_or_default())
}

fn best_way(world: &mut World, plan: &Plan) -> Planned<Value> {
    let mut source = open(world, plan)?;
    let all = source.chosen();
    let used = plan.columns_used(&all);
    let is_used =
        |name: &str| used.as_ref().is_none_or(|used| used.iter().any(|it| it.as_str() == name));
    source.keep_only(is_used);
    let is_pruned = source.chosen().len() < all.len();
    let mut outcome = scan(world, plan, &mut source, is_pruned);
    if is_pruned && source.is_in_doubt() {
        explain(world, || {
            "every column is needed, to tell which decimal mark the file uses".into()
        });
        source = open(world, plan)?;
        outcome = Ok(scan(world, plan, &mut source, false)?);
    }
    let (value, manner) = match outcome {
        Ok(value) => (value, "a batch at a time, and the pipeline runs in the engine".into()),
        Err(reason) if !is_pruned => return Err(reason),
        Err(reason) => {
            jme_base::checkpoint();
            source = open(world, plan)?;
            source.keep_only(is_used);
            let batch = source.read().filter(|_| !source.is_in_doubt());
            let table = batch.and_then(|batch| Table::try_from(batch).ok()).ok_or(WOULD_REPORT)?;
            (table.into(), format!("whole, because {reason}"))
        }
    };
    let read = source.chosen();
    let (names, origin) = (listed(read.iter().map(String::as_str)), source.origin());
    explain(world, || {
        format!(
            "{} of {} columns of {} ({names}) are read {manner}",
            read.len(),
            all.len(),
            origin.name
        )
    });
    world.console.notices(origin.take_notices());
    Ok(value)
}

fn open(world: &mut World, plan: &Plan) -> Planned<Source> {
    let (name, mut arguments) = (plan.reader.label(), plan.arguments.clone());
    let (reader, _) = library::bind(name, &plan.reader).ok_or(WOULD_REPORT)?;
    Ok(Source::open(name, &Call::new(&reader, world, &mut arguments))?)
}

/// Scans the file until the types that it started with turn out right.
fn scan(world: &mut World, plan: &Plan, source: &mut Source, is_pruned: bool) -> Planned<Value> {
    let may_stop_early = source.as_parquet().is_some_and(|reader| reader.has_fixed_types())
        && plan.steps.iter().all(skipping::is_safe);
    skip_row_groups(world, plan, source);
    loop {
        let mut once = |world: &mut World, sink: Sink| {
            let mut batches = Batches::new(world, plan, sink);
            batches.may_stop_early = may_stop_early;
            match source.scan(&mut batches) {
                _ if is_pruned && source.is_in_doubt() => Err(WOULD_REPORT.into()),
                Some(Scan::Finished) => batches.finish().map(Some),
                Some(Scan::Stopped) if batches.has_enough() => {
                    let result = batches.finish()?;
                    explain(world, || "reading stops once `head` has its rows".into());
                    Ok(Some(result))
                }
                Some(Scan::Again) => Ok(None),
                Some(Scan::Stopped) | None => Err(batches.objection()),
            }
        };
        let outcome = match &plan.ending {
            Ending::WriteParquet(path) => writing(world, path, once)?,
            Ending::Table | Ending::Head(_) => once(world, Sink::table())?,
            Ending::Summarize(_) | Ending::With(_) => once(world, Sink::summaries())?,
        };
        match outcome {
            Some(value) => return Ok(value),
            None => explain(world, || {
                "a late row changes how a column is read, so the file is read again".into()
            }),
        }
    }
}

fn skip_row_groups(world: &mut World, plan: &Plan, source: &mut Source) -> Option<()> {
    let reader = source.as_parquet().filter(|reader| reader.has_fixed_types())?;
    let [lower, upper] = reader.bounds()?.map(|bounds| Table::try_from(bounds).ok().map(Rc::new));
    let are_wanted = skipping::groups_to_read(world, plan, [lower?, upper?]);
    reader.keep_groups(&are_wanted);
    let skipped = are_wanted.iter().filter(|&&is_wanted| !is_wanted).count();
    (skipped > 0).then(|| {
        explain(world, || {
            format!(
                "the filter rules out {skipped} of {} row groups, which are not read",
                are_wanted.len()
            )
        })
    })
}

/// Runs one scan into a new Parquet file, which replaces the old one only if the scan wrote it all.
fn writing(
    world: &mut World,
    path: &str,
    mut scan: impl FnMut(&mut World, Sink) -> Planned<Option<Value>>,
) -> Planned<Option<Value>> {
    let files = world.files();
    let can_be_undone =
        files.stored_length(path.as_ref()).is_some() || files.canonical(path.as_ref()).is_err();
    if !can_be_undone || path == STANDARD_STREAM || files.is_output(path.as_ref()) {
        return Err("what is written there could not be taken back".into());
    }
    files::check_name(path, &PARQUET).map_err(|_| WOULD_REPORT)?;
    let mut outcome = Err(WOULD_REPORT.into());
    let written = files::write(&*files, path, &mut |output| {
        outcome = scan(world, Sink::parquet(output));
        if let Ok(Some(Value::Vector(_))) = outcome {
            Ok(())
        } else {
            Err(io::Error::other("it is not whole"))
        }
    });
    match outcome {
        Ok(Some(Value::Vector(_))) if written.is_err() => Err(WOULD_REPORT.into()),
        outcome => outcome,
    }
}
