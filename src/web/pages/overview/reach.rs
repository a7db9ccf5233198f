//! Whether a silent hospital can be reached: its screens, and the messages sent to it.

use std::collections::BTreeMap;

use crate::{
    rules::facts::{Ask, Delivery, Message, Sound},
    values::{AskId, HospitalId},
    web::{respond::Detour, visit::Visit},
};

/// What changes no version, and so is read afresh.
pub struct Reach {
    /// Whether sound is armed, for each hospital with a screen on any instance.
    screens: BTreeMap<HospitalId, bool>,
    messages: BTreeMap<AskId, Vec<Message>>,
}

impl Reach {
    pub async fn read(visit: &Visit) -> Result<Self, Detour> {
        let unfinished = visit.facts().rounds_to_watch().filter(|open| open.silent() > 0);
        let (rounds, now): (Vec<_>, _) =
            (unfinished.map(|open| open.round.id).collect(), visit.now);
        let read = move |db: &mut crate::store::Db| {
            let mut reach = Self { screens: BTreeMap::new(), messages: BTreeMap::new() };
            for screen in db.presence_at(now)? {
                *reach.screens.entry(screen.hospital).or_default() |= screen.sound == Sound::On;
            }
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

    pub fn describe(&self, visit: &Visit, ask: &Ask) -> Vec<String> {
        let acknowledged = match ask.acknowledged_at.zip(ask.acknowledged_by.as_ref()) {
            Some((at, by)) => format!("acknowledged {} by {by}", visit.clock(at)),
            None => "not acknowledged".to_owned(),
        };
        let screen = match self.screens.get(&ask.hospital) {
            Some(true) => "screen connected, sound on",
            Some(false) => "screen connected, sound off",
            None => "no screen connected",
        };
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
