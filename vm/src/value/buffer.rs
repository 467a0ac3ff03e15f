//! A `Vec` that can be lent out without a copy.

use std::rc::Rc;
use std::{mem, ops};

/// Starts out owned, so that an ordinary vector pays for no count; once [`Buffer::share`]d,
/// clones are free and the first write to any of them copies.
#[derive(Clone, Debug)]
pub enum Buffer<T> {
    Owned(Vec<T>),
    Shared(Rc<Vec<T>>),
}

impl<T: Clone> Buffer<T> {
    pub fn share(&mut self) {
        if let Self::Owned(items) = self {
            *self = Self::Shared(Rc::new(mem::take(items)));
        }
    }

    #[inline]
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        if let Self::Shared(_) = self {
            self.unshare();
        }
        match self {
            Self::Owned(items) => items,
            Self::Shared(items) => Rc::make_mut(items),
        }
    }

    /// Shared items have no room to spare, since adding one copies them.
    #[inline]
    pub fn capacity(&self) -> usize {
        match self {
            Self::Owned(items) => items.capacity(),
            Self::Shared(items) => items.len(),
        }
    }

    #[cold]
    fn unshare(&mut self) {
        *self = Self::Owned(mem::take(self).into_vec());
    }

    pub fn into_vec(self) -> Vec<T> {
        match self {
            Self::Owned(items) => items,
            Self::Shared(items) => Rc::unwrap_or_clone(items),
        }
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self::Owned(Vec::new())
    }
}

impl<T> ops::Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Owned(items) => items,
            Self::Shared(items) => items,
        }
    }
}

impl<T> From<Vec<T>> for Buffer<T> {
    #[inline]
    fn from(items: Vec<T>) -> Self {
        Self::Owned(items)
    }
}

impl<T> FromIterator<T> for Buffer<T> {
    #[inline]
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::Owned(items.into_iter().collect())
    }
}
