use proc_macro2::TokenStream;
use proptest::prelude::*;
use proptest::sample::Index;
use quote::quote;

/// Uses every part of the grammar, with spaces around each token that may be moved.
const NET: &str = "#[derive(Debug)] pub net Shop < T > (Data<T>) on Event where T : Copy {
    places { input orders , free = 1 , busy , done = self.first , audio , video , r#type }
    load : orders + free + ! 2 * done -> busy within 1.0 ..= 2.0 draw | a , b | {a+b} priority 2 ;
    #[allow(unused)] finish : busy + ? r#type -> free + self.batch * done after self.cycle servers 2 {go();}
    ship : 6 * done -> () rate 0.5 servers unlimited weight 3 if self.is_open ;
    show : audio [28.0..=32.0] + video [20.0..] -> audio + video rule and_master (audio) draw latest ;
    stop : done -> () on Stop {by} | Halt(by) if by > 1 within .. 4.0 {log(by);}
    scrap : done -> () rate if # done > 1 { 2.0 } else { # busy . min (3) } weight # free if # done > 2 && self.is_open ;
    assert busy leads_to # done > 0 within 3.0 with data() ;
    invariant free + busy == 1 ;
    assert bounded with data() ; assert never busy > 1 with data() ; }";

fn expand(text: &str) -> Option<TokenStream> {
    let tokens: TokenStream = text.parse().ok()?;
    Some(super::expand(quote!(scaena [] #tokens)))
}

#[test]
fn the_whole_grammar_expands_without_an_error() {
    let output = expand(NET).unwrap();
    assert!(!output.to_string().contains("compile_error"), "{output}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: proptest::test_runner::RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_mangled_net_expands_to_rust_and_never_panics(edits in prop::collection::vec((0..3, any::<Index>(), any::<Index>()), 1..5)) {
        let mut words: Vec<_> = NET.split_whitespace().collect();
        let movable: Vec<_> = (0..words.len()).filter(|&at| words[at] != "{" && words[at] != "}").collect();
        for (edit, a, b) in edits {
            let (a, b) = (*a.get(&movable), *b.get(&movable));
            match edit {
                0 => words[a] = "",
                1 => words[a] = words[b],
                _ => words.swap(a, b),
            }
        }
        if let Some(output) = expand(&words.join(" ")) {
            let is_refused = output.to_string().contains("compile_error");
            prop_assert!(is_refused || syn::parse2::<syn::File>(output).is_ok(), "{}", words.join(" "));
        }
    }
}
