use serde::{Deserialize, Serialize};

use crate::values::{
    AskId, ContactId, DutyId, IncidentId, MessageId, PostingId, RoundId, Timestamp, UserId, words,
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
    PollMissing(RoundId),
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
    Test,
}

impl Subject {
    /// The request for counts that the message makes.
    pub fn ask(self) -> Option<AskId> {
        if let Self::PollStarted(id) | Self::PollReminder(id) = self { Some(id) } else { None }
    }

    pub fn duty(self) -> Option<DutyId> {
        if let Self::Duty(id) = self { Some(id) } else { None }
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
    pub subject: Subject,
    pub recipient: String,
    pub address: String,
    pub account: Option<UserId>,
    pub contact: Option<ContactId>,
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
    pub updated_at: Timestamp,
}
