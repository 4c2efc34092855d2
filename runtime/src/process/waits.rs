//! Waiting for a time.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::executor::{Executor, Reason};
use crate::Time;
use crate::kernel::Timer;

enum Stage {
    For(Time),
    Until(Time),
    Running(Timer),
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
            Stage::Running(timer) => self.executor.kernel.remaining(timer).unwrap_or(0.0),
            Stage::Over => 0.0,
        }
    }

    #[inline]
    fn pend(&self, left: Time) -> Poll<()> {
        self.executor.note_time_left(left);
        self.executor.pend(if left.is_finite() { Reason::Time } else { Reason::Forever })
    }
}

impl Future for Sleep<'_> {
    type Output = ();

    #[inline]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        let (executor, kernel) = (self.executor, &self.executor.kernel);
        let (timer, left) = match self.stage {
            Stage::For(length) => (executor.current().map(|me| kernel.set_alarm_of(me, length, 0)), length),
            Stage::Until(time) => {
                (executor.current().map(|me| kernel.set_alarm_of_at(me, time, 0)), time - kernel.now())
            }
            Stage::Running(timer) => {
                let Some(left) = kernel.remaining(timer) else {
                    self.stage = Stage::Over;
                    return Poll::Ready(());
                };
                return self.pend(left);
            }
            Stage::Over => return Poll::Ready(()),
        };
        self.stage = Stage::Running(timer.unwrap_or_default());
        self.pend(left)
    }
}

impl Drop for Sleep<'_> {
    #[inline]
    fn drop(&mut self) {
        if let Stage::Running(timer) = self.stage {
            self.executor.kernel.cancel(timer);
        }
    }
}
