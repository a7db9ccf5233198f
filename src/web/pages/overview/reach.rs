//! Whether a hospital can be reached: its screens, and the messages sent to it.

use std::collections::BTreeMap;

use crate::{
    rules::facts::{Ask, Delivery, Hearing, Message},
    values::{AskId, HospitalId},
    web::{respond::Detour, visit::Visit},
};

/// What changes no version, and so is read afresh.
pub struct Reach {
    screens: BTreeMap<HospitalId, Hearing>,
    messages: BTreeMap<AskId, Vec<Message>>,
}

impl Reach {
    pub async fn read(visit: &Visit) -> Result<Self, Detour> {
        let unfinished = visit.facts().rounds_to_watch().filter(|open| open.silent() > 0);
        let (rounds, now): (Vec<_>, _) =
            (unfinished.map(|open| open.round.id).collect(), visit.now);
        let read = move |db: &mut crate::store::Db| {
            let screens = Hearing::by_hospital(db.presence_at(now)?, now);
            let mut reach = Self { screens, messages: BTreeMap::new() };
            for round in rounds {
                for message in db
                    .messages_of_round(round)?
                    .into_iter()
                    .filter(|message| message.delivery != Delivery::Dropped)
                {
                    message.ask.into_iter().for_each(|ask| {
                        reach.messages.entry(ask).or_default().push(message.clone())
                    });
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
