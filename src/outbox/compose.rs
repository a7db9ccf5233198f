//! Turns a queued message into what its channel sends.

use serde_json::json;

use super::{Outbox, channels::sms};
use crate::{
    actions::{
        invitations, links,
        messages::content::{Content, Link},
    },
    exchange::state_report,
    policy::Policy,
    rules::facts::{Channel, Contact, Message, Region},
    store::{Db, Stored},
    values::{Secret, Timestamp},
};

const SUBJECT_LENGTH: usize = 140;
/// A poll's text has no room for more of the region's name.
const REGION_LENGTH: usize = 24;
/// In the order that the numbers are read in.
const REPLY_OR: &str = "Reply #Imm #Del #Minor or";
/// Replying is offered only where it leaves this much of a text for the poll itself.
const FEWEST_BESIDE_THE_OFFER: usize = 40;

/// A message under lease, with all that sending it needs, so that no connection is held meanwhile.
pub(super) struct Parcel {
    pub message: Message,
    content: Content,
    /// The name that a text starts with.
    region: String,
    /// The same on every attempt, and unlike any other installation's.
    pub id: String,
    /// What the link does, and its address.
    link: Option<(&'static str, String)>,
    pub webhook_secret: Option<Secret>,
    /// A CSV file's name and content.
    pub file: Option<(String, Vec<u8>)>,
}

impl Outbox {
    pub(super) fn pack(
        &self,
        db: &mut Db,
        region: &Region,
        policy: &Policy,
        message: Message,
        content: Content,
        now: Timestamp,
    ) -> Stored<Parcel> {
        let link = match &content.link {
            _ if message.subscribed => {
                let token = links::stop_token(&region.secret, &message);
                Some(("Stop", self.urls.absolute(format_args!("/stop/{token}"))))
            }
            Some(Link::Act(verb)) => Some((*verb, self.answer_url(db, region, &message)?)),
            Some(Link::ChoosePassword { lasts }) => {
                let token = invitations::issue(db, message.account, None, now + *lasts)?;
                Some(("Open", self.urls.invitation(&token)))
            }
            Some(Link::Page(path)) => Some(("Open", self.urls.absolute(path))),
            None => None,
        };
        let contact = message.contact.map_or(Ok(None), |id| db.find::<Contact>(&id))?;
        let file = content.file.as_ref().map(|(report, days)| {
            let csv = state_report::csv(db, policy, report, *days)?;
            Stored::Ok((format!("{}.csv", state_report::file_name(report, *days)), csv.finish()))
        });
        let file = file.transpose()?;
        Ok(Parcel {
            id: format!(
                "msg_{}",
                region.secret.sign(&format!("id {} {}", message.id, message.created_at))
            ),
            webhook_secret: contact.and_then(|contact| contact.webhook_secret),
            region: policy.name.clone(),
            file,
            link,
            content,
            message,
        })
    }

    pub(super) fn answer_url(
        &self,
        db: &mut Db,
        region: &Region,
        message: &Message,
    ) -> Stored<String> {
        let token = links::answer_token(db, &region.secret, message)?;
        Ok(self.urls.absolute(format_args!("/a/{token}")))
    }
}

fn drill_marks(drill: bool) -> (&'static str, &'static str) {
    if drill { ("DRILL ", " DRILL") } else { ("", "") }
}

/// What a text starts and ends with: who it is from, and whether it is a drill's.
pub(super) fn ends_of_a_text(region: &str, drill: bool) -> (String, &'static str) {
    let (before, after) = drill_marks(drill);
    (format!("{before}{}: ", sms::shortened_name(region, REGION_LENGTH)), after)
}

impl Parcel {
    pub fn marked(&self, words: &str) -> String {
        let (before, after) = drill_marks(self.message.drill);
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

    /// Where a subscriber's mail program can stop these.
    pub fn unsubscribe_url(&self) -> Option<&str> {
        self.link.as_ref().filter(|_| self.message.subscribed).map(|(_, url)| url.as_str())
    }

    /// Whether a key press on a call could acknowledge anything.
    pub fn can_be_acknowledged(&self) -> bool {
        matches!(self.content.link, Some(Link::Act(_)))
    }

    /// How much of its service's rate it takes.
    pub fn units(&self, hears_replies: bool) -> usize {
        if self.message.channel == Channel::Text {
            sms::segments(&self.text(hears_replies))
        } else {
            1
        }
    }

    pub fn text(&self, hears_replies: bool) -> String {
        let (before, after) = ends_of_a_text(&self.region, self.message.drill);
        let link = self.link.as_ref().map(|(verb, url)| format!(" {verb}: {url}"));
        let tail = link.unwrap_or_default() + after;
        let Some(brief) = &self.content.brief else {
            let room =
                sms::MAX_LENGTH / 2 - sms::length(&before) - tail.len().min(sms::MAX_LENGTH / 4);
            let words: String = sms::fold(&self.message.wording).chars().take(room).collect();
            return format!("{before}{words}{tail}");
        };
        let offer = self.link.as_ref().filter(|_| hears_replies && self.content.takes_numbers);
        let offer = offer.map(|(_, url)| format!(" {REPLY_OR} {url}{after}"));
        let leaves_room = |offer: &String| {
            sms::segments(&format!("{before}{}{offer}", " ".repeat(FEWEST_BESIDE_THE_OFFER))) == 1
        };
        sms::fit(&before, brief, &offer.filter(leaves_room).unwrap_or(tail))
    }

    pub fn json(&self) -> String {
        let (message, content) = (&self.message, &self.content);
        let mut data = json!(content.ids);
        data["text"] = json!(self.marked(&message.wording));
        data["drill"] = json!(message.drill);
        json!({ "type": content.kind, "timestamp": message.created_at, "data": data }).to_string()
    }
}
