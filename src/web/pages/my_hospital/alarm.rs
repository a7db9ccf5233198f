//! The alarm, which shows and sounds on every page until somebody acknowledges it.

use actix_web::{http::Method, web};
use itertools::Itertools;

use crate::{
    actions::alarms,
    rules::{
        attention::{self, Alarm},
        facts::{Facts, Notice},
    },
    values::{HospitalId, text},
    web::{
        forms::{Done, Form, Look, Submission, form_fields},
        pages::{counts, notices},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    struct AlarmForm { drill, seen, answer_at }
}

pub struct AlarmPanel {
    /// What the page's title starts with, so that a tab in the background shows the alarm.
    pub title: String,
    pub headline: String,
    /// An urgent message, whole.
    pub message: Option<String>,
    pub lines: Vec<String>,
    /// A drill or a check.
    pub drill: bool,
    pub form: Form,
}

impl Visit {
    /// Real ones first.
    pub fn alarms(&self) -> Vec<AlarmPanel> {
        let hospitals = self.alarm_hospitals();
        // A page that shows an acknowledgement again, with its errors, already has that form.
        if hospitals.is_empty() || hospitals.iter().any(|id| self.path() == paths::acknowledge(id))
        {
            return Vec::new();
        }
        let facts = self.snapshot.for_staff_of(hospitals.clone());
        // One at a time for each hospital: what is real first, and then a poll before a message.
        let panel = |id| {
            let poll =
                attention::alarm(&facts, id).map(|alarm| AlarmPanel::of(self, &facts, id, alarm));
            let notice = attention::sounding_notice(&facts, id)
                .filter(|notice| self.path() != paths::notice_seen(notice.id, id))
                .map(|notice| AlarmPanel::of_notice(self, id, notice));
            poll.into_iter().chain(notice).min_by_key(|panel| panel.drill)
        };
        let mut panels: Vec<_> = hospitals.iter().filter_map(panel).collect();
        panels.sort_by_key(|panel| panel.drill);
        panels
    }

    /// Whoever is at a shared computer can silence its alarm, even if they work elsewhere.
    pub fn lend_the_computers_rights(&mut self, hospital: &HospitalId) {
        if let Some((person, computer)) = self.actor.as_mut().zip(self.computer.as_ref())
            && !person.works_at(hospital)
            && computer.works_at(hospital)
            && person.account.is_some()
        {
            *person = person.at_computer(computer);
        }
    }

    /// Empty on a page that answers a form, whose title must start with its error.
    fn alarm_title(&self, headline: &str) -> String {
        let is_in_title = self.request.method() != Method::POST;
        if is_in_title { format!("ALARM: {headline} · ") } else { String::new() }
    }
}

impl AlarmPanel {
    fn of_notice(visit: &Visit, hospital: &HospitalId, notice: &Notice) -> Self {
        let from = format!("{} · {}", notice.sent_by, visit.facts().hospital_name(hospital));
        Self {
            title: visit.alarm_title(&notice.title()),
            headline: notice.title(),
            message: Some(notice.text.clone()),
            lines: vec![from],
            drill: notice.drill || notice.is_check(),
            form: on_any_page(visit, notices::acknowledge_button(visit, notice, hospital)),
        }
    }

    fn of(visit: &Visit, facts: &Facts, hospital: &HospitalId, alarm: Alarm) -> Self {
        let incidents = alarm
            .incidents
            .iter()
            .map(|incident| format!("{}: {}", incident.level_label, incident.name));
        let polls =
            alarm.asks.iter().unique_by(|(round, _)| round.poll.clone()).map(|(round, ask)| {
                // An earlier round of the poll may still be running, and the form counts down to that.
                let running = visit.policy().poll(&round.poll).and_then(|poll| {
                    attention::ask_for(facts, hospital, poll, alarm.drill, visit.now)
                });
                format!(
                    "{}: answer by {}",
                    round.label,
                    visit.clock(running.map_or(*ask, |(_, ask)| ask).due_at)
                )
            });
        let mut lines = incidents.chain(polls);
        let headline = text::marked(alarm.drill, lines.next().unwrap_or_default());
        let form = acknowledge_form(visit, hospital, alarm.drill)
            .hide(AlarmForm::drill, alarm.drill)
            .hide(AlarmForm::seen, alarm.raised_at)
            .hide(AlarmForm::answer_at, answer_at(visit, hospital, &alarm).unwrap_or_default());
        Self {
            title: visit.alarm_title(&headline),
            headline,
            message: None,
            lines: lines.chain([visit.facts().hospital_name(hospital)]).collect(),
            drill: alarm.drill,
            form,
        }
    }
}

/// The address of the first count field of the alarm's most pressing poll that this reader may answer.
fn answer_at(visit: &Visit, hospital: &HospitalId, alarm: &Alarm) -> Option<String> {
    let actor = visit.actor.as_ref()?;
    let polls = alarm
        .asks
        .iter()
        .filter_map(|(round, ask)| Some((visit.policy().poll(&round.poll)?, ask.due_at)));
    let (poll, _) = polls
        .filter(|(poll, _)| actor.right_to_report(poll, hospital).is_some())
        .min_by_key(|(poll, due_at)| (!poll.id.is_mci(), *due_at))?;
    let form = counts::full_form(visit, hospital, poll, alarm.drill);
    let field = format!("{}-counts-{}", form.id, poll.fields.first()?.id);
    Some(format!("{}#{field}", paths::my_hospital(hospital)))
}

fn acknowledge_form(visit: &Visit, hospital: &HospitalId, drill: bool) -> Form {
    let id = format!("alarm-{hospital}{}", if drill { "-drill" } else { "" });
    on_any_page(visit, visit.form(id, paths::acknowledge(hospital), "Acknowledge"))
}

/// The page that it is drawn on may be a frame, or the answer to another form.
fn on_any_page(visit: &Visit, form: Form) -> Form {
    form.hide("_back", paths::HOME).look(Look::Row).signed_at_station(visit)
}

pub async fn acknowledge(mut submission: Submission, id: web::Path<HospitalId>) -> Page {
    let hospital = id.clone();
    submission.visit.lend_the_computers_rights(&hospital);
    // The script moves the cursor itself, because it knows whether leaving would lose anything typed.
    let answer_at = AlarmForm::of(&submission.typed)
        .answer_at
        .local_path()
        .filter(|_| !submission.visit.is_from_script())
        .map(str::to_owned);
    submission
        .act(
            |visit, typed| {
                acknowledge_form(visit, &hospital, AlarmForm::of(typed).drill.is_checked())
            },
            move |tx, typed| {
                let sent = AlarmForm::of(typed);
                alarms::acknowledge(tx, &id, sent.drill.is_checked(), sent.seen.chosen()?)?;
                Ok(answer_at.iter().fold(
                    Done::saying("Acknowledged.").marked(sent.drill.is_checked()),
                    Done::then,
                ))
            },
        )
        .await
}
