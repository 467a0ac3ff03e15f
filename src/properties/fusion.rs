//! Fusing changes neither what a program prints nor how it fails.

use jme_vm::fuse::Fusion;

use super::{outcomes, programs};

#[test]
fn fused_code_does_what_plain_code_does() {
    let (mut finished, mut failed) = (0, 0);
    for seed in 0..300 {
        let source = programs::generate(seed);
        let [fused, plain] = outcomes(&source, [Fusion::On, Fusion::Off]);
        assert_eq!(fused, plain, "seed {seed}:\n{source}");
        finished += fused.matches("Ok(").count();
        failed += fused.matches("Err(").count();
    }
    assert!(finished > 300 && failed > 100, "{finished} calls finished, and {failed} failed");
}
