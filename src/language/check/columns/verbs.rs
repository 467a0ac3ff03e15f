//! What each function of the library does with columns.
//!
//! A rule checks the names that its function is given, calls the column expressions with the table
//! that they will get, and gives the shape of the result. A function with no rule gives an unknown
//! value, which is always safe. A rule that leaves out a column is not, so the tests compare each
//! with a real run.

use foldhash::HashMap;

use super::arguments::Arguments;
use super::names::{Names, Others};
use super::shape::{Shape, Table};
use super::walk::Walk;
use crate::language::syntax::ast::Type;

type Rule = for<'a> fn(&mut Walk<'_, 'a>, &Arguments<'_, 'a>) -> Shape<'a>;

/// `describe` gives the last two only for a table that has Dates.
#[rustfmt::skip]
const DESCRIPTION: [&str; 12] = [
    "column", "type", "count", "missing", "distinct", "mean", "sd", "min", "median", "max",
    "earliest", "latest",
];

/// `join` repeats its suffix until a name is free. This many repeats are followed.
const MOST_SUFFIXES: usize = 4;

fn rule(function: &str) -> Option<Rule> {
    Some(match function {
        "table" => |_, call| from_maps(&call.subject()),
        "to_table" => to_table,
        "read_csv" | "read_excel" | "read_parquet" | "read_table" => {
            |walk, call| Shape::Table(read(walk, call))
        }
        "read_json" => read_json,
        "each_chunk" => each_chunk,
        "to_maps" => |_, call| Shape::Records(call.subject().table().row()),

        "copy" | "head" | "shuffle" | "tail" => |_, call| call.subject().subset(),
        "filter" => filter,
        "sample" => sample,
        "top" | "bottom" => top,
        "sort_by" => sort_by,
        "distinct" => distinct,
        "drop_missing" | "fill_down" | "fill_up" => drop_missing,
        "fill_missing" => fill_missing,
        "is_missing" => is_missing,

        "duplicated" => duplicated,
        "complete" => complete,

        "mutate" => mutate,
        "select" => select,
        "drop" => drop,
        "rename" => rename,
        "rename_with" | "clean_names" => rename_with,
        "relocate" => relocate,
        "row_sums" | "row_means" => row_sums,
        "column_sums" | "column_means" => column_sums,
        "separate" => separate,
        "unnest" => unnest,

        "group_by" => |walk, call| Shape::Table(grouped(walk, call, &call.named())),
        "ungroup" => |_, call| ungrouped(call.subject().table().columns),
        "summarize" => summarize,
        "count_by" => count_by,
        "describe" => |_, call| ungrouped(group_keys(call).union(&Names::exactly(DESCRIPTION))),

        "join" => join,
        "join_nearest" => join_nearest,
        "concat" | "bind_rows" | "bind_columns" => concat,
        "pivot_longer" => pivot_longer,
        "pivot_wider" => pivot_wider,
        "crosstab" => crosstab,

        "with" => |walk, call| walk.apply(&call.get("expression"), call.subject().lasting()),
        "bootstrap" => |walk, call| uses_column(walk, call, "statistic"),
        "column_type" => |walk, call| uses_column(walk, call, "name"),
        "glm" | "lm" => |walk, call| {
            uses_column(walk, call, "cluster");
            uses_column(walk, call, "weights")
        },
        "lmer" => |walk, call| uses_column(walk, call, "weights"),
        "all" | "any" | "each" | "find" | "map" => each_element,
        "sorted_by" => filter,

        // The direction of a key makes no difference to the columns that it takes.
        "desc" => |_, call| call.subject(),
        "_compare_by_row" => |_, _| Shape::Selection,
        _ => return None,
    })
}

impl<'a> Walk<'_, 'a> {
    pub fn library_call(&mut self, call: &Arguments<'_, 'a>) -> Shape<'a> {
        let shape = rule(call.function.signature.label()).map(|rule| rule(self, call));
        match shape.unwrap_or_default() {
            Shape::Unknown if call.function.result.is_some_and(is_selection) => Shape::Selection,
            shape => shape,
        }
    }
}

/// Whether a result is declared as a vector, or as an answer for each element.
fn is_selection(result: &Type) -> bool {
    let Type::Named { name, arguments } = result else { return false };
    let is_bool = matches!(arguments, [Type::Named { name, .. }] if name.text == "Bool");
    name.text == "Vector" || name.text == "Each" && is_bool
}

fn ungrouped<'a>(columns: Names) -> Shape<'a> {
    Shape::Table(Table::ungrouped(columns))
}

/// The keys of the table that a verb is given.
fn group_keys(call: &Arguments) -> Names {
    call.subject().table().keys
}

/// The names in an option that lists a new table's columns.
fn new_names<'a>(walk: &Walk<'_, 'a>, option: &Shape<'a>) -> Names {
    walk.listed(option).iter().map(Shape::text).fold(Names::default(), Names::with)
}

/// The table that is made from a map of columns, or from a vector that has a map for each row.
fn from_maps<'a>(source: &Shape<'a>) -> Shape<'a> {
    let record = source.record().or_else(|| source.records());
    ungrouped(record.map_or_else(Names::unknown, |record| record.fields))
}

fn to_table<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    match (call.subject(), call.get("names")) {
        (_, names @ Shape::List(_)) => ungrouped(new_names(walk, &names)),
        (source @ (Shape::Table(_) | Shape::Unknown), _) => Shape::Table(source.table()),
        (source, _) => from_maps(&source),
    }
}

/// The table that a reader gives. This is the one place where columns can come from a data file.
fn read<'a>(walk: &Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Table {
    let reader = call.function.signature.label();
    let path = call.subject().text().filter(|_| call.sets_no_option());
    let table = Table::ungrouped(match path.and_then(|path| (walk.files)(reader, path)) {
        Some(columns) => Names::exactly(columns.iter().map(String::as_str)),
        None if matches!(reader, "read_parquet" | "read_table") => {
            new_names(walk, &call.get("columns")).allowing(Others::Dotted)
        }
        None => new_names(walk, &call.get("columns")),
    });
    match call.get("source") {
        Shape::Null => table,
        source => table.with(source.text()),
    }
}

/// A document need not be a table, unless the call names its columns.
fn read_json<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = read(walk, call);
    if table.columns.is_open() { Shape::Unknown } else { Shape::Table(table) }
}

fn each_chunk<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    walk.apply(&call.get("f"), Shape::Table(read(walk, call)));
    Shape::Unknown
}

fn each_element<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    walk.apply(&call.get("f"), call.subject().element());
    Shape::Unknown
}

/// For a parameter that takes a column's name or a function of the table.
fn uses_column<'a>(
    walk: &mut Walk<'_, 'a>,
    call: &Arguments<'_, 'a>,
    parameter: &str,
) -> Shape<'a> {
    if let Shape::Table(table) = call.subject() {
        walk.name(&table, &call.get(parameter));
    }
    Shape::Unknown
}

fn filter<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    match call.subject() {
        table @ Shape::Table(_) => walk.apply(&call.get("f"), table),
        _ => each_element(walk, call),
    };
    call.subject().subset()
}

fn sample<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    uses_column(walk, call, "weights");
    call.subject().subset()
}

fn top<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    uses_column(walk, call, "key");
    Shape::Table(call.subject().table())
}

fn sort_by<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    walk.names(&table, &call.unnamed());
    for (_, key) in call.named().iter() {
        walk.apply(key, Shape::Table(table.clone()));
    }
    Shape::Table(table)
}

fn distinct<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    walk.names(&table, &call.unnamed());
    Shape::Table(define(walk, table, &call.named()))
}

fn duplicated<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    distinct(walk, call);
    Shape::Selection
}

fn complete<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    let mut completed = walk.names(&table, &call.unnamed());
    for (name, range) in call.named().iter() {
        completed = completed.with(walk.name(&table, name));
        walk.apply(range, Shape::Table(table.clone()));
    }
    let in_front = group_keys(call).union(&completed).among(&table.columns);
    Shape::Table(Table { columns: in_front.union(&table.columns), ..table })
}

fn drop_missing<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    walk.names(&call.subject().table(), &call.unnamed());
    call.subject().subset()
}

fn fill_missing<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let Shape::Table(table) = call.subject() else { return Shape::Unknown };
    for (name, replacement) in call.named().iter() {
        walk.name(&table, name);
        walk.apply(replacement, call.subject());
    }
    Shape::Table(table)
}

fn is_missing<'a>(_: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    match call.subject() {
        Shape::Table(table) => ungrouped(table.columns),
        Shape::Selection => Shape::Selection,
        _ => Shape::Unknown,
    }
}

/// Adds a column for each definition, which sees those before it.
fn define<'a>(walk: &mut Walk<'_, 'a>, table: Table, named: &[(Shape<'a>, Shape<'a>)]) -> Table {
    named.iter().fold(table, |table, (name, definition)| {
        walk.apply(definition, Shape::Table(table.clone()));
        table.with(name.text())
    })
}

/// The names that the `across` arguments of a call may add, which are not worked out.
fn made_across<'a>(walk: &Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Names {
    if walk.listed(&call.unnamed()).is_empty() { Names::default() } else { Names::unknown() }
}

fn mutate<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    let columns = table.columns.union(&made_across(walk, call));
    Shape::Table(define(walk, Table { columns, ..table }, &call.named()))
}

fn with_defined(names: Names, named: &[(Shape, Shape)]) -> Names {
    named.iter().map(|(name, _)| name.text()).fold(names, Names::with)
}

fn select<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    let chosen = walk.names(&table, &call.unnamed());
    let columns = group_keys(call).without(&chosen).union(&chosen).among(&table.columns);
    Shape::Table(Table { columns, ..table })
}

fn drop<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    let unwanted = walk.names(&table, &call.unnamed());
    Shape::Table(Table { columns: table.columns.without(&unwanted), ..table })
}

fn rename<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let (table, named) = (call.subject().table(), call.named());
    let olds = named.iter().map(|(new, old)| Some((walk.name(&table, old)?, new.text()?)));
    let new_names: HashMap<_, _> = olds.flatten().collect();
    let translate =
        |names: &Names| names.renamed(|old| Some(new_names.get(old).unwrap_or(&old).to_string()));
    let (columns, mut keys) = (translate(&table.columns), translate(&table.keys));
    // An old name that is not known may be that of a key.
    if new_names.len() < named.len() {
        keys = with_defined(keys, &named);
    }
    Shape::Table(Table { columns: with_defined(columns, &named), keys })
}

fn rename_with<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    walk.names(&call.subject().table(), &call.unnamed());
    Shape::Table(Shape::Unknown.table())
}

fn relocate<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    walk.names(
        &table,
        &Shape::List([call.unnamed(), call.get("before"), call.get("after")].into()),
    );
    Shape::Table(table)
}

fn row_sums<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    walk.names(&call.subject().table(), &call.unnamed());
    Shape::Selection
}

fn column_sums<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    walk.names(&call.subject().table(), &call.unnamed());
    Shape::Unknown
}

fn separate<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    let others = table.columns.clone().without(&walk.names(&table, &call.get("name")));
    Shape::Table(Table { columns: others.union(&named_pieces(walk, &call.get("into"))), ..table })
}

/// As [`new_names`], for an option in which `null` leaves a piece out, and `".value"` makes names
/// from the data.
fn named_pieces<'a>(walk: &Walk<'_, 'a>, option: &Shape<'a>) -> Names {
    let pieces = walk.listed(option).into_iter().filter(|piece| !matches!(piece, Shape::Null));
    let names = pieces.map(|piece| piece.text().filter(|&name| name != ".value"));
    names.fold(Names::default(), Names::with)
}

fn unnest<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    uses_column(walk, call, "name");
    Shape::Table(call.subject().table())
}

/// The table with a column for each computed key, grouped by the keys that the call gives.
fn grouped<'a>(
    walk: &mut Walk<'_, 'a>,
    call: &Arguments<'_, 'a>,
    named: &[(Shape<'a>, Shape<'a>)],
) -> Table {
    let mut table = Table::ungrouped(call.subject().table().columns);
    for key in walk.listed(&call.unnamed()) {
        // A key that is not understood may be a column expression, and so make any column.
        let name = match (walk.name(&table, &key), key) {
            (None, Shape::Lambda(id)) => walk.source_of(id),
            (name, _) => name,
        };
        table = Table { columns: table.columns.with(name), keys: table.keys.with(name) };
    }
    let Table { columns, keys } = define(walk, table, named);
    Table { columns, keys: with_defined(keys, named) }
}

fn summarize<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    mutate(walk, call);
    ungrouped(with_defined(group_keys(call).union(&made_across(walk, call)), &call.named()))
}

fn count_by<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    // `name:` names the counts, unless it is a function, which makes it a key like any other.
    let is_option = |(name, value): &(Shape, Shape)| {
        name.text() == Some("name") && !matches!(value, Shape::Lambda(_))
    };
    let (option, named): (Vec<_>, Vec<_>) = call.named().iter().cloned().partition(is_option);
    uses_column(walk, call, "weights");
    let counts = option.first().map_or(Some("n"), |(_, name)| name.text());
    ungrouped(group_keys(call).union(&grouped(walk, call, &named).keys).with(counts))
}

fn join<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let [_, right_keys] = join_keys(walk, call, "on");
    match call.get("how").text() {
        Some("semi" | "anti") => Shape::Table(call.subject().table()),
        _ => joined(call, &right_keys),
    }
}

fn join_nearest<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let ([left_on, right_on], [_, by]) = (join_keys(walk, call, "on"), join_keys(walk, call, "by"));
    // The column `on` of the right table stays if its name is not that of the left one.
    let shared = Names::exactly(right_on.iter().filter(|name| left_on.lists(name)));
    joined(call, &by.union(&shared))
}

/// Checks the keys that an option gives for the left table and the right one, and lists them.
fn join_keys<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>, option: &str) -> [Names; 2] {
    let (left, right) = match walk.spelled_out(&call.get(option)) {
        Shape::Entries(pairs) => {
            let (keys, values): (Vec<_>, Vec<_>) = pairs.iter().cloned().unzip();
            (Shape::List(keys.into()), Shape::List(values.into()))
        }
        // A computed key is refused, so it is not called with either table.
        Shape::Lambda(_) => Default::default(),
        both => (both.clone(), both),
    };
    [walk.names(&call.subject().table(), &left), walk.names(&call.get("b").table(), &right)]
}

/// The left table, with the columns of the right one but for `right_keys`.
fn joined<'a>(call: &Arguments<'_, 'a>, right_keys: &Names) -> Shape<'a> {
    let (left, right) = (call.subject().table(), call.get("b").table());
    let (others, suffix) = (right.columns.without(right_keys), call.get("suffix").text());
    let mut used = left.columns.clone().union(&others);
    let renamed = others.renamed(|name| {
        if !left.columns.lists(name) {
            return Some(name.into());
        }
        let suffix = suffix?;
        let mut longer = (1..=MOST_SUFFIXES).map(|times| name.to_owned() + &suffix.repeat(times));
        let free = longer.find(|longer| !used.lists(longer))?;
        used = std::mem::take(&mut used).with(Some(&free));
        Some(free)
    });
    Shape::Table(Table { columns: left.columns.union(&renamed), keys: left.keys })
}

fn concat<'a>(_: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let Shape::Table(first) = call.subject() else { return Shape::Unknown };
    let add = |columns: Names, part: &Shape| columns.union(&part.table().columns);
    Shape::Table(Table { columns: call.shapes.iter().fold(first.columns, add), keys: first.keys })
}

fn pivot_longer<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = drop(walk, call).table();
    let columns = table.columns.union(&named_pieces(walk, &call.get("names_to")));
    Shape::Table(Table { columns: columns.with(call.get("values_to").text()), ..table })
}

fn pivot_wider<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    let spread = Shape::List([call.get("names_from"), call.get("values_from")].into());
    let spread = walk.names(&table, &spread);
    Shape::Table(Table { columns: table.columns.without(&spread).open(), ..table })
}

fn crosstab<'a>(walk: &mut Walk<'_, 'a>, call: &Arguments<'_, 'a>) -> Shape<'a> {
    let table = call.subject().table();
    let [down, _] = ["down", "across"].map(|side| walk.name(&table, &call.get(side)));
    ungrouped(group_keys(call).with(down).open())
}

#[cfg(test)]
mod tests {
    use bumpalo::Bump;

    use super::*;
    use crate::language::diagnostics::Sources;
    use crate::language::load::Library;
    use crate::language::syntax::ast::Item;
    use crate::language::syntax::type_text;

    /// These give a table, or call a column expression, and have no rule.
    #[rustfmt::skip]
    const UNKNOWN: [&str; 20] = [
        "acf", "across", "augment", "confint", "cor", "cov", "cox", "except", "forecast", "glance",
        "loess", "map_values", "marginal_means", "nls", "pacf", "span", "table_one", "tidy", "tukey", "vif",
    ];

    #[test]
    fn every_function_on_tables_has_a_rule_or_is_listed_as_unknown() {
        let (arena, mut sources) = (Bump::new(), Sources::default());
        let mut library = Library::embedded(&arena);
        let mut lacking: Vec<_> = library.public_names().collect();
        lacking.retain(|name| {
            let Ok(Some(Item::Function(function))) = library.find(&mut sources, name) else {
                return false;
            };
            let mentions = |annotation: Option<&Type>, word| {
                annotation.is_some_and(|annotation| type_text(annotation).contains(word))
            };
            let takes_columns =
                function.parameters.iter().any(|each| mentions(each.annotation, "Column"));
            (takes_columns || mentions(function.result, "Table")) && rule(name).is_none()
        });
        lacking.sort_unstable();
        assert_eq!(lacking, UNKNOWN);
    }
}
