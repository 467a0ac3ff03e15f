//! Things outside the machine, such as an open file, as values.

use std::any::Any;
use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use super::Value;

/// Owns a resource that only natives can look into. The resource is dropped, and so closed, when
/// the last value that holds it goes, whether by a return or by an error.
#[derive(Debug)]
pub struct Handle {
    /// What `type_of` gives.
    pub type_name: &'static str,
    resource: RefCell<Box<dyn Any>>,
}

impl Handle {
    pub fn value(type_name: &'static str, resource: impl Any) -> Value {
        Value::Handle(Rc::new(Self { type_name, resource: RefCell::new(Box::new(resource)) }))
    }

    /// Hides a value that a result keeps for the library's later use, such as the table of a model.
    /// It is no part of the result's worth, so it is not printed, compared or written to a file.
    pub fn sealed(value: Value) -> Value {
        Self::value("Sealed", value)
    }

    /// `None` if the resource is of another type.
    pub fn resource<T: Any>(&self) -> Option<RefMut<'_, T>> {
        RefMut::filter_map(self.resource.borrow_mut(), |resource| resource.downcast_mut()).ok()
    }
}

impl Value {
    /// What [`Handle::sealed`] hid, or `None` for any other value.
    pub fn unsealed(&self) -> Option<Value> {
        let Self::Handle(handle) = self else { return None };
        handle.resource::<Value>().map(|value| value.clone())
    }
}
