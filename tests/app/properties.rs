//! What holds whatever happens. Seeded, so that a failure repeats.

use std::sync::Arc;

use bayboard::{
    actions::{
        ActionResult, App, Tx, hospitals,
        incidents::{self, NewIncident},
        region::{self, Written},
        statuses::{self, Amendment, NewPosting},
    },
    clock::Clock,
    policy::{Answer, Patient, Policy, Scope, Status, Verdict, presets},
    rules::{
        access::Actor,
        beds::beds,
        facts::{Facts, Hospital, Incident, Place, Posting, Route, Situation},
        verdict::judge,
    },
    store::{Location, Store},
    values::{IncidentId, PostingId, Role, Span, Timestamp, Version, Word},
};
use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed},
};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2026), failure_persistence: None, ..Config::default() }
}

fn start() -> Timestamp {
    "2026-01-15T22:00:00Z".parse().unwrap()
}

fn policies() -> &'static [Written] {
    static ALL: std::sync::LazyLock<Vec<Written>> = std::sync::LazyLock::new(|| {
        let harbor = include_str!("../../policies/scenarios/harbor.policy.toml").to_owned();
        let sources = presets::names().into_iter().map(|name| presets::source(&name).unwrap());
        sources.chain([harbor]).map(|source| Written::parse("policy", source).unwrap()).collect()
    });
    &ALL
}

fn pick<T>(items: &[T], index: usize) -> &T {
    &items[index % items.len()]
}

fn hospital(policy: &Policy, id: &str, tags: usize) -> Hospital {
    let chosen =
        policy.tags_in_use().into_iter().enumerate().filter(|(bit, _)| tags >> bit & 1 == 1);
    Hospital {
        zone: "north".parse().ok(),
        tags: chosen.map(|(_, tag)| tag.clone()).collect(),
        ..Hospital::new(id.parse().unwrap(), id)
    }
}

fn place(status: &Status, hospital: &Hospital) -> Place {
    match status.scope {
        Scope::Hospital => Place::Hospital(hospital.id.clone()),
        Scope::Zone => Place::new(None, hospital.zone.clone()),
        Scope::Region => Place::Region,
    }
}

fn post(tx: &mut Tx, status: &Status, hospital: &Hospital) -> ActionResult<Posting> {
    let new = NewPosting {
        reason: status.reasons.first().cloned(),
        authorized_by: Some("Somebody".into()),
        expected_end: Some(tx.now() + Span::hours(1)),
        ..NewPosting::of(status.id.clone(), &place(status, hospital))
    };
    statuses::post(tx, new)
}

/// A posting made by the real action, to copy.
fn some_posting() -> &'static Posting {
    static POSTING: std::sync::LazyLock<Posting> = std::sync::LazyLock::new(|| {
        let (app, everyone, roster) = found(&policies()[0]);
        app.write(&everyone, |tx| post(tx, &policies()[0].policy.statuses[0], &roster[0])).unwrap()
    });
    &POSTING
}

fn found(written: &Written) -> (App, Actor, Vec<Hospital>) {
    let app = App::new(Store::open(&Location::Memory).unwrap(), Clock::stopped_at(start()));
    let roster: Vec<_> = ["a", "b"].map(|id| hospital(&written.policy, id, usize::MAX)).into();
    let everyone = Actor::nameless("Everyone", Route::Cli, Role::ALL.iter().copied());
    let everyone = Actor {
        hospitals: roster.iter().map(|hospital| hospital.id.clone()).collect(),
        ..everyone
    };
    app.write(&everyone, |tx| {
        region::found(tx, written).and_then(|()| hospitals::import(tx, roster.clone(), Vec::new()))
    })
    .unwrap();
    (app, everyone, roster)
}

/// Anything at all, but for a person clearing or withdrawing posting 1.
fn anything(
    tx: &mut Tx,
    roster: &[Hospital],
    (kind, which, at): (u8, usize, usize),
) -> ActionResult<()> {
    let policy = tx.policy();
    let posting = PostingId(which as i64 % 5 + 2);
    match kind {
        0..=2 => post(tx, pick(&policy.statuses, which), pick(roster, at)).map(drop),
        3 => statuses::clear(tx, posting, Amendment::default()).map(drop),
        4 => statuses::withdraw(tx, posting, Amendment::default()).map(drop),
        5 => {
            let level = pick(&policy.levels, which).id.clone();
            incidents::declare(
                tx,
                NewIncident {
                    latitude: None,
                    longitude: None,
                    hospitals: None,
                    name: "Any".into(),
                    level,
                    location: None,
                    victims: None,
                    description: None,
                    drill: None,
                },
            )
            .map(drop)
        }
        6 => incidents::close(tx, IncidentId(which as i64 % 2 + 1)).map(drop),
        7 => region::apply(tx, pick(policies(), which)).map(drop),
        _ => hospitals::edit(tx, &roster[0].id, |edited| {
            edited.tags = hospital(&policy, "a", which).tags;
            Ok(())
        })
        .map(drop),
    }
}

fn patient(policy: &Policy, choices: &[usize]) -> Patient {
    let answers = policy.questions.iter().zip(choices).filter_map(|(question, &choice)| {
        match &question.choices {
            Some(_) if question.is_built_in() && choice % 2 == 0 => None,
            Some(all) => Some((question.id.clone(), Answer::Choice(pick(all, choice / 2).clone()))),
            None => Some((question.id.clone(), Answer::Checkbox(choice % 2 == 1))),
        }
    });
    Patient::described(policy, answers.collect()).unwrap()
}

fn verdict(facts: &Facts, patient: &Patient) -> Verdict {
    judge(facts, &facts.hospitals[0], patient, beds(facts, &facts.hospitals[0], false).as_ref())
        .verdict
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn nothing_but_a_person_lifts_a_closure(
        policy in 0..6_usize,
        steps in vec(((0..9_u8, 0..64_usize, 0..2_usize), 0..600_i64), 1..12),
        choices in vec(0..6_usize, 12),
    ) {
        let with_closure: Vec<_> = policies().iter().filter(|each| each.policy.statuses.iter().any(Status::is_closure)).collect();
        let written = with_closure[policy];
        let (app, everyone, roster) = found(written);
        let closure = written.policy.statuses.iter().find(|status| status.is_closure()).unwrap();
        app.write(&everyone, |tx| post(tx, closure, &roster[0])).unwrap();
        for (step, minutes) in steps {
            let outcome = app.write(&everyone, |tx| anything(tx, &roster, step));
            prop_assert!(!matches!(outcome, Err(bayboard::actions::ActionError::Store(_))), "{outcome:?}");
            app.clock.advance(Span::minutes(minutes));
            app.pass(app.clock.now()).unwrap();
            let (_, facts) = app.facts().unwrap();
            prop_assert!(facts.posting(PostingId(1)).is_some_and(Posting::is_in_force));
            prop_assert_eq!(verdict(&facts, &patient(&facts.policy, &choices)), Verdict::Closed);
        }
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn one_more_hospital_status_never_improves_a_verdict(
        (policy, tags, extra) in (0..7_usize, 0..32_usize, 0..16_usize),
        standing in vec(0..16_usize, 0..4),
        level in proptest::option::of(0..8_usize),
        choices in vec(0..6_usize, 12),
    ) {
        let policy: Arc<Policy> = policies()[policy].policy.clone();
        let hospital = hospital(&policy, "a", tags);
        let posting = |status: &Status| {
            let place = place(status, &hospital);
            let (hospital, zone) = (place.hospital().cloned(), place.zone().cloned());
            Posting { status: status.id.clone(), severity: status.severity, hospital, zone, ..some_posting().clone() }
        };
        let incidents = level.map(|level| Incident { alerts_all: true, called_on: Default::default(), position: None, to_place: None,
            id: IncidentId(1), name: String::new(), level: pick(&policy.levels, level).id.clone(), level_label: String::new(),
            location: None, victims: None, description: None, drill: false, episode: IncidentId(1), opened_at: start(), opened_by: String::new(),
            active_at: start(), closed_at: None,
        });
        let postings = standing.iter().map(|&index| posting(pick(&policy.statuses, index))).collect();
        let situation = Situation { neighbors: Default::default(), policy: policy.clone(), hospitals: vec![hospital.clone()], postings, incidents: incidents.into_iter().collect() };
        let (mut facts, patient) = (Facts::of(situation, Version(1), start()), patient(&policy, &choices));

        let before = verdict(&facts, &patient);
        let own: Vec<_> = policy.statuses.iter().filter(|status| status.scope == Scope::Hospital).collect();
        facts.situation.postings.push(posting(own[extra % own.len()]));
        prop_assert!(verdict(&facts, &patient) >= before);
    }
}
