//! Vectors and matrices: storage that every reference may change.
//!
//! No borrow outlives the operation that took it, and none is held for writing while another
//! value is looked into, so a vector may safely contain itself.

use std::cell::{Ref, RefCell, RefMut};
use std::ops::Range;

use super::Elements;

/// Copying fewer elements than this is as cheap as sharing them.
const WORTH_SHARING: usize = 64;

#[derive(Debug)]
pub struct Vector(pub(crate) RefCell<Elements>);

impl Vector {
    #[inline]
    pub fn new(elements: Elements) -> Self {
        Self(RefCell::new(elements))
    }

    #[inline]
    pub fn elements(&self) -> Ref<'_, Elements> {
        self.0.borrow()
    }

    #[inline]
    pub fn elements_mut(&self) -> RefMut<'_, Elements> {
        self.0.borrow_mut()
    }

    /// The elements as they are now. Nothing is copied until one side is written to.
    pub fn snapshot(&self) -> Elements {
        if let Ok(mut elements) = self.0.try_borrow_mut() {
            elements.share();
        }
        self.elements().clone()
    }

    /// The elements in a range that is in bounds. Most of a long vector is shared, not copied.
    pub fn slice(&self, range: Range<usize>) -> Elements {
        let is_worth_sharing = range.len() >= WORTH_SHARING.max(self.elements().len() / 2);
        if is_worth_sharing { self.snapshot().slice(range) } else { self.elements().slice(range) }
    }
}

impl Drop for Vector {
    #[inline]
    fn drop(&mut self) {
        self.0.get_mut().release_children();
    }
}

/// A matrix, whose cells are stored row by row.
#[derive(Debug)]
pub struct Matrix {
    rows: usize,
    columns: usize,
    cells: Vector,
}

impl Matrix {
    pub fn new(rows: usize, columns: usize, cells: Elements) -> Self {
        debug_assert_eq!(rows * columns, cells.len());
        Self { rows, columns, cells: Vector::new(cells) }
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub fn columns(&self) -> usize {
        self.columns
    }

    #[inline(always)]
    pub fn cells(&self) -> &Vector {
        &self.cells
    }

    /// For the native tier to measure.
    #[cfg(feature = "jit")]
    pub(crate) fn shape(&self) -> [&usize; 2] {
        [&self.rows, &self.columns]
    }

    /// Where a cell is stored, if it is in range.
    #[inline(always)]
    pub fn position(&self, row: i64, column: i64) -> Option<usize> {
        // A negative index becomes a huge `u64`, so one comparison checks both ends of the range.
        let inside = (row as u64) < self.rows as u64 && (column as u64) < self.columns as u64;
        inside.then(|| row as usize * self.columns + column as usize)
    }

    /// A copy of a row that is in range.
    pub fn row(&self, row: usize) -> Elements {
        self.cells.elements().slice(row * self.columns..(row + 1) * self.columns)
    }
}
