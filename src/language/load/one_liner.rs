//! The call to `read_table` that a one-liner starts with.
//!
//! It is built as a tree, so that a file's name needs no quoting. The user wrote only its options,
//! which are a source of their own. The rest is placed in the library, and so a failure to read a
//! file is reported without pointing at any code.

use bumpalo::Bump;
use jme_base::Edition;

use crate::language::diagnostics::{Diagnosed, Diagnostic, Origin, Source, Sources, Span};
use crate::language::syntax;
use crate::language::syntax::Form;
use crate::language::syntax::ast::{
    Argument, Expression, ExpressionKind, Item, Literal, Statement, StatementKind,
};

/// What the command line says to read.
pub struct TableSource {
    pub paths: Vec<String>,
    /// Named arguments, as source: `sep: ";", header: false`.
    pub options: Option<String>,
}

/// The parts of `read_table(paths, options...)`.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    pub paths: Expression<'a>,
    pub options: &'a [Argument<'a>],
    pub span: Span,
}

impl Reader<'_> {
    pub const FUNCTION: &'static str = "read_table";
}

impl TableSource {
    pub(super) fn reader<'a>(
        self,
        arena: &'a Bump,
        sources: &mut Sources,
        edition: Edition,
    ) -> Diagnosed<Reader<'a>> {
        let span = whole(sources.add("<input>", Reader::FUNCTION, Origin::Library)?);
        let path = |path: &String| {
            let kind = ExpressionKind::Literal(Literal::String(arena.alloc_str(path)));
            Expression { kind, span }
        };
        let paths = match &*arena.alloc_slice_fill_iter(self.paths.iter().map(path)) {
            [only] => *only,
            several => Expression { kind: ExpressionKind::Vector(several), span },
        };
        let options = match self.options {
            Some(text) => options(arena, sources.add("<--read>", text, Origin::User)?, edition)?,
            None => &[],
        };
        Ok(Reader { paths, options, span })
    }
}

fn whole(source: &Source) -> Span {
    Span { start: source.start, end: source.start + source.text.len() as u32 }
}

/// The grammar has no rule for arguments alone, so they are parsed inside a call. That starts just
/// before the source does, which leaves each argument with its true span.
fn options<'a>(
    arena: &'a Bump,
    source: &Source,
    edition: Edition,
) -> Diagnosed<&'a [Argument<'a>]> {
    const OPENING: &str = "f(";
    let (all, call) = (whole(source), format!("{OPENING}{}\n)", source.text));
    let parsed =
        syntax::parse(arena, &call, all.start - OPENING.len() as u32, Form::Script, edition);
    let wrong = |span: Span| {
        let [start, end] = [span.start, span.end].map(|offset| offset.clamp(all.start, all.end));
        Diagnostic::error("`--read` takes options by name", Span { start, end }).with_help(
            r#"write them as in a call, inside single quotes: `--read 'sep: ";", skip: 2'`"#,
        )
    };
    let items = parsed.map_err(|error| wrong(error.span.unwrap_or(all)))?.items;
    let [Item::Statement(Statement { kind: StatementKind::Expression(call), .. })] = items else {
        return Err(wrong(all));
    };
    match call.kind {
        ExpressionKind::Call {
            callee: Expression { kind: ExpressionKind::Name(_), .. },
            arguments,
        } => {
            let unnamed = arguments.iter().find(|argument| argument.name.is_none());
            unnamed.map_or(Ok(arguments), |argument| Err(wrong(argument.value.span)))
        }
        _ => Err(wrong(all)),
    }
}
