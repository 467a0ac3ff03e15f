//! A native's entry in its topic's list, and the same native once it is bound to its declaration.

use std::rc::Rc;

use jme_base::Outcome;
use jme_columns::ColumnType;
use jme_vm::bytecode::{Intrinsic, Signature};
use jme_vm::value::Value;

use super::positions::Positions;
use super::result_types::with_element_type;
use super::{Call, World};
use crate::language::compile::NativeTraits;

type Code = fn(&mut Call) -> Outcome<Value>;

/// Everything about a native that its declaration in stdlib/ does not say: its code, and what
/// the compiler may assume of that code. [`NativeTraits`] defines each promise.
pub struct Native {
    pub(super) name: &'static str,
    code: Code,
    intrinsic: Option<Intrinsic>,
    reuses_first_argument: bool,
    only_reads: bool,
    element_type: Option<ColumnType>,
}

impl Native {
    /// A native that promises nothing.
    pub(super) const fn new(name: &'static str, code: Code) -> Self {
        Self {
            name,
            code,
            intrinsic: None,
            reuses_first_argument: false,
            only_reads: false,
            element_type: None,
        }
    }

    /// The dispatch loop computes the commonest case itself, and calls the native for the rest.
    pub(super) const fn intrinsic(self, intrinsic: Intrinsic) -> Self {
        Self { intrinsic: Some(intrinsic), ..self }
    }

    pub(super) const fn reuses_first_argument(self) -> Self {
        Self { reuses_first_argument: true, ..self }
    }

    pub(super) const fn only_reads(self) -> Self {
        Self { only_reads: true, ..self }
    }

    /// A vector that it gives has this type even if it is empty or all `null`.
    pub(super) const fn gives(self, element_type: ColumnType) -> Self {
        Self { element_type: Some(element_type), ..self }
    }

    pub(super) fn traits(&self, number: u32) -> NativeTraits {
        let Self { intrinsic, reuses_first_argument, only_reads, .. } = *self;
        NativeTraits { number, intrinsic, reuses_first_argument, only_reads }
    }

    pub(super) fn bind(&self, signature: &Rc<Signature>) -> BoundNative {
        let positions = Positions::new(signature);
        BoundNative {
            code: self.code,
            element_type: self.element_type,
            signature: signature.clone(),
            positions,
        }
    }
}

/// A native's code together with its declaration, which says where each argument will be.
pub struct BoundNative {
    code: Code,
    element_type: Option<ColumnType>,
    pub(super) signature: Rc<Signature>,
    pub(super) positions: Positions,
}

impl BoundNative {
    /// `arguments` are in the order of the parameters, with `*values` spread out at the end.
    #[inline]
    pub fn call(&self, world: &mut World, arguments: &mut [Value]) -> Outcome<Value> {
        let call = &mut Call::new(self, world, arguments);
        match self.element_type {
            None => (self.code)(call),
            Some(wanted) => (self.code)(call).map(|result| with_element_type(result, wanted)),
        }
    }
}
