//! Links and secrets that are shown once, in the answer to the form that made them.

use crate::web::paths;
use std::sync::mpsc;

use super::section::{Row, Section};
use crate::{
    actions::{ActionResult, Tx},
    values::Role,
    web::{
        Site,
        forms::{Done, Form, FormData, Submission},
        respond::Page,
        visit::Visit,
    },
};

pub struct Handover {
    /// What was done, with no full stop.
    pub title: String,
    pub advice: &'static str,
    /// With none, the form ends as any other does.
    pub secrets: Vec<Row>,
}

/// As [`Submission::act`]. The secrets go around `Done`, which is stored and put in a cookie.
pub async fn hand_over(
    mut submission: Submission,
    back: &'static str,
    form: impl FnOnce(&Visit, &FormData) -> Form,
    action: impl Fn(&mut Tx, &FormData, &Site) -> ActionResult<Handover> + Send + 'static,
) -> Page {
    let (site, (keep, kept)) = (submission.visit.site.clone(), mpsc::channel());
    let write = move |tx: &mut Tx, typed: &FormData| {
        let handover = action(tx, typed, &site)?;
        let title = handover.title.clone();
        let message = if handover.secrets.is_empty() {
            format!("{title}.")
        } else {
            // Sending fails only if the browser has gone.
            let _ = keep.send(handover);
            format!(
                "{title} already. A link or secret is shown only once: if you missed it, make a new one."
            )
        };
        Ok(Done::saying(message).then(back))
    };
    let outcome = async {
        let actor = submission.actor().await?;
        submission.write_once(actor, write).await
    };
    match (outcome.await, kept.try_iter().last()) {
        (Err(error), _) => submission.redraw_signing_in(form, &error),
        (Ok(done), None) => Ok(submission.finish(done)),
        (Ok(_), Some(Handover { title, advice, secrets })) => submission.show(|visit| {
            let readiness =
                visit.is(Role::Admin).then_some(("See what is still missing", paths::SETTINGS));
            Section::new(visit, title)
                .intro(advice)
                .rows("Copy now: this is shown only once", secrets)
                .exits([("Done", back)].into_iter().chain(readiness).collect())
                .show()
        }),
    }
}
