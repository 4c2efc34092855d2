#[path = "../../../examples/checksums/deployment.rs"]
mod deployment;
#[path = "../../../examples/checksums/model.rs"]
pub(crate) mod model;
#[path = "../../../examples/checksums/sizing.rs"]
pub(crate) mod sizing;

use scaena::Model;
use std::fs;

#[test]
fn the_sized_service_carries_its_load() {
    // 200 requests in a second, of 2 ms and 2 MB at 200 MB/s, keep 2.4 workers busy.
    let (workers, _) = sizing::fewest_workers().unwrap();
    let busy = sizing::simulate(Model::new(), workers).unwrap().get("workers.busy").unwrap();
    assert!((3..=5).contains(&workers) && (busy - 2.4).abs() < 0.15, "{workers} workers, {busy} busy");
}

#[test]
fn the_deployed_service_checksums_every_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("inner")).unwrap();
    // The check value of CRC-32, and that of a million letters `a`.
    let mut expected = vec![("empty".to_owned(), 0), ("inner/long".to_owned(), 0xdc25_bfbc)];
    expected.extend((100..300).map(|number| (format!("n{number}"), 0xcbf4_3926)));
    fs::write(folder.path().join("empty"), "").unwrap();
    fs::write(folder.path().join("inner/long"), "a".repeat(1_000_000)).unwrap();
    expected[2..].iter().for_each(|(name, _)| fs::write(folder.path().join(name), "123456789").unwrap());

    let mut found = Vec::new();
    let results = deployment::run(folder.path(), 2, |receipt| {
        found.push((receipt.path, receipt.checksum.unwrap()));
        true
    });
    found.sort();
    assert_eq!(found, Vec::from_iter(expected.iter().map(|(name, sum)| (folder.path().join(name), *sum))));
    assert_eq!(results.unwrap().get("workers.completed").unwrap(), 202.0);
}

#[test]
fn a_missing_folder_gets_a_receipt_with_the_cause() {
    let (folder, mut receipts) = (tempfile::tempdir().unwrap(), Vec::new());
    deployment::run(&folder.path().join("missing"), 2, |receipt| {
        receipts.push(receipt);
        true
    })
    .unwrap();
    assert!(
        matches!(&receipts[..], [receipt] if receipt.checksum.is_err() && receipt.path.ends_with("missing"))
    );
}
