//! Takes each batch of a file through the steps of a plan, and into its ending.

use std::io::Write;
use std::rc::Rc;

use jme_columns::engine::{Aggregate, Program, RunningSummaries};
use jme_columns::select::true_positions;
use jme_columns::{Batch, ColumnType, DateKind, Truth};
use jme_formats::parquet::Writer;
use jme_formats::scan::Consumer;
use jme_vm::value::{Elements, Table, Text, Value};

use super::plan::{Ending, Plan, Step};
use crate::library::World;
use crate::library::engine::planner::{Definition, Planned, Planner, WOULD_REPORT, failed};
use crate::library::result_types::as_defined;
use crate::library::sorting::{sort_keys, sorted_rows};
use crate::library::tables::groups::groups_of;
use crate::library::tables::nested::to_batch;

/// A batch is made larger when it has many distinct texts or groups, but at most this many times.
const MOST_GROWTH: usize = 6;

/// Rows are collected until they make a Parquet row group that is this many batches high.
const BATCHES_PER_ROW_GROUP: usize = 4;

/// Where the rows go.
pub enum Sink<'a> {
    Table(Batch<'static>),
    Summaries(Box<Summaries>),
    Parquet { waiting: Batch<'static>, writer: Option<Box<Writer>>, output: &'a mut dyn Write },
}

#[derive(Default)]
pub struct Summaries {
    running: RunningSummaries,
    /// What the first batch asked of the engine. Every other must ask the same.
    work: Option<(Program, Vec<Aggregate>)>,
    /// The planner of the latest batch, which finishes the summaries.
    planner: Option<Planner>,
}

impl<'a> Sink<'a> {
    pub fn table() -> Self {
        Self::Table(Batch::default())
    }

    pub fn summaries() -> Self {
        Self::Summaries(Box::default())
    }

    pub fn parquet(output: &'a mut dyn Write) -> Self {
        Self::Parquet { waiting: Batch::default(), writer: None, output }
    }
}

pub struct Batches<'a, 'world, 'output> {
    world: &'a mut World<'world>,
    plan: &'a Plan,
    sink: Sink<'output>,
    /// The type of the values that each step has computed, and their kind if they are Dates. Neither
    /// may change from batch to batch.
    types: Vec<(ColumnType, Option<DateKind>)>,
    /// The keys of the rows that have reached the sink, if any have.
    keys: Option<Vec<Text>>,
    /// Until some have, the latest batch as it was read.
    fruitless: Option<Rc<Table>>,
    wanted_height: usize,
    objection: Option<String>,
    /// Whether the rows after those that `head` takes could make no difference.
    pub may_stop_early: bool,
}

impl Consumer for Batches<'_, '_, '_> {
    fn wanted_height(&self) -> usize {
        self.wanted_height
    }

    fn take(&mut self, batch: Batch<'static>) -> Option<()> {
        self.add(batch).map_err(|reason| self.objection = Some(reason)).ok()?;
        (!self.has_enough()).then_some(())
    }
}

impl<'a, 'world, 'output> Batches<'a, 'world, 'output> {
    pub fn new(world: &'a mut World<'world>, plan: &'a Plan, sink: Sink<'output>) -> Self {
        world.unread.start_again();
        let (types, wanted_height) =
            (vec![(ColumnType::Null, None); plan.steps.len()], world.engine.batch_height);
        Self {
            world,
            plan,
            sink,
            types,
            keys: None,
            fruitless: None,
            wanted_height,
            objection: None,
            may_stop_early: false,
        }
    }

    pub fn has_enough(&self) -> bool {
        let (Sink::Table(rows), &Ending::Head(count)) = (&self.sink, &self.plan.ending) else {
            return false;
        };
        self.may_stop_early
            && self.objection.is_none()
            && rows.width() > 0
            && rows.height() == count
    }

    /// Why the scan stopped.
    pub fn objection(self) -> String {
        self.objection
            .unwrap_or_else(|| "something in it needs special care, or is an error".into())
    }

    fn add(&mut self, batch: Batch<'static>) -> Planned<()> {
        self.world.unread.start_round();
        let mut table = Rc::new(Table::try_from(batch).map_err(failed)?);
        // Each batch has a copy of each dictionary, which is worth it only for many more rows.
        for (_, column) in table.columns() {
            if let Elements::Texts(texts) = column {
                self.want_many_more_rows_than(texts.dictionary.len());
            }
        }
        self.fruitless = self.keys.is_none().then(|| table.clone());
        for (number, step) in self.plan.steps.iter().enumerate() {
            table = self.step(table, step, number)?.into();
            if table.height() == 0 {
                return if table.width() == 0 { Err(WOULD_REPORT.into()) } else { Ok(()) };
            }
        }
        self.keys = Some(table.groups.clone());
        match &mut self.sink {
            Sink::Table(rows) => match self.plan.ending {
                // Even no rows give a type to a column that has had only gaps.
                Ending::Head(count) => {
                    let wanted = table.height().min(count - rows.height());
                    append(rows, &table.gather(&Vec::from_iter(0..wanted as u32)))
                }
                _ => append(rows, &table),
            },
            Sink::Summaries(summaries) => {
                summaries.add(self.world, table, &self.plan.ending)?;
                let groups = summaries.running.count();
                self.want_many_more_rows_than(groups);
                Ok(())
            }
            Sink::Parquet { waiting, writer, output } => {
                let enough = BATCHES_PER_ROW_GROUP * self.world.engine.batch_height;
                if waiting.height() == 0 && table.height() >= enough {
                    return write(&scalars(&table)?, writer, *output);
                }
                append(waiting, &table)?;
                match waiting.height() < enough {
                    true => Ok(()),
                    false => write(&std::mem::take(waiting), writer, *output),
                }
            }
        }
    }

    fn want_many_more_rows_than(&mut self, count: usize) {
        let most = MOST_GROWTH * self.world.engine.batch_height;
        self.wanted_height = self.wanted_height.max(most.min(8 * count));
    }

    fn step(&mut self, table: Rc<Table>, step: &Step, number: usize) -> Planned<Table> {
        let grouped = |mut table: Table, keys: Vec<Text>| {
            keys.iter().try_for_each(|key| table.position(key).map(drop)).map_err(failed)?;
            table.groups = keys;
            Ok(table)
        };
        let others = |names: &[Text], unwanted: &[Text]| {
            Vec::from_iter(names.iter().filter(|name| !unwanted.contains(name)).cloned())
        };
        let (keys, all) = (table.groups.clone(), Vec::from_iter(table.names().cloned()));
        match step {
            Step::Filter(condition) => match self.column(&table, condition)? {
                Elements::Bools(mask) => Ok(Table::subset(&table, true_positions(&mask))),
                Elements::Nulls(_) => Ok(table.gather(&[])),
                _ => Err(WOULD_REPORT.into()),
            },
            Step::Compute(name, definition) => {
                let column = match definition.constant().filter(|value| value.as_datum().is_some())
                {
                    Some(value) => Elements::filled(value, table.height()),
                    None => self.column(&table, definition)?,
                };
                if column.iter().any(|value| !value.is_null()) {
                    let found = (column.column_type(), column.date_kind());
                    let earlier = std::mem::replace(&mut self.types[number], found);
                    if earlier.0 != ColumnType::Null && earlier != found {
                        return Err(format!("the type of `{name}` differs from batch to batch"));
                    }
                }
                let mut table = Rc::unwrap_or_clone(table);
                table.set_column(name.clone(), column).map_err(failed)?;
                Ok(table)
            }
            Step::Select(names) => grouped(
                table.select(&[&others(&keys, names), &names[..]].concat()).map_err(failed)?,
                keys,
            ),
            Step::Drop(names) if others(names, &all).is_empty() => {
                grouped(table.select(&others(&all, names)).map_err(failed)?, keys)
            }
            Step::Drop(_) => Err(WOULD_REPORT.into()),
            Step::DropMissing(names) => {
                let mut are_complete = vec![Truth::True; table.height()];
                for name in if names.is_empty() { &all } else { names } {
                    let missing = table.column(name).map_err(failed)?.missing();
                    let rows = are_complete.iter_mut().zip(missing.iter());
                    rows.for_each(|(row, &is_missing)| {
                        *row = (*row == Truth::True && is_missing == Truth::False).into()
                    });
                }
                Ok(Table::subset(&table, true_positions(&are_complete)))
            }
            Step::GroupBy(names) => grouped(Rc::unwrap_or_clone(table), names.clone()),
            Step::GroupAlsoBy(names) if keys.len() + names.len() == 0 => Err(WOULD_REPORT.into()),
            Step::GroupAlsoBy(names) => {
                grouped(Rc::unwrap_or_clone(table), [&keys[..], &others(names, &keys)].concat())
            }
        }
    }

    /// Without groups, the planner declines every summary. What is left depends only on its own row.
    fn column(&mut self, table: &Rc<Table>, definition: &Definition) -> Planned<Elements> {
        let mut planner = Planner::new(table.clone(), None, self.world.engine);
        planner.is_partial = true;
        planner.column(self.world, definition)
    }

    /// Gives `[result]`, or else a table from which the verbs will make the same result.
    pub fn finish(self) -> Planned<Value> {
        // The verbs know best what to make of no rows, and any one batch leaves them none.
        let Some(keys) = self.keys else {
            if self.world.unread.count() > 0 {
                return Err("the verbs must count the unread cells of every batch".into());
            }
            return self.fruitless.map(Value::Table).ok_or_else(|| "it has no rows".into());
        };
        let mut steps = self.plan.steps.iter().zip(self.types);
        if steps
            .any(|(step, found)| matches!(step, Step::Compute(..)) && found.0 == ColumnType::Null)
        {
            return Err("a computed column has no values".into());
        }
        let result = match self.sink {
            Sink::Table(rows) => {
                let mut table = Table::try_from(rows).map_err(failed)?;
                table.groups = keys;
                table.into()
            }
            Sink::Summaries(summaries) => summaries.finish(self.world, keys, self.plan)?,
            Sink::Parquet { waiting, mut writer, output } => {
                write(&waiting, &mut writer, output)?;
                let ending = writer.ok_or(WOULD_REPORT)?.finish().map_err(failed)?;
                output.write_all(&ending).map_err(|_| WOULD_REPORT)?;
                Value::Null
            }
        };
        Ok(Value::from_iter([result]))
    }
}

fn scalars(table: &Table) -> Planned<Batch<'_>> {
    if table.columns().any(|(_, column)| column.is_general()) {
        return Err("a column holds more than scalars of one type".into());
    }
    to_batch(table, 0).map_err(failed)
}

fn append(rows: &mut Batch<'static>, table: &Table) -> Planned<()> {
    let more = scalars(table)?;
    match rows.width() {
        0 => *rows = more.copy_of(0..more.height()),
        _ => rows.append(&more),
    }
    Ok(())
}

fn write(rows: &Batch, writer: &mut Option<Box<Writer>>, output: &mut dyn Write) -> Planned<()> {
    let writer = match writer {
        Some(writer) => writer,
        None => writer.insert(Writer::new(rows).map_err(failed)?.into()),
    };
    if !writer.can_hold(rows) {
        return Err("a late row changes the type that a column is stored as".into());
    }
    output.write_all(&writer.add(rows).map_err(failed)?).map_err(|_| WOULD_REPORT.into())
}

impl Summaries {
    fn add(&mut self, world: &mut World, table: Rc<Table>, ending: &Ending) -> Planned<()> {
        let definitions = ending.summaries().unwrap_or_default();
        let is_grouped = !table.groups.is_empty();
        if matches!(ending, Ending::With(_)) && is_grouped || definitions.is_empty() && !is_grouped
        {
            return Err(WOULD_REPORT.into());
        }
        let groups =
            Rc::new(groups_of(&table, &table.groups, world.engine.tuning).map_err(failed)?);
        let mut planner = Planner::new(table.clone(), Some(groups.clone()), world.engine);
        planner.is_partial = true;
        planner.counted_texts =
            self.planner.take().map(|last| last.counted_texts).unwrap_or_default();
        planner.plan_summaries(world, definitions);
        planner.first_objection()?;
        let work = (planner.program.clone(), planner.wanted.clone());
        if *self.work.get_or_insert_with(|| work.clone()) != work {
            return Err("a summary's type differs from batch to batch".into());
        }
        let keys = table.groups.iter().map(|key| table.column(key).ok()?.as_column().ok());
        let keys =
            keys.collect::<Option<Vec<_>>>().ok_or("a key holds more than scalars of one type")?;
        planner.with_job(|job| self.running.add(job, &planner.wanted, &keys, &groups))?;
        self.planner = Some(planner);
        Ok(())
    }

    fn finish(self, world: &mut World, keys: Vec<Text>, plan: &Plan) -> Planned<Value> {
        let ending = &plan.ending;
        let (definitions, count, tuning) =
            (ending.summaries().unwrap_or_default(), self.running.count(), world.engine.tuning);
        let (mut planner, (key_columns, aggregates)) =
            self.planner.zip(self.running.finish(tuning)).ok_or(WOULD_REPORT)?;
        planner.learn(aggregates);
        planner.plan_summaries(world, definitions);
        let summaries = planner.summary_columns(count).into_iter().collect::<Planned<Vec<_>>>()?;
        if let (Ending::With(_), [only]) = (ending, &summaries[..]) {
            return Ok(only.get(0).unwrap_or_default());
        }
        let summaries = summaries.into_iter().zip(definitions).map(|(column, (_, definition))| {
            as_defined(&planner.table, definition.given(), || column.clone()).unwrap_or(column)
        });
        let names = keys.iter().chain(definitions.iter().map(|(name, _)| name)).cloned();
        let table =
            Table::new(names.zip(key_columns.into_iter().map(Elements::from).chain(summaries)))
                .map_err(failed)?;
        // Each row is a group of its own now, so this puts the rows in the order of their keys.
        let table = table.gather(groups_of(&table, &keys, tuning).map_err(failed)?.firsts());
        let Some((_, counts)) = table.columns().last().filter(|_| plan.sorts_counts) else {
            return Ok(table.into());
        };
        Ok(table.gather(&sorted_rows(vec![sort_keys(counts, true).map_err(failed)?])).into())
    }
}
