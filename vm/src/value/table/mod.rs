//! Tables: named, equally long, typed columns.
//!
//! A table is a value, like a map. Every column is kept shared, so reading one out, or copying
//! the table, copies no elements until one side is written to.
//!
//! A table may also be a *view*: a list of rows of another table, whose columns are gathered only
//! when they are first read. Filters, joins and groups give views.

mod column;
mod summaries;

use std::cell::OnceCell;
use std::convert::Infallible;
use std::rc::Rc;

use indexmap::IndexSet;
use jme_base::wording::{counted, listed, name_needing_quotes};
use jme_base::{Fault, Outcome, fail};
use jme_columns::Datum;
use jme_columns::preview::{Extent, Preview};
use jme_columns::select::as_run;
pub use summaries::Summaries;

use super::text::{Borrowed, ByStoredHash};
use super::{Buffer, Elements, Map, NO_POSITION, Text, Value};

#[derive(Clone, Debug, Default)]
pub struct Table {
    names: Rc<IndexSet<Text, ByStoredHash>>,
    /// A cell of this list is empty only in a view, for a column that nobody has asked for yet.
    columns: Vec<OnceCell<Elements>>,
    height: usize,
    view: Option<View>,
    /// The names of the columns that it is grouped by.
    pub groups: Vec<Text>,
    /// Set while this table, or each group of it, is being summarized.
    pub summaries: Option<Rc<Summaries>>,
}

/// Some rows of another table.
#[derive(Clone, Debug)]
struct View {
    table: Rc<Table>,
    rows: Buffer<u32>,
    /// If the rows are a group, its number.
    group: Option<u32>,
}

impl Table {
    /// The columns must be equally long, and their names distinct.
    pub fn new(columns: impl IntoIterator<Item = (Text, Elements)>) -> Outcome<Self> {
        let mut table = Self::default();
        for (name, elements) in columns {
            if table.names.contains(&name) {
                fail!("there would be two columns called `{name}`");
            }
            table.set_column(name, elements)?;
        }
        Ok(table)
    }

    /// Some rows of `table`, ungrouped. A column is gathered only when it is first read, so a
    /// function that is called for each of many groups pays for just the columns it touches.
    /// The view keeps all of `table` alive.
    pub fn view(table: &Rc<Self>, rows: impl Into<Buffer<u32>>) -> Self {
        let mut rows = rows.into();
        let height = rows.len();
        rows.share();
        Self {
            names: table.names.clone(),
            columns: vec![OnceCell::new(); table.width()],
            height,
            view: Some(View { table: table.clone(), rows, group: None }),
            groups: Vec::new(),
            summaries: None,
        }
    }

    /// For a view, which rows of its table it shows.
    pub fn viewed_rows(&self) -> Option<Buffer<u32>> {
        self.view.as_ref().map(|view| view.rows.clone())
    }

    /// A view of one group of `table`, which an error can name.
    pub fn group(table: &Rc<Self>, number: u32, rows: Vec<u32>) -> Self {
        let mut group = Self::view(table, rows);
        group.view.iter_mut().for_each(|view| view.group = Some(number));
        group
    }

    /// For a group, its keys: `city = "Oslo", year = 2024`.
    pub fn group_name(&self) -> Option<String> {
        let View { table, rows, .. } = self.view.as_ref().filter(|view| view.group.is_some())?;
        let row = *rows.first()? as usize;
        let key = |name| Some(format!("{name} = {}", table.column(name).ok()?.get(row)?.excerpt()));
        let keys = table.groups.iter().map(key).collect::<Option<Vec<_>>>()?;
        (!keys.is_empty()).then(|| keys.join(", "))
    }

    /// Some rows, grouped alike. A large share of a table is a view, since most questions go on
    /// to read few of its columns. A small share is a copy, and so is a share of a view, so that
    /// what is kept alive stays in proportion.
    pub fn subset(table: &Rc<Self>, rows: Vec<u32>) -> Self {
        let is_long_run = || rows.len() > table.height / 2 && as_run(&rows).is_some();
        if table.view.is_some() || rows.len() <= table.height / 4 || is_long_run() {
            return table.gather(&rows);
        }
        let mut subset = Self::view(table, rows);
        subset.groups = table.groups.clone();
        subset
    }

    /// A copy of some rows. A position that is out of range gives a row of `null`.
    pub fn gather(&self, rows: &[u32]) -> Self {
        // A run of rows, such as a filter or a join leaves of sorted data, can share the columns.
        let run = as_run(rows).filter(|run| self.view.is_none() && run.end <= self.height);
        let cells = |at| match run.clone() {
            Some(run) => self.column_at(at).slice(run),
            None => self.cells(at, rows),
        };
        let columns = (0..self.width()).map(|at| column::detached(cells(at)).into());
        Self {
            names: self.names.clone(),
            columns: columns.collect(),
            height: rows.len(),
            view: None,
            groups: self.groups.clone(),
            summaries: None,
        }
    }

    /// The named columns, ungrouped.
    pub fn select(&self, names: &[Text]) -> Outcome<Self> {
        let column = |name: &Text| Ok((name.clone(), self.column(name)?.clone()));
        Self::new(names.iter().map(column).collect::<Outcome<Vec<_>>>()?)
    }

    /// A few cells of a view come straight from its table, so the whole column is not gathered.
    fn cells(&self, position: usize, rows: &[u32]) -> Elements {
        match (&self.view, self.columns[position].get()) {
            (Some(view), None) if rows.len() < self.height / 4 => {
                let source = |&row: &u32| *view.rows.get(row as usize).unwrap_or(&NO_POSITION);
                view.table.column_at(position).gather(&rows.iter().map(source).collect::<Vec<_>>())
            }
            _ => self.column_at(position).gather(rows),
        }
    }

    pub fn height(&self) -> usize {
        self.height
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    pub fn names(&self) -> impl ExactSizeIterator<Item = &Text> + Clone {
        self.names.iter()
    }

    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&Text, &Elements)> {
        self.names.iter().enumerate().map(|(position, name)| (name, self.column_at(position)))
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.names.contains(&Borrowed(name))
    }

    /// The column of that name. It is shared, so cloning it copies no elements.
    pub fn column(&self, name: &Text) -> Outcome<&Elements> {
        Ok(self.column_at(self.position(name)?))
    }

    /// `table.name`: the column of that name or, failing that, an earlier summary.
    pub fn field(&self, name: &Text) -> Outcome<Value> {
        if let Some(position) = self.names.get_index_of(name) {
            return Ok(self.column_at(position).clone().into());
        }
        let (summaries, group) = match (&self.summaries, &self.view) {
            (None, Some(View { table, group: Some(group), .. })) => (&table.summaries, *group),
            (own, _) => (own, 0),
        };
        match summaries.as_ref().filter(|summaries| summaries.includes(name)) {
            Some(summaries) => summaries.get(name, group as usize).ok_or_else(|| {
                self.no_column(name).with_help("a summary can use only the summaries before it")
            }),
            None => Err(self.no_column(name)),
        }
    }

    pub fn position(&self, name: &Text) -> Outcome<usize> {
        self.names.get_index_of(name).ok_or_else(|| self.no_column(name))
    }

    fn no_column(&self, name: &Text) -> Fault {
        let names = || self.names().map(Text::as_str);
        let fault = Fault::new(format!("the table has no column `{name}`"));
        match (self.width(), name_needing_quotes(name, names())) {
            (0, _) => fault,
            (_, Some(help)) => fault.with_help(help),
            _ => fault.with_help(format!("it has {}", listed(names()))).suggesting(name, names()),
        }
    }

    fn column_at(&self, position: usize) -> &Elements {
        self.columns[position].get_or_init(|| {
            let gather = |view: &View| view.table.column_at(position).gather(&view.rows);
            let mut column =
                jme_base::with_stack(|| self.view.as_ref().map(gather)).unwrap_or_default();
            column.share();
            column
        })
    }

    /// A row that is in range, as a map.
    pub fn row(&self, row: usize) -> Map {
        self.columns()
            .map(|(name, column)| (name.clone(), column.get(row).unwrap_or_default()))
            .collect()
    }

    /// The table as it is printed. The layout knows only scalars, so a cell that holds anything
    /// else is handed to it as text.
    pub fn render(&self, extent: Extent) -> String {
        let as_text = |value: &Value| {
            let text = match value {
                _ if !extent.shortens => value.repr_in_full().replace('\n', ""),
                Value::Table(_) => value.describe(),
                _ => value.excerpt(),
            };
            Ok::<_, Infallible>(Datum::Text(text.into()))
        };
        let mut preview = Preview::new(self.height, extent);
        let rows = preview.rows();
        for (name, column) in self.columns() {
            let shown = column.gather(&rows);
            let Ok(cells) = shown.to_column(as_text);
            preview.add(name, column.column_type(), &cells);
        }
        preview.render(&self.groups.iter().map(Text::as_str).collect::<Vec<_>>())
    }

    /// Adds a column, or replaces the one of that name. The first column sets the height.
    pub fn set_column(&mut self, name: Text, elements: Elements) -> Outcome<()> {
        if self.width() > 0 && elements.len() != self.height {
            let (given, rows) = (counted(elements.len(), "value"), counted(self.height, "row"));
            fail!("the column `{name}` has {given}, but the table has {rows}");
        }
        let column = column::typed(&name, elements)?;
        self.height = column.len();
        let column = OnceCell::from(column);
        match self.names.get_index_of(&name) {
            Some(position) => self.columns[position] = column,
            None => {
                Rc::make_mut(&mut self.names).insert(name);
                self.columns.push(column);
            }
        }
        Ok(())
    }

    /// Adds the rows of `others` where the columns lie, in time that does not depend on this
    /// table's height. Declines, with nothing changed, if a column would be new or change its type.
    pub fn try_append(&mut self, others: &[Rc<Self>]) -> Option<()> {
        let mut additions = Vec::new();
        for other in others {
            if self.width() == 0 || !other.names().all(|name| self.names.contains(name)) {
                return None;
            }
            for (position, (name, column)) in self.columns().enumerate() {
                let more = match other.names.get_index_of(name) {
                    Some(found) => column::appendable(column, other.column_at(found))?,
                    None => Elements::Nulls(other.height),
                };
                additions.push((position, more));
            }
        }
        for (position, more) in additions {
            if let Some(column) = self.columns[position].get_mut() {
                column.extend(&more);
                column.share();
            }
        }
        self.height += others.iter().map(|other| other.height).sum::<usize>();
        self.view = None;
        Some(())
    }

    /// `table.name = value`: a vector is the column, and anything else fills it.
    pub fn assign_column(&mut self, name: Text, value: &Value) -> Outcome<()> {
        let elements = match value {
            Value::Vector(vector) => vector.snapshot(),
            Value::Matrix(_) | Value::Table(_) | Value::Function(_) => {
                fail!("the column `{name}` needs a Vector or one value, not {}", value.describe())
            }
            _ => {
                column::check_cell(&name, value)?;
                match (self.width(), self.height) {
                    (0, _) => Elements::filled(value, 1),
                    // Text would not show its type without a row.
                    (_, 0) => Elements::filled(value, 1).narrowed().nulls_alike(0),
                    (_, height) => Elements::filled(value, height),
                }
            }
        };
        self.set_column(name, elements)
    }

    /// Changes one cell, in a row that is in range.
    pub fn set_cell(&mut self, name: &Text, row: usize, value: Value) -> Outcome<()> {
        let position = self.position(name)?;
        self.column_at(position);
        self.columns[position]
            .get_mut()
            .map_or(Ok(()), |cells| column::set(name, cells, row, value))
    }
}

impl Drop for Table {
    fn drop(&mut self) {
        self.columns.iter_mut().filter_map(OnceCell::get_mut).for_each(Elements::release_children);
        let mut viewed = self.view.take().map(|view| Value::Table(view.table));
        super::release::children(&mut viewed);
    }
}
