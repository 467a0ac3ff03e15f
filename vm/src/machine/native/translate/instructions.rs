//! Short ways to say the instructions that the rest of the translator uses most.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    self, AbiParam, Block, InstBuilder, MemFlagsData, Signature, Type, types,
};
use cranelift_codegen::isa::TargetIsa;

use super::Translator;

/// Where a value's word is, from its tag.
pub const WORD: i32 = 8;

#[derive(Clone, Copy)]
pub struct Address(pub ir::Value, pub i32);

impl Address {
    pub fn plus(self, offset: i32) -> Self {
        Self(self.0, self.1 + offset)
    }
}

pub fn signature(isa: &dyn TargetIsa, parameters: &[Type], result: Option<Type>) -> Signature {
    let mut signature = Signature::new(isa.default_call_conv());
    signature.params.extend(parameters.iter().copied().map(AbiParam::new));
    signature.returns.extend(result.map(AbiParam::new));
    signature
}

impl Translator<'_> {
    pub(super) fn int(&mut self, int: i64) -> ir::Value {
        self.builder.ins().iconst(types::I64, int)
    }

    pub(super) fn byte(&mut self, byte: u8) -> ir::Value {
        self.builder.ins().iconst(types::I8, i64::from(byte))
    }

    pub(super) fn pointer<T>(&mut self, pointer: *const T) -> ir::Value {
        self.int(pointer.expose_provenance() as i64)
    }

    pub(super) fn pointer_to(&mut self, address: Address) -> ir::Value {
        self.builder.ins().iadd_imm_s(address.0, i64::from(address.1))
    }

    pub(super) fn load(&mut self, of: Type, address: Address) -> ir::Value {
        self.builder.ins().load(of, MemFlagsData::trusted(), address.0, address.1)
    }

    pub(super) fn load_word(&mut self, address: Address) -> ir::Value {
        self.load(types::I64, address)
    }

    pub(super) fn store(&mut self, value: ir::Value, address: Address) {
        self.builder.ins().store(MemFlagsData::trusted(), value, address.0, address.1);
    }

    pub(super) fn compare(
        &mut self,
        value: ir::Value,
        how: IntCC,
        constant: impl Into<i64>,
    ) -> ir::Value {
        self.builder.ins().icmp_imm_s(how, value, constant.into())
    }

    pub(super) fn is(&mut self, value: ir::Value, constant: impl Into<i64>) -> ir::Value {
        self.compare(value, IntCC::Equal, constant)
    }

    pub(super) fn call_address(
        &mut self,
        callee: ir::Value,
        arguments: &[ir::Value],
        result: Option<Type>,
    ) -> Option<ir::Value> {
        let parameters =
            Vec::from_iter(arguments.iter().map(|&it| self.builder.func.dfg.value_type(it)));
        let signature =
            self.builder.import_signature(signature(self.around.isa, &parameters, result));
        let call = self.builder.ins().call_indirect(signature, callee, arguments);
        self.builder.inst_results(call).first().copied()
    }

    /// Calls a function of the runtime that gives nothing.
    pub(super) fn run(&mut self, function: *const (), arguments: &[ir::Value]) {
        let callee = self.pointer(function);
        self.call_address(callee, arguments, None);
    }

    pub(super) fn call(
        &mut self,
        function: *const (),
        arguments: &[ir::Value],
        result: Type,
    ) -> ir::Value {
        let callee = self.pointer(function);
        self.call_address(callee, arguments, Some(result)).unwrap_or(callee)
    }

    /// Goes on in a new block if the condition is `wanted`, and to `otherwise` if it is not.
    pub(super) fn go_on_if(&mut self, condition: ir::Value, wanted: bool, otherwise: Block) {
        let next = self.builder.create_block();
        let (then, or) = if wanted { (next, otherwise) } else { (otherwise, next) };
        self.builder.ins().brif(condition, then, &[], or, &[]);
        self.enter_block(next);
    }

    /// For a block that nothing further will jump to.
    pub(super) fn enter_block(&mut self, block: Block) {
        self.builder.switch_to_block(block);
        self.builder.seal_block(block);
    }

    /// Makes code that may skip to its own end, whose block it is given. The facts must not change in it.
    pub(super) fn skippable(&mut self, make: impl FnOnce(&mut Self, Block)) {
        let end = self.builder.create_block();
        make(self, end);
        self.jump_to(end);
        self.enter_block(end);
    }

    /// Moves the current block out of the way of the usual path.
    pub(super) fn is_rare(&mut self) {
        self.builder
            .current_block()
            .into_iter()
            .for_each(|block| self.builder.set_cold_block(block));
    }
}
