//! Shortens the notices of many files, which mostly say the same things.
//!
//! Two notices are *alike* if they are about the same column, and differ only in their numbers and
//! in what they quote. The first of a kind is kept, and the others are counted.

use indexmap::IndexMap;
use indexmap::map::Entry;
use jme_base::wording::counted;
use jme_formats::origin::Origin;

#[derive(Default)]
pub struct Digest {
    /// One file may draw several notices that are alike, so the key also says which this is.
    kinds: IndexMap<(String, usize), Kind>,
}

struct Kind {
    first: String,
    /// The names of the later files that drew a notice like it.
    others: Vec<String>,
}

impl Digest {
    /// Takes the notices that a file has drawn, and gives those that are the first of their kind.
    pub fn add(&mut self, origin: &mut Origin) -> Vec<String> {
        let (mut counts, mut new) = (foldhash::HashMap::<_, usize>::default(), Vec::new());
        for notice in origin.take_notices() {
            let outline = outline(&notice);
            let count = counts.entry(outline.clone()).or_default();
            *count += 1;
            match self.kinds.entry((outline, *count)) {
                Entry::Occupied(kind) => kind.into_mut().others.push(origin.name.clone()),
                Entry::Vacant(place) => {
                    new.push(place.insert(Kind { first: notice, others: Vec::new() }).first.clone())
                }
            }
        }
        new
    }

    /// One notice of each kind.
    pub fn notices(&self) -> Vec<String> {
        self.kinds.values().map(Kind::notice).collect()
    }

    /// Those of the [`Self::notices`] that stand for more than one file.
    pub fn repeats(&self) -> Vec<String> {
        self.kinds.values().filter(|kind| !kind.others.is_empty()).map(Kind::notice).collect()
    }
}

impl Kind {
    fn notice(&self) -> String {
        let first = &self.first;
        match &self.others[..] {
            [] => first.clone(),
            [second] => format!("{first} (likewise in {second})"),
            [second, rest @ ..] => {
                format!("{first} (likewise in {second} and {})", counted(rest.len(), "more file"))
            }
        }
    }
}

/// What is left of a notice without its numbers, and without what it quotes besides a column's name.
fn outline(notice: &str) -> String {
    let mut outline = String::new();
    for (position, piece) in notice.split('`').enumerate() {
        match position % 2 == 1 {
            true if outline.ends_with("column ") => outline.push_str(piece),
            true => {}
            false => outline.extend(piece.chars().filter(|each| !each.is_ascii_digit())),
        }
    }
    outline
}
