//! Changing one hospital's share of a proposal by hand.

use actix_web::web;

use super::open_incident;
use crate::{
    actions::{Tx, scene},
    rules::proposal::{Share, Wanted, propose},
    urls::with_query,
    values::{Category, HospitalId, IncidentId, Word},
    web::{
        forms::{Done, Field, Form, FormData, Submission, form_fields},
        pages::choices_among,
        paths,
        respond::Page,
        view::{Menu, MenuItem},
        visit::Visit,
    },
};

form_fields! {
    struct ShareForm { hospital, by_rule }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config.route(paths::SHARE, web::get().to(ask)).route(paths::SHARE, web::post().to(save));
}

pub fn menu(v: &Visit, id: IncidentId, share: &Share) -> Menu {
    let hospital = &share.hospital.id;
    let path = with_query(&paths::share(id), [(ShareForm::hospital, hospital.as_str())]);
    let button = |name: &str, words| {
        let button = v.button(paths::share(id), words).renamed(format!("{name}-{hospital}"));
        button.about(share.hospital.label()).hide(ShareForm::hospital, hospital)
    };
    Menu::new(format!("share-{hospital}-menu"), share.hospital.label())
        .with([MenuItem::Opens("Change its share".to_owned(), v.url_of_form(path))])
        .with((share.counts.total() > 0).then(|| button("skip", "Send nobody here")))
        .with(
            share
                .is_by_hand
                .then(|| button("free", "Leave it to the proposal").hide(ShareForm::by_rule, true)),
        )
}

fn form(v: &Visit, id: IncidentId) -> Form {
    let incident = v.facts().incident(id).filter(|_| v.runs_the_region());
    let alerted = choices_among(v, |each| incident.is_some_and(|open| open.alerts(each)));
    v.form("share", paths::share(id), "Save share")
        .titled("Set a hospital's share")
        .intro(["The other patients are spread around it. Nobody is sent yet."])
        .field(Field::select(ShareForm::hospital, "Hospital", alerted))
        .fields(Category::ALL.iter().copied().map(Field::triage))
}

async fn ask(visit: Visit, id: web::Path<IncidentId>) -> Page {
    let (facts, incident, query) = (visit.facts(), open_incident(&visit, *id)?, visit.query());
    let proposal = propose(facts, incident, &Wanted::of(facts, incident).unwrap_or_default());
    let hospital = ShareForm::of(&query).hospital.if_valid::<HospitalId>();
    let share = proposal.shares.iter().find(|share| Some(&share.hospital.id) == hospital.as_ref());
    let shown = query.clone().with_triage(share.map(|share| share.counts).unwrap_or_default());
    visit.form_page(form(&visit, *id).prefilled(&shown))
}

async fn save(submission: Submission, id: web::Path<IncidentId>) -> Page {
    let id = *id;
    let action = move |tx: &mut Tx, typed: &FormData| {
        let sent = ShareForm::of(typed);
        let (hospital, share) =
            (sent.hospital.chosen()?, Some(typed.triage()?).filter(|_| !sent.by_rule.is_checked()));
        scene::set_share(tx, id, &hospital, share)?;
        Ok(Done::saying(format!(
            "The proposal for {} is changed.",
            tx.situation().hospital_label(&hospital)
        )))
    };
    submission.act(|visit, _| form(visit, id), action).await
}
