//! The values of enums.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Text, Value, release};

/// One case of an enum. Each is made once, so its address is its identity.
#[derive(Debug)]
pub struct Constructor {
    pub enum_name: Text,
    pub name: Text,
    pub fields: Vec<Text>,
}

#[derive(Debug)]
pub struct Variant {
    pub constructor: Rc<Constructor>,
    pub fields: SmallVec<[Value; 3]>,
}

impl Variant {
    #[inline]
    pub fn value(constructor: &Rc<Constructor>, fields: impl Iterator<Item = Value>) -> Value {
        Value::Variant(Rc::new(Self { constructor: constructor.clone(), fields: fields.collect() }))
    }

    pub fn field(&self, name: &Text) -> Option<&Value> {
        self.fields.get(self.constructor.fields.iter().position(|field| field == name)?)
    }
}

impl Drop for Variant {
    #[inline]
    fn drop(&mut self) {
        release::children(&mut self.fields);
    }
}
