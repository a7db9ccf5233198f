//! Whether a hospital can be reached: its screens, and the messages sent to it.

use std::collections::BTreeMap;

use crate::{
    rules::facts::{Ask, Delivery, Hearing, Message, Subject},
    values::{AskId, HospitalId},
    web::{respond::PageError, visit::Visit},
};

/// Well under the number of values that either database takes in one statement.
const SUBJECTS_AT_ONCE: usize = 10_000;

/// What changes no version, and so is read afresh.
pub struct Reach {
    screens: BTreeMap<HospitalId, Hearing>,
    messages: BTreeMap<AskId, Vec<Message>>,
}

impl Reach {
    pub async fn read(visit: &Visit) -> Result<Self, PageError> {
        let asks = visit.facts().rounds_to_watch().flat_map(|open| open.asks.values());
        let subjects: Vec<_> = (asks.filter(|ask| ask.is_silent()))
            .flat_map(|ask| [Subject::PollStarted(ask.id), Subject::PollReminder(ask.id)])
            .collect();
        let now = visit.now;
        let read = move |db: &mut crate::store::Db| {
            let screens = Hearing::by_hospital(db.presence_at(now)?, now);
            let mut reach = Self { screens, messages: BTreeMap::new() };
            for some in subjects.chunks(SUBJECTS_AT_ONCE) {
                for message in db.messages_about(some)? {
                    if let Some(ask) = message.subject.ask()
                        && message.delivery != Delivery::Dropped
                    {
                        reach.messages.entry(ask).or_default().push(message);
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

    pub fn describe(&self, visit: &Visit, ask: &Ask) -> Vec<String> {
        let acknowledged = match ask.acknowledged_at.zip(ask.acknowledged_by.as_ref()) {
            Some((at, by)) => format!("acknowledged {} by {by}", visit.clock(at)),
            None => "not acknowledged".to_owned(),
        };
        let screen = self.screen(visit, &ask.hospital);
        let messages = self.messages.get(&ask.id).into_iter().flatten();
        let newest: BTreeMap<_, _> =
            messages.map(|message| ((message.channel, &message.recipient), message)).collect();
        let messages = newest.values().map(|message| {
            let why =
                message.detail.as_ref().map(|detail| format!(": {detail}")).unwrap_or_default();
            format!(
                "{} to {} {} {}{why}",
                message.channel.label(),
                message.recipient,
                message.delivery,
                visit.clock(message.updated_at)
            )
        });
        [format!("{screen} · {acknowledged}")].into_iter().chain(messages).collect()
    }
}
