//! The ways to write an atomic, under the strictest lints.
#![deny(clippy::pedantic, missing_docs, unused, unused_qualifications, unreachable_pub)]

use std::collections::VecDeque;
use std::time::Duration;

use scaena::devs::Phase;
use scaena::prelude::*;

use super::parts::run;

/// Holds up to `N` values, and lets one go each second.
struct Queue<T, const N: usize>(VecDeque<T>);

#[devs_atomic(
    phases(
        /// Nothing is waiting.
        Empty,
        Serving,
    ),
    inputs(
        /// Values to hold.
        r#in: T,
    ),
    outputs(out: (usize, T)),
)]
impl<T, const N: usize> Queue<T, N>
where
    T: Clone,
{
    #[external(Empty => Serving)]
    #[external(Serving)]
    fn join(&mut self, r#in: &[T]) {
        self.0.extend(r#in.iter().take(N - self.0.len()).cloned());
    }

    #[inline]
    #[time_advance(Serving)]
    fn second(&self, _cx: &AtomicContext) -> Duration {
        Duration::from_secs(1)
    }

    #[output(Serving)]
    fn serve(&self, out: &mut Out<(usize, T)>) {
        out.send((self.0.len(), self.0[0].clone()));
    }

    #[internal(Serving => Serving | Empty)]
    fn next(&mut self) -> QueuePhase {
        self.0.pop_front();
        if self.0.is_empty() { QueuePhase::Empty } else { QueuePhase::Serving }
    }
}

#[test]
fn generic_atomics_of_two_types_share_a_model() {
    let model = Model::new();
    let (words, pairs) = (
        model.add("words", Queue::<&str, 2>(VecDeque::new())),
        model.add("pairs", Queue::<_, 9>(VecDeque::new())),
    );
    let probe = model.probe();
    model.connect(words.out, pairs.r#in);
    model.connect(pairs.out, probe);
    for word in ["a", "b", "c"] {
        model.kernel().send(words.r#in, word);
    }
    assert_eq!(run(model).actor(probe).messages(), [(2.0, (1, (2, "a"))), (3.0, (1, (1, "b")))]);
}

#[test]
fn the_methods_stay_ordinary_methods() {
    let (model, mut queue, mut out) = (Model::new(), Queue::<_, 2>(VecDeque::new()), Out::new());
    queue.join(&[4, 5, 6]);
    queue.serve(&mut out);
    assert_eq!(*out, [(2, 4)]);
    assert_eq!(queue.second(&AtomicContext::new(model.kernel())), Duration::from_secs(1));
    assert_eq!([queue.next(), queue.next()], [QueuePhase::Serving, QueuePhase::Empty]);
    assert_eq!(QueuePhase::ALL.iter().map(|phase| phase.name()).collect::<Vec<_>>(), ["Empty", "Serving"]);
}

/// None of the usual names means here what emitted code might expect.
#[no_implicit_prelude]
mod hostile {
    use ::scaena as renamed;

    #[allow(dead_code, non_camel_case_types)]
    mod shadows {
        pub(super) struct Option;
        pub(super) struct Result;
        pub(super) struct Vec;
        pub(super) struct Some;
        pub(super) struct None;
        pub(super) struct Ok;
    }
    #[allow(unused_imports, clippy::wildcard_imports)]
    use self::shadows::*;

    pub(super) struct Sum(pub(super) u8);

    #[renamed::devs_atomic(crate = renamed, phases(Adding, Full), inputs(term: u8), outputs(id: [u8]))]
    impl Sum {
        #[size(id)]
        fn none() -> usize {
            0
        }

        #[external(Adding => Adding | Full)]
        fn add(&mut self, term: &[u8]) -> SumPhase {
            self.0 += term[0];
            if self.0 > 2 { SumPhase::Full } else { SumPhase::Adding }
        }
    }
}

#[test]
fn under_another_crate_name_and_with_no_prelude() {
    let model = Model::new();
    let sum = model.add("sum", hostile::Sum(0));
    for time in 0..5 {
        model.kernel().send_in(time, sum.term, 2);
    }
    assert!(sum.id.is_empty());
    assert_eq!(run(model).actor(sum).0, 4);
}

macro_rules! counter {
    ($name:ident, $phase:ident, $port:ident: $kind:ty, $bag:ty, $result:ty, $root:path) => {
        struct $name(usize);

        #[devs_atomic(crate = $root, phases($phase), inputs($port: $kind))]
        impl $name {
            #[size(_)]
            fn ports() -> usize {
                3
            }

            #[external($phase)]
            fn count(&mut self, $port: $bag, cx: &AtomicContext) -> $result {
                self.0 += $port.len();
                cx.stop();
                Ok(())
            }
        }
    };
}

#[test]
fn inside_a_function_and_through_macro_rules() {
    #[derive(Clone)]
    struct Private;
    counter!(Row, Counting, things: [Private], &Bags<Private>, Result<()>, ::scaena);

    let model = Model::new();
    let row = model.add("row", Row(0));
    for (time, port) in [(1, 0), (1, 2), (2, 1)] {
        model.kernel().send_in(time, row.things.at(port), Private);
    }
    assert_eq!(run(model).actor(row).0, 2);
}
