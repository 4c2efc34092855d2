//! Reading values of a model at fixed intervals.

use std::cell::OnceCell;

use super::ext::{KernelExt, ModelExt};
use super::{Actor, Context, Handle, Kernel, Model, Result, Timer};
use crate::stats::{Series, Tally};
use crate::time::{NEVER, Time};

struct Sampled {
    name: String,
    read: Box<dyn FnMut(&Kernel) -> f64>,
    tally: Tally,
    course: Series,
    start: Time,
    interval: Time,
    /// How many intervals after the start the next sample is due. Adding them up would drift.
    count: f64,
}

impl Sampled {
    fn due(&self, kernel: &Kernel) -> Time {
        // An interval such as 0.1 is not exact in binary, and three of them would lie beyond a horizon of 0.3.
        let per_unit = (1.0 / self.interval).round();
        let passed =
            if per_unit * self.interval == 1.0 { self.count / per_unit } else { self.count * self.interval };
        kernel.instant(self.start + passed)
    }

    fn catch_up(&mut self, kernel: &Kernel) -> Result<()> {
        let now = kernel.clock.now();
        if !kernel.is_later(self.interval / 2.0) {
            return Err(format!("the interval of `{}` is too short to move the clock", self.name).into());
        } else if self.due(kernel) < now {
            kernel.note(format!(
                "`{}` lacks the samples of a time in which the run had nothing to do and no horizon",
                self.name
            ));
            self.count = ((now - self.start) / self.interval).floor();
        }
        while self.due(kernel) <= now {
            if self.due(kernel) == now {
                let value = (self.read)(kernel);
                kernel.record(self.tally, value);
                kernel.record(self.course, value);
            }
            self.count += 1.0;
        }
        Ok(())
    }
}

/// One for each partition, so that it can tell when nothing but sampling is left to do.
#[derive(Default)]
struct Sampler {
    all: Vec<Sampled>,
    alarm: Timer,
    /// Whether nothing else was due at or after its last alarm.
    was_alone: bool,
}

fn is_alone(kernel: &Kernel) -> bool {
    kernel.scheduler.limit() == NEVER && !kernel.has_rounds_left() && kernel.scheduler.next_key().is_none()
}

impl Actor for Sampler {
    type Message = Sampled;

    const __IS_INTERNAL: bool = true;

    fn handle(&mut self, sampled: Sampled, cx: &mut Context<Sampled>) -> Result<()> {
        self.all.push(sampled);
        cx.request_check();
        Ok(())
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<Sampled>) -> Result<()> {
        self.was_alone = is_alone(cx);
        cx.request_check();
        Ok(())
    }

    fn check(&mut self, cx: &mut Context<Sampled>) -> Result<bool> {
        cx.untracked(|kernel| self.all.iter_mut().try_for_each(|sampled| sampled.catch_up(kernel)))?;
        cx.cancel(self.alarm);
        if std::mem::take(&mut self.was_alone) && is_alone(cx) {
            // Reading the time has this checked again if the run goes on after all.
            if cx.now() > 0.0 {
                cx.note("with no horizon, the run went on to the next time of `sample_every`, and its figures count that time too".into());
            }
        } else {
            let next = self.all.iter().map(|sampled| sampled.due(cx)).fold(Time::INFINITY, Time::min);
            self.alarm = cx.set_alarm_at(next, 0);
        }
        Ok(false)
    }
}

impl Kernel {
    /// Partitions go through each instant together, so their samplers cannot tell when nothing else is left.
    pub(super) fn refuse_endless_sampling(&self) {
        if self.service::<OnceCell<Handle<Sampler>>>().is_some() {
            self.fail(
                "a model with partitions and `sample_every` needs a horizon; use `run_until` or `--until`",
            );
        }
    }
}

impl Model {
    /// Reads a value now and after every interval, once the messages of that instant have been handled.
    ///
    /// The samples feed the tally `name`, which is returned, and the series `name.course`. A simulation with no horizon
    /// ends with the first sample after its last event, and a note says so. With partitions, or on a live machine, it needs
    /// a horizon. It reads only what is in the partition that it is called in.
    ///
    /// ```
    /// use scaena::prelude::*;
    ///
    /// let model = Model::new();
    /// let height = model.sample_every("height", 0.5, |cx| cx.now() * 2.0);
    /// let mut run = Simulation::new(model);
    /// run.run_until(2.0)?;
    /// assert_eq!(run.results().mean(height), 2.0);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn sample_every(
        &self,
        name: impl AsRef<str>,
        interval: Time,
        read: impl FnMut(&Kernel) -> f64 + 'static,
    ) -> Tally {
        let (tally, course) = (self.tally(&name), self.nested(&name).yielding().series("course"));
        let name = self.scoped_name(name.as_ref());
        if interval > 0.0 && interval.is_finite() {
            let service = self.service(OnceCell::<Handle<Sampler>>::new);
            // It takes no seed in turn, so that sampling changes nobody's random numbers.
            let sampler = *service.get_or_init(|| {
                self.add_seeded(self.kernel.streams.seed().child(u64::MAX / 8), Sampler::default())
            });
            let start = self.kernel.clock.now();
            self.kernel.send(
                sampler,
                Sampled { name, read: Box::new(read), tally, course, start, interval, count: 0.0 },
            );
        } else {
            self.invalid(format!("the interval of `{name}` must be above 0 and finite, not {interval}"));
        }
        tally
    }
}
