//! An actor that moves between partitions.

use scaena::kernel::{Migrate, PartitionId};
use scaena::prelude::*;
use serde::{Deserialize, Serialize};

use crate::common::{does, everywhere, log, points};

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Order {
    Go(usize),
    /// Sets a timer for a word, and keeps its handle.
    Remind(Time, u32),
    Cancel,
    Word(u32),
    /// The neighbour sends this word a round later, when the nomad has left.
    Relay(u32),
}

/// Tells a diary each word that it gets, in the hundreds of its partition.
#[derive(Serialize, Deserialize)]
struct Nomad {
    partitions: [PartitionId; 3],
    diary: Addr<u32>,
    timer: Timer,
}

const DEPARTED: u32 = 98;
const ARRIVED: u32 = 99;

impl Nomad {
    fn tell(&self, word: u32, cx: &Kernel) -> Result<()> {
        cx.send_in(50.0, self.diary, 100 * cx.partition().index() as u32 + word);
        Ok(())
    }
}

impl Actor for Nomad {
    type Message = Order;

    fn handle(&mut self, order: Order, cx: &mut Context<Order>) -> Result<()> {
        match order {
            Order::Go(index) => cx.migrate(self.partitions[index]),
            Order::Remind(delay, word) => self.timer = cx.schedule(delay, Order::Word(word)),
            Order::Cancel => self
                .tell(cx.remaining(self.timer).filter(|_| cx.cancel(self.timer)).unwrap_or(0.0) as u32, cx)?,
            Order::Word(word) | Order::Relay(word) => self.tell(word, cx)?,
        }
        Ok(())
    }
}

impl Migrate for Nomad {
    fn depart(&mut self, cx: &mut Context<Order>) -> Result<()> {
        self.tell(DEPARTED, cx)
    }

    fn arrive(&mut self, cx: &mut Context<Order>) -> Result<()> {
        self.tell(ARRIVED, cx)
    }
}

/// What the nomad told, when a neighbour in its first home sends these orders to its first address.
fn diary(lookahead: Time, orders: &'static [(Time, Order)]) -> Vec<(Time, u32)> {
    let results = everywhere(100.0, move |model: &Model| {
        model.set_lookahead(lookahead);
        model.migratable::<Nomad>();
        model.portable::<u32>();
        let partitions = ["main", "b", "c"].map(|name| model.partition(name).kernel().partition());
        let desk = model.partition("desk");
        let mut log = log(&desk);
        let diary = desk.add("diary", does(move |word: u32, cx| log(word, cx))).addr();
        let nomad = model.add("nomad", Nomad { partitions, diary, timer: Timer::default() });
        let neighbour = model.add(
            "neighbour",
            does(move |order, cx: &mut Context<Order>| match order {
                Order::Relay(word) => cx.send(cx.me(), Order::Word(word)),
                order => cx.send(nomad, order),
            }),
        );
        orders.iter().for_each(|&(time, order)| _ = model.kernel().send_in(time, neighbour, order));
        Ok(())
    });
    points(&results.unwrap()).into_iter().map(|(time, word)| (time - 50.0, word as u32)).collect()
}

#[test]
fn timers_go_with_it_and_those_due_in_transit_fire_on_arrival() {
    use Order::*;
    let told =
        diary(2.0, &[(0.0, Remind(2.5, 2)), (0.0, Remind(1.5, 1)), (0.0, Remind(7.0, 3)), (1.0, Go(1))]);
    assert_eq!(told, [(1.0, 98), (3.0, 199), (3.0, 101), (3.0, 102), (7.0, 103)]);
}

#[test]
fn a_stored_timer_can_be_cancelled_after_two_moves() {
    use Order::*;
    let told = diary(2.0, &[(0.0, Remind(20.0, 1)), (1.0, Go(1)), (2.0, Go(2)), (9.0, Cancel)]);
    assert_eq!(told, [(1.0, 98), (3.0, 199), (4.0, 198), (6.0, 299), (13.0, 207)]);
}

#[test]
fn each_old_home_forwards_in_order_and_once() {
    use Order::*;
    let told = diary(
        2.0,
        &[
            (1.0, Go(1)),
            (1.0, Word(1)),
            (1.0, Word(2)),
            (2.0, Go(2)),
            (2.0, Word(3)),
            (2.5, Word(4)),
            (3.0, Go(0)),
            (3.0, Word(5)),
            (10.0, Word(6)),
        ],
    );
    let in_b = [(1.0, 98), (3.0, 199), (3.0, 101), (3.0, 102), (4.0, 198)];
    let in_c = [(6.0, 299), (6.0, 203), (6.5, 204), (7.0, 298)];
    assert_eq!(told, [&in_b[..], &in_c, &[(9.0, 99), (9.0, 5), (16.0, 6)]].concat());
}

#[test]
fn a_timer_that_is_due_as_it_leaves_goes_with_it() {
    use Order::*;
    let told = diary(2.0, &[(1.0, Remind(0.0, 1)), (1.0, Go(1)), (1.0, Cancel), (1.0, Word(2))]);
    assert_eq!(told, [(1.0, 98), (3.0, 199), (3.0, 100), (3.0, 102)]);
}

#[test]
fn what_is_forwarded_does_not_overtake_a_timer() {
    use Order::*;
    let orders = &[(0.0, Remind(2.0, 1)), (1.0, Go(1)), (1.0, Relay(2)), (1.0, Relay(3))];
    assert_eq!(diary(2.0, orders), [(1.0, 98), (3.0, 199), (3.0, 101), (3.0, 102), (3.0, 103)]);
    assert_eq!(diary(0.0, orders), [(1.0, 98), (1.0, 199), (1.0, 102), (1.0, 103), (2.0, 101)]);
}
