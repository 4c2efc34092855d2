//! Nothing outlives its run.

use std::rc::Rc;

use scaena::prelude::*;

use super::script::{on_message, run_until};

#[test]
fn dropping_a_run_drops_all_that_it_holds_even_what_holds_the_kernel() {
    let model = Model::new();
    let kernel = Rc::downgrade(&model.kernel().share());
    let [actor, repeat, observer, metric] = std::array::from_fn(|_| model.kernel().share());
    let holder = on_message(move |_: Rc<Kernel>, _| _ = actor.now()).starting(|cx| _ = cx.every(1.0, repeat));
    let holder = model.add("holder", holder);
    model.observe(move |_| _ = observer.now());
    model.metric("now", move |_| metric.now());
    model.shared(model.kernel().share());
    model.service(|| model.kernel().share());
    let run = run_until(model, 2.5);
    for delay in [0.0, 1.0, f64::INFINITY] {
        run.kernel().send_in(delay, holder, run.kernel().share());
    }
    drop(run);
    assert_eq!(kernel.strong_count(), 0);
}

#[test]
fn cancelling_and_retiring_drop_at_once() {
    let (model, token) = (Model::new(), Rc::new(()));
    let held = token.clone();
    let holder = model.add("holder", on_message(move |_: Rc<()>, cx| _ = (held.clone(), cx.retire())));
    assert!(model.kernel().cancel(model.kernel().send_in(9.0, holder, token.clone())));
    assert_eq!(Rc::strong_count(&token), 2);
    model.kernel().send(holder, token.clone());
    let _run = run_until(model, 1.0);
    assert_eq!(Rc::strong_count(&token), 1);
}

/// Cancels a timer when it is dropped.
struct Guard(Rc<Kernel>, Timer);

impl Drop for Guard {
    fn drop(&mut self) {
        self.0.cancel(self.1);
    }
}

#[test]
fn guards_may_call_the_kernel_while_the_model_is_dropped() {
    let model = Model::new();
    let (cx, kernel) = (model.kernel(), Rc::downgrade(&model.kernel().share()));
    cx.send_in(1.0, model.probe(), ());
    let holder = model.probe::<Option<Guard>>();
    (0..20).for_each(|_| cx.send(holder, Some(Guard(cx.share(), cx.send_in(5.0, holder, None)))));
    drop(run_until(model, 0.0));
    assert_eq!(kernel.strong_count(), 0);
}

#[test]
fn a_cancelled_message_may_cancel_others() {
    let model = Model::new();
    let (cx, probe) = (model.kernel(), model.probe());
    let last = (0..50).fold(Timer::default(), |timer, _| cx.send_in(1.0, probe, Guard(cx.share(), timer)));
    assert!(cx.cancel(last));
    assert_eq!(run_until(model, 2.0).actor(probe).messages().len(), 0);
}
