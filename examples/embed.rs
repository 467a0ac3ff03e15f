// Runs a JME program from Rust: `cargo run --example embed`.

const SOURCE: &str = "main() { print(mean([1, 2, 6])); }";

fn main() -> Result<(), jme::Error> {
    let program = jme::Program::compile("mean.jme", SOURCE)?;
    let mut output = Vec::new();
    program.run(&mut output)?;
    assert_eq!(output, b"3.\n");
    print!("The mean is {}", String::from_utf8_lossy(&output));
    Ok(())
}
