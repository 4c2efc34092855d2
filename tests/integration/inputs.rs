//! Times, matrices and distributions in cells and parameters.

use std::time::Duration;

use scaena::prelude::*;
use scaena::random::{Adjust, Dist, Distribution, Interpolated};
use scaena::table::{DateTime, Matrix, TimeOfDay};

fn read<T: Value + PartialEq + std::fmt::Debug>(text: &str) -> T {
    let value = T::from_text(text).unwrap();
    assert_eq!(T::from_text(&value.to_text()).unwrap(), value);
    value
}

#[test]
fn times_of_day_dates_and_lengths_are_read() {
    for (text, hours) in [
        ("08:00", 8.0),
        ("8:30", 8.5),
        ("8:00 AM", 8.0),
        ("12:15\u{202f}am", 0.25),
        ("12 p.m.", 12.0),
        ("1:30:00 PM", 13.5),
        ("24:00", 24.0),
    ] {
        assert_eq!(read::<TimeOfDay>(text).hours(), hours, "{text}");
    }
    let origin = read::<DateTime>("2024-02-28");
    for (text, hours) in [
        ("2024-03-01", 48.0),
        ("2024-02-28 8:30 PM", 20.5),
        ("2024-02-28T00:30:00+01:00", -0.5),
        ("2024-02-28T06:00Z", 6.0),
    ] {
        assert_eq!(read::<DateTime>(text).hours_since(origin), hours, "{text}");
    }
    for (text, seconds) in [
        ("PT1H30M", 5400.0),
        ("P1DT0,5S", 86_400.5),
        ("p2w", 1_209_600.0),
        ("36:00:05", 129_605.0),
        ("PT0S", 0.0),
    ] {
        assert_eq!(read::<Duration>(text).as_secs_f64(), seconds, "{text}");
    }
}

#[test]
fn what_could_mean_two_things_is_refused() {
    assert!(
        ["8", "8.30", "8:3", "25:00", "13:00 PM", "0.5", "é"]
            .iter()
            .all(|text| TimeOfDay::from_text(text).is_err())
    );
    assert!(
        ["01/02/2024", "01-02-03", "2023-02-29", "2024-01-01 8"]
            .iter()
            .all(|text| DateTime::from_text(text).is_err())
    );
    assert!(
        ["1:30", "90", "P1M", "P1Y", "P", "PT", "-PT1H", "PT1M1H", "0:61:00", "PT1e999S"]
            .iter()
            .all(|text| Duration::from_text(text).is_err())
    );
}

#[test]
fn a_matrix_reads_as_spreadsheets_save_it() {
    for text in [
        "from,red,blue\nred,0,2.5\nblue,4,0",
        "\u{feff}Set-ups, in minutes\r\n\r\n;Blue;Red\r\nred;2,5;0\r\nblue;0;4\r\n;;\r\n",
        ",,,\n,,red,blue\n,red,0,2.5\n,blue,4,0",
        "from,red,blue,Total\nred,0,2.5,2.5\nblue,4,0,4\nTotal,4,2.5,6.5",
        "\tred\tblue\nred\t0\t2.5\n\tred\tblue\nblue\t4\t0",
    ] {
        let matrix = Matrix::<f64>::parse("m.csv", text).unwrap();
        assert_eq!([matrix.get("red", "blue"), matrix.get("blue", "red")], [Ok(&2.5), Ok(&4.0)], "{text}");
        assert_eq!((matrix.rows().len(), matrix.columns().len()), (2, 2));
    }
    let gaps = Matrix::<Option<u8>>::parse("m.csv", ",a,b\na,,1\nb,2,").unwrap();
    assert_eq!(gaps.get("b", "b"), Ok(&None));
    assert!(gaps.get("b", "c").unwrap_err().to_string().contains("no column `c`"));
    let refusal = |text| Matrix::<f64>::parse("m.csv", text).unwrap_err().to_string();
    assert!(refusal(",a,b\na,0,1\nb,,0").starts_with("m.csv, line 3, column 2: the cell has no value"));
    for narrow in ["a,b\na,0,1\nb,2,0", "from,a,b\na,0,1,5\nb,2,5,0", "from,a,\na,0,1\nb,2,0"] {
        assert!(refusal(narrow).contains("line 2: this row has"), "{narrow}");
    }
    assert!(refusal("from,a,b").contains("no row below"));
    let laws = Matrix::<scaena::random::Dist>::parse("m.csv", ";a;b\na;2,5;1.000\nb;0;exp(mean=2)").unwrap();
    assert_eq!(["a", "b"].map(|column| laws.get("a", column).unwrap().to_string()), ["2.5", "1000"]);
    assert!(
        refusal(",a,b\na,0,1\na,1,0").contains("`a` comes twice")
            && refusal(",a,b\na,0,1,5\nb,1,0").contains("no heading")
    );
}

#[track_caller]
fn assert_moments(distribution: impl Distribution<f64>, mean: f64, deviation: f64) {
    let values: Vec<f64> = distribution.sample_iter(Model::new().rng("draws")).take(40_000).collect();
    let found = values.iter().sum::<f64>() / 40_000.0;
    let spread = (values.iter().map(|value| (value - found).powi(2)).sum::<f64>() / 40_000.0).sqrt();
    assert!(
        (found - mean).abs() <= 0.02 * deviation && (spread - deviation).abs() <= 0.03 * deviation,
        "{found} {spread}"
    );
}

#[test]
fn a_distribution_has_the_mean_and_deviation_that_its_text_gives() {
    for family in ["normal", "LogNormal", "gamma", "uniform"] {
        assert_moments(read::<Dist>(&format!("{family}(mean = 5, sd=2)")), 5.0, 2.0);
    }
    assert_moments(read::<Dist>("exponential(rate=0.5; shift=1)"), 3.0, 2.0);
    assert_moments(read::<Dist>("erlang(stages=4 mean=6)"), 6.0, 3.0);
    assert_moments(read::<Dist>("weibull(shape=1 scale=3)"), 3.0, 3.0);
    assert_moments(read::<Dist>("triangular(min=0 mode=0 max=3)"), 1.0, 0.5f64.sqrt());
    assert_moments(read::<Dist>("exp(mean=2 from=5)"), 7.0, 2.0);
    assert_moments(read::<Dist>("2.5"), 2.5, 0.0);
    let refusal = |text| Dist::from_text(text).unwrap_err();
    assert!(
        refusal("triangular(1, 2, 4)").contains("`triangular(min=.. mode=.. max=..)`")
            && refusal("exp(mean=2,5)").contains("write")
    );
    assert!(
        refusal("gama(mean=1 sd=1)").contains("did you mean `gamma`")
            && refusal("exp(mean=-1)").contains("above 0")
    );
    assert!(
        refusal("uniform(min=0 max=1 from=2)").contains("hardly any")
            && refusal("exp(mean=1 mean=2)").contains("write")
    );
}

#[test]
fn distributions_are_adjusted_and_interpolated() {
    assert_moments(Exp::new(1.0).unwrap().shifted(1.0).scaled(3.0), 6.0, 3.0);
    let half = 2.0 / std::f64::consts::PI;
    assert_moments(
        Normal::new(0.0, 1.0).unwrap().truncated(0.0..).unwrap(),
        half.sqrt(),
        (1.0 - half).sqrt(),
    );
    assert_moments(Interpolated::new([4.0, 0.0, 1.0]).unwrap(), 1.5, (11.0 / 3.0 - 2.25f64).sqrt());
    assert!(Interpolated::new([1.0]).is_err() && Interpolated::new([1.0, f64::NAN]).is_err());
    assert!(
        Interpolated::cumulative([(0.0, 0.0), (2.0, 0.6), (1.0, 1.0)])
            .unwrap_err()
            .to_string()
            .contains("point 3")
    );
}

#[test]
fn a_stream_gives_a_list_and_then_an_error() {
    let model = Model::new();
    let gaps = model.stream_of("gaps", vec![1.0, 2.5]).unwrap();
    model.process("source", async move |cx| {
        loop {
            cx.delay(gaps).await;
        }
    });
    let error = Simulation::new(model).run().unwrap_err().to_string();
    assert!(error.contains("at time 3.5") && error.contains("`gaps` has given all its 2 values"), "{error}");
}

#[test]
fn a_list_of_distributions_is_split_outside_their_brackets() {
    #[derive(Parameters)]
    struct Desk {
        #[param(default = "exp(mean=1)")]
        service: Dist,
    }
    let study =
        Experiment::new(|_: &Desk, _: &Model| Ok(())).set("service", "2,gamma(mean=2,sd=1)").run().unwrap();
    assert_eq!(
        Vec::from_iter(study.points().iter().map(ToString::to_string)),
        ["service=2", "service=gamma(mean=2 deviation=1)"]
    );
}
