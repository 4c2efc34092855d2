//! Waiting for several things at once.

use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};

use super::ProcessContext;
use super::executor::Reason;
use crate::kernel::Delay;

/// Which of two waits won a race.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Either<A, B> {
    /// The first.
    First(A),
    /// The second.
    Second(B),
}

/// Polls a wait that has no result yet, and says whether it has one now.
fn advance<F: Future>(wait: Pin<&mut F>, result: &mut Option<F::Output>, task: &mut Context<'_>) -> bool {
    if result.is_none()
        && let Poll::Ready(value) = wait.poll(task)
    {
        *result = Some(value);
    }
    result.is_some()
}

impl ProcessContext {
    /// Waits for whichever comes first, and withdraws the other, which takes nothing. If both are ready, the first wins.
    pub async fn race<A, B>(
        &self,
        first: impl IntoFuture<Output = A>,
        second: impl IntoFuture<Output = B>,
    ) -> Either<A, B> {
        let (mut first, mut second) = (pin!(first.into_future()), pin!(second.into_future()));
        poll_fn(|task| {
            self.0.racing(|| match first.as_mut().poll(task) {
                Poll::Ready(value) => Poll::Ready(Either::First(value)),
                Poll::Pending => second.as_mut().poll(task).map(Either::Second),
            })
        })
        .await
    }

    /// Waits for at most a length of time. `None` if the time ran out, and the wait was withdrawn.
    pub async fn timeout<K, T>(&self, length: impl Delay<K>, wait: impl IntoFuture<Output = T>) -> Option<T> {
        let (mut wait, mut limit) = (pin!(wait.into_future()), pin!(self.delay(length)));
        poll_fn(|task| {
            self.0.racing(|| match wait.as_mut().poll(task) {
                Poll::Ready(value) => Poll::Ready(Some(value)),
                Poll::Pending => self.0.limiting(|| limit.as_mut().poll(task)).map(|()| None),
            })
        })
        .await
    }

    /// Waits for both. What the earlier one gets is held while it waits for the later.
    pub async fn join<A, B>(
        &self,
        first: impl IntoFuture<Output = A>,
        second: impl IntoFuture<Output = B>,
    ) -> (A, B) {
        let (mut first, mut second) = (pin!(first.into_future()), pin!(second.into_future()));
        let (mut a, mut b) = (None, None);
        poll_fn(|task| {
            let are_ready = advance(first.as_mut(), &mut a, task) & advance(second.as_mut(), &mut b, task);
            are_ready.then(|| a.take().zip(b.take())).flatten().map_or(Poll::Pending, Poll::Ready)
        })
        .await
    }

    /// Waits for whichever comes first, and gives its index with its result. With no waits, it waits for ever.
    pub async fn race_all<T>(&self, waits: impl IntoIterator<Item: IntoFuture<Output = T>>) -> (usize, T) {
        let mut waits: Vec<_> = waits.into_iter().map(|wait| Box::pin(wait.into_future())).collect();
        poll_fn(|task| {
            self.0.racing(|| {
                let mut polls = waits
                    .iter_mut()
                    .enumerate()
                    .map(|(at, wait)| wait.as_mut().poll(task).map(|value| (at, value)));
                polls.find(Poll::is_ready).unwrap_or_else(|| {
                    if waits.is_empty() { self.0.pend(Reason::Forever) } else { Poll::Pending }
                })
            })
        })
        .await
    }

    /// Waits for all, and gives their results in order. Each wake looks at all that are left, so for thousands,
    /// spawn a process for each.
    pub async fn join_all<T>(&self, waits: impl IntoIterator<Item: IntoFuture<Output = T>>) -> Vec<T> {
        let mut waits: Vec<_> = waits.into_iter().map(|wait| (Box::pin(wait.into_future()), None)).collect();
        poll_fn(|task| {
            let are_ready =
                waits.iter_mut().fold(true, |all, (wait, result)| advance(wait.as_mut(), result, task) & all);
            if are_ready { self.0.go_on(()) } else { Poll::Pending }
        })
        .await;
        waits.into_iter().filter_map(|(_, result)| result).collect()
    }
}
