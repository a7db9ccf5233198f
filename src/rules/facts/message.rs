use crate::values::{
    AskId, ContactId, DutyId, HospitalId, IncidentId, MessageId, PostingId, RoundId, Timestamp,
    UserId, words,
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

words! {
    /// Why a message is sent. A webhook gives this as its `type`.
    Purpose {
        PollStarted = "poll.started",
        PollReminder = "poll.reminder",
        PollMissing = "poll.missing",
        IncidentDeclared = "incident.declared",
        IncidentChanged = "incident.changed",
        IncidentClosed = "incident.closed",
        StatusBegan = "status.began",
        StatusEnded = "status.ended",
        StatusRunningOut = "status.running_out",
        StatusOverdue = "status.overdue",
        Duty = "duty.raised",
        Invitation = "account.invited",
        PasswordReset = "account.reset",
        Test = "message.test",
    }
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
    pub purpose: Purpose,
    pub recipient: String,
    pub address: String,
    pub account: Option<UserId>,
    pub contact: Option<ContactId>,
    /// It goes to a subscriber, and so says how to stop.
    pub subscribed: bool,
    pub wording: String,
    pub drill: bool,
    pub hospital: Option<HospitalId>,
    pub ask: Option<AskId>,
    pub round: Option<RoundId>,
    pub posting: Option<PostingId>,
    pub incident: Option<IncidentId>,
    pub duty: Option<DutyId>,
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
    pub updated_at: Timestamp,
}
