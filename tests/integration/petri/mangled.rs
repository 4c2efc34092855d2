use std::fs;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use scaena::petri::Net;

use super::nets::{fixture, seeded};

const SCRAPS: &str = "tr |pl |pr |->|{|}|\\|[|]|w|*|?-|!|(|)|#|#scaena 1 |\n|\r|\0|é|0|9E|-1|1e999|NaN|\
    99999999999999999999|<|>|/>|\"|&|&#0;|<page>|<![CDATA[|<!--|<?xml |,|\u{feff}";

fn scraps() -> Vec<&'static str> {
    SCRAPS.split('|').collect()
}

fn files() -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = fs::read_dir(fixture("")).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    // There are fewer `.net` files, so they come more often.
    let copies = |path: &std::path::PathBuf| if path.extension().unwrap() == "net" { 4 } else { 1 };
    paths.iter().flat_map(|path| vec![fs::read(path).unwrap(); copies(path)]).collect()
}

proptest! {
    #![proptest_config(seeded(3_000))]

    #[test]
    fn a_mangled_file_gives_a_net_or_a_line_and_column(
        mut bytes in select(files()),
        edits in vec((0..6, any::<Index>(), 0..30_usize, select(scraps()), any::<u8>()), 1..4),
    ) {
        for (kind, position, length, scrap, byte) in edits {
            let start = position.index(bytes.len() + 1);
            let end = bytes.len().min(start + length);
            let (range, new) = match kind {
                0 => (start..end, Vec::new()),
                1 => (start..start, bytes[start..end].to_vec()),
                2 => (start..start, scrap.into()),
                3 => (start..end, scrap.into()),
                4 => (start..end.min(start + 1), vec![byte]),
                _ => (start..bytes.len(), Vec::new()),
            };
            bytes.splice(range, new);
        }
        match Net::from_bytes(&bytes) {
            Ok(net) => {
                if let Ok(text) = net.pnml() {
                    prop_assert_eq!(Net::from_pnml(&text), Ok(net));
                }
            }
            Err(error) => {
                let lines = 1 + bytes.iter().filter(|byte| b"\r\n".contains(byte)).count();
                let is_inside = |(line, column)|
                    (1..=lines).contains(&line) && (1..=bytes.len() + 1).contains(&column);
                prop_assert!(error.position().is_some_and(is_inside), "{error}");
            }
        }
    }
}
