use proc_macro2::TokenStream;
use proptest::prelude::*;
use proptest::sample::Index;
use quote::quote;

/// Uses every part of the grammar, with spaces around each token that may be moved.
const CHART: &str = "#[queue(4)] #[snapshot(mend=f)] pub chart Link < T > (Data<T>) on Event emits Out with Io fails Fault tasks Ask -> Reply returns u8 where T : Copy {
    initial Up (1) & A2 {go();} let n : u8 = 0 ; on _ if n > 0 => End ;
    parallel Up (peer:u8) { done => Pick ; defer Late ; invariant n < 9 ;
        state A { history H => A1 ; state A1 { on Go(x) | Stop(x) => A2 {cx.raise(x)} } state A2 { always if n == 1 => A3 ; }
                  final A3 ; #[local] on Back => H ; }
        state B { deep history D ; state B1 { #[resume] after T => B2 ; every T => {} } final B2 { entry {} exit {} } } }
    choice Pick { if a => Up (2) & D ; else => Calling ; } final End { return 3 ; }
    #[was(Old)] state Calling { task Ask(n) ; done Ok(x) => Inside ; #[preempts] on Stop => Inside . A1 ; }
    state Inside returns u8 { done 1 => End ; state A1 { #[forward(Key)] pub run sub : Sub = Sub::new() ; done => A3 ; } final A3 { return 1 ; } } }";

fn expand(text: &str) -> Option<TokenStream> {
    let tokens: TokenStream = text.parse().ok()?;
    Some(super::expand(quote!(scaena [] #tokens)))
}

#[test]
fn the_whole_grammar_expands_without_an_error() {
    let output = expand(CHART).unwrap();
    assert!(!output.to_string().contains("compile_error"), "{output}");
}

#[test]
fn sizes_past_the_limits_are_refused() {
    const COMPILER_STACK: usize = 8 << 20;
    std::thread::Builder::new().stack_size(COMPILER_STACK).spawn(try_the_limits).unwrap().join().unwrap();
}

fn try_the_limits() {
    let nested =
        |depth| (0..depth).rev().fold(String::new(), |inner, at| format!("state S{at} {{ {inner} }}"));
    let says = |body: String, text| {
        expand(&format!("chart C on E {{ {body} }}")).unwrap().to_string().contains(text)
    };
    assert!(!says(nested(64), "compile_error"));
    assert!(says(nested(65), "at most 64 deep"));
    assert!(says(nested(1000), "at most 200 deep"));
    assert!(says("entry {} ".repeat(20_001), "at most 20000 items"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 600, rng_seed: proptest::test_runner::RngSeed::Fixed(3), ..ProptestConfig::default() })]

    #[test]
    fn a_mangled_chart_expands_to_rust_and_never_panics(edits in prop::collection::vec((0..3, any::<Index>(), any::<Index>()), 1..5)) {
        let mut words: Vec<_> = CHART.split_whitespace().collect();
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
