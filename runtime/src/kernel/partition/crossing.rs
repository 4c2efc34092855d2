//! How addresses, statistics and timers are written inside a message or an actor that crosses.
//!
//! The numbers of kernels differ between workers, so only the partition is written, and the reader's model gives the rest.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::MOST_PARTITIONS;
use crate::kernel::{ActorId, Addr, Handle, Kernel, Timer};
use crate::stats::{Counter, Place, Tally};
use crate::time::Key;

thread_local! {
    /// The number of the main kernel of the model that is reading, or 0.
    static READER: Cell<u32> = const { Cell::new(0) };
    /// The kernel and the timers of an actor that is leaving or arriving.
    static MIGRANT: RefCell<Option<(Rc<Kernel>, Vec<Timer>)>> = const { RefCell::new(None) };
}

impl Kernel {
    #[inline]
    pub(in crate::kernel) fn reading<R>(&self, read: impl FnOnce() -> R) -> R {
        let outer = READER.replace(self.number - self.partition().0);
        let result = read();
        READER.set(outer);
        result
    }

    pub(super) fn with_timers<R>(&self, timers: Vec<Timer>, convert: impl FnOnce() -> R) -> R {
        MIGRANT.set(Some((self.share(), timers)));
        let result = self.reading(convert);
        MIGRANT.set(None);
        result
    }
}

fn kernel_number<E: Error>(partition: u32) -> Result<u32, E> {
    match READER.get() {
        0 => Err(E::custom("an address or a handle can be read only by its model")),
        main => Ok(main + partition % MOST_PARTITIONS),
    }
}

impl Serialize for ActorId {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [kernel, actor_type, index, generation] = self.parts();
        [kernel % MOST_PARTITIONS, actor_type, index, generation].serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ActorId {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let [partition, actor_type, index, generation] = Deserialize::deserialize(deserializer)?;
        Ok(Self::from_parts([kernel_number(partition)?, actor_type, index, generation]))
    }
}

impl Serialize for Place {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.kernel % MOST_PARTITIONS, self.index].serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Place {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let [partition, index] = Deserialize::deserialize(deserializer)?;
        Ok(Self { kernel: kernel_number(partition)?, index })
    }
}

macro_rules! as_inner {
    ($($name:ident $(<$parameter:ident>)? = $make:expr;)*) => {$(
        impl<$($parameter)?> Serialize for $name $(<$parameter>)? {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.0.serialize(serializer)
            }
        }

        impl<'de, $($parameter)?> Deserialize<'de> for $name $(<$parameter>)? {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Deserialize::deserialize(deserializer).map($make)
            }
        }
    )*};
}

as_inner! {
    Addr<T> = Addr::new;
    Handle<T> = Handle::new;
    Counter = Counter;
    Tally = Tally;
}

#[derive(Serialize, Deserialize)]
enum Written {
    Over,
    /// Which of the migrant's timers it is, and when it was set.
    Moved(usize, Key),
    /// It stays behind in this partition.
    Left(u32),
}

impl Serialize for Timer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let left =
            || if self.kernel == 0 { Written::Over } else { Written::Left(self.kernel % MOST_PARTITIONS) };
        let written = MIGRANT.with_borrow(|migrant| match migrant {
            Some((kernel, timers)) if self.kernel == kernel.number => {
                let moved =
                    timers.iter().position(|moved| (moved.ticket, moved.stamp) == (self.ticket, self.stamp));
                let stayed = || if kernel.remaining(*self).is_some() { left() } else { Written::Over };
                moved.map_or_else(stayed, |at| Written::Moved(at, self.set))
            }
            _ => left(),
        });
        written.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Timer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(match Written::deserialize(deserializer)? {
            Written::Over => Self::default(),
            Written::Left(partition) => Self::elsewhere(kernel_number(partition)?),
            Written::Moved(at, set) => {
                let moved = MIGRANT.with_borrow(|migrant| migrant.as_ref()?.1.get(at).copied());
                moved.map(|timer| Self { set, ..timer }).unwrap_or_default()
            }
        })
    }
}
