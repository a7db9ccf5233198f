//! For each subject: whether it is still true, its words and its link. All are worked out when it is sent.

use serde::Serialize;

use crate::{
    actions::invitations::{INVITATION_LASTS, RESET_LASTS},
    rules::{
        briefing,
        facts::{Ask, Duty, Incident, Message, Posting, Round, Situation, Subject, User},
        message_wording as words, wording,
    },
    store::{Db, Record, StoreError},
    values::{AskId, DutyId, HospitalId, IncidentId, PostingId, RoundId, Span, Timestamp},
};

pub struct Content {
    /// A webhook gives this as its `type`.
    pub kind: &'static str,
    pub wording: String,
    pub link: Option<Link>,
    pub ids: Ids,
}

#[derive(Clone, Copy)]
pub enum Link {
    Answer,
    ChoosePassword { lasts: Span },
    Page(&'static str),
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

type IfTrue<T> = Result<T, Unsendable>;

const OVERVIEW: Link = Link::Page("/overview");
const MY_HOSPITAL: Link = Link::Page("/my-hospital");

pub(super) fn of(
    db: &mut Db,
    situation: &Situation,
    message: &Message,
    now: Timestamp,
) -> IfTrue<Content> {
    Ok(match message.subject {
        Subject::PollStarted(id) => {
            let (round, ask) = unanswered(db, id)?;
            Content::new("poll.started", words::poll_started(situation, &round, &ask, now))
                .linking(Link::Answer)
        }
        Subject::PollReminder(id) => {
            let (round, ask) = unanswered(db, id)?;
            Content::new("poll.reminder", words::poll_reminder(situation, &round, &ask, now))
                .linking(Link::Answer)
        }
        Subject::PollMissing(id) => {
            let (round, mut missing) = (open_round(db, id)?, db.asks_of(id)?);
            missing.retain(|ask| {
                let in_service = situation.hospital(&ask.hospital).is_some();
                in_service && ask.is_silent() && ask.overdue_at() <= message.created_at
            });
            require(!missing.is_empty(), "No answer is owed")?;
            Content::new("poll.missing", words::poll_missing(situation, &round, &missing))
                .linking(OVERVIEW)
        }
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
            require(user.password_hash.is_none(), "They have chosen a password already")?;
            Content::new("account.invited", words::choose_password(situation, &user))
                .linking(Link::ChoosePassword { lasts: INVITATION_LASTS })
        }
        Subject::PasswordReset(id) => {
            Content::new("account.reset", words::choose_password(situation, &get(db, id)?))
                .linking(Link::ChoosePassword { lasts: RESET_LASTS })
        }
        Subject::Test => Content::new("message.test", words::test(situation)),
    })
}

impl Content {
    fn new(kind: &'static str, wording: String) -> Self {
        Self { kind, wording, link: None, ids: Ids::default() }
    }

    fn linking(self, link: Link) -> Self {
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

fn require(is_true: bool, otherwise: &'static str) -> IfTrue<()> {
    if is_true { Ok(()) } else { Err(Unsendable::Untrue(otherwise)) }
}

fn get<R: Record>(db: &mut Db, id: R::Id) -> IfTrue<R> {
    db.find(&id)?.ok_or(Unsendable::Untrue("Its subject is gone"))
}

fn open_round(db: &mut Db, id: RoundId) -> IfTrue<Round> {
    let round: Round = get(db, id)?;
    require(round.closed_at.is_none(), "The poll has closed").map(|()| round)
}

fn unanswered(db: &mut Db, id: AskId) -> IfTrue<(Round, Ask)> {
    let ask: Ask = get(db, id)?;
    let round = open_round(db, ask.round)?;
    require(ask.is_silent(), "No answer is owed").map(|()| (round, ask))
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
