//! The centre. Time is in minutes from midnight.

use std::path::PathBuf;
use std::time::Duration;

use scaena::prelude::*;
use scaena::random::Dist;
use scaena::resource::Unit;
use scaena::table::{Rows, TableError, TimeOfDay};

pub const DAY: Time = 24.0 * 60.0;

#[derive(Parameters)]
pub struct Centre {
    /// A file like `agents.csv`. Without it, that sample.
    agents: Option<PathBuf>,
    /// A file like `skills.csv`.
    skills: Option<PathBuf>,
    /// A file like `calls.csv`.
    calls: Option<PathBuf>,
    /// A call should be answered within this time.
    #[param(default = "PT20S")]
    target: Duration,
    /// How many agents each team has. A team is a run of rows with the same skills and hours. Without it, as in the file.
    #[param(max = 1000)]
    staff: Vec<usize>,
}

#[derive(Row)]
struct Agent {
    name: String,
    skills: String,
    from: TimeOfDay,
    until: TimeOfDay,
}

#[derive(Row)]
struct Skill {
    name: String,
    talk: Dist,
    patience: Dist,
}

#[derive(Row)]
struct Calls {
    skill: String,
    from: TimeOfDay,
    per_hour: f64,
}

pub struct Data {
    agents: Rows<Agent>,
    skills: Rows<Skill>,
    calls: Rows<Calls>,
}

fn rows<R: Row>(path: &Option<PathBuf>, sample: &str) -> Result<Rows<R>, TableError> {
    path.as_ref().map_or_else(|| table::parse("the sample", sample), table::read)
}

pub fn load(centre: &Centre) -> Result<Data> {
    let agents: Rows<Agent> = rows(&centre.agents, include_str!("agents.csv"))?;
    let skills: Rows<Skill> = rows(&centre.skills, include_str!("skills.csv"))?;
    let calls: Rows<Calls> = rows(&centre.calls, include_str!("calls.csv"))?;
    let is_known = |name: &str| skills.iter().any(|skill| skill.name == name);
    agents
        .require("skills", "has an unknown skill", |agent| agent.skills.split_whitespace().all(is_known))?;
    calls.require("skill", "is an unknown skill", |calls| is_known(&calls.skill))?;
    let teams = teams(&agents).len();
    if !centre.staff.is_empty() && centre.staff.len() != teams {
        return Err(format!("`staff` needs a number for each of the {teams} teams").into());
    }
    Ok(Data { agents, skills, calls })
}

fn teams(agents: &[Agent]) -> Vec<&[Agent]> {
    agents.chunk_by(|a, b| (&a.skills, a.from, a.until) == (&b.skills, b.from, b.until)).collect()
}

/// Each agent's name and row. Those beyond a team's rows are like its first.
fn staff<'a>(centre: &Centre, agents: &'a [Agent]) -> Vec<(String, &'a Agent)> {
    let mut staff = Vec::new();
    for (index, team) in teams(agents).into_iter().enumerate() {
        let extra = |number| (format!("{}_{number}", team[0].name), &team[0]);
        let all = team.iter().map(|agent| (agent.name.clone(), agent)).chain((2..).map(extra));
        staff.extend(all.take(centre.staff.get(index).copied().unwrap_or(team.len())));
    }
    staff
}

/// The cost of a day, in hours of an agent with one skill. Each further skill costs a quarter more.
fn pay(agent: &Agent) -> f64 {
    let minutes = agent.until.minutes() - agent.from.minutes();
    let hours = if minutes > 0.0 { minutes } else { minutes + DAY } / 60.0;
    hours * (0.75 + 0.25 * agent.skills.split_whitespace().count() as f64)
}

pub fn build(centre: &Centre, data: &Data, model: &Model) -> Result<()> {
    model.set_unit(Duration::from_secs(60));
    let staff = staff(centre, &data.agents);
    let cost: f64 = staff.iter().map(|(_, agent)| pay(agent)).sum();
    let unit = |(name, agent): (String, &Agent)| {
        let has = |skill: &Skill| agent.skills.split_whitespace().any(|name| name == skill.name);
        let skills: Vec<bool> = data.skills.iter().map(has).collect();
        Unit::new(&name, skills).shift(agent.from.minutes(), agent.until.minutes()).every(DAY)
    };
    let agents = model.resource_of("agents", staff.into_iter().map(unit));
    let (service_level, abandoned) = (model.ratio("service_level"), model.ratio("abandoned"));
    let (waits, target) = (
        model.by_key("wait", data.skills.iter().map(|skill| skill.name.clone()), Model::tally),
        centre.target.as_secs_f64() / 60.0,
    );
    model.by_period(service_level, 30.0, DAY);

    for (index, &Skill { ref name, talk, patience }) in data.skills.iter().enumerate() {
        let rates = data.calls.iter().filter(|calls| calls.skill == *name);
        let arrivals =
            PoissonArrivals::schedule(rates.map(|calls| (calls.from.minutes(), calls.per_hour / 60.0)), DAY)?;
        let wait = waits.of(model.kernel(), name);
        let call = async move |cx: ProcessContext| {
            let came = cx.now();
            // The agent with the fewest skills answers, which keeps the others free for what only they can do.
            let request = agents.acquire(&cx).only(move |skills| skills[index]);
            let request = request.prefer(|skills| skills.iter().filter(|&&has| has).count() as f64);
            let agent = cx.timeout(patience, request).await;
            cx.record(abandoned, agent.is_none().into());
            cx.record_for(came, service_level, (agent.is_some() && cx.now() - came <= target).into());
            if let Some(agent) = agent {
                cx.record(wait, cx.now() - came);
                agent.work(talk).await;
            }
            Ok(())
        };
        model.process(format!("{name}_calls"), async move |cx| {
            loop {
                cx.delay(&arrivals).await;
                cx.spawn(call);
            }
        });
    }
    model.metric_of("abandoned", "abandoned");
    model.metric("cost", move |_| cost);
    model.metric_of("occupancy", "agents.use");
    model.metric_of("service_level", "service_level");
    Ok(())
}
