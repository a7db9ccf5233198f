//! Adding triage tags, and finding a patient by one. A tag is always posted, so that no address holds one.

use actix_web::web;
use askama::Template;

use crate::{
    actions::{
        ActionResult, AtField, Tx, patients,
        triage_tags::{self, DAYS_KEPT, Found, NewTags},
    },
    rules::facts::Load,
    values::{LoadId, TriageTag, text},
    web::{
        forms::{Done, Field, Form, FormData, Input, Look, Submission, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

form_fields! {
    struct TagsForm { tags }
    struct SearchForm { tag }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::FIND_A_TAG, web::get().to(ask_to_search))
        .route(paths::FIND_A_TAG, web::post().to(search))
        .route(paths::TAGS, web::get().to(ask_for_tags))
        .route(paths::TAGS, web::post().to(save));
}

/// It has lines, so that the Enter which a scanner types after each tag sends nothing.
pub fn field(name: &str) -> Field {
    Field::lines(name, "Triage tags", 1).hint("Type or scan each number. No names.")
}

pub fn read(sent: Input) -> ActionResult<Vec<TriageTag>> {
    TriageTag::list(sent.text()).at(sent.name)
}

fn tags_form(visit: &Visit, id: LoadId) -> Form {
    let form = visit.form("tags", paths::tags(id), "Save tags").titled("Triage tags");
    form.field(field(TagsForm::tags)).signed_at_station(visit)
}

/// It ends with a space, so that the next scan does not run into the last tag.
fn values_of(load: &Load) -> FormData {
    FormData::default()
        .with(TagsForm::tags, [itertools::join(load.tags.iter().map(|tag| format!("{tag} ")), "")])
}

async fn ask_for_tags(visit: Visit, id: web::Path<LoadId>) -> Page {
    visit.signed_in()?;
    let id = *id;
    let load = visit.read(move |db| Ok(db.load(id)?)).await?;
    let load = load.ok_or_else(|| visit.not_found("group of patients"))?;
    visit.only(
        |actor| actor.may_act_for(&load.hospital),
        "that hospital's staff, coordinators and dispatchers",
    )?;
    let about = format!("{}, {}", load.describe(), visit.facts().hospital_label(&load.hospital));
    visit.form_page(
        tags_form(&visit, id).intro([text::marked(load.drill, about)]).editing(&values_of(&load)),
    )
}

async fn save(submission: Submission, id: web::Path<LoadId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let tags = read(TagsForm::of(&typed.merged(&values_of(&patients::own(tx, id)?))?).tags)?;
        let load =
            triage_tags::set(tx, id, NewTags { tags, acknowledge: Some(typed.is_acknowledged()) })?;
        Ok(Done::saying(format!("{} saved.", text::plural(load.tags.len(), "tag")))
            .marked(load.drill))
    };
    submission.act(|visit, _| tags_form(visit, id), action).await
}

#[derive(Template)]
#[template(path = "find_a_tag.html")]
struct SearchPage<'a> {
    v: &'a Visit,
    form: Form,
    result: Option<(TriageTag, Vec<Found>)>,
}

fn search_form(visit: &Visit) -> Form {
    let form =
        visit.form("search", paths::FIND_A_TAG, "Find").titled("Find a triage tag").look(Look::Row);
    form.field(Field::text(SearchForm::tag, "Tag number").focused()).signed_at_station(visit)
}

async fn ask_to_search(visit: Visit) -> Page {
    let may_search = visit.runs_the_region() || visit.works_at_a_hospital();
    visit.only(|_| may_search, "coordinators, dispatchers and hospital staff")?;
    visit.render(SearchPage { v: &visit, form: search_form(&visit), result: None })
}

async fn search(mut submission: Submission) -> Page {
    let outcome = async {
        let actor = submission.actor().await?;
        let sent = SearchForm::of(&submission.typed).tag;
        let tag: TriageTag = sent.text().parse().at(sent.name)?;
        let search = move |site: &crate::web::Site| {
            site.app.write(&actor, |tx| Ok((triage_tags::find(tx, &tag)?, tag)))
        };
        submission.visit.site.change(search).await
    };
    match outcome.await {
        Ok((found, tag)) => submission
            .show(|v| v.render(SearchPage { v, form: search_form(v), result: Some((tag, found)) })),
        Err(error) => submission.redraw_signing_in(|visit, _| search_form(visit), &error),
    }
}
