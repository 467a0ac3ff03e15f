//! Computes a function of a table from its tree, for all of the groups at once.
//!
//! Each part of the tree becomes an [`Operand`]: one value, a value for each group, or a value for
//! each row. Arithmetic on rows is only added to the engine's program, so that it makes no column.
//! Whatever the engine has no loop for, such as `upper`, and all work on groups' values, is done by
//! the language's own operators and natives on whole vectors, which therefore cannot disagree.
//!
//! A summary needs a pass over the rows. So that one pass serves many, a summary is at first only
//! noted as wanted, and is *pending*, along with all that uses it. After the pass the trees are
//! walked again. `sum((.x - mean(.x)) ^ 2)` takes two such rounds.

use std::rc::Rc;

use foldhash::HashMap;
use jme_base::Fault;
use jme_columns::engine::{Aggregate, Job, Node, Program};
use jme_columns::group::Groups;
use jme_columns::{Code, Column, ColumnType, Dictionary, Nullable};
use jme_vm::operators::{field, index};
use jme_vm::value::{Elements, Map, Table, Text, Tree, Value};

use super::EngineSettings;
use super::summaries::Indexing;
use crate::library::World;

/// The error says why the engine declines, as the end of a sentence.
pub type Planned<T> = Result<T, String>;

pub const WOULD_REPORT: &str =
    "it leads to an error or a warning, or has values that need special care";

/// For an operator or a native that has failed. The function will fail too, and say where.
pub fn failed(_: Fault) -> String {
    WOULD_REPORT.into()
}

/// What a verb was given for one column: a function, with the globals that it uses, or a value.
#[derive(Clone)]
pub struct Definition {
    value: Value,
    globals: Elements,
    /// A tree that stands in for the value's.
    tree: Option<Rc<Tree>>,
}

impl Definition {
    /// `globals` pairs functions with the values of their globals.
    pub fn new(value: &Value, globals: &Value) -> Self {
        let pairs = globals.as_cells().map(|pairs| pairs.snapshot()).unwrap_or_default();
        let globals = pairs.iter().find_map(|pair| {
            let pair = pair.as_cells()?.snapshot();
            pair.get(0)?.is(value).then_some(pair.get(1)?.as_cells()?.snapshot())
        });
        let mut definition =
            Self { value: value.clone(), globals: globals.unwrap_or_default(), tree: None };
        // In `.[name]`, the column is known once the variable is.
        if let Some(mut tree) =
            definition.tree().filter(|tree| tree.add_columns(&mut Vec::new()).is_none()).cloned()
        {
            definition.name_columns(&mut tree);
            definition.tree = Some(tree.into());
        }
        definition
    }

    fn name_columns(&self, tree: &mut Tree) {
        if let Tree::Index(sides) = tree
            && let [Tree::Table, variable] = &**sides
            && let Some(Value::String(name)) = self.variable(variable)
        {
            *tree = Tree::Column(name);
        }
        tree.parts_mut().iter_mut().for_each(|part| self.name_columns(part));
    }

    fn variable(&self, tree: &Tree) -> Option<Value> {
        match *tree {
            Tree::Capture(position) => self.value.capture(position as usize),
            Tree::Global(position) => self.globals.get(position as usize),
            _ => None,
        }
    }

    /// How many rows each group has.
    pub fn height() -> Self {
        Self { value: Value::Null, globals: Elements::default(), tree: Some(Tree::height().into()) }
    }

    /// Another expression of the same variables.
    pub fn with_tree(&self, tree: Tree) -> Self {
        Self { tree: Some(tree.into()), ..self.clone() }
    }

    pub fn tree(&self) -> Option<&Tree> {
        self.tree.as_deref().or_else(|| Some(&self.value.table_function()?.tree))
    }

    /// The function or the value, as the verb was given it.
    pub fn given(&self) -> &Value {
        &self.value
    }

    /// The value, if it is not a function.
    pub fn constant(&self) -> Option<&Value> {
        Some(&self.value)
            .filter(|value| self.tree.is_none() && !matches!(value, Value::Function(_)))
    }

    /// Adds the name of each column that it reads. Gives `None` if it may read others too.
    pub fn add_columns(&self, names: &mut Vec<Text>) -> Option<()> {
        self.constant().map_or_else(|| self.tree()?.add_columns(names), |_| Some(()))
    }

    pub fn has_variables(&self) -> bool {
        !self.globals.is_empty() || self.value.capture(0).is_some()
    }
}

#[derive(Clone)]
pub enum Operand {
    /// The same value in every group. It may be anything, even a vector or a table.
    Constant(Value),
    Groups(Elements, Caveats),
    Rows(Rows, Caveats),
    Pending,
}

#[derive(Clone)]
pub enum Rows {
    Computed(Node),
    Stored(Elements),
}

/// How an operand differs from what the function would have in some group. Neither difference shows
/// in a finished column, but most operations must decline an operand that has one.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Caveats {
    /// It holds Floats where the function has Ints, as in `.x > 0 ? .x : 0`.
    pub has_widened_ints: bool,
    /// It repeats what the function has as one value, as in `height(.) > 1 && .x > 0`.
    pub has_repeats: bool,
}

pub struct Planner {
    pub table: Rc<Table>,
    pub groups: Option<Rc<Groups>>,
    pub settings: EngineSettings,
    pub program: Program,
    inputs: Vec<Elements>,
    pub wanted: Vec<Aggregate>,
    pub known: Vec<(Aggregate, Elements)>,
    /// It is set if the table is one batch of a file, so that its groups are not yet whole.
    pub is_partial: bool,
    /// The texts whose distinct values are being counted in such a file. Each batch hands them on to
    /// the next, so that a text has one code throughout.
    pub counted_texts: Dictionary,
    /// This batch's columns of such texts, each with its codes.
    coded: Vec<(Elements, Elements)>,
    /// The summaries before the one that is being planned.
    earlier: Vec<(Text, Planned<Operand>)>,
    /// What earlier rounds made of each part of a tree, by definition and address.
    done: HashMap<(usize, *const Tree), Operand>,
}

/// What the planner needs while it walks one tree.
pub struct Walk<'a, 'world> {
    pub planner: &'a mut Planner,
    pub world: &'a mut World<'world>,
    definition: &'a Definition,
    number: usize,
}

impl Planner {
    pub fn new(table: Rc<Table>, groups: Option<Rc<Groups>>, settings: EngineSettings) -> Self {
        Self {
            table,
            groups,
            settings,
            program: Program::default(),
            inputs: Vec::new(),
            wanted: Vec::new(),
            known: Vec::new(),
            is_partial: false,
            counted_texts: Dictionary::default(),
            coded: Vec::new(),
            earlier: Vec::new(),
            done: HashMap::default(),
        }
    }

    /// A value for each row, as `mutate` and `filter` need.
    pub fn column(&mut self, world: &mut World, definition: &Definition) -> Planned<Elements> {
        let operand = loop {
            match self.plan(world, definition, 0)? {
                Operand::Pending => self.pass_over_rows()?,
                operand => break operand,
            }
        };
        let (column, caveats) = match operand {
            Operand::Constant(value) if value.as_datum().is_some() && self.groups.is_some() => {
                (Elements::filled(&value, self.table.height()), Caveats::default())
            }
            Operand::Groups(values, caveats) => (self.spread(&values.narrowed()), caveats),
            Operand::Rows(rows, caveats) => (self.stored(&rows)?, caveats),
            _ => return Err("it does not give a value for each row".into()),
        };
        // The type of a column with no values would depend on the way that each group came by it.
        if !self.is_partial && column.iter().all(|value| value.is_null()) || column.is_general() {
            return Err("its values are all missing, or are not of one type".into());
        }
        finished(column, caveats)
    }

    /// A value for each group, for each of the definitions.
    pub fn summaries(
        &mut self,
        world: &mut World,
        definitions: &[(Text, Definition)],
    ) -> Vec<Planned<Elements>> {
        self.plan_summaries(world, definitions);
        while self.earlier.iter().any(|(_, planned)| matches!(planned, Ok(Operand::Pending))) {
            if let Err(reason) = self.pass_over_rows() {
                return vec![Err(reason); definitions.len()];
            }
            self.plan_summaries(world, definitions);
        }
        self.summary_columns(self.groups.as_ref().map_or(1, |groups| groups.count()))
    }

    /// One round over the definitions.
    pub fn plan_summaries(&mut self, world: &mut World, definitions: &[(Text, Definition)]) {
        self.earlier.clear();
        for (number, (name, definition)) in definitions.iter().enumerate() {
            let planned = self.plan(world, definition, number).and_then(|operand| match operand {
                Operand::Rows(..) => Err("it gives a value for each row".into()),
                Operand::Constant(value) if value.as_datum().is_none() => {
                    Err("its value is no scalar".into())
                }
                _ => Ok(operand),
            });
            self.earlier.push((name.clone(), planned));
        }
    }

    /// The reason for declining the first summary of the last round that was declined.
    pub fn first_objection(&self) -> Planned<()> {
        let mut reasons =
            self.earlier.iter().filter_map(|(name, planned)| Some((name, planned.as_ref().err()?)));
        reasons.next().map_or(Ok(()), |(name, reason)| Err(format!("for `{name}`, {reason}")))
    }

    pub fn summary_columns(&mut self, groups: usize) -> Vec<Planned<Elements>> {
        let column = |planned: &Planned<Operand>| match planned.clone()? {
            Operand::Constant(value) => Ok(Elements::filled(&value, groups)),
            Operand::Groups(values, _) if values.iter().all(|value| value.is_null()) => {
                Ok(Elements::Nulls(groups))
            }
            Operand::Groups(values, caveats) => finished(values, caveats),
            Operand::Rows(..) | Operand::Pending => {
                Err("it needs a second pass over the rows".into())
            }
        };
        let mut columns: Vec<_> = self.earlier.iter().map(|(_, planned)| column(planned)).collect();
        // A summary that is called would see a Float where the function gives an Int.
        if columns.iter().any(Result::is_err) {
            for (column, (_, planned)) in columns.iter_mut().zip(&self.earlier) {
                if let Ok(operand) = planned
                    && let Err(reason) = operand.check_plain()
                {
                    *column = Err(reason);
                }
            }
        }
        columns
    }

    fn plan(
        &mut self,
        world: &mut World,
        definition: &Definition,
        number: usize,
    ) -> Planned<Operand> {
        if self.table.height() == 0 {
            return Err("the table has no rows".into());
        }
        match (&definition.value, definition.tree()) {
            (_, Some(tree)) => Walk { planner: self, world, definition, number }.operand(tree),
            (Value::Function(_), None) => {
                Err("it is not one expression that the engine can read".into())
            }
            (value, None) => Ok(Operand::Constant(value.clone())),
        }
    }

    /// Lends the program and its inputs to the engine.
    pub fn with_job<T>(&self, work: impl FnOnce(Job) -> Option<T>) -> Planned<T> {
        let inputs: Vec<Column> =
            self.inputs.iter().map(|input| input.as_column().unwrap_or_default()).collect();
        let (program, height, tuning) = (&self.program, self.table.height(), self.settings.tuning);
        work(Job { program, inputs: &inputs, height, tuning }).ok_or_else(|| WOULD_REPORT.into())
    }

    pub fn pass_over_rows(&mut self) -> Planned<()> {
        let groups = self.groups.as_deref().filter(|_| !self.wanted.is_empty());
        let columns = self.with_job(|job| job.summaries(&self.wanted, groups?))?;
        self.learn(columns);
        Ok(())
    }

    /// Takes in a column for each summary that was wanted.
    pub fn learn(&mut self, columns: Vec<Column>) {
        self.known.extend(
            self.wanted.drain(..).zip(columns.into_iter().map(|column| shared(column.into()))),
        );
    }

    pub fn stored(&self, rows: &Rows) -> Planned<Elements> {
        match rows {
            Rows::Stored(elements) => Ok(elements.clone()),
            Rows::Computed(node) => {
                Ok(shared(self.with_job(|job| job.column(*node, self.groups.as_deref()))?.into()))
            }
        }
    }

    /// Gives each row the value of its group.
    pub fn spread(&self, values: &Elements) -> Elements {
        values.gather(self.groups.as_ref().map_or(&[], |groups| groups.numbers()))
    }

    /// The step that gives the operand for each row, if the engine has loops for its type.
    pub fn node(&mut self, operand: &Operand) -> Option<Node> {
        match operand {
            Operand::Constant(value) => self.program.constant(&value.as_datum()?),
            Operand::Rows(Rows::Computed(node), _) => Some(*node),
            Operand::Rows(Rows::Stored(column), _) => {
                let (input, column_type) = self.input(column)?;
                self.program.input(input, column_type)
            }
            Operand::Groups(values, _) => {
                let (input, column_type) = self.input(values)?;
                self.program.spread(input, column_type)
            }
            Operand::Pending => None,
        }
    }

    /// The step that gives an Int for each text, which only equal texts share.
    pub fn codes(&mut self, column: &Elements) -> Option<Node> {
        let Elements::Texts(texts) = column else { return None };
        let known = self.coded.iter().find(|(known, _)| known.is_shared_with(column));
        let codes = match known {
            _ if !self.is_partial => column.clone(),
            Some((_, codes)) => codes.clone(),
            None => {
                let int = |code: Code| code.non_null().map_or(i64::NULL, |code| code.0.into());
                let ints = Vec::from_iter(self.counted_texts.recode(&texts.borrowed()).map(int));
                let codes = shared(ints.into());
                self.coded.push((column.clone(), codes.clone()));
                codes
            }
        };
        let (input, _) = self.input(&codes)?;
        self.program.input(input, ColumnType::Int)
    }

    fn input(&mut self, elements: &Elements) -> Option<(usize, ColumnType)> {
        let column_type = elements.as_column().ok()?.column_type();
        let known = self.inputs.iter().position(|input| input.is_shared_with(elements));
        let position = known.unwrap_or_else(|| {
            self.inputs.push(elements.clone());
            self.inputs.len() - 1
        });
        Some((position, column_type))
    }
}

/// Makes the elements cheap to clone, and to recognise as an input.
pub fn shared(mut elements: Elements) -> Elements {
    elements.share();
    elements
}

/// A column in which some Ints were widened is right only if it would have been Floats anyway, and
/// if none of them was rounded. A fraction anywhere proves the first.
fn finished(column: Elements, caveats: Caveats) -> Planned<Elements> {
    if let (Elements::Floats(floats), true) = (&column, caveats.has_widened_ints) {
        let present = || floats.iter().filter_map(|float| float.non_null());
        if !present().any(|float| float.fract() != 0.0) || present().any(|float| float.abs() > 2e15)
        {
            return Err("it mixes Ints with Floats that are all whole, or are very large".into());
        }
    }
    Ok(column)
}

impl Walk<'_, '_> {
    pub fn operand(&mut self, tree: &Tree) -> Planned<Operand> {
        let key = (self.number, std::ptr::from_ref(tree));
        if let Some(operand) = self.planner.done.get(&key) {
            return Ok(operand.clone());
        }
        jme_base::checkpoint();
        let operand = self.convert(tree, false)?;
        if !matches!(operand, Operand::Pending) {
            self.planner.done.insert(key, operand.clone());
        }
        Ok(operand)
    }

    /// The operands of all the trees, or `None` while any is pending.
    pub fn operands<'tree>(
        &mut self,
        trees: impl IntoIterator<Item = &'tree Tree>,
    ) -> Planned<Option<Vec<Operand>>> {
        let operands =
            trees.into_iter().map(|tree| self.operand(tree)).collect::<Planned<Vec<_>>>()?;
        Ok(operands.iter().all(|operand| !matches!(operand, Operand::Pending)).then_some(operands))
    }

    /// An operation that `is_guarded` gives `null` for a missing summary. Any other would refuse it.
    pub fn convert(&mut self, tree: &Tree, is_guarded: bool) -> Planned<Operand> {
        let parts: &[Tree] = match tree {
            Tree::Table => return Err("it uses the table as a whole".into()),
            Tree::Opaque { reason, .. } => return Err(reason.to_string()),
            Tree::Column(name) => return self.column(name),
            Tree::Constant(value) => return Ok(Operand::Constant(value.clone())),
            Tree::Capture(_) | Tree::Global(_) => {
                return self
                    .definition
                    .variable(tree)
                    .map(Operand::Constant)
                    .ok_or_else(|| WOULD_REPORT.into());
            }
            Tree::Call(call) => return self.call(call, is_guarded),
            Tree::Map(entries) => return self.map(entries),
            Tree::Vector(parts) => parts,
            Tree::Unary(_, only) | Tree::Field(only, _) => std::slice::from_ref(only),
            Tree::Binary(_, sides) | Tree::RowComparison { sides, .. } | Tree::Index(sides) => {
                &sides[..]
            }
            Tree::Choice(parts) => &parts[..],
        };
        let Some(operands) = self.operands(parts)? else { return Ok(Operand::Pending) };
        self.check_operands(tree, &operands, is_guarded)?;
        use Operand::Constant;
        match (tree, &operands[..]) {
            (&Tree::Unary(operator, _), [operand]) => self.unary(operator, operand),
            (&Tree::Binary(operator, _), [left, right]) => self.binary(operator, left, right),
            (&Tree::RowComparison { operator, asks_for_null, .. }, [left, right]) => {
                self.compare_by_row(operator, asks_for_null, left, right)
            }
            (Tree::Choice(_), [condition, then, otherwise]) => {
                self.choice(condition, then, otherwise)
            }
            (Tree::Field(_, name), [Constant(container)]) => {
                field(container, name).map(Constant).map_err(failed)
            }
            (Tree::Index(_), [Constant(container), Constant(at)]) => {
                index(container, at).map(Constant).map_err(failed)
            }
            (Tree::Index(_), [column, at]) if column.is_rows() && !at.is_rows() => {
                self.planner.element(column, at, Indexing::Strict)
            }
            (Tree::Vector(_), _) => {
                let value = |operand: &Operand| {
                    if let Constant(value) = operand { Some(value.clone()) } else { None }
                };
                let vector = operands.iter().map(value).collect::<Option<Value>>();
                vector
                    .map(Constant)
                    .ok_or_else(|| "it makes a vector of columns or summaries".into())
            }
            _ => Err("it picks some elements of a column".into()),
        }
    }

    fn map(&mut self, entries: &[(Text, Tree)]) -> Planned<Operand> {
        let mut map = Map::default();
        for (key, tree) in entries {
            let Operand::Constant(value) = self.operand(tree)? else {
                return Err("it makes a map of columns or summaries".into());
            };
            map.insert(key.clone(), value);
        }
        Ok(Operand::Constant(map.into()))
    }

    fn column(&mut self, name: &Text) -> Planned<Operand> {
        let Planner { table, earlier, .. } = self.planner;
        if table.has_column(name) {
            return Ok(Operand::Rows(
                Rows::Stored(table.column(name).map_err(failed)?.clone()),
                Caveats::default(),
            ));
        }
        match earlier.iter().find(|(summary, _)| summary == name) {
            Some((_, Ok(operand))) => Ok(operand.clone()),
            Some((_, Err(_))) => Err(format!("it uses `{name}`")),
            None => Err(format!("there is no column `{name}`")),
        }
    }
}
