//! Uploading several hospitals' counts: a preview, and then a partial report for each row.

use actix_web::web;

use crate::{
    actions::{
        ActionResult, Tx,
        bed_file::{self, BedRow},
        column_choices, reports,
    },
    exchange::{
        bed_file::{MAX_BYTES, understand},
        sheet::{Layout, Understood},
    },
    policy::Poll,
    rules::access::Actor,
    urls::with_query,
    values::{PollId, text},
    web::{
        Site,
        forms::{Done, Form, FormData, Submission, form_fields, read_body, upload},
        pages::{
            column_menus::{self, READ_AGAIN},
            plain::PlainPage,
        },
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

form_fields! {
    struct FileQuery { poll }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::BED_FILE, web::get().to(ask))
        .route(paths::BED_FILE, web::post().to(receive))
        .route(paths::CHECK_BED_FILE, web::post().to(check));
}

fn at(path: &str, poll: &PollId) -> String {
    with_query(path, [(FileQuery::poll, poll.as_str())])
}

/// For somebody who may upload this poll's counts.
pub fn path_for(v: &Visit, poll: &PollId) -> Option<String> {
    v.is_one_who(|actor| bed_file::poll_for(actor, v.facts(), poll).is_ok())
        .then(|| at(paths::BED_FILE, poll))
}

fn poll_of(v: &Visit) -> Result<Poll, PageError> {
    let id = FileQuery::of(&v.query()).poll.if_valid().unwrap_or_else(PollId::havbed);
    bed_file::poll_for(v.signed_in()?, v.facts(), &id).map_err(|error| v.failure(&error))
}

fn upload_form(v: &Visit, poll: &Poll) -> Form {
    v.form("bed-file", at(paths::BED_FILE, &poll.id), "Read the file")
        .titled(&poll.label)
        .spreadsheet(MAX_BYTES)
        .leading_back_to(v, paths::BEDS_REPORT)
        .signed_at_station(v)
}

async fn ask(v: Visit) -> Page {
    let poll = poll_of(&v)?;
    let fields = text::list(poll.fields.iter().map(|field| &field.label), "or");
    let lines = [
        format!("The file needs a column headed Hospital, with each one's id, code or name, and any of these: {fields}."),
        "An empty cell changes nothing. The numbers count as of now, and you see them before anything changes.".to_owned(),
    ];
    PlainPage::new(&v, "Upload counts").saying(lines).form(upload_form(&v, &poll)).show()
}

async fn receive(v: Visit, payload: web::Payload) -> Page {
    let (poll, mut file) = (poll_of(&v)?, Vec::new());
    let submission = upload::receive(v, payload.into_inner(), MAX_BYTES, &mut file).await?;
    go_on(submission, poll, |_| Ok(file)).await
}

async fn check(v: Visit, payload: web::Payload) -> Page {
    let poll = poll_of(&v)?;
    let body = read_body(&v.request, payload.into_inner(), upload::room_to_carry(MAX_BYTES)).await;
    go_on(Submission::of_body(v, body)?, poll, |typed| upload::unpack(typed, MAX_BYTES)).await
}

/// Reports the rows if they are as the person last saw them, and otherwise shows them.
async fn go_on(
    mut submission: Submission,
    poll: Poll,
    file: impl FnOnce(&FormData) -> ActionResult<Vec<u8>> + Send + 'static,
) -> Page {
    let (typed, its_poll) = (submission.typed.clone(), poll.clone());
    let read = move |site: &Site| {
        let file = file(&typed)?;
        upload::require_chosen(&file)?;
        let read = understand(&file, &its_poll, &column_menus::choices(site, &typed)?);
        match &read.outcome {
            Err(error) if read.layout.columns.is_empty() => Err(upload::not_imported(error)),
            _ => Ok((read, upload::pack(&file))),
        }
    };
    let read =
        async { Ok((submission.actor().await?, submission.visit.site.block_in_turn(read).await?)) };
    let (actor, (Understood { layout, outcome }, packed)) = match read.await {
        Ok(read) => read,
        Err(error) => return submission.redraw_signing_in(|v, _| upload_form(v, &poll), &error),
    };
    match outcome {
        Ok(rows) if column_menus::is_confirmed(&submission.typed, &layout, &()) => {
            let id = poll.id.clone();
            let report = move |tx: &mut Tx, _: &FormData| report(tx, &id, &layout, &rows);
            let outcome = submission.write_once(actor, report).await;
            submission.conclude(outcome, |v| upload_form(v, &poll))
        }
        Ok(rows) => submission.show(|v| {
            let form =
                column_menus::confirming(confirm_form(v, &poll, "Send these counts"), &layout, &());
            preview(v, &actor, &poll, &layout, &rows).form(form.carrying(&packed)).show()
        }),
        Err(why) => submission.show(|v| {
            let form = column_menus::with_menus(confirm_form(v, &poll, READ_AGAIN), &layout, true);
            let form = form.with_problem(why);
            PlainPage::new(v, "Check the counts").form(form.carrying(&packed)).show()
        }),
    }
}

fn confirm_form(v: &Visit, poll: &Poll, button: &str) -> Form {
    v.form("confirm", at(paths::CHECK_BED_FILE, &poll.id), button)
        .titled("How to read it")
        .leading_back_to(v, &at(paths::BED_FILE, &poll.id))
        .signed_at_station(v)
}

fn preview<'a>(
    v: &'a Visit,
    actor: &Actor,
    poll: &Poll,
    layout: &Layout,
    rows: &[BedRow],
) -> PlainPage<'a> {
    let (mut good, mut doubts, mut skipped) = (Vec::new(), Vec::new(), Vec::new());
    let mut seen = std::collections::BTreeSet::new();
    for row in bed_file::vet(actor, v.facts(), poll, rows) {
        match row {
            Ok((hospital, counts)) => {
                let (name, numbers) = (hospital.label(), poll.describe(counts));
                good.push(format!(
                    "{name}: {}",
                    if counts.is_empty() { "no change" } else { &numbers }
                ));
                let above = reports::above_staffed(hospital, poll, counts);
                doubts.extend(above.iter().map(|warning| format!("{name}: {warning}")));
                if !seen.insert(&hospital.id) {
                    doubts.push(format!(
                        "{name} has more than one row. Later numbers replace earlier ones."
                    ));
                }
            }
            Err(bad) => skipped.push(format!(
                "Row {}: {}",
                bad.row,
                text::with_quotation_marks(&bad.detail)
            )),
        }
    }
    let unused = layout.columns.iter().filter(|column| column.field.is_none());
    doubts.extend(unused.map(|column| format!("The column “{}” is not used.", column.heading)));
    PlainPage::new(v, "Check the counts")
        .saying(["Nothing has changed yet."])
        .list("Look at these first", itertools::Itertools::unique(doubts.into_iter()))
        .list(format!("{} skipped", text::plural(skipped.len(), "row")), skipped)
        .list(format!("{} to send", text::plural(good.len(), "row")), good)
}

fn report(tx: &mut Tx, poll: &PollId, layout: &Layout, rows: &[BedRow]) -> ActionResult<Done> {
    let taken = bed_file::report(tx, poll, rows)?;
    // Corrections are shared by everybody, so only the region's staff leave any.
    if tx.actor().may_import_transports() {
        column_choices::remember(tx, layout.corrections())?;
    }
    let words = format!(
        "{} saved, and {} skipped.",
        text::plural(taken.accepted, "row"),
        taken.rejected.len()
    );
    Ok(Done::saying(words).then(at(paths::BEDS_REPORT, poll)))
}
