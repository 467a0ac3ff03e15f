//! A pipeline as plain data, made from the arguments of its verbs.

use std::rc::Rc;

use jme_vm::value::{Signature, Text, Tree, Value};

use crate::library::engine::planner::{Definition, Planned};

pub struct Plan {
    pub reader: Rc<Signature>,
    pub arguments: Vec<Value>,
    pub steps: Vec<Step>,
    pub ending: Ending,
    /// Whether the ending is a `count_by` that gives the most frequent first.
    pub sorts_counts: bool,
}

pub enum Step {
    Filter(Definition),
    /// One column of a `mutate`, or a computed key.
    Compute(Text, Definition),
    Select(Vec<Text>),
    Drop(Vec<Text>),
    /// With no names, it looks at every column.
    DropMissing(Vec<Text>),
    GroupBy(Vec<Text>),
    /// `count_by` adds its keys to those that the table has.
    GroupAlsoBy(Vec<Text>),
}

pub enum Ending {
    /// The rows themselves are the result.
    Table,
    /// So are the first few of them.
    Head(usize),
    Summarize(Vec<(Text, Definition)>),
    /// It is a summary of one group.
    With([(Text, Definition); 1]),
    WriteParquet(Text),
}

impl Ending {
    pub fn summaries(&self) -> Option<&[(Text, Definition)]> {
        match self {
            Self::Summarize(summaries) => Some(summaries),
            Self::With(only) => Some(only),
            Self::Table | Self::Head(_) | Self::WriteParquet(_) => None,
        }
    }
}

fn elements(vector: &Value) -> Option<Vec<Value>> {
    if let Value::Vector(vector) = vector { Some(vector.elements().iter().collect()) } else { None }
}

/// The arguments that were given for `*names`, of which some may be vectors of names.
fn flattened(given: &Value) -> Option<Vec<Value>> {
    Some(
        elements(given)?
            .into_iter()
            .flat_map(|part| elements(&part).unwrap_or(vec![part]))
            .collect(),
    )
}

fn name(given: &Value) -> Option<Text> {
    match (given, given.column_expression()) {
        (Value::String(name), _) | (_, Some((_, Tree::Column(name)))) => Some(name.clone()),
        _ => None,
    }
}

fn distinct(names: Vec<Text>) -> Option<Vec<Text>> {
    (foldhash::HashSet::from_iter(&names).len() == names.len()).then_some(names)
}

fn names(given: &Value) -> Option<Vec<Text>> {
    distinct(flattened(given)?.iter().map(name).collect::<Option<_>>()?)
}

impl Plan {
    /// Each stage is a vector of a function and its arguments, without the table.
    pub fn new(stages: &Value, globals: &Value) -> Planned<Self> {
        let stage = |stage: Value| match elements(&stage)?.split_first()? {
            (Value::Function(function), arguments) => {
                Some((function.signature.clone(), arguments.to_vec()))
            }
            _ => None,
        };
        let mut stages = elements(stages).into_iter().flatten().filter_map(stage);
        let (reader, arguments) = stages.next().ok_or("there is no reader")?;
        let mut plan = Self {
            reader,
            arguments,
            steps: Vec::new(),
            ending: Ending::Table,
            sorts_counts: false,
        };
        for (verb, arguments) in stages {
            let unknown = || format!("the engine does not know this form of `{}`", verb.label());
            plan.add(verb.label(), &arguments, globals).ok_or_else(unknown)?;
        }
        let only_adds = |step: &Step| matches!(step, Step::Compute(..) | Step::GroupBy(_));
        match plan.ending {
            Ending::Table if plan.steps.iter().all(only_adds) => {
                Err("the steps that can be planned keep all of it".into())
            }
            _ => Ok(plan),
        }
    }

    fn add(&mut self, verb: &str, arguments: &[Value], globals: &Value) -> Option<()> {
        let defined =
            |(name, value): (&Text, &Value)| (name.clone(), Definition::new(value, globals));
        match (verb, arguments) {
            ("filter", [condition]) => {
                self.steps.push(Step::Filter(Definition::new(condition, globals)))
            }
            ("mutate", [across, Value::Map(columns)]) if elements(across)?.is_empty() => {
                self.steps.extend(
                    columns
                        .iter()
                        .map(defined)
                        .map(|(name, definition)| Step::Compute(name, definition)),
                )
            }
            ("select", [given]) => {
                self.steps.push(Step::Select(names(given).filter(|names| !names.is_empty())?))
            }
            ("drop", [given]) => self.steps.push(Step::Drop(names(given)?)),
            ("drop_missing", [given]) => {
                let names = names(given).filter(|names| {
                    !names.is_empty() || elements(given).is_some_and(|all| all.is_empty())
                });
                self.steps.push(Step::DropMissing(names?))
            }
            ("group_by", [given, Value::Map(computed)]) => {
                let keys =
                    self.keys(given, computed.iter(), globals).filter(|keys| !keys.is_empty())?;
                self.steps.push(Step::GroupBy(keys));
            }
            ("count_by", [given, Value::Bool(sorts), Value::Null, Value::Map(computed)]) => {
                self.sorts_counts = *sorts;
                let count = computed.iter().find_map(|(key, value)| match (key.as_str(), value) {
                    ("name", Value::String(name)) => Some(name.clone()),
                    _ => None,
                });
                let computed =
                    computed.iter().filter(|(key, _)| count.is_none() || key.as_str() != "name");
                let keys = self.keys(given, computed, globals)?;
                self.steps.push(Step::GroupAlsoBy(keys));
                self.ending =
                    Ending::Summarize(vec![(count.unwrap_or("n".into()), Definition::height())]);
            }
            ("summarize", [across, Value::Map(summaries)]) if elements(across)?.is_empty() => {
                self.ending = Ending::Summarize(summaries.iter().map(defined).collect())
            }
            ("with", [expression]) => {
                self.ending = Ending::With([("with".into(), Definition::new(expression, globals))])
            }
            ("height", []) => {
                self.steps.push(Step::GroupBy(Vec::new()));
                self.ending = Ending::With([("height".into(), Definition::height())])
            }
            ("head", [Value::Int(count)])
                if !self.steps.iter().any(|step| matches!(step, Step::GroupBy(_))) =>
            {
                self.ending = Ending::Head((*count).try_into().ok()?)
            }
            ("write_parquet", [Value::String(path)]) => {
                self.ending = Ending::WriteParquet(path.clone())
            }
            _ => return None,
        }
        Some(())
    }

    /// Adds a step for each key that is computed, and gives the names of all the keys.
    fn keys<'a>(
        &mut self,
        given: &Value,
        named: impl Iterator<Item = (&'a Text, &'a Value)>,
        globals: &Value,
    ) -> Option<Vec<Text>> {
        let mut keys = Vec::new();
        let mut compute = |name: &Text, key: &Value| {
            key.table_function()?;
            self.steps.push(Step::Compute(name.clone(), Definition::new(key, globals)));
            Some(name.clone())
        };
        for key in flattened(given)? {
            keys.push(match (name(&key), key.column_expression()) {
                (Some(name), _) => name,
                // These list names, and compute nothing.
                (None, None | Some((_, Tree::Vector(_) | Tree::Map(_)))) => return None,
                (None, Some((source, _))) => compute(source, &key)?,
            });
        }
        for (name, key) in named {
            keys.push(compute(name, key)?);
        }
        distinct(keys)
    }

    /// Which of the file's columns decide the result. Gives `None` if all of them may, and also if a
    /// name is wrong, so that the error can list them all.
    pub fn columns_used(&self, all: &[String]) -> Option<Vec<Text>> {
        let (mut used, mut present) = (Vec::new(), Vec::from_iter(all.iter().map(String::as_str)));
        let are_present = |names: &[Text], present: &[&str]| {
            names.iter().all(|name| present.contains(&name.as_str())).then_some(())
        };
        let selection = self.steps.iter().position(|step| matches!(step, Step::Select(_)));
        for step in &self.steps[..selection.map_or(self.steps.len(), |position| position + 1)] {
            let earlier = used.len();
            match step {
                Step::Filter(definition) | Step::Compute(_, definition) => {
                    definition.add_columns(&mut used)?
                }
                Step::DropMissing(names) if names.is_empty() => return None,
                Step::Select(names)
                | Step::Drop(names)
                | Step::DropMissing(names)
                | Step::GroupBy(names)
                | Step::GroupAlsoBy(names) => used.extend_from_slice(names),
            }
            are_present(&used[earlier..], &present)?;
            match step {
                Step::Compute(name, _) => present.push(name),
                Step::Drop(names) => {
                    present.retain(|name| names.iter().all(|it| it.as_str() != *name))
                }
                _ => {}
            }
        }
        if selection.is_none() {
            for (name, definition) in self.ending.summaries()? {
                let earlier = used.len();
                definition.add_columns(&mut used)?;
                are_present(&used[earlier..], &present)?;
                present.push(name);
            }
        }
        // A table needs a column to have any rows, and `drop` may take away those that it names.
        let is_dropped = |name: &str| {
            self.steps.iter().any(|step| matches!(step, Step::Drop(names) if names.iter().any(|it| it.as_str() == name)))
        };
        let mut kept = all.iter().filter(|name| !is_dropped(name));
        if !kept.clone().any(|name| used.iter().any(|it| it.as_str() == name)) {
            used.push(kept.next()?.as_str().into());
        }
        Some(used)
    }
}
