//! Nets that use the whole grammar, under the same lints.

use renamed::petri_net;

use crate::Event;

/// What a [`Shop`] depends on.
#[derive(Debug)]
pub struct Stock {
    /// The parts at the start.
    pub parts: usize,
    /// The parts in a box.
    pub batch: u8,
    /// The time for a part.
    pub cycle: u32,
}

petri_net! {
    /// With every kind of arc and clause.
    #[derive(Debug)]
    pub net Shop(Stock) on Event {
        places {
            /// With docs.
            input orders,
            raw = self.parts, free = 1, busy, done, audio = 1, video = 1,
        }

        /// With docs.
        load: raw + free + ?orders + !2 * done -> busy  within 1..=self.cycle draw |from, to| from.midpoint(to).floor();
        finish: busy -> done + free  after self.cycle servers 2 priority -1 weight 0.5;
        pack: self.batch * done -> ()  rate 2 servers unlimited if self.parts > 0 { self.parts -= 1; }
        spoil: done -> ()  after 1.5 if cx.tokens(ShopPlace::Raw) == 0;
        show: audio[28.0..=32.0] + video[20.0..] -> audio + video  rule and_master(audio) draw latest;
        fill: () -> ()  on Load(count) if count > 1 within ..4.0 { self.batch = count; }
        count: () -> ()  on Load(count) if count == 1;
        go: () -> ()  on Go { self.cycle = "2".parse()?; }

        invariant free + busy == 1;
        assert never busy > 1 with Stock { parts: 2, batch: 2, cycle: 2 };
    }
}

petri_net! {
    /// With no data and no code.
    #[derive(Debug)]
    pub net Lamp {
        places { off = 1, on }
        light: off -> on after 1;
        fade: on -> off within 1.0..;
        assert live;
    }
}

petri_net! {
    /// Generic, and with no transition.
    #[derive(Debug)]
    pub net Shelf<T, const N: usize>(T) where T: Copy {
        places { slots = N }
    }
}
