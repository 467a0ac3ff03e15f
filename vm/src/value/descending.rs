//! What `desc(x)` gives: a mark on `x`, which tells a verb to sort by it from the largest down.
//!
//! Negating would do that only for numbers. The mark is a value of an enum that no program can
//! declare, so whatever does not look for it refuses it, and calls it "the sort key desc(...)".

use std::rc::Rc;

use super::{Constructor, Value, Variant};

thread_local! {
    static DESC: Rc<Constructor> = Rc::new(Constructor {
        enum_name: "sort key".into(),
        name: "desc".into(),
        fields: vec!["key".into()],
    });
}

impl Value {
    /// The same key in the other direction, so a second mark undoes the first.
    pub fn descending(self) -> Self {
        match self.descending_key() {
            Some(key) => key.clone(),
            None => DESC.with(|desc| Variant::value(desc, [self].into_iter())),
        }
    }

    /// The `x` of `desc(x)`.
    pub fn descending_key(&self) -> Option<&Self> {
        match self {
            Self::Variant(variant) if DESC.with(|desc| Rc::ptr_eq(desc, &variant.constructor)) => {
                variant.fields.first()
            }
            _ => None,
        }
    }
}
