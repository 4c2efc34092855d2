#[allow(dead_code, reason = "its `main` is the example's")]
#[path = "../../../examples/central_station/main.rs"]
pub(crate) mod example;

/// The means of an independent simulation to time 3e6, in scenarios 1 to 4.
const EXPECTED: [(&str, [f64; 4]); 14] = [
    ("throughput", [0.01294, 0.011977, 0.012681, 0.012656]),
    ("response", [473.63, 1093.2, 645.12, 661.81]),
    ("response_low", [474.97, 1372.8, 747.54, 742.76]),
    ("response_high", [470.72, 477.25, 400.9, 472.76]),
    ("missed_low", [0.29623, 0.3991, 0.37383, 0.37382]),
    ("lateness_low", [778.95, 2707.3, 1243.3, 1202.1]),
    ("busy_s1", [2.1519, 1.9918, 1.9095, 2.1078]),
    ("busy_s2", [0.75794, 0.69621, 0.57736, 0.73948]),
    ("busy_s3", [1.7653, 1.6328, 1.3531, 1.7258]),
    ("busy_s4", [1.2926, 1.192, 0.97641, 1.2573]),
    ("queue_s1", [0.0, 0.78864, 0.61835, 1.0237]),
    ("queue_s2", [0.0, 1.913, 0.91601, 0.14119]),
    ("queue_s3", [0.0, 4.1949, 1.4162, 0.54811]),
    ("queue_s4", [0.0, 0.54918, 0.25664, 0.67723]),
];

/// As a share of the mean. Queues near saturation vary the most between runs.
fn largest_error(metric: &str) -> f64 {
    match metric.split('_').next() {
        Some("throughput" | "busy") => 0.03,
        Some("response" | "missed") => 0.1,
        _ => 0.2,
    }
}

#[test]
fn every_scenario_agrees_with_an_independent_simulation() {
    let study = example::experiment()
        .set("scenario", "1..=4")
        .warm_up(2e4)
        .until(2.2e5)
        .replications(8)
        .run()
        .unwrap();
    for (metric, means) in EXPECTED {
        for (point, expected) in study.points().iter().zip(means) {
            let estimate = point.estimate(metric).unwrap();
            let (error, half_width) = ((estimate.mean() - expected).abs(), estimate.half_width().unwrap());
            // Two 95% half-widths, so that all 56 comparisons hold together.
            assert!(
                error <= (2.0 * half_width).min(largest_error(metric) * expected),
                "{point}: {estimate:?}"
            );
        }
    }
}
