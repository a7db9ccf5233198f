//! Uploading past transports: a preview that changes nothing, and then an import that shows its progress.

use std::{
    fs::File,
    io::Seek,
    sync::{Arc, Mutex, PoisonError},
};

use actix_web::web;
use askama::Template;

use crate::{
    actions::{
        ActionError, ActionResult, Tx, column_choices,
        past_trips::{self, Trips},
    },
    exchange::{
        sheet::{self, Layout, Understood},
        trips::{self, Choices, DateOrder, Entry, Findings, Reading, TripsError},
    },
    rules::{access::Actor, codes::Codes, facts::Import, past_trips::Merged},
    values::{ImportId, Span, Word, text},
    web::{
        Site,
        forms::{Choice, Done, Field, Form, FormData, Submission, form_fields, read_body, upload},
        pages::{column_menus, hospital_choices, plain::PlainPage},
        paths,
        respond::{Page, PageError},
        visit::Visit,
    },
};

const LARGEST_FILE: usize = 500 << 20;
/// Of what is taken from the file, which the preview carries: unpacked, and as the form sends it.
const LARGEST_EXTRACT: (usize, usize) = (56 << 20, 24 << 20);
/// An import that has stored nothing for this long has stopped.
const STALLED: Span = Span::minutes(1);

form_fields! {
    struct ChoicesForm { hospital, dates, understood, layout }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::TRIP_FILE, web::get().to(ask))
        .route(paths::TRIP_FILE, web::post().to(receive))
        .route(paths::CHECK_TRIP_FILE, web::post().to(check))
        .route(paths::CONFIRM_TRIP_FILE, web::post().to(confirm))
        .route(paths::TRIP_IMPORT, web::get().to(progress));
}

#[derive(Template)]
#[template(path = "reports/trip_import.html")]
struct ProgressPage<'a> {
    v: &'a Visit,
    import: Import,
}

impl ProgressPage<'_> {
    fn is_finished(&self) -> bool {
        self.import.done() >= self.import.total
    }

    fn has_stopped(&self) -> bool {
        self.v.now - self.import.updated_at > STALLED
    }

    fn so_far(&self) -> String {
        let [added, matched, unchanged] =
            [self.import.added, self.import.matched, self.import.unchanged]
                .map(|count| count as usize);
        Merged { added, matched, unchanged }.sentence(true)
    }
}

fn require_importer(visit: &Visit) -> Result<(), PageError> {
    visit.only(Actor::may_import_transports, "coordinators and administrators").map(drop)
}

async fn ask(visit: Visit) -> Page {
    require_importer(&visit)?;
    let lines = [
        "Use an export from dispatch, or from patient-care records. A spreadsheet needs the time of arrival, and of transfer of care or availability.",
        "Only units, hospitals and times are kept. You see what the file holds before anything changes.",
    ];
    PlainPage::new(&visit, "Import past transports").saying(lines).form(upload_form(&visit)).show()
}

fn upload_form(v: &Visit) -> Form {
    let form = v.form("trips", paths::TRIP_FILE, "Read the file").titled("Upload a file");
    form.file("File", "CSV, xlsx, xls, ods, or NEMSIS 3.4 or 3.5 XML.", LARGEST_FILE)
        .leading_back_to(v, paths::OFFLOAD_REPORT)
}

/// The file has no name on disk, and is gone once the units, hospitals and times have been taken from it.
async fn receive(visit: Visit, payload: web::Payload) -> Page {
    require_importer(&visit)?;
    let mut file = tempfile::tempfile().map_err(|error| {
        let (status, why) = upload::no_room(error);
        visit.error_page(status, "The file was not read", &why)
    })?;
    let mut submission =
        upload::receive(visit, payload.into_inner(), LARGEST_FILE, &mut file).await?;
    let extracted = async {
        submission.actor().await?;
        let typed = submission.typed.clone();
        submission
            .visit
            .site
            .block_in_turn(move |site| extract(file, &column_menus::choices(site, &typed)?))
            .await
    };
    match extracted.await {
        Ok(Understood { layout, outcome: Ok((packed, understood)) }) => {
            submission.typed = upload::carried(&packed)
                .with(ChoicesForm::understood, [understood])
                .with(ChoicesForm::layout, serde_json::to_string(&layout).ok());
            preview(&submission).await
        }
        Ok(Understood { layout, outcome: Err(error) }) => {
            // A redrawn form shows what was sent.
            column_menus::fill(&mut submission.typed, &layout);
            submission.redraw_signing_in(
                |v, _| column_menus::with_menus(upload_form(v), &layout, true),
                &error,
            )
        }
        Err(error) => submission.redraw_signing_in(|v, _| upload_form(v), &error),
    }
}

fn extract(
    mut file: File,
    columns: &sheet::Choices,
) -> ActionResult<Understood<(String, String), ActionError>> {
    let refused = |why: &dyn ToString| upload::not_imported(why.to_string());
    let too_much = || {
        refused(
            &"It has too many transports for the browser. Split it, or use `bayboard offloads import`",
        )
    };
    let mut entries = Vec::new();
    file.rewind().map_err(|error| refused(&error))?;
    let Understood { layout, outcome } = trips::read(file, columns, |entry| {
        let is_kept = serde_json::to_writer(&mut entries, &entry).is_ok()
            && entries.len() <= LARGEST_EXTRACT.0;
        is_kept.then_some(()).ok_or(TripsError::TooMany)
    });
    let outcome = outcome
        .map_err(|error| if error == TripsError::TooMany { too_much() } else { refused(&error) });
    Ok(Understood {
        layout,
        outcome: outcome.map(|understood| (upload::pack(&entries), understood)),
    })
}

fn layout_in(typed: &FormData) -> Layout {
    serde_json::from_str(ChoicesForm::of(typed).layout.text()).unwrap_or_default()
}

/// The page does not carry the other columns, which could be about patients.
fn columns_form(v: &Visit, layout: &Layout) -> Form {
    let form = v.form("columns", paths::TRIP_FILE, "Read the file again").titled("Columns");
    column_menus::with_menus(form, layout, false).file(
        "File",
        "To change a column, choose the file again.",
        LARGEST_FILE,
    )
}

/// Reads what the form carries, with the person's choices.
async fn read(submission: &Submission) -> ActionResult<Result<(Trips, Findings), TripsError>> {
    let (typed, v) = (submission.typed.clone(), &submission.visit);
    let sent = ChoicesForm::of(&typed);
    let hospital = sent.hospital.optional()?.filter(|id| v.facts().hospital(id).is_some());
    let (choices, zone, now) =
        (Choices { hospital, dates: sent.dates.optional()? }, v.policy().time_zone, v.now);
    let work = move |site: &Site| {
        let codes = Codes::of(&site.app.store.read(|db| db.all())?);
        let mut reading = Reading::new(&codes, choices, zone, now);
        let carried = upload::unpack(&typed, LARGEST_EXTRACT.0)?;
        for entry in serde_json::Deserializer::from_slice(&carried).into_iter::<Entry>() {
            if let Err(error) = reading.add(entry.map_err(|_| upload::lost())?) {
                return Ok(Err(error));
            }
        }
        drop(carried);
        Ok(reading.finish().map(|(trips, findings)| (Trips::new(trips), findings)))
    };
    v.site.block_in_turn(work).await
}

async fn preview(submission: &Submission) -> Page {
    let (v, sent) = (&submission.visit, ChoicesForm::of(&submission.typed));
    let carrying = |form: Form| {
        form.carrying(upload::packed_in(&submission.typed))
            .hide(ChoicesForm::understood, sent.understood.text())
            .hide(ChoicesForm::layout, sent.layout.text())
    };
    let (mut lines, mut forms) = (
        vec![format!("Nothing has changed yet. Taken from the file: {}.", sent.understood.text())],
        Vec::new(),
    );
    match read(submission).await.map_err(|error| v.failure(&error))? {
        Ok((trips, findings)) => {
            let merged = v.read_history(move |db| Ok(past_trips::preview(db, &trips)?)).await?;
            lines.extend(findings.sentences(v.policy().time_zone));
            let form =
                v.form("confirm", paths::CONFIRM_TRIP_FILE, "Import").titled("Confirm the import");
            let form = [sent.hospital, sent.dates]
                .iter()
                .fold(form, |form, each| form.hide(each.name, each.text()));
            match merged.added + merged.matched + findings.unknown.len() {
                0 => lines.push(format!(
                    "There is nothing new to import. {} already on record.",
                    merged.unchanged
                )),
                _ => forms.push(
                    carrying(form)
                        .intro([merged.sentence(false)])
                        .leading_back_to(v, paths::OFFLOAD_REPORT),
                ),
            }
        }
        Err(error) => lines.push(format!("{error}.")),
    }
    forms.push(carrying(choices_form(v).prefilled(&submission.typed)));
    let layout = layout_in(&submission.typed);
    forms.extend((!layout.columns.is_empty()).then(|| columns_form(v, &layout)));
    let lines = lines.iter().map(|line| text::with_quotation_marks(line));
    forms
        .into_iter()
        .fold(PlainPage::new(v, "Check the transports").saying(lines), PlainPage::form)
        .show()
}

fn choices_form(v: &Visit) -> Form {
    let orders =
        DateOrder::ALL.iter().map(|order| Choice::new(order, text::label_from_id(order.label())));
    v.form("choices", paths::CHECK_TRIP_FILE, "Read it again").titled("How to read it").fields([
        Field::select(ChoicesForm::hospital, "Hospital", hospital_choices(v))
            .hint("For transports that name none."),
        Field::radios(ChoicesForm::dates, "Dates like 04/08", orders).optional(),
    ])
}

/// A form that carries a file's transports. Nobody else's is read at all.
async fn carrier(visit: Visit, payload: web::Payload) -> Result<(Submission, Actor), PageError> {
    require_importer(&visit)?;
    let body = read_body(&visit.request, payload.into_inner(), LARGEST_EXTRACT.1).await;
    let mut submission = Submission::of_body(visit, body)?;
    let actor = submission.actor().await.map_err(|error| submission.visit.failure(&error))?;
    Ok((submission, actor))
}

async fn check(visit: Visit, payload: web::Payload) -> Page {
    preview(&carrier(visit, payload).await?.0).await
}

async fn confirm(visit: Visit, payload: web::Payload) -> Page {
    let (submission, actor) = carrier(visit, payload).await?;
    let v = &submission.visit;
    let Ok((trips, findings)) = read(&submission).await.map_err(|error| v.failure(&error))? else {
        return preview(&submission).await;
    };
    // Stays empty if this form was sent before, so that a double tap starts one import.
    let (trips, begun) = (Arc::new(trips), Arc::new(Mutex::new(None)));
    let (own_trips, own_begun) = (trips.clone(), begun.clone());
    let begin = move |tx: &mut Tx, typed: &FormData| {
        column_choices::remember(tx, layout_in(typed).corrections())?;
        let id = past_trips::begin(tx, &own_trips, &findings.unknown)?;
        *own_begun.lock().unwrap_or_else(PoisonError::into_inner) = Some(id);
        Ok(Done::saying("").then(paths::trip_import(id)))
    };
    let done =
        submission.write_once(actor.clone(), begin).await.map_err(|error| v.failure(&error))?;
    if let Some(id) = *begun.lock().unwrap_or_else(PoisonError::into_inner) {
        let app = v.site.app.clone();
        std::thread::spawn(move || {
            if let Err(error) = past_trips::import(&app, &actor, id, &trips, |_| {}) {
                tracing::error!(%error, "an import of transports stopped");
            }
        });
    }
    Ok(submission.finish(done))
}

async fn progress(visit: Visit, id: web::Path<ImportId>) -> Page {
    require_importer(&visit)?;
    let import =
        visit.read(move |db| Ok(db.find(&*id)?)).await?.ok_or_else(|| visit.not_found("import"))?;
    visit.render(ProgressPage { v: &visit, import })
}
