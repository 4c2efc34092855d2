//! Markings packed into bit fields, so that a transition tests and changes many places in one operation.
//!
//! Each field has a spare top bit, which is 0 in a key. Subtracting weights with that bit set shows, without
//! a borrow between fields, which places hold enough. An addition that sets it shows that the field is too
//! narrow: the field is widened, and the keys are packed again.

use super::search::{Space, Steps, Stop};
use crate::collections::Store;
use crate::petri::{ArcKind, Net, Place, Transition};

const MAX_BITS: u32 = 63;

/// After so many widenings of single places, all the places of a width grow together.
const SINGLE_WIDENINGS: u32 = 8;

#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    bits: u32,
}

impl Field {
    fn spare_bit(self) -> u64 {
        1 << (self.shift + self.bits)
    }

    fn tokens(self, key: &[u64]) -> u64 {
        key[self.word] >> self.shift & ((1 << self.bits) - 1)
    }
}

/// What one transition asks of one word, and does to it.
#[derive(Clone, Copy, Default)]
struct WordRule {
    word: usize,
    spare_bits: u64,
    needs: u64,
    inhibiting_bits: u64,
    inhibits_at: u64,
    change: u64,
}

impl WordRule {
    #[inline]
    fn allows(&self, key: &[u64]) -> bool {
        let raised = key[self.word] | self.spare_bits;
        let lacking = !(raised - self.needs) & self.spare_bits;
        let inhibiting = (raised - self.inhibits_at) & self.inhibiting_bits;
        lacking | inhibiting == 0
    }
}

pub(super) struct Markings<'net> {
    net: &'net Net,
    fields: Vec<Field>,
    /// Each transition's first rule, which is empty if it has no arcs, and then its others.
    rules: Vec<(WordRule, Vec<WordRule>)>,
    widenings: u32,
    has_formulas: bool,
}

impl<'net> Markings<'net> {
    pub(super) fn new(net: &'net Net) -> Self {
        let mut largest = net.counted_tokens();
        // Tokens move about, so every place starts with room for a small pile.
        let pile = largest.iter().copied().max().unwrap_or(0).clamp(1, 7);
        for transition in net.transitions() {
            for arc in ArcKind::ALL.into_iter().flat_map(|kind| net.counted_arcs(transition, kind)) {
                largest[arc.place.index()] = largest[arc.place.index()].max(arc.weight);
            }
        }
        Self::with_widths(net, largest.into_iter().map(|tokens| tokens.max(pile).ilog2() + 1), 0)
    }

    fn with_widths(net: &'net Net, widths: impl Iterator<Item = u32>, widenings: u32) -> Self {
        let (mut word, mut used) = (0, 0);
        let place = |bits| {
            if used + bits + 1 > u64::BITS {
                (word, used) = (word + 1, 0);
            }
            let field = Field { word, shift: used, bits };
            used += bits + 1;
            field
        };
        let fields: Vec<_> = widths.map(place).collect();
        let rules = net.transitions().map(|transition| rules(net, transition, &fields)).collect();
        Self {
            net,
            fields,
            rules,
            widenings,
            has_formulas: net.transitions.iter().any(|info| info.has_formula()),
        }
    }

    fn words(&self) -> usize {
        self.fields.last().map_or(1, |field| field.word + 1)
    }

    fn pack(&self, tokens: &[u64]) -> Vec<u64> {
        let mut key = vec![0; self.words()];
        for (field, tokens) in self.fields.iter().zip(tokens) {
            key[field.word] |= tokens << field.shift;
        }
        key
    }

    #[inline]
    fn apply(&self, rule: &WordRule, key: &mut [u64]) -> Result<(), Stop> {
        let word = key[rule.word].wrapping_add(rule.change);
        key[rule.word] = word;
        if word & rule.spare_bits == 0 { Ok(()) } else { Err(self.overflow(rule.word, word)) }
    }

    pub(super) fn tokens(&self, key: &[u64], place: Place) -> u64 {
        self.fields[place.index()].tokens(key)
    }

    #[inline(never)]
    fn formulas_allow(&self, transition: Transition, key: &[u64]) -> bool {
        self.net[transition].formulas_allow(|place| self.tokens(key, place))
    }

    #[cold]
    fn overflow(&self, index: usize, word: u64) -> Stop {
        let place = self.fields.iter().position(|field| field.word == index && word & field.spare_bit() != 0);
        Stop::Overflow(Place::from_index(place.expect("a spare bit belongs to a field")))
    }
}

fn rules(net: &Net, transition: Transition, fields: &[Field]) -> (WordRule, Vec<WordRule>) {
    let mut weights = std::collections::BTreeMap::<Place, [u64; 4]>::new();
    for kind in ArcKind::ALL {
        for arc in net.counted_arcs(transition, kind) {
            weights.entry(arc.place).or_default()[kind as usize] = arc.weight;
        }
    }
    let mut rules: Vec<WordRule> = Vec::new();
    for (place, [takes, gives, reads, inhibits_at]) in weights {
        let field = fields[place.index()];
        let mut rule = rules
            .pop_if(|rule| rule.word == field.word)
            .unwrap_or(WordRule { word: field.word, ..WordRule::default() });
        rule.spare_bits |= field.spare_bit();
        rule.needs |= takes.max(reads) << field.shift;
        rule.change = rule.change.wrapping_add(gives << field.shift).wrapping_sub(takes << field.shift);
        if inhibits_at > 0 {
            rule.inhibiting_bits |= field.spare_bit();
            rule.inhibits_at |= inhibits_at << field.shift;
        }
        rules.push(rule);
    }
    // A rule that needs tokens is the likeliest to refuse.
    rules.sort_by_key(|rule| rule.needs == 0);
    let mut rules = rules.into_iter();
    (rules.next().unwrap_or_default(), rules.collect())
}

impl Space for Markings<'_> {
    fn initial(&self) -> Vec<u64> {
        self.pack(&self.net.counted_tokens())
    }

    #[inline]
    fn steps(&self, key: &[u64], steps: &mut Steps) -> Result<(), Stop> {
        steps.clear();
        for (index, chunk) in self.rules.chunks(64).enumerate() {
            // Which transitions are enabled is hard to predict, so they are sifted without a branch.
            let sift =
                |candidates: u64, (first, _): &(WordRule, _)| candidates << 1 | u64::from(first.allows(key));
            let mut candidates = chunk.iter().rev().fold(0, sift);
            while candidates != 0 {
                let offset = candidates.trailing_zeros() as usize;
                candidates &= candidates - 1;
                let (first, others) = &chunk[offset];
                let transition = Transition::from_index(index * 64 + offset);
                if others.iter().all(|rule| rule.allows(key))
                    && (!self.has_formulas || self.formulas_allow(transition, key))
                {
                    let next = steps.push(transition, key)?;
                    self.apply(first, next)?;
                    others.iter().try_for_each(|rule| self.apply(rule, next))?;
                }
            }
        }
        Ok(())
    }

    fn unpack(&self, key: &[u64], tokens: &mut Vec<u64>) {
        tokens.clear();
        tokens.extend(self.fields.iter().map(|field| field.tokens(key)));
    }

    fn widen(&mut self, place: Place, store: &mut Store, bytes: usize) -> Result<bool, Stop> {
        let narrow = self.fields[place.index()].bits;
        if narrow == MAX_BITS {
            return Ok(false);
        }
        let width = |(index, field): (usize, &Field)| {
            let grows =
                index == place.index() || (self.widenings >= SINGLE_WIDENINGS && field.bits == narrow);
            if grows { (2 * narrow + 1).min(MAX_BITS) } else { field.bits }
        };
        let wider =
            Self::with_widths(self.net, self.fields.iter().enumerate().map(width), self.widenings + 1);
        if store.len().saturating_mul(wider.words() * size_of::<u64>()) > bytes {
            return Err(Stop::Memory);
        }
        let mut repacked = Store::new();
        let mut tokens = Vec::new();
        for state in 0..store.len() {
            self.unpack(store.get(state), &mut tokens);
            repacked.insert(&wider.pack(&tokens));
        }
        (*self, *store) = (wider, repacked);
        Ok(true)
    }
}
