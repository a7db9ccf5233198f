//! Plays a file of scenarios against a policy, through the real actions, with a stepped clock.

mod act;
mod check;
mod file;

use std::fmt;

use file::{Scenario, ScenarioFile, Step};

use crate::{
    actions::{ActionResult, App, hospitals, region},
    clock::Clock,
    policy::{Lines, MOST_PROBLEMS, Problems, parse_toml, shortened},
    rules::{
        access::Actor,
        facts::{Facts, Hospital},
    },
    store::{Location, Store},
    values::{DutyId, Timestamp},
};

pub struct Outcome {
    pub scenario: String,
    pub failures: Vec<Failure>,
}

pub struct Failure {
    pub file: String,
    pub line: usize,
    pub step: String,
    pub problem: String,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}: {}\n    {}", self.file, self.line, self.step, self.problem)
    }
}

/// One scenario in progress.
struct Stage {
    app: App,
    /// The newest duty that a `duties` check has already seen.
    seen_duty: Option<DutyId>,
}

impl Stage {
    fn facts(&self) -> Result<Facts, String> {
        self.app.facts().map(|(_, facts)| facts).map_err(|error| error.to_string())
    }
}

pub fn run(policy: &region::Written, file: &str, source: &str) -> Result<Vec<Outcome>, Problems> {
    let scenarios: ScenarioFile = parse_toml(file, source)?;
    let lines = Lines::of(source);
    let failure = |span: std::ops::Range<usize>, problem: String| Failure {
        file: file.to_owned(),
        line: lines.number_at(span.start),
        step: shortened(source.get(span).and_then(|step| step.lines().next()).unwrap_or_default()),
        problem: shortened(&problem),
    };
    let roster: Vec<_> = scenarios.hospitals.iter().map(file::HospitalTable::hospital).collect();
    let outcomes = scenarios.scenario.iter().map(|scenario| {
        let failures = match set_the_stage(policy, &roster, scenario) {
            Err(problem) => vec![failure(scenario.name.span(), problem)],
            Ok(mut stage) => {
                let played = scenario
                    .steps
                    .iter()
                    .map(|step| (step.span(), play(&mut stage, step.get_ref())));
                let failed = played.filter_map(|(span, result)| Some(failure(span, result.err()?)));
                failed.take(MOST_PROBLEMS).collect()
            }
        };
        Outcome { scenario: shortened(scenario.name.get_ref()), failures }
    });
    Ok(outcomes.collect())
}

fn set_the_stage(
    policy: &region::Written,
    roster: &[Hospital],
    scenario: &Scenario,
) -> Result<Stage, String> {
    let start = Timestamp::from_local(scenario.start()?, policy.policy.time_zone, None);
    let clock = Clock::stopped_at(start.map_err(|error| format!("`start` {error}"))?);
    let found = || -> ActionResult<App> {
        let app = App::new(Store::open(&Location::Memory)?, clock);
        app.write(&Actor::cli(), |tx| {
            region::found(tx, policy)?;
            hospitals::import(tx, roster.to_vec(), Vec::new())
        })?;
        Ok(app)
    };
    Ok(Stage { app: found().map_err(|error| error.to_string())?, seen_duty: None })
}

fn play(stage: &mut Stage, step: &Step) -> Result<(), String> {
    step.check_keys(&stage.facts()?)?;
    if step.is_a_check() { check::check(stage, step) } else { act::act(stage, step) }
}
