//! The thirteen built-in functions of the 2014 language.
//!
//! They are listed in their 2014 order, which gives them the numbers that `jme -b` has always
//! shown.

use jme_base::{Edition, Outcome};
use jme_vm::bytecode::Intrinsic;
use jme_vm::value::Value;

use super::{Call, Native, math, sorting, system};

pub const NATIVES: &[Native] = &[
    Native::new("print", |call| system::print(call, Edition::One)),
    Native::new("width", width).intrinsic(Intrinsic::Width),
    Native::new("height", height).intrinsic(Intrinsic::Height),
    Native::new("sqrt", |call| math::each_float(call, f64::sqrt)).intrinsic(Intrinsic::SquareRoot),
    Native::new("sort", sorting::sort),
    Native::new("mhas", |call| Ok(call.map("m")?.get(&call.text("key")?).is_some().into()))
        .intrinsic(Intrinsic::HasKey),
    Native::new("is_Int", |call| Ok(matches!(call.value("x")?, Value::Int(_)).into()))
        .intrinsic(Intrinsic::IsInt),
    Native::new("is_Float", |call| Ok(matches!(call.value("x")?, Value::Float(_)).into())),
    Native::new("is_Bool", |call| Ok(matches!(call.value("x")?, Value::Bool(_)).into())),
    Native::new("is_String", |call| Ok(matches!(call.value("x")?, Value::String(_)).into())),
    Native::new("is_Vector", |call| Ok(matches!(call.value("x")?, Value::Vector(_)).into())),
    Native::new("is_Matrix", |call| Ok(matches!(call.value("x")?, Value::Matrix(_)).into())),
    Native::new("is_Map", |call| Ok(matches!(call.value("x")?, Value::Map(_)).into())),
];

fn width(call: &mut Call) -> Outcome<Value> {
    match call.value("x")? {
        Value::Vector(vector) => Ok(vector.elements().len().into()),
        Value::Matrix(matrix) => Ok(matrix.columns().into()),
        Value::Map(map) => Ok(map.len().into()),
        Value::Table(table) => Ok(table.width().into()),
        _ => Err(call.wrong("x", "a Vector, a Matrix, a Map or a Table")),
    }
}

fn height(call: &mut Call) -> Outcome<Value> {
    match call.value("x")? {
        Value::Vector(_) => Ok(Value::Int(1)),
        Value::Matrix(matrix) => Ok(matrix.rows().into()),
        Value::Table(table) => Ok(table.height().into()),
        _ => Err(call.wrong("x", "a Vector, a Matrix or a Table")),
    }
}
