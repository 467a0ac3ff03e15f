//! Criterion benchmarks of parsing, compiling and running. `benches/peers.py` has the
//! comparison with other languages.

use std::fs;
use std::hint::black_box;
use std::path::Path;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};

const LINES_PER_FUNCTION: usize = 10;

fn long_program(lines: usize) -> String {
    let function = |number| {
        format!(
            "score_{number}(values, weight) {{
               total = 0.0;
               seen = new | \"count\" => 0 |;
               for (i = 0; i < width(values); i = i + 1) {{
                 if (values[i] % 2 == 0) total = total + values[i] * weight;
                 else total = total - {number};
                 seen[\"count\"] = seen[\"count\"] + 1;
               }}
               return total / seen[\"count\"];
             }}\n"
        )
    };
    (0..lines / LINES_PER_FUNCTION).map(function).chain(["main() {}".into()]).collect()
}

fn front_end(criterion: &mut Criterion) {
    for lines in [1_000, 10_000] {
        let source = long_program(lines);
        let mut group = criterion.benchmark_group(format!("{lines} lines"));
        group.sample_size(20).throughput(Throughput::Elements(lines as u64));
        group.bench_function("parse", |bencher| {
            bencher.iter(|| jme::check_syntax("long.jme", black_box(&source)).unwrap());
        });
        group.bench_function("parse and compile", |bencher| {
            bencher.iter(|| jme::Program::compile("long.jme", black_box(&source)).unwrap());
        });
    }
}

fn running(criterion: &mut Criterion) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jme"));
    paths.sort();
    let mut group = criterion.benchmark_group("run");
    group.sample_size(10);
    for path in paths {
        let name = path.file_stem().unwrap().to_string_lossy();
        let program = jme::Program::compile(&name, &fs::read_to_string(&path).unwrap()).unwrap();
        group.bench_function(&*name, |bencher| {
            bencher.iter(|| program.run(&mut std::io::sink()).unwrap())
        });
    }
}

/// As in the binary.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

criterion_group!(benches, front_end, running);
criterion_main!(benches);
