//! Lifts a function of scalars to vectors and matrices. A `null` element stays `null`.

use jme_vm::Outcome;
use jme_vm::operators::map_cells;
use jme_vm::value::{Elements, Texts, Value};

/// Applies `function` to a scalar or to each element, and to repeated text only once.
pub fn each(value: Value, function: &dyn Fn(Value) -> Outcome<Value>) -> Outcome<Value> {
    let unboxed = |elements: &mut Elements| match elements {
        Elements::Texts(texts) if texts.is_dense() => through_dictionary(texts, function),
        _ => None,
    };
    map_cells(value, &unboxed, &mut |value| function(value))
}

/// Declines after a failure, which may come from a text that no element uses, and after a
/// vector, which equal elements must not share.
fn through_dictionary(
    texts: &Texts,
    function: &dyn Fn(Value) -> Outcome<Value>,
) -> Option<Elements> {
    let results = (texts.dictionary.texts())
        .map(|text| function(text.clone().into()).ok().filter(|result| result.as_cells().is_none()))
        .collect::<Option<Elements>>()?;
    let positions: Vec<_> = texts.codes.iter().map(|code| code.0).collect();
    Some(results.narrowed().gather(&positions))
}
