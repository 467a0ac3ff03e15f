//! A column: the cells of one type, as a flat array that it owns or borrows.
//!
//! A missing cell is a bit pattern that its type gives up (see [`Nullable`]), so there is no mask.
//! Two layouts hold what a flat array cannot. [`Column::Lists`] has a list in each cell, and
//! [`Column::Any`] has a tagged [`Datum`] in each. The second is also where a column of Ints goes
//! if it holds the smallest Int, since that is the pattern for `null`.
//!
//! Code that must handle every type matches on [`Column`] or [`ColumnType`] with no `_` arm, so
//! that the compiler lists the places where a new type needs a decision.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use crate::{Code, Date, DateKind, Datum, Dictionary, Nullable, Texts, Truth};

macro_rules! column_types {
    ($($(#[$documentation:meta])* $name:ident,)*) => {
        /// The type of a column, under the name that programs know it by.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum ColumnType {
            $($(#[$documentation])* $name,)*
        }

        impl ColumnType {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$name => stringify!($name),)*
                }
            }
        }
    };
}

column_types! {
    /// Every cell is missing, so nothing has decided the type.
    Null,
    Bool,
    Int,
    Float,
    Date,
    String,
    /// The cells are not all scalars of one type.
    Any,
}

impl ColumnType {
    pub fn is_number(self) -> bool {
        match self {
            Self::Int | Self::Float => true,
            Self::Null | Self::Bool | Self::Date | Self::String | Self::Any => false,
        }
    }

    /// The type of a column of tagged cells, given the type of each. It counts as a column of
    /// Ints if that is all it holds, because the smallest Int can be stored in no other way.
    pub fn of_tagged(cells: impl Iterator<Item = Self>) -> Self {
        let mut present = cells.filter(|&cell| cell != Self::Null).peekable();
        let are_ints = present.peek().is_some() && present.all(|cell| cell == Self::Int);
        if are_ints { Self::Int } else { Self::Any }
    }
}

impl fmt::Display for ColumnType {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

#[derive(Clone, Debug)]
pub enum Column<'a> {
    /// So many missing cells.
    Nulls(usize),
    Bools(Cow<'a, [Truth]>),
    Ints(Cow<'a, [i64]>),
    Floats(Cow<'a, [f64]>),
    /// Every Date is of that kind. Converting a `Vec` of Dates sees to that.
    Dates(Cow<'a, [Date]>, DateKind),
    Texts(Texts<'a>),
    Lists(Box<Lists<'a>>),
    Any(Vec<Datum<'a>>),
}

/// A column with a list in each cell.
#[derive(Clone, Debug)]
pub struct Lists<'a> {
    /// The items of all the lists, end to end.
    pub items: Column<'a>,
    /// Which of the items each cell holds, or `None` where the cell is missing.
    pub cells: Vec<Option<Range<u32>>>,
}

/// A `match` on a [`Column`] whose first arm stands for every layout that is one flat array.
macro_rules! match_flat {
    ($column:expr, $items:pat => $flat:expr, $($others:tt)*) => {
        match $column {
            Column::Bools($items) => $flat,
            Column::Ints($items) => $flat,
            Column::Floats($items) => $flat,
            Column::Dates($items, _) => $flat,
            $($others)*
        }
    };
}

/// The element of a flat array.
pub trait Flat: Nullable + Copy + 'static {
    fn column(items: Cow<[Self]>) -> Column;

    /// The array of a column that has elements of this type.
    fn items<'a>(column: &'a Column) -> Option<&'a [Self]>;

    fn to_datum(self) -> Datum<'static>;

    /// Gives `None` for a datum that the array cannot hold.
    fn from_datum(datum: &Datum) -> Option<Self>;
}

macro_rules! flat {
    ($($type:ty: $layout:ident, $tag:ident, $column:expr, $unpack:expr;)*) => {$(
        impl Flat for $type {
            fn column(items: Cow<[Self]>) -> Column {
                $column(items)
            }

            fn items<'a>(column: &'a Column) -> Option<&'a [Self]> {
                if let Column::$layout(items, ..) = column { Some(items) } else { None }
            }

            fn to_datum(self) -> Datum<'static> {
                self.non_null().map($unpack).map_or(Datum::Null, Datum::$tag)
            }

            fn from_datum(datum: &Datum) -> Option<Self> {
                match *datum {
                    Datum::Null => Some(Self::NULL),
                    Datum::$tag(item) => Self::from(item).non_null(),
                    _ => None,
                }
            }
        }
    )*};
}

flat! {
    Truth: Bools, Bool, Column::Bools, |truth| truth == Truth::True;
    i64: Ints, Int, Column::Ints, |int| int;
    f64: Floats, Float, Column::Floats, |float| float;
    Date: Dates, Date, of_one_kind, |date| date;
}

/// A column of these Dates, in which all have their common kind.
fn of_one_kind(mut dates: Cow<[Date]>) -> Column {
    let kind = DateKind::of(&dates);
    if dates.iter().any(|date| date.kind() != kind && !date.is_null()) {
        dates.to_mut().iter_mut().for_each(|date| *date = date.with_kind(kind));
    }
    Column::Dates(dates, kind)
}

impl<'a> Column<'a> {
    pub fn column_type(&self) -> ColumnType {
        match self {
            Self::Nulls(_) => ColumnType::Null,
            Self::Bools(_) => ColumnType::Bool,
            Self::Ints(_) => ColumnType::Int,
            Self::Floats(_) => ColumnType::Float,
            Self::Dates(..) => ColumnType::Date,
            Self::Texts(_) => ColumnType::String,
            Self::Lists(_) => ColumnType::Any,
            Self::Any(cells) => ColumnType::of_tagged(cells.iter().map(Datum::column_type)),
        }
    }

    /// The levels, if it is a factor.
    pub fn levels(&self) -> Option<&Dictionary> {
        if let Self::Texts(texts) = self { texts.levels() } else { None }
    }

    pub fn date_kind(&self) -> Option<DateKind> {
        if let Self::Dates(_, kind) = *self { Some(kind) } else { None }
    }

    /// Makes a column of Dates ready to hold some of that kind too. Any other stays as it is.
    pub fn widen_dates(&mut self, other: DateKind) {
        if let Self::Dates(dates, kind) = self
            && kind.common(other) != *kind
        {
            *kind = kind.common(other);
            dates.to_mut().iter_mut().for_each(|date| *date = date.with_kind(*kind));
        }
    }

    pub fn len(&self) -> usize {
        match_flat! { self,
            items => items.len(),
            Self::Nulls(length) => *length,
            Self::Texts(texts) => texts.codes.len(),
            Self::Lists(lists) => lists.cells.len(),
            Self::Any(cells) => cells.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The cell in a row that is in range.
    pub fn get(&self, row: usize) -> Datum<'_> {
        match_flat! { self,
            items => items[row].to_datum(),
            Self::Nulls(_) => Datum::Null,
            Self::Texts(texts) => {
                let text = texts.dictionary.text(texts.codes[row]);
                text.map_or(Datum::Null, |text| Datum::Text(text.into()))
            }
            Self::Lists(lists) => lists.cells[row].clone().map_or(Datum::Null, |items| {
                Datum::List(items.map(|item| lists.items.get(item as usize)).collect())
            }),
            Self::Any(cells) => cells[row].clone(),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Datum<'_>> {
        (0..self.len()).map(|row| self.get(row))
    }

    /// A copy of the rows in a range that is in bounds, which keeps nothing of this column alive.
    pub fn copy_of(&self, rows: Range<usize>) -> Column<'static> {
        if let Self::Dates(dates, kind) = self {
            return Column::Dates(dates[rows].to_vec().into(), *kind);
        }
        match_flat! { self,
            items => items[rows].to_vec().into(),
            Self::Nulls(_) => Column::Nulls(rows.len()),
            Self::Texts(texts) if let Some(levels) = texts.levels() => {
                Column::Texts(Texts::new(texts.codes[rows].to_vec(), levels.clone()))
            }
            Self::Texts(Texts { codes, dictionary }) => {
                let part = Texts { codes: codes[rows].into(), dictionary: Cow::Borrowed(dictionary) };
                Column::Texts(part.compacted())
            }
            Self::Lists(_) | Self::Any(_) => rows.map(|row| self.get(row)).collect(),
        }
    }

    /// Adds a cell. If the layout cannot hold it, the column changes to one that can.
    pub fn push(&mut self, mut cell: Datum) {
        if let Datum::Date(date) = &mut cell {
            self.widen_dates(date.kind());
            *date = date.with_kind(self.date_kind().unwrap_or(date.kind()));
        }
        let stored = match_flat! { self,
            items => Flat::from_datum(&cell).map(|item| items.to_mut().push(item)),
            Self::Nulls(length) => cell.is_null().then(|| *length += 1),
            Self::Texts(Texts { codes, dictionary }) => {
                let code = cell.as_text().map(|text| dictionary.to_mut().intern(text));
                code.or(cell.is_null().then_some(Code::NULL)).map(|code| codes.to_mut().push(code))
            }
            Self::Lists(lists) => cell.is_null().then(|| lists.cells.push(None)),
            Self::Any(cells) => return cells.push(cell.into_owned()),
        };
        if stored.is_none() {
            *self = match *self {
                Self::Nulls(length) => Self::nulls(cell.column_type(), length),
                _ => Self::Any(self.iter().map(Datum::into_owned).collect()),
            };
            self.push(cell);
        }
    }

    /// Adds the cells of `more`, as [`Column::push`] would one by one. `forecast` is the length
    /// that the column is expected to reach, or zero.
    pub fn append(&mut self, more: &Column, forecast: usize) {
        fn append_flat<T: Flat>(items: &mut Vec<T>, more: &Column, forecast: usize) -> Option<()> {
            reserve_forecast(items, forecast);
            match more {
                Column::Nulls(count) => items.resize(items.len() + count, T::NULL),
                _ => items.extend_from_slice(T::items(more)?),
            }
            Some(())
        }
        // A column that holds no value yet takes the type of what comes.
        let is_undecided = matches!(self, Self::Nulls(_))
            || self.is_empty() && self.column_type() != more.column_type();
        if is_undecided && !matches!(more, Column::Nulls(_)) {
            *self = match more.levels() {
                Some(levels) => {
                    Self::Texts(Texts::new(vec![Code::NULL; self.len()], levels.clone()))
                }
                None => Self::nulls(more.column_type(), self.len()),
            };
        }
        if let (Some(own), Some(other)) = (self.date_kind(), more.date_kind()) {
            self.widen_dates(other);
            if own.common(other) != other {
                return more.iter().for_each(|cell| self.push(cell));
            }
        }
        let appended = match_flat! { self,
            items => append_flat(items.to_mut(), more, forecast),
            Self::Nulls(length) => {
                *length += more.len();
                Some(())
            }
            Self::Texts(Texts { codes, dictionary }) => match more {
                Column::Texts(more) => {
                    reserve_forecast(codes.to_mut(), forecast);
                    codes.to_mut().extend(dictionary.to_mut().recode(more));
                    Some(())
                }
                _ => None,
            },
            Self::Lists(_) | Self::Any(_) => None,
        };
        if appended.is_none() {
            more.iter().for_each(|cell| self.push(cell));
        }
    }

    /// Missing cells, in the layout of a type.
    pub fn nulls(column_type: ColumnType, length: usize) -> Self {
        match column_type {
            ColumnType::Null => Self::Nulls(length),
            ColumnType::Bool => vec![Truth::NULL; length].into(),
            ColumnType::Int => vec![i64::NULL; length].into(),
            ColumnType::Float => vec![f64::NULL; length].into(),
            ColumnType::Date => vec![Date::NULL; length].into(),
            ColumnType::String => {
                Self::Texts(Texts::new(vec![Code::NULL; length], Default::default()))
            }
            ColumnType::Any => Self::Any(vec![Datum::Null; length]),
        }
    }
}

/// Makes room at once for the length that an array is expected to reach, since growing by steps
/// would copy it. The length is only a forecast, so a lack of memory for it is no error.
pub fn reserve_forecast<T>(items: &mut Vec<T>, forecast: usize) {
    let more = forecast.saturating_sub(items.len());
    let _ = jme_base::memory::optionally(|| items.try_reserve_exact(more));
}

impl Default for Column<'_> {
    fn default() -> Self {
        Self::Nulls(0)
    }
}

impl<T: Flat> From<Vec<T>> for Column<'_> {
    fn from(items: Vec<T>) -> Self {
        T::column(items.into())
    }
}

/// Collects into the narrowest layout that holds every cell.
impl<'cell> FromIterator<Datum<'cell>> for Column<'_> {
    fn from_iter<I: IntoIterator<Item = Datum<'cell>>>(cells: I) -> Self {
        let mut column = Self::default();
        cells.into_iter().for_each(|cell| column.push(cell));
        column
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs of cells, each with the type of a column that holds just that run.
    fn samples() -> Vec<(Vec<Datum<'static>>, ColumnType)> {
        let text = |text: &'static str| Datum::Text(text.into());
        let date = Datum::Date(Date::from_microseconds(0).unwrap());
        vec![
            (vec![], ColumnType::Null),
            (vec![Datum::Null, Datum::Null], ColumnType::Null),
            (vec![Datum::Null, Datum::Bool(false)], ColumnType::Bool),
            (vec![Datum::Int(3), Datum::Null], ColumnType::Int),
            (vec![Datum::Null, Datum::Int(i64::MIN), Datum::Int(1)], ColumnType::Int),
            (vec![Datum::Float(0.5)], ColumnType::Float),
            (vec![date, Datum::Null], ColumnType::Date),
            (vec![text("a"), Datum::Null, text("")], ColumnType::String),
            (vec![text("b"), text("a"), text("b")], ColumnType::String),
            (vec![Datum::Int(1), text("a")], ColumnType::Any),
            (vec![Datum::List([Datum::Int(1)].into())], ColumnType::Any),
        ]
    }

    #[test]
    fn a_column_gives_back_the_cells_that_it_was_made_of() {
        for (cells, column_type) in samples() {
            let column = Column::from_iter(cells.clone());
            assert_eq!((column.iter().collect(), column.column_type()), (cells, column_type));
        }
    }

    #[test]
    fn appending_and_copying_agree_with_pushing() {
        for (first, _) in samples() {
            for (second, _) in samples() {
                let pushed = Column::from_iter(first.iter().chain(&second).cloned());
                let mut appended = Column::from_iter(first.clone());
                appended.append(&Column::from_iter(second.clone()), 9);
                assert!(appended.iter().eq(pushed.iter()), "{appended:?}");
                assert_eq!(appended.column_type(), pushed.column_type());
                assert!(appended.copy_of(first.len()..appended.len()).iter().eq(second));
            }
        }
    }

    #[test]
    fn dates_of_several_kinds_take_their_common_one() {
        use DateKind::{Day, Local, Utc};
        for (first, second, common) in [(Day, Utc, Utc), (Local, Day, Local), (Utc, Local, Local)] {
            let dates = [first, second].map(|kind| Date::new(0, kind).unwrap());
            let mut appended = Column::from(vec![dates[0]]);
            appended.append(&vec![dates[1]].into(), 0);
            for column in
                [appended, dates.to_vec().into(), dates.map(Datum::Date).into_iter().collect()]
            {
                assert_eq!(column.copy_of(0..0).date_kind(), Some(common));
                let Column::Dates(dates, _) = column else { panic!("{column:?}") };
                assert!(dates.iter().map(|date| date.kind()).eq([common; 2]));
            }
        }
    }

    #[test]
    fn a_missing_list_is_not_an_empty_one() {
        let cells = vec![Some(0..2), None, Some(2..2)];
        let column = Column::Lists(Box::new(Lists { items: vec![1, i64::NULL].into(), cells }));
        assert!(column.iter().map(|cell| cell.to_string()).eq(["[1,null]", "null", "[]"]));
    }
}
