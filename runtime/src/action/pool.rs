//! The actor behind a pool, and the life of an action in it.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use super::command::Command;
use super::environment::{ActionSetup, Pool};
use super::figures::Figures;
use super::job::{Job, Status};
use super::line::{Line, Place};
use super::origin::ReportOrigin;
use super::report::{Output, Report};
use super::ticket::{Order, Reply};
use super::units::Units;
use super::{Ack, Ending, Stage, UnitEvent, UnitStatus};
use crate::collections::IdMap;
use crate::kernel::ext::Entrance;
use crate::kernel::{Address, Context, Handle, Model, Outside, Result};

pub(super) const MOST_UNITS: usize = 1 << 24;

/// How long the end of a run waits for a pool's bodies to come to a checkpoint.
const GRACE: Duration = Duration::from_secs(1);

pub(super) struct PoolActor {
    pub(super) setup: Rc<ActionSetup>,
    pub(super) pool: Pool,
    pub(super) stage: Stage,
    pub(super) tickets: Rc<Cell<u64>>,
    pub(super) jobs: IdMap<u64, Box<Job>>,
    pub(super) line: Line,
    pub(super) units: Units,
    pub(super) figures: Figures,
    pub(super) reports: Rc<ReportOrigin>,
    /// The model's way in from other threads, and this pool's end of it, if it runs threads.
    pub(super) outside: Option<(Rc<Outside>, Entrance)>,
    abandoned: usize,
}

impl PoolActor {
    pub(super) fn new(scope: &Model, own: Handle<Self>, setup: Rc<ActionSetup>) -> Self {
        let (figures, name) = (Figures::new(scope), scope.kernel().name_of(own.id()));
        let (busy, known, key) = (figures.all.busy, setup.clone(), name.clone());
        scope.figure("use", move |results| {
            let units = known.environment.borrow().pools.get(&key).and_then(|pool| pool.units);
            units.map_or(0.0, |units| results.mean(busy) / units as f64)
        });
        scope.notes(move |kernel, _| Vec::from_iter(kernel.inspect(own, Self::note).flatten()));
        let reports = Rc::new(ReportOrigin {
            name,
            pool: own.addr(),
            tasks: Default::default(),
            has_outputs: Cell::new(false),
        });
        let (stage, tickets, jobs, line, units, outside, abandoned) = Default::default();
        Self {
            setup,
            pool: Pool::unlimited(),
            stage,
            tickets,
            jobs,
            line,
            units,
            figures,
            reports,
            outside,
            abandoned,
        }
    }

    fn note(&self) -> Option<String> {
        let (name, count) = (&self.reports.name, self.abandoned);
        (count > 0).then(|| format!("bodies in `{name}` that came to no checkpoint within {GRACE:?} of the end were left running: {count}"))
    }

    pub(super) fn statuses(&self) -> Vec<UnitStatus> {
        let status = |unit: &super::units::Unit| match (
            unit.job.and_then(|job| self.jobs.get(&job)),
            unit.down_until(),
        ) {
            _ if unit.is_vacating => UnitStatus::Vacating,
            (Some(job), _) => UnitStatus::Busy(job.until),
            (None, Some(until)) => UnitStatus::Down(until),
            (None, None) => UnitStatus::Free,
        };
        self.units.all.iter().map(status).collect()
    }

    pub(super) fn submit(&mut self, mut job: Box<Job>, cx: &Context<'_, Command>) -> Result<()> {
        let count = self.pool.units.unwrap_or(MOST_UNITS);
        if let Some(unit) = job.terms.units.iter().find(|&&unit| unit >= count) {
            return Err(
                format!("an action names the unit {unit}, but the pool has {count}, counted from 0").into()
            );
        }
        while job.terms.units.iter().any(|&unit| unit >= self.units.all.len()) {
            self.units.add(&self.pool, cx)?;
        }
        job.terms.threshold = job.terms.threshold.or(self.pool.threshold);
        let number = job.facts.ticket.number;
        self.jobs.insert(number, job);
        self.place(number, cx)
    }

    /// Puts an action that has no unit where the model wants it.
    fn place(&mut self, number: u64, cx: &Context<'_, Command>) -> Result<()> {
        let Some(job) = self.jobs.get_mut(&number) else { return Ok(()) };
        match job.order {
            Order::Run => {
                job.status = Status::Suspended;
                let place = Place::new(self.pool.scheduler.urgency(&job.candidate(cx.now())), number);
                job.status = Status::Waiting(place, cx.now());
                self.line.join(place, required(job));
                self.figures.feed(job.facts.priority, cx, |figures| cx.adjust(figures.queue, 1.0));
            }
            Order::Suspend => job.status = Status::Suspended,
            Order::Stop if job.has_body => {
                job.status = Status::Ending;
                job.thread.iter().for_each(super::thread::Thread::stop);
                self.expect_report(true);
                return Ok(());
            }
            Order::Stop => return self.end(number, Ending::Stopped, cx),
        }
        let ack = if job.order == Order::Run { Ack::Resumed } else { Ack::Suspended };
        job.replies.drain(..).for_each(|reply| reply(ack, cx));
        Ok(())
    }

    pub(super) fn leave_line(&mut self, number: u64, cx: &Context<'_, Command>) {
        if let Some(job) = self.jobs.get_mut(&number)
            && let Status::Waiting(place, since) = job.status
        {
            self.line.leave(place, required(job));
            job.facts.waited += cx.now() - since;
            self.figures.feed(job.facts.priority, cx, |figures| cx.adjust(figures.queue, -1.0));
        }
    }

    /// Takes a running action off its unit: at once if it is simulated, and else at its next checkpoint.
    pub(super) fn evict(&mut self, number: u64, cx: &Context<'_, Command>) -> Result<()> {
        let Some(job) = self.jobs.get_mut(&number) else { return Ok(()) };
        let (Status::Running(unit) | Status::Vacating(unit)) = job.status else { return Ok(()) };
        if !job.has_body {
            // A completion that races the eviction wins.
            if job.until > cx.now() {
                cx.cancel(job.timer);
                self.leave_unit(number, false, None, cx)?;
                self.after_eviction(number, cx)?;
            }
            return Ok(());
        }
        match &job.thread {
            Some(thread) if job.order == Order::Stop || job.terms.restarts => thread.stop(),
            Some(thread) if job.status == Status::Running(unit) => thread.pause(),
            _ => {}
        }
        job.status = Status::Vacating(unit);
        self.units.vacate(unit, cx);
        Ok(())
    }

    /// `share` is what a real body says it has done.
    pub(super) fn leave_unit(
        &mut self,
        number: u64,
        is_complete: bool,
        share: Option<f64>,
        cx: &Context<'_, Command>,
    ) -> Result<()> {
        let Some(job) = self.jobs.get_mut(&number) else { return Ok(()) };
        let (Status::Running(unit) | Status::Vacating(unit)) = job.status else { return Ok(()) };
        job.leave_unit(cx.now(), is_complete);
        job.facts.share = share.unwrap_or(if self.stage == Stage::Real { 0.0 } else { job.facts.share });
        self.figures.feed(job.facts.priority, cx, |figures| cx.adjust(figures.busy, -1.0));
        self.units.release(unit, if is_complete { UnitEvent::Completed } else { UnitEvent::Released }, cx)
    }

    /// Goes on with an action that has left its unit before its end.
    fn after_eviction(&mut self, number: u64, cx: &Context<'_, Command>) -> Result<()> {
        let Some(job) = self.jobs.get_mut(&number) else { return Ok(()) };
        if !std::mem::take(&mut job.leaves_on_request) {
            job.facts.preemptions += 1;
            self.figures.feed(job.facts.priority, cx, |figures| cx.count(figures.preemptions));
        }
        if job.terms.restarts && job.order != Order::Stop {
            job.lose_work();
        }
        self.place(number, cx)
    }

    pub(super) fn end(
        &mut self,
        number: u64,
        ending: Ending<Option<Output>>,
        cx: &Context<'_, Command>,
    ) -> Result<()> {
        let Some(job) = self.jobs.remove(&number) else { return Ok(()) };
        if matches!(ending, Ending::Completed(_)) {
            self.figures.feed(job.facts.priority, cx, |figures| figures.complete(&job.facts, cx));
        }
        let ack = if matches!(ending, Ending::Stopped) { Ack::Stopped } else { Ack::Ended };
        job.replies.into_iter().for_each(|reply| reply(ack, cx));
        job.typed.reply(&job.facts, ending, &self.setup.environment.borrow(), cx)
    }

    pub(super) fn order(
        &mut self,
        number: u64,
        order: Order,
        reply: Option<Reply>,
        cx: &Context<'_, Command>,
    ) -> Result<()> {
        let Some(job) = self.jobs.get_mut(&number) else {
            reply.into_iter().for_each(|reply| reply(Ack::Ended, cx));
            return Ok(());
        };
        if order == Order::Run
            && matches!(job.status, Status::Waiting(..) | Status::Running(_))
            && job.order == Order::Run
        {
            reply.into_iter().for_each(|reply| reply(Ack::Resumed, cx));
            return Ok(());
        }
        job.replies.extend(reply);
        if job.order == Order::Stop {
            return Ok(());
        }
        job.order = order;
        job.leaves_on_request |= matches!(job.status, Status::Running(_));
        match job.status {
            Status::Running(_) | Status::Vacating(_) => self.evict(number, cx),
            _ => {
                self.leave_line(number, cx);
                self.place(number, cx)
            }
        }
    }

    pub(super) fn report(
        &mut self,
        Report { number, share, ending }: Report,
        cx: &Context<'_, Command>,
    ) -> Result<()> {
        let owes_report = |job: &&mut Box<Job>| {
            job.has_body && !matches!(job.status, Status::Waiting(..) | Status::Suspended)
        };
        let job = self
            .jobs
            .get_mut(&number)
            .filter(owes_report)
            .ok_or("a recording tells of an action that is not running here")?;
        let is_wanted = job.order != Order::Stop;
        if ending.is_some() {
            job.has_body = false;
            job.thread.take().map(|thread| thread.join(Instant::now() + GRACE));
        }
        self.expect_report(false);
        self.leave_unit(number, matches!(ending, Some(Ending::Completed(_))), share, cx)?;
        match ending {
            None => self.after_eviction(number, cx),
            Some(Ending::Stopped) if is_wanted => self.after_eviction(number, cx),
            Some(ending) => self.end(number, ending, cx),
        }
    }

    pub(super) fn expect_report(&self, more: bool) {
        self.outside.iter().for_each(|(outside, _)| outside.expect(more));
    }

    pub(super) fn stop_threads(&mut self) {
        let threads: Vec<_> = self.jobs.values_mut().filter_map(|job| job.thread.take()).collect();
        threads.iter().for_each(super::thread::Thread::stop);
        let limit = Instant::now() + GRACE;
        self.abandoned +=
            threads.into_iter().map(|thread| thread.join(limit)).filter(|has_ended| !has_ended).count();
    }
}

fn required(job: &Job) -> &[usize] {
    if job.terms.are_units_mandatory { &job.terms.units } else { &[] }
}

impl Drop for PoolActor {
    fn drop(&mut self) {
        self.stop_threads();
        // A task may hold a guard that acts as it is dropped, so the order must not depend on a hash.
        let mut jobs: Vec<_> = self.jobs.drain().collect();
        jobs.sort_unstable_by_key(|&(number, _)| number);
    }
}
