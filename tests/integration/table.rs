//! Reading tables as spreadsheets save them.

use proptest::prelude::*;
use scaena::prelude::*;

#[derive(Row, Debug, PartialEq)]
struct Road {
    from: String,
    to: String,
    distance: f64,
}

fn roads(contents: impl AsRef<[u8]>) -> Result<Vec<Road>, String> {
    table::parse("roads.csv", contents).map(table::Rows::into_vec).map_err(|error| error.to_string())
}

fn road(from: &str, to: &str, distance: f64) -> Road {
    Road { from: from.into(), to: to.into(), distance }
}

const CLEAN: &str = "from,to,distance\nForlì,Pisa,1234.5\nPisa,Lucca,20\n";

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let mut files: Vec<Vec<u8>> = vec![
        utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t")), u16::to_le_bytes),
        utf16(&format!("\u{feff}{CLEAN}"), u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|letter| letter as u8).collect(),
    ];
    files.extend(
        [
            CLEAN,
            &format!("\u{feff}{}", CLEAN.replace('\n', "\r\n")),
            &CLEAN.replace('\n', "\r"),
            &CLEAN.replace('ì', "i\u{300}"),
            &format!("Roads, by distance\nDistance,,\n,,\n{CLEAN}\n,,\n"),
            "sep=;\nFrom;To;DISTANCE\nForlì;Pisa;1.234,5\n\nPisa;Lucca;20",
            "from;to;distance\nForlì;Pisa;1\u{a0}234,5\nfrom;to;distance\nPisa;Lucca;2,0E+01",
            " distance , note, to , from ,\n\"1,234.5\",\"a\nb\", \"Pisa\" ,Forlì,\n20,,Lucca,Pisa\n",
        ]
        .map(Vec::from),
    );
    for file in files {
        let expected = vec![road("Forlì", "Pisa", 1234.5), road("Pisa", "Lucca", 20.0)];
        assert_eq!(roads(&file), Ok(expected), "{}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_mark_before_three_digits_is_read_only_where_the_file_shows_what_it_is() {
    for (separator, first, second, expected) in [
        (',', "1.234", "2", Some(1.234)),
        (',', "1,234", "2", None),
        (',', "1,234", "2.5", Some(1234.0)),
        (',', "1,234", "2,5", Some(1.234)),
        (',', "1.234", "2,5", None),
        (';', "1,234", "2", Some(1.234)),
        (';', "1.234", "2", None),
        (';', "1.234", "2,5", Some(1234.0)),
        (';', "1.234", "2.5", Some(1.234)),
        (';', "0.234", "2,5", Some(0.234)),
        ('\t', "1,234", "2", None),
    ] {
        let file = "from|to|distance\na|b|\"X\"\nb|c|\"Y\"".replace('|', &separator.to_string());
        let read = roads(file.replace('X', first).replace('Y', second));
        assert_eq!(
            read.as_ref().ok().map(|roads| roads[0].distance),
            expected,
            "{separator} {first} {second}"
        );
        assert!(read.err().is_none_or(|error| error.contains("may be 1")));
    }
}

#[test]
fn errors_name_the_line_and_column() {
    for (file, expected) in [
        ("", ": it is empty"),
        ("PK\x03\x04", ": it is a workbook"),
        ("from\0\0", ": it is not text"),
        ("a,b,1", ": there is no header: none of the first rows names `from`, `to` or `distance`"),
        ("from,to\n", ", line 1: the header has no column `distance`"),
        ("from,to,distnce\n", ", line 1, column 3: the header has no column `distance`; is `distnce`"),
        ("from,to,distance,To\n", ", line 1, column 4 (`to`): column 2 has this name too"),
        (
            "x\r\n\r\nfrom,to,distance\r\n\r\na,b,far",
            ", line 5, column 3 (`distance`): `far` is not a number",
        ),
        ("from,to,distance\n\"a\nb\",c,1\na,,1", ", line 4, column 2 (`to`): the cell is empty"),
        ("from,to,distance\na,b", ", line 2, column 3 (`distance`): the row ends before this column"),
        ("from,to,distance,\na,b,1,5", ", line 2, column 4: `5` has no heading"),
        ("from,distance,to\na,1,\"b\nc,2,d", ", line 2, column 3 (`to`): a double quote is not closed"),
    ] {
        let error = roads(file).unwrap_err();
        assert!(error.starts_with(&format!("roads.csv{expected}")), "{error}");
    }
}

#[test]
fn a_model_refuses_a_row_with_the_same_kind_of_place() {
    let rows = table::parse::<Road>("roads.csv", "Roads\ndistance,from,to\n1,a,b\n\n0,b,c").unwrap();
    let error = rows.require("distance", "must be above 0", |road| road.distance > 0.0).unwrap_err();
    assert_eq!((error.line(), error.column(), error.cause()), (Some(5), Some(1), "must be above 0"));
    assert_eq!(
        rows.refuse(0, "to", "no such city").to_string(),
        "roads.csv, line 3, column 3 (`to`): no such city"
    );
}

#[test]
fn options_and_enums_are_cells() {
    #[derive(Value, Debug, PartialEq)]
    enum Care {
        DayCase,
    }

    #[derive(Row)]
    struct Patient {
        r#type: Care,
        beds: Option<u8>,
    }

    let rows = table::parse::<Patient>("patients", "Type,Beds\nDay case,2\nDAY_CASE,\nday-case").unwrap();
    assert_eq!(rows.iter().map(|row| row.beds).collect::<Vec<_>>(), [Some(2), None, None]);
    assert!(rows.iter().all(|row| row.r#type == Care::DayCase));
}

#[test]
fn a_missing_or_huge_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("roads.csv");
    assert!(table::read::<Road>(&path).unwrap_err().to_string().contains("roads.csv: cannot read it"));
    std::fs::File::create(&path).unwrap().set_len((256 << 20) + 1).unwrap();
    assert!(table::read::<Road>(&path).unwrap_err().cause().contains("256 MiB"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn quoted_text_and_any_number_come_back(from in "x[a-c,;\"\n\té]{0,8}x", distance in -1e9..1e9f64) {
        let file = format!("from,to,distance\n\"{}\",b,{distance}", from.replace('"', "\"\""));
        prop_assert_eq!(roads(file), Ok(vec![road(&from, "b", distance)]));
    }

    #[test]
    fn any_text_gives_rows_or_a_place_within_it(body in "[a1,.;\"\n\r é\u{feff}]{0,40}") {
        if let Err(error) = table::parse::<Road>("roads.csv", format!("from,to,distance\n{body}")) {
            prop_assert!((2..=2 + body.matches(['\n', '\r']).count()).contains(&error.line().unwrap()));
        }
    }
}

#[test]
fn a_quote_that_a_later_one_closes_is_refused() {
    for later in ["5\" pipe", "pipe of 5\""] {
        let text = format!("from,to,distance,note\nA,B,1,\"old road\nB,C,2,\nC,D,3,{later}\nD,E,4,\n");
        assert_eq!(roads(text), Err("roads.csv, line 2, column 4: a double quote is not closed".into()));
    }
    let notes =
        "note,from,to,distance\n\"two, or\nthree \"\"lines\"\"\nof it\",A,B,1\n5\" pipe,\"B\nC\",D,2\n";
    assert_eq!(roads(notes), Ok(vec![road("A", "B", 1.0), road("B\nC", "D", 2.0)]));
}

#[test]
fn a_row_in_another_encoding_names_the_same_city() {
    let found = roads([CLEAN.as_bytes(), b"Forl\xec,Lucca,5\n"].concat()).unwrap();
    assert_eq!([&found[0].from, &found[2].from], ["Forlì"; 2]);
}

#[test]
fn an_underscore_stands_only_between_thousands() {
    assert!(roads("from,to,distance\nA,B,1_0").unwrap_err().contains("`1_0` is not a number"));
    assert_eq!(roads("from,to,distance\nA,B,1_000"), Ok(vec![road("A", "B", 1000.0)]));
}

#[test]
fn a_second_table_is_refused_and_a_row_of_totals_is_skipped() {
    assert!(
        roads(format!("{CLEAN}\nto,from,distance\nA,B,1"))
            .unwrap_err()
            .contains("line 5: this header differs")
    );
    assert_eq!(roads(format!("{CLEAN}From,To,Distance\nTotal,,1254.5")), roads(CLEAN));
    assert_eq!(roads(format!("Distance\nin km\n{CLEAN}")), roads(CLEAN));
    assert_eq!(roads(format!("{CLEAN}Total,Pisa,7")).unwrap().len(), 3);
}
