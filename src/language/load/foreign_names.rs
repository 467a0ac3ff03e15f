//! What R, pandas, NumPy and SQL call the things that JME has under other names.
//!
//! The table is `foreign_names.txt`, which opens with an account of its format. It is one text, and
//! is searched only to word an error or to answer `jme doc`, so a run that works pays nothing for it.

use super::Library;
use crate::language::syntax::is_word;

const TABLE: &str = include_str!("foreign_names.txt");

/// What Python programs write before the names of these libraries' functions.
const MODULES: [&str; 8] = ["np", "numpy", "pd", "pandas", "plt", "math", "stats", "statistics"];

/// How a name was used. Each has its own section of the table, since an unknown variable `n` is
/// seldom a call to dplyr's `n()`.
#[derive(Clone, Copy, PartialEq)]
pub enum Usage {
    /// As a function or a method.
    Called,
    /// By itself, as `NA` is.
    Value,
    /// After a dot and with no call, as `shape` is in `t.shape`.
    Attribute,
}

impl Usage {
    pub const ALL: [Self; 3] = [Self::Called, Self::Value, Self::Attribute];

    /// The rows of its section: some names, and their counterpart.
    fn rows(self) -> impl Iterator<Item = (&'static str, &'static str)> {
        let heading = match self {
            Self::Called => "[called]",
            Self::Value => "[values]",
            Self::Attribute => "[attributes]",
        };
        let lines = TABLE.lines().skip_while(move |&line| line != heading).skip(1);
        let section = lines.take_while(|line| !line.starts_with('['));
        section.filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once(" = "))
    }
}

/// JME's way to say what a foreign name does.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Counterpart<'a> {
    Function(&'a str),
    /// Words that follow "write", with code in backticks.
    Form(&'a str),
}

impl<'a> Counterpart<'a> {
    /// `exists` says whether the library has a function. A name that it has needs no counterpart.
    pub fn of(name: &str, usage: Usage, exists: impl Fn(&str) -> Option<&'a str>) -> Option<Self> {
        let in_table = |name: &str| {
            let (_, text) =
                usage.rows().find(|(names, _)| names.split(' ').any(|each| each == name))?;
            Some(Self::read(text))
        };
        in_table(name).or_else(|| {
            // SQL is written in either case, and R's `t.test` is `t_test` here.
            let plain = match name.split_once('.') {
                Some((module, name)) if MODULES.contains(&module) => name.to_owned(),
                Some(_) => name.replace('.', "_"),
                None if name.len() > 1 && !name.contains(char::is_lowercase) => name.to_lowercase(),
                None => return None,
            };
            let function = exists(&plain).filter(|_| usage == Usage::Called);
            function.map(Self::Function).or_else(|| in_table(&plain))
        })
    }

    fn read(text: &'a str) -> Self {
        if is_word(text) { Self::Function(text) } else { Self::Form(text) }
    }

    /// The names of the functions that it recommends.
    pub fn functions(self) -> Vec<&'a str> {
        match self {
            Self::Function(name) => vec![name],
            Self::Form(text) => {
                let before_calls =
                    text.split_inclusive('(').filter_map(|part| part.strip_suffix('('));
                let last_word =
                    |part: &'a str| part.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next();
                before_calls
                    .filter_map(last_word)
                    .filter(|name| !matches!(*name, "" | "for"))
                    .collect()
            }
        }
    }
}

impl Library<'_> {
    /// The help for a name that another language has, if JME has a way to say the same.
    pub fn translate(&self, name: &str, usage: Usage) -> Option<String> {
        let exists = |name: &str| self.public_names().find(|&own| own == name);
        Some(match Counterpart::of(name, usage, exists)? {
            Counterpart::Function(function) => format!("JME calls it `{function}`"),
            Counterpart::Form(form) => format!("in JME, write {form}"),
        })
    }
}

#[cfg(test)]
mod tests {
    use bumpalo::Bump;

    use super::*;

    fn rows() -> impl Iterator<Item = (&'static str, &'static str)> {
        Usage::ALL.into_iter().flat_map(Usage::rows)
    }

    #[test]
    fn every_line_is_a_row_a_heading_or_a_comment() {
        let lines = TABLE.lines().filter(|line| !line.is_empty() && !line.starts_with(['#', '[']));
        assert_eq!(lines.count(), rows().count());
    }

    #[test]
    fn every_function_that_is_recommended_exists() {
        let arena = Bump::new();
        let own: Vec<_> = Library::embedded(&arena).public_names().collect();
        let recommended = rows().flat_map(|(_, text)| Counterpart::read(text).functions());
        let missing: Vec<_> = recommended.filter(|name| !own.contains(name)).collect();
        assert_eq!(missing, [""; 0]);
        assert_eq!(Counterpart::Form("`len(unique(v))`, or `(a)`").functions(), ["len", "unique"]);
    }

    #[test]
    fn no_foreign_name_is_the_librarys_or_is_listed_twice() {
        let arena = Bump::new();
        let mut known: Vec<_> = Library::embedded(&arena).public_names().collect();
        for name in
            Usage::Called.rows().chain(Usage::Value.rows()).flat_map(|(names, _)| names.split(' '))
        {
            assert!(!known.contains(&name), "remove `{name}` from foreign_names.txt");
            known.push(name);
        }
    }
}
