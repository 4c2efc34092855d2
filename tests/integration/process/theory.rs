//! Queues against their formulas.

use super::*;

const REPLICATIONS: u64 = 10;

/// Each figure must lie within four standard errors of its exact value, and that must be within 10% of it.
fn assert_agrees(build: impl Fn(&Model), exact: &[(&str, f64)]) {
    let results = Vec::from_iter((0..REPLICATIONS).map(|replication| {
        let model = Model::with_replication(1, replication);
        model.set_warm_up(100.0);
        build(&model);
        let mut run = Simulation::new(model);
        run.run_until(5100.0).unwrap();
        run.results()
    }));
    for &(name, exact) in exact {
        let (values, count) = (results.iter().map(|results| results.get(name).unwrap()), REPLICATIONS as f64);
        let mean = values.clone().sum::<f64>() / count;
        let error = (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt();
        assert!(4.0 * error < 0.1 * exact, "{name} is too noisy to test: {error}");
        assert!((mean - exact).abs() < 4.0 * error, "{name} is {mean} ± {error}, not {exact}");
    }
}

fn arrivals(
    model: &Model,
    name: &str,
    rate: f64,
    customer: impl AsyncFnOnce(ProcessContext) -> Result<()> + Copy + 'static,
) {
    model.process(name, async move |cx| {
        loop {
            cx.delay(Exp::new(rate)?).await;
            cx.spawn(customer);
        }
    });
}

/// The mean number waiting in the birth and death chain of servers of rate 1.
fn mean_queue(rate: f64, servers: u32, reneging: f64) -> f64 {
    let (mut weight, mut total, mut queue) = (1.0, 1.0, 0.0);
    for present in 1..500_u32 {
        let waiting = f64::from(present.saturating_sub(servers));
        weight *= rate / (f64::from(present.min(servers)) + waiting * reneging);
        total += weight;
        queue += weight * waiting;
    }
    queue / total
}

#[test]
fn m_m_c() {
    let build = |model: &Model| {
        let desks = model.resource("desks", 3);
        arrivals(model, "door", 1.8, async move |cx| {
            Ok(desks.acquire(&cx).await.hold(Exp::new(1.0)?).await?)
        });
    };
    let queue = mean_queue(1.8, 3, 0.0);
    assert_agrees(build, &[("desks.use", 0.6), ("desks.queue", queue), ("desks.wait", queue / 1.8)]);
}

#[test]
fn a_queue_with_reneging() {
    let build = |model: &Model| {
        let (desks, gave_up) = (model.resource("desks", 2), model.counter("gave_up"));
        arrivals(model, "door", 2.5, async move |cx| {
            match cx.timeout(Exp::new(0.5)?, desks.acquire(&cx)).await {
                Some(_desk) => cx.delay(Exp::new(1.0)?).await,
                None => cx.count(gave_up),
            }
            Ok(())
        });
    };
    let queue = mean_queue(2.5, 2, 0.5);
    assert_agrees(
        build,
        &[("desks.queue", queue), ("gave_up.rate", 0.5 * queue), ("desks.busy", 2.5 - 0.5 * queue)],
    );
}

/// Services are constant, so that work which started afresh would show.
#[test]
fn a_preemptive_resume_priority_queue() {
    let (high, low) = (0.3, 0.35);
    let build = |model: &Model| {
        let cpu = model.resource("cpu", Units::of(1).preemptive());
        for (name, rate, priority) in [("high", high, 1), ("low", low, 0)] {
            let stay = model.tally(name);
            arrivals(model, name, rate, async move |cx| {
                let (came, mut left) = (cx.now(), 1.0);
                let grant = cpu.acquire(&cx).priority(priority).await;
                while let Err(lost) = grant.hold(left).await {
                    left = lost.left;
                }
                cx.record(stay, cx.now() - came);
                Ok(())
            });
        }
    };
    let stay = |above: f64, with: f64| 1.0 / (1.0 - above) + with / 2.0 / ((1.0 - above) * (1.0 - with));
    let stays = [("high", stay(0.0, high)), ("low", stay(high, high + low))];
    assert_agrees(
        build,
        &[stays[0], stays[1], ("cpu.preemptions.rate", high * low), ("cpu.use", high + low)],
    );
}
