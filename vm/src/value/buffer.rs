//! A `Vec` that can be lent out, whole or in part, without a copy.
//!
//! A buffer starts out owned, so that an ordinary vector pays for no reference count. Once it is
//! shared, each holder has a window on the same items, and the first write to one copies it.
//! A window may leave out items at either end, which is why `v = rest(v)` takes constant time.

use std::mem;
use std::ops::{Deref, Range};
use std::rc::Rc;

#[derive(Clone, Debug)]
pub enum Buffer<T> {
    Owned(Vec<T>),
    Shared(Window<T>),
}

#[derive(Clone, Debug)]
pub struct Window<T> {
    storage: Rc<Storage<T>>,
    start: u32,
    end: u32,
}

#[derive(Debug)]
struct Storage<T> {
    items: Vec<T>,
    /// How many writes have been made in place, through a window that skips the first items.
    writes: usize,
}

impl<T> Window<T> {
    #[inline(always)]
    fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The items up to the window's end, if the next write should be made where they lie.
    ///
    /// Moving them to the front makes later writes faster, but a queue would pay for that on
    /// every step. So they move only once there has been a write for each of them.
    fn writable_in_place(&mut self) -> Option<&mut Vec<T>> {
        let range = self.range();
        let storage = Rc::get_mut(&mut self.storage)?;
        if range.start == 0 || storage.writes >= range.len() {
            return None;
        }
        storage.writes += 1;
        storage.items.truncate(range.end);
        Some(&mut storage.items)
    }
}

impl<T: Clone> Buffer<T> {
    /// Makes later clones free.
    pub fn share(&mut self) {
        if let Self::Owned(items) = self
            && let Ok(end) = u32::try_from(items.len())
        {
            let storage = Rc::new(Storage { items: mem::take(items), writes: 0 });
            *self = Self::Shared(Window { storage, start: 0, end });
        }
    }

    /// The items in a range that is in bounds. Shared items are not copied, unless the result
    /// would keep more than twice its own size alive.
    pub fn slice(&self, range: Range<usize>) -> Self {
        match self {
            Self::Shared(Window { storage, start, .. })
                if 2 * range.len() >= storage.items.len() =>
            {
                assert!(range.start <= range.end && range.end <= self.len());
                let [start, end] = [range.start, range.end].map(|offset| start + offset as u32);
                Self::Shared(Window { storage: storage.clone(), start, end })
            }
            _ => self[range].to_vec().into(),
        }
    }

    #[inline]
    pub fn to_mut(&mut self) -> &mut Vec<T> {
        loop {
            match self {
                Self::Owned(items) => return items,
                Self::Shared(_) => self.unshare(),
            }
        }
    }

    /// `position` must be in range.
    #[inline]
    pub fn set(&mut self, position: usize, item: T) {
        self.write(|items, start| items[start + position] = item);
    }

    #[inline]
    pub fn push(&mut self, item: T) {
        self.write(|items, _| items.push(item));
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.write(|items, _| items.pop())
    }

    pub fn extend(&mut self, more: impl IntoIterator<Item = T>) {
        self.write(|items, _| items.extend(more));
    }

    /// `change` is given a `Vec`, and the position in it at which this buffer's items start.
    #[inline(always)]
    fn write<R>(&mut self, change: impl FnOnce(&mut Vec<T>, usize) -> R) -> R {
        if let Self::Shared(window) = self
            && let start = window.start as usize
            && let Some(items) = window.writable_in_place()
        {
            let result = change(items, start);
            window.end = items.len() as u32;
            return result;
        }
        change(self.to_mut(), 0)
    }

    /// Items that others share have no room to spare, since adding one copies them.
    #[inline]
    pub fn capacity(&self) -> usize {
        match self {
            Self::Owned(items) => items.capacity(),
            Self::Shared(_) if self.has_other_holders() => self.len(),
            Self::Shared(window) => window.storage.items.capacity() - window.start as usize,
        }
    }

    #[cold]
    fn unshare(&mut self) {
        *self = Self::Owned(mem::take(self).into_vec());
    }

    pub fn into_vec(self) -> Vec<T> {
        match self {
            Self::Owned(items) => items,
            Self::Shared(window) => match (window.range(), Rc::try_unwrap(window.storage)) {
                (range, Ok(Storage { mut items, .. })) => {
                    items.truncate(range.end);
                    items.drain(..range.start);
                    items
                }
                (range, Err(storage)) => storage.items[range].to_vec(),
            },
        }
    }
}

impl<T> Buffer<T> {
    #[inline]
    pub fn has_other_holders(&self) -> bool {
        matches!(self, Self::Shared(window) if Rc::strong_count(&window.storage) > 1)
    }

    /// For the native tier to measure: the address of a window's storage, its ends, and all the items.
    #[cfg(feature = "jit")]
    pub(crate) fn window_parts(&self) -> Option<(usize, [&u32; 2], &Vec<T>)> {
        let Self::Shared(Window { storage, start, end }) = self else { return None };
        Some((std::ptr::from_ref(storage).expose_provenance(), [start, end], &storage.items))
    }

    /// Whether both are the same window on the same items, which neither can then change.
    pub fn is_shared_with(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Shared(first), Self::Shared(second))
            if Rc::ptr_eq(&first.storage, &second.storage) && first.range() == second.range())
    }

    /// The items that would be dropped with this buffer, those outside its window included.
    #[inline]
    pub(super) fn dropped_with_it(&mut self) -> &mut [T] {
        match self {
            Self::Owned(items) => items,
            Self::Shared(window) => {
                Rc::get_mut(&mut window.storage).map_or(&mut [], |storage| &mut storage.items)
            }
        }
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self::Owned(Vec::new())
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Owned(items) => items,
            // SAFETY: a window is made within its storage. The storage changes only through its
            // one remaining window, in `write`, which then moves the window's end to match.
            #[allow(unsafe_code)]
            Self::Shared(window) => unsafe { window.storage.items.get_unchecked(window.range()) },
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buffers_that_share_items_behave_as_separate_vectors() {
        let mut pairs: [(Buffer<usize>, Vec<usize>); 3] = Default::default();
        let mut seed = 1_usize;
        for step in 0..50_000 {
            seed = seed * 16807 % 2_147_483_647;
            let (buffer, model) = &mut pairs[seed % 3];
            match seed / 3 % 6 {
                0 => {
                    buffer.push(step);
                    model.push(step);
                }
                1 => {
                    buffer.extend(0..9);
                    model.extend(0..9);
                }
                2 => assert_eq!(buffer.pop(), model.pop()),
                _ if model.len() < 4 => {}
                3 => {
                    let position = seed % model.len();
                    buffer.set(position, step);
                    model[position] = step;
                }
                _ => {
                    buffer.share();
                    let range = seed % 4..model.len() - seed % 2;
                    pairs[seed / 18 % 3] = (buffer.slice(range.clone()), model[range].to_vec());
                }
            }
            assert!(pairs.iter().all(|(buffer, model)| **buffer == **model), "step {step}");
        }
    }

    #[test]
    fn a_queue_seldom_moves_its_items() {
        let (mut queue, mut moves) = (Buffer::from_iter(0..1000), 0);
        for item in 1000..11_000 {
            let second = &raw const queue[1];
            queue.share();
            queue = queue.slice(1..queue.len());
            queue.push(item);
            moves += usize::from(queue.as_ptr() != second);
        }
        assert!(queue.iter().copied().eq(10_000..11_000) && moves <= 30, "{moves} moves");
    }
}
