//! What makes the demo a real size: more hospitals, their staff, and months of ordinary days.

use super::{
    cast::{VISITORS_HOSPITAL, as_role},
    surge,
};
use crate::{
    actions::{
        ActionResult, App, AtField, Tx,
        accounts::{self, Details, Rights},
        hospitals,
        patients::{self, NewLoad},
        reports::{self, NewReport},
        rounds::{self, NewRound},
        statuses::{self, NewPosting},
        transports::{self, NewTransport},
    },
    rules::{
        distribution,
        facts::{Hospital, Place, TransportState},
    },
    values::{Count, HospitalId, IncidentId, PollId, Role, Span, StatusId, Triage, text},
};

#[derive(Clone, Copy)]
pub struct Size {
    /// From 8 to 60.
    pub hospitals: usize,
    pub staff: usize,
    pub days: i64,
    /// In the open incident.
    pub transports: usize,
    /// Four mutual-aid hospitals besides, two of them in a neighbor's feed.
    pub has_neighbors: bool,
}

impl Size {
    pub const LARGE: Self =
        Self { hospitals: 60, staff: 400, days: 90, transports: 40, has_neighbors: true };
}

#[rustfmt::skip]
const TOWNS: [&str; 26] = [
    "Anytown", "Blank Canyon", "Daydream", "Dummy Creek", "Elsewhere", "Example Bay", "Fable Point",
    "Fancy Gap", "Fiction Falls", "Figment", "Folktale", "Imagine Lake", "Legend Hills", "Madeup",
    "Mirage", "Mock Harbor", "Myth Valley", "Neverwas", "Nowhere", "Phantom Ridge", "Pretend Park",
    "Sample City", "Someplace", "Suppose", "Tall Tale", "Whatif",
];
/// The end of a long name, and of the short one.
const KINDS: [(&str, &str); 2] = [
    ("Regional Medical Center and Heart Institute", "Regional"),
    ("Community Memorial Hospital, Main Campus", "Memorial"),
];
const TAGS: [&[&str]; 6] =
    [&["stroke"], &[], &["stemi", "stroke"], &["trauma", "stemi", "stroke"], &[], &["pediatric"]];
const ZONES: [&str; 4] = ["north", "south", "east", "west"];

/// A number that looks arbitrary, and is the same at every start.
pub fn pick(seed: usize, below: usize) -> usize {
    (seed * 7919 + seed / 3 * 31) % below
}

pub fn count(number: usize) -> Option<Count> {
    Count::try_from(number as i64).ok()
}

/// Brings the hospitals up to the number wanted, and gives them staff.
pub fn add(tx: &mut Tx, size: Size) -> ActionResult<()> {
    let names = KINDS.iter().flat_map(|kind| TOWNS.iter().map(move |town| (town, kind)));
    let wanted = size.hospitals.saturating_sub(tx.situation().hospitals.len());
    let more = names.take(wanted).enumerate().map(|(n, (town, (long, short)))| {
        let short = format!("{town} {short}");
        let id = text::slug(&short).parse().at("id")?;
        Ok(Hospital {
            short_name: Some(short),
            address: Some(format!("{} Invented Avenue, {town}", 10 + n)),
            phone: format!("(555) 555-01{}", 10 + n).parse().ok(),
            latitude: Some(37.6 + pick(n, 40) as f64 / 100.0),
            longitude: Some(-122.9 + pick(n + 17, 37) as f64 / 100.0),
            zone: ZONES[n % ZONES.len()].parse().ok(),
            tags: TAGS[n % TAGS.len()].iter().filter_map(|tag| tag.parse().ok()).collect(),
            ..Hospital::new(id, format!("{town} {long}"))
        })
    });
    hospitals::import(tx, more.collect::<ActionResult<_>>()?, Vec::new())?;
    surge::set_baselines(tx)?;
    let ids = all_ids(tx);
    for (n, hospital) in (1..=size.staff).zip(ids.into_iter().cycle()) {
        let role = if n % 7 == 0 { Role::HouseSupervisor } else { Role::ChargeNurse };
        let details = Details {
            name: Some(format!("Demo {} {n}", role.label().to_lowercase())),
            email: format!("staff{n}@example.org").parse().ok(),
            phone: format!("(415) 555-01{:02}", n % 100).parse().ok(),
        };
        let rights = Rights { roles: [role].into(), hospitals: [hospital].into() };
        accounts::add(tx, &format!("staff{n}"), details, rights, None)?;
    }
    Ok(())
}

fn all_ids(tx: &Tx) -> Vec<HospitalId> {
    tx.situation().own_hospitals().map(|hospital| hospital.id.clone()).collect()
}

/// The hospitals that the story does not name, so that nothing here gets in its way.
pub fn extras(tx: &Tx) -> Vec<Hospital> {
    let is_extra = |hospital: &&Hospital| TOWNS.iter().any(|town| hospital.name.starts_with(town));
    tx.situation().hospitals.iter().filter(is_extra).cloned().collect()
}

fn set_status(tx: &mut Tx, hospital: &HospitalId, status: &'static str) -> ActionResult<()> {
    let status = StatusId::built_in(status);
    let reason = tx.policy().status(&status).and_then(|status| status.reasons.first().cloned());
    let new = NewPosting::of(status, &Place::Hospital(hospital.clone()));
    let reported_by = Some("Demo ED nurse".to_owned());
    statuses::post(tx, NewPosting { reason, reported_by, ..new }).map(drop)
}

fn answer(
    tx: &mut Tx,
    hospital: &HospitalId,
    poll: PollId,
    seed: usize,
    days_ago: usize,
) -> ActionResult<()> {
    let fields = tx.policy().poll(&poll).map(|poll| poll.fields.clone()).unwrap_or_default();
    let ed_beds = fields
        .into_iter()
        .enumerate()
        .map(|(n, field)| (field.id, count(2 * n + pick(seed + n, 5))));
    let counts =
        if poll.is_mci() { ed_beds.collect() } else { surge::counts(tx, hospital, days_ago) };
    let reported_by = Some("Demo ED nurse".to_owned());
    let new = NewReport { reported_by, drill: Some(false), ..NewReport::of(poll, counts) };
    reports::report(tx, hospital, new).map(drop)
}

/// A few diversions and transports, and every two weeks a poll. It takes under a day of the clock.
pub fn live_a_day(app: &App, day: usize) -> ActionResult<()> {
    let trips = as_role(app, Role::Dispatcher, |tx| {
        let ids = all_ids(tx);
        let somewhere = |n: usize| ids[pick(day * 5 + n, ids.len())].clone();
        let send = |n| {
            let (unit, hospital) = (format!("Medic {}", 2 + n), somewhere(n));
            Ok(transports::send(tx, NewTransport::of(unit, hospital).acknowledged())?.id)
        };
        let trips: Vec<_> = (0..2).map(send).collect::<ActionResult<_>>()?;
        (2..4 + day % 2).try_for_each(|n| set_status(tx, &somewhere(n), "ed-diversion"))?;
        Ok(trips)
    })?;
    for (state, minutes) in
        [(TransportState::Held, 14), (TransportState::Clear, 10 + pick(day, 50))]
    {
        app.clock.advance(Span::minutes(minutes as i64));
        as_role(app, Role::Dispatcher, |tx| {
            trips.iter().try_for_each(|&trip| transports::advance(tx, trip, state).map(drop))
        })?;
    }
    if day % 14 == 3 {
        let poll = NewRound { poll: PollId::havbed(), incident: None, hospitals: None };
        as_role(app, Role::Coordinator, |tx| rounds::start(tx, poll))?;
        for (wave, minutes) in [12, 35, 80].into_iter().enumerate() {
            app.clock.advance(Span::minutes(minutes));
            as_role(app, Role::Coordinator, |tx| {
                let mut ids =
                    all_ids(tx).into_iter().enumerate().filter(|(n, _)| (n + day) % 11 / 4 == wave);
                ids.try_for_each(|(n, id)| answer(tx, &id, PollId::havbed(), n, day))
            })?;
        }
    }
    as_role(app, Role::Coordinator, |tx| surge::report(tx, day))?;
    app.clock.advance(Span::hours(3));
    Ok(())
}

pub fn restrict_some(app: &App) -> ActionResult<()> {
    as_role(app, Role::Dispatcher, |tx| {
        for status in ["stemi-diversion", "trauma-diversion", "advisory"] {
            let tag =
                tx.policy().status(&StatusId::built_in(status)).and_then(|each| each.tag.clone());
            let suited = extras(tx).into_iter().filter(|each| each.matches(tag.as_ref()));
            for hospital in suited.skip(3).step_by(26) {
                set_status(tx, &hospital.id, status)?;
            }
        }
        Ok(())
    })
}

/// Most answer both open polls, and some are left to chase.
pub fn answer_polls(app: &App) -> ActionResult<()> {
    as_role(app, Role::Coordinator, |tx| {
        for (n, hospital) in extras(tx).iter().enumerate() {
            for (poll, silent_one_in) in [(PollId::mci(), 13), (PollId::havbed(), 7)] {
                if n % silent_one_in != 5 {
                    answer(tx, &hospital.id, poll, n, 0)?;
                }
            }
        }
        Ok(())
    })
}

/// Fills the incident up to that many transports, each to the hospital suggested. The first half arrive.
pub fn send_patients(app: &App, incident: IncidentId, transports: usize) -> ActionResult<()> {
    let sent = app.facts()?.1.loads.len();
    for n in sent..transports {
        let facts = app.facts()?.1;
        let [immediate, delayed, minor] = [[1, 0, 0], [0, 1, 1], [0, 0, 2], [0, 1, 0], [0, 0, 1]]
            [n % 5]
            .map(|number| count(number).unwrap_or(Count::ZERO));
        let counts = Triage { immediate, delayed, minor };
        let Some(open) = facts.incident(incident) else { break };
        let best = distribution::suggestions(&facts, open, counts, &Default::default());
        let Some(best) = best.first().map(|best| best.hospital.id.clone()) else { break };
        let hospital = if n % 16 == 7 { HospitalId::built_in(VISITORS_HOSPITAL) } else { best };
        as_role(app, Role::Coordinator, |tx| {
            let new = NewLoad {
                unit: Some(format!("Medic {}", 100 + n)),
                eta: Some(tx.now() + Span::minutes(4 + n as i64 / 3)),
                acknowledge: Some(true),
                tags: (0..counts.total())
                    .map(|each| format!("{}", 4400 + 2 * n + each as usize).parse().ok())
                    .collect(),
                ..NewLoad::of(hospital, counts)
            };
            let load = patients::place(tx, incident, new)?;
            if n < transports / 2 { patients::arrive(tx, load.id) } else { Ok(load) }
        })?;
    }
    Ok(())
}
