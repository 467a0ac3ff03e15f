//! Choosing a value for each element: `cases`, `coalesce`, `least`, `greatest`, `recode` and `null_if`.
//!
//! Each argument is a vector or a matrix, or one value that stands for every element. A `null` that
//! stands alone is treated as an element would be. The type of the result follows from the choices
//! that are offered, and not from which are taken: if any has Floats, Ints become Floats. For
//! factors and Dates, [`mixing`] has the rules.
//!
//! [`jme_columns::choice`] does the work if the choices are of one type. Otherwise, and to word any
//! error, it is done an element at a time.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::rc::Rc;

use foldhash::HashMap;
use foldhash::fast::RandomState;
use indexmap::IndexMap;
use jme_base::wording::{counted, quote};
use jme_base::{Fault, Outcome, checkpoint, fail};
use jme_columns::choice::{self, Rule};
use jme_columns::{Code, Column, Dictionary, NO_POSITION, each_text};
use jme_vm::operators::{Comparison, Logic, truths};
use jme_vm::value::{Elements, Levels, Map, Nullable, Texts, Truth, Value, shared_order};

use super::by_row::{combine_with_missing, compare_with_missing};
use super::extremes::extreme_of;
use super::searching::ByValue;
use super::{Call, Console, Native, dates, mixing};

pub const NATIVES: &[Native] = &[
    Native::new("_cases", |call| {
        let pairs = Vec::from_iter(call.vector("pairs")?.elements().iter());
        let otherwise = call.take("otherwise")?;
        cases(&mut call.world.console, &pairs, &otherwise)
    }),
    Native::new("coalesce", |call| among_arguments(call, Rule::FirstPresent)),
    Native::new("least", |call| among_arguments(call, Rule::Least)),
    Native::new("greatest", |call| among_arguments(call, Rule::Greatest)),
    Native::new("_recode", |call| {
        recode(call.value("v")?, &*call.map("replacements")?, call.value("otherwise")?)
    }),
    Native::new("null_if", null_if),
    Native::new("between", between),
];

pub fn cases(console: &mut Console, pairs: &[Value], otherwise: &Value) -> Outcome<Value> {
    let (pairs @ [_, ..], []) = pairs.as_chunks::<2>() else {
        let given = counted(pairs.len(), "argument");
        return Err(Fault::new(format!(
            "expected conditions and values in pairs, but was given {given}"
        ))
        .with_help(r#"write `cases(x < 0, "low", x < 9, "middle", otherwise: "high")`"#));
    };
    let shape = common_shape(pairs.iter().flatten().chain([otherwise]))?;
    let conditions: Vec<_> = pairs.iter().map(|[condition, _]| cells(condition)).collect();
    let conditions: Vec<_> = (1..).zip(&conditions).map(as_condition).collect::<Outcome<_>>()?;
    let choices: Vec<_> =
        pairs.iter().map(|[_, value]| value).chain([otherwise]).cloned().collect();
    let chosen = choose(Rule::FirstTrue(&conditions), &choices, shape)?;
    mixing::chosen_from(console, chosen, &Vec::from_iter(&choices))
}

fn as_condition((number, condition): (usize, &Elements)) -> Outcome<Cow<'_, [Truth]>> {
    let is_wrong = |(_, cell): &(usize, Value)| !matches!(cell, Value::Bool(_) | Value::Null);
    if !matches!(condition, Elements::Bools(_))
        && let Some((position, cell)) = condition.iter().enumerate().find(is_wrong)
    {
        let found = cell.describe();
        let fault =
            Fault::new(format!("condition {number} must be true or false, but it has {found}"));
        return Err(if condition.len() > 1 {
            fault.at(format!("at index {position}"))
        } else {
            fault
        });
    }
    truths(condition)
}

fn among_arguments(call: &mut Call, rule: Rule) -> Outcome<Value> {
    let choices = call.take_rest()?;
    among(&mut call.world.console, choices, rule)
}

pub fn among(console: &mut Console, choices: &[Value], rule: Rule) -> Outcome<Value> {
    if choices.len() < 2 {
        let help = match rule {
            Rule::Least => "`min(v)` gives the smallest element of one vector",
            Rule::Greatest => "`max(v)` gives the largest element of one vector",
            _ => "give the values to fall back on too, as in `coalesce(v, 0)`",
        };
        let problem = format!("expected at least 2 arguments, but was given {}", choices.len());
        return Err(Fault::new(problem).with_help(help));
    }
    let chosen = choose(rule, choices, common_shape(choices)?)?;
    mixing::chosen_from(console, chosen, &Vec::from_iter(choices))
}

/// The first vector or matrix among the arguments. Any others must be of its shape.
fn common_shape<'a>(arguments: impl IntoIterator<Item = &'a Value>) -> Outcome<Option<&'a Value>> {
    let mut shaped = arguments.into_iter().filter(|value| value.as_cells().is_some());
    let Some(first) = shaped.next() else { return Ok(None) };
    for other in shaped {
        match (first, other) {
            (Value::Vector(first), Value::Vector(other)) => {
                let (first, other) = (first.elements().len(), other.elements().len());
                if first != other {
                    fail!("the vectors must be equally long, but have {first} and {other} values");
                }
            }
            (Value::Matrix(a), Value::Matrix(b))
                if (a.rows(), a.columns()) == (b.rows(), b.columns()) => {}
            _ => fail!(
                "expected equal shapes, but was given {} and {}",
                first.describe(),
                other.describe()
            ),
        }
    }
    Ok(Some(first))
}

/// The elements of a vector or a matrix. Any other value is one element, which stands for all.
fn cells(value: &Value) -> Elements {
    value.as_cells().map_or_else(|| Elements::filled(value, 1).narrowed(), |cells| cells.snapshot())
}

fn in_shape(elements: Elements, shape: Option<&Value>) -> Value {
    match shape {
        Some(shape) => shape.shaped_alike(elements),
        None => elements.get(0).unwrap_or_default(),
    }
}

/// Where the cell for a row lies, among so many.
fn place(row: usize, cells: usize) -> usize {
    if cells == 1 { 0 } else { row }
}

fn choose(rule: Rule, choices: &[Value], shape: Option<&Value>) -> Outcome<Value> {
    let height = shape.and_then(Value::as_cells).map_or(1, |cells| cells.elements().len());
    // Only these two need the order of a factor. The others choose among its texts.
    let levels = match rule {
        Rule::Least | Rule::Greatest => shared_order(choices)?,
        Rule::FirstTrue(_) | Rule::FirstPresent => None,
    };
    let operand = |choice| match &levels {
        Some(levels) => level_positions(choice, levels),
        None => Ok(cells(choice).without_levels()),
    };
    let choices = choices.iter().map(operand).collect::<Outcome<Vec<_>>>()?;
    let chosen = match (choose_unboxed(rule, &choices, height), levels) {
        (Some(Elements::Ints(positions)), Some(dictionary)) => {
            let code = |at: &i64| at.non_null().map_or(Code::NULL, |at| Code(at as u32));
            Elements::Texts(Texts { codes: positions.iter().map(code).collect(), dictionary })
        }
        (Some(chosen), _) => chosen,
        (None, _) => choose_each(rule, &choices, height, shape.is_some())?,
    };
    Ok(in_shape(chosen, shape))
}

fn level_positions(choice: &Value, levels: &Levels) -> Outcome<Elements> {
    if choice.as_cells().is_none() {
        let factor = Texts { codes: Default::default(), dictionary: levels.clone() };
        Elements::Texts(factor).check_level(choice)?;
    }
    let codes = cells(choice).with_levels(levels)?.to_texts().unwrap_or_default().codes;
    let position = |code: &Code| code.non_null().map_or(i64::NULL, |code| code.0.into());
    Ok(Elements::Ints(codes.iter().map(position).collect()))
}

/// The fast path of [`choose_each`].
fn choose_unboxed(rule: Rule, choices: &[Elements], height: usize) -> Option<Elements> {
    let columns =
        choices.iter().map(|choice| choice.as_column().ok()).collect::<Option<Vec<_>>>()?;
    Some(match choice::choose(rule, &columns, height)? {
        // The result shares the dictionary that it has borrowed.
        Column::Texts(jme_columns::Texts { codes, dictionary: Cow::Borrowed(dictionary) }) => {
            let lender = choices.iter().find_map(|choice| match choice {
                Elements::Texts(texts) if std::ptr::eq(dictionary, &**texts.dictionary) => {
                    Some(texts)
                }
                _ => None,
            });
            Elements::Texts(lender?.with_codes(codes.into_owned().into()))
        }
        column => column.into(),
    })
}

fn choose_each(
    rule: Rule,
    choices: &[Elements],
    height: usize,
    has_shape: bool,
) -> Outcome<Elements> {
    let makes_floats = choices.iter().any(has_floats);
    let in_row = |row| {
        let mut cells =
            choices.iter().map(|choice| choice.get(place(row, choice.len())).unwrap_or_default());
        let chosen = match rule {
            Rule::FirstTrue(conditions) => {
                let is_true =
                    |truths: &Cow<[Truth]>| truths[place(row, truths.len())] == Truth::True;
                cells.nth(conditions.iter().position(is_true).unwrap_or(conditions.len()))
            }
            Rule::FirstPresent => cells.find(|cell| !cell.is_null()),
            Rule::Least => Some(extreme_of(cells, Ordering::Less)?),
            Rule::Greatest => Some(extreme_of(cells, Ordering::Greater)?),
        };
        if makes_floats {
            widened(chosen.unwrap_or_default())
        } else {
            Ok(chosen.unwrap_or_default())
        }
    };
    let located = |row| {
        checkpoint();
        in_row(row)
            .map_err(|fault| if has_shape { fault.at(format!("at index {row}")) } else { fault })
    };
    (0..height).map(located).collect()
}

fn has_floats(choice: &Elements) -> bool {
    match choice {
        Elements::Values(values) => values.iter().any(|value| matches!(value, Value::Float(_))),
        _ => matches!(choice, Elements::Floats(_)),
    }
}

fn widened(value: Value) -> Outcome<Value> {
    match value {
        Value::Int(int) if int as f64 as i128 != int.into() => {
            fail!("the result would have to be Floats, and the Int {int} would lose digits")
        }
        Value::Int(int) => Ok(Value::Float(int as f64)),
        _ => Ok(value),
    }
}

/// A factor stays one if its levels are recoded to text. Each new level takes the place of the first
/// old one that it replaces.
pub fn recode(value: &Value, replacements: &Map, otherwise: &Value) -> Outcome<Value> {
    if let Some((key, _)) = replacements.iter().find(|(_, fresh)| fresh.as_cells().is_some()) {
        return Err(Fault::new(format!(
            "{} must be replaced by one value, but was given several",
            quote(key)
        ))
        .with_help(r#"each key is an old value, so two are merged by `{a: "new", b: "new"}`"#));
    }
    let recoded = recode_cells(value, replacements, otherwise)?;
    let renamed = |levels: Levels| {
        let old: Value = levels.texts().collect();
        let keeps_others = otherwise.levels().is_some_and(|others| Rc::ptr_eq(&others, &levels));
        let otherwise =
            if keeps_others { &old } else { otherwise.as_datum().and(Some(otherwise))? };
        let new = cells(&recode_cells(&old, replacements, otherwise).ok()?).to_texts()?;
        let levels = Rc::new(Dictionary::of_levels(new.borrowed().iter().flatten()).into());
        cells(&recoded).with_levels(&levels).ok()
    };
    Ok(value.levels().and_then(renamed).map_or(recoded, Value::from))
}

fn recode_cells(value: &Value, replacements: &Map, otherwise: &Value) -> Outcome<Value> {
    let (shape, given) = (common_shape([value, otherwise])?, cells(value));
    let mut fresh: Elements = replacements.iter().map(|(_, fresh)| fresh.clone()).collect();
    if has_floats(&fresh) {
        fresh = fresh.iter().map(widened).collect::<Outcome<_>>()?;
    }
    let positions = key_positions(&given, replacements)?;
    // A missing value has no position, so it gathers `null`, and is never given `otherwise`.
    let is_settled = |(&position, &is_missing): (&u32, &Truth)| {
        Truth::from(position != NO_POSITION || is_missing == Truth::True)
    };
    let condition = positions.iter().zip(given.missing().iter()).map(is_settled).collect();
    let choices = [fresh.narrowed().gather(&positions).into(), otherwise.clone()];
    choose(Rule::FirstTrue(&[condition]), &choices, shape)
}

/// The position of each cell among the keys of the map. Those are text, so for cells of another type
/// they are read as that type.
fn key_positions(cells: &Elements, map: &Map) -> Outcome<Vec<u32>> {
    if let Elements::Texts(texts) = cells {
        let keys: HashMap<&str, u32> = map.keys().map(|key| key.as_str()).zip(0..).collect();
        let codes =
            each_text(&texts.borrowed(), |text| keys.get(text).map_or(Code::NULL, |&at| Code(at)));
        return Ok(codes
            .into_iter()
            .map(|code| code.non_null().map_or(NO_POSITION, |code| code.0))
            .collect());
    }
    let example = cells.iter().find(|cell| !cell.is_null()).unwrap_or_default();
    let mut keys = IndexMap::<_, _, RandomState>::default();
    for (key, position) in map.keys().zip(0..) {
        keys.insert(ByValue(key.clone().into()), position);
        keys.insert(ByValue(key_like(&example, key)?), position);
    }
    Ok(cells.iter().map(|cell| keys.get(&ByValue(cell)).copied().unwrap_or(NO_POSITION)).collect())
}

fn key_like(example: &Value, key: &str) -> Outcome<Value> {
    let read = match example {
        Value::Null | Value::String(_) => Some(key.into()),
        Value::Bool(_) => key.parse().ok().map(Value::Bool),
        Value::Int(_) | Value::Float(_) => {
            key.parse().map(Value::Int).or_else(|_| key.parse().map(Value::Float)).ok()
        }
        Value::Date(_) => dates::from_text(&key.into(), None).ok(),
        _ => fail!("expected text, numbers, Bools or Dates, but was given {}", example.describe()),
    };
    read.ok_or_else(|| {
        Fault::new(format!(
            "the key {} cannot stand for a value like {}",
            quote(key),
            example.describe()
        ))
        .with_help(r#"the keys are the old values, as in `recode(v, {"1": "low", "2": "high"})`"#)
    })
}

fn null_if(call: &mut Call) -> Outcome<Value> {
    let (value, unwanted) = (call.value("v")?, call.value("x")?);
    let shape = common_shape([value, unwanted]).map_err(|fault| {
        fault.with_help("for several values, write `cases(is_in(v, values), null, otherwise: v)`")
    })?;
    // A single value is compared as an element, for which a value of another type is an error.
    let compared = if shape.is_some() { value.clone() } else { cells(value).into() };
    let mut are_equal =
        compare_with_missing(Comparison::Equal, compared.clone(), unwanted.clone())?;
    if cells(unwanted).iter().any(|cell| cell.as_number().is_some_and(f64::is_nan)) {
        let is_nan =
            |side: &Value| compare_with_missing(Comparison::NotEqual, side.clone(), side.clone());
        let are_nan = combine_with_missing(Logic::And, is_nan(&compared)?, is_nan(unwanted)?)?;
        are_equal = combine_with_missing(Logic::Or, are_equal, are_nan)?;
    }
    let (given, are_equal) = (cells(value), cells(&are_equal));
    let kept = |(row, &is_equal): (usize, &Truth)| match is_equal {
        Truth::True => NO_POSITION,
        _ => place(row, given.len()) as u32,
    };
    let positions: Vec<_> = truths(&are_equal)?.iter().enumerate().map(kept).collect();
    Ok(in_shape(given.gather(&positions), shape))
}

fn between(call: &mut Call) -> Outcome<Value> {
    let [value, low, high] = [call.value("v")?, call.value("low")?, call.value("high")?];
    common_shape([value, low, high])?;
    let is_above = compare_with_missing(Comparison::GreaterEqual, value.clone(), low.clone())?;
    let is_below = compare_with_missing(Comparison::LessEqual, value.clone(), high.clone())?;
    combine_with_missing(Logic::And, is_above, is_below)
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;
    use jme_vm::value::Date;

    use super::*;

    fn choice(kind: usize, length: usize, random: &mut Rng) -> Elements {
        let spread = [3, 2000][random.usize(..2)];
        let mut cell = || match (kind, random.i64(-spread..spread)) {
            _ if random.u8(..4) == 0 => Value::Null,
            (0, int) => Value::Int(int),
            (1, int) => Value::Float(int as f64 / (int % 3) as f64),
            (2, int) => format!("text {int}").into(),
            (3, int) => Date::from_microseconds(int).into(),
            (4, int) => Value::Bool(int < 0),
            _ => Value::Null,
        };
        Elements::from_iter((0..length).map(|_| cell())).narrowed()
    }

    #[test]
    fn the_kernel_chooses_what_the_plain_path_does() {
        let mut compared = 0;
        for seed in 0..300 {
            let random = &mut Rng::with_seed(seed);
            let height = [0, 1, 7, 2500][random.usize(..4)];
            let kinds = [&[0, 5][..], &[0, 1], &[2, 2, 5], &[3], &[4]][random.usize(..5)];
            let mut any = |kinds: &[usize]| {
                let length = [1, height, height][random.usize(..3)];
                choice(kinds[random.usize(..kinds.len())], length, random)
            };
            let (choices, conditions) = ([(); 3].map(|()| any(kinds)), [(); 2].map(|()| any(&[4])));
            let conditions = conditions.each_ref().map(|condition| truths(condition).unwrap());
            for rule in
                [Rule::FirstTrue(&conditions), Rule::FirstPresent, Rule::Least, Rule::Greatest]
            {
                let Some(fast) = choose_unboxed(rule, &choices, height) else { continue };
                let plain = choose_each(rule, &choices, height, true).unwrap();
                assert_eq!(
                    Value::from(fast).repr_in_full(),
                    Value::from(plain).repr_in_full(),
                    "seed {seed}"
                );
                compared += 1;
            }
        }
        assert!(compared > 1000, "{compared}");
    }
}
