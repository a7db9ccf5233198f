//! Everything that a hospital is asked for and can do, on one page.

use actix_web::web;
use askama::Template;

use super::{counts, postings};
use crate::{
    actions::{
        alarms,
        patients::{self, NewLoad},
    },
    policy::{DutyOwner, Poll},
    rules::{
        access::Actor,
        attention::{self, Alarm},
        facts::{Hospital, Incident, Load, Report, Tick, Update},
    },
    values::{Category, HospitalId, IncidentId, Word, text},
    web::{
        forms::{Done, Field, Form, Look, Submission},
        respond::Page,
        view::{Badge, Countdown, DutyCard},
        visit::Visit,
    },
};

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route("/my-hospital", web::get().to(show))
        .route("/hospitals/{id}/acknowledge", web::post().to(acknowledge))
        .route("/hospitals/{id}/checklist/{incident}", web::post().to(tick))
        .route("/hospitals/{id}/walk-ins/{incident}", web::post().to(walk_in));
}

#[derive(Template)]
#[template(path = "my_hospital.html")]
struct MyHospitalPage<'a> {
    v: &'a Visit,
    hospital: &'a Hospital,
    /// Their own hospitals. A dispatcher, here on a hospital's behalf, has none.
    own: Vec<&'a Hospital>,
    alarms: Vec<AlarmPanel>,
    /// Those that are being asked for, the most pressing first.
    asked: Vec<PollCard<'a>>,
    others: Vec<PollCard<'a>>,
    incidents: Vec<IncidentCard<'a>>,
    statuses: postings::Panel,
    duties: Vec<DutyCard<'a>>,
}

struct AlarmPanel {
    headline: String,
    lines: Vec<String>,
    drill: bool,
    form: Form,
}

#[derive(Template)]
#[template(path = "parts/poll.html")]
struct PollCard<'a> {
    v: &'a Visit,
    id: String,
    poll: &'a Poll,
    drill: bool,
    countdown: Option<Countdown>,
    answer: Option<Badge>,
    report: Option<&'a Report>,
    needs_refreshing: bool,
    /// `None` if this poll is another role's to answer.
    form: Option<Form>,
}

impl askama::filters::HtmlSafe for PollCard<'_> {}

struct IncidentCard<'a> {
    incident: &'a Incident,
    updates: Vec<&'a Update>,
    checklist: Vec<(Option<&'a Tick>, Form)>,
    coming: Vec<(&'a Load, Form)>,
    /// With a button to undo those who walked in.
    here: Vec<(&'a Load, Option<Form>)>,
    walk_in: Form,
}

async fn show(visit: Visit) -> Page {
    let (v, facts) = (&visit, visit.facts());
    let actor = v.only(
        |actor| actor.runs_the_region() || v.works_at_a_hospital(),
        "hospital staff, coordinators and dispatchers",
    )?;
    let own: Vec<_> = actor.own_hospitals().filter_map(|id| facts.hospital(id)).collect();
    let chosen = v.query().text("hospital").parse::<HospitalId>().ok();
    let hospital = chosen
        .map_or(own.first().copied(), |id| facts.hospital(&id))
        .ok_or_else(|| v.not_found("hospital in service"))?;
    v.only(|actor| actor.may_act_for(&hospital.id), "that hospital's staff")?;

    let cards = [false, true]
        .into_iter()
        .flat_map(|drill| facts.policy.polls.iter().map(move |poll| (poll, drill)));
    let (mut asked, others): (Vec<_>, Vec<_>) = cards
        .filter_map(|(poll, drill)| PollCard::of(v, actor, hospital, poll, drill))
        .partition(PollCard::comes_first);
    asked.sort_by_key(|card| {
        (card.drill, card.form.is_none(), card.countdown.is_none() && !card.needs_refreshing)
    });
    let mut alarms: Vec<_> = own
        .iter()
        .filter_map(|own| Some(AlarmPanel::of(v, own, attention::alarm(facts, &own.id)?)))
        .collect();
    alarms.sort_by_key(|alarm| alarm.drill);
    v.render(MyHospitalPage {
        v,
        hospital,
        own,
        alarms,
        asked,
        others,
        incidents: facts
            .incidents
            .iter()
            .map(|incident| IncidentCard::of(v, hospital, incident))
            .collect(),
        statuses: postings::Panel::of_hospital(v, hospital),
        duties: DutyCard::all(v, |duty| {
            duty.owner == DutyOwner::Hospital && duty.hospital.as_ref() == Some(&hospital.id)
        }),
    })
}

impl AlarmPanel {
    fn of(visit: &Visit, hospital: &Hospital, alarm: Alarm) -> Self {
        let incidents = alarm
            .incidents
            .iter()
            .map(|incident| format!("{}: {}", incident.level_label, incident.name));
        let polls = alarm
            .asks
            .iter()
            .map(|(round, ask)| format!("{}: answer by {}", round.label, visit.clock(ask.due_at)));
        let mut lines = incidents.chain(polls);
        let headline = format!(
            "{}{}",
            if alarm.drill { "DRILL: " } else { "" },
            lines.next().unwrap_or_default()
        );
        let form = acknowledge_form(visit, &hospital.id)
            .hide("drill", alarm.drill)
            .hide("seen", alarm.raised_at);
        Self {
            headline,
            lines: lines.chain([hospital.name.clone()]).collect(),
            drill: alarm.drill,
            form,
        }
    }
}

impl<'a> PollCard<'a> {
    fn of(
        v: &'a Visit,
        actor: &Actor,
        hospital: &Hospital,
        poll: &'a Poll,
        drill: bool,
    ) -> Option<Self> {
        let facts = v.facts();
        let ask = attention::ask_for(facts, &hospital.id, poll, drill, v.now);
        let open_to_updates = match poll.id.is_mci() {
            true => facts.episode(drill).is_some() && !facts.is_closed(&hospital.id),
            false => !drill && hospital.matches(poll.tag.as_ref()),
        };
        (ask.is_some() || open_to_updates).then(|| Self {
            v,
            id: format!("poll-{}{}", poll.id, if drill { "-drill" } else { "" }),
            poll,
            drill,
            countdown: ask
                .filter(|(_, ask)| ask.is_silent())
                .map(|(_, ask)| v.countdown(ask.asked_at, ask.due_at)),
            answer: ask
                .filter(|(_, ask)| !ask.is_silent())
                .map(|(round, ask)| Badge::of_answer(ask.state(round, v.now))),
            report: facts.report(&hospital.id, &poll.id, drill),
            needs_refreshing: attention::needs_refreshing(facts, &hospital.id, poll, drill, v.now),
            form: actor
                .right_to_report(poll, &hospital.id)
                .map(|_| counts::full_form(v, &hospital.id, poll, drill)),
        })
    }

    fn comes_first(&self) -> bool {
        self.countdown.is_some() || self.needs_refreshing || self.poll.id.is_mci()
    }

    fn answerers(&self) -> String {
        match text::list(self.poll.answered_by.iter().map(|role| role.label().to_lowercase()), "or")
        {
            nobody if nobody.is_empty() => "dispatcher".to_owned(),
            roles => roles,
        }
    }
}

impl<'a> IncidentCard<'a> {
    fn of(v: &'a Visit, hospital: &Hospital, incident: &'a Incident) -> Self {
        let facts = v.facts();
        let checklist =
            facts.policy.checklist(&incident.level).into_iter().enumerate().map(|(index, line)| {
                let tick = facts.ticks.iter().find(|t| {
                    t.incident == incident.id && t.hospital == hospital.id && t.line == line
                });
                let path = format!("/hospitals/{}/checklist/{}", hospital.id, incident.id);
                let form =
                    v.form(format!("tick-{}-{index}", incident.id), path, line).look(Look::Quiet);
                (
                    tick,
                    form.about(if tick.is_some() { "(done)" } else { "(to do)" })
                        .hide("line", line)
                        .hide("done", tick.is_none()),
                )
            });
        let loads = facts
            .loads_of(&hospital.id, incident.drill)
            .filter(|load| facts.shown_under(load) == Some(incident.id));
        let (coming, here): (Vec<_>, Vec<_>) = loads.partition(|load| load.is_on_the_way());
        let button = |load: &Load, verb, label| {
            v.button(format!("/patients/{}/{verb}", load.id), label).about(load.describe())
        };
        Self {
            incident,
            updates: facts.updates.iter().filter(|update| update.incident == incident.id).collect(),
            checklist: checklist.collect(),
            coming: coming
                .into_iter()
                .map(|load| (load, button(load, "arrive", "Arrived").look(Look::Prompt)))
                .collect(),
            here: here
                .into_iter()
                .map(|load| (load, load.walk_in.then(|| button(load, "withdraw", "Undo"))))
                .collect(),
            walk_in: walk_in_form(v, &hospital.id, incident.id),
        }
    }
}

fn acknowledge_form(visit: &Visit, hospital: &HospitalId) -> Form {
    let form = visit.form(
        format!("alarm-{hospital}"),
        format!("/hospitals/{hospital}/acknowledge"),
        "Acknowledge",
    );
    form.look(Look::Row).signed_at_station(visit)
}

async fn acknowledge(submission: Submission, id: web::Path<HospitalId>) -> Page {
    let hospital = id.clone();
    let form = |visit: &Visit, _: &_| acknowledge_form(visit, &hospital);
    submission
        .act(form, move |tx, typed| {
            alarms::acknowledge(tx, &id, typed.is_ticked("drill"), typed.chosen("seen")?)?;
            Ok(Done::saying("Acknowledged."))
        })
        .await
}

async fn tick(submission: Submission, path: web::Path<(HospitalId, IncidentId)>) -> Page {
    submission
        .press(move |tx, typed| {
            alarms::tick(tx, path.1, &path.0, typed.text("line"), typed.is_ticked("done"))?;
            Ok(Done::saying(if typed.is_ticked("done") { "Ticked." } else { "Unticked." }))
        })
        .await
}

fn walk_in_form(visit: &Visit, hospital: &HospitalId, incident: IncidentId) -> Form {
    let form = visit.form(
        format!("walk-in-{incident}"),
        format!("/hospitals/{hospital}/walk-ins/{incident}"),
        "Record walk-ins",
    );
    form.fields(Category::ALL.iter().copied().map(Field::triage)).signed_at_station(visit)
}

async fn walk_in(submission: Submission, path: web::Path<(HospitalId, IncidentId)>) -> Page {
    let (hospital, incident) = path.clone();
    let form = |visit: &Visit, _: &_| walk_in_form(visit, &hospital, incident);
    submission
        .act(form, move |tx, typed| {
            let load = patients::place(
                tx,
                incident,
                NewLoad { walk_in: Some(true), ..NewLoad::of(path.0.clone(), typed.triage()?) },
            )?;
            Ok(Done::saying(format!("Recorded: {} walked in.", load.counts)))
        })
        .await
}
