//! Builds and solves the Markov chain of the Kanban net. `storm_kanban.py` runs it beside Storm.
//!
//! It takes the number of cards, and prints the markings, the rate of entry, and the CPU seconds to build and to solve.

use cpu_time::ProcessTime;
use scaena_benches::kanban::{Net, scaena_net};

fn main() -> scaena::Result<()> {
    let cards = std::env::args().nth(1).map_or(Ok(4), |cards| cards.parse())?;
    let net = scaena_net(&Net::kanban(cards, 1));
    let first_cards = net.places().next();
    let enter = net
        .transitions()
        .find(|&it| Some(net[it].inputs()[0].place()) == first_cards)
        .ok_or("nothing enters")?;

    let start = ProcessTime::now();
    let chain = net.analysis().markov_chain()?;
    let built = start.elapsed();
    let rate = chain.steady_state()?.rate(enter);
    println!(
        "{} {rate} {} {}",
        chain.states(),
        built.as_secs_f64(),
        start.elapsed().saturating_sub(built).as_secs_f64()
    );
    Ok(())
}
