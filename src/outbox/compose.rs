//! Turns a queued message into what its channel sends.

use serde_json::json;

use super::{Outbox, channels::sms};
use crate::{
    actions::{
        invitations,
        links::{self, LinkKind},
        messages::content::{Content, Link},
    },
    rules::facts::{Contact, Message, Region},
    store::{Db, Stored},
    values::{Secret, Timestamp},
};

const SUBJECT_LENGTH: usize = 140;

/// A message under lease, with all that sending it needs, so that no connection is held meanwhile.
pub(super) struct Parcel {
    pub message: Message,
    content: Content,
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
        content: Content,
        now: Timestamp,
    ) -> Stored<Parcel> {
        let link = match content.link {
            _ if message.subscribed => {
                let token = links::token(&region.secret, LinkKind::Stop, &message);
                Some(("Stop", self.urls.absolute(format_args!("/stop/{token}"))))
            }
            Some(Link::Answer) => {
                let token = links::answer_token(db, &region.secret, &message)?;
                Some(("Answer", self.urls.absolute(format_args!("/a/{token}"))))
            }
            Some(Link::ChoosePassword { lasts }) => {
                let token = invitations::issue(db, message.account, None, now + lasts)?;
                Some(("Open", self.urls.invitation(&token)))
            }
            Some(Link::Page(path)) => Some(("Open", self.urls.absolute(path))),
            None => None,
        };
        let contact = message.contact.map_or(Ok(None), |id| db.find::<Contact>(&id))?;
        Ok(Parcel {
            id: format!(
                "msg_{}",
                region.secret.sign(&format!("id {} {}", message.id, message.created_at))
            ),
            webhook_secret: contact.and_then(|contact| contact.webhook_secret),
            link,
            content,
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
        itertools::join(paragraphs.into_iter().flatten(), "\n\n")
    }

    /// Only a poll's text is cut to fit one segment: its link leads to the rest. Cutting a status could reverse it.
    pub fn text(&self) -> String {
        let (before, after) = self.drill_marks();
        let tail =
            self.link.as_ref().map(|(verb, url)| format!(" {verb}: {url}")).unwrap_or_default()
                + after;
        if matches!(self.content.link, Some(Link::Answer)) {
            return sms::fit(before, &self.message.wording, &tail);
        }
        let room = sms::MAX_LENGTH / 2 - before.len() - tail.len().min(sms::MAX_LENGTH / 4);
        format!(
            "{before}{}{tail}",
            sms::fold(&self.message.wording).chars().take(room).collect::<String>()
        )
    }

    pub fn json(&self) -> String {
        let (message, content) = (&self.message, &self.content);
        let mut data = json!(content.ids);
        data["text"] = json!(self.marked(&message.wording));
        data["drill"] = json!(message.drill);
        json!({ "type": content.kind, "timestamp": message.created_at, "data": data }).to_string()
    }
}
