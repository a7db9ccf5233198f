//! An incident of any size, as facts in memory. The benchmark uses it too.

use std::sync::{Arc, LazyLock};

use bayboard::{
    actions::{
        App, hospitals,
        incidents::{self, NewIncident},
        patients::{self, NewLoad},
        region::{self, Written},
        reports::{self, NewReport},
        statuses::{self, NewPosting},
    },
    clock::Clock,
    policy::{Policy, Scope, presets},
    rules::{
        access::Actor,
        facts::{Ambulances, Facts, Hospital, Line, Load, Place, Posting, Report, Wait},
    },
    store::{Location, Store},
    values::{Category, Count, FieldId, PollId, Position, Triage, Word},
};

#[derive(Debug, Clone)]
pub struct Invented {
    /// A bit for each tag that the policy uses.
    pub tags: usize,
    /// In hundredths of a degree from the scene.
    pub north: Option<i32>,
    /// `None` if it has not answered.
    pub beds: Option<[Option<u32>; 3]>,
    /// Picks one of the policy's statuses.
    pub status: Option<usize>,
    pub waiting: usize,
    pub sent: [u32; 3],
}

pub fn triage(numbers: [u32; 3]) -> Triage {
    Triage::of_each(|category| numbers[category as usize])
}

/// One of each kind of fact, made by the real actions, to copy.
static SAMPLE: LazyLock<Facts> = LazyLock::new(|| {
    let clock = Clock::stopped_at("2026-01-15T22:00:00Z".parse().unwrap());
    let app = App::new(Store::open(&Location::Memory).unwrap(), clock);
    let hospital = Hospital::new("sample".parse().unwrap(), "Sample");
    let (id, reported_by) = (hospital.id.clone(), Some("ED".to_owned()));
    app.write(&Actor::cli(), |tx| {
        region::found(
            tx,
            &Written::parse("policy", presets::source("standard").unwrap()).unwrap(),
        )?;
        hospitals::add(tx, hospital)?;
        let incident =
            incidents::declare(tx, NewIncident::of("Invented", "level-1".parse().unwrap()))?;
        let report =
            NewReport::of(PollId::mci(), [(FieldId::built_in("minor"), Some(Count::of(1)))]);
        reports::report(tx, &id, NewReport { reported_by: reported_by.clone(), ..report })?;
        patients::place(tx, incident.incident.id, NewLoad::of(id.clone(), triage([0, 0, 1])))?;
        let diversion = NewPosting::of("ed-diversion".parse().unwrap(), &Place::Hospital(id));
        statuses::post(tx, NewPosting { reported_by, ..diversion })
    })
    .unwrap();
    app.facts().unwrap().1
});

/// Its one incident is at the policy's first level.
pub fn facts(policy: &Policy, hospitals: &[Invented], has_position: bool) -> Facts {
    let (mut facts, mut ambulances) = (SAMPLE.clone(), Ambulances::default());
    let report = facts.reports.pop_first().unwrap().1.remove(0);
    let (load, posting) = (facts.loads.remove(0), facts.situation.postings.remove(0));
    facts.situation.policy = Arc::new(policy.clone());
    facts.situation.hospitals.clear();
    facts.situation.incidents[0].level = policy.levels[0].id.clone();
    facts.situation.incidents[0].position =
        has_position.then(|| Position::new(37.0, -122.0).unwrap());
    let statuses: Vec<_> =
        policy.statuses.iter().filter(|each| each.scope == Scope::Hospital).collect();
    for (n, each) in hospitals.iter().enumerate() {
        let id: bayboard::values::HospitalId = format!("h{n:04}").parse().unwrap();
        let tags = policy
            .tags_in_use()
            .into_iter()
            .enumerate()
            .filter(|(bit, _)| each.tags >> bit & 1 == 1);
        facts.situation.hospitals.push(Hospital {
            tags: tags.map(|(_, tag)| tag.clone()).collect(),
            latitude: each.north.map(|north| 37.0 + f64::from(north) / 100.0),
            longitude: Some(-122.0),
            ..Hospital::new(id.clone(), id.as_str())
        });
        if let Some(beds) = each.beds {
            let counts = Category::ALL.iter().zip(beds);
            let counts = counts.filter_map(|(category, n)| {
                Some((FieldId::built_in(category.as_str()), Count::of(n?)))
            });
            facts.reports.insert(
                id.clone(),
                vec![Report { hospital: id.clone(), counts: counts.collect(), ..report.clone() }],
            );
        }
        if let Some(status) = each.status.map(|pick| statuses[pick % statuses.len()]) {
            let (status, severity, hospital) =
                (status.id.clone(), status.severity, Some(id.clone()));
            facts.situation.postings.push(Posting {
                status,
                severity,
                hospital,
                ..posting.clone()
            });
        }
        facts.loads.push(Load { hospital: id.clone(), counts: triage(each.sent), ..load.clone() });
        let waiting = vec![Wait { since: facts.settled_at, due_at: None }; each.waiting];
        ambulances.lines.insert(id, Line { waiting, ..Line::default() });
    }
    Facts { ambulances: Some(Arc::new(ambulances)), ..facts }
}
