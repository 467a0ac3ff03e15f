//! The file being read, as its errors and notices speak of it.

use std::fmt::Display;

use foldhash::HashMap;
use jme_base::Fault;

use crate::cells::Finding;

pub struct Origin {
    /// The path in backticks, or the words `standard input`.
    pub name: String,
    /// What the numbers of its rows count: `line` or `row`.
    pub unit: &'static str,
    /// What it showed of each column, for the files that are read with it.
    pub findings: HashMap<String, Finding>,
    notices: Vec<String>,
}

impl Origin {
    pub fn new(name: impl Into<String>, unit: &'static str) -> Self {
        Self { name: name.into(), unit, findings: HashMap::default(), notices: Vec::new() }
    }

    /// A place in the file, such as `line 7`.
    pub fn place(&self, line: usize) -> String {
        format!("{} {line}", self.unit)
    }

    pub fn fault(&self, problem: impl Display) -> Fault {
        Fault::new(format!("cannot read {}: {problem}", self.name))
    }

    pub fn notice(&mut self, text: impl Display) {
        self.notices.push(format!("in {}, {text}", self.name));
    }

    /// Takes over the notices and the findings of a trial reading that turned out right.
    pub fn adopt_notices(&mut self, trial: Self) {
        self.findings.extend(trial.findings);
        self.notices.extend(trial.notices);
    }

    /// Adds notices that name the file themselves.
    pub fn keep_notices(&mut self, notices: Vec<String>) {
        self.notices.extend(notices);
    }

    /// For a reader that would otherwise say the same of every batch.
    pub fn drop_repeated_notices(&mut self) {
        self.notices =
            indexmap::IndexSet::<_>::from_iter(self.take_notices()).into_iter().collect();
    }

    pub fn take_notices(&mut self) -> Vec<String> {
        std::mem::take(&mut self.notices)
    }
}

/// Text from a file, in backticks, cut to fit one line of a message.
pub fn shown(text: &str) -> String {
    const MOST: usize = 60;
    let text = text.trim();
    let start: String =
        text.chars().take(MOST).map(|each| if each.is_control() { ' ' } else { each }).collect();
    format!("`{start}{}`", if text.chars().nth(MOST).is_some() { "..." } else { "" })
}
