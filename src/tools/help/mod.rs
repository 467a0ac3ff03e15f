//! The library's manual, read from its doc comments: for `jme doc`, `:help` and docs/manual/library.md.
//!
//! The manual has parts, topics and entries. Each folder at the top of the library is a part. A
//! file opens with a `//` comment whose first line is the title of its topic, and whose other lines
//! introduce it. Files with the same title make one topic. Each public definition is an entry: its
//! `///` comment is the description, up to the first example, which starts with `> `.

mod markdown;
mod terminal;

use bumpalo::Bump;

use crate::language::diagnostics::{Diagnosed, Origin, Sources};
use crate::language::load::{LibraryChoice, LibraryFile, is_private};
use crate::language::syntax;
use crate::language::syntax::ast::Item;

pub struct Manual {
    topics: Vec<Topic>,
}

struct Topic {
    /// The heading that it is listed under in the contents.
    part: String,
    title: String,
    introduction: Vec<String>,
    entries: Vec<Entry>,
}

struct Entry {
    /// An enum also goes by the names of its cases.
    names: Vec<String>,
    signature: String,
    description: Vec<String>,
    examples: Vec<String>,
}

/// The order of the parts in the contents. Any other part comes after these.
const PARTS: [&str; 4] = ["General", "Tables", "Statistics", "Models"];

impl Manual {
    pub fn read(library: &LibraryChoice, sources: &mut Sources) -> Diagnosed<Self> {
        let mut topics: Vec<Topic> = Vec::new();
        for file in library.files()? {
            let topic = Topic::read(file, sources)?;
            match topics.iter_mut().find(|earlier| earlier.title == topic.title) {
                Some(earlier) => earlier.entries.extend(topic.entries),
                None if topic.entries.is_empty() => {}
                None => topics.push(topic),
            }
        }
        let rank = |topic: &Topic| PARTS.iter().position(|&part| part == topic.part);
        topics.sort_by_key(|topic| rank(topic).unwrap_or(PARTS.len()));
        Ok(Self { topics })
    }

    fn parts(&self) -> impl Iterator<Item = &[Topic]> {
        self.topics.chunk_by(|first, second| first.part == second.part)
    }

    fn entries(&self) -> impl Iterator<Item = (&Topic, &Entry)> {
        self.topics.iter().flat_map(|topic| topic.entries.iter().map(move |entry| (topic, entry)))
    }
}

impl Topic {
    fn read(file: LibraryFile, sources: &mut Sources) -> Diagnosed<Self> {
        let part = file.name.split_once('/').map_or(PARTS[0], |(folder, _)| folder);
        let mut letters = part.chars();
        let part = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();

        let (arena, source) = (Bump::new(), sources.add(&file.name, file.text, Origin::Library)?);
        let items = syntax::parse_library(&arena, &source.text, source.start)?;
        let entries = items.iter().filter_map(|item| Entry::read(item, &source.text, source.start));

        let opening = source.text.lines().take_while(|line| !line.starts_with("///"));
        let mut opening = opening.map_while(|line| comment(line, "//"));
        let title = opening.next().unwrap_or(file.name);
        let introduction = opening.skip_while(String::is_empty).collect();
        Ok(Self { part, title, introduction, entries: entries.collect() })
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        self.entries.iter().map(|entry| entry.names[0].as_str())
    }
}

impl Entry {
    /// `text` holds the item, and begins at the offset `start`.
    fn read(item: &Item, text: &str, start: u32) -> Option<Self> {
        let (name, cases) = match item {
            Item::Function(function) => (function.name, &[][..]),
            Item::Enum(enumeration) => (enumeration.name, enumeration.constructors),
            _ => return None,
        };
        if is_private(name.text) {
            return None;
        }
        let above = text[..(name.span.start - start) as usize].rsplit('\n').skip(1);
        let mut description: Vec<_> = above.map_while(|line| comment(line, "///")).collect();
        description.reverse();
        let first_example = description.iter().position(|line| line.starts_with("> "));
        let examples = description.split_off(first_example.unwrap_or(description.len()));
        let names = [name].into_iter().chain(cases.iter().map(|case| case.name));
        let names = names.map(|name| name.text.to_owned()).collect();
        Some(Self { names, signature: syntax::heading(item), description, examples })
    }
}

fn comment(line: &str, mark: &str) -> Option<String> {
    let text = line.strip_prefix(mark)?;
    Some(text.strip_prefix(' ').unwrap_or(text).to_owned())
}
