//! The storage behind vectors and matrices.
//!
//! Elements of one type are stored unboxed. A store that does not fit widens the storage, so
//! the kind of storage never shows in a program's results.
//!
//! The arrays are laid out as those of a [`jme_columns::Column`] are, and `columns.rs` converts
//! between the two. This type adds what only a running program needs: sharing by reference count
//! with a copy on the first write, and elements that are any value at all.

use std::ops::Range;
use std::rc::Rc;

use jme_base::Outcome;
use jme_base::memory::{LARGE, check_room};
use jme_columns::select::{gather, item_or_null};
use jme_columns::{MAX_ELEMENTS, NO_POSITION, check_length};

use super::{Buffer, Date, DateKind, Lists, Nullable, Texts, Truth, Unboxed, Value, release};

#[derive(Clone, Debug)]
#[repr(u8)]
pub enum Elements {
    /// So many `null`s, which take no memory. The first other value decides the storage.
    Nulls(usize),
    Bools(Buffer<Truth>),
    Ints(Buffer<i64>),
    Floats(Buffer<f64>),
    /// Every Date is of that kind. [`Unboxed::store`] sees to that.
    Dates(Buffer<Date>, DateKind),
    Texts(Texts),
    Values(Buffer<Value>),
    Lists(Rc<Lists>),
}

/// A `match` on [`Elements`] whose first arm stands for every [`Unboxed`] kind.
#[macro_export]
macro_rules! match_unboxed {
    ($elements:expr, $buffer:pat => $unboxed:expr, $($others:tt)*) => {
        match $elements {
            $crate::value::Elements::Bools($buffer) => $unboxed,
            $crate::value::Elements::Ints($buffer) => $unboxed,
            $crate::value::Elements::Floats($buffer) => $unboxed,
            $crate::value::Elements::Dates($buffer, _) => $unboxed,
            $($others)*
        }
    };
}

impl Elements {
    pub fn filled(value: &Value, length: usize) -> Self {
        let single = Self::from_iter([value.clone()]);
        match_unboxed! { &single,
            items => Unboxed::store_like(repeated(&items[0], length), &single),
            Self::Nulls(_) => Self::Nulls(length),
            _ => Self::Values(repeated(value, length)),
        }
    }

    /// Whether the storage could hold values of several types.
    pub fn is_general(&self) -> bool {
        matches!(self, Self::Values(_) | Self::Lists(_))
    }

    /// The elements, if nothing is known of their types.
    #[inline]
    pub fn general(&self) -> Option<&[Value]> {
        match self {
            Self::Values(values) => Some(values),
            Self::Lists(lists) => Some(lists.values()),
            _ => None,
        }
    }

    /// So many `null`s, with the type, the kind of Date or the levels that these elements have.
    pub fn nulls_alike(&self, length: usize) -> Self {
        self.gather(&vec![NO_POSITION; length])
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        match_unboxed! { self,
            items => items.len(),
            Self::Nulls(length) => *length,
            Self::Texts(texts) => texts.codes.len(),
            Self::Values(values) => values.len(),
            Self::Lists(lists) => lists.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, position: usize) -> Option<Value> {
        match_unboxed! { self,
            items => items.get(position).map(|item| item.to_value()),
            Self::Nulls(length) => (position < *length).then_some(Value::Null),
            Self::Texts(texts) => {
                Some(texts.dictionary.value(*texts.codes.get(position)?))
            }
            Self::Values(values) => values.get(position).cloned(),
            Self::Lists(lists) => lists.get(position),
        }
    }

    pub fn iter(&self) -> impl ExactSizeIterator<Item = Value> + DoubleEndedIterator {
        (0..self.len()).map(|position| self.get(position).unwrap_or_default())
    }

    /// `position` must be in range.
    pub fn set(&mut self, position: usize, value: Value) {
        if self.differs_in_kind(&value) {
            self.widen_for(&value, 0);
        }
        let stored = match_unboxed! { self,
            items => Unboxed::from_value(&value).map(|item| items.set(position, item)),
            Self::Nulls(_) => value.is_null().then_some(()),
            Self::Texts(texts) => {
                texts.encode_update(&value).map(|code| texts.codes.set(position, code))
            }
            Self::Values(values) => return values.set(position, value),
            Self::Lists(_) => None,
        };
        if stored.is_none() {
            self.widen_for(&value, 0);
            self.set(position, value);
        }
    }

    /// Whether one more element might take much memory, or be one too many.
    #[inline]
    pub(crate) fn is_large_and_full(&self) -> bool {
        let (length, capacity) = match_unboxed! { self,
            items => (items.len(), items.capacity()),
            Self::Nulls(length) => (*length, MAX_ELEMENTS),
            Self::Texts(texts) => (texts.codes.len(), texts.codes.capacity()),
            Self::Values(values) => (values.len(), values.capacity()),
            Self::Lists(lists) => (lists.len(), lists.len()),
        };
        length == capacity && length >= LARGE / size_of::<Value>() / 2
    }

    /// Grows large storage ahead of a push that a program asks for, or fails if it cannot. The
    /// capacity never passes the limit on elements, so a push that finds room needs no check.
    pub fn make_room(&mut self) -> Outcome<()> {
        fn grow<T: Clone>(items: &mut Buffer<T>) -> Outcome<()> {
            let capacity = MAX_ELEMENTS.min(2 * items.len());
            check_room(capacity * size_of::<T>())?;
            let more = capacity - items.len();
            items.to_mut().reserve_exact(more);
            Ok(())
        }
        if !self.is_large_and_full() {
            return Ok(());
        }
        check_length(self.len() as u128 + 1)?;
        match_unboxed! { self,
            items => grow(items),
            Self::Nulls(_) => Ok(()),
            Self::Texts(texts) => grow(&mut texts.codes),
            Self::Values(values) => grow(values),
            Self::Lists(lists) => check_room(2 * lists.len() * size_of::<Value>()),
        }
    }

    /// Fails if there is no memory for storing `value`. `new [n]` takes none until its first store.
    pub(crate) fn check_first_store(&self, value: &Value) -> Outcome<()> {
        let width = match value {
            Value::Null => 0,
            Value::Bool(_) => size_of::<Truth>(),
            Value::Int(_) | Value::Float(_) | Value::Date(_) => size_of::<f64>(),
            _ => size_of::<Value>(),
        };
        if let Self::Nulls(length) = self { check_room(length * width) } else { Ok(()) }
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        self.push_expecting(value, 0);
    }

    #[inline]
    fn push_expecting(&mut self, value: Value, capacity: usize) {
        if self.differs_in_kind(&value) {
            self.widen_for(&value, capacity);
        }
        loop {
            let stored = match_unboxed! { self,
                items => Unboxed::from_value(&value).map(|item| items.push(item)),
                Self::Nulls(length) => value.is_null().then(|| *length += 1),
                Self::Texts(texts) => {
                    texts.encode_update(&value).map(|code| texts.codes.push(code))
                }
                Self::Values(values) => return values.push(value),
                Self::Lists(_) => None,
            };
            if stored.is_some() {
                return;
            }
            self.widen_for(&value, capacity);
        }
    }

    pub fn pop(&mut self) -> Option<Value> {
        match_unboxed! { self,
            items => items.pop().map(Unboxed::to_value),
            Self::Nulls(length) => {
                *length = length.checked_sub(1)?;
                Some(Value::Null)
            }
            Self::Texts(texts) => {
                Some(texts.dictionary.value(texts.codes.pop()?))
            }
            Self::Values(values) => values.pop(),
            Self::Lists(_) => {
                self.widen_for(&Value::Null, 0);
                self.pop()
            }
        }
    }

    pub fn extend(&mut self, more: &Elements) {
        match (&mut *self, more) {
            (Self::Nulls(0), _) => *self = more.clone(),
            (Self::Nulls(length), Self::Nulls(more)) => *length += more,
            // The type of `more` is taken even if it has no values to show it.
            (&mut Self::Nulls(length), _) if !more.is_general() => {
                *self = more.nulls_alike(length);
                self.extend(more);
            }
            (Self::Ints(items), Self::Ints(more)) => items.extend(more.iter().copied()),
            (Self::Floats(items), Self::Floats(more)) => items.extend(more.iter().copied()),
            (Self::Dates(items, kind), Self::Dates(more, other)) if kind == other => {
                items.extend(more.iter().copied())
            }
            (Self::Bools(items), Self::Bools(more)) => items.extend(more.iter().copied()),
            (Self::Texts(texts), Self::Texts(more)) => texts.extend(more),
            _ => more.iter().for_each(|value| self.push(value)),
        }
    }

    /// As [`Elements::extend`], for stacking the columns of tables. Dates take their common kind,
    /// even if one side has no rows.
    pub fn stack(&mut self, more: &Elements) {
        let kinds = [&*self, more].map(|part| match part {
            Self::Dates(_, kind) => Some(*kind),
            _ => None,
        });
        if kinds[0] != kinds[1]
            && let Some(kind) = kinds.into_iter().flatten().reduce(DateKind::common)
            && let Some(more) = more.with_date_kind(kind)
        {
            if kinds[0] != Some(kind)
                && let Some(widened) = self.with_date_kind(kind)
            {
                *self = widened;
            }
            return self.extend(&more);
        }
        self.extend(more);
    }

    /// Changes to storage that is a step nearer to holding `value`.
    fn widen_for(&mut self, value: &Value, capacity: usize) {
        fn nulls<T: Nullable>(length: usize, capacity: usize) -> Buffer<T> {
            let mut items = Vec::with_capacity(capacity.max(length));
            items.resize(length, T::NULL);
            items.into()
        }
        *self = match (&*self, value) {
            (&Self::Nulls(length), Value::Bool(_)) => Self::Bools(nulls(length, capacity)),
            (&Self::Nulls(length), Value::Int(_)) => Self::Ints(nulls(length, capacity)),
            (&Self::Nulls(length), Value::Float(_)) => Self::Floats(nulls(length, capacity)),
            (&Self::Nulls(length), Value::Date(date)) => {
                Self::Dates(nulls(length, capacity), date.kind())
            }
            _ => {
                let mut values = Vec::with_capacity(capacity.max(self.len()));
                values.extend(self.iter());
                Self::Values(values.into())
            }
        };
    }

    /// Frees nested values without recursion. It is called just before the elements are dropped.
    #[inline]
    pub(super) fn release_children(&mut self) {
        if let Self::Values(values) = self {
            release::children(values.dropped_with_it());
        }
    }

    /// Whether both are the very same shared elements, which neither can then change.
    pub fn is_shared_with(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Bools(first), Self::Bools(second)) => first.is_shared_with(second),
            (Self::Ints(first), Self::Ints(second)) => first.is_shared_with(second),
            (Self::Floats(first), Self::Floats(second)) => first.is_shared_with(second),
            (Self::Dates(first, _), Self::Dates(second, _)) => first.is_shared_with(second),
            (Self::Values(first), Self::Values(second)) => first.is_shared_with(second),
            (Self::Lists(first), Self::Lists(second)) => Rc::ptr_eq(first, second),
            (Self::Texts(first), Self::Texts(second)) => {
                first.codes.is_shared_with(&second.codes)
                    && Rc::ptr_eq(&first.dictionary, &second.dictionary)
            }
            _ => false,
        }
    }

    pub fn has_other_holders(&self) -> bool {
        match_unboxed! { self,
            items => items.has_other_holders(),
            Self::Nulls(_) => false,
            Self::Texts(texts) => texts.codes.has_other_holders(),
            Self::Values(values) => values.has_other_holders(),
            Self::Lists(lists) => Rc::strong_count(lists) > 1,
        }
    }

    /// Makes later clones free.
    pub fn share(&mut self) {
        match_unboxed! { self,
            items => items.share(),
            Self::Nulls(_) | Self::Lists(_) => {}
            Self::Texts(texts) => texts.codes.share(),
            Self::Values(values) => values.share(),
        }
    }

    /// The same elements in the narrowest storage that holds them.
    pub fn narrowed(self) -> Self {
        if matches!(&self, Self::Lists(lists) if !lists.are_present().any(|it| it)) {
            return Self::Nulls(self.len());
        }
        let Self::Values(values) = &self else { return self };
        match values.iter().find(|value| !value.is_null()) {
            Some(Value::String(_)) => Texts::from_values(values).map_or(self, Self::Texts),
            _ => values.iter().cloned().collect(),
        }
    }

    /// The elements at `positions`; one that is out of range gives `null`.
    pub fn gather(&self, positions: &[u32]) -> Self {
        match_unboxed! { self,
            items => Unboxed::store_like(gather(items, positions).into(), self),
            Self::Nulls(_) => Self::Nulls(positions.len()),
            Self::Texts(texts) => Self::Texts(texts.with_codes(gather(&texts.codes, positions).into())),
            Self::Values(values) => Self::Values(positions.iter().map(|&at| item_or_null(values, at)).collect()),
            Self::Lists(lists) => Self::Lists(lists.gather(positions.iter().map(|&at| at as usize)).into()),
        }
    }

    /// `range` must be in range.
    pub fn slice(&self, range: Range<usize>) -> Self {
        match_unboxed! { self,
            items => Unboxed::store_like(items.slice(range), self),
            Self::Nulls(_) => Self::Nulls(range.len()),
            Self::Texts(texts) => Self::Texts(texts.with_codes(texts.codes.slice(range))),
            Self::Values(values) => Self::Values(values.slice(range)),
            Self::Lists(lists) if range.len() == lists.len() => self.clone(),
            Self::Lists(lists) => Self::Lists(lists.gather(range).into()),
        }
    }

    /// Which elements are `null`.
    pub fn missing(&self) -> Buffer<Truth> {
        fn missing<T: Nullable>(items: &[T]) -> Buffer<Truth> {
            items.iter().map(|item| item.is_null().into()).collect()
        }
        match_unboxed! { self,
            items => missing(items),
            Self::Nulls(length) => repeated(&Truth::True, *length),
            Self::Texts(texts) => missing(&texts.codes),
            Self::Values(values) => missing(values),
            Self::Lists(lists) => lists.are_present().map(|is_present| (!is_present).into()).collect(),
        }
    }
}

fn repeated<T: Clone>(item: &T, length: usize) -> Buffer<T> {
    vec![item.clone(); length].into()
}

impl Default for Elements {
    fn default() -> Self {
        Self::Nulls(0)
    }
}

impl<T: Unboxed> From<Vec<T>> for Elements {
    fn from(items: Vec<T>) -> Self {
        T::store(items.into())
    }
}

impl FromIterator<Value> for Elements {
    fn from_iter<I: IntoIterator<Item = Value>>(values: I) -> Self {
        let values = values.into_iter();
        let capacity = values.size_hint().0;
        let mut elements = Self::default();
        values.for_each(|value| elements.push_expecting(value, capacity));
        elements
    }
}
