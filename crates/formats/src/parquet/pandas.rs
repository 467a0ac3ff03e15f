//! What pandas records about a file beside its schema.

use foldhash::HashMap;
use jme_base::Outcome;
use jme_columns::{Column, Datum, check_length};
use serde_json::Value as Json;

use super::Source;
use super::footer::Footer;
use super::remarks::Remark;
use crate::damage::damaged;

/// It is empty for a file that another tool wrote.
pub struct Pandas {
    index: Vec<Json>,
    /// The remarks, by the name of their column.
    remarks: HashMap<String, Remark>,
}

impl Pandas {
    pub fn of(footer: &Footer) -> Self {
        let text = footer.entry("pandas").unwrap_or_default();
        let whole: Json = serde_json::from_slice(text).unwrap_or_default();
        let list = |key: &str| whole[key].as_array().into_iter().flatten();
        let remarks = list("columns")
            .filter_map(|column| Some((column["field_name"].as_str()?.into(), remark(column)?)));
        Self { index: list("index_columns").cloned().collect(), remarks: remarks.collect() }
    }

    /// Puts the index first. One that has no name and only counts the rows is left out.
    pub fn restore_index(&self, sources: &mut Vec<(String, Source)>) {
        for level in self.index.iter().rev() {
            let range = || {
                let (start, step) = (level["start"].as_i64()?, level["step"].as_i64()?);
                let name =
                    level["name"].as_str().or(((start, step) != (0, 1)).then_some("index"))?;
                Some((name.to_owned(), Source::Range { start, step }))
            };
            let stored = sources.iter().position(|(name, _)| level == name);
            let Some((mut name, source)) = stored.map(|at| sources.remove(at)).or_else(range)
            else {
                continue;
            };
            let is_taken = |name: &str| sources.iter().any(|(other, _)| other == name);
            if name == "__index_level_0__" && !is_taken("index") {
                name = "index".into();
            }
            // pandas lets an index repeat a column, name and all.
            if !is_taken(&name) {
                sources.insert(0, (name, source));
            }
        }
    }

    /// What the schema alone would leave unsaid about a column.
    pub fn remark(&self, name: &str) -> Option<&Remark> {
        self.remarks.get(name)
    }
}

fn remark(column: &Json) -> Option<Remark> {
    if let Some(zone) = column["metadata"]["timezone"].as_str() {
        return Remark::zone(zone);
    }
    if column["metadata"]["ordered"] == true {
        return Some(Remark::Ordered(Default::default()));
    }
    let unit = match column["numpy_type"].as_str()?.strip_prefix("timedelta64")? {
        "[ns]" => "nanoseconds",
        "[us]" => "microseconds",
        "[ms]" => "milliseconds",
        _ => "seconds",
    };
    Some(Remark::Duration(unit))
}

pub fn range(start: i64, step: i64, height: i64, file_name: &str) -> Outcome<Column<'static>> {
    let height = check_length(height.unsigned_abs().into())? as i64;
    let label = |row: i64| Some(Datum::Int(start.checked_add(step.checked_mul(row)?)?));
    (0..height).map(label).collect::<Option<_>>().ok_or_else(|| damaged(file_name))
}
