//! Crowds, and memory.

use super::*;

fn crowd(model: &Model, count: usize, body: impl AsyncFnOnce(ProcessContext) -> Result<()> + Copy + 'static) {
    at(model, 0, "door", async move |cx| (0..count).for_each(|_| _ = cx.spawn(body)));
}

#[test]
fn a_million_wait_in_little_memory_and_are_released_at_one_instant() {
    const COUNT: usize = 1_000_000;
    let model = Model::new();
    let (gate, passed) = (model.resource("gate", Units::schedule([(5.0, COUNT)])), model.counter("passed"));
    crowd(&model, COUNT, async move |cx| {
        let _gate = gate.acquire(&cx).await;
        cx.count(passed);
        Ok(())
    });
    let mut run = Simulation::new(model);
    let memory = allocation_counter::measure(|| run.run_until(1.0).unwrap());
    assert!(memory.bytes_current < 400 * COUNT as i64, "{memory:?}");
    assert_eq!(gate.waiting(run.kernel()), COUNT);
    run.run().unwrap();
    assert_eq!((run.now(), run.results().count(passed)), (5.0, COUNT as f64));
}

#[test]
fn crowds_wait_for_a_process_for_a_condition_and_until_they_give_up() {
    const COUNT: usize = 50_000;
    let (run, _) = try_run(|model, _| {
        let (is_open, desk, passed) =
            (model.shared(false), model.resource("desk", 0), model.counter("passed"));
        let speaker = at(model, 1, "speaker", async |_| {});
        at(model, 2, "porter", async move |cx| cx.set(is_open, true));
        crowd(model, COUNT, async move |cx| {
            speaker.ended(&cx).await;
            cx.wait_until(|cx| cx.get(is_open)).await;
            cx.timeout(Uniform::new(0.0, 1.0)?, desk.acquire(&cx)).await;
            cx.count(passed);
            Ok(())
        });
    })
    .unwrap();
    assert_eq!(run.results().get("passed").unwrap(), COUNT as f64);
}

#[test]
fn finished_processes_and_withdrawn_waits_leave_nothing_behind() {
    let model = Model::new();
    let (desk, never, is_open) = (model.resource("desk", 1), model.resource("never", 0), model.shared(false));
    let stuck = at(&model, 0, "stuck", async move |cx| drop(never.acquire(cx).await));
    at(&model, 0, "door", async move |cx| {
        loop {
            let visitor = cx.spawn(async move |cx| {
                let (_desk, _mailbox) = (desk.acquire(&cx).await, cx.mailbox::<u8>());
                let waits = cx.join(never.acquire(&cx), cx.wait_until(|cx| cx.get(is_open)));
                let waits = cx.timeout(Time::INFINITY, cx.join(waits, stuck.ended(&cx)));
                _ = cx.interruptible(cx.timeout(1e9, waits)).await;
                Ok(())
            });
            cx.timeout(1, stuck.ended(cx)).await;
            visitor.interrupt(cx);
        }
    });
    let mut run = Simulation::new(model);
    run.run_until(1000.0).unwrap();
    let growth = allocation_counter::measure(|| run.run_until(10_000.0).unwrap()).bytes_current;
    assert!(growth < 2000, "{growth}");
}
