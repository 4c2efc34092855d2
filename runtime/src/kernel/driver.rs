//! What machines and experiments need of the kernel beyond its public calls. Formalisms use `ext` instead.

use std::rc::Rc;

use super::outside::{Arrival, Origin, Payload};
use super::portable::PortableType;
use super::{Kernel, Outside};

/// Whether any call has run the model.
pub(crate) fn has_begun(kernel: &Kernel) -> bool {
    kernel.partition.all.has_begun.get()
}

/// Has a type listed in the error for any other that is not portable, if it is not either.
pub(crate) fn expect_portable(kernel: &Kernel, tag: PortableType) {
    kernel.expect_portable(tag);
}

/// Every inlet and pool, in the order of their indices.
pub(crate) fn origins(outside: &Outside) -> Vec<Rc<dyn Origin>> {
    outside.origins.borrow().clone()
}

/// The index of an arrival's origin, and what that has sent; `None` if an inlet has closed.
pub(crate) fn contents(arrival: &Arrival) -> (usize, Option<&Payload>) {
    (arrival.origin, arrival.payload.as_ref())
}

/// For reports and traces.
#[cfg(feature = "experiment")]
pub(crate) mod reporting {
    use std::any::Any;
    use std::fmt;

    use crate::Time;
    use crate::kernel::ext::Traced;
    use crate::kernel::{ActorId, Kernel, Model};

    /// Has `tracer` hear of all that happens, with the kernel of the partition in which it does.
    pub(crate) fn trace(model: &Model, tracer: impl FnMut(&Kernel, Traced<'_>) + 'static) {
        trace_levels(model, tracer);
        model.each_kernel(|kernel| kernel.start_tracing(true));
    }

    /// The same for the changes of levels. It hears of the rest only if something else traces that.
    pub(crate) fn trace_levels(model: &Model, tracer: impl FnMut(&Kernel, Traced<'_>) + 'static) {
        model.kernel.tracing.common.tracers.borrow_mut().push(Box::new(tracer));
        model.each_kernel(|kernel| kernel.start_tracing(false));
    }

    /// Writes a value, if its type is one that traces show.
    pub(crate) fn writer_of(
        kernel: &Kernel,
        value: &dyn Any,
    ) -> Option<impl Fn(&mut fmt::Formatter<'_>) -> fmt::Result> {
        let write = kernel.tracing.common.writers.borrow().get(&value.type_id())?.clone();
        Some(move |f: &mut fmt::Formatter<'_>| write(value, f))
    }

    /// The longest cycle of the figures by period.
    pub(crate) fn longest_cycle(kernel: &Kernel) -> Option<Time> {
        kernel.measures.statistics.borrow().longest_cycle()
    }

    /// Every actor that has not retired, by type and then by index.
    pub(crate) fn actors(kernel: &Kernel) -> Vec<ActorId> {
        kernel.present_actors()
    }

    /// The same for all actors of one type in a partition.
    pub(crate) fn type_number(id: ActorId) -> u32 {
        id.actor_type()
    }

    /// When the warm-up will end; 0 if there is none to come.
    pub(crate) fn warm_up_end(kernel: &Kernel) -> Time {
        kernel.clock.warm_up().unwrap_or(0.0)
    }

    /// Has the statistics start afresh now.
    pub(crate) fn reset_statistics(main: &Kernel) {
        main.with_partitions().for_each(|kernel| kernel.measures.reset(kernel.clock.now()));
    }

    /// The main kernel, and then those of the other partitions.
    pub(crate) fn partitions(main: &Kernel) -> impl Iterator<Item = &Kernel> {
        main.with_partitions()
    }
}

/// For a run on several workers.
#[cfg(feature = "cluster")]
pub(crate) mod cluster {
    pub(crate) use crate::kernel::partition::{Stamp, Summary, Worker};
    use crate::kernel::{Engine, Error, Kernel, Model, Outside, PartitionId, RunError, RunErrorKind};
    use crate::stats::Results;
    use crate::time::{Key, Time};

    /// Makes this the model of one of several workers, which runs every `count`th partition.
    pub(crate) fn place(model: &Model, worker: usize, count: usize) {
        model.kernel.place(worker, count);
    }

    /// The last instant of a run until `time`.
    pub(crate) fn limit(engine: &Engine, time: Time) -> Result<Key, RunError> {
        engine.limit(time)
    }

    /// Has every arrival from outside unpark the current thread.
    pub(crate) fn unpark_on_arrival(outside: &Outside) {
        outside.unpark_on_arrival();
    }

    /// The error that another worker met, of whose cause only the text has come.
    pub(crate) fn reported_error(cause: String, actor: Option<String>, time: Time) -> RunError {
        RunError { kind: RunErrorKind::Handler(Error::from(cause).into()), actor, time }
    }

    /// The calls of the same names in `partition`.
    pub(crate) trait Partitioned {
        fn promise(&self, stamp: Stamp) -> Stamp;
        fn fingerprint(&self) -> u64;
        fn first_failure(&self) -> Option<((Stamp, PartitionId), RunError)>;
        fn summary(&self) -> Summary;
        fn combine(&self, summaries: Vec<Summary>) -> Results;
    }

    impl Partitioned for Kernel {
        fn promise(&self, stamp: Stamp) -> Stamp {
            self.promise(stamp)
        }

        fn fingerprint(&self) -> u64 {
            self.fingerprint()
        }

        fn first_failure(&self) -> Option<((Stamp, PartitionId), RunError)> {
            self.first_failure()
        }

        fn summary(&self) -> Summary {
            self.summary()
        }

        fn combine(&self, summaries: Vec<Summary>) -> Results {
            self.combine(summaries)
        }
    }
}
