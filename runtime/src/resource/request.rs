//! The calls that shape a request for a resource.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use super::demand::{Demand, OfUnit, Wishes};
use super::grant::Hold;
use super::line::Place;
use super::matching::link;
use super::occupancy::Occupancy;
use super::wait::WaitState;
use super::{Grant, Wait};
use crate::kernel::Kernel;

/// What a request for resources gives: a [`Grant`], or a pair of what two requests give.
pub trait Granted: sealed::Sealed {}

mod sealed {
    use crate::resource::grant::Hold;

    pub trait Sealed {
        /// Takes one hold for each of its parts.
        fn take(holds: &mut impl Iterator<Item = Hold>) -> Self;
    }
}

impl<U: 'static> Granted for Grant<U> {}

impl<U: 'static> sealed::Sealed for Grant<U> {
    fn take(holds: &mut impl Iterator<Item = Hold>) -> Self {
        Self::new(holds.next().expect("each part of a request gets a grant"))
    }
}

impl<A: Granted, B: Granted> Granted for (A, B) {}

impl<A: Granted, B: Granted> sealed::Sealed for (A, B) {
    fn take(holds: &mut impl Iterator<Item = Hold>) -> Self {
        (A::take(holds), B::take(holds))
    }
}

fn of_unit<U: 'static, R: Default>(function: impl Fn(&U, &Kernel) -> R + 'static) -> OfUnit<R> {
    Rc::new(move |value, kernel| {
        value.downcast_ref::<RefCell<U>>().map_or_else(R::default, |value| function(&value.borrow(), kernel))
    })
}

impl<T> Wait<Occupancy, T> {
    fn change(&mut self, change: impl FnOnce(&mut Place, &mut Demand)) {
        match &mut self.progress {
            WaitState::Fresh(demand, place) => change(place, demand),
            _ => self.change_in_line(|place, waiter| change(place, &mut waiter.want)),
        }
    }

    fn wishing(mut self, change: impl Fn(&mut Wishes)) -> Self {
        self.change(|_, demand| demand.change_each(|_, wishes| change(wishes)));
        self
    }

    /// Makes it one request with another, as a further part or as an alternative.
    fn absorb<V>(&mut self, mut other: Wait<Occupancy, V>, is_alternative: bool) {
        let (Some(own), Some(theirs)) = (self.supply.clone(), other.supply.clone()) else {
            return self.supply = None;
        };
        let their_place = match other.progress {
            WaitState::Fresh(_, place) | WaitState::InLine(place, _) => place,
            WaitState::Over => Place::default(),
        };
        let Some(their_demand) = other.take_back().filter(|_| Rc::ptr_eq(&own.executor, &theirs.executor))
        else {
            own.kernel().fail(
                "a request can be joined only with one that has not been met, and is of the same partition",
            );
            self.take_back();
            return;
        };
        link(&own, &theirs);
        let resource = theirs.state.borrow().stock.number;
        self.change(|place, demand| {
            // What only one of the two has set holds for both.
            if place.priority.0 == 0 || (their_place.priority.0 != 0 && their_place.priority < place.priority)
            {
                place.priority = their_place.priority;
            }
            place.rank = if place.rank == 0 { their_place.rank } else { place.rank };
            demand.absorb(&their_demand, resource, if is_alternative { 0 } else { demand.parts() });
        });
    }

    fn giving<V>(mut self, convert: fn(Option<Hold>) -> V) -> Wait<Occupancy, V> {
        Wait {
            supply: self.supply.take(),
            progress: std::mem::replace(&mut self.progress, WaitState::Over),
            convert,
        }
    }

    /// Has it carry a value, which [`Resource::line`](super::Resource::line) shows.
    pub fn carrying(self, value: impl Any) -> Self {
        let value: Rc<dyn Any> = Rc::new(value);
        self.wishing(|wishes| wishes.value = Some(value.clone()))
    }

    /// Has it go ahead by its priority, but take no units from those who hold them.
    pub fn without_preempting(self) -> Self {
        self.wishing(|wishes| wishes.never_preempts = true)
    }

    /// Has its grant keep its units against any priority and any fall in capacity. Downtime still stops it.
    pub fn protected(self) -> Self {
        self.wishing(|wishes| wishes.is_protected = true)
    }
}

impl<T: Granted> Wait<Occupancy, T> {
    /// Asks for what both requests ask, together or not at all. It counts in the queue and the waits of each resource.
    ///
    /// Others may use a unit that it cannot use yet. Once they have overtaken it at two of its resources, it keeps what
    /// comes free for as long as the holders of the rest are at work, so it does not starve.
    ///
    /// ```
    /// # use scaena::prelude::*;
    /// # let model = Model::new();
    /// let (press, workers) = (model.resource("press", 1), model.resource("workers", 2));
    /// model.process("job", async move |cx| {
    ///     let (press, worker) = press.acquire(&cx).and(workers.acquire(&cx)).priority(1).await;
    ///     press.work(5.0).with(&worker).await;
    ///     Ok(())
    /// });
    /// # Simulation::new(model).run()?;
    /// # Ok::<(), Error>(())
    /// ```
    pub fn and<V: Granted>(mut self, other: Wait<Occupancy, V>) -> Wait<Occupancy, (T, V)> {
        self.absorb(other, false);
        self.giving(|first| {
            sealed::Sealed::take(&mut first.into_iter().flat_map(|first| first.with_companions()))
        })
    }

    /// Like [`and`](Self::and), for a list of requests whose length is not known while compiling.
    pub fn and_all<U: 'static>(
        mut self,
        others: impl IntoIterator<Item = Wait<Occupancy, Grant<U>>>,
    ) -> Wait<Occupancy, (T, Vec<Grant<U>>)> {
        others.into_iter().for_each(|other| self.absorb(other, false));
        self.giving(|first| {
            let mut holds = first.into_iter().flat_map(|first| first.with_companions());
            (T::take(&mut holds), holds.map(Grant::new).collect())
        })
    }
}

impl<U: 'static> Wait<Occupancy, Grant<U>> {
    pub(super) fn without_value(self) -> Wait<Occupancy, Grant> {
        self.giving(|hold| sealed::Sealed::take(&mut hold.into_iter()))
    }

    /// Asks for this many units at once, in place of one.
    pub fn units(mut self, units: usize) -> Self {
        self.change(|_, demand| match demand.terms {
            None => demand.units = units,
            Some(_) => demand.change_each(|own, _| *own = units),
        });
        self
    }

    /// Asks for whichever of the two can be had first, and for this one if both can. It counts only in the queue and the
    /// waits of this one. [`Grant::resource`] says which it got.
    pub fn or(mut self, other: Self) -> Self {
        self.absorb(other, true);
        self
    }

    /// Takes only units whose value will do, for each such call. It holds up nobody who can use the others.
    pub fn only(self, will_do: impl Fn(&U) -> bool + 'static) -> Self {
        let only = of_unit(move |unit, _| will_do(unit));
        self.wishing(|wishes| {
            let only = only.clone();
            wishes.only = Some(match wishes.only.take() {
                Some(earlier) => Rc::new(move |unit, kernel| earlier(unit, kernel) && only(unit, kernel)),
                None => only,
            });
        })
    }

    /// Of the free units that will do, takes that with the least key. Without this, or in a tie, it takes the one that has
    /// been free longest.
    pub fn prefer(self, key: impl Fn(&U) -> f64 + 'static) -> Self {
        let prefer = of_unit(move |unit, _| key(unit));
        self.wishing(|wishes| wishes.prefer = Some(prefer.clone()))
    }

    /// Like [`rank`](Self::rank), with a key that is worked out for every request in line whenever a unit is free. It gets
    /// that unit's value, and a `cx` that it must only read.
    pub fn rank_by(self, key: impl Fn(&U, &Kernel) -> f64 + 'static) -> Self {
        self.supply.iter().for_each(|supply| supply.make_matched());
        let rank = of_unit(key);
        self.wishing(|wishes| wishes.rank = Some(rank.clone()))
    }
}
