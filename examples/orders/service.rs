//! One order on tokio. It is saved after each step, killed half-way, and taken up by the next version of its chart.

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use scaena::chart::{Runner, TimeAway};
use scaena::prelude::*;
use serde::Serialize;
use tokio::time::{Instant, sleep};

use super::order::{Call, Notice, Order, OrderSnapshot, first};
use super::retry::{Failure, Reply};

const NUMBER: u32 = 7;

/// Stands for the three services. The bank is busy for its first three calls.
async fn call(call: Call, charges: Arc<AtomicU32>) -> Reply {
    sleep(Duration::from_millis(100)).await;
    let is_busy = matches!(call, Call::Charge(_)) && charges.fetch_add(1, Ordering::Relaxed) < 3;
    let reply = if is_busy { Err(Failure::Busy) } else { Ok(4000 + NUMBER) };
    println!("  {call:?} -> {reply:?}");
    reply
}

/// The file is replaced in one move, so that a kill never leaves half of it.
fn save(path: &Path, snapshot: &impl Serialize) -> io::Result<()> {
    let unfinished = path.with_extension("new");
    std::fs::write(&unfinished, serde_json::to_vec(snapshot)?)?;
    std::fs::rename(unfinished, path)
}

/// Returns what the order told its customer, and how many calls the bank answered.
pub async fn survive_a_release(path: &Path) -> Result<(Vec<Notice>, u32)> {
    // A real service would count from 1970, so that the time means the same after a restart.
    let (epoch, charges, mut notices) = (Instant::now(), Arc::new(AtomicU32::new(0)), Vec::new());

    println!("The first version starts the order.");
    let (file, bank) = (path.to_owned(), charges.clone());
    let process = tokio::spawn(async move {
        Runner::new(&mut first::Order::new(NUMBER), || epoch.elapsed(), sleep)
            .tasks(|task| call(task, bank.clone()))
            .outputs(|notice: Notice| println!("  {notice:?}"))
            .after_step(async move |order: &first::Order| save(&file, &order.snapshot()))
            .run()
            .await
    });
    sleep(Duration::from_millis(300)).await;
    process.abort();
    println!("It is killed during a call. The second version takes over.");

    let (mut order, saved): (_, OrderSnapshot) =
        (Order::new(NUMBER), serde_json::from_slice(&std::fs::read(path)?)?);
    order.upgrade(saved, TimeAway::Until(epoch.elapsed()), |notice| notices.push(notice))?;
    Runner::new(&mut order, || epoch.elapsed(), sleep)
        .tasks(|task| call(task, charges.clone()))
        .outputs(|notice| notices.push(notice))
        .after_step(async |order: &Order| save(path, &order.snapshot()))
        .run()
        .await?;
    Ok((notices, charges.load(Ordering::Relaxed)))
}
