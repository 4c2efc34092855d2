//! A plain chart in a model, whose tasks are actions on pools.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fmt;
use std::ops::Deref;
use std::rc::Rc;

use super::clock::TaskId;
use super::hosted::{Drive, HostedHandle, Request, failure, install};
use super::plain_chart::PlainChart;
use crate::action::{Action, Done, PoolHandle, Task, Ticket};
use crate::kernel::{Component, Kernel, Model};

type Submit<T, R> = Box<dyn FnMut(T, &TaskContext<R>) -> Ticket>;
type Replies<R> = Rc<RefCell<VecDeque<(TaskId, R)>>>;

/// A plain chart that has `tasks T -> R`, ready to be added to a model. Each task becomes an [`Action`], which is
/// stopped if its state is left first.
///
/// ```
/// use scaena::action::Pool;
/// use scaena::chart::WithTasks;
/// use scaena::prelude::*;
///
/// statechart! {
///     chart Job on () tasks Time -> () {
///         state Printing { task 30.0; done => Printed; }
///         final Printed;
///     }
/// }
///
/// let model = Model::new();
/// let printer = model.pool("printer");
/// model.add("job", WithTasks::new(Job::new(), move |time, cx| cx.submit(printer, Action::new(()).work(time), drop)));
///
/// let mut run = Simulation::new(model).environment(Environment::new().pool("printer", Pool::of(1)));
/// run.run()?;
/// assert_eq!(run.now(), 30.0);
/// # Ok::<(), Error>(())
/// ```
pub struct WithTasks<C, T, R, Io = ()> {
    chart: C,
    tasks: RunningTasks<T, R, Io>,
}

/// The io of a chart that was added as [`WithTasks`]. It dereferences to the io that the chart is lent.
pub struct RunningTasks<T, R, Io = ()> {
    io: Io,
    submit: Submit<T, R>,
    running: Vec<(TaskId, Ticket)>,
    replies: Replies<R>,
}

/// What a task is submitted through. It dereferences to the [`Kernel`].
pub struct TaskContext<'a, R> {
    kernel: &'a Kernel,
    task: TaskId,
    replies: &'a Replies<R>,
}

impl<C, T, R> WithTasks<C, T, R> {
    /// `submit` is called as each task starts, and returns what [`TaskContext::submit`] gave it.
    pub fn new<E, O, Io: ?Sized, F>(
        chart: C,
        submit: impl FnMut(T, &TaskContext<R>) -> Ticket + 'static,
    ) -> Self
    where
        C: PlainChart<E, O, Io, F, T, R>,
    {
        let (submit, running, replies) = (Box::new(submit), Vec::new(), Rc::default());
        Self { chart, tasks: RunningTasks { io: (), submit, running, replies } }
    }

    /// Gives a chart that has `with` its io.
    pub fn io<Io>(self, io: Io) -> WithTasks<C, T, R, Io> {
        let RunningTasks { submit, running, replies, .. } = self.tasks;
        WithTasks { chart: self.chart, tasks: RunningTasks { io, submit, running, replies } }
    }
}

impl<R: 'static> TaskContext<'_, R> {
    /// Submits the task's action. When it ends, the chart gets the reply that `reply` makes of the result.
    pub fn submit<T: Task>(
        &self,
        pool: PoolHandle<T>,
        action: Action<'_, T>,
        reply: impl FnOnce(Done<T>) -> R + 'static,
    ) -> Ticket {
        let (chart, task, replies) = (self.kernel.id(), self.task, Rc::downgrade(self.replies));
        pool.submit_with(action, self.kernel, move |done, kernel| {
            // Nothing else stops the action, so `reply` need not say what a stop means.
            if let Some(replies) =
                replies.upgrade().filter(|_| !matches!(done.ending, crate::action::Ending::Stopped))
            {
                let reply = reply(done);
                replies.borrow_mut().push_back((task, reply));
                kernel.on_behalf_of(chart, || kernel.request_check());
            }
        })
    }
}

impl<T, R, Io> RunningTasks<T, R, Io> {
    /// Stops the actions of the tasks that are gone, and submits those of the new ones.
    fn follow<E, O, F>(&mut self, chart: &impl PlainChart<E, O, Io, F, T, R>, kernel: &Kernel) {
        self.stop(|task| !chart.tasks().any(|wanted| wanted == task), kernel);
        for task in chart.tasks() {
            if self.running.iter().all(|running| running.0 != task)
                && let Some(work) = chart.task(task)
            {
                let ticket = (self.submit)(work, &TaskContext { kernel, task, replies: &self.replies });
                self.running.push((task, ticket));
            }
        }
    }

    fn stop(&mut self, is_over: impl Fn(TaskId) -> bool, kernel: &Kernel) {
        self.running
            .extract_if(.., |running| is_over(running.0))
            .for_each(|(_, ticket)| drop(ticket.stop(kernel)));
        self.replies.borrow_mut().retain(|reply| !is_over(reply.0));
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct IsChartWithTasks<E, O, F>(E, O, F);

#[diagnostic::do_not_recommend]
impl<C, E: 'static, O: Clone + 'static, Io: 'static, F: fmt::Debug, T: 'static, R: 'static>
    Component<IsChartWithTasks<E, O, F>> for WithTasks<C, T, R, Io>
where
    C: PlainChart<E, O, Io, F, T, R> + 'static,
{
    type Handle = HostedHandle<C, E, O, RunningTasks<T, R, Io>>;

    fn add_to(self, model: &Model, name: &str) -> Self::Handle {
        let call: Drive<C, E, O, RunningTasks<T, R, Io>> = |chart, request, tasks, sink, cx| {
            let result = match request {
                Request::Call(call) => chart.__call(call, &mut tasks.io, sink),
                Request::Reply => {
                    let Some((task, reply)) = tasks.replies.borrow_mut().pop_front() else { return Ok(None) };
                    tasks.running.retain(|running| running.0 != task);
                    cx.request_check();
                    chart.finish_task(task, reply, &mut tasks.io, sink)
                }
                Request::StopTasks => {
                    tasks.stop(|_| true, cx);
                    return Ok(None);
                }
            };
            tasks.follow(chart, cx);
            result.map(Some).map_err(failure)
        };
        install(model, name, (self.chart, self.tasks), call, true)
    }
}

impl<T, R, Io> Deref for RunningTasks<T, R, Io> {
    type Target = Io;

    fn deref(&self) -> &Io {
        &self.io
    }
}

impl<R> Deref for TaskContext<'_, R> {
    type Target = Kernel;

    fn deref(&self) -> &Kernel {
        self.kernel
    }
}

impl<C, T, R, Io> fmt::Debug for WithTasks<C, T, R, Io> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("WithTasks").finish_non_exhaustive()
    }
}

impl<T, R, Io> fmt::Debug for RunningTasks<T, R, Io> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RunningTasks").field(&self.running).finish()
    }
}

impl<R> fmt::Debug for TaskContext<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("TaskContext").field(&self.task).finish()
    }
}
