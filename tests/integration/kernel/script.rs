//! Actors made of closures, and a log that they can share with a test.

use std::cell::RefCell;
use std::rc::Rc;

use scaena::prelude::*;

type Start<M> = Box<dyn FnOnce(&mut Context<M>)>;
type Handler<M> = Box<dyn FnMut(M, &mut Context<M>)>;

pub struct Script<M> {
    start: Option<Start<M>>,
    handle: Handler<M>,
}

pub fn on_message<M>(handle: impl FnMut(M, &mut Context<M>) + 'static) -> Script<M> {
    Script { start: None, handle: Box::new(handle) }
}

pub fn on_start(start: impl FnOnce(&mut Context<()>) + 'static) -> Script<()> {
    on_message(|(), _| {}).starting(start)
}

impl<M> Script<M> {
    pub fn starting(self, start: impl FnOnce(&mut Context<M>) + 'static) -> Self {
        Self { start: Some(Box::new(start)), ..self }
    }
}

impl<M: 'static> Actor for Script<M> {
    type Message = M;

    fn start(&mut self, cx: &mut Context<M>) -> Result<()> {
        if let Some(start) = self.start.take() {
            start(cx);
        }
        Ok(())
    }

    fn handle(&mut self, message: M, cx: &mut Context<M>) -> Result<()> {
        (self.handle)(message, cx);
        Ok(())
    }
}

/// Asks for a check when it starts, and has the closure for its condition.
pub struct When(Box<dyn FnMut(&Kernel) -> bool>);

pub fn when(check: impl FnMut(&Kernel) -> bool + 'static) -> When {
    When(Box::new(check))
}

impl Actor for When {
    type Message = ();

    fn start(&mut self, cx: &mut Context<()>) -> Result<()> {
        cx.request_check();
        Ok(())
    }

    fn handle(&mut self, (): (), _: &mut Context<()>) -> Result<()> {
        Ok(())
    }

    fn check(&mut self, cx: &mut Context<()>) -> Result<bool> {
        Ok((self.0)(cx))
    }
}

pub struct Log<T>(Rc<RefCell<Vec<T>>>);

impl<T: 'static> Log<T> {
    pub fn new() -> Self {
        Self(Rc::default())
    }

    pub fn writer(&self) -> impl Fn(T) + Clone + use<T> {
        let entries = self.0.clone();
        move |entry| entries.borrow_mut().push(entry)
    }

    pub fn take(&self) -> Vec<T> {
        self.0.take()
    }
}

impl<M: 'static> Log<(Time, u32, M)> {
    /// An actor that logs the time, the round and the message.
    pub fn listener(&self) -> Script<M> {
        let write = self.writer();
        on_message(move |message, cx| write((cx.now(), cx.round(), message)))
    }
}

/// Has `act` called at a time, in an actor of its own.
pub fn at(model: &Model, time: Time, mut act: impl FnMut(&Kernel) + 'static) {
    model.kernel().send_at(time, model.add_unnamed(on_message(move |(), cx| act(cx))), ());
}

#[track_caller]
pub fn run_until(model: Model, time: Time) -> Simulation {
    let mut run = Simulation::new(model);
    run.run_until(time).unwrap();
    run
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, share: f64) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value} is not near {expected}");
}
