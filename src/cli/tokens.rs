use super::{Database, Outcome, say};
use crate::actions::{accounts, tokens};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Print an API token that acts as that user. It is shown only this once
    Add {
        username: String,
        /// What it is for
        #[arg(long, env = "BAYBOARD_LABEL")]
        label: Option<String>,
    },
}

pub fn run(database: &Database, Command::Add { username, label }: Command) -> Outcome {
    let token = database.write(|tx| {
        accounts::named(tx, &username).and_then(|user| tokens::add(tx, user.id, label.as_deref()))
    })?;
    say(token.expose());
    Ok(())
}
