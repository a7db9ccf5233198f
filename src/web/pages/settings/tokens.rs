use actix_web::web;

use super::{
    admin::{Admin, AdminForm, every},
    handover::{Handover, hand_over},
    section::{Row, Section},
};
use crate::{
    actions::{
        Tx, accounts,
        tokens::{self, NewToken},
    },
    rules::facts::{ApiToken, TokenScope, User},
    values::{Role, Span, TokenId, Word},
    web::{
        Site,
        forms::{Choice, Done, Field, Form, FormData, Look, form_fields},
        paths,
        respond::Page,
        view::Badge,
        visit::Visit,
    },
};

const DAYS_OFFERED: [i64; 3] = [30, 90, 365];

form_fields! {
    struct TokenForm { account, label, scope, lasts }
}

pub fn routes(config: &mut web::ServiceConfig) {
    config
        .route(paths::TOKENS, web::get().to(list))
        .route(paths::TOKENS, web::post().to(add))
        .route(paths::REVOKE_TOKEN, web::post().to(revoke));
}

async fn list(Admin(visit): Admin) -> Page {
    visit.store_usage().await;
    let (all, users): (Vec<ApiToken>, Vec<User>) = (every(&visit).await?, every(&visit).await?);
    let (working, revoked): (Vec<_>, Vec<_>) =
        all.iter().partition(|token| token.works_at(visit.now));
    Section::new(&visit, "API tokens")
        .intro("A token lets another system, such as dispatch software, use the API with the rights of one account. Give each system an account of its own under People.")
        .rows("In use", working.into_iter().map(|token| row(&visit, token, &users)))
        .rows("Revoked or expired", revoked.into_iter().map(|token| row(&visit, token, &users)))
        .beside([form(&visit, &users)])
        .show()
}

fn row(visit: &Visit, token: &ApiToken, users: &[User]) -> Row {
    let owner = users.iter().find(|user| user.id == token.account);
    let label = token.label.clone().unwrap_or_else(|| format!("Token {}", token.id));
    let revoke = visit
        .button(paths::revoke_token(token.id), format!("Revoke {label}"))
        .titled("Revoke")
        .look(Look::Grave)
        .intro(["Whatever uses this token stops working at once."]);
    Row::new(label)
        .badge(owner.filter(|owner| !owner.is_active()).map(|_| Badge::muted("Account disabled")))
        .detail(owner.map(|owner| format!("Acts as {}", owner.display_name())))
        .detail([format!("made {}", visit.clock(token.created_at))])
        .detail((token.scope != TokenScope::Full).then_some(token.scope))
        .detail([token
            .used_at
            .zip(token.used_from)
            .map_or("no use on record".to_owned(), |(at, address)| {
                format!("last used {} from {address}", visit.clock(at))
            })])
        .detail(token.expires_at.filter(|_| token.revoked_at.is_none()).map(|at| {
            format!(
                "{} {}",
                if visit.now < at { "expires" } else { "expired" },
                at.shown_as("%b %-d, %Y", visit.policy().time_zone)
            )
        }))
        .detail(token.revoked_at.map(|at| format!("revoked {}", visit.clock(at))))
        .last_step(token.works_at(visit.now).then_some(revoke))
}

fn form(visit: &Visit, users: &[User]) -> Form {
    let choice = |user: &User| {
        Choice::new(
            user.id,
            format!("{}: {}", user.username, accounts::describe_rights(visit.facts(), user)),
        )
    };
    // Somebody signed out is shown no accounts, and what they chose is kept hidden.
    let account = (!users.is_empty()).then(|| {
        Field::select(
            TokenForm::account,
            "Account",
            users.iter().filter(|user| user.is_active()).map(choice),
        )
    });
    let label = Field::text(TokenForm::label, "Label")
        .hint("What will use it, like County CAD.")
        .optional();
    visit
        .form("token", paths::TOKENS, "Add token")
        .titled("Add a token")
        .fields(account)
        .field(label)
        .field(
            Field::radios(
                TokenForm::scope,
                "It may",
                TokenScope::ALL.iter().map(|scope| Choice::new(scope, scope.label())),
            )
            .filled([TokenScope::ReadOnly]),
        )
        .field(
            Field::select(
                TokenForm::lasts,
                "Expires after",
                DAYS_OFFERED.map(|days| Choice::new(format!("{days}d"), format!("{days} days"))),
            )
            .blank_means("Never")
            .hint("Readiness warns two weeks before."),
        )
}

async fn add(AdminForm(submission): AdminForm) -> Page {
    let users =
        if submission.visit.is(Role::Admin) { every(&submission.visit).await? } else { Vec::new() };
    let action = |tx: &mut Tx, typed: &FormData, _: &Site| {
        let sent = TokenForm::of(typed);
        let label = sent.label.given();
        let new = NewToken {
            label: label.clone(),
            scope: sent.scope.optional()?.unwrap_or(TokenScope::ReadOnly),
            expires_at: sent.lasts.optional::<Span>()?.map(|lasts| tx.now() + lasts),
        };
        let token = tokens::add(tx, sent.account.chosen()?, new)?;
        Ok(Handover {
            title: "The token is added".to_owned(),
            advice: "The other system sends it with each request, in the header Authorization: Bearer. Keep it as you would a password.",
            secrets: vec![Row::new(label.as_deref().unwrap_or("Token")).secret(token.expose())],
        })
    };
    hand_over(submission, paths::TOKENS, |visit, _| form(visit, &users), action).await
}

async fn revoke(AdminForm(submission): AdminForm, id: web::Path<TokenId>) -> Page {
    submission
        .press(move |tx, _| tokens::revoke(tx, *id).map(|()| Done::saying("The token is revoked.")))
        .await
}
