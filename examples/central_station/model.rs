//! The stations, the router and the metrics. The rates are the paper's Table I.
//!
//! The parts share nothing: each has its own streams and statistics, and they only send each other clients.
//! So S1 can be a partition of its own. Clients reach it and leave it in no time, so the lookahead is zero.

use scaena::prelude::*;
use scaena::random::Distribution;
use serde::{Deserialize, Serialize};

const LOW: i32 = 1;
const MIDDLE: i32 = 2;
const HIGH: i32 = 3;
/// How long a client should stay in the system at most.
const DEADLINE: Time = 500.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Client {
    priority: i32,
    entered: Time,
}

impl Task for Client {
    type Output = ();
}

/// Has each client served, and passes it on. Queueing and preemption are the pool's business.
struct Station {
    pool: PoolHandle<Client>,
    service: Stream,
    next: Addr<Client>,
}

impl Actor for Station {
    type Message = Client;

    fn handle(&mut self, client: Client, cx: &mut Context<Client>) -> Result<()> {
        let action = Action::new(client)
            .work(self.service)
            .priority(client.priority)
            .due_at(client.entered + DEADLINE);
        let next = self.next;
        self.pool.submit_with(action, cx, move |done, cx| cx.send(next, done.task));
        Ok(())
    }
}

struct Router {
    route: Empirical<Addr<Client>>,
    transit: Stream,
}

impl Actor for Router {
    type Message = Client;

    fn handle(&mut self, client: Client, cx: &mut Context<Client>) -> Result<()> {
        cx.send_in(self.transit, cx.sample(&self.route), client);
        Ok(())
    }
}

/// S0, where clients leave the system, reflect side by side, and enter it again.
struct Lounge {
    clients: u32,
    reflection: Stream,
    entrance: Addr<Client>,
    stays: Stays,
}

impl Lounge {
    fn reflect(&self, priority: i32, cx: &Kernel) {
        let entered = cx.now() + cx.sample(self.reflection);
        cx.send_at(entered, self.entrance, Client { priority, entered });
    }
}

impl Actor for Lounge {
    type Message = Client;

    fn start(&mut self, cx: &mut Context<Client>) -> Result<()> {
        for client in 0..self.clients {
            let priority = match 10 * client / self.clients {
                0..7 => LOW,
                7..9 => MIDDLE,
                _ => HIGH,
            };
            self.reflect(priority, cx);
        }
        Ok(())
    }

    fn handle(&mut self, client: Client, cx: &mut Context<Client>) -> Result<()> {
        self.stays.record(client, cx);
        self.reflect(client.priority, cx);
        Ok(())
    }
}

/// The clients' times in the system.
struct Stays {
    ended: Counter,
    all: Tally,
    low: Tally,
    high: Tally,
    low_is_late: Tally,
    low_lateness: Tally,
}

impl Stays {
    fn new(model: &Model) -> Self {
        let ended = model.counter("stays.ended");
        model.metric("throughput", move |results| results.rate(ended));
        let measured = |metric| {
            let tally = model.tally(format!("stays.{metric}"));
            model.metric(metric, move |results| results.mean(tally));
            tally
        };
        Self {
            ended,
            all: measured("response"),
            low: measured("response_low"),
            high: measured("response_high"),
            low_is_late: measured("missed_low"),
            low_lateness: measured("lateness_low"),
        }
    }

    fn record(&self, client: Client, cx: &Kernel) {
        let stay = cx.now() - client.entered;
        cx.count(self.ended);
        cx.record(self.all, stay);
        if client.priority == HIGH {
            cx.record(self.high, stay);
        } else if client.priority == LOW {
            cx.record(self.low, stay);
            cx.record(self.low_is_late, f64::from(stay > DEADLINE));
            if stay > DEADLINE {
                cx.record(self.low_lateness, stay - DEADLINE);
            }
        }
    }
}

fn add_station(
    home: &Model,
    name: &str,
    service: impl Distribution<f64> + 'static,
    next: Addr<Client>,
) -> Addr<Client> {
    let (own, model) = (home.nested(name), home.main_partition());
    let pool = own.pool("pool");
    let figures = home.measure(pool);
    model.metric(format!("busy_{name}"), move |results| results.mean(figures.busy));
    model.metric(format!("queue_{name}"), move |results| results.mean(figures.queue));
    own.add("station", Station { pool, service: own.stream("service", service), next }).addr()
}

pub fn build(clients: u32, model: &Model) -> Result<()> {
    model.portable::<Client>();
    let stays = Stays::new(model);

    let router = model.reserve("router");
    let s1 = add_station(&model.partition("central"), "s1", Exp::new(0.01)?, router.addr());
    let s2 = add_station(model, "s2", Exp::new(2.85e-3)?, s1);
    let s3 = add_station(model, "s3", HyperExp::new([(0.7, 0.002), (0.3, 0.005)])?, s1);
    let s4 = add_station(model, "s4", Erlang::new(5, 8.33e-3)?, s1);
    let reflection = model.stream("reflection", Exp::new(1.38e-4)?);
    let s0 = model.add("s0", Lounge { clients, reflection, entrance: s1, stays }).addr();

    let route = Empirical::weighted([(0.6, s0), (0.1, s2), (0.2, s3), (0.1, s4)])?;
    model.install(router, Router { route, transit: model.stream("transit", Uniform::new(5.0, 10.0)?) });
    Ok(())
}
