//! Reads several files as one table.
//!
//! Each file is read by itself, and the tables are stacked by column name. Two things can make a
//! file be read again first, so that each column's type is decided over all of them.
//!
//! - The file leaves something open that the others settle, such as the order of day and month.
//! - A column has types that cannot be joined, such as numbers in one file and text in another.
//!   Making text of the numbers would turn `1.50` into `1.5`, so the files with numbers are read
//!   again, with that column as text.
//!
//! Only the notices of a file's last reading are printed.

use std::rc::Rc;

use indexmap::IndexSet;
use jme_base::wording::listed;
use jme_base::{Fault, Outcome};
use jme_columns::{ColumnType, DateKind};
use jme_formats::cells::Convention;
use jme_formats::detect::Readable;
use jme_formats::options::{ReadOptions, Types};
use jme_vm::value::{Elements, Table, Text, Value};

use super::any_format::{Part, Readers};
use super::digest::Digest;
use super::rows::stack;
use crate::library::Console;

/// `source` names a further column, which is to hold the path that each row came from.
pub fn read(
    paths: &[String],
    readers: &Readers,
    source: Option<Text>,
    console: &mut Console,
) -> Outcome<Value> {
    let files = console.platform.files();
    let options = ReadOptions { may_lack_columns: paths.len() > 1, ..readers.shared() };
    let mut parts: Vec<_> = paths.iter().map(|path| Part::new(path, options.clone())).collect();
    let outcome = read_alike(&mut parts, |part| part.read(&files, readers));
    // The notices are printed even after a failure, since what was assumed may explain it.
    let mut digest = Digest::default();
    parts.iter_mut().for_each(|part| drop(digest.add(&mut part.origin)));
    console.notices(digest.notices());
    console.notices(outcome?);
    let names = columns_wanted(&parts, &options)?;
    if let Some(source) = &source {
        parts.iter_mut().try_for_each(|it| add_source(&mut it.table, source, it.path))?;
    }
    let mut tables: Vec<_> = parts.into_iter().map(|part| Value::from(part.table)).collect();
    if tables.len() == 1 {
        return Ok(tables.remove(0));
    }
    let Value::Table(table) = stack(console, &mut tables)? else { return Ok(Value::Null) };
    let ordered = table.select(&Vec::from_iter(names.into_iter().chain(source)))?;
    Ok(Value::Table(Rc::new(ordered)))
}

pub fn add_source(table: &mut Table, name: &Text, path: &str) -> Outcome<()> {
    if table.has_column(name) {
        return Err(Fault::new(format!("`{path}` already has a column `{name}`"))
            .with_help("give `source:` another name"));
    }
    let once = Elements::from_iter([Value::from(path)]).narrowed();
    table.set_column(name.clone(), once.gather(&vec![0; table.height()]))
}

/// Reads the files until their columns can be joined. Gives notices on how they differed.
fn read_alike(parts: &mut [Part], read: impl Fn(&mut Part) -> Outcome<()>) -> Outcome<Vec<String>> {
    parts.iter_mut().try_for_each(&read)?;
    if parts.len() == 1 {
        return Ok(Vec::new());
    }
    let names = all_names(parts);
    names.iter().for_each(|name| share_convention(parts, name));
    parts.iter_mut().filter(|part| !part.options.conventions.is_empty()).try_for_each(&read)?;
    let clashes: Vec<_> =
        names.iter().filter_map(|name| Some((name, clash(parts, name)?))).collect();
    for part in &mut *parts {
        let is_not_text = |(name, _): &&(&Text, _)| {
            type_of(&part.table, name).is_some_and(|found| found != ColumnType::String)
        };
        let retyped: Vec<_> = clashes.iter().filter(is_not_text).collect();
        let Some((name, problem)) = retyped.first() else { continue };
        if part.format == Readable::Parquet {
            let file = &part.origin.name;
            return Err(Fault::new(format!("cannot stack the files: {problem}")).with_help(
                format!(
                    "{file} is Parquet, which cannot be read as text: leave `{name}` out with \
                     `columns:`, or read the files apart, convert it and use `concat`"
                ),
            ));
        }
        retyped.iter().for_each(|(name, _)| part.options.ask_for_text(name));
        read(part)?;
    }
    let notice = |(_, problem)| format!("{problem}, so it was read as text from every file");
    let clocks = names.iter().filter_map(|name| mixed_clocks(parts, name));
    Ok(clashes.into_iter().map(notice).chain(clocks).chain(respelled(parts, &names)).collect())
}

/// A notice for a column that has UTC instants in one file and local times in another.
fn mixed_clocks(parts: &[Part], name: &Text) -> Option<String> {
    let first_with = |kind| {
        let mut holders = parts.iter().filter(|part| part.table.has_column(name));
        holders.find(|part| part.table.column(name).is_ok_and(|it| it.date_kind() == Some(kind)))
    };
    let (utc, local) = (first_with(DateKind::Utc)?, first_with(DateKind::Local)?);
    Some(format!(
        "the column `{name}` has UTC instants in {} but local times in {}, and no time was changed; \
         read the files apart to use `convert_zone`",
        utc.origin.name, local.origin.name
    ))
}

/// A notice for the first two columns that are probably one, spelled differently in two files.
fn respelled(parts: &[Part], names: &IndexSet<Text>) -> Option<String> {
    let first_with = |name: &str| parts.iter().find(|part| part.table.has_column(name));
    look_alikes(names.iter().map(Text::as_str)).find_map(|[name, other]| {
        let (file, other_file) = (first_with(name)?, first_with(other)?);
        (!file.table.has_column(other) && !other_file.table.has_column(name)).then(|| {
            format!(
                "`{name}` in {} and `{other}` in {} are two columns, since their names differ; \
                 `coalesce` makes one of them",
                file.origin.name, other_file.origin.name
            )
        })
    })
}

/// The pairs of names that differ only in their capitals, or in how they part words.
pub fn look_alikes<'a>(names: impl Iterator<Item = &'a str>) -> impl Iterator<Item = [&'a str; 2]> {
    let mut firsts = foldhash::HashMap::default();
    names.filter_map(move |name| {
        let first = *firsts.entry(name.to_lowercase().replace([' ', '_'], "")).or_insert(name);
        (first != name).then_some([first, name])
    })
}

fn all_names(parts: &[Part]) -> IndexSet<Text> {
    parts.iter().flat_map(|part| part.table.names().cloned()).collect()
}

/// The names of the table's columns, in order. Some file must have each that the options name.
fn columns_wanted(parts: &[Part], options: &ReadOptions) -> Outcome<Vec<Text>> {
    let all = all_names(parts);
    let find = |option: &str, name: &str| {
        let names = || all.iter().map(Text::as_str);
        all.get(&Text::from(name)).cloned().ok_or_else(|| {
            Fault::new(format!("no file has the column `{name}`, which `{option}:` names"))
                .with_help(format!("they have {}", listed(names())))
                .suggesting(name, names())
        })
    };
    match (&options.columns, &options.types) {
        // The reader of a single file has seen to this itself.
        _ if parts.len() == 1 => {}
        (Some(chosen), _) => return chosen.iter().map(|name| find("columns", name)).collect(),
        (_, Types::Each(types)) => {
            types.iter().try_for_each(|it| find("types", &it.0).map(drop))?
        }
        _ => {}
    }
    Ok(all.into_iter().collect())
}

/// Tells the files that leave a column in doubt what the others agree on.
fn share_convention(parts: &mut [Part], name: &str) {
    let finding = |part: &Part| part.origin.findings.get(name).copied();
    let Some(agreed) = Convention::agreed(parts.iter().filter_map(finding)) else { return };
    for part in parts {
        if finding(part).is_some_and(|finding| finding.depends_on(agreed)) {
            part.options.conventions.insert(name.into(), agreed);
        }
    }
}

/// Nothing if the table lacks the column, or has no value in it.
pub fn type_of(table: &Table, name: &Text) -> Option<ColumnType> {
    let column = table.has_column(name).then(|| table.column(name).ok())??;
    column.iter().any(|cell| !cell.is_null()).then(|| column.column_type())
}

/// Whether the column has an Int that no Float is equal to.
pub fn would_round(column: &Elements) -> bool {
    column.iter().any(|cell| matches!(cell, Value::Int(int) if int as f64 as i128 != int.into()))
}

/// Says why the files' columns of this name cannot be joined as they are, if that is so.
fn clash(parts: &[Part], name: &Text) -> Option<String> {
    let typed: Vec<_> =
        parts.iter().filter_map(|part| Some((part, type_of(&part.table, name)?))).collect();
    // A column that holds lists or records can hold anything else too.
    if typed.iter().any(|&(_, found)| found == ColumnType::Any) {
        return None;
    }
    let &(first, first_type) = typed.first()?;
    let &(other, other_type) = (typed.iter())
        .filter(|(_, found)| *found != first_type)
        .min_by_key(|(_, found)| found.is_number())?;
    let loses_digits = |&(part, found): &(&Part, _)| {
        found == ColumnType::Int && part.table.column(name).is_ok_and(would_round)
    };
    let detail = match first_type.is_number() && other_type.is_number() {
        true if !typed.iter().any(loses_digits) => return None,
        true => ", and some of its Ints have too many digits for a Float",
        false => "",
    };
    let (first, other) = (&first.origin.name, &other.origin.name);
    Some(format!(
        "the column `{name}` is {first_type} in {first} but {other_type} in {other}{detail}"
    ))
}
