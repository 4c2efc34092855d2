//! Those who wait, in the order of their places.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::kernel::Kernel;

/// A place in line. The least comes first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub(super) priority: Reverse<i32>,
    /// From [`rank_of`].
    pub(super) rank: i64,
    pub(super) number: u64,
}

/// An integer that sorts as the key does, with both zeros at 0. A key that is NaN ends the run.
pub(super) fn rank_of(key: f64, kernel: &Kernel) -> i64 {
    if key.is_nan() {
        kernel.fail("a key to choose by is NaN");
    }
    let bits = (key + 0.0).to_bits() as i64;
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

/// Most join at the back and leave at the front, which a list does faster than a tree, in half the memory.
pub(super) struct Line<W> {
    /// Those that joined at the back, in order up to `back`. One that leaves makes a gap, as is all that follows.
    list: Vec<(Place, Option<W>)>,
    /// The first entry that is no gap, or else `back`.
    front: usize,
    back: usize,
    len: usize,
    others: BTreeMap<Place, W>,
}

impl<W> Default for Line<W> {
    fn default() -> Self {
        Self { list: Vec::new(), front: 0, back: 0, len: 0, others: BTreeMap::new() }
    }
}

impl<W> Line<W> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The waiter is made late, so that it is written straight into the list.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn insert(&mut self, place: Place, waiter: impl FnOnce() -> W) {
        if self.is_behind_list(place)
            && let Some(entry) = self.list.get_mut(self.back)
        {
            entry.0 = place;
            entry.1.get_or_insert_with(waiter);
            self.back += 1;
        } else {
            self.put_in(place, waiter());
        }
        self.len += 1;
    }

    #[inline(never)]
    fn put_in(&mut self, place: Place, waiter: W) {
        if !self.is_behind_list(place) {
            self.others.insert(place, waiter);
            return;
        }
        if self.is_mostly_gaps(self.back) {
            self.close_gaps();
        }
        self.list.resize_with(self.list.len().max(self.back + 1), || (place, None));
        self.list[self.back] = (place, Some(waiter));
        self.back += 1;
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn is_behind_list(&self, place: Place) -> bool {
        self.list.get(self.back.wrapping_sub(1)).is_none_or(|last| last.0 < place)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn first_mut(&mut self) -> Option<(Place, &mut W)> {
        if self.others.is_empty() {
            return self
                .list
                .get_mut(self.front)
                .and_then(|(place, waiter)| Some((*place, waiter.as_mut()?)));
        }
        let listed =
            self.list.get_mut(self.front).and_then(|(place, waiter)| Some((*place, waiter.as_mut()?)));
        let (&place, other) = self.others.iter_mut().next()?;
        listed.filter(|first| first.0 < place).or(Some((place, other)))
    }

    /// Takes out the one at this place, if it is plainly the first and passes the test.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn remove_first_if(&mut self, place: Place, test: impl FnOnce(&W) -> bool) -> Option<W> {
        let is_plain = self.others.is_empty() && self.front + self.len == self.back;
        let (first, waiter) = self.list.get_mut(self.front).filter(|_| is_plain)?;
        let waiter = waiter.take_if(|waiter| first.number == place.number && test(waiter))?;
        self.len -= 1;
        (self.front, self.back) = if self.len == 0 { (0, 0) } else { (self.front + 1, self.back) };
        Some(waiter)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn first(&self) -> Option<(Place, &W)> {
        let listed = self.list.get(self.front).and_then(|(place, waiter)| Some((*place, waiter.as_ref()?)));
        if self.others.is_empty() { listed } else { self.first_of_both(listed) }
    }

    fn first_of_both<'a>(&'a self, listed: Option<(Place, &'a W)>) -> Option<(Place, &'a W)> {
        let other = self.others.first_key_value().map(|(place, waiter)| (*place, waiter));
        listed.filter(|first| other.is_none_or(|other| first.0 < other.0)).or(other)
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Place, &W)> {
        let listed = self.list[self.front..self.back].iter();
        let mut listed = listed.filter_map(|(place, waiter)| Some((*place, waiter.as_ref()?))).peekable();
        let mut others = self.others.iter().map(|(place, waiter)| (*place, waiter)).peekable();
        std::iter::from_fn(move || {
            listed
                .next_if(|first| others.peek().is_none_or(|other| first.0 < other.0))
                .or_else(|| others.next())
        })
    }

    /// The first for which `test` gives something.
    pub(super) fn find<R>(&self, test: impl Fn(Place, &W) -> Option<R>) -> Option<(Place, R)> {
        self.iter().find_map(|(place, waiter)| Some((place, test(place, waiter)?)))
    }

    pub(super) fn get(&self, place: Place) -> Option<&W> {
        self.index_in_list(place).map_or_else(|| self.others.get(&place), |at| self.list[at].1.as_ref())
    }

    fn index_in_list(&self, place: Place) -> Option<usize> {
        let at = match &self.list[self.front..self.back] {
            [first, ..] if place < first.0 => return None,
            [first, ..] if first.0 == place => 0,
            listed => listed.binary_search_by_key(&place, |entry| entry.0).ok()?,
        };
        Some(self.front + at).filter(|&at| self.list[at].1.is_some())
    }

    pub(super) fn get_mut(&mut self, place: Place) -> Option<&mut W> {
        match self.index_in_list(place) {
            Some(at) => self.list[at].1.as_mut(),
            None => self.others.get_mut(&place),
        }
    }

    pub(super) fn remove(&mut self, place: Place) -> Option<W> {
        let waiter = match self.index_in_list(place) {
            Some(at) => self.list[at].1.take(),
            None => self.others.remove(&place),
        }?;
        self.len -= 1;
        while self.front < self.back && self.list[self.front].1.is_none() {
            self.front += 1;
        }
        while self.front < self.back && self.list[self.back - 1].1.is_none() {
            self.back -= 1;
        }
        if self.front == self.back || self.is_mostly_gaps(self.back - self.front) {
            self.close_gaps();
        }
        Some(waiter)
    }

    fn is_mostly_gaps(&self, entries: usize) -> bool {
        (self.len - self.others.len()) * 2 < entries
    }

    #[inline(never)]
    fn close_gaps(&mut self) {
        let listed = std::mem::take(&mut self.front)..std::mem::take(&mut self.back);
        for at in listed {
            if self.list[at].1.is_some() {
                self.list.swap(self.back, at);
                self.back += 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn behaves_like_a_sorted_map(steps in prop::collection::vec((0..8u8, any::<prop::sample::Index>()), 0..300)) {
            let (mut line, mut map, mut left) = (Line::default(), BTreeMap::new(), Vec::new());
            for (number, (step, index)) in (0..).zip(steps) {
                let any = map.keys().nth(index.index(map.len().max(1))).copied();
                let first = map.keys().next().copied();
                let joining = match (step, any, first) {
                    (0, Some(place), _) => {
                        prop_assert_eq!(line.remove(place), map.remove(&place));
                        prop_assert_eq!(line.remove(place), None);
                        left.push(place);
                        None
                    }
                    (1 | 2, _, Some(place)) => {
                        let taken = line.remove_first_if(place, |_| true).or_else(|| line.remove(place));
                        prop_assert_eq!(taken, map.remove(&place));
                        left.push(place);
                        None
                    }
                    (3, ..) => left.pop(),
                    _ => Some(Place { priority: Reverse(i32::from(index.index(20) == 0)), rank: 0, number }),
                };
                if let Some(place) = joining {
                    line.insert(place, || number);
                    map.insert(place, number);
                }
                let odd = |_, waiter: &u64| (waiter % 2 == 1).then_some(*waiter);
                prop_assert_eq!(line.len(), map.len());
                prop_assert!(line.iter().eq(map.iter().map(|(place, waiter)| (*place, waiter))));
                prop_assert_eq!(line.first(), map.iter().next().map(|(place, waiter)| (*place, waiter)));
                prop_assert_eq!(line.first_mut(), map.iter_mut().next().map(|(place, waiter)| (*place, waiter)));
                prop_assert_eq!(line.find(odd), map.iter().find_map(|(place, waiter)| Some((*place, odd(*place, waiter)?))));
            }
        }
    }
}
