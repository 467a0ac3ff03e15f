//! The one word of a string: a pointer, or else the string itself.
//!
//! A pointer is even. In a short string the low byte is twice the length plus one, and the
//! other bytes are the characters and then zeros. Whatever fits is always kept short, so two
//! equal strings are either both long or the same word.
#![allow(unsafe_code)]

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::num::NonZero;
use std::ptr::NonNull;
use std::rc::Rc;

use super::Long;

pub struct Text(NonNull<Long>, PhantomData<Rc<Long>>);

const SHORT: usize = 7;

const _: () = assert!(cfg!(target_endian = "little"), "JME needs a little-endian target");

impl Text {
    #[inline(always)]
    fn from_word(characters: u64, length: usize) -> Self {
        let word = NonZero::<usize>::MIN | (characters as usize) << 8 | length << 1;
        Self(NonNull::without_provenance(word), PhantomData)
    }

    #[inline]
    pub(super) fn short(characters: &str) -> Option<Self> {
        let (bytes, length) = (characters.as_bytes(), characters.len());
        // Reads that overlap cover every length with no loop.
        let word = match (bytes.first_chunk(), bytes.last_chunk()) {
            _ if length > SHORT => return None,
            (Some(&first), Some(&last)) => {
                let [first, last] = [first, last].map(|half| u64::from(u32::from_le_bytes(half)));
                first | last << (8 * (length - 4))
            }
            _ if length == 0 => 0,
            _ => {
                let byte = |at: usize| u64::from(bytes[at]) << (8 * at);
                byte(0) | byte(length / 2) | byte(length - 1)
            }
        };
        Some(Self::from_word(word, length))
    }

    pub(super) fn from_long(long: Long) -> Self {
        debug_assert!(long.as_str().len() > SHORT);
        // SAFETY: an `Rc` is never null.
        Self(unsafe { NonNull::new_unchecked(Rc::into_raw(Rc::new(long)).cast_mut()) }, PhantomData)
    }

    #[inline(always)]
    pub(super) fn short_word(&self) -> Option<u64> {
        let word = self.0.addr().get() as u64;
        (word & 1 == 1).then_some(word)
    }

    /// The two joined, if that is short.
    #[inline(always)]
    pub(crate) fn short_with(&self, suffix: &Self) -> Option<Self> {
        let (first, second) = (self.short_word()?, suffix.short_word()?);
        let (before, length) = (length_of(first), length_of(first) + length_of(second));
        (length <= SHORT).then(|| Self::from_word(first >> 8 | second >> 8 << (8 * before), length))
    }

    /// Whether they are the very same. Equal long strings may not be.
    #[inline(always)]
    pub(crate) fn is(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    #[inline(always)]
    pub(super) fn long(&self) -> Option<&Long> {
        match self.short_word() {
            Some(_) => None,
            // SAFETY: an even word came from `from_long`, and this text holds one of its counts.
            None => Some(unsafe { self.0.as_ref() }),
        }
    }

    /// Only for its one holder.
    #[inline]
    pub(super) fn long_mut(&mut self) -> Option<&mut Long> {
        self.long()?;
        // SAFETY: as for `long`; the `Rc` is not dropped, so the count stays with this text,
        // and what it lends is borrowed from this text.
        unsafe {
            let mut counted = ManuallyDrop::new(Rc::from_raw(self.0.as_ptr()));
            Some(&mut *std::ptr::from_mut(Rc::get_mut(&mut counted)?))
        }
    }

    #[inline]
    pub fn as_str(&self) -> &str {
        if let Some(long) = self.long() {
            return long.as_str();
        }
        // SAFETY: the word's bytes after the first hold that many bytes, made of whole `str`s.
        unsafe {
            let start = (&raw const self.0).cast::<u8>().add(1);
            let length = length_of(self.0.addr().get() as u64);
            str::from_utf8_unchecked(std::slice::from_raw_parts(start, length))
        }
    }
}

#[inline(always)]
fn length_of(word: u64) -> usize {
    usize::from(word as u8 >> 1)
}

impl Clone for Text {
    #[inline]
    fn clone(&self) -> Self {
        if self.long().is_some() {
            // SAFETY: the pointer came from `Rc::into_raw`, and this text keeps it alive.
            unsafe { Rc::increment_strong_count(self.0.as_ptr()) }
        }
        Self(self.0, PhantomData)
    }
}

impl Drop for Text {
    #[inline]
    fn drop(&mut self) {
        if self.long().is_some() {
            // SAFETY: the pointer came from `Rc::into_raw`, and this gives up this text's count.
            unsafe { Rc::decrement_strong_count(self.0.as_ptr()) }
        }
    }
}
