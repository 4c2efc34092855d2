//! The calls by which a model asks for pools, and submits and controls actions.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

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
        let next = |tickets: &Cell<u64>| tickets.replace(tickets.get() + 1);
        // A pool cannot be read in its own turn, in which the replies run.
        let number = cx.peek(self.0, |pool| next(&pool.tickets)).or_else(|| {
            cx.restructure(|model| model.main_partition().service(PoolsByName::default))
                .tickets_of(self.0)
                .map(|it| next(&it))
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
        self.read(cx, PoolActor::statuses)
    }

    /// How many actions wait for a unit.
    pub fn waiting(self, cx: &Kernel) -> usize {
        self.read(cx, |pool| pool.line.len())
    }

    fn read<R: Default>(self, cx: &Kernel, read: impl FnOnce(&PoolActor) -> R) -> R {
        if cx.id() == self.0.id() {
            cx.fail("a pool is changing while it calls the closure of `submit_with`, and cannot be read there; send a message, and read it on that");
        }
        cx.inspect(self.0, read).unwrap_or_default()
    }
}

/// A pool reports its figures whether it is measured or not. This gives their handles, for metrics.
impl<T> Measure for PoolHandle<T> {
    type Figures = PoolFigures;

    fn measure(self, model: &Model) -> PoolFigures {
        model
            .scope_of(self.0.id())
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
struct PoolsByName(RefCell<HashMap<String, KnownPool>>);

/// With the number of its next ticket.
type KnownPool = (Handle<PoolActor>, Rc<Cell<u64>>);

impl PoolsByName {
    #[cold]
    fn tickets_of(&self, pool: Handle<PoolActor>) -> Option<Rc<Cell<u64>>> {
        self.0.borrow().values().find(|known| known.0 == pool).map(|known| known.1.clone())
    }
}

impl Pools for Model {
    fn pool<T: Task>(&self, name: impl AsRef<str>) -> PoolHandle<T> {
        let (setup, name) = (ActionSetup::of(self), name.as_ref());
        let pools = self.main_partition().service(PoolsByName::default);
        let known = pools.0.borrow().get(&self.scoped_name(name)).map(|known| known.0);
        let pool = known.unwrap_or_else(|| {
            let pool = self.reserve(name);
            let actor = PoolActor::new(&self.scope_of(pool.id()), pool, setup.clone());
            pools.0.borrow_mut().insert(self.scoped_name(name), (pool, actor.tickets.clone()));
            self.install(pool, actor);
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
