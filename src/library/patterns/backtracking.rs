//! Patterns with look-around or back-references, which can only be searched by trial and error.
//!
//! Such a search may take time that is exponential in the length of the text. So a pattern has a
//! *credit* of steps, to which every text adds in proportion to its length. The credit lasts from
//! one text to the next, because a million cells that each take a tenth of a second are as endless as
//! one that takes a day.
//!
//! The fancy-regex crate reads its text through a trait. [`Metered`] counts those readings as the
//! steps, and that is also where a search is interrupted.

use std::cell::Cell;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

use fancy_regex::{Input, Regex, RegexBuilder};
use jme_base::{Fault, Outcome, checkpoint};

use super::pattern::Visit;

/// A pattern starts with this credit, and never saves up more.
const MOST_SAVED_STEPS: u64 = 10_000_000;
const STEPS_PER_BYTE: u64 = 1000;

/// This stops a search that goes round without reading its text. The crate also counts each place
/// at which it tries a match, so the limit must leave room for a long text.
const MOST_BACKTRACKS: usize = 100_000_000;

pub struct Backtracking {
    pub regex: Regex,
    credit: Cell<u64>,
}

/// What unwinds a search that has used up its credit.
struct Exhausted;

impl Backtracking {
    pub fn new(pattern: &str) -> Result<Self, fancy_regex::Error> {
        let regex = RegexBuilder::new(pattern).backtrack_limit(MOST_BACKTRACKS).build()?;
        Ok(Self { regex, credit: MOST_SAVED_STEPS.into() })
    }

    /// Visits the first `most` matches.
    pub fn each_match(&self, text: &str, most: usize, visit: Visit) -> Outcome<()> {
        // A search that fails leaves the credit full, so that a later one starts afresh.
        let credit =
            self.credit.replace(MOST_SAVED_STEPS) + STEPS_PER_BYTE * (text.len() as u64 + 1);
        let metered = Metered { text, credit: credit.into() };
        let search = || {
            self.regex.captures_iter(&metered).take(most).try_for_each(|groups| {
                let groups = groups.map_err(|_| self.too_long(text))?;
                visit(&|number| groups.get(number))
            })
        };
        match panic::catch_unwind(AssertUnwindSafe(search)) {
            Ok(outcome) => outcome?,
            Err(payload) if payload.is::<Exhausted>() => return Err(self.too_long(text)),
            Err(payload) => panic::resume_unwind(payload),
        }
        self.credit.set(metered.credit.get().min(MOST_SAVED_STEPS));
        Ok(())
    }

    #[cold]
    fn too_long(&self, text: &str) -> Fault {
        let (pattern, text) = (self.regex.as_str(), jme_vm::value::Value::from(text).excerpt());
        Fault::new(format!(
            "the pattern `{pattern}` back-tracks too much, and was stopped in {text}"
        ))
        .with_help(
            "avoid repeats that can match the same text in many ways, as in `(a+)+` or `.*.*`; \
                 a pattern with no look-around and no back-reference has no such limit",
        )
    }
}

struct Metered<'a> {
    text: &'a str,
    credit: Cell<u64>,
}

impl Metered<'_> {
    #[inline]
    fn read(&self) -> &str {
        checkpoint();
        match self.credit.get().checked_sub(1) {
            Some(left) => self.credit.set(left),
            None => panic::resume_unwind(Box::new(Exhausted)),
        }
        self.text
    }
}

impl Input for Metered<'_> {
    type Match<'text>
        = Range<usize>
    where
        Self: 'text;

    fn len(&self) -> usize {
        self.read().len()
    }

    fn as_bytes(&self) -> &[u8] {
        self.read().as_bytes()
    }

    fn is_char_boundary(&self, position: usize) -> bool {
        self.text.is_char_boundary(position)
    }

    fn is_ascii(&self) -> bool {
        self.text.is_ascii()
    }

    fn prev_codepoint_ix(&self, position: usize) -> usize {
        self.read().prev_codepoint_ix(position)
    }

    fn make_match(&self, start: usize, end: usize) -> Range<usize> {
        start..end
    }

    fn advance_position(&self, position: usize) -> usize {
        self.text.advance_position(position)
    }
}
