//! Turns the arms of a `match` into a decision tree.
//!
//! Each arm becomes a clause: tests that parts of the value must pass. Take one test of the
//! first clause, and sort the clauses by what its answer means for them. No branch keeps a
//! test that the answer has settled, so nothing is tested twice. A branch with no clause left
//! is a missing case, and an arm at no leaf cannot be reached.

use bumpalo::Bump;
use indexmap::IndexSet;
use jme_vm::bytecode::FunctionId;
use jme_vm::value::equal;

use super::literal_value;
use super::tree::{Body, Function, Local};
use crate::syntax::ast::Literal;
use crate::with_stack;

/// A tree can be exponentially larger than its patterns.
const MAX_NODES: usize = 100_000;

#[derive(Clone, Copy)]
pub enum Pattern<'a> {
    Any(Option<Local>),
    /// With a pattern for each part that the test reveals.
    Test(Test<'a>, &'a [Pattern<'a>]),
    Alternatives(&'a [Pattern<'a>]),
}

#[derive(Clone, Copy)]
pub enum Test<'a> {
    Constructor(FunctionId),
    Literal(Literal<'a>),
    Length { length: u32, or_more: bool },
}

/// A part of the value being matched, as an index into [`DecisionTree::paths`].
pub type Part = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Path {
    Whole,
    /// A field or an element.
    At(Part, u32),
    /// The elements from a position on.
    From(Part, u32),
}

#[derive(Clone, Copy)]
pub enum Decision<'a> {
    NoMatch,
    /// `otherwise` is for when the arm's guard fails.
    Arm {
        arm: usize,
        bindings: &'a [(Local, Part)],
        otherwise: Option<&'a Decision<'a>>,
    },
    Test {
        part: Part,
        test: Test<'a>,
        yes: &'a Decision<'a>,
        no: &'a Decision<'a>,
    },
}

#[derive(Clone, Copy)]
pub struct DecisionTree<'a> {
    pub root: &'a Decision<'a>,
    pub paths: &'a [Path],
    /// How many leaves lead to each arm.
    pub leaves: &'a [u32],
}

#[derive(Default)]
pub struct Findings {
    /// A value of an enum that no arm fits.
    pub missing_case: Option<String>,
    /// The same for any other type.
    pub missing_value: Option<String>,
    pub is_too_large: bool,
}

/// Each row is an arm's pattern, and whether the arm has a guard. The value has a `length` if it
/// is a vector that is written out, as in `match ([a, b])`.
pub fn build<'a>(
    arena: &'a Bump,
    rows: &[(Pattern<'a>, bool)],
    length: Option<u32>,
    functions: &[Function<'a>],
) -> (DecisionTree<'a>, Findings) {
    let mut builder = Builder {
        arena,
        functions,
        length,
        paths: IndexSet::from([Path::Whole]),
        leaves: vec![0; rows.len()],
        answers: Vec::new(),
        nodes: 0,
        findings: Findings::default(),
    };
    let clauses = rows.iter().enumerate().map(|(arm, &(pattern, is_guarded))| Clause {
        arm,
        is_guarded,
        patterns: vec![(0, pattern)],
        bindings: Vec::new(),
    });
    let root = builder.decide(clauses.collect());
    let paths = arena.alloc_slice_fill_iter(builder.paths);
    (
        DecisionTree { root, paths, leaves: arena.alloc_slice_copy(&builder.leaves) },
        builder.findings,
    )
}

impl Test<'_> {
    /// The answer to `other`, if this test's `answer` on the same value settles it.
    fn settles(self, answer: bool, other: Self) -> Option<bool> {
        let is_same = match (self, other) {
            (Self::Length { length, or_more }, Self::Length { length: wanted, or_more: open }) => {
                return match (answer, or_more) {
                    (true, false) => Some(length == wanted || open && length > wanted),
                    (true, true) if open => (length >= wanted).then_some(true),
                    (true, true) => (length > wanted).then_some(false),
                    (false, true) => (wanted >= length).then_some(false),
                    (false, false) => (wanted == length && !open).then_some(false),
                };
            }
            (Self::Constructor(first), Self::Constructor(second)) => first == second,
            (Self::Literal(Literal::String(first)), Self::Literal(Literal::String(second))) => {
                first == second
            }
            (Self::Literal(first), Self::Literal(second)) => {
                equal(&literal_value(first), &literal_value(second))
            }
            _ => false,
        };
        if answer { Some(is_same) } else { is_same.then_some(false) }
    }
}

#[derive(Clone)]
struct Clause<'a> {
    arm: usize,
    is_guarded: bool,
    /// What is left to match.
    patterns: Vec<(Part, Pattern<'a>)>,
    bindings: Vec<(Local, Part)>,
}

struct Builder<'a, 'functions> {
    arena: &'a Bump,
    functions: &'functions [Function<'a>],
    length: Option<u32>,
    paths: IndexSet<Path>,
    leaves: Vec<u32>,
    /// The tests on the way to the node being built.
    answers: Vec<(Part, Test<'a>, bool)>,
    nodes: usize,
    findings: Findings,
}

impl<'a> Builder<'a, '_> {
    fn decide(&mut self, mut clauses: Vec<Clause<'a>>) -> &'a Decision<'a> {
        self.nodes += 1;
        self.findings.is_too_large |= self.nodes > MAX_NODES;
        if self.findings.is_too_large {
            return &Decision::NoMatch;
        }
        let Some(first) = clauses.first_mut() else {
            self.note_missing_case();
            return &Decision::NoMatch;
        };
        first.patterns.retain(|&(part, pattern)| match pattern {
            Pattern::Any(local) => {
                first.bindings.extend(local.map(|local| (local, part)));
                false
            }
            _ => true,
        });
        // Asking first what most clauses ask keeps the tree small.
        let askers = |part: Part| {
            let asks =
                |&(at, pattern): &(Part, _)| at == part && !matches!(pattern, Pattern::Any(_));
            clauses.iter().filter(|clause| clause.patterns.iter().any(asks)).count()
        };
        let candidates = clauses[0].patterns.iter().copied().enumerate();
        let chosen = candidates.rev().max_by_key(|&(_, (part, _))| askers(part));
        let decision = with_stack(|| match chosen {
            Some((_, (part, Pattern::Test(test, _)))) => self.ask(clauses, part, test),
            Some((at, (part, Pattern::Alternatives(alternatives)))) => {
                let first = clauses.remove(0);
                let with = |&alternative| {
                    let mut clause = first.clone();
                    clause.patterns[at] = (part, alternative);
                    clause
                };
                let copies =
                    alternatives.iter().map(with).filter_map(|clause| self.knowing(clause));
                let clauses = copies.chain(clauses).collect();
                *self.decide(clauses)
            }
            _ => {
                let Clause { arm, is_guarded, bindings, .. } = clauses.remove(0);
                self.leaves[arm] += 1;
                let otherwise = is_guarded.then(|| self.decide(clauses));
                Decision::Arm { arm, bindings: self.arena.alloc_slice_copy(&bindings), otherwise }
            }
        });
        self.arena.alloc(decision)
    }

    fn ask(&mut self, clauses: Vec<Clause<'a>>, part: Part, test: Test<'a>) -> Decision<'a> {
        let mut branch = |answer, clauses: Vec<Clause<'a>>| {
            self.answers.push((part, test, answer));
            let from = self.answers.len() - 1;
            let left =
                clauses.into_iter().filter_map(|clause| self.applying(from, clause)).collect();
            let decision = self.decide(left);
            self.answers.pop();
            decision
        };
        Decision::Test {
            part,
            test,
            yes: branch(true, clauses.clone()),
            no: branch(false, clauses),
        }
    }

    /// What is left of a clause, given every answer so far; `None` if it cannot match.
    fn knowing(&mut self, clause: Clause<'a>) -> Option<Clause<'a>> {
        self.applying(0, clause)
    }

    /// The same, where the clause has met the answers before `from` already.
    fn applying(&mut self, from: usize, mut clause: Clause<'a>) -> Option<Clause<'a>> {
        // Patterns that a passed test reveals are new, and must meet every answer.
        let mut pending: Vec<_> =
            clause.patterns.drain(..).rev().map(|entry| (entry, from)).collect();
        while let Some(((part, pattern), from)) = pending.pop() {
            let Pattern::Test(test, parts) = pattern else {
                clause.patterns.push((part, pattern));
                continue;
            };
            let mut answers = self.answers[from..].iter().filter(|(asked, ..)| *asked == part);
            match answers.find_map(|&(_, asked, answer)| asked.settles(answer, test)) {
                None => clause.patterns.push((part, pattern)),
                Some(false) => return None,
                Some(true) => {
                    for (position, &inner) in (0..parts.len() as u32).zip(parts).rev() {
                        let path = match test {
                            Test::Length { length, .. } if position == length => {
                                Path::From(part, position)
                            }
                            _ => Path::At(part, position),
                        };
                        pending.push(((self.paths.insert_full(path).0, inner), 0));
                    }
                }
            }
        }
        Some(clause)
    }

    /// Only enums are closed, so a `match` on plain values never misses a case.
    fn note_missing_case(&mut self) {
        if let Some(whole) = self.length.map(|length| Test::Length { length, or_more: false }) {
            let is_false =
                |&(part, test, answer)| part == 0 && whole.settles(true, test) != Some(answer);
            if self.answers.iter().any(is_false) {
                return;
            }
        }
        let is_about_enum =
            self.answers.iter().any(|(_, test, _)| matches!(test, Test::Constructor(_)));
        if is_about_enum && self.findings.missing_case.is_none() {
            self.findings.missing_case = self.example(Some(0));
        } else if !is_about_enum && self.findings.missing_value.is_none() {
            self.findings.missing_value = self.example(Some(0));
        }
    }

    /// A value for `part` that gives the answers so far, if one of the tested type exists.
    fn example(&self, part: Option<Part>) -> Option<String> {
        let answers = || self.answers.iter().filter(|(asked, ..)| Some(*asked) == part);
        let fits = |candidate: &Test| {
            answers().all(|&(_, test, answer)| candidate.settles(true, test) == Some(answer))
        };
        let parts = |count: usize| {
            let path = |position| self.paths.get_index_of(&Path::At(part?, position as u32));
            let examples = (0..count).map(|position| with_stack(|| self.example(path(position))));
            Some(examples.collect::<Option<Vec<_>>>()?.join(", "))
        };
        // A test for `null` says nothing of the type.
        let telling = answers().find(|(_, test, _)| !matches!(test, Test::Literal(Literal::Null)));
        let asked = answers().find(|(.., answer)| *answer).or(telling);
        match asked.map(|&(_, test, answer)| (test, answer)) {
            Some((Test::Constructor(id), _)) => {
                let Body::Constructor { siblings, .. } = self.functions[id.0 as usize].body else {
                    return None;
                };
                let case = siblings.iter().find(|&&case| fits(&Test::Constructor(case)))?;
                let signature = &self.functions[case.0 as usize].signature;
                Some(match signature.parameters.len() {
                    0 => signature.label().to_owned(),
                    count => format!("{}({})", signature.label(), parts(count)?),
                })
            }
            Some((Test::Length { .. }, _)) => {
                let lengths = answers().map(|(_, test, _)| match test {
                    Test::Length { length, .. } => *length,
                    _ => 0,
                });
                let length = (0..=lengths.max()? + 1)
                    .find(|&length| fits(&Test::Length { length, or_more: false }))?;
                Some(format!("[{}]", parts(length as usize)?))
            }
            Some((Test::Literal(Literal::Bool(_)), _)) => {
                let truth = [true, false]
                    .into_iter()
                    .find(|&truth| fits(&Test::Literal(Literal::Bool(truth))));
                Some(truth?.to_string())
            }
            Some((Test::Literal(literal), true)) => Some(literal_value(literal).repr()),
            _ => Some("_".to_owned()),
        }
    }
}
