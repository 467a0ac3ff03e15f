//! Failure, and the world outside the program.

use jme_vm::value::Value;
use jme_vm::{Cause, Fault, Outcome};

use super::{Call, Natives};

pub const NATIVES: Natives = &[
    ("args", |call| Ok(call.world.arguments.iter().map(String::as_str).collect())),
    ("clock", |call| Ok(call.world.started.elapsed().as_secs_f64().into())),
    ("error", error),
    ("exit", exit),
];

fn error(call: &mut Call) -> Outcome<Value> {
    let fault = Fault::new(call.value(0).to_string());
    Err(match call.optional(1, Call::text)? {
        Some(help) => fault.with_help(help.as_str()),
        None => fault,
    })
}

fn exit(call: &mut Call) -> Outcome<Value> {
    Err(match *call.value(0) {
        Value::Int(code @ 0..=255) => Cause::Exit(code as u8).into(),
        _ => call.wrong(0, "an Int from 0 to 255"),
    })
}
