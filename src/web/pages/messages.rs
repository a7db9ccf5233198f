//! The log of messages: what went out, what failed and why.

use std::collections::BTreeSet;

use actix_web::web;
use askama::Template;

use crate::{
    actions::{Tx, messages},
    rules::{
        access::Actor,
        facts::{Channel, Delivery, Message},
    },
    urls::{self, with_query},
    values::{MessageId, Role, Word, text},
    web::{
        forms::{Choice, Done, Field, Form, FormData, Look, Submission, form_fields},
        paging::PageSize,
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

const A_PAGE: PageSize = PageSize(50);

form_fields! {
    struct LogQuery { only, before }
    struct TestForm { channel, address }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::MESSAGES, web::get().to(show))
        .route(paths::TEST_MESSAGE, web::post().to(send_test))
        .route(paths::RETRY_MESSAGE, web::post().to(retry));
}

#[derive(Template)]
#[template(path = "messages.html")]
struct MessagesPage<'a> {
    v: &'a Visit,
    only: Option<Delivery>,
    messages: Vec<Message>,
    /// Those for which Try again could work.
    worth_retrying: BTreeSet<MessageId>,
    older: Option<String>,
    test: Option<Form>,
}

async fn show(visit: Visit) -> Page {
    visit.only(Actor::keeps_the_message_log, "administrators, coordinators and dispatchers")?;
    let query = visit.query();
    let query = LogQuery::of(&query);
    let (only, before) = (query.only.if_valid(), query.before.if_valid());
    let (outbox, now) = (visit.site.outbox.clone(), visit.now);
    let situation = visit.facts().situation.clone();
    let (mut messages, worth_retrying) = visit
        .read_history(move |db| {
            let (log, mut worth_retrying) =
                (db.message_log(only, before, A_PAGE.rows_to_read())?, BTreeSet::new());
            for message in log.iter().filter(|message| outbox.services.has(message.channel)) {
                if messages::why_not_again(db, &situation, message, now)?.is_none() {
                    worth_retrying.insert(message.id);
                }
            }
            Ok((log, worth_retrying))
        })
        .await?;
    let older = A_PAGE.cut(&mut messages).map(|last| {
        visit.url(with_query(
            paths::MESSAGES,
            [(LogQuery::only, itertools::join(only, "")), (LogQuery::before, last.id.to_string())],
        ))
    });

    visit.render(MessagesPage {
        v: &visit,
        only,
        messages,
        worth_retrying,
        older,
        test: visit.is(Role::Admin).then(|| test_form(&visit)),
    })
}

impl MessagesPage<'_> {
    fn channels(&self) -> Vec<Badge> {
        let badge = |&channel: &Channel| match self.v.site.outbox.services.has(channel) {
            true => Badge::good(format!("{}: set up", channel.label())),
            false => Badge::muted(format!("{}: not set up", channel.label())),
        };
        Channel::ALL.iter().map(badge).collect()
    }

    /// The label, the address, and whether it is the one shown.
    fn filters(&self) -> Vec<(String, String, bool)> {
        let filter = |only: Option<Delivery>| {
            let label = text::label_from_id(only.map_or("all", Delivery::as_str));
            (
                label,
                self.v.url(with_query(
                    paths::MESSAGES,
                    [(LogQuery::only, itertools::join(only, ""))],
                )),
                only == self.only,
            )
        };
        [None].into_iter().chain(Delivery::ALL.iter().copied().map(Some)).map(filter).collect()
    }

    fn badge(&self, message: &Message) -> Badge {
        let label = text::label_from_id(message.delivery.as_str());
        match message.delivery {
            Delivery::Sent | Delivery::Delivered => Badge::good(label),
            Delivery::Queued => Badge::warning(label),
            Delivery::Failed => Badge::bad(label),
            Delivery::Dropped => Badge::muted(label),
        }
    }

    fn address(&self, message: &Message) -> String {
        match message.channel {
            Channel::Webhook => urls::discreetly(&message.address),
            _ => message.address.clone(),
        }
    }

    fn retry(&self, message: &Message) -> Option<Form> {
        let button = || {
            self.v.button(paths::retry_message(message.id), "Try again").about(&message.recipient)
        };
        self.worth_retrying.contains(&message.id).then(button)
    }
}

fn test_form(visit: &Visit) -> Form {
    let channels = [Channel::Email, Channel::Text, Channel::Voice]
        .map(|channel| Choice::new(channel, channel.label()));
    let form = visit.form("test", paths::TEST_MESSAGE, "Send a test").look(Look::Row);
    form.fields([
        Field::select(TestForm::channel, "Channel", channels),
        Field::text(TestForm::address, "Email address or phone number"),
    ])
}

async fn send_test(submission: Submission) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let sent = TestForm::of(typed);
        messages::send_test(tx, sent.channel.chosen()?, sent.address.text())
            .map(|()| Done::saying("The test is queued."))
    };
    submission.act(|visit, _| test_form(visit), action).await
}

async fn retry(submission: Submission, id: web::Path<MessageId>) -> Page {
    submission
        .press(move |tx, _| {
            messages::retry(tx, *id).map(|()| Done::saying("The message is queued again."))
        })
        .await
}
