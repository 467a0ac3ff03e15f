//! Distances, k-means and hierarchical clustering. stdlib/ has checked the data and the options, and
//! passes the data as a vector of columns.

use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_numerics::clusters::distances::{Distances, Metric};
use jme_numerics::clusters::hierarchy::{self, Linkage};
use jme_numerics::clusters::kmeans::{self, Clustering, Points};
use jme_vm::value::{Elements, Map, Matrix, Value, check_words};

use super::chance::count;
use super::inputs::{with_nulls, with_vectors};
use crate::library::math::floats;
use crate::library::{Call, Native};

pub const NATIVES: &[Native] = &[
    Native::new("_kmeans_from_starts", kmeans_from_starts),
    Native::new("_kmeans_from_centers", kmeans_from_centers),
    Native::new("_distance_matrix", distances),
    Native::new("_tree_of_rows", tree_of_rows),
    Native::new("_tree_of_distances", tree_of_distances),
    Native::new("_first_unlike_distances", first_unlike_distances),
];

fn kmeans_from_starts(call: &mut Call) -> Outcome<Value> {
    let (k, starts) = (count(call, "k")?, count(call, "starts")?);
    let (columns, limit) = (call.take("columns")?, count(call, "limit")?);
    check_words(starts as u128)?;
    with_vectors(&columns, |columns| {
        if !(1..=columns[0].len()).contains(&k) {
            return Ok(Value::Null);
        }
        let found =
            kmeans::from_starts(&points(columns)?, k, starts, limit, call.world.generator());
        Ok(found.map(clustering).into())
    })
}

fn kmeans_from_centers(call: &mut Call) -> Outcome<Value> {
    let copied = |centres: &[&[f64]]| Ok(centres.iter().map(|centre| centre.to_vec()).collect());
    let (centres, limit) = (with_vectors(call.value("centers")?, copied)?, count(call, "limit")?);
    with_vectors(call.value("columns")?, |columns| {
        Ok(clustering(kmeans::from_centres(&points(columns)?, centres, limit)))
    })
}

/// A search needs about four words for each point, and copies of some of the points.
fn points<'a>(columns: &[&'a [f64]]) -> Outcome<Points<'a>> {
    check_words(columns[0].len() as u128 * (4 + columns.len() as u128 / 4))?;
    Ok(Points::new(columns.iter().copied()))
}

fn clustering(found: Clustering) -> Value {
    let numbers: Vec<_> = found.labels.iter().map(|&label| i64::from(label) + 1).collect();
    let fields = [
        ("cluster", Elements::from(numbers).into()),
        ("centers", found.centres.into_iter().map(Elements::from).collect()),
        ("sizes", found.sizes.into_iter().collect()),
        ("within", Elements::from(found.within).into()),
        ("iterations", found.iterations.into()),
        ("converged", found.converged.into()),
    ];
    Map::from_iter(fields).into()
}

fn distances(call: &mut Call) -> Outcome<Value> {
    let distances = between_rows(call)?;
    let count = distances.count();
    let mut cells = Vec::with_capacity(check_words(count as u128 * count as u128)?);
    for row in 0..count {
        checkpoint();
        cells.extend((0..count).map(|column| distances.get(row, column)));
    }
    Ok(Matrix::new(count, count, with_nulls(cells)).into())
}

fn between_rows(call: &Call) -> Outcome<Distances> {
    let metric = match call.text("metric")?.as_str() {
        "euclidean" => Metric::Euclidean,
        "manhattan" => Metric::Manhattan,
        "maximum" => Metric::Maximum,
        "canberra" => Metric::Canberra,
        "binary" => Metric::Binary,
        "minkowski" => Metric::Minkowski(call.number("p")?),
        _ => return Err(call.wrong("metric", "the name of a distance")),
    };
    with_vectors(call.value("columns")?, |columns| {
        check_words((columns[0].len() as u128).pow(2) / 2)?;
        Ok(Distances::between_rows(columns, metric))
    })
}

fn tree_of_rows(call: &mut Call) -> Outcome<Value> {
    let distances = between_rows(call)?;
    match distances.first_unmeasured() {
        Some((a, b)) if distances.get(a, b).is_nan() => {
            let problem = format!("the rows at index {a} and {b} have no column that both fill");
            Err(Fault::new(problem).with_help("`drop_missing` leaves out the rows with gaps"))
        }
        _ => tree(call, distances),
    }
}

fn tree_of_distances(call: &mut Call) -> Outcome<Value> {
    let distances = with_square(call, |count, cells| {
        check_words(cells.len() as u128 / 2)?;
        Ok(Distances::from_fn(count, |row, column| cells[row * count + column]))
    })?;
    tree(call, distances)
}

/// The first cell of a square matrix that is not a finite number from 0 up, or that differs from its
/// mirror image by more than rounding.
fn first_unlike_distances(call: &mut Call) -> Outcome<Value> {
    with_square(call, |count, cells| {
        let is_distance = |row: usize, column: usize| {
            let (cell, mirror) = (cells[row * count + column], cells[column * count + row]);
            cell.is_finite() && (cell - mirror).abs() <= 1e-12 * cell
        };
        let in_row = |row| {
            checkpoint();
            let column = (row + 1..count).find(|&column| !is_distance(row, column))?;
            Some(Value::from_iter([row, column]))
        };
        Ok((0..count).find_map(in_row).into())
    })
}

fn with_square<T>(call: &Call, work: impl FnOnce(usize, &[f64]) -> Outcome<T>) -> Outcome<T> {
    match call.value("m")? {
        Value::Matrix(m) if m.rows() == m.columns() => {
            work(m.rows(), &floats(&m.cells().elements())?)
        }
        _ => Err(call.wrong("m", "a square Matrix")),
    }
}

fn tree(call: &Call, distances: Distances) -> Outcome<Value> {
    let linkage = match call.text("method")?.as_str() {
        "single" => Linkage::Single,
        "complete" => Linkage::Complete,
        "average" => Linkage::Average,
        "mcquitty" => Linkage::McQuitty,
        "median" => Linkage::Median,
        "centroid" => Linkage::Centroid,
        "ward.D" => Linkage::Ward,
        "ward.D2" => Linkage::WardOnSquares,
        _ => return Err(call.wrong("method", "the name of a linkage")),
    };
    let Some(merges) = hierarchy::merges(distances, linkage) else {
        fail!("the distances are too large for a Float")
    };
    let fields = [
        ("left", merges.iter().map(|merge| merge.nodes[0]).collect()),
        ("right", merges.iter().map(|merge| merge.nodes[1]).collect()),
        ("height", merges.iter().map(|merge| merge.height).collect()),
        ("size", merges.iter().map(|merge| merge.size).collect()),
        ("order", hierarchy::leaf_order(&merges).into_iter().collect()),
    ];
    Ok(Map::from_iter(fields).into())
}
