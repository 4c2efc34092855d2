//! What an atomic's methods write their outputs to, and read arrays of inputs from.

use std::ops::{Deref, Index};

/// An output port, as an `output` method sees it. It dereferences to what has been sent, for unit tests.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Out<T>(pub(super) Vec<T>);

impl<T> Default for Out<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T> Out<T> {
    /// A port that is connected to nothing.
    pub fn new() -> Self {
        Self(Vec::new())
    }

    /// Adds a value to this step's output.
    #[inline]
    pub fn send(&mut self, value: T) {
        self.0.push(value);
    }
}

impl<T> Extend<T> for Out<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, values: I) {
        self.0.extend(values);
    }
}

impl<T> Deref for Out<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

/// An array of output ports, as an `output` method sees it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outs<T> {
    pub(super) ports: usize,
    pub(super) sent: Vec<(usize, T)>,
}

impl<T> Outs<T> {
    /// An array of this many ports, connected to nothing.
    pub fn new(ports: usize) -> Self {
        Self { ports, sent: Vec::new() }
    }

    /// How many ports the array has.
    pub fn ports(&self) -> usize {
        self.ports
    }

    /// Adds a value to this step's output on one port. An index past the end ends the run.
    #[inline]
    pub fn send(&mut self, index: usize, value: T) {
        self.sent.push((index, value));
    }

    /// What has been sent, each with the index of its port.
    pub fn sent(&self) -> &[(usize, T)] {
        &self.sent
    }
}

/// What has arrived on an array of input ports. `bags[index]` is the bag of one port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bags<T> {
    /// The port of each value, in ascending order.
    pub(super) indices: Vec<usize>,
    pub(super) values: Vec<T>,
}

impl<T> Default for Bags<T> {
    fn default() -> Self {
        Self { indices: Vec::new(), values: Vec::new() }
    }
}

impl<T> Bags<T> {
    /// Every value with the index of its port, in the order of the ports.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (usize, &T)> {
        self.indices.iter().copied().zip(&self.values)
    }

    /// How many values have arrived on all the ports.
    pub fn len(&self) -> usize {
        self.values.len()
    }

    /// Whether nothing has arrived on any port.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }
}

impl<T> Index<usize> for Bags<T> {
    type Output = [T];

    fn index(&self, index: usize) -> &[T] {
        &self.values
            [self.indices.partition_point(|&at| at < index)..self.indices.partition_point(|&at| at <= index)]
    }
}

/// Makes the input of a unit test from pairs of a port's index and a value.
impl<T> FromIterator<(usize, T)> for Bags<T> {
    fn from_iter<I: IntoIterator<Item = (usize, T)>>(pairs: I) -> Self {
        let mut pairs: Vec<_> = pairs.into_iter().collect();
        pairs.sort_by_key(|pair| pair.0);
        let (indices, values) = pairs.into_iter().unzip();
        Self { indices, values }
    }
}
