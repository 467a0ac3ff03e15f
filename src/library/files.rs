//! Listing files, and reading and writing whole text files. The files that hold tables are in [`super::tables`].

use jme_base::Outcome;
use jme_formats::files;
use jme_vm::value::Value;

use super::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("list_files", |call| {
        Ok(Value::from_iter(files::list(&*call.world.files(), &call.text("pattern")?)?))
    }),
    Native::new("read_text", |call| Ok(read(call)?.into())),
    Native::new("read_lines", |call| Ok(read(call)?.lines().collect())),
    Native::new("write_text", write_text),
];

fn read(call: &mut Call) -> Outcome<String> {
    let (path, encoding) = (call.text("path")?, call.optional("encoding", Call::text)?);
    let encoding = encoding.as_deref().map(files::encoding_named).transpose()?;
    let mut file = files::open(&*call.world.files(), &path)?;
    files::text_of(file.read_all()?, &file.name, encoding, |text| call.world.console.notice(text))
}

fn write_text(call: &mut Call) -> Outcome<Value> {
    let (text, path) = (call.text("text")?, call.text("path")?);
    files::check_name(&path, &jme_formats::registry::TEXT)?;
    call.world.console.write_to(&path, |output| output.write_all(text.as_bytes()))?;
    Ok(Value::Null)
}
