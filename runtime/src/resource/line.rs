//! Those who wait, in the order of their places.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

/// A place in line. The least comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub(super) priority: Reverse<i32>,
    pub(super) number: u64,
}

/// Most join at the back and leave at the front, which a ring does faster than a tree, in half the memory.
pub(super) struct Line<W> {
    /// Those that joined at the back. One that left from the middle leaves a gap, but neither end is ever a gap.
    ring: VecDeque<(Place, Option<W>)>,
    gaps: usize,
    others: BTreeMap<Place, W>,
}

impl<W> Default for Line<W> {
    fn default() -> Self {
        Self { ring: VecDeque::new(), gaps: 0, others: BTreeMap::new() }
    }
}

impl<W> Line<W> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.ring.len() - self.gaps + self.others.len()
    }

    /// The waiter is made late, so that it is written straight into the ring.
    #[inline(always)]
    pub(super) fn insert(&mut self, place: Place, waiter: impl FnOnce() -> W) {
        if self.ring.len() < self.ring.capacity() && self.is_behind_ring(place) {
            self.ring.push_back((place, Some(waiter())));
        } else {
            self.put_in(place, waiter());
        }
    }

    #[inline(never)]
    fn put_in(&mut self, place: Place, waiter: W) {
        if self.is_behind_ring(place) {
            self.ring.push_back((place, Some(waiter)));
        } else {
            self.others.insert(place, waiter);
        }
    }

    #[inline(always)]
    fn is_behind_ring(&self, place: Place) -> bool {
        self.ring.back().is_none_or(|last| last.0 < place)
    }

    #[inline(always)]
    pub(super) fn first_mut(&mut self) -> Option<(Place, &mut W)> {
        if self.others.is_empty() {
            return self.ring.front_mut().and_then(|(place, waiter)| Some((*place, waiter.as_mut()?)));
        }
        let (place, _) = self.first()?;
        Some((place, self.get_mut(place)?))
    }

    /// Takes out the one at this place, if it is plainly the first and passes the test.
    #[inline(always)]
    pub(super) fn remove_first_if(&mut self, place: Place, test: impl FnOnce(&W) -> bool) -> Option<W> {
        let (first, waiter) = self.ring.front().filter(|_| self.gaps == 0 && self.others.is_empty())?;
        if first.number == place.number && test(waiter.as_ref()?) { self.ring.pop_front()?.1 } else { None }
    }

    #[inline(always)]
    pub(super) fn first(&self) -> Option<(Place, &W)> {
        let in_ring = self.ring.front().and_then(|(place, waiter)| Some((*place, waiter.as_ref()?)));
        if self.others.is_empty() { in_ring } else { self.first_of_both(in_ring) }
    }

    fn first_of_both<'a>(&'a self, in_ring: Option<(Place, &'a W)>) -> Option<(Place, &'a W)> {
        let other = self.others.first_key_value().map(|(place, waiter)| (*place, waiter));
        in_ring.into_iter().chain(other).min_by_key(|first| first.0)
    }

    /// The first for which `test` gives something.
    pub(super) fn find<R>(&self, test: impl Fn(Place, &W) -> Option<R>) -> Option<(Place, R)> {
        let test = |place, waiter| Some((place, test(place, waiter)?));
        let in_ring = self.ring.iter().find_map(|(place, waiter)| test(*place, waiter.as_ref()?));
        let mut ahead = self
            .others
            .iter()
            .take_while(|(place, _)| in_ring.as_ref().is_none_or(|found| **place < found.0));
        ahead.find_map(|(place, waiter)| test(*place, waiter)).or(in_ring)
    }

    fn index_in_ring(&self, place: Place) -> Option<usize> {
        self.ring.binary_search_by_key(&place, |entry| entry.0).ok().filter(|&at| self.ring[at].1.is_some())
    }

    #[inline(always)]
    fn leads_ring(&self, place: Place) -> bool {
        self.ring.front().is_some_and(|first| first.0.number == place.number)
    }

    pub(super) fn get_mut(&mut self, place: Place) -> Option<&mut W> {
        match if self.leads_ring(place) { Some(0) } else { self.index_in_ring(place) } {
            Some(at) => self.ring[at].1.as_mut(),
            None => self.others.get_mut(&place),
        }
    }

    pub(super) fn remove(&mut self, place: Place) -> Option<W> {
        if self.gaps == 0 && self.leads_ring(place) { self.ring.pop_front()?.1 } else { self.take_out(place) }
    }

    #[inline(never)]
    fn take_out(&mut self, place: Place) -> Option<W> {
        let Some(at) = self.index_in_ring(place) else { return self.others.remove(&place) };
        let waiter = self.ring[at].1.take();
        self.gaps += 1;
        self.close_gaps();
        waiter
    }

    fn close_gaps(&mut self) {
        let len = self.ring.len();
        if self.gaps * 2 > len {
            self.ring.retain(|entry| entry.1.is_some());
        }
        while self.ring.front().is_some_and(|entry| entry.1.is_none()) {
            self.ring.pop_front();
        }
        while self.ring.back().is_some_and(|entry| entry.1.is_none()) {
            self.ring.pop_back();
        }
        self.gaps -= len - self.ring.len();
    }
}
