//! The general account of an error: what was expected, and what was found.

use jme_base::Edition;

use super::{ErrorSite, Rule, TokenKind};
use crate::language::diagnostics::Diagnostic;
use crate::language::syntax::Form;
use crate::language::syntax::lexer::FORMAT_OPENER;

/// The rules that an error names as expected, in the order that it lists them. Any other rule that
/// failed was optional at that point.
const WORDS: [(&[Rule], &str); 14] = [
    (&[Rule::pattern, Rule::named_pattern], "a pattern"),
    (&[Rule::parameter, Rule::lambda_parameter], "a parameter's name"),
    (&[Rule::name, Rule::word], "a name"),
    (&[Rule::comma], "`,`"),
    (&[Rule::colon], "`:`"),
    (&[Rule::thin_arrow], "`->`"),
    (&[Rule::parameters, Rule::condition, Rule::for_steps], "`(`"),
    (&[Rule::block, Rule::constructors], "`{`"),
    (&[Rule::length], "`[` or `|` after `new`"),
    (&[Rule::close_parenthesis], "`)`"),
    (&[Rule::close_bracket], "`]`"),
    (&[Rule::close_brace], "`}`"),
    (&[Rule::close_bar], "`|`"),
    (&[Rule::close_angle], "`>`"),
];

pub fn mismatch(site: &ErrorSite) -> Box<Diagnostic> {
    let (wanted, found) = (wanted(site), site.found);
    let could_start_statement =
        matches!(found.kind, TokenKind::Word | TokenKind::Number | TokenKind::Text);
    let is_missing = found.kind == TokenKind::End
        || (wanted == "`;`" && (site.starts_line() || could_start_statement || found.text == "}"))
        || (wanted.starts_with("`,`") && site.starts_line());
    let span = if is_missing { site.gap() } else { site.span(found) };
    // A line end will do as well, except between the parts of a `for`.
    let may_end_line =
        wanted == "`;`" && site.input.edition == Edition::Two && site.innermost() != "(";
    let other = if may_end_line { " or a new line" } else { "" };
    let error =
        Diagnostic::error(format!("expected {wanted}{other}, found {}", describe(site)), span);
    let wants_closer = ["`)`", "`]`"].iter().any(|closer| wanted.ends_with(closer));
    match site.open.first() {
        Some(&bracket) if wants_closer => {
            error.with_related(site.span(bracket), format!("this `{}` is open", bracket.text))
        }
        _ => error,
    }
}

pub fn wanted(site: &ErrorSite) -> String {
    let defines = site.input.form != Form::Script && site.open.is_empty();
    let outranks_semicolon = site.expects_any(&[Rule::close_bracket, Rule::expression])
        || (defines && site.expects_any(&[Rule::parameters, Rule::block]));
    let alone = if defines && site.expects(Rule::EOI) {
        "a function, `var`, `enum` or `import`"
    } else if site.expects_statement() {
        "a statement"
    } else if site.expects_any(&[Rule::any_type, Rule::type_list]) {
        "a type"
    } else if site.expects(Rule::semicolon) && !outranks_semicolon {
        "`;`"
    } else if site.expects_value() {
        "a value"
    } else {
        return listed(site);
    };
    alone.to_owned()
}

fn listed(site: &ErrorSite) -> String {
    let words: Vec<&str> = WORDS
        .iter()
        .filter(|(rules, _)| site.expects_any(rules))
        .map(|&(_, words)| words)
        .collect();
    match words.as_slice() {
        // Any name might have begun a lambda, so `=>` is named only when nothing else would do.
        [] if site.expects(Rule::arrow) => "`=>`".to_owned(),
        [] => "something else".to_owned(),
        [only] => (*only).to_owned(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    }
}

fn describe(site: &ErrorSite) -> String {
    const LONGEST: usize = 40;
    let text = site.found.text;
    match site.found.kind {
        TokenKind::End => "the end of the program".to_owned(),
        _ if text.starts_with('"') || text == FORMAT_OPENER => "a string".to_owned(),
        _ if text.len() > LONGEST => format!("`{text:.LONGEST$}...`"),
        _ => format!("`{text}`"),
    }
}
