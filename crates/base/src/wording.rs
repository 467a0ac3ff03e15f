//! Phrases that many messages share.

use std::io;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `an Int`, `a Float`.
pub fn with_article(noun: &str) -> String {
    let article = if noun.starts_with(['A', 'E', 'I', 'O', 'U']) { "an" } else { "a" };
    format!("{article} {noun}")
}

/// Data must not be able to move a terminal's cursor, or reorder its line.
pub fn escape_controls(text: &str) -> String {
    let reorders =
        |character| matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let mut escaped = String::new();
    for character in text.chars() {
        match character.is_control() || reorders(character) {
            true => escaped.extend(character.escape_default()),
            false => escaped.push(character),
        }
    }
    escaped
}

/// The same for a message or a report, whose own line ends and tabs stay.
pub fn escape_lines(text: &str) -> String {
    let line = |line: &str| line.split('\t').map(escape_controls).collect::<Vec<_>>().join("\t");
    text.split('\n').map(line).collect::<Vec<_>>().join("\n")
}

/// The first few names in backticks, with a count of the others.
pub fn listed<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    let mut names = names.into_iter();
    let shown: Vec<_> =
        names.by_ref().take(12).map(|name| format!("`{}`", escape_controls(name))).collect();
    match names.count() {
        0 => shown.join(", "),
        others => format!("{} and {others} more", shown.join(", ")),
    }
}

/// A help line that names the candidate nearest to `name`, if a slip of the fingers explains it.
pub fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let others = candidates.into_iter().filter(|&candidate| candidate != name);
    Some(format!("did you mean `{}`?", nearest(name, others)?))
}

/// The candidate that is nearest to `name`, if it is no further than a slip of the fingers.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The distance takes time in proportion to the square of the length.
    let wanted = Some(name).filter(|name| name.len() <= 200)?.to_lowercase();
    let length = wanted.chars().count();
    let allowed = if length < 3 { 0 } else { length / 3 };
    let (_, nearest) = candidates
        .into_iter()
        .filter(|&candidate| candidate.len().abs_diff(name.len()) <= 8)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)?;
    Some(nearest)
}

/// A string as a literal that gives it back.
pub fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '\n' | '\t' | '\r' | '\\' | '"' => quoted.extend(character.escape_default()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// Whether all of `text` can be written without quotes as a key, a field or an argument's name.
pub fn is_word(text: &str) -> bool {
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    !matches!(text.as_bytes(), [] | [b'_'] | [b'0'..=b'9', ..]) && text.bytes().all(is_in_word)
}

/// A key or a column's name as source writes it: `price`, or `"unit price"`.
pub fn as_key(name: &str) -> String {
    if is_word(name) { name.to_owned() } else { quote(name) }
}

/// Help for a column that was not found because only the start of its name was read: `t.Solar.R`
/// asks for `Solar`.
pub fn name_needing_quotes<'a>(
    name: &str,
    mut columns: impl Iterator<Item = &'a str>,
) -> Option<String> {
    let goes_on = |whole: &&str| {
        whole.strip_prefix(name).is_some_and(|rest| rest.starts_with(['.', ' ', '-']))
    };
    columns
        .find(goes_on)
        .map(|whole| format!("it has `{whole}`, a name that needs quotes: `.{}`", quote(whole)))
}

/// Text with its control characters escaped, cut to fit `widest` terminal cells.
pub fn printable(text: &str, widest: usize) -> String {
    let escaped = escape_controls(&text.chars().take(4 * widest + 1).collect::<String>());
    if escaped.width() <= widest && text.chars().nth(4 * widest + 1).is_none() {
        return escaped;
    }
    let mut used = 0;
    let fits = |character: &char| {
        used += character.width().unwrap_or_default();
        used + "...".len() <= widest
    };
    escaped.chars().take_while(fits).chain("...".chars()).collect()
}

/// Like [`printable`], but it keeps both ends. Long names often differ only in their last words.
pub fn printable_ends(text: &str, widest: usize) -> String {
    let cut = printable(text, widest);
    let text = escape_controls(text);
    if cut == text {
        return text;
    }
    let fitting = |characters: &mut dyn Iterator<Item = char>, room: usize| -> Vec<char> {
        let mut used = 0;
        let fits = |character: &char| {
            used += character.width().unwrap_or_default();
            used <= room
        };
        characters.take(2 * room).take_while(fits).collect()
    };
    let room = widest.saturating_sub("...".len());
    let start = fitting(&mut text.chars(), room.div_ceil(2));
    let end = fitting(&mut text.chars().rev(), room / 2);
    // An accent must not outlast the letter that it belongs to.
    let end = end.into_iter().rev().skip_while(|character| character.width() == Some(0));
    start.into_iter().chain("...".chars()).chain(end).collect()
}

/// The system's reason, without its error number.
pub fn describe_io(error: &io::Error) -> String {
    let reason = error.to_string();
    let reason = reason.split(" (os error").next().unwrap_or_default();
    let mut characters = reason.chars();
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}
