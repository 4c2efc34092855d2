//! Waiting for a time.

use std::pin::Pin;
use std::task::{Context, Poll};

use super::executor::{Executor, Process, Reason};
use crate::Time;
use crate::kernel::{Handle, Timer};

enum SleepState {
    For(Time),
    Until(Time),
    /// With the token of its alarm.
    Running(Timer, u32),
    Over,
}

pub(crate) struct Sleep<'a> {
    executor: &'a Executor,
    state: SleepState,
}

impl<'a> Sleep<'a> {
    #[inline]
    pub(crate) fn new(executor: &'a Executor, length: Time) -> Self {
        Self { executor, state: SleepState::For(length) }
    }

    pub(super) fn until(executor: &'a Executor, time: Time) -> Self {
        Self { executor, state: SleepState::Until(time) }
    }

    pub(crate) fn left(&self) -> Time {
        match self.state {
            SleepState::For(length) => length,
            SleepState::Until(time) => time - self.executor.kernel.now(),
            SleepState::Running(timer, _) => self.executor.kernel.remaining(timer).unwrap_or(0.0),
            SleepState::Over => 0.0,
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

    /// Starts the wait, which has `left` to go, with the alarm that `set_alarm` sets for a process and a token.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn start(&mut self, left: Time, set_alarm: impl FnOnce(Handle<Process>, u32) -> Timer) -> Poll<()> {
        let token = self.executor.new_token();
        let Some(me) = self.executor.current() else { return Poll::Pending };
        self.state = SleepState::Running(set_alarm(me, token), token);
        self.pend(left)
    }

    /// For all but the two usual polls, which set the alarm of a length and see it ring.
    #[inline(never)]
    fn poll_otherwise(&mut self) -> Poll<()> {
        let kernel = &self.executor.kernel;
        match self.state {
            SleepState::Until(time) => {
                return self.start(time - kernel.now(), |me, token| kernel.set_alarm_of_at(me, time, token));
            }
            SleepState::Running(timer, _) => {
                if let Some(left) = kernel.remaining(timer) {
                    return self.pend(left);
                }
            }
            SleepState::For(_) | SleepState::Over => return self.executor.go_on(()),
        }
        self.state = SleepState::Over;
        Poll::Ready(())
    }
}

impl Future for Sleep<'_> {
    type Output = ();

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<()> {
        let executor = self.executor;
        match self.state {
            SleepState::For(length) => self.start(
                length,
                #[cfg_attr(not(debug_assertions), inline(always))]
                |me, token| executor.processes.set_alarm(&executor.kernel, me, length, token),
            ),
            SleepState::Running(_, token) if executor.has_rung(token) => {
                self.state = SleepState::Over;
                Poll::Ready(())
            }
            _ => self.poll_otherwise(),
        }
    }
}

impl Drop for Sleep<'_> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if let SleepState::Running(timer, _) = &self.state {
            cancel(timer, self.executor);
        }
    }
}

/// Kept out of line, so that dropping a delay that has run out takes no call.
#[inline(never)]
fn cancel(timer: &Timer, executor: &Executor) {
    executor.kernel.cancel(*timer);
}
