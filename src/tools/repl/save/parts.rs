//! Cuts source into its items, each with its comments and a summary of what it does with names.

use std::iter::successors;
use std::ops::Range;

use bumpalo::Bump;
use foldhash::HashSet;
use jme_base::{Edition, with_stack};
use jme_vm::bytecode::FunctionId;

use crate::language::diagnostics::{Source, Span};
use crate::language::resolve::Mention;
use crate::language::syntax::ast::{
    Body, Expression, ExpressionKind, Item, Name, Statement, StatementKind,
};
use crate::language::syntax::lexer::{Lexer, Token, TokenKind, code_tokens};

/// A statement, a definition or an import.
pub struct Part<'a> {
    pub item: Item<'a>,
    pub edition: Edition,
    /// The item, with the space and comments before it and any comment that ends its line.
    pub text: String,
    /// Where the item itself lies in the text, without a last `;`.
    pub code: Range<usize>,
    /// The offset of the text among all the sources.
    start: u32,
    /// The file that it came from, if an import brought it in.
    pub imported_from: Option<String>,
    /// The function, or the cases of the enum.
    pub defines: Vec<(Name<'a>, FunctionId)>,
    pub mentions: Vec<Mention<'a>>,
    pub uses: Uses<'a>,
}

/// A range of a part's text, and what replaces it.
pub type Edit = (Range<usize>, String);

/// What a part does with names, going by their spelling alone.
#[derive(Default)]
pub struct Uses<'a> {
    pub named: HashSet<&'a str>,
    /// Outside lambdas.
    pub assigned: HashSet<&'a str>,
    pub assigned_in_lambdas: HashSet<&'a str>,
    /// The names that are given something other than a lambda or another name.
    pub given_data: HashSet<&'a str>,
    /// How many assignments there are, of any kind.
    pub assignments: usize,
    /// Whether one of them is to an element, which every holder of the vector sees.
    pub changes_element: bool,
    pub has_lambda: bool,
}

/// A place within the item, by which its source can be found.
pub fn anchor(item: &Item) -> Span {
    match *item {
        Item::Edition(_, span) | Item::Import { span, .. } => span,
        Item::Global(name) => name.span,
        Item::Function(function) => function.name.span,
        Item::Enum(enumeration) => enumeration.name.span,
        Item::Statement(statement) => statement.span,
    }
}

/// A source and its tokens, from which parts are cut.
pub struct Cutter<'s> {
    source: &'s Source,
    tokens: Vec<Token<'s>>,
}

impl<'s> Cutter<'s> {
    pub fn new(source: &'s Source) -> Self {
        // The `#!` line counts as code, so that it belongs to no part.
        let is_code =
            |token: &Token| token.kind != TokenKind::Comment || token.text.starts_with('#');
        Self { source, tokens: Lexer::new(&source.text).filter(is_code).collect() }
    }

    /// `edition` is that of the item, unless it knows its own.
    pub fn part<'a>(&self, arena: &'a Bump, item: Item<'a>, edition: Edition) -> Part<'a> {
        let (first, last) = self.bounds(&item);
        let is_closed = last > first && self.tokens[last].text == ";";
        let code = self.tokens[first].start..self.tokens[last - usize::from(is_closed)].end();
        let start = first.checked_sub(1).map_or(0, |previous| self.end_with_comments(previous));
        let is_last = last + 1 == self.tokens.len();
        let end = if is_last { self.source.text.len() } else { self.end_with_comments(last) };
        let (statements, edition) = match item {
            Item::Function(function) => (function.body.unwrap_or_default(), function.edition),
            Item::Statement(statement) => (&*arena.alloc_slice_copy(&[statement]), edition),
            _ => (&[][..], edition),
        };
        Part {
            item,
            edition,
            text: self.source.text[start..end].trim_end().to_owned(),
            code: code.start - start..code.end - start,
            start: self.source.start + start as u32,
            imported_from: None,
            defines: Vec::new(),
            mentions: Vec::new(),
            uses: Uses::of(statements),
        }
    }

    /// The positions of the item's first and last tokens.
    fn bounds(&self, item: &Item) -> (usize, usize) {
        let before = |offset: u32| {
            self.tokens.partition_point(|it| it.start < (offset - self.source.start) as usize)
        };
        let span = anchor(item);
        let (first, last) = (before(span.start), before(span.end) - 1);
        let semicolon = usize::from(self.tokens.get(last + 1).is_some_and(|next| next.text == ";"));
        match item {
            Item::Statement(_) => (first, last),
            Item::Edition(..) => (first, last + semicolon),
            Item::Global(_) | Item::Import { .. } => (first - 1, last + semicolon),
            Item::Function(_) => (first, self.closing_brace(first)),
            Item::Enum(_) => (first - 1, self.closing_brace(first)),
        }
    }

    fn closing_brace(&self, from: usize) -> usize {
        let mut depth = 0;
        let closes = |&position: &usize| {
            let token = self.tokens[position];
            depth += i32::from(token.kind == TokenKind::Open);
            depth -= i32::from(token.kind == TokenKind::Close);
            depth == 0 && token.text == "}"
        };
        (from..self.tokens.len()).find(closes).unwrap_or(from)
    }

    /// Where the token ends, or else the comments that start after it on its line.
    fn end_with_comments(&self, position: usize) -> usize {
        let end = self.tokens[position].end();
        let rest = &self.source.text[end..];
        let trails =
            |token: &Token| token.kind == TokenKind::Comment && !rest[..token.start].contains('\n');
        end + Lexer::new(rest).take_while(trails).last().map_or(0, Token::end)
    }
}

impl<'a> Part<'a> {
    pub fn statement(&self) -> Option<Statement<'a>> {
        if let Item::Statement(statement) = self.item { Some(statement) } else { None }
    }

    pub fn is_function(&self) -> bool {
        matches!(self.item, Item::Function(_))
    }

    pub fn code(&self) -> &str {
        &self.text[self.code.clone()]
    }

    pub fn span(&self) -> Span {
        Span { start: self.start, end: self.start + self.text.len() as u32 }
    }

    /// Where a span that lies within the part is in its text.
    pub fn range(&self, span: Span) -> Range<usize> {
        (span.start - self.start) as usize..(span.end - self.start) as usize
    }

    /// Whether the name at this place is being called, and not taken as a value.
    pub fn is_called(&self, name: Range<usize>) -> bool {
        let next = Lexer::new(&self.text[name.end..]).find(|it| it.kind != TokenKind::Comment);
        next.is_some_and(|next| next.text == "(")
            || self.text[..name.start].trim_end().ends_with("|>")
    }

    /// Insertions at one place keep their order, and of two replacements there the first is made.
    pub fn edited(&self, mut edits: Vec<Edit>) -> String {
        edits.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut result, mut copied) = (String::new(), 0);
        for (range, new) in edits {
            if range.start >= copied {
                result.extend([&self.text[copied..range.start], &new]);
                copied = range.end;
            }
        }
        result + &self.text[copied..]
    }

    /// Whether edition 1 needs a `;` after it, which the end of an entry could do without.
    pub fn lacks_semicolon(&self) -> bool {
        let is_block = |statement: &Statement| matches!(statement.kind, StatementKind::Block(_));
        let ends_in_block =
            successors(self.statement(), |it| bodies(it).pop()).any(|it| is_block(&it));
        let is_closed = code_tokens(&self.text[self.code.end..]).next().is_some();
        !(is_closed || ends_in_block || matches!(self.item, Item::Function(_) | Item::Enum(_)))
    }

    /// The `var` and the annotation that make it a declaration, and not a plain assignment.
    pub fn declaring(&self) -> Vec<Range<usize>> {
        let target = match self.statement().map(|statement| statement.kind) {
            Some(StatementKind::Var { name, .. }) => self.range(name.span),
            Some(StatementKind::VarParts { target, .. }) => self.range(target.span),
            _ => return Vec::new(),
        };
        let rest = &self.text[target.end..self.code.end];
        let annotation = rest.split('=').next().unwrap_or_default().trim_end();
        vec![self.code.start..target.start, target.end..target.end + annotation.len()]
    }

    /// Whether it is a statement with a `return` outside any function.
    pub fn returns(&self) -> bool {
        let mut waiting = Vec::from_iter(self.statement());
        while let Some(statement) = waiting.pop() {
            if let StatementKind::Return(_) = statement.kind {
                return true;
            }
            waiting.extend(bodies(&statement));
        }
        false
    }
}

/// The statements directly inside this one.
fn bodies<'a>(statement: &Statement<'a>) -> Vec<Statement<'a>> {
    match statement.kind {
        StatementKind::Block(statements) => statements.to_vec(),
        StatementKind::If { branches, otherwise } => {
            branches.iter().map(|&(_, body)| body).chain(otherwise.copied()).collect()
        }
        StatementKind::While { body, .. }
        | StatementKind::For { body, .. }
        | StatementKind::ForIn { body, .. } => vec![*body],
        _ => Vec::new(),
    }
}

impl<'a> Uses<'a> {
    fn of(statements: &'a [Statement<'a>]) -> Self {
        let mut uses = Self::default();
        for statement in statements {
            if let StatementKind::Var { name, value: Some(value), .. } = statement.kind {
                uses.assign(name.text, value, false);
            }
        }
        let body = ExpressionKind::Lambda { parameters: &[], body: Body::Block(statements) };
        let outermost = Expression { kind: body, span: Span::default() }.children();
        outermost.into_iter().for_each(|expression| uses.visit(expression, false));
        uses
    }

    fn assign(&mut self, name: &'a str, value: &Expression, is_in_lambda: bool) {
        if is_in_lambda { &mut self.assigned_in_lambdas } else { &mut self.assigned }.insert(name);
        if !matches!(value.kind, ExpressionKind::Lambda { .. } | ExpressionKind::Name(_)) {
            self.given_data.insert(name);
        }
    }

    fn visit(&mut self, expression: &Expression<'a>, mut is_in_lambda: bool) {
        match expression.kind {
            ExpressionKind::Name(name) => _ = self.named.insert(name),
            ExpressionKind::Lambda { .. } => (self.has_lambda, is_in_lambda) = (true, true),
            ExpressionKind::Assign { target, value, .. } => {
                let names = target.bound_names();
                self.assignments += 1;
                self.changes_element |= names.is_empty();
                names.iter().for_each(|name| self.assign(name.text, value, is_in_lambda));
            }
            _ => {}
        }
        let children = expression.children();
        with_stack(|| children.into_iter().for_each(|child| self.visit(child, is_in_lambda)));
    }
}
