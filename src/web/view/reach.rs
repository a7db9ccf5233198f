//! Whether a hospital can be reached: its screens, and the messages sent to it.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::{
    rules::facts::{Ask, Delivery, Hearing, Message, Subject},
    values::{AskId, HospitalId, text},
    web::{respond::PageError, visit::Visit},
};

/// Well under the number of values that either database takes in one statement.
const SUBJECTS_AT_ONCE: usize = 10_000;

/// So that a hospital's list does not grow with its staff.
const MESSAGES_LISTED: usize = 8;

/// What has been done to reach a silent hospital.
pub struct Reached {
    /// Like "no screen · 2 texts delivered".
    pub summary: String,
    pub lines: Vec<String>,
}

/// What changes no version, and so is read afresh.
pub struct Reach {
    screens: BTreeMap<HospitalId, Hearing>,
    messages: BTreeMap<Asked, Vec<Message>>,
}

/// A page shows any number of polls, or else one notice or survey.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Asked {
    ByPoll(AskId),
    Otherwise(HospitalId),
}

impl Asked {
    fn by(message: &Message) -> Option<Self> {
        match (message.subject, &message.hospital) {
            (Subject::PollUnanswered(id), _) => Some(Self::ByPoll(id)),
            (subject, hospital) => {
                subject.ask().map(Self::ByPoll).or(hospital.clone().map(Self::Otherwise))
            }
        }
    }
}

impl Reach {
    /// With the messages of every open poll.
    pub async fn read(visit: &Visit) -> Result<Self, PageError> {
        let asks = visit.facts().rounds_to_watch().flat_map(|open| open.asks.values());
        let subjects = [Subject::PollStarted, Subject::PollReminder, Subject::PollUnanswered];
        let subjects =
            asks.filter(|ask| ask.is_silent()).flat_map(|ask| subjects.map(|of| of(ask.id)));
        Self::about(visit, subjects.collect()).await
    }

    pub async fn about(visit: &Visit, subjects: Vec<Subject>) -> Result<Self, PageError> {
        let now = visit.now;
        let read = move |db: &mut crate::store::Db| {
            let screens = Hearing::by_hospital(db.presence_at(now)?, now);
            let mut reach = Self { screens, messages: BTreeMap::new() };
            for some in subjects.chunks(SUBJECTS_AT_ONCE) {
                for message in db.messages_about(some)? {
                    if let Some(asked) = Asked::by(&message)
                        && message.delivery != Delivery::Dropped
                    {
                        reach.messages.entry(asked).or_default().push(message);
                    }
                }
            }
            Ok(reach)
        };
        visit.read(read).await
    }

    pub fn hearing(&self, hospital: &HospitalId) -> Hearing {
        self.screens.get(hospital).copied().unwrap_or(Hearing::NoScreen)
    }

    pub fn screen(&self, visit: &Visit, hospital: &HospitalId) -> String {
        match self.hearing(hospital) {
            Hearing::Screen(sound) => format!("screen connected, sound {sound}"),
            Hearing::NoScreenSince(at) => format!("no screen connected since {}", visit.clock(at)),
            Hearing::NoScreen => "no screen connected".to_owned(),
        }
    }

    pub fn screen_in_brief(&self, hospital: &HospitalId) -> String {
        match self.hearing(hospital) {
            Hearing::Screen(sound) => format!("sound {sound}"),
            Hearing::NoScreenSince(_) | Hearing::NoScreen => "no screen".to_owned(),
        }
    }

    pub fn describe(&self, visit: &Visit, ask: &Ask) -> Reached {
        let acknowledged = ask.acknowledged_at.zip(ask.acknowledged_by.as_ref());
        let (state, acknowledged) = match acknowledged {
            Some((at, by)) => {
                ("acknowledged".to_owned(), format!("acknowledged {} by {by}", visit.clock(at)))
            }
            None => (self.screen_in_brief(&ask.hospital), "not acknowledged".to_owned()),
        };
        self.with_messages(visit, &ask.hospital, &Asked::ByPoll(ask.id), state, Some(acknowledged))
    }

    /// For the notice or survey that this was read about.
    pub fn describe_at(&self, visit: &Visit, hospital: &HospitalId) -> Reached {
        let state = self.screen_in_brief(hospital);
        self.with_messages(visit, hospital, &Asked::Otherwise(hospital.clone()), state, None)
    }

    fn with_messages(
        &self,
        visit: &Visit,
        hospital: &HospitalId,
        asked: &Asked,
        state: String,
        acknowledged: Option<String>,
    ) -> Reached {
        let all = self.messages.get(asked).into_iter().flatten();
        let newest: BTreeMap<_, _> =
            all.map(|each| ((each.channel, each.account, &each.recipient), each)).collect();
        let mut messages: Vec<_> = newest.into_values().collect();
        messages
            .sort_by_key(|each| (each.delivery != Delivery::Failed, each.delivery, each.channel));
        let tallies = messages.chunk_by(|a, b| a.delivery == b.delivery).map(|alike| {
            let channel = alike.iter().map(|each| each.channel.label()).all_equal_value();
            let noun = channel.unwrap_or("message").to_lowercase();
            format!("{} {}", text::plural(alike.len(), &noun), alike[0].delivery)
        });
        let listed = messages.iter().take(MESSAGES_LISTED).map(|message| {
            let why =
                message.detail.as_ref().map(|detail| format!(": {detail}")).unwrap_or_default();
            let (channel, time) = (message.channel.label(), visit.clock(message.updated_at));
            format!("{channel} to {} {} {time}{why}", message.recipient, message.delivery)
        });
        let others = messages.len().saturating_sub(MESSAGES_LISTED);
        let others = (others > 0).then(|| format!("And {others} more, in the delivery log"));
        let screen = [self.screen(visit, hospital)].into_iter().chain(acknowledged).join(" · ");
        let nobody = |words: &str| messages.is_empty().then(|| words.to_owned());
        let why =
            nobody("Nobody there has an address that a message could be sent to. Phone them.");
        Reached {
            summary: [state]
                .into_iter()
                .chain(tallies)
                .chain(nobody("nobody could be messaged"))
                .join(" · "),
            lines: [screen].into_iter().chain(listed).chain(others).chain(why).collect(),
        }
    }
}
