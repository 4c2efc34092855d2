//! Waits that turn away from a long line.

use std::fmt;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::supply::Stock;
use super::wait::WaitState;
use super::{Claim, Wait};
use crate::kernel::Address;
use crate::kernel::ext::ModelExt;

/// A [`Wait`] that gives `None` in place of joining a full line. Made by [`Wait::or_balk`].
#[must_use = "a wait does nothing until it is awaited, or told to `reply`"]
pub struct Balking<S: Stock, T> {
    wait: Wait<S, T>,
    limit: usize,
}

impl<S: Stock, T> fmt::Debug for Balking<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Balking").field("limit", &self.limit).finish_non_exhaustive()
    }
}

impl<S: Stock, T> Wait<S, T> {
    /// Gives `None` at once if it would have to wait and `limit` others wait already. The figure `balked` counts that.
    pub fn or_balk(self, limit: usize) -> Balking<S, T> {
        Balking { wait: self, limit }
    }
}

impl<S: Stock, T> Balking<S, T> {
    /// If the line is full, what the wait gets without joining it.
    fn try_if_full(&mut self) -> Option<Option<T>> {
        let (Some(supply), WaitState::Fresh(want, _)) = (self.wait.supply.clone(), &self.wait.progress)
        else {
            return None;
        };
        let (side, kernel) = (S::side(want), supply.kernel());
        let add_counter = || {
            kernel.restructure(|model| {
                model.scope_of(supply.id).yielding().counter(["balked", "put.balked"][side])
            })
        };
        let balked = supply.figures[side].map(|_| *supply.balked[side].get_or_init(add_counter));
        supply.catch_up();
        if supply.queue(&supply.state.borrow(), side) < self.limit {
            return None;
        }
        let progress = std::mem::replace(&mut self.wait.progress, WaitState::Over);
        let got = Wait { supply: Some(supply.clone()), progress, convert: self.wait.convert }.try_now();
        balked.filter(|_| got.is_none()).into_iter().for_each(|balked| kernel.count(balked));
        Some(got)
    }

    /// Like [`Wait::reply`].
    pub fn reply<A: Address>(
        mut self,
        to: A,
        message: impl FnOnce(Option<T>) -> A::Message + 'static,
    ) -> Claim
    where
        T: 'static,
    {
        match self.try_if_full().zip(self.wait.supply.clone()) {
            Some((got, supply)) => {
                supply.kernel().send(to, message(got));
                Claim(None)
            }
            None => self.wait.reply(to, |got| message(Some(got))),
        }
    }
}

impl<S: Stock, T> Future for Balking<S, T> {
    type Output = Option<T>;

    fn poll(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<Option<T>> {
        match (self.try_if_full(), &self.wait.supply) {
            (Some(got), Some(supply)) => supply.executor.go_on(got),
            _ => Pin::new(&mut self.wait).poll(task).map(Some),
        }
    }
}
