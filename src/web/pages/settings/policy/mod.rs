//! Changing the policy. An edit, a file, a preset or an old version all pass the same review.

pub mod correction;

use actix_web::web;

use super::{
    admin::{Admin, AdminForm, AdminUpload, every, one},
    section::{Row, Section},
    set_up::{chosen_preset, preset_field, renamed},
};
use crate::{
    actions::{
        ActionError, ActionResult, Tx,
        region::{self, Written},
    },
    policy::{MAX_POLICY_BYTES, Problem, decode},
    rules::{access::Actor, facts::PolicyVersion, readiness::unmet_needs},
    values::{PolicyId, text},
    web::{
        Site,
        forms::{Done, Field, Form, FormData, Submission, form_fields, upload},
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

/// A browser sends a line break as six bytes.
const ENCODED_BYTES: usize = 7 * MAX_POLICY_BYTES;
const PROBLEMS_SHOWN: usize = 50;

form_fields! {
    struct PolicyForm { source, compared }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::POLICY, web::get().to(show))
        .route(paths::POLICY, web::post().to(check_edit))
        .route(paths::UPLOAD_POLICY, web::post().to(check_file))
        .route(paths::POLICY_PRESET, web::post().to(check_preset))
        .route(paths::APPLY_POLICY, web::post().to(apply))
        .route(paths::POLICY_CORRECTION, web::get().to(correction::show))
        .route(paths::POLICY_VERSION, web::get().to(show_version))
        .route(paths::POLICY_FILE, web::get().to(download));
}

async fn show(Admin(visit): Admin) -> Page {
    let versions: Vec<PolicyVersion> = every(&visit).await?;
    let in_force = |version: &PolicyVersion| Some(version.id) == visit.snapshot.region.policy;
    let source =
        versions.iter().find(|version| in_force(version)).map_or("", |version| &version.source);
    let row = |version: &PolicyVersion| {
        let row = Row::new(format!("Version {}", version.id))
            .detail([visit.in_full(version.applied_at)])
            .detail([&version.applied_by]);
        let row = if in_force(version) {
            row.badge(Badge::good("Active"))
        } else {
            row.link(
                format!("Go back to version {}", version.id),
                paths::policy_version(version.id),
            )
        };
        row.link("Download", paths::policy_file(version.id))
    };
    Section::new(&visit, "Policy")
        .intro("The region's statuses, polls, incident levels and duties. You see what would change before anything is applied.")
        .rows(correction::HEADING, correction::notice(&visit).await?)
        .form(editor(&visit, source))
        .rows("Versions", versions.iter().rev().map(row))
        .beside([upload_form(&visit), preset_form(&visit)])
        .show()
}

fn editor(visit: &Visit, source: &str) -> Form {
    let form = visit.form("policy", paths::POLICY, "Check the changes").titled("Edit the policy");
    form.field(Field::lines(PolicyForm::source, "Policy text", 24).filled([source]))
        .hide("_back", paths::POLICY)
}

fn upload_form(visit: &Visit) -> Form {
    let form =
        visit.form("upload", paths::UPLOAD_POLICY, "Check the file").titled("Upload a policy");
    form.file("File", "A policy in TOML.", MAX_POLICY_BYTES)
}

fn preset_form(visit: &Visit) -> Form {
    let form = visit.form("preset", paths::POLICY_PRESET, "Check the preset");
    form.titled("Start again from a preset").field(preset_field())
}

/// Each problem quotes its line, because a text box does not number them.
fn parse(source: &str) -> ActionResult<Written> {
    Written::parse("Policy", source.to_owned()).map_err(|problems| {
        let describe = |Problem { line, message }: &Problem| {
            let written = source.lines().nth(line.saturating_sub(1)).unwrap_or_default();
            format!(
                "Line {line}: {message}\n› {}",
                written.trim().chars().take(120).collect::<String>()
            )
        };
        ActionError::Refused(itertools::join(
            problems.found.iter().take(PROBLEMS_SHOWN).map(describe),
            "\n\n",
        ))
    })
}

/// What applying a policy would do.
struct Preview {
    changes: Vec<String>,
    warnings: Vec<String>,
}

async fn preview(visit: &Visit, actor: Actor, source: String) -> ActionResult<Preview> {
    let preview = move |site: &Site| {
        let written = parse(&source)?;
        site.app.write(&actor, |tx| {
            let changes = region::preview(tx, &written)?;
            let untagged = unmet_needs(&written.policy, &tx.situation().hospitals);
            Ok(Preview { changes, warnings: [written.policy.warnings(), untagged].concat() })
        })
    };
    visit.site.block(preview).await
}

impl Preview {
    fn add_to<'a>(&self, page: Section<'a>) -> Section<'a> {
        page.rows("Warnings", rows(&self.warnings)).rows("What would change", rows(&self.changes))
    }
}

fn rows(lines: &[impl AsRef<str>]) -> Vec<Row> {
    lines.iter().map(|line| Row::new(text::with_quotation_marks(line.as_ref()))).collect()
}

fn apply_form(visit: &Visit, source: &str, compared: Option<PolicyId>) -> Form {
    visit
        .form("apply", paths::APPLY_POLICY, "Apply this policy")
        .titled("Apply")
        .intro(["The rules take effect at once, and running deadlines stay as they are. You can go back to the present version."])
        .hide(PolicyForm::source, source)
        .hide(PolicyForm::compared, itertools::join(compared, ""))
        .leading_back_to(visit, paths::POLICY)
}

fn review(visit: &Visit, title: &str, source: &str, preview: &Preview) -> Page {
    let intro = if preview.changes.is_empty() {
        "It has no errors, and changes no rule."
    } else {
        "It has no errors. Nothing has changed yet."
    };
    preview
        .add_to(Section::new(visit, title).intro(intro))
        .form(apply_form(visit, source, visit.snapshot.region.policy))
        .form(editor(visit, source).titled("Or edit it further"))
        .show()
}

/// Whatever is wrong with a text, it comes back in the editor to be put right.
async fn check(mut submission: Submission, source: String) -> Page {
    let outcome = async {
        let actor = submission.actor().await?;
        preview(&submission.visit, actor, source.clone()).await
    };
    match outcome.await {
        Ok(preview) => {
            submission.show(|visit| review(visit, "Review the policy", &source, &preview))
        }
        Err(error) => {
            submission.typed.0.retain(|(name, _)| name != "_form");
            submission.typed.set(PolicyForm::source, [source]);
            submission.redraw_signing_in(|visit, _| editor(visit, ""), &error)
        }
    }
}

/// Untrimmed, so that lines keep their numbers.
fn typed_source(typed: &FormData) -> String {
    decode(PolicyForm::of(typed).source.all().last().unwrap_or_default().as_bytes())
}

async fn check_edit(AdminForm(submission): AdminForm<ENCODED_BYTES>) -> Page {
    let source = typed_source(&submission.typed);
    check(submission, source).await
}

async fn check_file(AdminUpload(submission, file): AdminUpload<MAX_POLICY_BYTES>) -> Page {
    match upload::require_chosen(&file) {
        Ok(()) => check(submission, decode(&file)).await,
        Err(error) => submission.redraw_signing_in(|visit, _| upload_form(visit), &error),
    }
}

async fn check_preset(AdminForm(mut submission): AdminForm) -> Page {
    let source = submission.actor().await.and_then(|_| {
        let policy = submission.visit.policy();
        renamed(&chosen_preset(&submission.typed)?, &policy.name, policy.time_zone)
    });
    match source {
        Ok(source) => check(submission, source).await,
        Err(error) => submission.redraw_signing_in(|visit, _| preset_form(visit), &error),
    }
}

async fn show_version(Admin(visit): Admin, id: web::Path<PolicyId>) -> Page {
    let version: PolicyVersion = one(&visit, "version", *id).await?;
    let preview = preview(&visit, visit.signed_in()?.clone(), version.source.clone()).await;
    let preview = preview.map_err(|error| visit.failure(&error))?;
    review(&visit, &format!("Go back to version {id}"), &version.source, &preview)
}

async fn download(Admin(visit): Admin, id: web::Path<PolicyId>) -> Page {
    let version: PolicyVersion = one(&visit, "version", *id).await?;
    visit
        .download(format!("policy-{id}.toml"), "text/plain; charset=utf-8", version.source.into())
        .await
}

async fn apply(AdminForm(submission): AdminForm<ENCODED_BYTES>) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        region::apply_over(
            tx,
            PolicyForm::of(typed).compared.optional()?,
            &parse(&typed_source(typed))?,
        )?;
        Ok(Done::saying("The policy is applied.").then(paths::POLICY))
    };
    submission.act(|visit, _| editor(visit, ""), action).await
}
