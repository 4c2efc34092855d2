#[path = "../../../examples/processors/model.rs"]
pub(crate) mod model;

use scaena::prelude::*;

#[test]
fn both_uses_of_the_frame_agree_with_erlangs_loss_formula() {
    let study = Experiment::new(model::build).until(2000.0).replications(10).run().unwrap();
    for (line, rate) in [("slow", 1.0), ("fast", 4.0)] {
        let busy = 1.0 / (1.0 + rate);
        for (metric, exact) in
            [("utilization", busy), ("lost", busy), ("throughput", 1.0 - busy), ("turnaround", 1.0 / rate)]
        {
            let mean = study.estimate(&[], &format!("{line}.{metric}")).unwrap().mean();
            assert!((mean / exact - 1.0).abs() < 0.04, "{line}.{metric} is {mean}, not {exact}");
        }
    }
}
