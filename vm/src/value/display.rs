//! Values as text: for `print`, for `repr`, and in error messages.
//!
//! One [`Printer`] writes every form. A [`Style`] says how it writes strings, Floats and
//! containers, and the writer that it is given decides when it stops: at the end, at a length, or
//! on Ctrl-C.

use std::fmt::{self, Write};

use foldhash::HashSet;
use jme_base::Edition;
use jme_base::numerals::{format_float_exactly, format_float_in};
use jme_base::wording::{as_key, counted, escape_controls, escape_lines, quote, with_article};

use super::{Extent, Map, Text, Value, Vector};

/// As the `print` of edition 1 shows it, which is how the library words a value in any edition.
impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.printed(Edition::One).fmt(formatter)
    }
}

impl Value {
    /// As `print` shows it.
    pub fn printed(&self, edition: Edition) -> impl fmt::Display {
        self.printed_with(edition, Extent::default())
    }

    /// The same, with `tables` saying how much to show of any table inside the value.
    pub fn printed_with(&self, edition: Edition, tables: Extent) -> impl fmt::Display {
        fmt::from_fn(move |formatter| match self {
            Self::String(text) => formatter.write_str(text),
            _ => Printer { tables, ..Printer::new(formatter, Style::Plain(edition)) }.value(self),
        })
    }

    /// With strings in quotes and every digit of each Float.
    pub fn repr(&self) -> String {
        let mut text = String::new();
        // Writing to a `String` cannot fail.
        let _ = Printer::new(&mut text, Style::Exact).value(self);
        text
    }

    /// The text of [`Value::printed`]. Natives use this form because Ctrl-C can stop it: a value
    /// that shares its parts can be exponentially long.
    pub fn in_full(&self, edition: Edition) -> String {
        let mut text = Cancellable(String::new());
        let _ = write!(text, "{}", self.printed(edition));
        text.0
    }

    /// The text of [`Value::repr`], in a form that Ctrl-C can stop.
    pub fn repr_in_full(&self) -> String {
        let mut text = Cancellable(String::new());
        let _ = Printer::new(&mut text, Style::Exact).value(self);
        text.0
    }

    /// The start of [`Value::repr`], on one line.
    pub fn excerpt(&self) -> String {
        let text = self.clipped(40, Style::Exact).unwrap_or_else(|start| start + "...");
        escape_controls(&text.replace('\n', ""))
    }

    /// As `print` shows it, but with control characters as escapes, for a value that is shown
    /// without the program having asked. A string on its own keeps its line ends and tabs.
    pub fn escaped(&self, edition: Edition, tables: Extent) -> impl fmt::Display {
        fmt::from_fn(move |formatter| match self {
            Self::String(text) => formatter.write_str(&escape_lines(text)),
            _ => Printer { tables, ..Printer::new(formatter, Style::Escaped(edition)) }.value(self),
        })
    }

    /// The text that [`Value::escaped`] gives for an element of a vector. If that has more than
    /// `room` characters, the error holds as many as fit.
    pub fn within(&self, room: usize, edition: Edition) -> Result<String, String> {
        self.clipped(room, Style::Escaped(edition))
    }

    fn clipped(&self, room: usize, style: Style) -> Result<String, String> {
        let mut clip = Clip { text: String::new(), room };
        let is_whole = Printer::new(&mut clip, style).value(self).is_ok();
        if is_whole { Ok(clip.text) } else { Err(clip.text) }
    }

    /// A noun phrase for a message: `the Int 3`, `a Vector of 2 elements`.
    pub fn describe(&self) -> String {
        match self {
            Self::Null | Self::Absent | Self::Cell(_) => "null".into(),
            Self::Vector(vector) => {
                format!("a Vector of {}", counted(vector.elements().len(), "element"))
            }
            Self::Matrix(matrix) => format!("a {} by {} Matrix", matrix.rows(), matrix.columns()),
            Self::Map(map) => format!("a Map with {}", counted(map.len(), "key")),
            Self::Table(table) => {
                let (rows, columns) =
                    (counted(table.height(), "row"), counted(table.width(), "column"));
                format!("a Table of {rows} and {columns}")
            }
            Self::Function(closure) => match (&closure.signature.name, self.column_expression()) {
                (Some(name), _) => format!("the function `{name}`"),
                (_, Some((source, _))) => format!("the column expression `{source}`"),
                _ => with_article("function"),
            },
            _ => format!("the {} {}", self.type_name(), self.excerpt()),
        }
    }
}

/// Checks for a request to stop before each piece that it is given.
struct Cancellable(String);

impl Write for Cancellable {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        jme_base::checkpoint();
        self.0.write_str(text)
    }
}

/// Stops the printer, by failing, once it is full.
struct Clip {
    text: String,
    room: usize,
}

impl Write for Clip {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        text.chars().try_for_each(|character| {
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.write_char(character)
        })
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Style {
    /// For `print`.
    Plain(Edition),
    /// As `Plain`, but with control characters escaped, so that data cannot move a terminal's cursor.
    Escaped(Edition),
    /// For `repr`, which is the same in both editions.
    Exact,
}

impl Style {
    /// Whether values look as they do in source: `[1, "a"]` and `{a: 1}`, and not `[1,a]` and
    /// `|a=>1|`.
    fn is_like_source(self) -> bool {
        matches!(self, Self::Plain(Edition::Two) | Self::Escaped(Edition::Two))
    }

    fn separator(self) -> &'static str {
        if self.is_like_source() { ", " } else { "," }
    }
}

/// Values may nest millions deep, so the printer keeps a stack of steps instead of recursing.
struct Printer<'a> {
    out: &'a mut dyn Write,
    style: Style,
    tables: Extent,
    /// What is left to write, with the next step on top.
    steps: Vec<Step>,
    /// The vectors that have been opened and not yet closed. A value can contain itself only
    /// through a vector, and meeting one of these again prints `[...]`.
    open: HashSet<*const Vector>,
}

enum Step {
    Text(&'static str),
    Value(Value),
    /// A key of a map, in quotes only if source would need them.
    Key(Text),
    /// The cells of a vector or a matrix, from a position onwards.
    Cells(Value, usize),
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write, style: Style) -> Self {
        Self { out, style, tables: Extent::default(), steps: Vec::new(), open: HashSet::default() }
    }

    fn value(&mut self, value: &Value) -> fmt::Result {
        self.begin(value)?;
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Text(text) => self.out.write_str(text)?,
                Step::Value(value) => self.begin(&value)?,
                Step::Key(key) => self.text(&as_key(&key))?,
                Step::Cells(owner, start) => self.cells(&owner, start)?,
            }
        }
        Ok(())
    }

    /// Writes a scalar whole. For anything else, it writes the opening and pushes steps for the rest.
    fn begin(&mut self, value: &Value) -> fmt::Result {
        let is_exact = self.style == Style::Exact;
        match value {
            Value::Null | Value::Absent | Value::Cell(_) => self.out.write_str("null"),
            Value::Bool(truth) => write!(self.out, "{truth}"),
            Value::Int(int) => self.out.write_str(itoa::Buffer::new().format(*int)),
            Value::Float(float) => self.out.write_str(&match self.style {
                Style::Plain(edition) | Style::Escaped(edition) => format_float_in(edition, *float),
                Style::Exact => format_float_exactly(*float),
            }),
            Value::Date(date) => write!(self.out, "{date}"),
            Value::String(text) if is_exact || self.style.is_like_source() => {
                self.text(&quote(text))
            }
            Value::String(text) => self.text(text),
            Value::Vector(_) | Value::Matrix(_) => {
                if !value.as_cells().is_some_and(|cells| self.open.insert(cells)) {
                    return self.out.write_str("[...]");
                }
                self.steps.push(Step::Cells(value.clone(), 0));
                self.out.write_str("[")
            }
            Value::Map(map) => match map.report() {
                Some(report) if !is_exact => write!(self.out, "{report}"),
                _ => self.map(map),
            },
            Value::Table(table) if is_exact => {
                let columns = table
                    .columns()
                    .map(|(name, column)| labelled(name, ": ", column.clone().into()));
                self.list(["table(", ", ", ")"], columns)
            }
            Value::Table(table) => self.out.write_str(&table.render(self.tables)),
            Value::Function(closure) => match &closure.signature.name {
                Some(name) => write!(self.out, "<function {name}>"),
                None => self.out.write_str("<function>"),
            },
            Value::Handle(handle) => write!(self.out, "<{}>", handle.type_name),
            Value::Variant(variant) => {
                self.out.write_str(&variant.constructor.name)?;
                let fields = variant.fields.iter().map(|field| [Step::Value(field.clone())]);
                let marks = ["(", self.style.separator(), ")"];
                if variant.fields.is_empty() { Ok(()) } else { self.list(marks, fields) }
            }
        }
    }

    fn text(&mut self, text: &str) -> fmt::Result {
        match self.style {
            Style::Escaped(_) => self.out.write_str(&escape_controls(text)),
            _ => self.out.write_str(text),
        }
    }

    fn map(&mut self, map: &Map) -> fmt::Result {
        if self.style.is_like_source() {
            let entry = |(key, value): (&Text, &Value)| {
                [Step::Key(key.clone()), Step::Text(": "), Step::Value(value.clone())]
            };
            return self.list(["{", ", ", "}"], map.iter().map(entry));
        }
        // Keys print in descending order, as they did in the 2014 language.
        let mut entries: Vec<_> = map.iter().collect();
        entries.sort_unstable_by(|(left, _), (right, _)| right.as_str().cmp(left));
        let entries = entries.into_iter().map(|(key, value)| labelled(key, "=>", value.clone()));
        self.list(["|", ", ", "|"], entries)
    }

    fn list<const STEPS: usize>(
        &mut self,
        [opening, separator, closing]: [&'static str; 3],
        items: impl Iterator<Item = [Step; STEPS]>,
    ) -> fmt::Result {
        let first = self.steps.len();
        for (position, item) in items.enumerate() {
            self.steps.extend((position > 0).then_some(Step::Text(separator)));
            self.steps.extend(item);
        }
        self.steps.push(Step::Text(closing));
        self.steps[first..].reverse();
        self.out.write_str(opening)
    }

    fn cells(&mut self, owner: &Value, start: usize) -> fmt::Result {
        let Some(cells) = owner.as_cells() else { return Ok(()) };
        let columns = if let Value::Matrix(matrix) = owner { matrix.columns() } else { usize::MAX };
        let (elements, waiting) = (cells.elements(), self.steps.len());
        for position in start..elements.len() {
            if position > 0 {
                let starts_row = position % columns == 0;
                self.out.write_str(if starts_row { ";\n " } else { self.style.separator() })?;
            }
            self.begin(&elements.get(position).unwrap_or_default())?;
            // If that element pushed steps of its own, the remaining cells must wait beneath them.
            if self.steps.len() > waiting {
                self.steps.insert(waiting, Step::Cells(owner.clone(), position + 1));
                return Ok(());
            }
        }
        self.open.remove(&std::ptr::from_ref(cells));
        self.out.write_str("]")
    }
}

fn labelled(label: &Text, mark: &'static str, value: Value) -> [Step; 3] {
    [Step::Value(label.clone().into()), Step::Text(mark), Step::Value(value)]
}
