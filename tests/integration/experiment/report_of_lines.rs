//! What a report shows of resources and stores.

use scaena::resource::Downtime;

use super::report::{pictures, recording, report_of};
use super::*;

/// Each day five come at 6:00. The desk takes half an hour for each, and then the clerk takes 1.
fn office(desk: &'static str) -> Experiment<()> {
    let build = move |(): &(), model: &Model| {
        let (desk, clerk) = (model.resource(desk, 5), model.resource("clerk", Units::of(1).every(24.0)));
        clerk.add_downtime(model, "lunch", Downtime::at(9.5, 0.5).every(24.0));
        model.process("door", async move |cx| {
            loop {
                cx.delay(6.0).await;
                for _ in 0..5 {
                    cx.spawn(async move |cx| {
                        cx.set_name("<b>caller");
                        desk.acquire(&cx).await.work(0.5).await;
                        clerk.acquire(&cx).await.work(1.0).await;
                        Ok(())
                    });
                }
                cx.delay(18.0).await;
            }
        });
        Ok(())
    };
    Experiment::new(build).warm_up(24.0).until(96.0)
}

/// The points of the first plot with a label.
fn curve(page: &str, label: &str) -> Vec<Vec<f64>> {
    let pictures = pictures(page);
    let plot = pictures.iter().find(|it| it.root_element().attribute("aria-label") == Some(label)).unwrap();
    let values = plot.descendants().find_map(|node| node.attribute("data-values")).unwrap();
    values.split(' ').map(|point| point.split(',').map(|value| value.parse().unwrap()).collect()).collect()
}

#[test]
fn with_no_metrics_it_leads_with_the_bottleneck_and_its_hour() {
    let page = report_of(office("desk"));
    assert!(page.find(r#"id="overview""#) < page.find(r#"id="results""#));
    // The clerk works for 5 hours and is down for half an hour. Four wait from 6:30, and one fewer after each hour.
    assert!(page.contains("The bottleneck is <strong>clerk</strong>. It is at work or down for 22.9%"));
    assert!(
        page.contains("longest from 07:00 to 07:30, with 4 waiting")
            || page.contains("longest from 06:30 to 07:00, with 4 waiting")
    );
    assert!(page.contains("how many requests wait, on average"));
    let day = curve(&page, "clerk.queue against hour of the day");
    assert_eq!([12, 13, 15, 17].map(|half_hour| day[half_hour][1]), [0.0, 4.0, 3.0, 2.0]);
    assert_eq!(curve(&page, "desk.use against time")[30], [30.5, 0.5]);
}

#[test]
fn flows_holders_and_journeys_are_those_of_the_measured_time() {
    let page = report_of(office("<b>desk"));
    assert!(!page.contains("<b>"));
    let pictures = pictures(&page);
    let flows =
        pictures.iter().find(|it| it.root_element().attribute("aria-label") == Some("Flows")).unwrap();
    assert_eq!(flows.descendants().filter(|node| node.is_text() && node.text() == Some("15")).count(), 3);
    assert!(
        page.contains("<title>door/&lt;b&gt;caller#7, 31.5 to 32.5</title>")
            && page.contains("<title>clerk.lunch, 33.5 to 34</title>")
    );
    assert!(page.contains("took 6, from 30 to 36. It waited for 4.5 of that, and longest for clerk: 4.5."));
    assert!(page.contains("others served meanwhile: 3; a unit was down for 0.5 of the wait"));
    assert!(recording(&page)["levels"].as_array().unwrap().contains(&serde_json::json!([30.5, 1, 1, 4.0])));
}

#[test]
fn the_band_is_the_interval_over_replications_and_a_run_may_have_no_horizon() {
    let experiment = Experiment::new(|(): &(), model: &Model| {
        let tank = model.container("tank", 10.0, model.kernel().sample(Uniform::new(0.0, 10.0)?));
        model.process("clock", async |cx| {
            cx.delay(3.0).await;
            Ok(())
        });
        model.by_period(model.measure(tank).level, 1.0, 2.0);
        Ok(())
    });
    let experiment = experiment.replications(6);
    let (page, study) = (report_of(experiment.clone()), experiment.run().unwrap());
    let level = study.estimate(&[], "tank.level").unwrap();
    for (label, last) in
        [("tank.level against time", 2.984), ("tank.level against time in a cycle of 2", 1.0)]
    {
        let point = curve(&page, label).pop().unwrap();
        let expected = [last, level.mean(), level.half_width().unwrap()];
        assert!(
            point.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 2e-3),
            "{point:?}"
        );
    }
}

/// One job, which `start` spawns at time 0, and a rival that holds `b` until time 3.
fn job_with(
    job: impl AsyncFn(ProcessContext, Resource, Resource) -> Result<(), Error> + Copy + Send + Sync + 'static,
) -> Experiment<()> {
    let build = move |(): &(), model: &Model| {
        let (a, b) = (model.resource("a", Units::of(2).preemptive()), model.resource("b", 1));
        model.process("rival", async move |cx| {
            b.acquire(&cx).await.work(3.0).await;
            cx.delay(2.0).await;
            a.acquire(&cx).units(2).priority(1).await.work(100.0).await;
            Ok(())
        });
        model.process("start", async move |cx| {
            cx.spawn(async move |cx| job(cx, a, b).await);
            Ok(())
        });
        Ok(())
    };
    Experiment::new(build).until(200.0)
}

#[test]
fn a_journey_names_every_part_of_a_request_and_counts_preempted_time_as_waiting() {
    let page = report_of(job_with(async |cx, a, b| {
        let _both = a.acquire(&cx).and(b.acquire(&cx)).await;
        cx.delay(1.0).await;
        Ok(())
    }));
    assert!(page.contains("longest for a with b: 3."));
    assert!(page.contains("held for 0 of the wait") && page.contains("held for 3 of the wait"));

    let page = report_of(job_with(async |cx, a, _| {
        a.acquire(&cx).await.work(6.0).await;
        Ok(())
    }));
    assert!(page.contains("took 106, from 0 to 106. It waited for 100 of that"));
    assert!(page.contains("<td>6</td><td class=\"meaning\">preemptions: 1, for 100 in all"));

    let page = report_of(job_with(async |cx, a, b| {
        let _first = a.acquire(&cx).and(a.acquire(&cx)).await;
        b.acquire(&cx).await.work(1.0).await;
        Ok(())
    }));
    assert_eq!(page.matches("<td>4</td><td class=\"meaning\">blocked for 3 while held").count(), 2);
}

#[test]
fn a_resource_that_never_has_a_unit_is_the_bottleneck_and_a_models_own_warm_up_is_shaded() {
    let experiment = Experiment::new(|(): &(), model: &Model| {
        let (saw, crew) = (model.resource("saw", 1), model.resource("crew", 0));
        model.set_warm_up(1.0);
        model.process("job", async move |cx| {
            saw.acquire(&cx).await.work(5.0).await;
            crew.acquire(&cx).await.work(1.0).await;
            Ok(())
        });
        Ok(())
    });
    let page = report_of(experiment.until(10.0));
    assert!(page.contains("The bottleneck is <strong>crew</strong>. It is asked for"));
    assert!(page.contains("The warm-up is shaded"));
}
