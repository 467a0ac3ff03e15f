//! A function's parameters, and the matching of a call's arguments to them.
//!
//! The compiler does the matching for a callee that it knows, and the machine does it for one that
//! it does not. Both use [`Signature::bind`], so both follow the same rules.

use foldhash::{HashMap, HashSet};
use jme_base::wording::{counted, listed};
use jme_base::{Fault, Outcome, fail};

use super::{Formula, TableFunction, Text, Value};

#[derive(Debug, Default)]
pub struct Signature {
    /// This is `None` for a lambda.
    pub name: Option<Text>,
    pub parameters: Vec<Parameter>,
    /// What the function says, if it is one expression about a table.
    pub table_function: Option<TableFunction>,
    /// What it says of its first argument, if it is no function of a table and that is known.
    pub formula: Option<Formula>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Text,
    pub kind: ParameterKind,
    /// A default that is not a literal is [`Value::Absent`], and the function then computes it.
    pub default: Option<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ParameterKind {
    Single,
    /// `*values`. Later parameters can only be given by name.
    Rest,
    /// `**columns`
    NamedRest,
}

/// What one parameter receives. Arguments are numbered as written.
#[derive(Clone, Debug)]
pub enum Binding {
    Argument(usize),
    Default(Value),
    Rest(std::ops::Range<usize>),
    NamedRest(Vec<usize>),
}

impl Signature {
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or("lambda")
    }

    /// Whether a call with one argument for each parameter needs no matching.
    pub fn is_plain(&self) -> bool {
        self.parameters.iter().all(|parameter| parameter.kind == ParameterKind::Single)
    }

    /// The arguments are `positional` ones, followed by one for each of `names`.
    pub fn bind(&self, positional: usize, names: &[&str]) -> Outcome<Vec<Binding>> {
        let leading =
            self.parameters.iter().take_while(|p| p.kind == ParameterKind::Single).count();
        if positional > leading && !self.has(ParameterKind::Rest) {
            return Err(self.count_fault(positional + names.len()));
        }
        let mut given: Vec<_> = (0..self.parameters.len())
            .map(|position| (position < positional.min(leading)).then_some(position))
            .collect();
        let (mut extra, takes_extra) = (Vec::new(), self.has(ParameterKind::NamedRest));
        let (positions, mut seen) = (self.positions(names), HashSet::default());
        for (count, &name) in names.iter().enumerate() {
            match positions.get(name).copied() {
                _ if !seen.insert(name) => fail!("`{name}` is given twice"),
                Some(at) if given[at].is_none() => given[at] = Some(positional + count),
                // The name goes to `**columns` even if a parameter has it, so that a column can be
                // called the same as the parameter that takes the table.
                _ if takes_extra => extra.push(positional + count),
                Some(_) => fail!("`{name}` is given twice, by position and by name"),
                None => return Err(self.name_fault(name)),
            }
        }
        let bind = |(parameter, given): (&Parameter, _)| match (parameter.kind, given) {
            (ParameterKind::Rest, _) => Ok(Binding::Rest(leading.min(positional)..positional)),
            (ParameterKind::NamedRest, _) => Ok(Binding::NamedRest(extra.clone())),
            (_, Some(argument)) => Ok(Binding::Argument(argument)),
            (_, None) => match &parameter.default {
                Some(default) => Ok(Binding::Default(default.clone())),
                None if names.is_empty() && positional < leading => {
                    Err(self.count_fault(positional))
                }
                None => Err(self.fault(format!("needs a value for `{}`", parameter.name))),
            },
        };
        self.parameters.iter().zip(given).map(bind).collect()
    }

    /// Gives the position of each parameter that can be given by name. Most calls have no `names`,
    /// and for those the map is left empty.
    fn positions(&self, names: &[&str]) -> HashMap<&str, usize> {
        let parameters = self.parameters.iter().zip(0..).take_while(|_| !names.is_empty());
        let singles = parameters.filter(|(parameter, _)| parameter.kind == ParameterKind::Single);
        singles.map(|(parameter, position)| (parameter.name.as_str(), position)).collect()
    }

    fn has(&self, kind: ParameterKind) -> bool {
        self.parameters.iter().any(|parameter| parameter.kind == kind)
    }

    fn singles(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().filter(|parameter| parameter.kind == ParameterKind::Single)
    }

    fn count_fault(&self, given: usize) -> Fault {
        let most = self.singles().count();
        let least = self.singles().filter(|parameter| parameter.default.is_none()).count();
        let wanted = match () {
            _ if self.has(ParameterKind::Rest) => {
                format!("at least {}", counted(least, "argument"))
            }
            _ if self.has(ParameterKind::NamedRest) && given > most => {
                format!("{} and then only named ones", counted(most, "argument"))
            }
            _ if least == most => counted(most, "argument"),
            _ => format!("{least} to {most} arguments"),
        };
        self.fault(format!("takes {wanted}, but was given {given}"))
    }

    fn name_fault(&self, name: &str) -> Fault {
        let names = || self.singles().map(|parameter| parameter.name.as_str());
        let fault = self.fault(format!("has no parameter `{name}`"));
        match names().next() {
            Some(_) => {
                fault.with_help(format!("it has {}", listed(names()))).suggesting(name, names())
            }
            None => fault,
        }
    }

    fn fault(&self, complaint: String) -> Fault {
        match &self.name {
            Some(name) => Fault::new(format!("`{name}` {complaint}"))
                .with_help(format!("it is called as `{}`", self.usage())),
            None => Fault::new(format!("the function `{} => ...` {complaint}", self.usage())),
        }
    }

    fn usage(&self) -> String {
        let show = |parameter: &Parameter| match (parameter.kind, &parameter.default) {
            (ParameterKind::Rest, _) => format!("*{}", parameter.name),
            (ParameterKind::NamedRest, _) => format!("**{}", parameter.name),
            (_, Some(Value::Absent)) => format!("{}: ...", parameter.name),
            (_, Some(default)) => format!("{}: {}", parameter.name, default.excerpt()),
            (_, None) => parameter.name.to_string(),
        };
        let parameters: Vec<_> = self.parameters.iter().map(show).collect();
        format!("{}({})", self.name.as_deref().unwrap_or_default(), parameters.join(", "))
    }
}
