//! The first page of Settings: what is still missing, each with the way to its fix.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every},
    contacts::ContactForm,
    people::RightsForm,
    policy::correction,
    section::{Row, Section},
    set_up,
};
use crate::{
    actions::{
        test_poll::{self, TestPoll},
        text_numbers,
    },
    rules::{
        facts::{ApiToken, Channel, Contact, Hospital, Station, UnknownCode, User},
        readiness::{Readiness, readiness},
    },
    upkeep::checks::{self, Check, Grade},
    urls::with_query,
    values::{
        Span,
        text::{self, plural},
    },
    web::{
        client::HidingProxy,
        forms::Done,
        paths,
        respond::{Page, PageError},
        view::Badge,
        visit::Visit,
    },
};

/// More hospitals than this are counted and not linked.
const LINKED: usize = 25;
const EXPIRY_NOTICE: Span = Span::days(14);

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::SETTINGS, web::get().to(show))
        .route(paths::ENROLL_NUMBERS, web::post().to(enroll));
}

async fn show(Admin(visit): Admin) -> Page {
    if visit.snapshot.region.policy.is_none() {
        return set_up::first_step(&visit);
    }
    if visit.facts().hospitals.is_empty() {
        let page =
            Section::new(&visit, "Step 2 of 3: hospitals").intro("The board has no hospitals yet.");
        return page
            .link("Upload a hospital list", paths::HOSPITAL_LIST)
            .link("Add hospitals one by one", paths::HOSPITALS)
            .show();
    }
    let users: Vec<User> = every(&visit).await?;
    let stations: Vec<Station> = every(&visit).await?;
    let contacts: Vec<Contact> = every(&visit).await?;
    let mut missing = missing(&visit, &readiness(visit.facts(), &users, &stations, &contacts));
    missing.extend(not_yet_accepted(&users));
    missing.extend(text_faults(&visit).await?);
    missing.extend(feed_faults(&visit, &every(&visit).await?));
    missing.extend(proxy_fault(&visit));
    missing.extend(expiring_tokens(&visit, &every(&visit).await?));
    let checks = visit.site.block(|site| Ok(checks::all(&site.outbox, &site.upkeep)?));
    let checks = checks.await.map_err(|error| visit.failure(&error))?;
    let (faults, checks): (Vec<_>, Vec<_>) =
        checks.iter().partition(|check| check.grade == Grade::Failing);
    missing.splice(0..0, faults.into_iter().map(check_row));
    let test = visit.read(|db| Ok(test_poll::last(db)?)).await?;
    let is_untried = test.as_ref().is_none_or(|test| test.report.is_none());
    let warnings = visit.policy().warnings().into_iter().map(|warning| {
        Row::new(text::with_quotation_marks(&warning)).link("Edit the policy", paths::POLICY)
    });
    let to_review: Vec<_> = correction::notice(&visit).await?.into_iter().chain(warnings).collect();
    let page = if users.len() <= 1 && stations.is_empty() {
        Section::new(&visit, "Step 3 of 3: people")
            .intro("Each hospital needs a charge nurse with an account, or a shared computer in its emergency department.")
            .link("Invite people", paths::PEOPLE)
            .link("Add a shared computer", paths::COMPUTERS)
    } else if missing.is_empty() {
        Section::new(&visit, "Readiness")
            .intro("Nothing is missing: every hospital has a phone number and somebody to answer each poll.")
            .link("Run a drill from the Overview", paths::OVERVIEW)
    } else {
        Section::new(&visit, "Readiness").intro("Fix these before the region relies on its board.")
    };
    let page = if is_untried { page.link("Answer a test poll", paths::TEST_POLL) } else { page };
    page.rows(correction::HEADING, to_review)
        .rows("Still missing", missing)
        .rows("Try it out", last_steps(test.as_ref()))
        .rows("The server", checks.into_iter().map(check_row))
        .show()
}

fn missing(visit: &Visit, readiness: &Readiness) -> Vec<Row> {
    let mut rows = Vec::new();
    for (poll, hospitals) in &readiness.without_answerer {
        let role = itertools::join(poll.answered_by.iter().find(|role| role.is_hospital()), "");
        let who = text::list(poll.answered_by.iter().map(|role| role.label().to_lowercase()), "or");
        let row = Row::new(format!(
            "Nobody can answer {} at {}",
            poll.label,
            plural(hospitals.len(), "hospital")
        ));
        let row = row.detail([format!(
            "Choose a hospital to invite its {who}. An enrolled shared computer counts too."
        )]);
        rows.push(linking(row, hospitals, |hospital| {
            with_query(
                paths::PEOPLE,
                [(RightsForm::roles, role.as_str()), (RightsForm::hospitals, hospital.id.as_str())],
            ) + "#invite"
        }));
    }
    if !readiness.without_phone.is_empty() {
        let row = Row::new(format!(
            "No ED phone for {}",
            plural(readiness.without_phone.len(), "hospital")
        ));
        let row = row.detail(["It is the number that you call when a hospital is silent."]);
        rows.push(linking(row, &readiness.without_phone, |hospital| {
            paths::edit_hospital(&hospital.id)
        }));
    }
    rows.extend(unusable_numbers(readiness));
    if !readiness.unused_tags.is_empty() {
        let tags =
            text::list(readiness.unused_tags.iter().map(|tag| visit.policy().tag_label(tag)), "or");
        let row = Row::new(format!("No hospital is tagged {tags}"));
        let row = row.detail(["The policy has rules that depend on each of these."]);
        rows.push(row.link("Tag hospitals", paths::HOSPITALS));
    }
    rows.extend(readiness.unknown_hospitals.iter().map(|id| {
        Row::new(format!("No hospital has the id {id}"))
            .detail(["A threshold in the policy gives it a number of its own."])
            .link("Edit the policy", paths::POLICY)
    }));
    rows.extend(readiness.empty_groups.iter().map(|group| {
        Row::new(format!("No contact is in the group {}", text::label_from_id(group.as_str())))
            .detail(["The policy has a duty to tell this group."])
            .link(
                "Add a contact",
                with_query(paths::CONTACTS, [(ContactForm::groups, group.as_str())]) + "#contact",
            )
    }));
    rows
}

async fn text_faults(visit: &Visit) -> Result<Vec<Row>, PageError> {
    if !visit.site.outbox.services.has(Channel::Text) {
        return Ok(Vec::new());
    }
    let now = visit.now;
    let (staff, untold) =
        visit.read(move |db| Ok((db.staff(now)?, text_numbers::not_enrolled(db)?.len()))).await?;
    let stopped: Vec<_> =
        staff.users.iter().filter(|user| staff.stopped_at(user.phone.as_ref()).is_some()).collect();
    let stopped = (!stopped.is_empty()).then(|| {
        let row = Row::new(format!("Texts are stopped for {}", plural(stopped.len(), "account")))
            .detail(["No poll is texted to them until they reply START."]);
        stopped
            .iter()
            .take(LINKED)
            .fold(row, |row, user| row.link(user.display_name(), paths::person(user.id)))
    });
    let untold = (untold > 0).then(|| {
        Row::new(format!("{} not yet told how to stop texts", plural(untold, "number")))
            .detail([
                "Carriers expect it. Each gets one text, after everything else that is waiting.",
            ])
            .forms([visit.button(paths::ENROLL_NUMBERS, "Tell them")])
    });
    Ok(stopped.into_iter().chain(untold).collect())
}

async fn enroll(AdminForm(submission): AdminForm) -> Page {
    let told = |count| Done::saying(format!("{} will be texted.", plural(count, "number")));
    submission.press(move |tx, _| text_numbers::enroll_the_rest(tx).map(told)).await
}

fn feed_faults(visit: &Visit, unknown: &[UnknownCode]) -> Vec<Row> {
    let codes = (!unknown.is_empty()).then(|| {
        Row::new(format!("No hospital matches {}", plural(unknown.len(), "code")))
            .detail(["Ambulances that go there are not counted."])
            .link("Assign them", paths::FEEDS)
    });
    let silent = visit.silent_feeds().map(|words| {
        Row::new("An ambulance feed is silent").detail([words]).link("See the feeds", paths::FEEDS)
    });
    codes.into_iter().chain(silent).collect()
}

fn proxy_fault(visit: &Visit) -> Option<Row> {
    let fix = match visit.hiding_proxy()? {
        HidingProxy::NotTrusted(proxy) => format!(
            "Your request came through a proxy at {proxy}. If that is the board's own, have whoever runs the server start it with --trusted-proxy {proxy}."
        ),
        HidingProxy::ForwardsNoAddress(proxy) => {
            format!("Have whoever runs the server make the proxy at {proxy} send X-Forwarded-For.")
        }
    };
    Some(Row::new("Everybody seems to come from one address").detail([format!(
        "So they share one allowance of failed sign-ins, a stranger can delay every new browser, and the audit log has the wrong address. {fix}"
    )]))
}

fn expiring_tokens(visit: &Visit, tokens: &[ApiToken]) -> Option<Row> {
    let is_expiring =
        |token: &&ApiToken| token.works_at(visit.now) && !token.works_at(visit.now + EXPIRY_NOTICE);
    let expiring = tokens.iter().filter(is_expiring).count();
    (expiring > 0).then(|| {
        Row::new(format!("{} will expire within two weeks", plural(expiring, "API token")))
            .detail(["Whatever uses one stops working then. Give it a new one first."])
            .link("See which", paths::TOKENS)
    })
}

fn unusable_numbers(readiness: &Readiness) -> Option<Row> {
    let hospitals = (readiness.not_callable.iter())
        .map(|each| (each.name.as_str(), paths::edit_hospital(&each.id)));
    let people = (readiness.people_not_textable.iter())
        .map(|each| (each.display_name(), paths::person(each.id)));
    let contacts = (readiness.contacts_not_textable.iter())
        .map(|each| (each.name.as_str(), paths::contact(each.id)));
    let all: Vec<_> = hospitals.chain(people).chain(contacts).collect();
    let row = Row::new(format!("{} cannot be called or texted", plural(all.len(), "number")))
        .detail(["Write each in full, like (415) 555-0100. A text cannot reach an extension."])
        .detail((all.len() > LINKED).then(|| format!("These are the first {LINKED}.")));
    let first = all.iter().take(LINKED);
    (!all.is_empty()).then(|| first.fold(row, |row, (name, path)| row.link(name, path)))
}

fn linking(row: Row, hospitals: &[&Hospital], path: impl Fn(&Hospital) -> String) -> Row {
    let row =
        row.detail((hospitals.len() > LINKED).then(|| format!("These are the first {LINKED}.")));
    hospitals
        .iter()
        .take(LINKED)
        .fold(row, |row, hospital| row.link(&hospital.name, path(hospital)))
}

/// A dispatch system's account never has a password, so only hospitals' people count.
fn not_yet_accepted(users: &[User]) -> Option<Row> {
    let is_waiting = |user: &&User| {
        user.is_active() && !user.has_joined() && user.roles.iter().any(|role| role.is_hospital())
    };
    let waiting = users.iter().filter(is_waiting).count();
    (waiting > 0).then(|| {
        Row::new(format!("{} to hospital staff not yet accepted", plural(waiting, "invitation")))
            .detail(["Nobody can sign in before they have chosen a password."])
            .link("See who", paths::PEOPLE)
    })
}

fn check_row(check: &Check) -> Row {
    Row::new(check.name).detail([text::with_quotation_marks(&check.finding)]).badge(
        match check.grade {
            Grade::Good => Badge::good("Good"),
            Grade::NotSetUp => Badge::muted("Not set up"),
            Grade::Warning => Badge::warning("Look at this"),
            Grade::Failing => Badge::bad("Failing"),
        },
    )
}

fn last_steps(test: Option<&TestPoll>) -> [Row; 3] {
    let answered = test.and_then(|test| test.ask.time_to_answer());
    [
        Row::new("Answer a test poll yourself")
            .leading_to(paths::TEST_POLL)
            .badge(answered.map(|_| Badge::good("Done"))),
        Row::new("Print cards for each ED and station").leading_to(paths::CARDS),
        Row::new("Send a test message, and see what went out").leading_to(paths::MESSAGES),
    ]
}
