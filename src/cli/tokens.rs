use super::{Database, Outcome, say};
use crate::{
    actions::{
        accounts,
        tokens::{self, NewToken},
    },
    rules::facts::TokenScope,
    values::Span,
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print an API token that acts as that user. It is shown only this once
    Add {
        username: String,
        /// What it is for
        #[arg(long, env = "BAYBOARD_LABEL")]
        label: Option<String>,
        /// full, read-only, or feed-only, which can only send ambulances and bed counts
        #[arg(long, env = "BAYBOARD_SCOPE", default_value_t = TokenScope::Full)]
        scope: TokenScope,
        /// How long it works, like 90d. By default, until it is revoked
        #[arg(long, env = "BAYBOARD_EXPIRES_AFTER")]
        expires_after: Option<Span>,
    },
}

pub fn run(
    database: &Database,
    Command::Add { username, label, scope, expires_after }: Command,
) -> Outcome {
    let token = database.write(|tx| {
        let new = NewToken { label, scope, expires_at: expires_after.map(|span| tx.now() + span) };
        accounts::named(tx, &username).and_then(|user| tokens::add(tx, user.id, new))
    })?;
    say(token.expose());
    Ok(())
}
