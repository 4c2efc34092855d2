//! The transfer line, the call centre and the job shop.

#[path = "../../../examples/call_centre/model.rs"]
mod call_centre;
#[path = "../../../examples/job_shop/model.rs"]
pub(crate) mod job_shop;
#[path = "../../../examples/transfer_line/model.rs"]
mod transfer_line;

use scaena::experiment::Point;
use scaena::prelude::*;

#[track_caller]
fn assert_agrees(point: &Point, figure: &str, exact: f64, widest: f64) {
    let estimate = point.estimate(figure).unwrap();
    let half_width = estimate.half_width().unwrap();
    assert!(half_width <= widest, "{figure} is too noisy to test: {half_width}");
    assert!((estimate.mean() - exact).abs() <= 1.6 * half_width, "{point}: {exact} and {estimate:?}");
}

#[test]
fn the_transfer_line_agrees_with_its_markov_chain() {
    let names = ["throughput", "first_blocked", "first_down", "second_starved", "second_down", "buffered"];
    for (buffer, failure_rate, exact) in [
        (0, 0.05, [0.645902, 0.288562, 0.065536, 0.407082, 0.054666, 0.0]),
        (3, 0.05, [0.793652, 0.123591, 0.082758, 0.269652, 0.068972, 1.158091]),
        (10, 0.05, [0.872435, 0.034545, 0.093020, 0.195663, 0.077307, 3.091131]),
        (3, 0.2, [0.580969, 0.153149, 0.265882, 0.292747, 0.223112, 1.200241]),
    ] {
        let line =
            Experiment::new(transfer_line::build).set("buffer", buffer).set("failure_rate", failure_rate);
        let study = line.warm_up(200.0).until(4200.0).replications(10).run().unwrap();
        for (name, exact) in names.into_iter().zip(exact) {
            assert_agrees(&study.points()[0], name, exact, 0.02f64.max(0.1 * exact));
        }
    }
}

#[test]
fn a_call_centre_of_one_skill_agrees_with_erlang_a() {
    let (calls, talk, patience, agents, target) = (1.5, 4.0, 3.0, 6, 1.0 / 3.0);
    // The chance of each number of calls in the centre, by the balance of births and deaths.
    let leaving =
        |count: usize| count.min(agents) as f64 / talk + count.saturating_sub(agents) as f64 / patience;
    let weights: Vec<f64> = (1..200)
        .fold(vec![1.0], |all, count| [all.clone(), vec![all[count - 1] * calls / leaving(count)]].concat());
    let mean = |of: &dyn Fn(usize) -> f64| {
        weights.iter().enumerate().map(|(count, weight)| weight * of(count)).sum::<f64>()
            / weights.iter().sum::<f64>()
    };
    let queue = mean(&|count| count.saturating_sub(agents) as f64);
    // The chance to be answered in time from each place in line, by small steps of the backward equations.
    let mut answered = vec![0.0; 200];
    for _ in 0..2000 {
        for ahead in (0..200).rev() {
            let next = if ahead == 0 { 1.0 } else { answered[ahead - 1] };
            answered[ahead] += target / 2000.0
                * (leaving(agents + ahead) * (next - answered[ahead]) - answered[ahead] / patience);
        }
    }
    let service_level = mean(&|count| count.checked_sub(agents).map_or(1.0, |ahead| answered[ahead]));

    let folder = tempfile::tempdir().unwrap();
    let desks: String = (0..agents).map(|desk| format!("desk{desk},all,00:00,24:00\n")).collect();
    let mut centre = Experiment::with_input(call_centre::load, call_centre::build);
    for (name, text) in [
        ("agents", format!("name,skills,from,until\n{desks}")),
        ("skills", format!("name,talk,patience\nall,exp(mean={talk}),exp(mean={patience})")),
        ("calls", format!("skill,from,per_hour\nall,12:00 AM,{}", calls * 60.0)),
    ] {
        std::fs::write(folder.path().join(name), text).unwrap();
        centre = centre.set(name, folder.path().join(name).display());
    }
    let study = centre.warm_up(60.0).until(2.0 * call_centre::DAY).replications(10).run().unwrap();
    let point = &study.points()[0];
    assert_agrees(point, "abandoned", queue / patience / calls, 0.01);
    assert_agrees(point, "agents.queue", queue, 0.05);
    assert_agrees(point, "occupancy", mean(&|count| count.min(agents) as f64) / agents as f64, 0.01);
    assert_agrees(point, "service_level", service_level, 0.025);
    assert_agrees(point, "service_level[10:30]", service_level, 0.15);
}

#[test]
fn the_sample_centre_has_a_service_level_while_it_is_open() {
    let study = Experiment::with_input(call_centre::load, call_centre::build)
        .until(call_centre::DAY)
        .replications(3)
        .run()
        .unwrap();
    let level = |time: &str| study.estimate(&[], &format!("service_level[{time}]")).unwrap().mean();
    assert!(level("07:30").is_nan() && level("20:00").is_nan());
    assert!((0.0..=1.0).contains(&level("08:00")) && (0.0..=1.0).contains(&level("19:30")));
}

#[test]
fn the_job_shop_does_the_work_of_its_routings_under_every_rule() {
    let shop = Experiment::with_input(job_shop::load, job_shop::build)
        .set("rule", "fifo,shortest,due_date,same_family");
    let study = shop.warm_up(1000.0).until(13_000.0).replications(6).run().unwrap();
    assert_eq!(study.notes().count(), 0);
    let figure = |point: usize, name: &str| study.points()[point].estimate(name).unwrap().mean();
    for (at, point) in study.points().iter().enumerate() {
        // Two of the three families pass the mill, and it fails for 30 after each 600 of work.
        assert_agrees(point, "mill.throughput", 2.0 / 3.0 / 16.0, 0.003);
        assert_agrees(point, "mill.down", figure(at, "mill.working") * 30.0 / 600.0, 0.02);
        let parts = ["idle", "working", "blocked", "down", "off_shift"]
            .map(|part| figure(at, &format!("lathe.{part}")));
        assert!((parts.iter().sum::<f64>() - 1.0).abs() < 1e-9);
    }
    assert!(
        figure(1, "flow_time") < figure(0, "flow_time")
            && figure(3, "operators.use") < figure(0, "operators.use")
    );
}
