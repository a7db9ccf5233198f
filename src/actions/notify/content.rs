//! For each subject: whether it is still true, its words and its link. All are worked out when it is sent.

use std::borrow::Cow;

use serde::Serialize;

use super::requests;

use crate::{
    actions::invitations::{INVITATION_LASTS, RESET_LASTS},
    rules::{
        briefing,
        facts::{
            Chore, Duty, Ending, Incident, Mailed, Message, Posting, Repeat, Schedule, Situation,
            StateReport, Subject, User,
        },
        message_wording as words, wording,
    },
    store::{Db, Record, StoreError},
    values::{DateRange, DutyId, HospitalId, IncidentId, PostingId, Span, Timestamp},
};

pub struct Content {
    /// A webhook gives this as its `type`.
    pub kind: &'static str,
    pub wording: String,
    /// What a text says in its place. Only one that has this is cut to fit a segment: its link leads to
    /// the rest, where cutting a status could reverse it.
    pub brief: Option<String>,
    /// Three numbers texted back would answer it.
    pub takes_numbers: bool,
    pub link: Option<Link>,
    pub ids: Ids,
    /// The report to attach, and its days.
    pub file: Option<(StateReport, DateRange)>,
}

#[derive(Clone)]
pub enum Link {
    /// Lets its holder act for their hospital, with no password. The word says how.
    Act(&'static str),
    ChoosePassword {
        lasts: Span,
    },
    Page(Cow<'static, str>),
}

/// What a webhook's receiver can look up in the API.
#[derive(Default, Serialize)]
pub struct Ids {
    pub hospital: Option<HospitalId>,
    pub posting: Option<PostingId>,
    pub incident: Option<IncidentId>,
    pub duty: Option<DutyId>,
}

pub(super) enum Unsendable {
    Untrue(&'static str),
    Store(StoreError),
}

impl From<StoreError> for Unsendable {
    fn from(error: StoreError) -> Self {
        Self::Store(error)
    }
}

pub(super) type IfTrue<T> = Result<T, Unsendable>;

pub(super) const OVERVIEW: Link = Link::Page(Cow::Borrowed("/overview"));
pub(super) const MY_HOSPITAL: Link = Link::Page(Cow::Borrowed("/my-hospital"));

pub(super) fn of(
    db: &mut Db,
    situation: &Situation,
    message: &Message,
    now: Timestamp,
) -> IfTrue<Content> {
    Ok(match message.subject {
        Subject::PollStarted(id) => requests::poll(db, situation, id, now)?,
        Subject::PollReminder(id) => requests::poll(db, situation, id, now)?.into_reminder(),
        Subject::PollUnanswered(id) => requests::poll_unanswered(db, situation, id, now)?,
        Subject::PollMissing(id) => requests::poll_missing(db, situation, id, message)?,
        Subject::Notice(id) => requests::notice(db, situation, id, message)?,
        Subject::NoticeReminder(id) => {
            requests::notice(db, situation, id, message)?.into_reminder()
        }
        Subject::NoticeMissing(id) => requests::notice_missing(db, situation, id)?,
        Subject::SurveyStarted(id) => requests::survey(db, situation, id, message, now)?,
        Subject::SurveyReminder(id) => {
            requests::survey(db, situation, id, message, now)?.into_reminder()
        }
        Subject::SurveyMissing(id) => requests::survey_missing(db, situation, id)?,
        Subject::IncidentDeclared(id) => {
            let wording = words::incident_declared(unchanged(db, situation, message, id)?);
            Content::new("incident.declared", wording).about_incident(id).linking(OVERVIEW)
        }
        Subject::IncidentRaised(id) => {
            let wording = words::incident_raised(unchanged(db, situation, message, id)?);
            Content::new("incident.changed", wording).about_incident(id).linking(OVERVIEW)
        }
        Subject::IncidentLowered(id) => {
            let wording = words::incident_lowered(unchanged(db, situation, message, id)?);
            Content::new("incident.changed", wording).about_incident(id).linking(OVERVIEW)
        }
        Subject::IncidentClosed(id) => {
            Content::new("incident.closed", words::incident_closed(&get(db, id)?))
                .about_incident(id)
        }
        Subject::StatusBegan(id) => {
            let posting = active(situation, id, "The status has ended", |_| true)?;
            Content::new("status.began", briefing::line(situation, posting, now))
                .about_status(posting)
        }
        Subject::StatusEnded(id) => {
            let ended: Posting = get(db, id)?;
            let is_over =
                situation.standing_at(&ended.place()).all(|other| other.status != ended.status);
            require(is_over, "The status has begun again")?;
            let may_have_been_renewed = ended.ending == Some(Ending::Expired)
                && situation.is_unconfirmed(ended.hospital.as_ref());
            require(!may_have_been_renewed, "The status dates from a backup")?;
            Content::new("status.ended", wording::of_ending(situation, &ended)).about_status(&ended)
        }
        Subject::StatusRunningOut(id) => {
            let until = message.expires_at;
            let posting = active(situation, id, RENEWED, |posting| posting.until == Some(until))?;
            let wording = words::status_running_out(situation, posting, until, now);
            Content::new("status.running_out", wording).linking(MY_HOSPITAL)
        }
        Subject::StatusOverdue(id) => {
            let posting = active(situation, id, RENEWED, |posting| posting.overdue)?;
            Content::new("status.overdue", words::status_overdue(situation, posting))
                .linking(MY_HOSPITAL)
        }
        Subject::Duty(id) => {
            let duty: Duty = get(db, id)?;
            require(duty.closed_at.is_none(), "The duty is closed")?;
            let wording = wording::of_duty(situation, &duty, now).unwrap_or(duty.label);
            let (hospital, posting) = (duty.hospital, duty.posting);
            let ids = Ids { hospital, posting, incident: None, duty: Some(id) };
            Content { ids, ..Content::new("duty.raised", wording) }
        }
        Subject::Invitation(id) => {
            let user: User = get(db, id)?;
            require(!user.has_joined(), "They have accepted an invitation already")?;
            Content::new("account.invited", words::choose_password(situation, &user))
                .linking(Link::ChoosePassword { lasts: INVITATION_LASTS })
        }
        Subject::PasswordReset(id) => {
            Content::new("account.reset", words::choose_password(situation, &get(db, id)?))
                .linking(Link::ChoosePassword { lasts: RESET_LASTS })
        }
        Subject::ChoreFailed(kind) => {
            let chore: Chore = get(db, kind)?;
            require(chore.failure.is_some(), "It has worked since")?;
            Content::new("server.failed", words::chore_failed(&chore))
                .linking(Link::Page("/settings".into()))
        }
        Subject::TestPoll(id) => {
            require(situation.incident(id).is_some(), "The test is over")?;
            Content::new("message.test", words::test_poll())
                .linking(Link::Page("/settings/test-poll".into()))
        }
        Subject::Mailing(id, due) => {
            let schedule = get(db, id)?;
            mailing(db, situation, &schedule, due)?
        }
        Subject::Enrolled => {
            let number = db.text_number(message.text_number().unwrap_or_default())?;
            require(number.enrolled_at.is_none(), "This number has been told already")?;
            Content::new("number.enrolled", words::enrolled())
        }
        Subject::Test => Content::new("message.test", words::test(situation)),
    })
}

fn mailing(
    db: &mut Db,
    situation: &Situation,
    schedule: &Schedule,
    due: Timestamp,
) -> IfTrue<Content> {
    let today = due.date(situation.policy.time_zone);
    let is_stopped = schedule.next_at.is_none() && schedule.repeats != Repeat::Once;
    require(!is_stopped, "The mailing has been stopped")?;
    let Some(Mailed::StateReport(id)) = schedule.task.mails() else {
        let month = DateRange::month_before(today).first;
        let page = format!("/reports/packet?month={}", month.format("%Y-%m"));
        let wording = words::packet_is_ready(situation, month);
        return Ok(Content::new("report.packet", wording).linking(Link::Page(page.into())));
    };
    let (report, days): (StateReport, _) = (get(db, id)?, schedule.repeats.days_before(today));
    require(report.removed_at.is_none(), "The report has been removed")?;
    require(situation.policy.poll(&report.poll).is_some(), "The policy no longer has its poll")?;
    let wording = words::state_report(situation, &report.name, days);
    Ok(Content { file: Some((report, days)), ..Content::new("report.state", wording) })
}

impl Content {
    pub(super) fn new(kind: &'static str, wording: String) -> Self {
        Self {
            kind,
            wording,
            brief: None,
            takes_numbers: false,
            link: None,
            ids: Ids::default(),
            file: None,
        }
    }

    fn into_reminder(self) -> Self {
        let brief = self.brief.as_deref().map(words::reminder);
        Self { wording: words::reminder(&self.wording), brief, ..self }
    }

    pub(super) fn linking(self, link: Link) -> Self {
        Self { link: Some(link), ..self }
    }

    fn about_incident(self, id: IncidentId) -> Self {
        Self { ids: Ids { incident: Some(id), ..self.ids }, ..self }
    }

    fn about_status(self, posting: &Posting) -> Self {
        let (hospital, posting) = (posting.hospital.clone(), Some(posting.id));
        Self { ids: Ids { hospital, posting, ..self.ids }, ..self }
    }
}

const RENEWED: &str = "It was renewed or ended";

pub(super) fn require(is_true: bool, otherwise: &'static str) -> IfTrue<()> {
    if is_true { Ok(()) } else { Err(Unsendable::Untrue(otherwise)) }
}

pub(super) fn get<R: Record>(db: &mut Db, id: R::Id) -> IfTrue<R> {
    db.find(&id)?.ok_or(Unsendable::Untrue("Its subject is gone"))
}

/// An open incident, unless news of a later level is on its way to the same address.
fn unchanged<'a>(
    db: &mut Db,
    situation: &'a Situation,
    message: &Message,
    id: IncidentId,
) -> IfTrue<&'a Incident> {
    let changes = [Subject::IncidentRaised(id), Subject::IncidentLowered(id)];
    let is_replaced = db.has_later_message(message, &changes)?;
    let incident = situation.incident(id).filter(|_| !is_replaced);
    incident.ok_or(Unsendable::Untrue("The incident has moved on"))
}

fn active<'a>(
    situation: &'a Situation,
    id: PostingId,
    otherwise: &'static str,
    test: impl Fn(&Posting) -> bool,
) -> IfTrue<&'a Posting> {
    let posting = situation.posting(id).filter(|posting| posting.stands() && test(posting));
    posting.ok_or(Unsendable::Untrue(otherwise))
}
