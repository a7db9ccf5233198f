//! Units on the desk: logging on, and each one's transport.

use actix_web::web;
use askama::Template;

use crate::{
    actions::{
        Tx,
        transports::{self, NewTransport},
        units,
    },
    rules::facts::{Load, TimeSource, Transport, TransportState, Unit},
    values::{TransportId, UnitId},
    web::{
        forms::{Done, Field, Form, FormData, Look, Submission, form_fields},
        pages::hospital_choices,
        paths,
        respond::Page,
        view::{Badge, Menu},
        visit::Visit,
    },
};

form_fields! {
    struct UnitForm { unit, hospital, note, authorized_by }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::UNITS, web::post().to(log_on))
        .route(paths::LOG_OFF, web::post().to(log_off))
        .route(paths::TRANSPORTS, web::post().to(send))
        .route(paths::ADVANCE, web::post().to(advance))
        .route(paths::STEP_BACK, web::post().to(take_back));
}

#[derive(Template)]
#[template(path = "parts/unit.html")]
pub struct UnitRow {
    id: String,
    name: String,
    badge: Badge,
    details: String,
    buttons: Vec<Form>,
    menu: Option<Menu>,
}

impl askama::filters::HtmlSafe for UnitRow {}

impl UnitRow {
    pub fn of(v: &Visit, unit: &Unit, transport: Option<&Transport>) -> Self {
        match transport {
            Some(transport) => Self {
                id: format!("unit-{}", unit.id),
                ..Self::busy(v, transport, &v.facts().loads)
            },
            None => Self::idle(v, unit),
        }
    }

    fn idle(v: &Visit, unit: &Unit) -> Self {
        let briefed = if unit.briefing.is_some() { "briefed" } else { "not briefed" };
        let log_off = || v.button(paths::log_off(unit.id), "Log off").about(&unit.name);
        Self {
            id: format!("unit-{}", unit.id),
            name: unit.name.clone(),
            badge: Badge::muted("No transport"),
            details: format!("logged on {} · {briefed}", v.clock(unit.logged_on_at)),
            buttons: v.runs_the_region().then(log_off).into_iter().collect(),
            menu: None,
        }
    }

    pub fn busy(v: &Visit, transport: &Transport, loads: &[Load]) -> Self {
        let state = transport.state();
        let badge = match state {
            TransportState::Held => Badge::bad(state.label()),
            TransportState::OnTheWay => Badge::warning(state.label()),
            TransportState::Arrived | TransportState::Transferred | TransportState::Clear => {
                Badge::good(state.label())
            }
        };
        let since = v.clock(
            transport
                .transferred_at
                .or(transport.held_at)
                .or(transport.arrived_at)
                .unwrap_or(transport.sent_at),
        );
        let aboard = loads.iter().filter(|load| load.transport == Some(transport.id));
        let accepted = transport
            .acknowledged
            .iter()
            .map(|labels| format!("{} acknowledged {labels}", transport.sent_by));
        let details = [v.facts().hospital_label(&transport.hospital), format!("since {since}")]
            .into_iter()
            .chain(aboard.map(|load| load.counts.to_string()))
            .chain(accepted)
            .chain(transport.authorized_by.iter().map(|name| format!("authorized by {name}")))
            .chain(
                (transport.transferred_source == Some(TimeSource::Hospital))
                    .then(|| "provisional: the hospital's word".to_owned()),
            );
        let steps = [TransportState::Arrived, TransportState::Held, TransportState::Clear];
        let ahead = steps.into_iter().filter(|&step| step > state && v.runs_the_region());
        let button = |step: TransportState| {
            let path = paths::advance(transport.id, step);
            v.button(path, step.label()).about(transport.name())
        };
        let mut buttons: Vec<_> = ahead.map(button).collect();
        // A unit that is en route nearly always arrives next.
        let mut rarer = if state == TransportState::OnTheWay {
            buttons.split_off(buttons.len().min(1))
        } else {
            Vec::new()
        };
        let may_transfer = state < TransportState::Transferred && v.runs_the_region();
        rarer.extend(may_transfer.then(|| button(TransportState::Transferred)));
        Self {
            id: format!("transport-{}", transport.id),
            name: transport.name().to_owned(),
            badge,
            details: itertools::join(details, " · "),
            buttons,
            menu: Some(
                Menu::new(format!("transport-{}-menu", transport.id), transport.name()).with(rarer),
            ),
        }
    }
}

pub fn log_on_form(visit: &Visit) -> Form {
    let form = visit
        .form("log-on", paths::UNITS, "Log on as briefed")
        .titled("Log a unit on")
        .look(Look::Row);
    form.field(Field::text(UnitForm::unit, "Unit logging on"))
}

async fn log_on(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        Ok(Done::saying(format!(
            "{} is logged on.",
            units::log_on(tx, UnitForm::of(typed).unit.text())?.name
        )))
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

pub fn transport_form(visit: &Visit) -> Form {
    let form = visit
        .form("transport", paths::TRANSPORTS, "Send unit")
        .titled("Send a unit to a hospital")
        .look(Look::Row);
    form.fields([
        Field::text(UnitForm::unit, "Unit"),
        Field::select(UnitForm::hospital, "Going to", hospital_choices(visit)),
    ])
}

async fn send(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let sent = UnitForm::of(typed);
        let new = NewTransport {
            acknowledge: Some(typed.is_acknowledged()),
            note: sent.note.given(),
            authorized_by: sent.authorized_by.given(),
            ..NewTransport::of(sent.unit.text(), sent.hospital.chosen()?)
        };
        let earlier = transports::destination_of(tx, &new.unit)?;
        let sent = transports::send(tx, new)?;
        let name = |id| tx.situation().hospital_name(id);
        let instead = earlier.as_ref().filter(|id| **id != sent.hospital);
        let instead = instead.map(|id| format!(", instead of {}", name(id))).unwrap_or_default();
        Ok(Done::saying(format!(
            "{} is en route to {}{instead}.",
            sent.name(),
            name(&sent.hospital)
        )))
    };
    // These matter only under a warning, so the desk itself has no room for them.
    let why = [
        Field::text(UnitForm::authorized_by, "Authorized by")
            .hint("Such as medical control.")
            .tucked(),
        Field::lines(UnitForm::note, "Note", 2).hint("No patient details.").tucked(),
    ];
    submission.act(|visit, _| transport_form(visit).fields(why), action).await
}

async fn advance(submission: Submission, path: web::Path<(TransportId, TransportState)>) -> Page {
    let (id, state) = *path;
    let action = move |tx: &mut Tx, _: &FormData| {
        let earlier = transports::find(tx, id, state)?.state();
        let transport = transports::advance(tx, id, state)?;
        let left_patients = state == TransportState::Clear && transport.last_news_at.is_some();
        let more = if left_patients { " Its patients stay listed as en route." } else { "" };
        let done = Done::saying(format!("{}{more}", marked(&transport)));
        Ok(done.undone_by(paths::step_back(id, state, earlier)))
    };
    submission.press(action).await
}

async fn take_back(
    submission: Submission,
    path: web::Path<(TransportId, TransportState, TransportState)>,
) -> Page {
    let (id, from, to) = *path;
    submission
        .press(move |tx, _| Ok(Done::saying(marked(&transports::take_back(tx, id, from, to)?))))
        .await
}

fn marked(transport: &Transport) -> String {
    format!("{} is marked {}.", transport.name(), transport.state().label().to_lowercase())
}
