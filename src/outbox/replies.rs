//! Answers a text that somebody has sent back.

use super::{Outbox, channels::sms, compose::ends_of_a_text, lease::pace};
use crate::{
    actions::{
        ActionResult, Idempotency,
        text_replies::{self, Response},
    },
    rules::{
        access::Actor,
        facts::{Channel, Message},
    },
    store::{Db, Stored},
    values::{Digest, Phone},
};

impl Outbox {
    /// What to text back, if anything. `provider_id` makes a repeat get the same answer, and store nothing.
    pub fn take_reply(
        &self,
        provider_id: &str,
        from: &Phone,
        body: &str,
    ) -> ActionResult<Option<String>> {
        let request = Digest::of(format!("{provider_id} {from} {body}").as_bytes());
        let once = Idempotency { key: request.0.clone(), request };
        let response = self.app.write_once(&Actor::system(), Some(&once), &|tx| {
            text_replies::receive(tx, from, body)
        })?;
        let Some(response) = response else { return Ok(None) };
        self.app.store.write_shared(|db| {
            let text = self.word(db, &response)?;
            // It leaves by the same number, so it takes a poll's place in the line.
            let mut pace = pace(db, Channel::Text, self.app.clock.now())?;
            pace.take(self.services.limits.text.rate, sms::segments(&text));
            db.save(&pace)?;
            Ok(Some(text))
        })
    }

    fn word(&self, db: &mut Db, response: &Response) -> Stored<String> {
        let region = db.region()?;
        let (before, after) = ends_of_a_text(&self.app.policy(db, &region)?.name, response.drill);
        let mut links = String::new();
        for (about, id) in &response.links {
            let Some(message) = db.find::<Message>(id)? else { continue };
            let about = if response.links.len() == 1 { "Answer" } else { about };
            links += &format!(" {about}: {}", self.answer_url(db, &region, &message)?);
        }
        if links.is_empty() && !response.was_saved {
            links = format!(" Open: {}", self.urls.absolute("/my-hospital"));
        }
        Ok(sms::fold(&format!("{before}{}{links}{after}", response.words)))
    }
}
