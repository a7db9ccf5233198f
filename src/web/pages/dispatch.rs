//! The dispatch desk: duties, the briefing, entry on a hospital's behalf, and units.

use actix_web::web;
use askama::Template;

use super::{hospital_choices, postings::Panel};
use crate::{
    actions::{
        Tx,
        duties::{self, DutyDone},
        units::{self, NewTransport},
    },
    policy::DutyOwner,
    rules::{
        briefing::briefing,
        facts::{Transport, TransportState, Unit},
    },
    values::{CallId, DutyId, TransportId, UnitId},
    web::{
        forms::{Done, Field, Form, Look, Submission, Typed},
        respond::Page,
        view::{Badge, DutyCard},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/dispatch", web::get().to(show))
        .route("/duties/{id}/done", web::post().to(duty_done))
        .route("/calls/{id}/made", web::post().to(call_made))
        .route("/units", web::post().to(log_on))
        .route("/units/{id}/log-off", web::post().to(log_off))
        .route("/transports", web::post().to(transport))
        .route("/transports/{id}/{state}", web::post().to(advance));
}

#[derive(Template)]
#[template(path = "dispatch.html")]
struct DispatchPage<'a> {
    v: &'a Visit,
    duties: Vec<DutyCard<'a>>,
    briefing: Vec<String>,
    statuses: Panel,
    units: Vec<UnitRow<'a>>,
    log_on: Form,
    transport: Form,
}

struct UnitRow<'a> {
    unit: &'a Unit,
    badge: Badge,
    details: String,
    buttons: Vec<Form>,
}

async fn show(visit: Visit) -> Page {
    let v = &visit;
    v.region_reader()?;
    v.render(DispatchPage {
        v,
        duties: DutyCard::all(v, |duty| duty.owner == DutyOwner::Dispatcher),
        briefing: briefing(v.facts(), v.now),
        statuses: Panel::of_region(v, |_| true).offering_wider_statuses(v),
        units: v.facts().units.iter().map(|unit| UnitRow::of(v, unit)).collect(),
        log_on: log_on_form(v),
        transport: transport_form(v),
    })
}

impl<'a> UnitRow<'a> {
    fn of(v: &Visit, unit: &'a Unit) -> Self {
        let transport = v.facts().transports.iter().find(|transport| transport.unit == unit.name);
        let (badge, details) =
            transport.map_or_else(|| Self::idle(v, unit), |transport| Self::busy(v, transport));
        let steps = [
            (TransportState::Arrived, "Arrived"),
            (TransportState::Held, "Held"),
            (TransportState::Clear, "Clear"),
        ];
        let buttons = match transport {
            Some(transport) => {
                let ahead = steps.iter().filter(|(state, _)| *state > transport.state());
                ahead
                    .map(|(state, label)| {
                        v.button(format!("/transports/{}/{state}", transport.id), label)
                    })
                    .collect()
            }
            None => vec![v.button(format!("/units/{}/log-off", unit.id), "Log off")],
        };
        let buttons = buttons
            .into_iter()
            .filter(|_| v.runs_the_region())
            .map(|button| button.about(&unit.name))
            .collect();
        Self { unit, badge, details, buttons }
    }

    fn idle(v: &Visit, unit: &Unit) -> (Badge, String) {
        let briefed = if unit.briefing.is_some() { "briefed" } else { "not briefed" };
        (
            Badge::muted("No transport entered"),
            format!("logged on {} · {briefed}", v.clock(unit.logged_on_at)),
        )
    }

    fn busy(v: &Visit, transport: &Transport) -> (Badge, String) {
        let badge = match transport.state() {
            TransportState::Held => Badge::bad("Held"),
            TransportState::OnTheWay => Badge::warning("On the way"),
            TransportState::Arrived | TransportState::Clear => Badge::good("Arrived"),
        };
        let since =
            v.clock(transport.held_at.or(transport.arrived_at).unwrap_or(transport.sent_at));
        let accepted = transport
            .acknowledged
            .as_ref()
            .map(|labels| format!(" · {} acknowledged {labels}", transport.sent_by));
        (
            badge,
            format!(
                "{} · since {since}{}",
                v.facts().hospital_name(&transport.hospital),
                accepted.unwrap_or_default()
            ),
        )
    }
}

async fn duty_done(submission: Submission, id: web::Path<DutyId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!(
                "Done: {}.",
                duties::done(tx, *id, DutyDone::default())?.label
            )))
        })
        .await
}

async fn call_made(submission: Submission, id: web::Path<CallId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("Reached {}.", duties::call_made(tx, *id)?.name)))
        })
        .await
}

fn log_on_form(visit: &Visit) -> Form {
    let form =
        visit.form("log-on", "/units", "Log on, briefed").titled("Log a unit on").look(Look::Row);
    form.field(Field::text("unit", "Unit logging on"))
}

async fn log_on(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &Typed| {
        Ok(Done::saying(format!("{} is logged on.", units::log_on(tx, typed.text("unit"))?.name)))
    };
    submission.act(|visit, _| log_on_form(visit), action).await
}

async fn log_off(submission: Submission, id: web::Path<UnitId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} is logged off.", units::log_off(tx, *id)?.name)))
        })
        .await
}

fn transport_form(visit: &Visit) -> Form {
    let form = visit
        .form("transport", "/transports", "Send unit")
        .titled("Send a unit to a hospital")
        .look(Look::Row);
    form.fields([
        Field::text("unit", "Unit"),
        Field::select("hospital", "Going to", hospital_choices(visit)),
    ])
}

async fn transport(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &Typed| {
        let (unit, acknowledge) =
            (typed.text("unit").to_owned(), Some(typed.is_ticked("acknowledge")));
        let sent = units::transport(
            tx,
            NewTransport { unit, hospital: typed.chosen("hospital")?, acknowledge },
        )?;
        Ok(Done::saying(format!(
            "{} is on its way to {}.",
            sent.unit,
            tx.situation().hospital_name(&sent.hospital)
        )))
    };
    submission.act(|visit, _| transport_form(visit), action).await
}

async fn advance(submission: Submission, path: web::Path<(TransportId, TransportState)>) -> Page {
    let (id, state) = *path;
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} is marked {state}.", units::advance(tx, id, state)?.unit)))
        })
        .await
}
