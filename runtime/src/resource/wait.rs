//! One wait, as a process awaits it or an actor has it answered.

use std::cmp::Reverse;
use std::fmt;
use std::pin::Pin;
use std::rc::Rc;
use std::task::{Context, Poll};

use super::line::{Place, rank_of};
use super::supply::{Fit, Keeper, Move, Stock, Supply, Waiter, Who};
use super::view::Step;
use crate::kernel::ext::KernelExt;
use crate::kernel::{ActorId, Address, Handle, Kernel};
use crate::process::executor::{Process, Reason};

pub(super) enum WaitState<S: Stock> {
    /// With a place that has no number yet.
    Fresh(S::Want, Place),
    /// With the side of its line.
    InLine(Place, usize),
    Over,
}

impl<S: Stock> WaitState<S> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn take_want(&mut self) -> S::Want {
        let Self::Fresh(want, _) = std::mem::replace(self, Self::Over) else {
            unreachable!("the wait is fresh")
        };
        want
    }

    #[inline(never)]
    fn take_matched_or_join(
        &mut self,
        supply: &Rc<Supply<S>>,
        place: Place,
        process: Option<Handle<Process>>,
    ) -> Option<S::Got> {
        let (want, process) = match take_matched_or_keep(supply, self.take_want(), place) {
            Ok(got) => return Some(got),
            Err((want, _)) => (want, process?),
        };
        *self = Self::InLine(place, S::side(&want));
        supply.join_as_new(place, want, || Who::Process(process, false));
        None
    }
}

/// A request for something from the stock `S`, which gives a `T`. It joins the line when it is first awaited, and
/// dropping it withdraws it.
///
/// To keep it in line through a race, pass `&mut wait`. Every call then acts on it where it stands, and its waiting time
/// counts from when it first asked.
#[must_use = "a wait does nothing until it is awaited, or told to `reply`"]
pub struct Wait<S: Stock, T> {
    pub(super) supply: Option<Rc<Supply<S>>>,
    pub(super) progress: WaitState<S>,
    pub(super) convert: fn(S::Got) -> T,
}

impl<S: Stock, T> Unpin for Wait<S, T> {}

impl<S: Stock, T> fmt::Debug for Wait<S, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Wait")
            .field("is_in_line", &matches!(self.progress, WaitState::InLine(..)))
            .finish_non_exhaustive()
    }
}

impl<S: Stock, T> Wait<S, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn new(
        actor: Handle<Keeper<S>>,
        kernel: &Kernel,
        want: S::Want,
        convert: fn(S::Got) -> T,
    ) -> Self {
        Self {
            supply: Supply::find(actor, kernel),
            progress: WaitState::Fresh(want, Place::default()),
            convert,
        }
    }

    /// Its priority, in place of 0. The larger goes first.
    pub fn priority(mut self, priority: i32) -> Self {
        match &mut self.progress {
            WaitState::Fresh(_, place) => place.priority = Reverse(priority),
            _ => self.change_in_line(|place, _| place.priority = Reverse(priority)),
        }
        self
    }

    /// Its key among those of its priority, in place of 0. The least goes first, so a job's length gives the shortest
    /// job first, and its due date the earliest.
    pub fn rank(mut self, key: f64) -> Self {
        let rank = self.supply.as_ref().map_or(0, |supply| rank_of(key, supply.kernel()));
        match &mut self.progress {
            WaitState::Fresh(_, place) => place.rank = rank,
            _ => self.change_in_line(|place, _| place.rank = rank),
        }
        self
    }

    /// Changes a wait that is in line, and then serves whoever can be served.
    #[cold]
    pub(super) fn change_in_line(&mut self, change: impl FnOnce(&mut Place, &mut Waiter<S>)) {
        let (Some(supply), WaitState::InLine(place, side)) = (&self.supply, &mut self.progress) else {
            return;
        };
        let mut state = supply.state.borrow_mut();
        if let Some(mut waiter) = state.lines[*side].remove(*place) {
            state.stock.count(&waiter.want, Move::Left, supply);
            change(place, &mut waiter);
            supply.join(&mut state, *side, *place, || waiter);
        }
        drop(state);
        supply.serve();
    }

    /// Takes what it wants if that needs no waiting. Otherwise the wait is dropped, with any item that it was to put.
    pub fn try_now(mut self) -> Option<T> {
        let supply = self.supply.clone()?;
        if let WaitState::InLine(place, side) = self.progress {
            return take_in_turn(&supply, side, place, &mut self.progress).map(self.convert);
        }
        let WaitState::Fresh(want, place) = std::mem::replace(&mut self.progress, WaitState::Over) else {
            return None;
        };
        let give_up =
            |(want, place): &(S::Want, Place)| supply.trace(Step::GiveUp, want, *place, supply.kernel().id());
        take_or_keep(&supply, want, place).inspect_err(give_up).ok().map(self.convert)
    }

    /// The same as [`try_now`](Self::try_now).
    pub fn now(self) -> Option<T> {
        self.try_now()
    }

    /// Joins the line for an actor, which gets a message when it is served. If it has retired by then, it takes nothing.
    pub fn reply<A: Address>(mut self, to: A, message: impl FnOnce(T) -> A::Message + 'static) -> Claim
    where
        T: 'static,
    {
        let (to, convert) = (to.addr(), self.convert);
        let Some(supply) = self.supply.clone() else { return Claim(None) };
        let reply = move |got, kernel: &Kernel| kernel.send(to, message(convert(got)));
        if let WaitState::InLine(place, side) = self.progress {
            match supply
                .is_matched()
                .then(|| take_in_turn(&supply, side, place, &mut self.progress))
                .flatten()
            {
                Some(got) => reply(got, supply.kernel()),
                None => self.change_in_line(|_, waiter| waiter.who = Who::Actor(to.id(), Box::new(reply))),
            }
        } else if let WaitState::Fresh(want, place) = std::mem::replace(&mut self.progress, WaitState::Over) {
            let side = S::side(&want);
            let place = serve_or_enqueue(&supply, want, place, to.id(), reply);
            self.progress = place.map_or(WaitState::Over, |place| WaitState::InLine(place, side));
        } else {
            let name = supply.kernel().name_of(supply.id);
            supply.kernel().note(format!(
                "a wait for `{name}` was told to `reply` after it had been met, and never did"
            ));
        }
        let WaitState::InLine(place, side) = std::mem::replace(&mut self.progress, WaitState::Over) else {
            return Claim(None);
        };
        let supply = Rc::downgrade(&supply);
        Claim(Some(Box::new(move || {
            supply.upgrade().and_then(|supply| withdraw(&supply, side, place)).is_some()
        })))
    }

    /// Leaves the line, and gives back what was wanted unless it was met.
    #[inline(never)]
    pub(super) fn take_back(&mut self) -> Option<S::Want> {
        match std::mem::replace(&mut self.progress, WaitState::Over) {
            WaitState::Fresh(want, _) => Some(want),
            WaitState::InLine(place, side) => withdraw(self.supply.as_ref()?, side, place),
            WaitState::Over => None,
        }
    }
}

/// Meets a want for an actor, or else puts it in line and gives its place.
pub(super) fn serve_or_enqueue<S: Stock>(
    supply: &Rc<Supply<S>>,
    want: S::Want,
    place: Place,
    actor: ActorId,
    reply: impl FnOnce(S::Got, &Kernel) + 'static,
) -> Option<Place> {
    let (want, place) = match take_or_keep(supply, want, place) {
        Ok(got) => {
            reply(got, supply.kernel());
            return None;
        }
        Err(kept) => kept,
    };
    supply.join_as_new(place, want, || Who::Actor(actor, Box::new(reply)));
    Some(place)
}

fn withdraw<S: Stock>(supply: &Rc<Supply<S>>, side: usize, place: Place) -> Option<S::Want> {
    let mut state = supply.state.borrow_mut();
    // A grant that was preempted waits at the place of its request, which was met.
    state.lines[side].get_mut(place)?.since?;
    let Waiter { want, who, .. } = supply.leave(&mut state, side, place)?;
    let want = state.stock.withdrawn(want);
    drop(state);
    supply.trace(Step::GiveUp, &want, place, who.id());
    supply.serve();
    drop(who);
    Some(want)
}

/// Meets a new want if nobody is ahead of it, and else gives it back with its place.
#[cfg_attr(not(debug_assertions), inline(always))]
fn take_or_keep<S: Stock>(
    supply: &Rc<Supply<S>>,
    want: S::Want,
    place: Place,
) -> Result<S::Got, (S::Want, Place)> {
    let place = ask(supply, &want, place);
    if supply.is_matched() {
        take_matched_or_keep(supply, want, place)
    } else if is_due(supply, &want, place) {
        Ok(take(supply, want, place))
    } else {
        Err((want, place))
    }
}

/// Gives a new want its place.
#[cfg_attr(not(debug_assertions), inline(always))]
fn ask<S: Stock>(supply: &Rc<Supply<S>>, want: &S::Want, place: Place) -> Place {
    supply.catch_up();
    let place = Place { number: supply.executor.new_number(), ..place };
    supply.trace(Step::Request, want, place, supply.kernel().id());
    place
}

/// Whether a new want fits a supply that is not matched, and nobody is ahead of it.
#[cfg_attr(not(debug_assertions), inline(always))]
fn is_due<S: Stock>(supply: &Supply<S>, want: &S::Want, place: Place) -> bool {
    let state = supply.state.borrow();
    state.stock.fit(want, place) == Fit::Yes
        && !(supply.is_waited_for() && state.head(S::side(want)).is_some_and(|(head, _)| head < place))
}

#[cfg_attr(not(debug_assertions), inline(always))]
fn take<S: Stock>(supply: &Rc<Supply<S>>, want: S::Want, place: Place) -> S::Got {
    let kernel = supply.kernel();
    let got = supply.meet(&mut supply.state.borrow_mut(), want, place, kernel.id(), Some(kernel.now()));
    supply.serve();
    got
}

#[inline(never)]
fn take_matched_or_keep<S: Stock>(
    supply: &Rc<Supply<S>>,
    want: S::Want,
    place: Place,
) -> Result<S::Got, (S::Want, Place)> {
    let (side, kernel) = (S::side(&want), supply.kernel());
    let mut state = supply.state.borrow_mut();
    state.stock.count(&want, Move::Asked, supply);
    state.lines[side].insert(place, || Waiter {
        want,
        who: Who::Asker(kernel.id()),
        since: Some(kernel.now()),
    });
    drop(state);
    S::take_matched(supply, side, place).ok_or_else(|| {
        let waiter = supply.leave(&mut supply.state.borrow_mut(), side, place);
        (waiter.expect("only its own call takes an asker out of line").want, place)
    })
}

/// Meets a want that is in line, if its turn has come.
#[cfg_attr(not(debug_assertions), inline(always))]
fn take_in_turn<S: Stock>(
    supply: &Rc<Supply<S>>,
    side: usize,
    place: Place,
    progress: &mut WaitState<S>,
) -> Option<S::Got> {
    supply.catch_up();
    if supply.is_matched() {
        return S::take_matched(supply, side, place).inspect(|_| *progress = WaitState::Over);
    }
    let mut state = supply.state.borrow_mut();
    let (want, since) = supply.take_if_due(&mut state, side, place)?;
    *progress = WaitState::Over;
    let got = supply.meet(&mut state, want, place, supply.kernel().id(), since);
    drop(state);
    supply.serve();
    Some(got)
}

impl<S: Stock, T> Future for Wait<S, T> {
    type Output = T;

    #[inline]
    fn poll(mut self: Pin<&mut Self>, _: &mut Context<'_>) -> Poll<T> {
        let Self { supply: Some(supply), progress, convert } = &mut *self else { return Poll::Pending };
        if let WaitState::InLine(place, side) = *progress {
            if let Some(got) = take_in_turn(supply, side, place, progress) {
                return Poll::Ready(convert(got));
            }
            let mut state = supply.state.borrow_mut();
            if let Some((waiter, process)) = state.lines[side].get_mut(place).zip(supply.executor.current()) {
                waiter.who = Who::Process(process, false);
            }
        } else if let WaitState::Fresh(want, place) = progress {
            // The want stays where it is until its way is known, since each copy of a fresh one stalls the processor.
            let (place, side, process) =
                (ask(supply, want, *place), S::side(want), supply.executor.current());
            let got = if supply.is_matched() {
                progress.take_matched_or_join(supply, place, process)
            } else if is_due(supply, want, place) {
                Some(take(supply, progress.take_want(), place))
            } else {
                let want = progress.take_want();
                if let Some(process) = process {
                    *progress = WaitState::InLine(place, side);
                    supply.join_as_new(place, want, || Who::Process(process, false));
                }
                None
            };
            if let Some(got) = got {
                return supply.executor.go_on(convert(got));
            }
        }
        if let WaitState::InLine(place, _) = *progress {
            S::note_wait(supply, place);
        }
        let is_putting = S::TAKES_PUTS && matches!(*progress, WaitState::InLine(_, 1));
        supply.executor.pend(if is_putting { Reason::Actor(supply.id) } else { supply.reason })
    }
}

impl<S: Stock, T> Drop for Wait<S, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn drop(&mut self) {
        if matches!(self.progress, WaitState::InLine(..)) {
            self.take_back();
        }
    }
}

/// An actor's place in a line. Dropping it changes nothing.
pub struct Claim(pub(super) Option<Box<dyn FnOnce() -> bool>>);

impl Claim {
    /// Leaves the line, and says whether that was in time. If not, the reply has been sent.
    pub fn withdraw(self) -> bool {
        self.0.is_some_and(|withdraw| withdraw())
    }
}

impl fmt::Debug for Claim {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Claim").finish_non_exhaustive()
    }
}
