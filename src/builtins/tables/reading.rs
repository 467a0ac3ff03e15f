//! Reading delimited text.

use std::rc::Rc;

use jme_vm::value::{Elements, Value, Vector};
use jme_vm::{Outcome, fail};

use crate::builtins::{Call, Natives};
use crate::formats::delimited::{Chunks, CsvOptions, Reader};

pub const NATIVES: Natives =
    &[("read_csv", read_csv), ("_open_chunks", open_chunks), ("_next_chunk", next_chunk)];

/// The files that `each_chunk` has open. The program holds a handle to each, so one whose handle
/// nobody else holds was abandoned by an error.
#[derive(Default)]
pub struct OpenFiles(Vec<(Rc<Vector>, Chunks)>);

fn open(call: &mut Call) -> Outcome<Reader> {
    let (path, options) = (call.text(0)?, CsvOptions::from_call(call)?);
    // Progress goes to standard error, and must follow what has been printed.
    call.world.console.flush()?;
    Reader::open(&path, options)
}

fn read_csv(call: &mut Call) -> Outcome<Value> {
    let mut reader = open(call)?;
    let table = reader.read(None);
    // What was assumed may explain a failure too.
    reader.origin.report(&mut call.world.console);
    Ok(Value::Table(Rc::new(table?)))
}

fn open_chunks(call: &mut Call) -> Outcome<Value> {
    let Value::Int(rows @ 1..) = *call.value(1) else {
        return Err(call.wrong(1, "an Int of at least 1"));
    };
    call.world.open_files.0.retain(|(handle, _)| Rc::strong_count(handle) > 1);
    let chunks = Chunks::new(open(call)?, rows as usize);
    let handle = Rc::new(Vector::new(Elements::default()));
    call.world.open_files.0.push((handle.clone(), chunks));
    Ok(Value::Vector(handle))
}

fn next_chunk(call: &mut Call) -> Outcome<Value> {
    let handle = call.take(0);
    let files = &mut call.world.open_files.0;
    let is_held =
        |each: &Rc<Vector>| matches!(&handle, Value::Vector(held) if Rc::ptr_eq(held, each));
    let Some(position) = files.iter().position(|(each, _)| is_held(each)) else {
        fail!("the file is no longer open");
    };
    let chunks = &mut files[position].1;
    let chunk = chunks.next();
    chunks.reader.origin.report(&mut call.world.console);
    if !matches!(chunk, Ok(Some(_))) {
        files.remove(position);
    }
    Ok(chunk?.map_or(Value::Null, |table| Value::Table(Rc::new(table))))
}
