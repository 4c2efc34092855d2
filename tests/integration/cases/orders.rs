#[allow(dead_code)]
#[path = "../../../examples/orders/order.rs"]
mod order;
#[path = "../../../examples/orders/retry.rs"]
mod retry;
#[path = "../../../examples/orders/service.rs"]
mod service;
#[path = "../../../examples/orders/sizing.rs"]
mod sizing;

use order::Notice;

#[tokio::test(start_paused = true)]
async fn an_order_survives_a_kill_and_a_release() {
    let folder = tempfile::tempdir().unwrap();
    let (notices, charges) = service::survive_a_release(&folder.path().join("order.json")).await.unwrap();
    // Three busy answers and a good one. The call that was killed got none, and was made again.
    assert_eq!((notices, charges), (vec![Notice::Delayed, Notice::Shipped { parcel: 4007 }], 4));
}

#[test]
fn with_connections_to_spare_an_order_takes_its_calls_and_pauses() {
    let results = sizing::simulate(100, 3000).unwrap();
    // Attempt n + 1 is needed with the chance 0.2^n, takes 0.1 s, and follows a pause of 0.05 * 2^(n - 1) s.
    let again: f64 =
        (1..retry::ATTEMPTS as i32).map(|n| 0.2f64.powi(n) * (0.1 + 0.05 * 2f64.powi(n - 1))).sum();
    assert!((results.get("seconds").unwrap() - 3.0 * (0.1 + again)).abs() < 0.02);
    assert!((results.get("shipped").unwrap() - (1.0 - 0.2f64.powi(5)).powi(3)).abs() < 0.003);
}
