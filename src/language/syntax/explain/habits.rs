//! Mistakes that come from knowing another language, each with the way to say it in JME.

use jme_base::wording::printable;

use super::{
    ErrorSite, LONGEST_QUOTED, Rule, Token, TokenKind, bare_point, code_tokens, expected, unclosed,
};
use crate::language::diagnostics::Diagnostic;
use crate::language::syntax::Form;
use crate::language::syntax::grammar::is_reserved;

const DEFINE: &str = "define a function as `name(x) { ... }`, or a lambda as `x => ...`";

/// Operators of other languages, with what to write instead. Each comes before any shorter one that
/// it starts with.
const FOREIGN_OPERATORS: [(&str, &str); 14] = [
    ("%>%", "pipe with `|>`"),
    ("%*%", "`*` multiplies element by element; a matrix product is `matmul(a, b)`"),
    ("%/%", "divide and round down with `div(a, b)`"),
    ("%%", "take a remainder with `%`"),
    ("**", "raise to a power with `^`"),
    ("++", "add one with `i += 1`"),
    ("--", "subtract one with `i -= 1`"),
    ("===", "compare with `==`"),
    ("!==", "compare with `!=`"),
    ("<>", "compare with `!=`"),
    ("=<", "compare with `<=`"),
    (":=", "assign with `=`"),
    ("^=", "write it out, as in `x = x ^ 2`"),
    ("->", "write a lambda as `x => ...`, and assign with `=`"),
];

pub fn recognise(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    operator(site)
        .or_else(|| word(site))
        .or_else(|| spaced_column(site))
        .or_else(|| number(site))
        .or_else(|| inner_function(site))
        .or_else(|| {
            let help = map_entry(site).or_else(|| advice(site))?;
            Some(expected::mismatch(site).with_help(help))
        })
}

/// Parsing may have stopped at the start of a foreign operator, inside it or just after it.
fn operator(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let text = site.input.text;
    [site.earlier, site.previous, site.found].into_iter().find_map(|token| {
        let (symbol, help) =
            FOREIGN_OPERATORS.iter().find(|(symbol, _)| text[token.start..].starts_with(symbol))?;
        let end = token.start + symbol.len();
        // These two are valid in parameters and in types, so what follows them is to blame.
        let is_behind = end <= site.found.start && matches!(*symbol, "**" | "->");
        (token.kind == TokenKind::Symbol && end >= site.previous.end() && !is_behind).then(|| {
            let message = format!("JME has no `{symbol}` operator");
            Diagnostic::error(message, site.input.span(token.start..end)).with_help(*help)
        })
    })
}

/// Recognises a keyword of another language. It is a valid name here, so parsing stops at it only
/// where an operator should be, and otherwise stops just after it.
fn word(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let (found, previous) = (site.found, site.previous);
    let between_values = match found.text {
        _ if site.expects_value() => None,
        "and" | "AND" => Some("write `&&`"),
        "or" | "OR" => Some("write `||`"),
        "in" | "IN" | "not" if site.enclosing.text != "for" => {
            Some("write `is_in(x, choices)`, or `!is_in(x, choices)` for the opposite")
        }
        "is" | "IS" => Some("compare with `==` or `!=`, as in `.x != null`"),
        "like" | "LIKE" => Some("write `has_text(s, part)`, or `matches(s, pattern)`"),
        "between" | "BETWEEN" => Some("write `x >= low && x <= high`"),
        "mod" => Some("take a remainder with `%`"),
        "then" | "do" => Some("write `if (condition) { ... }` or `while (condition) { ... }`"),
        _ => None,
    };
    let is_followed = found.kind != TokenKind::Symbol && found.kind != TokenKind::Close;
    let (token, help) = match between_values {
        Some(help) => (found, help),
        None if previous.text == ")" && (found.text == "{" || found.kind == TokenKind::Word) => {
            (site.callee, leading_word(site.callee.text).filter(|_| !site.expects_value())?)
        }
        None if is_followed && found.kind != TokenKind::End && !site.starts_line() => {
            (previous, leading_word(previous.text)?)
        }
        None => return None,
    };
    let message = format!("JME has no `{}` keyword", token.text);
    Some(Diagnostic::error(message, site.span(token)).with_help(help))
}

fn leading_word(word: &str) -> Option<&'static str> {
    Some(match word {
        "def" | "function" | "fn" | "func" | "fun" | "void" | "lambda" => DEFINE,
        "elif" | "elseif" | "elsif" => "write `else if`",
        "not" => "write `!`",
        "let" | "const" | "local" | "int" | "float" | "double" | "bool" | "string" => {
            "leave it out: variables and functions need no declared type"
        }
        "switch" => "write `match (value) { pattern => result, ... }`",
        "foreach" => "write `for (x in v) { ... }`",
        "do" | "repeat" | "loop" => "write `while (true) { ... }`, and leave it with `break`",
        _ => return None,
    })
}

/// Recognises `.unit price`.
fn spaced_column(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let is_part = |token: &Token| matches!(token.kind, TokenKind::Word | TokenKind::Number);
    if site.earlier.text != "."
        || site.previous.kind != TokenKind::Word
        || !is_part(&site.found)
        || site.starts_line()
    {
        return None;
    }
    let rest = code_tokens(site.rest_of_line()).take_while(is_part).map(|token| token.text);
    let name = [site.previous.text].into_iter().chain(rest).collect::<Vec<_>>().join(" ");
    let help = format!(
        "put a name that has spaces in quotes: `.\"{}\"`",
        printable(&name, LONGEST_QUOTED)
    );
    Some(expected::mismatch(site).with_help(help))
}

/// Help for what stands where a map's key, or the colon after it, should be.
fn map_entry(site: &ErrorSite) -> Option<String> {
    let ErrorSite { found, previous, earlier, .. } = *site;
    if site.innermost() != "{" {
        return None;
    }
    let starts_entry = |token: Token| matches!(token.text, "{" | ",");
    let key = match (previous.kind, found.kind, found.text) {
        (TokenKind::Word | TokenKind::Text, _, "=" | "=>")
            if starts_entry(earlier) && site.expects(Rule::colon) =>
        {
            return Some(format!(
                "put a colon after a map's key: `{{{}: ...}}`",
                printable(previous.text, LONGEST_QUOTED)
            ));
        }
        (TokenKind::Number, _, ":") if starts_entry(earlier) => previous,
        (_, TokenKind::Number, _) if starts_entry(previous) && site.next().text == ":" => found,
        (_, TokenKind::Open, _)
            if starts_entry(previous)
                && site.expects(Rule::close_brace)
                && !site.expects_statement() =>
        {
            return Some(
                "a key is a name or a string; to compute one, assign `m[key] = value`".into(),
            );
        }
        _ => return None,
    };
    Some(format!(
        "a map's keys are text, so put this one in quotes: `{{\"{}\": ...}}`",
        printable(key.text, LONGEST_QUOTED)
    ))
}

fn number(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let ErrorSite { found, previous, earlier, .. } = *site;
    if previous.text == "." && earlier.kind == TokenKind::Number && earlier.end() == previous.start
    {
        return Some(bare_point(site.span(earlier).to(site.span(previous))));
    }
    (found.kind == TokenKind::Number && found.text.parse::<f64>().is_err()).then(|| {
        Diagnostic::error("this is neither a number nor a name", site.span(found)).with_help(
            "write numbers as `1000`, `2.5` or `1e-5`, products as `2 * x`, and start a name with a letter",
        )
    })
}

fn inner_function(site: &ErrorSite) -> Option<Box<Diagnostic>> {
    let name = site.callee;
    let is_definition = (site.previous.text, site.found.text) == (")", "{")
        && name.kind == TokenKind::Word
        && !is_reserved(name.text)
        && site.expects(Rule::semicolon);
    if !is_definition {
        return None;
    }
    let Some(&enclosing) = site.open.first() else {
        let help = "to define a function, give it names as parameters, as in `f(x, y) { ... }`";
        return Some(expected::mismatch(site).with_help(help));
    };
    let brace = unclosed::outdented_brace(site).unwrap_or(enclosing);
    let help =
        format!("add a missing `}}`, or write a lambda: `{} = (...) => {{ ... }}`", name.text);
    let error = Diagnostic::error("a function cannot be defined inside another", site.span(name));
    Some(error.with_related(site.span(brace), "this `{` is open").with_help(help))
}

/// Help to add to the general account of the error.
fn advice(site: &ErrorSite) -> Option<String> {
    let (previous, found) = (site.previous.text, site.found.text);
    let wanted = expected::wanted(site);
    let wants_value = wanted == "a value";
    let wants_name = wants_value || wanted.contains("name");
    let in_index = wanted == "`]`";
    let is_word = site.found.kind == TokenKind::Word;
    let is_value = is_word || matches!(site.found.kind, TokenKind::Number | TokenKind::Text);
    let help = match (previous, found) {
        (word, "=") if is_reserved(word) => return Some(reserved(word)),
        ("if" | "while", _) if site.expects(Rule::condition) => {
            return Some(format!("put the condition in parentheses: `{previous} (x > 0) ...`"));
        }
        ("for", _) if site.expects(Rule::for_steps) => {
            "write `for (x in v) ...` or `for (i = 0; i < n; i += 1) ...`"
        }
        ("var", "(") => "for the variance, write `variance(x)`",
        (_, "var") if wants_value && site.next().text == "(" => {
            "for the variance, write `variance(x)`"
        }
        ("(", "*") if site.earlier.text.eq_ignore_ascii_case("count") => {
            "count rows with `height(t)`, or with `height(.)` in a verb"
        }
        (",", "]") | ("[", "," | ":") if wants_value && site.enclosing.kind == TokenKind::Word => {
            "write `t[rows]` or `select(t, ...)` for a table; in `m[rows, columns]`, `..` takes all"
        }
        ("(", "var") if site.earlier.text == "for" => "leave out `var`",
        ("match", _) if is_value => "put the value in parentheses: `match (x) { ... }`",
        ("import", _) if is_word => "name the file in quotes: `import \"helpers.jme\"`",
        ("import" | "enum", _) if is_value && !site.open.is_empty() => {
            return Some(format!("move the `{previous}` outside any function"));
        }
        ("print", _) if is_value => "call it with parentheses: `print(x)`",
        ("new", _) if site.expects(Rule::length) => {
            "write `new [n]` or `new [rows][columns]`; a map is `{key: value}`"
        }
        ("", "else") if site.input.form == Form::Script => {
            "at the prompt, write `else` on the line that ends its `if`"
        }
        (_, "else") if site.expects_statement() => {
            "`else` must follow the body of an `if`; put a body of several statements in `{ }`"
        }
        (_, "if") if wants_value && !site.starts_line() => {
            "choose between values with `condition ? a : b`"
        }
        (_, "for") if site.innermost() == "[" => "build a vector with `map(v, x => ...)`",
        (_, "|") if wants_value => "write a map as `{key: value}`",
        (_, ":" | "=" | "|") if wanted == "`=>`" => "write `=>` after a map's key or a pattern",
        (_, ",") if in_index => "a matrix has only two indices: `m[rows, columns]`",
        (_, ":") if site.innermost() == "[" || site.earlier.text == "in" => {
            "write a range as `a..b`, which leaves out `b`"
        }
        (_, ":") if site.expects_statement() => "put the body in `{ }`, with no colon",
        (_, ",") if site.earlier.text == "var" => "give each variable its own `var`",
        (_, "&") => "write `&&`, which also works element by element",
        (_, "|") if site.expects(Rule::or) => "write `||`, which also works element by element",
        (")", "=>") => "a lambda's parameters are names, with no defaults",
        (_, word) if is_reserved(word) && wants_name && !site.starts_line() => {
            return Some(reserved(word));
        }
        _ => return None,
    };
    Some(help.to_owned())
}

fn reserved(word: &str) -> String {
    format!("`{word}` is a keyword, so it cannot be a name")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::syntax::ast::BinaryOperator;

    #[test]
    fn no_operator_of_the_language_is_called_foreign() {
        for (symbol, _) in FOREIGN_OPERATORS {
            let own = BinaryOperator::from_symbol(symbol)
                .or(BinaryOperator::from_compound_symbol(symbol));
            assert_eq!(own, None, "remove `{symbol}` from FOREIGN_OPERATORS");
        }
    }
}
