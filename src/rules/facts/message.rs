use serde::{Deserialize, Serialize};

use super::ChoreKind;
use crate::values::{
    AskId, ContactId, DutyId, HospitalId, IncidentId, MessageId, NoticeId, Phone, PostingId,
    RoundId, ScheduleId, SurveyId, Timestamp, UserId, words,
};

words! {
    Channel { Email = "email", Text = "text", Voice = "voice", Webhook = "webhook" }
}

impl Channel {
    pub fn label(self) -> &'static str {
        match self {
            Self::Email => "Email",
            Self::Text => "Text",
            Self::Voice => "Call",
            Self::Webhook => "Webhook",
        }
    }
}

/// What a message is about. It is stored as JSON, so a variant's name is part of the stored format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    PollStarted(AskId),
    PollReminder(AskId),
    /// To a colleague on shift, who may not answer it but can find somebody who may.
    PollUnanswered(AskId),
    PollMissing(RoundId),
    Notice(NoticeId),
    NoticeReminder(NoticeId),
    NoticeMissing(NoticeId),
    SurveyStarted(SurveyId),
    SurveyReminder(SurveyId),
    SurveyMissing(SurveyId),
    IncidentDeclared(IncidentId),
    IncidentRaised(IncidentId),
    IncidentLowered(IncidentId),
    IncidentClosed(IncidentId),
    StatusBegan(PostingId),
    StatusEnded(PostingId),
    StatusRunningOut(PostingId),
    StatusOverdue(PostingId),
    Duty(DutyId),
    Invitation(UserId),
    PasswordReset(UserId),
    /// To administrators.
    ChoreFailed(ChoreKind),
    /// To the administrator who started it.
    TestPoll(IncidentId),
    /// A report, and when it was due, which decides the days that it covers.
    Mailing(ScheduleId, Timestamp),
    /// Tells a number what it will get, and how to stop.
    Enrolled,
    Test,
}

impl Subject {
    /// The request for counts that the message makes.
    pub fn ask(self) -> Option<AskId> {
        if let Self::PollStarted(id) | Self::PollReminder(id) = self { Some(id) } else { None }
    }

    /// The notice that the message asks somebody to read.
    pub fn notice(self) -> Option<NoticeId> {
        if let Self::Notice(id) | Self::NoticeReminder(id) = self { Some(id) } else { None }
    }

    /// The survey that the message asks somebody to answer.
    pub fn survey(self) -> Option<SurveyId> {
        if let Self::SurveyStarted(id) | Self::SurveyReminder(id) = self { Some(id) } else { None }
    }

    /// The reminder that takes this one's place, if this has not been sent by then.
    pub fn reminder(self) -> Option<Self> {
        match self {
            Self::PollStarted(id) => Some(Self::PollReminder(id)),
            Self::Notice(id) => Some(Self::NoticeReminder(id)),
            Self::SurveyStarted(id) => Some(Self::SurveyReminder(id)),
            _ => None,
        }
    }

    pub fn duty(self) -> Option<DutyId> {
        if let Self::Duty(id) = self { Some(id) } else { None }
    }
}

/// Which messages go first. The numbers are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::FromRepr)]
#[repr(i64)]
pub enum Priority {
    /// A real incident's poll for ED beds, its declaration and its urgent notices.
    Incident = 0,
    /// Other things that somebody must act on now.
    Urgent = 1,
    /// Other polls, surveys, drills and checks.
    Usual = 2,
    Subscription = 3,
    Enrollment = 4,
}

words! {
    Delivery {
        Queued = "queued",
        /// The service took it.
        Sent = "sent",
        /// The other end confirmed it.
        Delivered = "delivered",
        Failed = "failed",
        /// It was no longer true, or its channel is not set up.
        Dropped = "dropped",
    }
}

impl Delivery {
    pub fn went_out(self) -> bool {
        matches!(self, Self::Sent | Self::Delivered)
    }
}

/// A row of the outbox. Links are added when it is sent, so no secret is stored here.
#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub id: MessageId,
    pub channel: Channel,
    pub subject: Subject,
    pub recipient: String,
    pub address: String,
    pub account: Option<UserId>,
    pub contact: Option<ContactId>,
    /// The hospital that it goes to, if it asks something of one.
    pub hospital: Option<HospitalId>,
    pub priority: Priority,
    /// Within a priority, every hospital's turn 0 goes before any hospital's turn 1.
    pub turn: i64,
    /// It goes to a subscriber, and so says how to stop.
    pub subscribed: bool,
    /// As it was queued, and then as it was last sent.
    pub wording: String,
    pub drill: bool,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub delivery: Delivery,
    /// Also the token of a worker's lease.
    pub attempts: i64,
    /// When a queued message is next free to take: after its back-off, or when a lease runs out.
    pub try_at: Timestamp,
    pub leased: bool,
    pub provider_id: Option<String>,
    pub detail: Option<String>,
    /// It failed because of its address, so sending it there again cannot work.
    pub is_undeliverable: bool,
    pub updated_at: Timestamp,
}

impl Message {
    /// The number that a text goes to, in international form.
    pub fn text_number(&self) -> Option<String> {
        let phone = self.address.parse::<Phone>().ok().filter(|_| self.channel == Channel::Text);
        phone?.for_texts().ok()
    }
}
