//! A region whose texts, calls and webhooks go to servers on the loopback address.

use std::{cell::Cell, ops::Deref, time::Duration};

use bayboard::{
    actions::{
        accounts::{self, Details, Rights},
        contacts::{self, ContactDetails},
        incidents::{self, Declared, NewIncident},
        shifts::{self, NewShift},
        statuses::{self, Amendment, NewPosting},
    },
    outbox::channels::{
        twilio::Twilio,
        webhook::{AddressGuard, WebhookSecret, Webhooks},
    },
    rules::{
        access::Actor,
        facts::{Contact, Delivery, Message, News, Place, Route, Subscription, User},
    },
    values::{PostingId, Role, Span, UserId},
    web::Options,
};
use serde_json::json;

use crate::{
    channels::mocks::{
        twilio::{Kind, MockTwilio, Queued, signed_callback},
        webhook::MockReceiver,
    },
    support::{Backend, Page, Region},
};

/// Only ever written in messages. Nothing connects to it.
pub const PUBLIC: &str = "https://board.example.org";
const REGION: &str = "My region: ";
pub const ANA: &str = "+14155550111";
pub const BEN: &str = "+14155550112";
pub const CORA: &str = "+14155550113";

pub struct Wired {
    region: Region,
    pub twilio: MockTwilio,
    seen: Cell<usize>,
    texted_in: Cell<usize>,
}

impl Deref for Wired {
    type Target = Region;

    fn deref(&self) -> &Region {
        &self.region
    }
}

impl Wired {
    pub fn start(backend: Backend) -> Self {
        Self::start_with(backend, "standard", |_| {})
    }

    pub fn start_with(backend: Backend, policy: &str, adjust: impl FnOnce(&mut Options)) -> Self {
        let twilio = MockTwilio::start();
        let region = Region::start_with(backend, policy, |options| {
            let loopback = AddressGuard::new(vec!["127.0.0.1/32".parse().unwrap()]);
            options.urls = PUBLIC.parse().unwrap();
            options.services.twilio = Some(Twilio::new(twilio.config()).unwrap());
            options.services.webhooks =
                Some(Webhooks::new(loopback).with_timeout(Duration::from_secs(600)));
            adjust(options);
        });
        Self { region, twilio, seen: Cell::new(0), texted_in: Cell::new(0) }
    }

    /// `address` is a phone number or an email address.
    pub fn staff(&self, role: Role, hospital: Option<&str>, name: &str, address: &str) -> UserId {
        let username = self.account(role, hospital);
        let details = Details {
            name: Some(name.to_owned()),
            email: address.parse().ok(),
            phone: address.parse().ok(),
        };
        let user = self.act(|tx| {
            accounts::named(tx, &username)
                .and_then(|user| accounts::set_details(tx, user.id, details))
        });
        self.skip_enrollment();
        user.id
    }

    /// One more account at a hospital, whose username is its name.
    pub fn another(&self, role: Role, hospitals: &[&str], name: &str, phone: &str) -> UserId {
        let details = Details {
            name: Some(name.to_owned()),
            phone: phone.parse().ok(),
            email: phone.parse().ok(),
        };
        let hospitals = hospitals.iter().map(|id| id.parse().unwrap()).collect();
        let user = self.act(|tx| {
            accounts::add(tx, name, details, Rights { roles: [role].into(), hospitals }, None)
        });
        self.skip_enrollment();
        user.id
    }

    /// Takes away the first text that each new number gets, which only a few tests are about.
    pub fn skip_enrollment(&self) {
        self.database.execute(r#"DELETE FROM messages WHERE subject = '"enrolled"'"#).unwrap();
    }

    pub fn put_on_shift(&self, id: UserId, hospital: &str, length: &str) {
        let app = &self.site.app;
        let user = app.store.read(|db| db.find::<User>(&id)).unwrap().unwrap();
        let new = NewShift {
            hospital: hospital.parse().unwrap(),
            until: app.clock.now() + length.parse().unwrap(),
        };
        app.write(&Actor::user(&user, Route::Page), |tx| shifts::start_own(tx, new)).unwrap();
    }

    /// Texts the board, and returns what it texts back.
    pub fn text_in(&self, from: &str, body: &str) -> String {
        let id = format!("SM{}", self.texted_in.replace(self.texted_in.get() + 1));
        let fields = [("MessageSid", id.as_str()), ("From", from), ("Body", body)];
        let (status, twiml) = self.call_back(&format!("{PUBLIC}/twilio/reply"), &fields);
        assert_eq!(status, 200, "{twiml}");
        let words = twiml.split("Message>").nth(1).unwrap_or_default().trim_end_matches("</");
        quick_xml::escape::unescape(words).unwrap().into_owned()
    }

    /// The numbers that have been texted since the last look, in order.
    pub fn texted(&self) -> Vec<String> {
        let texts = self.send().into_iter().filter(|sent| sent.kind == Kind::Text);
        texts.map(|text| text.fields["To"].clone()).collect()
    }

    /// Bayview's charge nurse.
    pub fn ana(&self) -> UserId {
        self.staff(Role::ChargeNurse, Some("bayview"), "Ana Reyes", ANA)
    }

    /// Cedar Hill's charge nurse.
    pub fn ben(&self) -> UserId {
        self.staff(Role::ChargeNurse, Some("cedar"), "Ben Okafor", BEN)
    }

    /// The coordinator.
    pub fn cora(&self) -> UserId {
        self.staff(Role::Coordinator, None, "Cora Lind", CORA)
    }

    pub fn contact(&self, details: ContactDetails) -> Contact {
        let contact = self.act(|tx| contacts::save(tx, None, details));
        self.skip_enrollment();
        contact
    }

    /// A dispatch system that follows every status and incident.
    pub fn receiver(&self, name: &str) -> MockReceiver {
        let (secret, clock) = (WebhookSecret::generate().written(), self.site.app.clock.clone());
        let receiver = MockReceiver::start(&secret, move || clock.now());
        self.contact(ContactDetails {
            name: name.to_owned(),
            webhook: Some((format!("{}/hooks/path-secret", receiver.url()).into(), secret)),
            subscription: following(&[News::Statuses, News::Incidents]),
            ..ContactDetails::default()
        });
        receiver
    }

    pub fn declare(&self) -> Declared {
        self.declare_named("Pier fire", false)
    }

    pub fn declare_named(&self, name: &str, drill: bool) -> Declared {
        let new =
            NewIncident { drill: Some(drill), ..NewIncident::of(name, "level-1".parse().unwrap()) };
        self.act(|tx| incidents::declare(tx, new))
    }

    pub fn answer(&self, hospital: &str) {
        let counts = json!({ "poll": "mci", "counts": { "minor": 4 } });
        self.api(Role::ChargeNurse, Some(hospital))
            .write(&format!("/hospitals/{hospital}/reports"), counts);
    }

    pub fn post(&self, hospital: &str, status: &str) -> PostingId {
        let place = Place::Hospital(hospital.parse().unwrap());
        let new = NewPosting {
            reported_by: Some("Dr. Hale".to_owned()),
            reason: (status == "advisory").then(|| "EMS radio down".to_owned()),
            expected_end: (status == "internal-disaster")
                .then(|| self.site.app.clock.now() + Span::hours(6)),
            ..NewPosting::of(status.parse().unwrap(), &place)
        };
        self.act(|tx| statuses::post(tx, new)).id
    }

    pub fn clear(&self, posting: PostingId) {
        self.act(|tx| statuses::clear(tx, posting, Amendment::default()));
    }

    /// Sends what is due, and returns what Twilio has accepted since the last look.
    pub fn send(&self) -> Vec<Queued> {
        self.site.outbox.drain().unwrap();
        self.site.live.step();
        let received = self.twilio.received();
        received[self.seen.replace(received.len())..].to_vec()
    }

    /// As [`Wired::send`], with each as its number and its words from the region's name up to any link, or "call".
    pub fn told(&self) -> Vec<String> {
        let line = |sent: &Queued| {
            let words = match sent.kind {
                Kind::Text => {
                    let body = &sent.fields["Body"];
                    assert!(body.trim_start_matches("DRILL ").starts_with(REGION), "{body}");
                    let words = body.split(" https://").next().unwrap().trim_end_matches(':');
                    words.replacen(REGION, "", 1)
                }
                Kind::DutyCall => "call".to_owned(),
            };
            format!("{} {words}", sent.fields["To"])
        };
        self.send().iter().map(line).collect()
    }

    #[track_caller]
    pub fn send_one(&self) -> Queued {
        let mut sent = self.send();
        assert_eq!(sent.len(), 1, "{sent:#?}");
        sent.remove(0)
    }

    #[track_caller]
    pub fn assert_quiet(&self) {
        assert_eq!(self.told(), [""; 0]);
    }

    /// Every message, oldest first.
    pub fn log(&self) -> Vec<Message> {
        let mut log = self.site.app.store.read(|db| db.all::<Message>()).unwrap();
        log.sort_by_key(|message| message.id);
        log
    }

    /// The state of one message, and the reason for it.
    pub fn state(&self, index: usize) -> (Delivery, String) {
        let message = self.log().remove(index);
        (message.delivery, message.detail.unwrap_or_default())
    }

    /// Posts to an address that Twilio was given, signed as Twilio would.
    pub fn call_back(&self, url: &str, fields: &[(&str, &str)]) -> (u16, String) {
        let (body, signature) = signed_callback(url, fields);
        self.post_as_twilio(url, &body, &signature)
    }

    pub fn post_as_twilio(&self, url: &str, body: &str, signature: &str) -> (u16, String) {
        let mut twilio = self.stranger();
        twilio.headers.push(("x-twilio-signature", signature.to_owned()));
        let path = url.strip_prefix(PUBLIC).unwrap();
        let Page { status, body, .. } =
            twilio.send(path, "application/x-www-form-urlencoded", body.as_bytes());
        (status, body)
    }

    /// Says what became of a text.
    pub fn report(&self, text: &Queued, status: &str) {
        let fields = [("MessageSid", text.sid.as_str()), ("MessageStatus", status)];
        assert_eq!(self.call_back(&text.fields["StatusCallback"], &fields).0, 204);
    }
}

pub fn following(news: &[News]) -> Subscription {
    Subscription { news: news.iter().copied().collect(), ..Subscription::default() }
}

/// The path of the link in a message, which must be on the public address.
#[track_caller]
pub fn link_in(words: &str) -> String {
    let link = words.split_whitespace().find_map(|word| word.strip_prefix(PUBLIC));
    link.unwrap_or_else(|| panic!("no link in: {words}")).to_owned()
}
