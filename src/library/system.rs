//! Printing, ending a program with an error or a status, and asking the platform for its
//! arguments, clock and environment.

use std::ffi::OsString;

use jme_base::{Cause, Edition, Fault, Outcome};
use jme_vm::value::Value;

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("args", |call| {
        Ok(call.world.platform().arguments().iter().map(String::as_str).collect())
    }),
    Native::new("clock", |call| Ok(call.world.platform().elapsed().as_secs_f64().into())),
    Native::new("env", env),
    Native::new("eprint", |call| eprint(call, Edition::One)),
    Native::new("_edition_2_eprint", |call| eprint(call, Edition::Two)),
    Native::new("_edition_2_print", |call| print(call, Edition::Two)),
    Native::new("error", error),
    Native::new("exit", exit),
];

fn env(call: &mut Call) -> Outcome<Value> {
    let name = call.text("name")?;
    match call.world.platform().environment_variable(&name).map(OsString::into_string) {
        Some(Ok(value)) => Ok(value.into()),
        Some(Err(_)) => Err(Fault::new(format!("the environment variable `{name}` is not UTF-8"))),
        None => call.take("default"),
    }
}

pub fn print(call: &mut Call, edition: Edition) -> Outcome<Value> {
    let values = call.take_rest()?;
    call.world.console.print(values, edition)?;
    Ok(Value::Null)
}

fn eprint(call: &mut Call, edition: Edition) -> Outcome<Value> {
    let shown: Vec<_> = call.take_rest()?.iter().map(|value| value.in_full(edition)).collect();
    call.world.console.print_error(&shown.join(" "));
    Ok(Value::Null)
}

fn error(call: &mut Call) -> Outcome<Value> {
    let fault = Fault::new(call.value("message")?.to_string());
    Err(match call.optional("help", Call::text)? {
        Some(help) => fault.with_help(help.as_str()),
        None => fault,
    })
}

fn exit(call: &mut Call) -> Outcome<Value> {
    Err(match *call.value("code")? {
        Value::Int(code @ 0..=255) => Cause::Exit(code as u8).into(),
        _ => call.wrong("code", "an Int from 0 to 255"),
    })
}
