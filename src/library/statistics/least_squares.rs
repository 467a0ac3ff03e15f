//! Fitting linear models, and predicting from them.
//!
//! A column of a model is passed as a vector of its factors, so the interaction `a:b` is `[a, b]`.
//! A factor is a vector of numbers, or a map of `codes` and a `level`, which stands for 1 in the rows
//! whose code is that level and 0 in the others.
//!
//! The numerical code multiplies them out in double-double precision. JME has no such numbers, so
//! a list of them crosses as a vector of Floats, `[high, low, high, low, ...]`.

use std::borrow::Cow;
use std::rc::Rc;

use indexmap::IndexMap;
use jme_base::{Fault, Outcome, fail};
use jme_numerics::double_double::DoubleDouble;
use jme_numerics::least_squares;
use jme_numerics::least_squares::absorbed::{Absorbed, Effects};
use jme_numerics::least_squares::basis::Basis;
use jme_numerics::least_squares::{Alias, Column, Grouping, Problem};
use jme_vm::value::{Elements, Handle, Map, Matrix, Value, Vector, check_words};
use nalgebra::DMatrix;

use crate::library::math::floats;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_least_squares", fit),
    Native::new("_projection", project),
    Native::new("_combine_columns", combine),
    Native::new("_row_variances", row_variances),
    Native::new("_score_products", score_products),
    Native::new("_absorb", absorb),
    Native::new("_absorbed_rank", absorbed_rank),
    Native::new("_absorbed_leverages", |call| {
        with_effects(call, |effects, _| Ok(effects.leverages().map(numbers).into()))
    }),
    Native::new("_sealed", |call| Ok(Handle::sealed(call.take("value")?))),
    Native::new("_unsealed", |call| Ok(call.value("value")?.unsealed().into())),
];

fn fit(call: &mut Call) -> Outcome<Value> {
    let fit = with_problem(call, |problem| problem.fit())?;
    let alias = |Alias { column, others, multiples, tolerance }| {
        record([
            ("column", column.into()),
            ("others", others.into_iter().collect()),
            ("multiples", parts(&multiples)),
            ("tolerance", tolerance.into()),
        ])
    };
    Ok(record([
        ("kept", fit.kept.into_iter().collect()),
        ("aliases", fit.aliases.into_iter().map(alias).collect()),
        ("estimates", numbers(fit.estimates.iter().map(|estimate| estimate.high).collect())),
        ("precise_estimates", parts(&fit.estimates)),
        ("unit_errors", numbers(fit.unit_errors)),
        ("inverse", fit.inverse.iter().map(|column| parts(column)).collect()),
        ("spreads", numbers(fit.spreads)),
        ("coordinates", numbers(fit.coordinates)),
        ("explained", fit.explained.into()),
        ("unexplained", fit.unexplained.into()),
        ("fitted", numbers(fit.fitted)),
        ("residuals", numbers(fit.residuals)),
    ]))
}

fn project(call: &mut Call) -> Outcome<Value> {
    let projection = with_problem(call, |problem| problem.project())?;
    Ok(record([
        ("rank", projection.rank.into()),
        ("unexplained", projection.unexplained.into()),
        ("fitted", numbers(projection.fitted)),
    ]))
}

fn combine(call: &mut Call) -> Outcome<Value> {
    let (multiples, height) = (from_parts(call.value("multiples")?)?, call.number("n")? as usize);
    let sums =
        with_columns(call, height, |all| Ok(least_squares::combine(all, &multiples, height)))?;
    Ok(numbers(sums.into_iter().map(|sum| sum.high).collect()))
}

fn row_variances(call: &mut Call) -> Outcome<Value> {
    let (height, width) = (call.number("n")? as usize, call.vector("columns")?.snapshot().len());
    let middle = call.optional("middle", |call, name| {
        let cells = elements(call.value(name)?)?;
        Ok(DMatrix::from_row_slice(width, width, &of_length(&cells, width * width)?))
    })?;
    with_basis(call, height, |basis| numbers(basis.variances(middle.as_ref(), height)))
}

fn score_products(call: &mut Call) -> Outcome<Value> {
    let scores = call.vector("scores")?.snapshot();
    let scores = floats(&scores)?;
    let read = |call: &Call, name: &str| grouping(&elements(call.value(name)?)?, scores.len());
    let clusters = call.optional("clusters", read)?;
    with_basis(call, scores.len(), |basis| {
        let products = basis.score_products(&scores, clusters.as_ref());
        Matrix::new(products.nrows(), products.ncols(), products.as_slice().to_vec().into()).into()
    })
}

fn absorb(call: &mut Call) -> Outcome<Value> {
    let fits = with_effects(call, |effects, height| {
        with_columns(call, height, |columns| {
            check_words(height as u128 * (columns.len() as u128 + 4))?;
            Ok(effects.absorb(columns))
        })
    })?;
    let fields = |Absorbed { effects, remainder, error }| {
        record([
            ("effects", numbers(effects)),
            ("remainder", numbers(remainder)),
            ("error", error.into()),
        ])
    };
    Ok(fits.map_or(Value::Null, |fits| fits.into_iter().map(fields).collect()))
}

fn absorbed_rank(call: &mut Call) -> Outcome<Value> {
    let rank = with_effects(call, |effects, _| Ok(effects.rank()))?;
    Ok(record([
        ("rank", rank.rank.into()),
        ("is_exact", rank.is_exact.into()),
        ("keys", rank.keys.into_iter().map(|key| Value::Int(key as i64)).collect()),
        ("prime", Value::Int(least_squares::absorbed::PRIME as i64)),
    ]))
}

fn with_problem<T>(call: &Call, work: impl FnOnce(Problem) -> T) -> Outcome<T> {
    let response = call.vector("y")?.snapshot();
    let response = floats(&response)?;
    let optional = |name| call.optional(name, |call, name| elements(call.value(name)?));
    let (weights, errors) = (optional("weights")?, optional("errors")?);
    let weights = weights.as_ref().map(|weights| of_length(weights, response.len())).transpose()?;
    let errors = errors.as_ref().map(floats).transpose()?.unwrap_or_default();
    with_columns(call, response.len(), |columns| {
        // The triangle is square and its inverse half so, in two words for each cell.
        check_words(4 * (columns.len() as u128).pow(2))?;
        Ok(work(Problem {
            columns,
            response: &response,
            weights: weights.as_deref(),
            errors: &errors,
        }))
    })
}

fn with_basis<T>(call: &Call, height: usize, work: impl FnOnce(Basis) -> T) -> Outcome<T> {
    let inverse = call.vector("inverse")?.snapshot();
    let inverse: Vec<_> =
        inverse.iter().map(|column| from_parts(&column)).collect::<Outcome<_>>()?;
    with_columns(call, height, |columns| {
        let basis = Basis::new(columns, &inverse);
        Ok(work(basis.ok_or_else(|| call.wrong("inverse", "a triangle as wide as the model"))?))
    })
}

/// `work` is also given the number of rows.
fn with_effects<T>(call: &Call, work: impl FnOnce(Effects, usize) -> Outcome<T>) -> Outcome<T> {
    let (codes, weights) = (call.vector("codes")?.snapshot(), call.vector("weights")?.snapshot());
    let weights = floats(&weights)?;
    let groupings = codes.iter().map(|codes| grouping(&elements(&codes)?, weights.len()));
    work(Effects::new(&groupings.collect::<Outcome<Vec<_>>>()?, &weights), weights.len())
}

/// Lends the argument `columns` to `work`, without copying its numbers.
fn with_columns<T>(
    call: &Call,
    height: usize,
    work: impl FnOnce(&[Column]) -> Outcome<T>,
) -> Outcome<T> {
    let (mut numbers, mut codes) = (Distinct::default(), Distinct::default());
    // A factor becomes the position of its vector among those, and its level if it has one.
    let mut placed = |factor: Value| match &factor {
        Value::Map(map) => match (map.get(&"codes".into()), map.get(&"level".into())) {
            (Some(vector), Some(&Value::Int(level))) => {
                Ok((codes.place(vector)?, Some(level as usize)))
            }
            _ => fail!("expected a map of `codes` and a `level`"),
        },
        _ => Ok((numbers.place(&factor)?, None)),
    };
    let places: Vec<Vec<_>> = (call.vector("columns")?.snapshot().iter())
        .map(|column| elements(&column)?.iter().map(&mut placed).collect())
        .collect::<Outcome<_>>()?;
    let numbers: Vec<_> = numbers.iter().map(|it| of_length(it, height)).collect::<Outcome<_>>()?;
    let groupings: Vec<_> = codes.iter().map(|it| grouping(it, height)).collect::<Outcome<_>>()?;
    let column = |factors: &Vec<(usize, Option<usize>)>| {
        factors.iter().fold(Column::new([]), |column, &(place, level)| match level {
            Some(level) => column.within(&groupings[place], level),
            None => column.times([&*numbers[place]]),
        })
    };
    work(&places.iter().map(column).collect::<Vec<_>>())
}

/// The different vectors among some factors. Hundreds of columns may share one, which is then read
/// only once. Each is held on to, so that its address stays its own.
#[derive(Default)]
struct Distinct(IndexMap<*const Vector, (Rc<Vector>, Elements)>);

impl Distinct {
    fn place(&mut self, value: &Value) -> Outcome<usize> {
        let Value::Vector(vector) = value else { return Err(not_a_vector(value)) };
        let entry = self.0.entry(Rc::as_ptr(vector));
        let place = entry.index();
        entry.or_insert_with(|| (vector.clone(), vector.snapshot()));
        Ok(place)
    }

    fn iter(&self) -> impl Iterator<Item = &Elements> {
        self.0.values().map(|(_, elements)| elements)
    }
}

fn grouping(codes: &Elements, height: usize) -> Outcome<Grouping> {
    let codes = of_length(codes, height)?;
    if u32::try_from(height).is_err() {
        fail!("a model with categories cannot have {height} rows: the limit is {}", u32::MAX);
    }
    let codes: Vec<_> = codes.iter().map(|&code| code as u32).collect();
    check_words(codes.iter().max().map_or(0, |&highest| highest.into()))?;
    Ok(Grouping::new(codes))
}

fn record<const N: usize>(fields: [(&str, Value); N]) -> Value {
    Map::from_iter(fields).into()
}

fn numbers(numbers: Vec<f64>) -> Value {
    Elements::from(numbers).into()
}

fn parts(all: &[DoubleDouble]) -> Value {
    numbers(all.iter().flat_map(|number| [number.high, number.low]).collect())
}

fn from_parts(value: &Value) -> Outcome<Vec<DoubleDouble>> {
    let parts = elements(value)?;
    Ok(floats(&parts)?
        .as_chunks()
        .0
        .iter()
        .map(|&[high, low]| DoubleDouble { high, low })
        .collect())
}

fn elements(value: &Value) -> Outcome<Elements> {
    Ok(value.as_cells().ok_or_else(|| not_a_vector(value))?.snapshot())
}

fn not_a_vector(value: &Value) -> Fault {
    Fault::new(format!("expected a Vector, but was given {}", value.describe()))
}

fn of_length(elements: &Elements, length: usize) -> Outcome<Cow<'_, [f64]>> {
    if elements.len() != length {
        fail!("expected {length} numbers, but was given {}", elements.len());
    }
    floats(elements)
}
