//! `kill -9` under writes.

use std::{
    collections::BTreeMap,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    sync::{
        atomic::{AtomicU64, Ordering},
        mpsc,
    },
    thread,
    time::Duration,
};

use serde_json::Value;

use super::rig::{Installation, Instance, PATIENCE, REPORTS, answer};
use crate::support::{Backend, http};

#[test]
#[ignore = "slow: starts the server 51 times"]
fn fifty_kills_on_sqlite() {
    fifty_kills_lose_no_confirmed_answer_and_double_none(Backend::Sqlite);
}

#[test]
#[ignore = "slow, and needs PostgreSQL; set BAYBOARD_TEST_POSTGRES"]
fn fifty_kills_on_postgres() {
    fifty_kills_lose_no_confirmed_answer_and_double_none(Backend::Postgres);
}

const SEED: u64 = 7;
const KILLS: usize = 50;
const WRITERS: usize = 3;
/// For one writer between two kills. It keeps every number a valid count.
const MOST_ANSWERS: usize = 60;
/// Long enough for several writes, so that a kill can land anywhere in one.
const LONGEST_LIFE_MICROS: u64 = 60_000;

/// The id of each answer's report, by the answer's number.
type Ids = BTreeMap<u64, u64>;

/// Random, but the same in every run.
fn life_before(kill: usize) -> Duration {
    let random = BuildHasherDefault::<DefaultHasher>::default().hash_one((SEED, kill));
    Duration::from_micros(random % LONGEST_LIFE_MICROS)
}

/// The report's id, or `None` if the server died before confirming it.
fn send(url: &str, token: &str, number: u64) -> Option<u64> {
    let request = http()
        .post(format!("{url}/api/v1{REPORTS}"))
        .header("authorization", format!("Bearer {token}"))
        .header("idempotency-key", number.to_string());
    let mut response = request.send(answer(number).to_string()).ok()?;
    let body = response.body_mut().read_to_string().ok()?;
    assert_eq!(response.status(), 201, "{body}");
    Some(serde_json::from_str::<Value>(&body).unwrap()["id"].as_u64().unwrap())
}

fn stored(instance: &Instance) -> Ids {
    let (mut ids, mut next) = (Ids::new(), Some(format!("{REPORTS}?limit=1000")));
    while let Some(path) = next {
        let page = instance.api.get(&path).json;
        for report in page["reports"].as_array().unwrap() {
            let number = report["counts"]["decon"].as_u64().unwrap();
            let twin = ids.insert(number, report["id"].as_u64().unwrap());
            assert_eq!(twin, None, "answer {number} is stored twice");
        }
        next = page["next"].as_str().map(|url| url.replace("/api/v1", ""));
    }
    ids
}

/// Kills the server `life` after it first confirms an answer. Returns what each answer sent was told.
fn write_until_killed(
    mut instance: Instance,
    token: &str,
    numbers: &AtomicU64,
    life: Duration,
) -> Vec<(u64, Option<u64>)> {
    let (url, (told, outcomes)) = (instance.url.clone(), mpsc::channel());
    let first = thread::scope(|scope| {
        for _ in 0..WRITERS {
            scope.spawn(|| {
                for _ in 0..MOST_ANSWERS {
                    let number = numbers.fetch_add(1, Ordering::Relaxed);
                    let id = send(&url, token, number);
                    told.send((number, id)).unwrap();
                    if id.is_none() {
                        break;
                    }
                }
            });
        }
        let first = outcomes.recv_timeout(PATIENCE).unwrap();
        thread::sleep(life);
        instance.kill();
        first
    });
    outcomes.try_iter().chain([first]).collect()
}

fn fifty_kills_lose_no_confirmed_answer_and_double_none(backend: Backend) {
    let region = Installation::on(backend);
    let (numbers, mut confirmed) = (AtomicU64::new(0), Ids::new());
    let mut instance = region.serve();
    for kill in 1..=KILLS {
        let life = life_before(kill);
        let outcomes = write_until_killed(instance, &region.token, &numbers, life);
        confirmed.extend(outcomes.iter().filter_map(|&(number, id)| Some((number, id?))));

        // Before any retry, which would put back an answer that had been lost.
        instance = region.serve();
        let survivors = stored(&instance);
        for (number, id) in &confirmed {
            assert_eq!(survivors.get(number), Some(id), "kill {kill} lost answer {number}");
        }
        for (number, _) in outcomes {
            let id = send(&instance.url, &region.token, number).unwrap();
            assert_eq!(survivors.get(&number).unwrap_or(&id), &id, "after kill {kill}");
            confirmed.insert(number, id);
        }
    }
    assert_eq!(stored(&instance), confirmed);
    assert_eq!(confirmed.len() as u64, numbers.into_inner());
}
