//! The manual as docs/manual/library.md.

use super::Manual;
use super::terminal::wrapped_signature;

const OPENING: &str = "\
# The library

`jme doc --markdown > docs/manual/library.md` writes this page from the comments in `stdlib/`.
`jme doc NAME` shows one entry.

| Topic | Names |
|---|---|
";

impl Manual {
    pub fn markdown(&self) -> String {
        let mut page = String::from(OPENING);
        for topic in &self.topics {
            let anchor = topic.title.to_lowercase().replace(',', "").replace(' ', "-");
            let names = topic.names().collect::<Vec<_>>().join(" ");
            page += &format!("| [{}](#{anchor}) | `{names}` |\n", topic.title);
        }
        for topic in &self.topics {
            page += &format!("\n## {}\n", topic.title);
            if !topic.introduction.is_empty() {
                page += &format!("\n{}\n", topic.introduction.join("\n"));
            }
            for entry in &topic.entries {
                let (name, description) = (&entry.names[0], entry.description.join("\n"));
                let signature = wrapped_signature(&entry.signature, 100);
                let examples = entry.examples.join("\n");
                page += &format!("\n### `{name}`\n\n{description}\n\n");
                page += &format!("```text\n{signature}\n{examples}\n```\n");
            }
        }
        page
    }
}
