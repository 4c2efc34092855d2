//! The scoreboard's workloads under criterion: a group for each workload, and the time of one whole run for
//! each side.

use criterion::{Criterion, SamplingMode};
use scaena_benches::{Size, Stopwatch, workloads};

fn main() {
    // `cargo test --benches` runs each side once, unoptimised.
    let size = if cfg!(debug_assertions) { Size::Small } else { Size::Full };
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    for workload in workloads(size) {
        let mut group = criterion.benchmark_group(workload.name);
        group.sampling_mode(SamplingMode::Flat);
        for side in std::iter::once(&workload.scaena).chain(&workload.rivals) {
            group.bench_function(side.name, |bencher| {
                bencher.iter_custom(|runs| {
                    let mut watch = Stopwatch::new(workload.clock);
                    for _ in 0..runs {
                        side.run(&mut watch);
                    }
                    watch.elapsed()
                });
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
