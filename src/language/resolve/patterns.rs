//! `match`: resolves each arm, builds the decision tree, and warns from what the tree shows.

use indexmap::{IndexMap, IndexSet};
use jme_base::wording::counted;

use super::Resolver;
use super::decision::{self, Pattern, Test};
use super::tree::{Arm, Body, Dialect, Expression, Local, Match, ResolvedKind};
use crate::language::diagnostics::{Diagnostic, Span};
use crate::language::syntax::ast;
use crate::language::syntax::ast::PatternKind;

/// The limit on the source that is compiled again for repeated guards. A guard is compiled at each
/// leaf of its arm, so a `match` inside a guard multiplies the copies.
const MOST_REPEATED_BYTES: usize = 10_000_000;

/// The first arm that is a block, if any is.
pub(super) fn block_arm<'a>(arms: &'a [ast::Arm<'a>]) -> Option<&'a ast::Arm<'a>> {
    arms.iter().find(|arm| matches!(arm.body, ast::Body::Block(_)))
}

/// The variables of one arm.
#[derive(Default)]
struct ArmVariables<'a> {
    /// The variable for each name. Alternatives bind the same name to the same variable.
    locals: IndexMap<&'a str, Local>,
    /// The names that are bound so far, counting only the current side of each `|`.
    bound: IndexSet<&'a str>,
}

impl<'a> Resolver<'a, '_> {
    pub(super) fn match_value(
        &mut self,
        subject: &ast::Expression<'a>,
        arms: &'a [ast::Arm<'a>],
        span: Span,
    ) -> Expression<'a> {
        if let Some(arm) = block_arm(arms) {
            let problem = "this arm is a block, so the `match` is a statement and has no value";
            let help = "make each arm an expression, or assign or `return` inside the blocks";
            return self.report(Diagnostic::error(problem, arm.pattern.span).with_help(help));
        }
        let matching = self.matching(subject, arms, span, |resolver, body| match body {
            ast::Body::Expression(value) => resolver.expression(value),
            ast::Body::Block(_) => resolver.literal(ast::Literal::Null, span),
        });
        self.node(ResolvedKind::Match(matching), span)
    }

    pub(super) fn matching<B: Copy>(
        &mut self,
        subject: &ast::Expression<'a>,
        written: &[ast::Arm<'a>],
        span: Span,
        resolve_body: impl Fn(&mut Self, ast::Body<'a>) -> B,
    ) -> &'a Match<'a, B> {
        self.uses(Dialect::Extended);
        let header = Span { start: span.start, end: span.start + "match".len() as u32 };
        let subject = self.expression(subject);
        let mut patterns_are_sound = true;
        let (mut rows, mut arms, mut guard_sizes) = (Vec::new(), Vec::new(), Vec::new());
        for arm in written {
            let (mut names, problems) = (ArmVariables::default(), self.diagnostics.len());
            let pattern = self.pattern(&arm.pattern, &mut names);
            rows.push((pattern, arm.guard.is_some()));
            patterns_are_sound &= problems == self.diagnostics.len();
            arms.push(self.in_block(|resolver| {
                names.locals.iter().for_each(|(name, &local)| resolver.name_local(name, local));
                let before = resolver.repeated_bytes;
                let guard = arm.guard.map(|guard| resolver.expression(guard));
                let written = arm.guard.map_or(0, |guard| guard.span.end - guard.span.start);
                guard_sizes.push(written as usize + resolver.repeated_bytes - before);
                Arm {
                    pattern,
                    span: arm.pattern.span,
                    locals: resolver.arena.alloc_slice_fill_iter(names.locals.values().copied()),
                    guard,
                    body: resolve_body(resolver, arm.body),
                }
            }));
        }
        let length = match subject.kind {
            ResolvedKind::Vector(elements) => Some(elements.len() as u32),
            _ => None,
        };
        let (tree, findings) = decision::build(self.arena, &rows, length, &self.resolved.functions);
        let copies = tree.leaves.iter().map(|leaves| leaves.saturating_sub(1) as usize);
        let repeated: usize = copies.zip(guard_sizes).map(|(copies, size)| copies * size).sum();
        if findings.is_too_large || repeated > MOST_REPEATED_BYTES {
            let limit = match findings.is_too_large {
                true => format!("{} decisions", decision::MOST_NODES),
                false => format!("{MOST_REPEATED_BYTES} bytes of repeated guards"),
            };
            let problem = "this `match` has too many combinations of cases";
            let error = Diagnostic::error(format!("{problem}: the limit is {limit}"), header);
            self.report(error.with_help("split it into one `match` inside another"));
        } else if patterns_are_sound {
            self.repeated_bytes += repeated;
            if let Some(example) = &findings.missing_case {
                let warning =
                    Diagnostic::warning(format!("this `match` has no arm for `{example}`"), header);
                self.report(warning.with_help("add one, or a last arm `_ => ...`"));
            }
            for (arm, _) in written.iter().zip(tree.leaves).filter(|&(_, &leaves)| leaves == 0) {
                let problem =
                    "this arm cannot be reached: earlier arms take every value that it fits";
                self.report(Diagnostic::warning(problem, arm.pattern.span));
            }
        }
        let missing = findings.missing_case.or(findings.missing_value);
        let missing = missing.map(|example| &*self.arena.alloc_str(&example));
        self.arena.alloc(Match { subject, arms: self.list(&arms), tree, header, missing })
    }

    fn patterns<'p>(
        &mut self,
        patterns: impl IntoIterator<Item = &'p ast::Pattern<'a>>,
        names: &mut ArmVariables<'a>,
    ) -> &'a [Pattern<'a>]
    where
        'a: 'p,
    {
        let resolve = |pattern| jme_base::with_stack(|| self.pattern(pattern, names));
        let patterns: Vec<_> = patterns.into_iter().map(resolve).collect();
        self.list(&patterns)
    }

    fn pattern(&mut self, pattern: &ast::Pattern<'a>, names: &mut ArmVariables<'a>) -> Pattern<'a> {
        match pattern.kind {
            PatternKind::Wildcard => Pattern::Any(None),
            PatternKind::Binding(name) => {
                if !names.bound.insert(name) {
                    let error = Diagnostic::error(
                        format!("this pattern binds `{name}` twice"),
                        pattern.span,
                    );
                    self.report(
                        error.with_help("use two names, and compare them in an `if` guard"),
                    );
                }
                Pattern::Any(Some(*names.locals.entry(name).or_insert_with(|| self.new_local())))
            }
            PatternKind::Literal(literal) => Pattern::Test(Test::Literal(literal), &[]),
            PatternKind::Vector { elements, rest } => {
                let test = Test::Length { length: elements.len() as u32, or_more: rest.is_some() };
                Pattern::Test(test, self.patterns(elements.iter().chain(rest), names))
            }
            PatternKind::Constructor { name, fields } => {
                let parts = self.patterns(fields, names);
                self.constructor_test(name, fields.len(), pattern.span)
                    .map_or(Pattern::Any(None), |test| Pattern::Test(test, parts))
            }
            PatternKind::Alternatives(alternatives) => self.alternatives(alternatives, names),
        }
    }

    fn constructor_test(
        &mut self,
        name: ast::Name<'a>,
        given: usize,
        span: Span,
    ) -> Option<Test<'a>> {
        let found =
            self.find_function(name.text, name.span).map(|id| (id, &self.function(id).body));
        let Some((id, Body::Constructor { constructor, .. })) = found else {
            self.unknown(name.text, "enum case", name.span);
            return None;
        };
        if constructor.fields.len() != given {
            let (name, wanted) = (name.text, counted(constructor.fields.len(), "field"));
            let error = Diagnostic::error(
                format!("`{name}` has {wanted}, but this pattern has {given}"),
                span,
            );
            self.report(error.with_help("write `_` for a field that does not matter"));
            return None;
        }
        self.note_mention(name.text, name.span, id);
        Some(Test::Constructor(id))
    }

    fn alternatives(
        &mut self,
        alternatives: &[ast::Pattern<'a>],
        names: &mut ArmVariables<'a>,
    ) -> Pattern<'a> {
        let outer = names.bound.len();
        let mut first_names: Option<IndexSet<&str>> = None;
        let mut patterns = Vec::new();
        for alternative in alternatives {
            patterns.extend(self.patterns([alternative], names));
            let own = names.bound.split_off(outer);
            let first = first_names.get_or_insert_with(|| own.clone());
            if let Some(name) = first.symmetric_difference(&own).next() {
                let problem = format!("`{name}` must be bound on every side of `|`, or on none");
                self.report(Diagnostic::error(problem, alternative.span));
            }
        }
        names.bound.extend(first_names.into_iter().flatten());
        Pattern::Alternatives(self.list(&patterns))
    }
}
