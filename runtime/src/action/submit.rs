//! The calls by which a model asks for pools, and submits and controls actions.

use std::cell::RefCell;
use std::collections::HashMap;
use std::fmt;
use std::marker::PhantomData;

use super::command::Command;
use super::environment::ActionSetup;
use super::job::Job;
use super::pool::PoolActor;
use super::ticket::{Order, Reply};
use super::{Ack, Action, Done, PoolFigures, Task, Ticket, UnitStatus};
use crate::kernel::ext::{Actors, KernelExt, PortableType};
use crate::kernel::{Address, Context, Handle, Kernel, Measure, Model, RunErrorKind};
use crate::typed_id::plain_data;

/// A pool of units that takes tasks of type `T`. Made by [`Pools::pool`].
pub struct PoolHandle<T>(Handle<PoolActor>, PhantomData<fn(T)>);

plain_data!(PoolHandle);

impl<T: Task> PoolHandle<T> {
    /// Submits an action, and has `reply` called in the pool's turn when it ends. [`Actions::submit`] is the usual form.
    pub fn submit_with(
        self,
        action: Action<'_, T>,
        cx: &Kernel,
        reply: impl FnOnce(Done<T>, &Kernel) + 'static,
    ) -> Ticket {
        let number = cx.untracked(|cx| {
            cx.inspect(self.0, |pool: &PoolActor| pool.tickets.replace(pool.tickets.get() + 1))
        });
        let ticket = Ticket { pool: self.0.id(), number: number.unwrap_or(u64::MAX) };
        match Job::new(action, ticket, cx, reply) {
            Ok(job) => cx.send(self.0, Command::Submit(Box::new(job))),
            Err(error) => cx.fail(error),
        }
        ticket
    }

    /// How each unit stands, which also says when it will be available.
    pub fn units(self, cx: &Kernel) -> Vec<UnitStatus> {
        cx.inspect(self.0, PoolActor::statuses).unwrap_or_default()
    }

    /// How many actions wait for a unit.
    pub fn waiting(self, cx: &Kernel) -> usize {
        cx.inspect(self.0, |pool: &PoolActor| pool.line.len()).unwrap_or(0)
    }
}

/// A pool reports its figures whether it is measured or not. This gives their handles, for metrics.
impl<T> Measure for PoolHandle<T> {
    type Figures = PoolFigures;

    fn measure(self, model: &Model) -> PoolFigures {
        model
            .kernel()
            .inspect(self.0, |pool: &PoolActor| pool.figures.all)
            .unwrap_or_else(|| PoolFigures::new(&model.nested("pool")))
    }
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for crate::Model {}
    impl<M> Sealed for crate::kernel::Context<'_, M> {}
}

/// Gives [`Model`] its `pool`.
pub trait Pools: sealed::Sealed {
    /// Asks for the pool that the environment provides under this name. Ask again for each type of task.
    fn pool<T: Task>(&self, name: impl AsRef<str>) -> PoolHandle<T>;
}

/// The pools that a model has asked for.
#[derive(Default)]
struct PoolsByName(RefCell<HashMap<String, Handle<PoolActor>>>);

impl Pools for Model {
    fn pool<T: Task>(&self, name: impl AsRef<str>) -> PoolHandle<T> {
        let (setup, name) = (ActionSetup::of(self), name.as_ref());
        let pools = self.main_partition().service(PoolsByName::default);
        let known = pools.0.borrow().get(&self.scoped_name(name)).copied();
        let pool = known.unwrap_or_else(|| {
            let pool = self.reserve(name);
            self.install(pool, PoolActor::new(&self.scope_of(pool.id()), pool, setup.clone()));
            pools.0.borrow_mut().insert(self.scoped_name(name), pool);
            pool
        });
        self.kernel().inspect(pool, |pool: &PoolActor| {
            pool.reports.take_tasks(PortableType::of::<T>(), PortableType::of::<T::Output>())
        });
        PoolHandle(pool, PhantomData)
    }
}

/// Gives the `cx` of actors, charts and nets its `submit`.
pub trait Actions<M>: sealed::Sealed {
    /// Submits an action. When it ends, the actor gets the message that `reply` makes of the result.
    fn submit<T: Task>(
        &self,
        pool: PoolHandle<T>,
        action: Action<'_, T>,
        reply: impl FnOnce(Done<T>) -> M + 'static,
    ) -> Ticket;
}

impl<M: 'static> Actions<M> for Context<'_, M> {
    fn submit<T: Task>(
        &self,
        pool: PoolHandle<T>,
        action: Action<'_, T>,
        reply: impl FnOnce(Done<T>) -> M + 'static,
    ) -> Ticket {
        let me = self.me();
        pool.submit_with(action, self, move |done, kernel| kernel.send(me, reply(done)))
    }
}

impl Ticket {
    /// Takes the action off its unit or out of the queue, with its work kept, until it is resumed.
    pub fn suspend(self, cx: &Kernel) -> Request<'_> {
        Request { ticket: self, order: Order::Suspend, reply: None, kernel: cx }
    }

    /// Puts a suspended action back in the queue, at the place that its submission gives it.
    pub fn resume(self, cx: &Kernel) -> Request<'_> {
        Request { ticket: self, order: Order::Run, reply: None, kernel: cx }
    }

    /// Ends the action, whose result then gives its task back.
    pub fn stop(self, cx: &Kernel) -> Request<'_> {
        Request { ticket: self, order: Order::Stop, reply: None, kernel: cx }
    }
}

/// A request to suspend, resume or stop an action. It goes to the pool when it is dropped.
pub struct Request<'a> {
    ticket: Ticket,
    order: Order,
    reply: Option<Reply>,
    kernel: &'a Kernel,
}

impl Request<'_> {
    /// Has a message sent once the request has taken effect. On a thread, that is at the body's next checkpoint.
    pub fn reply<A: Address>(mut self, to: A, message: impl FnOnce(Ack) -> A::Message + 'static) {
        let to = to.addr();
        self.reply = Some(Box::new(move |ack, kernel| kernel.send(to, message(ack))));
    }
}

impl Drop for Request<'_> {
    fn drop(&mut self) {
        let command = Command::Order(self.ticket.number, self.order, self.reply.take());
        match Actors::<PoolActor>::of(self.kernel).handle(self.ticket.pool) {
            Some(pool) => self.kernel.send(pool, command),
            None => self.kernel.fail_as(RunErrorKind::ForeignHandle),
        }
    }
}

impl fmt::Debug for Request<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Request").field(&self.ticket).field(&self.order).finish()
    }
}
