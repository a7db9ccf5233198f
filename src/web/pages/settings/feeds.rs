//! Dispatch feeds, and the hospital codes that feeds and files use but no hospital has.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every},
    section::{Row, Section},
};
use crate::{
    actions::{Tx, codes, feed},
    rules::{
        codes::likeliest,
        facts::{Feed, UnknownCode},
    },
    values::{Digest, HospitalCode, UserId},
    web::{
        forms::{Done, Field, Form, FormData, Look, form_fields},
        pages::hospital_choices,
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

/// Each has a list of every hospital.
const CODES_SHOWN: usize = 25;

form_fields! {
    struct CodeForm { code, hospital }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::FEEDS, web::get().to(list))
        .route(paths::RETIRE_FEED, web::post().to(retire))
        .route(paths::ASSIGN_CODE, web::post().to(assign))
        .route(paths::DISMISS_CODE, web::post().to(dismiss));
}

async fn list(Admin(visit): Admin) -> Page {
    let (v, mut unknown): (_, Vec<UnknownCode>) = (&visit, every(&visit).await?);
    unknown
        .sort_by(|one, other| (one.first_seen_at, &one.id).cmp(&(other.first_seen_at, &other.id)));
    let feeds = v.facts().ambulances.iter().flat_map(|all| &all.feeds);
    let heading = match unknown.len() {
        ..=CODES_SHOWN => "Codes that match no hospital".to_owned(),
        all => format!("The first {CODES_SHOWN} of {all} codes that match no hospital"),
    };
    Section::new(v, "Ambulance feeds")
        .intro("A dispatch system sends its transports with a token. Give each provider an account of its own under People, with the Dispatcher role. The board shows that account's name.")
        .link("Add a token", paths::TOKENS)
        .link("Import past transports", paths::TRIP_FILE)
        .rows(heading, unknown.iter().take(CODES_SHOWN).map(|each| code_row(v, each)))
        .rows("Feeds", feeds.map(|feed| feed_row(v, feed)))
        .show()
}

fn feed_row(v: &Visit, feed: &Feed) -> Row {
    let retire = v
        .button(paths::retire_feed(feed.id), format!("Stop counting {}", feed.name))
        .titled("Stop counting")
        .look(Look::Grave)
        .intro(["For a provider that has left. If it calls again it is counted again, so revoke its token too."]);
    Row::new(&feed.name)
        .badge(if feed.is_silent { Badge::bad("Silent") } else { Badge::good("Heard") })
        .detail([format!("Last heard {}", v.clock(feed.heard_at))])
        .detail([feed
            .heartbeat
            .map_or("no heartbeat".to_owned(), |each| format!("calls every {each}"))])
        .detail([if feed.reports_transfers {
            "reports transfers of care"
        } else {
            "gives turnaround only"
        }])
        .last_step(Some(retire))
}

fn code_row(v: &Visit, unknown: &UnknownCode) -> Row {
    let guess =
        likeliest(unknown.name.as_deref().unwrap_or(unknown.code.as_str()), &v.facts().hospitals);
    let named = |form: Form, verb| {
        let id = format!("{verb}-{}", Digest::of(unknown.id.as_bytes()).0.replace('_', "-"));
        form.renamed(id).about(&unknown.code).hide(CodeForm::code, &unknown.code)
    };
    let assign = assign_form(v)
        .prefilled(&FormData::default().with(CodeForm::hospital, guess.map(|each| &each.id)));
    Row::new(&unknown.code)
        .detail(&unknown.name)
        .detail([format!("from {}, {}", unknown.sent_by, v.clock(unknown.first_seen_at))])
        .forms([
            named(assign, "assign"),
            named(v.button(paths::DISMISS_CODE, "Dismiss"), "dismiss"),
        ])
}

fn assign_form(v: &Visit) -> Form {
    let form =
        v.form("assign", paths::ASSIGN_CODE, "Assign").titled("Assign a code").look(Look::Row);
    form.field(Field::select(CodeForm::hospital, "Stands for", hospital_choices(v)))
}

async fn assign(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let sent = CodeForm::of(typed);
        let code: HospitalCode = sent.code.chosen()?;
        let hospital = codes::assign(tx, code.clone(), &sent.hospital.chosen()?)?;
        Ok(Done::saying(format!("{code} now stands for {}.", hospital.name)))
    };
    submission.act(|v, _| assign_form(v), action).await
}

async fn dismiss(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let code: HospitalCode = CodeForm::of(typed).code.chosen()?;
        codes::dismiss(tx, &code)?;
        Ok(Done::saying(format!("{code} is off the list, until it is next sent.")))
    };
    submission.press(action).await
}

async fn retire(AdminForm(submission): AdminForm, id: web::Path<UserId>) -> Page {
    submission
        .press(move |tx, _| {
            Ok(Done::saying(format!("{} is no longer counted.", feed::retire(tx, *id)?.name)))
        })
        .await
}
