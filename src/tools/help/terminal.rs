//! The manual as text for a terminal: its contents, one entry, or what a search finds.

use jme_base::wording::did_you_mean;

use super::{Entry, Manual, Topic};
use crate::language::diagnostics::{Diagnosed, Diagnostic};
use crate::language::load::{Counterpart, Usage};

/// Longer lines are hard to read, however wide the terminal.
const WIDEST: usize = 100;

impl Manual {
    /// The contents if `words` is blank, else the entry or the topic of that name, else JME's way to
    /// say what another language calls so, else a search.
    pub fn answer(&self, words: &str, width: usize) -> Diagnosed<String> {
        let (words, width) = (words.trim().trim_end_matches("()"), width.clamp(40, WIDEST));
        if words.is_empty() {
            return Ok(self.contents(width));
        }
        if let Some((topic, entry)) = self.named(words) {
            return Ok(entry.page(topic, width));
        }
        if let Some(topic) =
            self.topics.iter().find(|topic| topic.title.eq_ignore_ascii_case(words))
        {
            return Ok(topic.page(width));
        }
        self.translation(words, width).map_or_else(|| self.search(words, width), Ok)
    }

    fn named(&self, name: &str) -> Option<(&Topic, &Entry)> {
        self.entries().find(|(_, entry)| entry.is_called(name))
    }

    /// For a name from another language, the entry of JME's function, after the form to write if
    /// the function's name does not say it all.
    fn translation(&self, words: &str, width: usize) -> Option<String> {
        let name = words.split_whitespace().collect::<Vec<_>>().join("_");
        let exists = |name: &str| Some(self.named(name)?.1.names[0].as_str());
        let mut found =
            Usage::ALL.into_iter().filter_map(|usage| Counterpart::of(&name, usage, exists));
        let counterpart = found.next()?;
        let function = counterpart.functions().first().and_then(|name| self.named(name));
        let page = function.map(|(topic, entry)| entry.page(topic, width));
        let Counterpart::Form(form) = counterpart else { return page };
        let advice = wrapped(format!("For `{words}`, write {form}.").split(' '), "", "", width);
        Some(advice + "\n" + &page.map_or(String::new(), |page| format!("\n{page}")))
    }

    fn contents(&self, width: usize) -> String {
        let part = |topics: &[Topic]| {
            let lines = topics.iter().map(|topic| {
                let names = topic.names().map(str::to_owned);
                wrapped([format!("{}:", topic.title)].into_iter().chain(names), "  ", "    ", width)
            });
            format!("{}\n{}\n", topics[0].part, lines.collect::<Vec<_>>().join("\n"))
        };
        self.parts().map(part).collect::<Vec<_>>().join("\n")
    }

    /// Lists the entries that mention every word. Those with a word in their name come first.
    fn search(&self, words: &str, width: usize) -> Diagnosed<String> {
        let wanted: Vec<_> = words.split_whitespace().map(str::to_lowercase).collect();
        let has_all = |(topic, entry): &(&Topic, &Entry)| {
            let description = entry.description.join(" ");
            let text = format!("{} {} {description}", topic.title, entry.names.join(" "));
            wanted.iter().all(|word| text.to_lowercase().contains(word))
        };
        let mut found: Vec<_> = self.entries().filter(has_all).map(|(_, entry)| entry).collect();
        found.sort_by_key(|entry| !wanted.iter().any(|word| entry.names[0].contains(word)));
        if found.is_empty() {
            let help = did_you_mean(words, self.topics.iter().flat_map(Topic::names));
            let error = Diagnostic::unplaced(format!("nothing in the library mentions `{words}`"));
            return Err(Box::new(Diagnostic { help, ..*error }));
        }
        Ok(summaries(&found, width))
    }
}

impl Topic {
    fn page(&self, width: usize) -> String {
        let entries = summaries(&self.entries.iter().collect::<Vec<_>>(), width);
        format!("{}\n\n{}{entries}", self.title, paragraph(&self.introduction, "", width))
    }
}

impl Entry {
    fn is_called(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }

    fn page(&self, topic: &Topic, width: usize) -> String {
        let signature = wrapped_signature(&self.signature, width);
        let description = paragraph(&self.description, "  ", width);
        let examples: String = self.examples.iter().map(|line| format!("  {line}\n")).collect();
        format!("{signature}\n\n{description}{examples}\n  Topic: {}\n", topic.title)
    }
}

/// Each name, with the first sentence about it.
fn summaries(entries: &[&Entry], width: usize) -> String {
    let column = entries.iter().map(|entry| entry.names[0].len()).max().unwrap_or(0) + 2;
    let line = |entry: &&Entry| {
        let description = entry.description.join(" ");
        let sentence = description.split_inclusive(". ").next().unwrap_or_default();
        let name = format!("{:column$}", entry.names[0]);
        wrapped(sentence.split_whitespace(), &name, &" ".repeat(column), width) + "\n"
    };
    entries.iter().map(line).collect()
}

/// Rewraps the lines as one paragraph with a blank line after it. No lines give no text.
fn paragraph(lines: &[String], margin: &str, width: usize) -> String {
    let words = lines.iter().flat_map(|line| line.split_whitespace());
    if lines.is_empty() { String::new() } else { wrapped(words, margin, margin, width) + "\n\n" }
}

/// Breaks a signature only after a comma, so that a parameter stays with its type.
pub(super) fn wrapped_signature(signature: &str, width: usize) -> String {
    wrapped(signature.split_inclusive(", ").map(str::trim_end), "", "    ", width)
}

/// Fills lines of at most `width` characters with the words, each line after its margin.
fn wrapped(
    words: impl IntoIterator<Item = impl AsRef<str>>,
    first_margin: &str,
    margin: &str,
    width: usize,
) -> String {
    let (mut text, mut column) = (first_margin.to_owned(), first_margin.len());
    for (position, word) in words.into_iter().enumerate() {
        let length = word.as_ref().chars().count();
        if position > 0 && column + 1 + length > width {
            text.extend(["\n", margin]);
            column = margin.len();
        } else if position > 0 {
            text.push(' ');
            column += 1;
        }
        text += word.as_ref();
        column += length;
    }
    text
}
