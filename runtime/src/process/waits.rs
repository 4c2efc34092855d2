//! Waiting for a time.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::executor::{Executor, Reason};
use crate::Time;
use crate::kernel::Timer;

enum Stage {
    For(Time),
    Until(Time),
    /// With the token of its alarm.
    Running(Timer, u32),
    Over,
}

pub(crate) struct Sleep<'a> {
    executor: &'a Executor,
    stage: Stage,
}

impl<'a> Sleep<'a> {
    #[inline]
    pub(crate) fn new(executor: &'a Executor, length: Time) -> Self {
        Self { executor, stage: Stage::For(length) }
    }

    pub(super) fn until(executor: &'a Executor, time: Time) -> Self {
        Self { executor, stage: Stage::Until(time) }
    }

    pub(crate) fn left(&self) -> Time {
        match self.stage {
            Stage::For(length) => length,
            Stage::Until(time) => time - self.executor.kernel.now(),
            Stage::Running(timer, _) => self.executor.kernel.remaining(timer).unwrap_or(0.0),
            Stage::Over => 0.0,
        }
    }

    #[inline]
    fn pend(&self, left: Time) -> Poll<()> {
        self.executor.note_time_left(left);
        if left < Time::INFINITY {
            self.executor.pend(Reason::Time)
        } else {
            self.executor.pend(Reason::Forever)
        }
    }

    #[inline(always)]
    fn start_for(&mut self, length: Time) -> Poll<()> {
        let (executor, token) = (self.executor, self.executor.new_token());
        let Some(me) = executor.current() else { return Poll::Pending };
        self.stage = Stage::Running(executor.processes.set_alarm(&executor.kernel, me, length, token), token);
        self.pend(length)
    }

    /// For all but the two usual polls, which set the alarm of a length and see it ring.
    #[inline(never)]
    fn poll_otherwise(&mut self) -> Poll<()> {
        let kernel = &self.executor.kernel;
        match self.stage {
            Stage::Until(time) => {
                let token = self.executor.new_token();
                let Some(me) = self.executor.current() else { return Poll::Pending };
                self.stage = Stage::Running(kernel.set_alarm_of_at(me, time, token), token);
                return self.pend(time - kernel.now());
            }
            Stage::Running(timer, _) => {
                if let Some(left) = kernel.remaining(timer) {
                    return self.pend(left);
                }
            }
            Stage::For(_) | Stage::Over => {}
        }
        self.stage = Stage::Over;
        Poll::Ready(())
    }
}

impl Future for Sleep<'_> {
    type Output = ();

    #[inline(always)]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        let executor = self.executor;
        match self.stage {
            Stage::For(length) => self.start_for(length),
            Stage::Running(_, token) if executor.has_rung(token) => {
                self.stage = Stage::Over;
                Poll::Ready(())
            }
            _ => self.poll_otherwise(),
        }
    }
}

impl Drop for Sleep<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Stage::Running(timer, _) = &self.stage {
            cancel(timer, self.executor);
        }
    }
}

/// Kept out of line, so that dropping a delay that has run out takes no call.
#[inline(never)]
fn cancel(timer: &Timer, executor: &Executor) {
    executor.kernel.cancel(*timer);
}
