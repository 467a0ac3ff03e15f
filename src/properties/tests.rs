//! The checks, on inputs made from a seed.

use std::fs;

use bumpalo::Bump;
use fastrand::Rng;
use jme_base::Edition;

use super::programs::generate;
use super::{
    blocks_do_not_matter, evaluator, fusion_does_not_matter, hot_loops, printing_keeps_the_tree,
    shape, sharing, tiering_does_not_matter,
};
use crate::language::syntax::{self, Form};

#[test]
fn fused_code_does_what_plain_code_does() {
    let (mut finished, mut failed) = (0, 0);
    for seed in 0..300 {
        let source = generate(seed);
        let outcome =
            fusion_does_not_matter(&source, &|_| {}).unwrap_or_else(|| panic!("{source}"));
        finished += outcome.matches("Ok(").count();
        failed += outcome.matches("Err(").count();
    }
    assert!(finished > 300 && failed > 100, "{finished} calls finished, and {failed} failed");
}

#[test]
fn compiled_code_does_what_a_plain_evaluator_does() {
    let (mut lines, mut failures) = (0, 0);
    for seed in 0..400 {
        let source = sharing::generate(seed);
        let printed =
            fusion_does_not_matter(&source, &|_| {}).unwrap_or_else(|| panic!("{source}"));
        assert_eq!(printed, evaluator::output_of(&source), "seed {seed}:\n{source}");
        lines += printed.lines().count();
        failures += printed.matches("failed").count();
    }
    assert!(failures > 50 && lines > 10 * failures, "{failures} of {lines} lines were failures");
}

#[test]
fn machine_code_does_what_the_dispatch_loop_does() {
    let seeds = std::env::var("JME_SEEDS").map_or(40, |seeds| seeds.parse().unwrap());
    let outcome = |source: String| {
        tiering_does_not_matter(&source, &|_| {}).unwrap_or_else(|| panic!("{source}"))
    };
    let mut finished = 0;
    for seed in 0..seeds {
        outcome(generate(seed));
        outcome(sharing::generate(seed));
        finished += u64::from(outcome(hot_loops::generate(seed)).contains("Ok("));
    }
    assert!(finished > seeds / 2, "only {finished} loops ran to their end");
}

#[test]
fn generated_programs_parse_back_from_their_printed_trees() {
    for seed in 0..100 {
        assert!(printing_keeps_the_tree(&generate(seed)), "seed {seed}");
    }
}

#[test]
fn a_line_end_does_what_a_semicolon_does() {
    for seed in 0..100 {
        let source = generate(2 * seed + 1);
        let arena = Bump::new();
        let tree =
            |text: &str| syntax::parse(&arena, text, 0, Form::Program, Edition::Two).unwrap().items;
        let printed = syntax::print(tree(&source));
        let bare = printed.replace(";\n", "\n");
        assert!(
            bare.len() + 50 < printed.len() && shape(tree(&bare)) == shape(tree(&source)),
            "{bare}"
        );
    }
}

#[test]
fn a_jumble_of_cells_is_read_alike_in_any_blocks() {
    const PIECES: [&str; 16] = [
        "1",
        "2.5",
        "a",
        "é",
        "NA",
        "2024-03-25",
        "\"x,\ny\"",
        "\"\"",
        " ",
        "\u{1b}",
        "\"",
        ",",
        ",",
        ";",
        "\n",
        "\r\n",
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    let is_read = |&seed: &u64| {
        let mut random = Rng::with_seed(seed);
        let row: String = (0..random.usize(1..9)).filter_map(|_| random.choice(PIECES)).collect();
        let odd = random.choice(PIECES).unwrap();
        fs::write(&file, format!("{}{odd}{row}", format!("{row}\n").repeat(60))).unwrap();
        blocks_do_not_matter(file.path().to_str().unwrap(), random.usize(1..40))
    };
    let read = (0..100).filter(is_read).count();
    assert!((50..100).contains(&read), "{read} were read");
}
