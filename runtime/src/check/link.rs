//! A link that may lose, repeat or reorder messages, for a search and for a simulation.

use std::collections::VecDeque;
use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

use crate::Time;
use crate::kernel::{Actor, Addr, Address, Component, Context, Delay, Model, Output, Result, Source};
use crate::random::RngExt;
use crate::stats::Counter;

/// A one-way channel. A search tries all that it can do, and a simulation draws by its chances.
///
/// Give it to [`System::connect_through`](super::System::connect_through), or add it to a model:
///
/// ```
/// use core::time::Duration;
/// use scaena::check::Link;
/// use scaena::prelude::*;
///
/// let model = Model::new();
/// let radio = model.add("radio", Link::new().losing(0.5).delay(Duration::ZERO..=Duration::from_secs(2)));
/// let heard = model.probe();
/// model.connect(radio, heard);
/// (0..100).for_each(|number| model.kernel().send(radio, number));
///
/// let mut run = Simulation::new(model);
/// run.run()?;
/// assert_eq!(run.actor(heard).messages().len() as f64, 100.0 - run.results().get("radio.lost")?);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
pub struct Link {
    pub(super) loss: f64,
    pub(super) repetition: f64,
    pub(super) reorders: bool,
    pub(super) capacity: Option<usize>,
    pub(super) delay: Option<(Duration, Duration)>,
}

impl Link {
    /// A link that delivers each message once, in order. In a search that is at any later time, and in a simulation at once.
    pub fn new() -> Self {
        Self::default()
    }

    /// Loses a message with this chance. In a search, any chance above 0 means that it may.
    pub fn losing(self, chance: f64) -> Self {
        Self { loss: chance, ..self }
    }

    /// Delivers a message again with this chance, which is below 1, and so on. In a search it may do so any number of times.
    pub fn repeating(self, chance: f64) -> Self {
        Self { repetition: chance, ..self }
    }

    /// Lets a message overtake earlier ones.
    pub fn reordering(self) -> Self {
        Self { reorders: true, ..self }
    }

    /// Holds so many messages, and loses what is sent while it is full. A message has its room until it and its repeats
    /// have arrived, or would have. In a search a lost message may also free its room sooner.
    pub fn capacity(self, messages: usize) -> Self {
        Self { capacity: Some(messages), ..self }
    }

    /// Delivers a message and its repeats within this span after it was sent. A simulation draws uniformly.
    pub fn delay(self, span: RangeInclusive<Duration>) -> Self {
        Self { delay: Some(span.into_inner()), ..self }
    }

    /// Whether a message that was sent may come at any later time, or never, whatever else is sent.
    pub(super) fn can_do_anything(&self) -> bool {
        self.reorders && self.loss > 0.0 && self.repetition > 0.0 && self.capacity.is_none()
    }

    pub(super) fn check(&self) -> Result<(), String> {
        match self.delay {
            _ if !(0.0..=1.0).contains(&self.loss) => {
                Err(format!("a link's chance of loss is from 0 to 1, not {}", self.loss))
            }
            _ if !(0.0..1.0).contains(&self.repetition) => {
                Err(format!("a link's chance of a repeat is 0 or more and below 1, not {}", self.repetition))
            }
            Some((least, most)) if least > most => {
                Err(format!("a link's delay cannot be from {least:?} to {most:?}"))
            }
            _ => Ok(()),
        }
    }
}

/// A [`Link`] in a model: an address for messages `M`, and an output for those that arrive. It counts `lost` and `repeated`.
pub struct LinkHandle<M>(Addr<M>, Output<M>);

struct Carrier<M> {
    link: Link,
    /// In the order of arrival, each with whether it is the last copy of its message. A lost one is `None`.
    under_way: VecDeque<(Time, Option<M>, bool)>,
    /// The messages under way, with their repeats not counted.
    held: usize,
    output: Output<M>,
    lost: Counter,
    repeated: Counter,
}

impl<M: Clone + 'static> Actor for Carrier<M> {
    type Message = M;

    fn start(&mut self, _: &mut Context<M>) -> Result<()> {
        Ok(self.link.check()?)
    }

    fn handle(&mut self, message: M, cx: &mut Context<M>) -> Result<()> {
        let (link, (least, most)) = (self.link, self.link.delay.unwrap_or_default());
        if link.capacity.is_some_and(|capacity| self.held >= capacity) {
            cx.count(self.lost);
            return Ok(());
        }
        let message = (!cx.chance(link.loss)).then_some(message);
        let mut copies = 1;
        match message {
            Some(_) => {
                while cx.chance(link.repetition) {
                    cx.count(self.repeated);
                    copies += 1;
                }
            }
            None => cx.count(self.lost),
        }
        let (least, most) = (least.length(cx), most.length(cx));
        let earliest = self.under_way.back().filter(|_| !link.reorders).map_or(cx.now(), |last| last.0);
        let draw = |_| (cx.now() + least + (most - least) * cx.with_rng(RngExt::random::<f64>)).max(earliest);
        let mut arrivals: Vec<_> = (0..copies).map(draw).collect();
        arrivals.sort_by(f64::total_cmp);
        for (copy, arrival) in (1..).zip(arrivals) {
            let place = self.under_way.partition_point(|other| other.0 <= arrival);
            self.under_way.insert(place, (arrival, message.clone(), copy == copies));
            cx.set_alarm_at(arrival, 0);
        }
        self.held += 1;
        Ok(())
    }

    fn alarm(&mut self, _: u32, cx: &mut Context<M>) -> Result<()> {
        if let Some((_, message, is_last)) = self.under_way.pop_front() {
            self.held -= usize::from(is_last);
            message.into_iter().for_each(|message| cx.emit(self.output, message));
        }
        Ok(())
    }
}

#[doc(hidden)]
#[derive(Debug)]
pub struct IsLink<M>(M);

#[diagnostic::do_not_recommend]
impl<M: Clone + 'static> Component<IsLink<M>> for Link {
    type Handle = LinkHandle<M>;

    fn add_to(self, model: &Model, name: &str) -> LinkHandle<M> {
        let handle = model.reserve(name);
        let scope = model.scope_of(handle.id());
        let (output, lost, repeated) =
            (scope.port("out").output(), scope.counter("lost"), scope.counter("repeated"));
        model.install(
            handle,
            Carrier { link: self, under_way: VecDeque::new(), held: 0, output, lost, repeated },
        );
        LinkHandle(handle.addr(), output)
    }
}

impl<M> Clone for LinkHandle<M> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<M> Copy for LinkHandle<M> {}

impl<M> fmt::Debug for LinkHandle<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LinkHandle").field(&self.0).finish()
    }
}

impl<M: 'static> Address for LinkHandle<M> {
    type Message = M;

    fn addr(self) -> Addr<M> {
        self.0
    }
}

impl<M: Clone + 'static> Source for LinkHandle<M> {
    type Value = M;

    fn output(self) -> Output<M> {
        self.1
    }
}
