//! Reads the arguments that the readers of tables share.

use encoding_rs::Encoding;
use jiff::fmt::strtime::BrokenDownTime;
use jme_base::wording::{listed, quote};
use jme_base::{Fault, Outcome, fail};
use jme_columns::ColumnType;
use jme_formats::cells::{Mark, readable_types};
use jme_formats::files::{self, encoding_named};
use jme_formats::options::{ReadOptions, Types};
use jme_vm::value::Value;

use crate::library::Call;

/// Reads the argument of that name, unless it is `null` or the native has no such parameter.
pub fn option<'a, 'world, 'name, T>(
    call: &Call<'a, 'world>,
    name: &'name str,
    read: impl FnOnce(&Call<'a, 'world>, &'name str) -> Outcome<T>,
) -> Outcome<Option<T>> {
    if call.declares(name) { call.optional(name, read) } else { Ok(None) }
}

/// A reader need declare only those of these options that it has.
pub fn shared(call: &Call) -> Outcome<ReadOptions> {
    Ok(ReadOptions {
        header: option(call, "header", Call::bool)?,
        skip: option(call, "skip", count)?,
        skip_below: option(call, "skip_below", count)?,
        table: option(call, "table", ordinal)?,
        notes: option(call, "notes", Call::bool)?,
        na: option(call, "na", markers)?,
        na_numbers: option(call, "na", marker_numbers)?.unwrap_or_default(),
        types: option(call, "types", types)?.unwrap_or_default(),
        date_format: option(call, "date_format", date_format)?,
        decimal: option(call, "decimal", decimal)?,
        columns: option(call, "columns", column_names)?,
        ..ReadOptions::default()
    })
}

/// The files to read, in order, with each pattern among them replaced by its matches.
pub fn paths(call: &Call) -> Outcome<Vec<String>> {
    let expand = |value: &Value| match value {
        Value::String(path) => files::expand(&*call.world.files(), path),
        _ => Err(call.wrong("path", "a path or a Vector of paths")),
    };
    let matches =
        one_or_many(call.value("path")?).iter().map(expand).collect::<Outcome<Vec<_>>>()?;
    if matches.is_empty() {
        fail!("there are no files to read: the Vector of paths is empty");
    }
    Ok(matches.concat())
}

pub fn encoding(call: &Call) -> Outcome<Option<&'static Encoding>> {
    option(call, "encoding", Call::text)?.as_deref().map(encoding_named).transpose()
}

fn count(call: &Call, parameter: &str) -> Outcome<usize> {
    match *call.value(parameter)? {
        Value::Int(count @ 0..) => Ok(count as usize),
        _ => Err(call.wrong(parameter, "an Int that is not negative")),
    }
}

fn ordinal(call: &Call, parameter: &str) -> Outcome<usize> {
    match *call.value(parameter)? {
        Value::Int(ordinal @ 1..) => Ok(ordinal as usize),
        _ => Err(call.wrong(parameter, "an Int of at least 1")),
    }
}

pub fn one_or_many(value: &Value) -> Vec<Value> {
    match value {
        Value::Vector(vector) => vector.elements().iter().collect(),
        _ => vec![value.clone()],
    }
}

fn markers(call: &Call, parameter: &str) -> Outcome<Vec<String>> {
    let marker = |value: &Value| match value {
        Value::String(text) => Ok(text.trim().to_owned()),
        Value::Int(int) => Ok(int.to_string()),
        Value::Float(float) => Ok(float.to_string()),
        _ => Err(call.wrong(parameter, "a String, a number or a Vector of them")),
    };
    one_or_many(call.value(parameter)?).iter().map(marker).collect()
}

fn marker_numbers(call: &Call, parameter: &str) -> Outcome<Vec<f64>> {
    // As a Float, a longer Int would match its neighbours too.
    let is_exact =
        |value: &&Value| !matches!(value, Value::Int(int) if int.unsigned_abs() >= 1 << 53);
    Ok(one_or_many(call.value(parameter)?)
        .iter()
        .filter(is_exact)
        .filter_map(Value::as_number)
        .collect())
}

fn column_names(call: &Call, parameter: &str) -> Outcome<Vec<String>> {
    let name = |value: &Value| match value {
        Value::String(text) => Ok(text.to_string()),
        _ => Err(call.wrong(parameter, "a column's name or a Vector of names")),
    };
    let names: Vec<_> =
        one_or_many(call.value(parameter)?).iter().map(name).collect::<Outcome<_>>()?;
    if names.is_empty() {
        fail!("`columns` must name at least one column");
    }
    Ok(names)
}

fn types(call: &Call, parameter: &str) -> Outcome<Types> {
    match call.value(parameter)? {
        name @ Value::String(_) => column_type(name).map(Types::All),
        Value::Map(map) => {
            let types =
                map.iter().map(|(column, name)| Ok((column.to_string(), column_type(name)?)));
            types.collect::<Outcome<_>>().map(Types::Each)
        }
        _ => Err(call.wrong(parameter, "a type's name, or a Map from columns to such names")),
    }
}

fn column_type(name: &Value) -> Outcome<ColumnType> {
    let is_named = |each: &ColumnType| matches!(name, Value::String(name) if each.name().eq_ignore_ascii_case(name));
    readable_types().find(is_named).ok_or_else(|| {
        Fault::new(format!("a column cannot have the type {}", name.excerpt()))
            .with_help(format!("the types are {}", listed(readable_types().map(ColumnType::name))))
    })
}

fn date_format(call: &Call, parameter: &str) -> Outcome<String> {
    let format = call.text(parameter)?;
    let trial = BrokenDownTime::from(jiff::Timestamp::UNIX_EPOCH).to_string(format.as_str());
    let is_sound = trial.is_ok_and(|text| text != *format);
    if !is_sound {
        return Err(Fault::new(format!("{} is not a date format", quote(&format)))
            .with_help(r#"write `date_format: "%d/%m/%Y"` for 25/03/2024"#));
    }
    Ok(format.to_string())
}

fn decimal(call: &Call, parameter: &str) -> Outcome<Mark> {
    match call.text(parameter)?.as_str() {
        "." => Ok(Mark::Point),
        "," => Ok(Mark::Comma),
        _ => Err(call.wrong(parameter, r#""." or ",""#)),
    }
}
