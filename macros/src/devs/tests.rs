use proc_macro2::TokenStream;
use proptest::prelude::*;
use proptest::sample::Index;

/// Uses every part of the grammar, with spaces around each token that may be moved. `@` ends the arguments.
const ATOMIC: &str = "crate = other , phases( A , B , C ), inputs( one : T , two : u8 , many : [u8] ), outputs( out : u8 , outs : [u8] ) @
    impl <T> Thing<T> {
        #[ initial ( A | B )] fn first(&self, cx :&C) -> Result<P> {}
        #[ size ( _ )] fn len( &self ) -> usize {}
        #[ time_advance ( B | C )] fn wait(&self, phase :P) -> f64 {}
        #[ output ( _ )] fn send(&self, out :&O, outs :&O) {}
        #[ internal ( B => _ )] fn end(&mut self, elapsed :f64) -> P {}
        #[ internal ( C )] fn again() {}
        #[ external ( A => keep | C )] fn hear(&mut self, one :&I, _many :&I) -> Option<P> {}
        #[ external ( A , on two )] fn other(&mut self, remaining :f64, me :P) {}
        #[ external ( _ )] #[ confluent ( B => A , discard )] fn note(&mut self) -> Result<()> {}
    }";

fn expand(text: &str) -> Option<TokenStream> {
    let (arguments, item) = text.split_once('@')?;
    let item: TokenStream = item.parse().ok()?;
    // The compiler calls an attribute only on what is an item.
    syn::parse2::<syn::Item>(item.clone()).ok()?;
    Some(super::expand(arguments.parse().ok()?, item))
}

#[test]
fn the_whole_grammar_expands_without_an_error() {
    let output = expand(ATOMIC).unwrap();
    assert!(!output.to_string().contains("compile_error"), "{output}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: proptest::test_runner::RngSeed::Fixed(4), ..ProptestConfig::default() })]

    #[test]
    fn a_mangled_atomic_expands_to_rust_and_never_panics(edits in prop::collection::vec((0..3, any::<Index>(), any::<Index>()), 1..4)) {
        let mut words: Vec<_> = ATOMIC.split_whitespace().collect();
        let is_movable = |word: &str| !word.contains(['(', ')', '[', '{', '}', '@']) && word != "fn";
        let movable: Vec<_> = (0..words.len()).filter(|&at| is_movable(words[at])).collect();
        for (edit, a, b) in edits {
            let (a, b) = (*a.get(&movable), *b.get(&movable));
            match edit {
                0 => words[a] = "",
                1 => words[a] = words[b],
                _ => words.swap(a, b),
            }
        }
        if let Some(output) = expand(&words.join(" ")) {
            prop_assert!(syn::parse2::<syn::File>(output).is_ok(), "{}", words.join(" "));
        }
    }
}
