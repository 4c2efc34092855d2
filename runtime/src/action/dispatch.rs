//! Handing out units. This is the same in every stage, but for how an action is set going.

use std::time::{Duration, Instant};

use super::Stage;
use super::command::Command;
use super::job::Status;
use super::line::Place;
use super::pool::{MOST_UNITS, PoolActor};
use super::thread::{Permit, Thread, preliminary_body};
use crate::Time;
use crate::kernel::{Context, Result};

impl PoolActor {
    /// Says whether any action got or lost a unit.
    pub(super) fn dispatch(&mut self, cx: &Context<'_, Command>) -> Result<bool> {
        let (mut has_acted, mut evictions) = (false, 0);
        loop {
            if self.pool.units.is_none()
                && self.units.free.is_empty()
                && !self.line.for_any.is_empty()
                && self.units.all.len() < MOST_UNITS
            {
                self.units.add(&self.pool, cx)?;
            }
            if self.line.len() == 0 {
                return Ok(has_acted);
            } else if let Some((number, unit)) = self.next_start() {
                self.start_on(unit, number, cx)?;
            } else if let Some(number) = self.next_victim(cx.now()) {
                evictions += 1;
                if evictions > 4 * self.jobs.len() * self.units.all.len() {
                    return Err(
                        "the scheduler preempts without end; `preempts` must agree with `urgency`".into()
                    );
                }
                self.evict(number, cx)?;
            } else {
                return Ok(has_acted);
            }
            has_acted = true;
        }
    }

    /// The most urgent action that a free unit may take, and that unit.
    fn next_start(&self) -> Option<(u64, usize)> {
        let (free, first_free) = (&self.units.free, *self.units.free.first()?);
        let for_any = self.line.for_any.first().map(|&place| {
            let preferred = self.jobs[&place.number].terms.units.iter().find(|unit| free.contains(unit));
            (place, preferred.copied().unwrap_or(first_free))
        });
        if self.line.by_unit.is_empty() {
            return for_any.map(|(place, unit)| (place.number, unit));
        }
        let bound = self.line.heads().filter(|(_, unit)| free.contains(unit));
        bound.chain(for_any).min().map(|(place, unit)| (place.number, unit))
    }

    /// The running action that must give way to a waiting one.
    fn next_victim(&self, now: Time) -> Option<u64> {
        let (units, scheduler) = (&self.units, &self.pool.scheduler);
        // One that is about to complete frees its unit anyway.
        let yields = |waiting: Place, running: Place| {
            let running = &self.jobs[&running.number];
            (running.has_body || running.until > now)
                && scheduler.preempts(&self.jobs[&waiting.number].candidate(now), &running.candidate(now))
        };
        let (&least, _) = units.victims.last_key_value()?;
        // Each unit that is being vacated is already promised to one of the first in line.
        let next = if units.vacating == 0 {
            self.line.for_any.first()
        } else {
            self.line.for_any.iter().nth(units.vacating)
        };
        let for_any = next.map(|&waiting| (waiting, least));
        if self.line.by_unit.is_empty() {
            return for_any
                .filter(|&(waiting, running)| yields(waiting, running))
                .map(|(_, running)| running.number);
        }
        let bound = self.line.heads().filter_map(|(waiting, _)| {
            let allowed = &self.jobs[&waiting.number].terms.units;
            let is_promised = allowed.iter().any(|&unit| units.all[unit].is_vacating);
            let running = allowed.iter().filter_map(|&unit| units.victim_on(unit)).max();
            Some((waiting, running.filter(|_| !is_promised)?))
        });
        bound
            .chain(for_any)
            .filter(|&(waiting, running)| yields(waiting, running))
            .min()
            .map(|(_, running)| running.number)
    }

    fn start_on(&mut self, unit: usize, number: u64, cx: &Context<'_, Command>) -> Result<()> {
        self.leave_line(number, cx);
        let (job, now) = (self.jobs.get_mut(&number).ok_or("an action in the queue is gone")?, cx.now());
        job.begin(now, cx);
        job.status = Status::Running(unit);
        let victim = (!job.terms.is_protected)
            .then(|| Place::new(self.pool.scheduler.urgency(&job.candidate(now)), number));
        self.figures.feed(job.facts.priority, cx, |figures| cx.adjust(figures.busy, 1.0));
        self.units.take(unit, number, victim, cx)?;
        let Some((outside, entrance)) = &self.outside else {
            job.timer = cx.send_at(job.until, cx.me(), Command::Complete(number));
            return Ok(());
        };
        outside.expect(true);
        job.has_body = true;
        if self.setup.is_replay.get() {
            return Ok(());
        }
        let seconds = cx.unit().as_secs_f64() * self.setup.time_scale.get();
        let wall = |time: Time| {
            Instant::now().checked_add(Duration::try_from_secs_f64((time - now).max(0.0) * seconds).ok()?)
        };
        let permit = Permit {
            unit,
            until: wall(job.until),
            enough: job.terms.threshold.zip(wall(job.facts.deadline)),
        };
        if let Some(thread) = &job.thread {
            thread.resume(permit);
            return Ok(());
        }
        let runner = match self.stage {
            Stage::Preliminary(step) => preliminary_body(step),
            _ => job
                .typed
                .runner(&self.setup.environment.borrow())
                .ok_or("the environment has no real body for a task")?,
        };
        job.thread =
            Thread::start(runner, permit, job.facts.body, number, entrance.clone(), &self.reports.name);
        Ok(())
    }
}
