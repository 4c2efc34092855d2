//! Watching a run.

use scaena::kernel::Happening;
use scaena::prelude::*;

use super::queue::mm1;
use super::script::{Log, on_message, run_until};

#[test]
fn an_observer_sees_every_delivery_and_change_of_state() {
    let (model, log) = (Model::new(), Log::new());
    let lamp = on_message(|number: u32, cx| {
        cx.state_changed(0, "Off", false);
        cx.state_changed(1, "On", true);
        cx.set_alarm(0, number);
        cx.cancel(cx.schedule(1.0, 0));
    });
    model.kernel().send_at(2.0, model.add("lamp", lamp), 7);
    let write = log.writer();
    model.observe(move |seen| {
        let what = match seen.what() {
            Happening::Message { value, type_name, .. } => {
                format!("{type_name} {}", value.downcast_ref::<u32>().unwrap())
            }
            other => format!("{other:?}"),
        };
        write(format!("{} {} {} {what}", seen.time(), seen.round(), seen.actor_name()));
    });
    run_until(model, 9.0);
    let expected =
        ["2 0 lamp u32 7", "2 0 lamp Exited(\"Off\")", "2 0 lamp Entered(\"On\")", "2 1 lamp Alarm(7)"];
    assert_eq!(log.take(), expected);
}

#[test]
fn observing_changes_no_result() {
    let (observed, log) = (mm1(1), Log::new());
    let write = log.writer();
    observed.observe(move |seen| write(seen.time()));
    assert_eq!(
        run_until(observed, 100.0).results().to_string(),
        run_until(mm1(1), 100.0).results().to_string()
    );
    assert!(log.take().len() > 100);
}
