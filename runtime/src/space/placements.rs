//! The occupants of one space, found in constant time by agent or by bucket.

use super::{Layout, Occupant, SpaceError};
use crate::collections::IdMap;
use crate::kernel::{ActorId, Kernel};

pub(super) struct Placement<P, T> {
    pub occupant: Occupant<P, T>,
    /// How many agents came before it.
    pub arrival: u64,
    bucket: usize,
    /// Its place in the bucket.
    rank: usize,
}

pub(super) struct Placements<L: Layout, T> {
    pub name: String,
    pub layout: L,
    entries: Vec<Placement<L::Position, T>>,
    /// Only looked up and never walked, so that no order depends on a hash.
    indices: IdMap<ActorId, usize>,
    /// Indices of entries.
    buckets: Vec<Vec<usize>>,
    arrivals: u64,
    #[cfg(feature = "experiment")]
    pub drawing: Option<super::view::Drawing<L::Position>>,
}

impl<L: Layout, T> Placements<L, T> {
    pub fn new(name: String, layout: L) -> Self {
        let buckets = vec![Vec::new(); layout.bucket_count()];
        Self {
            name,
            layout,
            entries: Vec::new(),
            indices: IdMap::default(),
            buckets,
            arrivals: 0,
            #[cfg(feature = "experiment")]
            drawing: None,
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn index_of(&self, agent: ActorId) -> Option<usize> {
        self.indices.get(&agent).copied()
    }

    pub fn at(&self, index: usize) -> &Occupant<L::Position, T> {
        &self.entries[index].occupant
    }

    pub fn get(&self, agent: ActorId) -> Option<&Occupant<L::Position, T>> {
        self.index_of(agent).map(|index| self.at(index))
    }

    pub fn value_mut(&mut self, index: usize) -> &mut T {
        &mut self.entries[index].occupant.value
    }

    pub fn bucket(&self, bucket: usize) -> impl Iterator<Item = &Placement<L::Position, T>> {
        self.buckets.get(bucket).map_or(&[][..], Vec::as_slice).iter().map(|&index| &self.entries[index])
    }

    /// Copies of the occupants of these buckets, but for one.
    pub fn gather(
        &self,
        buckets: impl IntoIterator<Item = usize>,
        but: Option<ActorId>,
    ) -> Vec<Occupant<L::Position, T>>
    where
        T: Clone,
    {
        let mut occupants = Vec::new();
        // `for_each` runs nested iterators as plain loops, which `collect` does not.
        buckets.into_iter().for_each(|bucket| {
            self.bucket(bucket)
                .filter(|it| Some(it.occupant.id) != but)
                .for_each(|it| occupants.push(it.occupant.clone()));
        });
        occupants
    }

    pub fn by_arrival(&self) -> Vec<ActorId> {
        let mut entries: Vec<_> = self.entries.iter().collect();
        entries.sort_by_key(|entry| entry.arrival);
        entries.into_iter().map(|entry| entry.occupant.id).collect()
    }

    #[inline]
    pub fn locate(&self, position: L::Position) -> Result<(L::Position, usize), SpaceError> {
        self.layout
            .locate(position)
            .ok_or_else(|| self.refusal(position, |space, position| SpaceError::Outside { space, position }))
    }

    /// The position in its usual form and its bucket, if the agent may go there.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn admit(
        &self,
        cx: &Kernel,
        agent: ActorId,
        position: L::Position,
    ) -> Result<(L::Position, usize), SpaceError> {
        self.locate(position)?;
        if !cx.is_present(agent) {
            return Err(SpaceError::Gone { space: self.name.clone(), agent: cx.name_of(agent) });
        }
        self.admit_move(agent, position)
    }

    /// Like [`admit`](Self::admit), for an agent that is in the space, and so cannot have retired.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn admit_move(
        &self,
        agent: ActorId,
        position: L::Position,
    ) -> Result<(L::Position, usize), SpaceError> {
        let (position, bucket) = self.locate(position)?;
        if self.layout.holds_one_to_a_bucket() && self.bucket(bucket).any(|it| it.occupant.id != agent) {
            Err(self.refusal(position, |space, position| SpaceError::Taken { space, position }))
        } else {
            Ok((position, bucket))
        }
    }

    #[cold]
    fn refusal(&self, position: L::Position, error: fn(String, String) -> SpaceError) -> SpaceError {
        error(self.name.clone(), format!("{position:?}"))
    }

    /// Returns the value that the agent had before.
    pub fn insert(&mut self, cx: &Kernel, id: ActorId, target: (L::Position, usize), value: T) -> Option<T> {
        if let Some(index) = self.index_of(id) {
            self.relocate(index, target);
            return Some(std::mem::replace(self.value_mut(index), value));
        }
        let (index, occupant) = (self.len(), Occupant { id, position: target.0, value });
        self.entries.push(Placement { occupant, arrival: self.arrivals, bucket: 0, rank: 0 });
        self.arrivals += 1;
        self.indices.insert(id, index);
        self.file(index, target.1);
        if self.layout.refine(self.entries.len()) {
            self.refile();
        }
        self.layout.membership_changed(cx, id, true);
        None
    }

    pub fn relocate(&mut self, index: usize, (position, bucket): (L::Position, usize)) {
        self.entries[index].occupant.position = position;
        if self.entries[index].bucket != bucket {
            self.unfile(index);
            self.file(index, bucket);
        }
    }

    pub fn remove(&mut self, cx: &Kernel, index: usize) -> T {
        self.unfile(index);
        let Occupant { id, value, .. } = self.entries.swap_remove(index).occupant;
        self.indices.remove(&id);
        if let Some(moved) = self.entries.get(index) {
            self.buckets[moved.bucket][moved.rank] = index;
            self.indices.insert(moved.occupant.id, index);
        }
        self.layout.membership_changed(cx, id, false);
        value
    }

    #[inline]
    fn file(&mut self, index: usize, bucket: usize) {
        // A network gains nodes as it goes.
        if bucket >= self.buckets.len() {
            self.buckets.resize_with(bucket + 1, Vec::new);
        }
        let entry = &mut self.entries[index];
        (entry.bucket, entry.rank) = (bucket, self.buckets[bucket].len());
        self.buckets[bucket].push(index);
    }

    #[inline]
    fn unfile(&mut self, index: usize) {
        let Placement { bucket, rank, .. } = self.entries[index];
        self.buckets[bucket].swap_remove(rank);
        if let Some(&moved) = self.buckets[bucket].get(rank) {
            self.entries[moved].rank = rank;
        }
    }

    fn refile(&mut self) {
        self.buckets = vec![Vec::new(); self.layout.bucket_count()];
        for index in 0..self.len() {
            let (_, bucket) = self.layout.locate(self.at(index).position).expect("it was admitted");
            self.file(index, bucket);
        }
    }
}
