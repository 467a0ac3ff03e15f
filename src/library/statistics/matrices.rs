//! Linear algebra.
//!
//! Each native checks its matrices, with errors that point to the cell at fault, copies them into
//! nalgebra's column-major form, and calls `jme_numerics`. The result is copied back by row.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{panic, thread};

use jme_base::wording::counted;
use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_numerics::decompositions;
use jme_numerics::linear_systems::{System, determinant};
use jme_numerics::matrices::{first_asymmetry, integer_product};
use jme_vm::operators::Numbers;
use jme_vm::value::{Elements, Map, Matrix, Nullable, Value, check_words};
use nalgebra::DMatrix;

use crate::library::math::overflow;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("matmul", matmul),
    Native::new("solve", solve),
    Native::new("inverse", inverse),
    Native::new("det", |call| Ok(interruptibly(square(call, "m")?, |m| determinant(&m)).into())),
    Native::new("qr", qr),
    Native::new("cholesky", cholesky),
    Native::new("svd", svd),
    Native::new("eigen", eigen),
];

/// Runs `work` so that the program can be interrupted meanwhile.
///
/// nalgebra never checks for an interrupt. So the work on a large matrix runs on a thread of its
/// own, while this one waits and checks. After an interrupt that thread runs on to its end, and
/// its result is dropped.
fn interruptibly<T: Send + 'static>(
    m: DMatrix<f64>,
    work: impl FnOnce(DMatrix<f64>) -> T + Send + 'static,
) -> T {
    if m.len() < 200 * 200 {
        return work(m);
    }
    let (sender, result) = mpsc::channel();
    let cancel = jme_base::CancelToken::current();
    let worker = thread::spawn(move || _ = sender.send(cancel.enter(|| work(m))));
    loop {
        match result.recv_timeout(Duration::from_millis(50)) {
            Ok(result) => return result,
            Err(RecvTimeoutError::Timeout) => checkpoint(),
            Err(RecvTimeoutError::Disconnected) => {
                panic::resume_unwind(worker.join().err().unwrap_or_else(|| Box::new(())))
            }
        }
    }
}

fn matmul(call: &mut Call) -> Outcome<Value> {
    let is_vector = |value: &Value| matches!(value, Value::Vector(_));
    let (a_is_vector, b_is_vector) = (is_vector(call.value("a")?), is_vector(call.value("b")?));
    let (a, b) = (numbers(call, "a")?, numbers(call, "b")?);
    let a = if a_is_vector { a.transpose() } else { a };
    if a.ncols() != b.nrows() {
        let (a, b) = (call.value("a")?.describe(), call.value("b")?.describe());
        let advice = "the first must have as many columns as the second has rows";
        return Err(Fault::new(format!("cannot multiply {a} by {b}")).with_help(advice));
    }
    let (rows, columns) = (a.nrows(), b.ncols());
    check_words(rows as u128 * columns as u128)?;
    let cells = match (&*call.cells("a")?.elements(), &*call.cells("b")?.elements()) {
        (Elements::Ints(a), Elements::Ints(b)) if !a.is_empty() && !b.is_empty() => {
            let product = integer_product(a, b, columns).ok_or_else(|| overflow("the product"))?;
            product.into_iter().map(Value::Int).collect()
        }
        _ => cells(&interruptibly(a, move |a| a * b)),
    };
    Ok(match (a_is_vector, b_is_vector) {
        (true, true) => cells.get(0).into(),
        (false, false) => Matrix::new(rows, columns, cells).into(),
        _ => cells.into(),
    })
}

fn solve(call: &mut Call) -> Outcome<Value> {
    let (m, right) = (square(call, "a")?, finite(call, "b")?);
    if let Value::Matrix(a) = call.value("a")?
        && a.rows() != right.nrows()
    {
        let (rows, found) = (counted(a.rows(), "row"), call.value("b")?.describe());
        fail!("`b` must match the {rows} of `a`, but it is {found}");
    }
    let solution = interruptibly(m, move |m| System::new(&m)?.solve(&right));
    Ok(call.value("b")?.shaped_alike(cells(&solution.ok_or_else(singular)?)))
}

fn inverse(call: &mut Call) -> Outcome<Value> {
    Ok(to_value(
        &interruptibly(square(call, "m")?, |m| System::new(&m)?.inverse()).ok_or_else(singular)?,
    ))
}

fn singular() -> Fault {
    Fault::new("the matrix is singular")
        .with_help("one of its rows is a combination of the others, exactly or within rounding")
}

fn qr(call: &mut Call) -> Outcome<Value> {
    let (q, r) = interruptibly(matrix(call, "m")?, |m| decompositions::qr(&m));
    Ok(Map::from_iter([("q", to_value(&q)), ("r", to_value(&r))]).into())
}

fn cholesky(call: &mut Call) -> Outcome<Value> {
    let indefinite = || {
        Fault::new("the matrix is not positive definite")
            .with_help("its eigenvalues, `eigen(m).values`, must all be clearly above 0")
    };
    Ok(to_value(
        &interruptibly(symmetric(call, "m")?, decompositions::cholesky).ok_or_else(indefinite)?,
    ))
}

fn svd(call: &mut Call) -> Outcome<Value> {
    let (u, d, v) = interruptibly(matrix(call, "m")?, |m| decompositions::svd(&m))
        .ok_or_else(no_convergence)?;
    let d = Elements::from(d).into();
    Ok(Map::from_iter([("u", to_value(&u)), ("d", d), ("v", to_value(&v))]).into())
}

fn eigen(call: &mut Call) -> Outcome<Value> {
    let found = interruptibly(square(call, "m")?, |m| match first_asymmetry(&m) {
        None => Some((decompositions::symmetric_eigen(&m)?, None)),
        Some(_) => decompositions::general_eigen(&m),
    });
    let (real, imaginary) = found.ok_or_else(no_convergence)?;
    let mut fields =
        vec![("values", Elements::from(real.values).into()), ("vectors", to_value(&real.vectors))];
    if let Some(imaginary) = imaginary {
        fields.push(("imaginary", Elements::from(imaginary.values).into()));
        fields.push(("imaginary_vectors", to_value(&imaginary.vectors)));
        let notice = "the matrix has complex eigenvalues: `values` and `vectors` hold the real \
            parts, and `imaginary` and `imaginary_vectors` the rest";
        call.world.console.notice_once(notice.to_owned());
    }
    Ok(Map::from_iter(fields).into())
}

fn no_convergence() -> Fault {
    Fault::new("the decomposition did not converge")
}

fn symmetric(call: &Call, name: &str) -> Outcome<DMatrix<f64>> {
    let m = square(call, name)?;
    let Some((i, j)) = first_asymmetry(&m) else { return Ok(m) };
    let (above, below) = (Value::from(m[(i, j)]), Value::from(m[(j, i)]));
    fail!("the matrix must be symmetric, but has {above} at [{i}][{j}] and {below} at [{j}][{i}]")
}

fn square(call: &Call, name: &str) -> Outcome<DMatrix<f64>> {
    let matrix = matrix(call, name)?;
    if !matrix.is_square() {
        fail!("the matrix must be square, but it is {} by {}", matrix.nrows(), matrix.ncols());
    }
    Ok(matrix)
}

/// Reads a matrix that is not empty and holds only finite numbers, as every decomposition needs.
fn matrix(call: &Call, name: &str) -> Outcome<DMatrix<f64>> {
    match call.value(name)? {
        Value::Matrix(matrix) if matrix.cells().elements().is_empty() => {
            fail!("the matrix is empty: it is {} by {}", matrix.rows(), matrix.columns())
        }
        Value::Matrix(_) => finite(call, name),
        _ => Err(wrong_type(call, name, "a Matrix")),
    }
}

fn finite(call: &Call, name: &str) -> Outcome<DMatrix<f64>> {
    checked(call, name, "finite numbers", f64::is_finite)
}

fn numbers(call: &Call, name: &str) -> Outcome<DMatrix<f64>> {
    checked(call, name, "numbers", |number| !number.is_null())
}

/// Reads a matrix, or a vector as one column, whose cells all pass `is_allowed`. `wanted` says in
/// words which those are.
fn checked(
    call: &Call,
    name: &str,
    wanted: &str,
    is_allowed: fn(f64) -> bool,
) -> Outcome<DMatrix<f64>> {
    let value = call.value(name)?;
    let cells = value.as_cells().ok_or_else(|| wrong_type(call, name, "a Matrix or a Vector"))?;
    let elements = cells.elements();
    let (rows, columns) = match value {
        Value::Matrix(matrix) => (matrix.rows(), matrix.columns()),
        _ => (elements.len(), 1),
    };
    let stray = match elements.to_floats() {
        Ok(floats) => match floats.iter().position(|&number| !is_allowed(number)) {
            None => return Ok(DMatrix::from_row_slice(rows, columns, &floats)),
            Some(stray) => stray,
        },
        Err(stray) => stray,
    };
    let place = match value {
        Value::Matrix(_) => format!("[{}][{}]", stray / columns, stray % columns),
        _ => format!("index {stray}"),
    };
    let found = elements.get(stray).unwrap_or_default().describe();
    fail!("`{name}` must hold {wanted}, but has {found} at {place}")
}

fn wrong_type(call: &Call, name: &str, wanted: &str) -> Fault {
    let fault = call.wrong(name, wanted);
    match call.value(name) {
        Ok(Value::Table(_)) => fault.with_help("`to_matrix(t)` makes one of it"),
        _ => fault,
    }
}

pub fn to_value(matrix: &DMatrix<f64>) -> Value {
    Matrix::new(matrix.nrows(), matrix.ncols(), cells(matrix)).into()
}

/// The cells, row by row. Adding zero turns a negative zero, which would print as `-0.`, into a
/// plain one.
fn cells(matrix: &DMatrix<f64>) -> Elements {
    matrix.transpose().iter().map(|cell| cell + 0.0).collect::<Vec<_>>().into()
}
