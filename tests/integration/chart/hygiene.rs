//! Emitted code beside the user's own names, and through the user's macros. Lints are in `scaena-conformance`.

use super::seconds;

#[allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]
mod crowded {
    macro_rules! taken {
        ($($name:ident)*) => { $(pub struct $name;)* };
    }
    taken!(Result Option Some None Ok Err State Context Chart Locals Fault Table Node Edge Kind Text Trigger Duration);
    taken!(Default Clone Copy Debug From Into Iterator Fn FnMut Sized Box Vec String Outcome Actor Error Blocks Transition);
    mod core {}
    mod std {}
    macro_rules! unreachable {
        () => {};
    }

    #[derive(Clone)]
    pub enum Event {
        Some(u8),
        None,
    }

    macro_rules! both_kinds {
        ($kind:ident $name:ident) => {
            scaena::statechart! {
                pub $kind $name(u8) on Event {
                    state Error {
                        let result: u8 = 1;
                        let event: u8 = 2;
                        let locals: u8 = 3;
                        let value: u8 = result + event;
                        defer None;
                        on Some(id) if id > value => Slots(id + locals) { cx.raise(Event::None); }
                    }
                    state Slots(length: u8) {
                        history r#Box;
                        #[local] after super::seconds(length.into()) => r#Box;
                        state Option { on None => r#type { *self = length; } }
                        state r#type;
                    }
                }
            }
        };
    }
    both_kinds!(chart Plain);
    both_kinds!(actor Living);
}

#[test]
fn common_names_may_be_taken() {
    let mut chart = crowded::Plain::new(0);
    chart.start().unwrap();
    chart.dispatch(crowded::Event::Some(4)).unwrap();
    assert_eq!((*chart.data(), format!("{:?}", chart.leaves().next())), (7, "Some(type)".into()));
}

#[test]
fn every_kind_of_fragment_passes_through_a_macro() {
    enum Event {
        Add(u32),
        Stop,
        Quit,
    }
    macro_rules! adder {
        (
            $(#[$meta:meta])* $vis:vis $name:ident, $data:ty, $event:ty, $path:path, $state:ident, $variable:ident,
            $pattern:pat, $guard:expr, $block:block, $delay:expr, $stop:pat, $literal:literal, $statement:stmt, $($rest:tt)*
        ) => {
            scaena::statechart! {
                $(#[$meta])*
                $vis chart $name($data) on $event fails $path {
                    state $state {
                        let $variable: $data = $literal;
                        entry { *self += 1; $statement; }
                        exit $block
                        on $pattern if $guard => $block
                        on $stop => Over $block
                        after $delay * 2 => Over;
                    }
                    $($rest)*
                }
            }
        };
    }
    adder! {
        /// Adds.
        #[derive(Debug)]
        Adder, u32, Event, std::fmt::Error, Adding, step,
        Add(n), n > *self && cx.is_in(AdderState::Adding), { *self += step; }, seconds(1) + seconds(2), Stop | Quit, 10, *self *= 2,
        state Over { on Add(n) => { *self = n; } }
    }
    let mut chart = Adder::new(0);
    chart.start().unwrap();
    assert_eq!(chart.next_deadline(), Some(seconds(6)));
    let events = [Event::Add(2), Event::Add(3), Event::Stop, Event::Quit, Event::Add(5)];
    assert_eq!(events.map(|event| chart.dispatch(event).map(|_| *chart.data()).unwrap()), [2, 12, 32, 32, 5]);
}

#[test]
fn a_block_may_call_the_methods_of_its_data_and_hold_items() {
    struct Tank(u32);
    impl Tank {
        const FULL: u32 = 9;
        fn enter(&mut self) {
            self.0 = Self::FULL;
        }
    }
    scaena::statechart! {
        chart Filler(Tank) on () {
            state Only {
                entry { self.enter() }
                entry {
                    fn twice(cx: u32) -> u32 { 2 * cx }
                    self.0 += twice(Self::FULL);
                }
            }
        }
    }
    let mut chart = Filler::new(Tank(0));
    chart.start().unwrap();
    assert_eq!(chart.data().0, 27);
}
