//! Turns a queued message into what its channel sends.

use serde_json::json;

use super::{Outbox, channels::sms};
use crate::{
    actions::{
        invitations::{self, INVITATION_LASTS, RESET_LASTS},
        links::{self, LinkKind},
    },
    rules::facts::{Contact, Message, Purpose, Region},
    store::{Db, Stored},
    values::{Secret, Timestamp, text},
};

const SUBJECT_LENGTH: usize = 140;

/// A message under lease, with all that sending it needs, so that no connection is held meanwhile.
pub(super) struct Parcel {
    pub message: Message,
    /// The same on every attempt, and unlike any other installation's.
    pub id: String,
    /// What the link does, and its address.
    link: Option<(&'static str, String)>,
    pub webhook_secret: Option<Secret>,
}

impl Outbox {
    pub(super) fn pack(
        &self,
        db: &mut Db,
        region: &Region,
        message: Message,
        now: Timestamp,
    ) -> Stored<Parcel> {
        let signed = |path, kind| {
            self.urls
                .absolute(format_args!("/{path}/{}", links::token(&region.secret, kind, &message)))
        };
        let mut invitation = |lasts| {
            invitations::issue(db, message.account, None, now + lasts)
                .map(|t| self.urls.invitation(&t))
        };
        let link = match message.purpose {
            _ if message.subscribed => Some(("Stop", signed("stop", LinkKind::Stop))),
            Purpose::PollStarted | Purpose::PollReminder => {
                let token = links::answer_token(db, &region.secret, &message)?;
                Some(("Answer", self.urls.absolute(format_args!("/a/{token}"))))
            }
            Purpose::Invitation => Some(("Open", invitation(INVITATION_LASTS)?)),
            Purpose::PasswordReset => Some(("Open", invitation(RESET_LASTS)?)),
            Purpose::StatusRunningOut | Purpose::StatusOverdue => {
                Some(("Open", self.urls.absolute("/my-hospital")))
            }
            Purpose::PollMissing | Purpose::IncidentDeclared | Purpose::IncidentChanged => {
                Some(("Open", self.urls.absolute("/overview")))
            }
            _ => None,
        };
        let contact = message.contact.map_or(Ok(None), |id| db.find::<Contact>(&id))?;
        Ok(Parcel {
            id: format!(
                "msg_{}",
                region.secret.sign(&format!("id {} {}", message.id, message.created_at))
            ),
            webhook_secret: contact.and_then(|contact| contact.webhook_secret),
            link,
            message,
        })
    }
}

impl Parcel {
    fn drill_marks(&self) -> (&'static str, &'static str) {
        if self.message.drill { ("DRILL ", " DRILL") } else { ("", "") }
    }

    pub fn marked(&self, words: &str) -> String {
        let (before, after) = self.drill_marks();
        format!("{before}{words}{after}")
    }

    pub fn subject(&self) -> String {
        self.marked(&self.message.wording.chars().take(SUBJECT_LENGTH).collect::<String>())
    }

    pub fn email_body(&self) -> String {
        let mark = self.message.drill.then(|| "DRILL".to_owned());
        let link = self.link.as_ref().map(|(verb, url)| format!("{verb}: {url}"));
        let paragraphs = [mark.clone(), Some(self.message.wording.clone()), link, mark];
        text::join(paragraphs.into_iter().flatten(), "\n\n")
    }

    /// Only a poll's text is cut to fit one segment: its link leads to the rest. Cutting a status could reverse it.
    pub fn text(&self) -> String {
        let (before, after) = self.drill_marks();
        let tail =
            self.link.as_ref().map(|(verb, url)| format!(" {verb}: {url}")).unwrap_or_default()
                + after;
        if self.message.ask.is_some() {
            return sms::fit(before, &self.message.wording, &tail);
        }
        let room = sms::MAX_LENGTH / 2 - before.len() - tail.len().min(sms::MAX_LENGTH / 4);
        format!(
            "{before}{}{tail}",
            sms::fold(&self.message.wording).chars().take(room).collect::<String>()
        )
    }

    pub fn json(&self) -> String {
        let message = &self.message;
        let data = json!({
            "text": self.marked(&message.wording),
            "drill": message.drill,
            "hospital": message.hospital,
            "posting": message.posting,
            "incident": message.incident,
            "duty": message.duty,
        });
        json!({ "type": message.purpose, "timestamp": message.created_at, "data": data })
            .to_string()
    }
}
