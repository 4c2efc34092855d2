#![deny(clippy::pedantic, missing_docs)]

use std::path::PathBuf;

use proptest::prelude::*;
use scaena as renamed;
use scaena::prelude::*;

use super::{command, queue};

#[derive(Value, Clone, Copy, Debug, Default, PartialEq)]
enum Policy {
    #[default]
    Fifo,
    ShortestFirst,
}

/// A user's own type, written `3x4`.
#[derive(Debug, PartialEq)]
struct Size(u32, u32);

impl Value for Size {
    fn from_text(text: &str) -> Result<Self, String> {
        let (width, height) = text.split_once('x').ok_or(format!("`{text}` is not like `3x4`"))?;
        Ok(Self(u32::from_text(width)?, u32::from_text(height)?))
    }

    fn to_text(&self) -> String {
        format!("{}x{}", self.0, self.1)
    }
}

const MOST: usize = 9;

#[derive(Parameters, Debug, PartialEq)]
#[param(crate = renamed)]
struct Everything {
    #[param(default = 2)]
    float: f64,
    #[param(default = 0.1, max = 0.1)]
    single: f32,
    #[param(default = -3, min = -5)]
    signed: i32,
    #[param(default = MOST - 1, max = MOST)]
    count: usize,
    switch: bool,
    #[param(default = "ward")]
    r#type: String,
    #[param(default = "roads.csv")]
    file: PathBuf,
    #[param(default = 5)]
    limit: Limit,
    policy: Policy,
    #[param(default = Size(3, 4))]
    size: Size,
    deadline: Option<f64>,
}

#[test]
fn defaults_come_from_the_attributes_or_the_types() {
    let study = Experiment::new(|_: &Everything, _| Ok(())).run().unwrap();
    assert_eq!(
        study.points()[0].to_string(),
        "float=2 single=0.1 signed=-3 count=8 switch=false type=ward file=roads.csv limit=5 policy=fifo size=3x4 \
         deadline="
    );
}

#[test]
fn every_kind_of_value_reaches_the_model() {
    let experiment = Experiment::new(|given: &Everything, _| {
        let expected = Everything {
            float: 1e-9,
            single: 0.05,
            signed: -5,
            count: 3,
            switch: true,
            r#type: "a,\"b".into(),
            file: "../x.csv".into(),
            limit: Limit::Unlimited,
            policy: Policy::ShortestFirst,
            size: Size(1, 2),
            deadline: Some(7.0),
        };
        assert_eq!(*given, expected);
        Ok(())
    });
    let line = r#"--set float=1e-9 --set single=.05 --set signed=-5 --set count=3.0 --set switch=Yes
        --set type="a,""b" --set file=../x.csv --set limit=Unlimited --set policy=shortest-first --set size=1x2
        --set deadline=7"#;
    command(&experiment, line).ok();
    command(&experiment, "--set policy=fiff")
        .assert_refused("not `fifo` or `shortest_first`; did you mean `fifo`?");
    command(&experiment, "--set size=3").assert_refused("`3` is not like `3x4`");
    command(&experiment, "--set count=10").assert_refused("above the maximum of 9");
}

fn swept(parameter: &str, values: &str) -> String {
    let study = Experiment::new(|_: &Everything, _| Ok(())).set(parameter, values).run().unwrap();
    study.points().iter().map(|point| point.get::<String>(parameter).unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn ranges_count_in_decimal() {
    assert_eq!(swept("float", "0..=1:0.1"), "0 0.1 0.2 0.3 0.4 0.5 0.6 0.7 0.8 0.9 1");
    assert_eq!(swept("float", "-0.5..0.5:0.25"), "-0.5 -0.25 0 0.25");
    assert_eq!(swept("float", "1e3..=3e3:1e3"), "1000 2000 3000");
    assert_eq!(swept("limit", "0..=2, 2, 4..9:2, unlimited"), "0 1 2 4 6 8 unlimited");
}

#[test]
fn the_last_set_varies_fastest() {
    let study = queue().set("capacity", "1,2").set("arrival_rate", "3,4").run().unwrap();
    let points: Vec<_> = study.points().iter().map(ToString::to_string).collect();
    let expected =
        [(3, 1), (4, 1), (3, 2), (4, 2)].map(|(rate, size)| format!("arrival_rate={rate} capacity={size}"));
    assert_eq!(points, expected);
}

proptest! {
    #![proptest_config(proptest::test_runner::Config { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn numbers_round_trip(bits: u64, whole: u64) {
        let float = f64::from_bits(bits);
        prop_assume!(!float.is_nan());
        prop_assert_eq!(f64::from_text(&float.to_text()).map(f64::to_bits), Ok(bits));
        prop_assert_eq!(u64::from_text(&whole.to_text()), Ok(whole));
    }
}
