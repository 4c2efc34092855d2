//! The Kanban net as plain data, from which each side builds its own.

/// A Petri net whose arcs all have weight 1.
#[derive(Clone, Debug, Default)]
pub struct Net {
    /// The tokens that each place starts with.
    pub marking: Vec<u32>,
    /// The transitions.
    pub transitions: Vec<Transition>,
}

/// A transition with an exponential delay.
#[derive(Clone, Debug)]
pub struct Transition {
    /// Firings in a unit of time, while enabled.
    pub rate: f64,
    /// The places that lose a token.
    pub inputs: Vec<usize>,
    /// The places that gain a token.
    pub outputs: Vec<usize>,
}

/// The places of one cell.
struct Cell {
    cards: usize,
    machine: usize,
    back: usize,
    out: usize,
}

impl Net {
    /// Disjoint copies of the four-cell Kanban system, with `cards` tokens in each cell.
    pub fn kanban(cards: u32, copies: usize) -> Net {
        let mut net = Net::default();
        for _ in 0..copies {
            let [a, b, c, d] = [(0.36, 0.84), (0.42, 0.98), (0.39, 0.91), (0.33, 0.77)]
                .map(|(redo, pass)| net.cell(cards, redo, pass));
            net.transition(1.0, &[a.cards], &[a.machine]);
            net.transition(0.4, &[a.out, b.cards, c.cards], &[a.cards, b.machine, c.machine]);
            net.transition(0.5, &[b.out, c.out, d.cards], &[b.cards, c.cards, d.machine]);
            net.transition(0.9, &[d.out], &[d.cards]);
        }
        net
    }

    fn cell(&mut self, cards: u32, redo: f64, pass: f64) -> Cell {
        let first = self.marking.len();
        self.marking.extend([cards, 0, 0, 0]);
        let cell = Cell { cards: first, machine: first + 1, back: first + 2, out: first + 3 };
        self.transition(redo, &[cell.machine], &[cell.back]);
        self.transition(0.3, &[cell.back], &[cell.machine]);
        self.transition(pass, &[cell.machine], &[cell.out]);
        cell
    }

    fn transition(&mut self, rate: f64, inputs: &[usize], outputs: &[usize]) {
        self.transitions.push(Transition { rate, inputs: inputs.to_vec(), outputs: outputs.to_vec() });
    }
}
