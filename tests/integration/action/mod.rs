//! Actions and pools in simulation.

mod behaviours;
mod formalisms;
mod kinds;
mod mistakes;
pub mod random_runs;
mod requests;
mod scheduling;

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use scaena::action::{Ack, Pool, Request, Ticket};
use scaena::prelude::*;

#[derive(Debug)]
pub struct Job(pub usize);

impl Task for Job {
    type Output = u32;
}

type Order = for<'a> fn(Ticket, &'a Kernel) -> Request<'a>;

/// Does what it is sent.
pub struct Script;

impl Actor for Script {
    type Message = Box<dyn FnOnce(&Kernel)>;

    fn handle(&mut self, step: Self::Message, cx: &mut Context<Self::Message>) -> Result<()> {
        step(cx);
        Ok(())
    }
}

/// One pool, and a timetable of what is asked of it. Jobs are numbered from 0, in the order of the calls.
struct Bench {
    model: Model,
    pool: PoolHandle<Job>,
    script: Handle<Script>,
    jobs: usize,
    tickets: Rc<RefCell<HashMap<usize, Ticket>>>,
    done: Rc<RefCell<Vec<Done<Job>>>>,
    acks: Handle<scaena::kernel::Probe<Ack>>,
}

struct Record {
    /// In the order of the jobs' numbers.
    done: Vec<Done<Job>>,
    acks: Vec<(Time, Ack)>,
    results: Results,
}

impl Bench {
    fn new() -> Self {
        let model = Model::new();
        let (pool, script, acks) = (model.pool("pool"), model.add("script", Script), model.probe());
        Self { model, pool, script, jobs: 0, tickets: Rc::default(), done: Rc::default(), acks }
    }

    fn at(&self, time: Time, step: impl FnOnce(&Kernel) + 'static) {
        self.model.kernel().send_at(time, self.script, Box::new(step));
    }

    fn submit(
        &mut self,
        time: Time,
        work: Time,
        terms: impl FnOnce(Action<'static, Job>) -> Action<'static, Job>,
    ) {
        let (job, pool, tickets, all) = (self.jobs, self.pool, self.tickets.clone(), self.done.clone());
        let action = terms(Action::new(Job(job)).work(work));
        self.jobs += 1;
        self.at(time, move |cx| {
            let ticket = pool.submit_with(action, cx, move |done, _| all.borrow_mut().push(done));
            tickets.borrow_mut().insert(job, ticket);
        });
    }

    fn order(&self, time: Time, job: usize, order: Order) {
        let (tickets, acks) = (self.tickets.clone(), self.acks);
        self.at(time, move |cx| order(tickets.borrow()[&job], cx).reply(acks, |ack| ack));
    }

    fn try_run(self, pool: Pool, until: Time) -> Result<Record, RunError> {
        let mut run = Simulation::new(self.model).environment(Environment::new().pool("pool", pool));
        run.run_until(until)?;
        let mut done = self.done.take();
        done.sort_by_key(|done| done.task.0);
        let acks = run.actor(self.acks).messages().to_vec();
        Ok(Record { done, acks, results: run.finish()? })
    }

    fn run(self, pool: Pool) -> Record {
        self.try_run(pool, 1000.0).unwrap()
    }
}

impl Record {
    fn each<T>(&self, read: impl Fn(&Done<Job>) -> T) -> Vec<T> {
        self.done.iter().map(read).collect()
    }

    fn ends(&self) -> Vec<Time> {
        self.each(|done| done.ended)
    }

    fn figure(&self, name: &str) -> f64 {
        self.results.get(name).unwrap()
    }
}
