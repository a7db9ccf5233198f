//! Two invented agencies next door. One publishes a feed, and both give mutual aid.

use super::cast::report;
use crate::{
    actions::{
        ActionResult, App, AtField, Tx, hospitals,
        neighbors::{self, Reading},
    },
    rules::{
        access::Actor,
        facts::{Hospital, ListedHospital, Neighbor, Traffic},
    },
    values::{PollId, Span, text},
};

const WITH_A_FEED: &str = "Ridge County";
/// The name, the agency, the tags, the position, and any advisory.
type Invented =
    (&'static str, &'static str, &'static [&'static str], (f64, f64), Option<&'static str>);
const HOSPITALS: [Invented; 4] = [
    ("Ridge General", WITH_A_FEED, &["trauma", "stemi"], (37.86, -122.49), None),
    ("Upland Community", WITH_A_FEED, &["stroke"], (37.95, -122.46), Some("CT is down")),
    ("Delta University", "Delta County", &["trauma", "stroke"], (37.66, -122.47), None),
    ("Levee Road Hospital", "Delta County", &[], (37.57, -122.55), None),
];

pub fn add(tx: &mut Tx) -> ActionResult<()> {
    let hospitals =
        HOSPITALS.iter().zip(90..).map(|((name, agency, tags, (north, east), _), n)| {
            Ok(Hospital {
                mutual_aid: Some((*agency).to_owned()),
                codes: [name.parse().at("code")?].into(),
                tags: tags.iter().filter_map(|tag| tag.parse().ok()).collect(),
                phone: format!("(555) 555-01{n}").parse().ok(),
                latitude: Some(*north),
                longitude: Some(*east),
                ..Hospital::new(text::slug(name).parse().at("id")?, *name)
            })
        });
    hospitals::import(tx, hospitals.collect::<ActionResult<_>>()?, Vec::new())?;
    neighbors::add(tx, WITH_A_FEED, "https://ridge.example/have.xml".to_owned().into(), None)
        .map(drop)
}

/// The demo reaches nothing outside, so any other feed that a visitor adds fails, and says why.
pub fn publish(app: &App) -> ActionResult<()> {
    let theirs = HOSPITALS.iter().filter(|(_, agency, ..)| *agency == WITH_A_FEED);
    let listed = theirs.filter_map(|&(name, .., advisory)| {
        Some(ListedHospital {
            code: name.parse().ok()?,
            name: Some(name.to_owned()),
            phone: None,
            position: None,
            traffic: Some(advisory.map_or(Traffic::Normal, |_| Traffic::Advisory)),
            reason: advisory.map(str::to_owned),
            comment: None,
            unchanged_since: None,
        })
    });
    for Neighbor { id, name, url, .. } in app.store.read(|db| db.all())? {
        let outcome = (name == WITH_A_FEED).then(|| listed.clone().collect());
        let outcome = outcome.ok_or_else(|| "The demo reads no real feed".to_owned());
        let reading = Reading { neighbor: id, url, started_at: app.clock.now(), outcome };
        app.write(&Actor::system(), |tx| neighbors::store(tx, &reading))?;
    }
    Ok(())
}

/// Each answers a real incident's poll a little after it is called on.
pub fn answer_the_call(app: &App) -> ActionResult<()> {
    let (_, facts) = app.facts()?;
    let rounds = facts.rounds.iter().filter(|open| open.round.poll.is_mci() && !open.round.drill);
    let owed = rounds.flat_map(|open| open.asks.values()).find(|ask| {
        let is_aid = facts.hospital(&ask.hospital).is_some_and(|each| !each.is_own());
        is_aid && ask.is_silent() && app.clock.now() - ask.asked_at > Span::seconds(5)
    });
    owed.map_or(Ok(()), |ask| report(app, ask.hospital.as_str(), PollId::mci(), &[5, 6, 12]))
}
