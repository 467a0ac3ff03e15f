//! From Cranelift's instructions to memory that can be run.
//!
//! Each unit has a mapping of its own, which is written first and then made executable instead of
//! writable. The code calls everything by its address, so it needs no linking.

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::Function;
use cranelift_codegen::isa::OwnedTargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use memmap2::{Mmap, MmapMut};

use crate::value::Value;

/// Takes the unit's frame, and how many more slots its calls may use. Gives whether it exited, and did not
/// return.
pub type Entrance = unsafe extern "C" fn(*mut Value, isize) -> bool;

pub struct Assembler {
    pub isa: OwnedTargetIsa,
    context: Context,
}

pub struct MachineCode(Mmap);

impl Assembler {
    /// Gives `None` for a processor that the tier has not been tested on. Others would also need their
    /// instruction caches flushed.
    pub fn new() -> Option<Self> {
        cfg!(target_arch = "x86_64").then_some(())?;
        let mut flags = settings::builder();
        flags.set("opt_level", "speed").ok()?;
        flags.set("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }).ok()?;
        flags.set("unwind_info", "false").ok()?;
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        Some(Self { isa, context: Context::new() })
    }

    pub fn assemble(&mut self, function: Function) -> Result<MachineCode, &'static str> {
        self.context.clear();
        self.context.func = function;
        let compiled = self.context.compile(&*self.isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{compiled:?}");
        let compiled = compiled.map_err(|_| "Cranelift could not compile it")?;
        if !compiled.buffer.relocs().is_empty() {
            return Err("the processor lacks an instruction that it needs");
        }
        let bytes = compiled.code_buffer();
        let executable = MmapMut::map_anon(bytes.len()).and_then(|mut memory| {
            memory.copy_from_slice(bytes);
            memory.make_exec()
        });
        executable.map(MachineCode).map_err(|_| "the system refuses executable memory")
    }
}

impl MachineCode {
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// It may be called for as long as this code lives.
    pub fn entrance(&self) -> Entrance {
        // SAFETY: the mapping starts with a function that was compiled with this signature.
        unsafe { std::mem::transmute::<*const u8, Entrance>(self.0.as_ptr()) }
    }
}
