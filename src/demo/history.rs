//! A day of history, ending in the first minutes of an incident.

use super::{
    ambulances,
    cast::{VISITORS_HOSPITAL, as_nurse, as_role, clear, id, post, report, send},
    crowd::{self, Size},
    messages, neighbors,
};
use crate::{
    actions::{
        ActionResult, App, AtField, Tx,
        accounts::{self, Details, Rights},
        alarms,
        contacts::{self, ContactDetails},
        duties::{self, DutyDone},
        hospitals,
        incidents::{self, NewIncident},
        patients,
        region::{self, Written},
        rounds::{self, NewRound},
        transports::{self, NewTransport},
        units,
    },
    exchange::roster::{self, Filter},
    policy::{self, presets},
    rules::{access::Actor, facts::TransportState},
    values::{Count, Group, IncidentId, LevelId, PollId, Role, Span, Timestamp, Word},
};

const INPATIENT_BEDS: [(&str, [i64; 8]); 7] = [
    ("st-anne", [7, 1, 2, 0, 0, 0, 1, 3]),
    ("eastgate", [0, 0, -1, -1, 0, 0, 0, 0]),
    ("cedar-hill", [5, 0, -1, -1, 1, 1, 2, 4]),
    ("veterans", [11, 3, -1, -1, 1, 2, 0, 5]),
    ("bayview", [18, 4, 6, 2, 3, 2, 4, 11]),
    ("westlake", [12, 2, 4, 1, 2, 1, 2, 8]),
    ("harbor-childrens", [-1, -1, 14, 3, 2, 1, 2, 6]),
];

const SHORT_NAMES: [(&str, &str); 5] = [
    ("bayview", "Bayview"),
    ("cedar-hill", "Cedar Hill"),
    ("eastgate", "Eastgate"),
    ("veterans", "Veterans"),
    ("westlake", "Westlake"),
];

struct Story<'a> {
    app: &'a App,
    end: Timestamp,
}

/// Leaves the clock stopped at the time that it found.
pub fn populate(app: &App) -> ActionResult<()> {
    let story = Story { app, end: app.clock.now() };
    story.at(26 * 60);
    app.write(&Actor::cli(), found)?;
    story.yesterday()?;
    story.this_morning()?;
    story.the_incident(24)?;
    ambulances::import_history(story.at(0), 30)?;
    ambulances::call(app)
}

/// The same story in a region of a real size, with a drill open besides.
pub fn populate_large(app: &App, size: Size) -> ActionResult<()> {
    const DAY: i64 = 24 * 60;
    let story = Story { app, end: app.clock.now() };
    story.at((size.days + 2) * DAY).write(&Actor::cli(), |tx| {
        found(tx)?;
        crowd::add(tx, size)?;
        if size.has_neighbors { neighbors::add(tx) } else { Ok(()) }
    })?;
    for day in (2..=size.days).rev() {
        crowd::live_a_day(story.at(day * DAY), day as usize)?;
        story.do_the_duties()?;
    }
    as_role(story.at(DAY + 120), Role::Coordinator, |tx| super::surge::report(tx, 1))?;
    story.yesterday()?;
    story.this_morning()?;
    crowd::restrict_some(story.at(7))?;
    story.declare(6, "Airport exercise", 12, true)?;
    let incident = story.the_incident(80)?;
    crowd::answer_polls(app)?;
    crowd::send_patients(story.at(0), incident, size.transports)?;
    ambulances::import_history(app, size.days)?;
    super::reach::invent_history(app, size.days)?;
    neighbors::publish(app)?;
    ambulances::call(app)
}

fn found(tx: &mut Tx) -> ActionResult<()> {
    let standard = presets::source(presets::STANDARD).unwrap_or_default();
    let zone = "America/Los_Angeles".parse().expect("the zone is bundled");
    let source = policy::renamed(&standard, "Harbor County EMS", zone).unwrap_or(standard);
    region::found(tx, &Written::parse(presets::STANDARD, source).at("policy")?)?;
    let roster = roster::read(include_bytes!("roster.csv"), &Filter::default()).at("roster")?;
    let mut added = roster::merge(&[], roster.entries).added;
    for hospital in &mut added {
        let short = SHORT_NAMES.iter().find(|(id, _)| hospital.id.as_str() == *id);
        hospital.short_name = short.map(|(_, name)| (*name).to_owned());
    }
    hospitals::import(tx, added, Vec::new())?;
    for &role in Role::ALL {
        let details = Details {
            name: Some(format!("Demo {}", role.label().to_lowercase())),
            ..Details::default()
        };
        let hospitals =
            role.needs_a_hospital().then(|| id(VISITORS_HOSPITAL)).into_iter().collect();
        accounts::add(
            tx,
            role.as_str(),
            details,
            Rights { roles: [role].into(), hospitals },
            None,
        )?;
    }
    ambulances::add_account(tx)?;
    let (groups, phone) =
        ([Group::built_in("field-supervisors")].into(), "(555) 555-0150".parse().ok());
    contacts::save(
        tx,
        None,
        ContactDetails {
            name: "Demo field supervisor".into(),
            groups,
            phone,
            ..ContactDetails::default()
        },
    )?;
    Ok(())
}

impl Story<'_> {
    /// Sets the clock this many minutes before the demo starts.
    fn at(&self, minutes_ago: i64) -> &App {
        self.app.clock.advance(self.end - Span::minutes(minutes_ago) - self.app.clock.now());
        self.app
    }

    fn declare(
        &self,
        minutes_ago: i64,
        name: &str,
        victims: i64,
        drill: bool,
    ) -> ActionResult<IncidentId> {
        let (name, level, victims) =
            (name.to_owned(), LevelId::built_in("level-1"), Count::try_from(victims).ok());
        let new = NewIncident {
            description: (!drill).then(|| "Blunt injuries and hypothermia.".to_owned()),
            location: Some("Pier 9".to_owned()),
            victims,
            drill: Some(drill),
            ..NewIncident::of(name, level)
        };
        Ok(as_role(self.at(minutes_ago), Role::Coordinator, |tx| incidents::declare(tx, new))?
            .incident
            .id)
    }

    fn do_the_duties(&self) -> ActionResult<()> {
        // Any write first handles what has fallen due, which withdraws the duties that it makes untrue.
        as_role(self.app, Role::Dispatcher, |_| Ok(()))?;
        let open = self.app.store.read(|db| db.open_duties(None, None, i64::MAX))?;
        as_role(self.app, Role::Dispatcher, |tx| {
            open.iter()
                .try_for_each(|duty| duties::done(tx, duty.id, DutyDone::default()).map(drop))
        })
    }

    fn yesterday(&self) -> ActionResult<()> {
        report(self.at(1550), VISITORS_HOSPITAL, PollId::havbed(), &[9, 2, -1, -1, 2, 1, 2, 7])?;
        post(self.at(1400), "bayview", "ed-diversion", None, None)?;
        post(self.at(1250), "westlake", "stroke-diversion", Some("No CT"), None)?;
        post(self.at(1100), "cedar-hill", "ed-diversion", None, None)?;
        clear(self.at(1040), "westlake", "stroke-diversion")?;
        let held = NewTransport::of("Medic 7", id("cedar-hill")).acknowledged();
        let held = as_role(self.at(1030), Role::Dispatcher, |tx| transports::send(tx, held))?.id;
        as_role(self.at(1015), Role::Dispatcher, |tx| {
            transports::advance(tx, held, TransportState::Held)
        })?;
        as_role(self.at(968), Role::Dispatcher, |tx| {
            transports::advance(tx, held, TransportState::Clear)
        })?;

        let drill = self.declare(900, "Stadium exercise", 12, true)?;
        for (minutes_ago, hospital) in [
            (898, "bayview"),
            (896, "westlake"),
            (893, "st-anne"),
            (890, "cedar-hill"),
            (881, "veterans"),
        ] {
            report(self.at(minutes_ago), hospital, PollId::mci(), &[3, 5, 8])?;
        }
        let load = send(self.at(880), drill, "bayview", "Medic 2", [2, 1, 0])?;
        as_nurse(self.at(871), &load.hospital, |tx| patients::arrive(tx, load.id))?;
        as_role(self.at(850), Role::Coordinator, |tx| incidents::close(tx, drill))?;
        messages::check(self.at(700))?;
        post(self.at(600), "st-anne", "ed-diversion", None, None)?;
        clear(self.at(530), "st-anne", "ed-diversion").map(drop)
    }

    fn this_morning(&self) -> ActionResult<()> {
        post(
            self.at(215),
            VISITORS_HOSPITAL,
            "stemi-diversion",
            Some("Cath lab equipment failure"),
            None,
        )?;
        post(
            self.at(150),
            "eastgate",
            "internal-disaster",
            Some("Burst water main"),
            Some(Span::hours(6)),
        )?;
        let poll = NewRound { poll: PollId::havbed(), incident: None, hospitals: None };
        as_role(self.at(95), Role::Coordinator, |tx| rounds::start(tx, poll))?;
        for ((hospital, beds), minutes_ago) in
            INPATIENT_BEDS.into_iter().zip([91, 84, 73, 66, 58, 55, 52])
        {
            report(self.at(minutes_ago), hospital, PollId::havbed(), &beds)?;
        }
        messages::this_morning(self.at(51))?;
        post(self.at(50), "cedar-hill", "ed-diversion", None, None)?;
        post(self.at(38), "st-anne", "advisory", Some("On auxiliary power"), None)?;
        self.do_the_duties()?;
        as_role(self.at(20), Role::Dispatcher, |tx| {
            units::log_on(tx, "Medic 3")?;
            units::log_on(tx, "Medic 7")?;
            transports::send(tx, NewTransport::of("Medic 3", id("westlake"))).map(drop)
        })?;
        post(self.at(8), "westlake", "stroke-diversion", Some("No CT"), None)
    }

    fn the_incident(&self, patients: i64) -> ActionResult<IncidentId> {
        let incident = self.declare(5, "Ferry terminal collision", patients, false)?;
        report(self.at(4), "westlake", PollId::mci(), &[2, 5, 9])?;
        report(self.at(3), "bayview", PollId::mci(), &[5, 7, 10])?;
        report(self.app, "cedar-hill", PollId::mci(), &[1, 2, 6])?;
        as_nurse(self.app, &id("bayview"), |tx| {
            let policy = tx.policy();
            let lines = policy.checklist(&LevelId::built_in("level-1"));
            lines
                .iter()
                .try_for_each(|line| alarms::check_line(tx, incident, &id("bayview"), line, true))
        })?;
        as_nurse(self.at(2), &id("st-anne"), |tx| {
            alarms::acknowledge(tx, &id("st-anne"), false, tx.now())
        })?;
        send(self.app, incident, "bayview", "Medic 2", [2, 1, 0])?;
        send(self.at(1), incident, VISITORS_HOSPITAL, "Medic 5", [1, 0, 2])?;
        messages::during(self.app, incident)?;
        messages::keep_screens_live(self.app)?;
        Ok(incident)
    }
}
