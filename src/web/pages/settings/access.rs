//! Who can read the board, and what signing in takes.

use actix_web::web;

use super::{
    admin::{Admin, AdminForm},
    providers,
    section::Section,
};
use crate::{
    actions::{AtField, Tx, region, sign_in::rules},
    rules::facts::SignInRules,
    values::{Role, Span, Word},
    web::{
        forms::{Choice, Done, Field, Form, FormData, form_fields},
        paths,
        respond::Page,
        visit::Visit,
    },
};

const LENGTHS: [Span; 6] = [
    Span::hours(1),
    Span::hours(8),
    Span::hours(12),
    Span::hours(24),
    Span::days(7),
    SignInRules::LONGEST,
];

form_fields! {
    struct AccessForm { needs_sign_in }
    struct RulesForm { second_factor }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::ACCESS, web::get().to(show))
        .route(paths::ACCESS, web::post().to(save))
        .route(paths::SIGN_IN_RULES, web::post().to(save_rules));
}

async fn show(Admin(visit): Admin) -> Page {
    Section::new(&visit, "Access")
        .form(form(&visit))
        .rows("Single sign-on", providers::rows(&visit))
        .beside([rules_form(&visit)])
        .show()
}

fn form(visit: &Visit) -> Form {
    let choices = [
        Choice::new(false, "Anyone who has its address").hint(Some("Crews need no account. Notes, names and the reason for a closure still need a sign-in.")),
        Choice::new(true, "Only people who are signed in").hint(Some("Crews and wall screens need an account, and the API and its event stream need a token. Open screens are cut off at once.")),
    ];
    let field = Field::radios(AccessForm::needs_sign_in, "Readers", choices);
    visit
        .form("access", paths::ACCESS, "Save access")
        .titled("Who can read the board?")
        .field(field)
        .editing(&values_of(visit.snapshot.region.board_needs_sign_in))
}

fn values_of(needs_sign_in: bool) -> FormData {
    FormData::default().with(AccessForm::needs_sign_in, [needs_sign_in])
}

async fn save(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let typed = typed.merged(&values_of(tx.settings()?.board_needs_sign_in))?;
        if typed.changes_nothing() {
            return Ok(Done::nothing_changed());
        }
        let needs_sign_in = AccessForm::of(&typed).needs_sign_in.chosen()?;
        region::set_board_access(tx, needs_sign_in)?;
        Ok(Done::saying(if needs_sign_in {
            "The board now needs a sign-in."
        } else {
            "The board is now open to anyone."
        }))
    };
    submission.act(|visit, _| form(visit), action).await
}

fn length_field(role: Role) -> String {
    format!("lengths.{role}")
}

fn value_of(length: Span) -> String {
    format!("{}s", length.whole_seconds())
}

fn rules_form(visit: &Visit) -> Form {
    let roles = Role::ALL.iter().map(|role| Choice::new(role, role.label()));
    let length = |&role: &Role| {
        let choices = LENGTHS.map(|length| Choice::new(value_of(length), rules::in_words(length)));
        Field::select(length_field(role), format!("{}: a sign-in lasts", role.label()), choices)
    };
    // A stranger whose form is drawn again is not told what the rules are.
    let stored = visit.is(Role::Admin).then(|| rules_of(&visit.snapshot.region.sign_in_rules));
    visit
        .form("rules", paths::SIGN_IN_RULES, "Save rules")
        .titled("Signing in, by role")
        .field(
            Field::checkboxes(RulesForm::second_factor, "Must use an authenticator app", roles)
                .hint("Those who are signed in have 12 hours to set one up. Shared computers and answer links never ask for a code."),
        )
        .fields(Role::ALL.iter().map(length))
        .footnote("Somebody with several roles gets the shortest. No sign-in ends while its holder is answering a poll or working an incident.")
        .editing(&stored.unwrap_or_default())
}

fn rules_of(rules: &SignInRules) -> FormData {
    let form = FormData::default().with(RulesForm::second_factor, &rules.second_factor);
    Role::ALL.iter().fold(form, |form, &role| {
        form.with(&length_field(role), [value_of(rules.length_for(role))])
    })
}

async fn save_rules(AdminForm(submission): AdminForm) -> Page {
    let action = |tx: &mut Tx, typed: &FormData| {
        let mut wanted = tx.settings()?.sign_in_rules.clone();
        let typed = typed.merged(&rules_of(&wanted))?;
        wanted.second_factor = RulesForm::of(&typed).second_factor.checked()?;
        for (role, length) in typed.under("lengths.") {
            let role = role.parse().at("lengths")?;
            wanted.lengths.insert(
                role,
                length.parse().map_err(|_| "must be chosen").at(&length_field(role))?,
            );
        }
        rules::set(tx, wanted)?;
        let user = tx.own_account()?;
        Ok(match tx.settings()?.sign_in_rules.owes_a_second_factor(&user) {
            true => Done::saying("The rules are saved. Now set up your own authenticator app.")
                .then(paths::AUTHENTICATOR),
            false => Done::saying("The rules are saved."),
        })
    };
    submission.act(|visit, _| rules_form(visit), action).await
}
