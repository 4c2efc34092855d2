//! Random streams: one for each actor, and named ones that actors share.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::rc::Rc;

use rand::distr::Distribution;

use super::names::{Name, Space};
use super::{Kernel, Model};
use crate::Time;
use crate::collections::IdMap;
use crate::random::{Generator, PoissonArrivals, Seed};
use crate::stats::Place;
use crate::typed_id::plain_data;

/// A distribution with a random stream of its own. Made by [`Model::stream`].
///
/// Its draws depend only on the seed, the replication and its name, so two scenarios can share their arrivals
/// even when all else differs. It is a [`Delay`](super::Delay), and [`Kernel::sample`] takes it.
pub struct Stream<T = f64>(Place, PhantomData<fn() -> T>);

plain_data!(Stream);

/// What [`Model::stream`] takes: any [`Distribution`], or [`PoissonArrivals`].
///
/// `K` only keeps the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a distribution",
    note = "`Exp::new` and its kin return a `Result`; is a `?` missing?"
)]
pub trait Draw<T, K> {
    /// Draws a value at the given time.
    fn draw(&self, now: Time, generator: &mut Generator) -> T;
}

/// What [`Kernel::sample`] takes: a [`Stream`], or a distribution, which then draws from the actor's stream.
///
/// `K` only keeps the implementations apart, and is inferred.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a stream nor a distribution",
    note = "`Exp::new` and its kin return a `Result`; is a `?` missing?"
)]
pub trait Sample<T, K> {
    /// Draws a value.
    fn sample_in(&self, kernel: &Kernel) -> T;
}

#[doc(hidden)]
#[derive(Debug)]
pub enum IsDistribution {}

#[doc(hidden)]
#[derive(Debug)]
pub enum IsArrivals {}

#[doc(hidden)]
#[derive(Debug)]
pub enum IsStream {}

#[doc(hidden)]
#[derive(Debug)]
pub struct IsDrawn<K>(K);

impl<T, D: Distribution<T>> Draw<T, IsDistribution> for D {
    #[inline]
    fn draw(&self, _: Time, generator: &mut Generator) -> T {
        self.sample(generator)
    }
}

impl Draw<f64, IsArrivals> for PoissonArrivals {
    fn draw(&self, now: Time, generator: &mut Generator) -> f64 {
        self.gap(now, generator)
    }
}

impl Draw<f64, IsArrivals> for &PoissonArrivals {
    fn draw(&self, now: Time, generator: &mut Generator) -> f64 {
        self.gap(now, generator)
    }
}

impl<T, K, D: Draw<T, K>> Sample<T, IsDrawn<K>> for D {
    #[inline]
    fn sample_in(&self, kernel: &Kernel) -> T {
        kernel.with_rng(|generator| self.draw(kernel.clock.now(), generator))
    }
}

impl<T: 'static> Sample<T, IsStream> for Stream<T> {
    #[inline]
    fn sample_in(&self, kernel: &Kernel) -> T {
        let mut drawn = None::<T>;
        let stream = kernel.owns(self.0.kernel).then_some(self.0.index as usize);
        let mut streams = kernel.streams.named.borrow_mut();
        // The type is known while compiling, so a stream of numbers pays for no downcast.
        if let Some(number) = (&mut drawn as &mut dyn Any).downcast_mut::<Option<f64>>() {
            *number = Some(stream.map_or(f64::NAN, |stream| streams[stream].number(kernel.clock.now())));
        } else if let Some(stream) = stream {
            streams[stream].draw_into(kernel.clock.now(), &mut drawn);
        }
        drawn.expect("the stream belongs to another model")
    }
}

impl<T: 'static> Sample<T, IsStream> for &Stream<T> {
    #[inline]
    fn sample_in(&self, kernel: &Kernel) -> T {
        Sample::<T, IsStream>::sample_in(*self, kernel)
    }
}

/// All the randomness of one partition.
pub(super) struct Streams {
    seed: Seed,
    /// One for each space of names.
    space_seeds: [Cell<Seed>; 4],
    /// How many unnamed actors have taken their seed from each of these.
    plumbing_seeds: RefCell<IdMap<Seed, u64>>,
    named: RefCell<Vec<Box<dyn AnyStream>>>,
}

impl Streams {
    pub(super) fn new(seed: Seed) -> Self {
        // The owner's spawned children count up from 0 under the same seed, so the spaces count down.
        let space_seeds = std::array::from_fn(|space| Cell::new(seed.child(u64::MAX - space as u64)));
        let (plumbing_seeds, named) = Default::default();
        Self { seed, space_seeds, plumbing_seeds, named }
    }

    /// That of the model.
    pub(super) fn seed(&self) -> Seed {
        self.seed
    }

    /// Changes the seeds of the named streams, and of all that is named from now on.
    pub(super) fn reseed(&self, change: impl Fn(Seed) -> Seed) {
        self.space_seeds.iter().for_each(|seed| seed.set(change(seed.get())));
        self.named.borrow_mut().iter_mut().for_each(|stream| stream.reseed(&change));
    }
}

trait AnyStream {
    fn number(&mut self, now: Time) -> f64;
    /// `place` is an `Option` of the stream's type.
    fn draw_into(&mut self, now: Time, place: &mut dyn Any);
    fn reseed(&mut self, change: &dyn Fn(Seed) -> Seed);
}

struct Source<F> {
    seed: Seed,
    generator: Generator,
    draw: F,
}

impl<T: 'static, F: Fn(Time, &mut Generator) -> T> AnyStream for Source<F> {
    fn number(&mut self, now: Time) -> f64 {
        let value = (self.draw)(now, &mut self.generator);
        (&value as &dyn Any).downcast_ref().copied().unwrap_or(f64::NAN)
    }

    fn draw_into(&mut self, now: Time, place: &mut dyn Any) {
        if let Some(place) = place.downcast_mut::<Option<T>>() {
            *place = Some((self.draw)(now, &mut self.generator));
        }
    }

    fn reseed(&mut self, change: &dyn Fn(Seed) -> Seed) {
        self.seed = change(self.seed);
        self.generator = self.seed.generator();
    }
}

impl Kernel {
    pub(super) fn owner_seed(&self) -> Seed {
        match self.partition().index() {
            0 => self.streams.seed,
            index => self.streams.seed.child(u64::MAX / 4).child(index as u64),
        }
    }

    #[inline]
    pub(super) fn seed_for(&self, space: Space, name: Name) -> Seed {
        self.streams.space_seeds[space as usize].get().child(self.names.borrow().hash(name))
    }

    /// A new seed under that of a scope or a receiver, which leaves the seeds of its spawned children alone.
    pub(super) fn plumbing_seed(&self, under: Seed) -> Seed {
        if self.is_seeded_as_main()
            && let Some(main) = self.other_kernel_for_owner(self.number - self.partition().index() as u32)
        {
            return main.plumbing_seed(under);
        }
        let mut counts = self.streams.plumbing_seeds.borrow_mut();
        let count = counts.entry(under).or_default();
        *count += 1;
        under.child(u64::MAX / 2).child(*count + ((self.partition().index() as u64) << 48))
    }

    /// Draws from a stream, or from a distribution with the actor's own stream.
    ///
    /// # Panics
    /// If a stream of anything but `f64` belongs to another model.
    #[inline]
    pub fn sample<T, K>(&self, source: impl Sample<T, K>) -> T {
        source.sample_in(self)
    }

    /// Says yes with the given probability, from the actor's own stream.
    pub fn chance(&self, probability: f64) -> bool {
        if !(0.0..=1.0).contains(&probability) {
            let text = format!("a probability must be from 0 to 1, not {probability}");
            return self.fail_with(false, super::RunErrorKind::Invalid(text));
        }
        let drawn = self.with_rng(rand::RngExt::random::<f64>) < probability;
        let answers = if 0.0 < probability && probability < 1.0 { 2 } else { 1 };
        self.pick(super::steering::Tie::Chance, answers).map_or(drawn, |index| (index == 0) == drawn)
    }

    /// Lends the actor's own generator, for shuffling and the like. `draw` must not draw through `cx`.
    #[inline]
    pub fn with_rng<R>(&self, draw: impl FnOnce(&mut Generator) -> R) -> R {
        draw(&mut self.header(self.id()).generator().borrow_mut())
    }
}

impl Model {
    /// Gives a distribution a named random stream of its own.
    pub fn stream<T: 'static, K>(
        &self,
        name: impl AsRef<str>,
        distribution: impl Draw<T, K> + 'static,
    ) -> Stream<T> {
        self.add_stream(name.as_ref(), move |now, generator| distribution.draw(now, generator))
    }

    fn add_stream<T: 'static>(
        &self,
        name: &str,
        draw: impl Fn(Time, &mut Generator) -> T + 'static,
    ) -> Stream<T> {
        let seed = self.stream_seed(name);
        let mut streams = self.kernel.streams.named.borrow_mut();
        streams.push(Box::new(Source { seed, generator: seed.generator(), draw }));
        Stream(Place { kernel: self.kernel.number, index: streams.len() as u32 - 1 }, PhantomData)
    }

    /// Adds a stream that gives the values of a list in order, such as recorded times between arrivals.
    ///
    /// Drawing beyond its end ends the run with an error. To go on, pass `list.into_iter().cycle()`, or chain
    /// `std::iter::repeat(Time::INFINITY)`.
    ///
    /// # Errors
    /// If the list is empty.
    pub fn stream_of<T: Clone + 'static>(
        &self,
        name: impl AsRef<str>,
        values: impl IntoIterator<Item = T, IntoIter: 'static>,
    ) -> super::Result<Stream<T>> {
        let (full_name, mut values) = (self.scoped_name(name.as_ref()), values.into_iter().peekable());
        let first =
            values.peek().cloned().ok_or_else(|| format!("the list of the stream `{full_name}` is empty"))?;
        let (state, kernel) = (RefCell::new((values, 0u64)), Rc::downgrade(&self.kernel));
        Ok(self.add_stream(name.as_ref(), move |_, _| {
            let (values, drawn) = &mut *state.borrow_mut();
            values.next().inspect(|_| *drawn += 1).unwrap_or_else(|| {
                kernel.upgrade().inspect(|kernel| {
                    kernel.fail(format!("the stream `{full_name}` has given all its {drawn} values"))
                });
                first.clone()
            })
        }))
    }

    /// A named generator, for drawing while the model is built.
    pub fn rng(&self, name: impl AsRef<str>) -> Generator {
        self.stream_seed(name.as_ref()).generator()
    }

    fn stream_seed(&self, name: &str) -> Seed {
        self.kernel.seed_for(Space::Stream, self.claim(Space::Stream, name))
    }
}
