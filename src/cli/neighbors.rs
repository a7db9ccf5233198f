use std::io::BufRead;

use super::{Database, Outcome, say};
use crate::{
    actions::neighbors,
    live::neighbors::checked_address,
    outbox::channels::webhook::AddressGuard,
    rules::facts::Neighbor,
    values::{Secret, text},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a feed. It reports on the hospitals whose --mutual-aid is this name, and whose --code is in the feed
    Add {
        name: String,
        /// Its EDXL-HAVE 1.0 document, like https://board.example.org/api/v1/have.xml
        #[arg(long, env = "BAYBOARD_URL", hide_env_values = true)]
        url: Secret,
        /// Read a bearer token from the first line of standard input
        #[arg(long, env = "BAYBOARD_TOKEN_STDIN")]
        token_stdin: bool,
    },
    /// List the feeds, and how the last reading of each went
    List,
    /// Stop reading a feed. Its hospitals stay, as mutual aid
    Remove { name: String },
}

pub fn run(database: &Database, command: Command) -> Outcome {
    match command {
        Command::Add { name, url, token_stdin } => {
            let token = token_stdin.then(read_token).transpose()?;
            let url = checked_address(&AddressGuard::allowing_all(), url.expose(), token.as_ref())?;
            let added = database.write(|tx| neighbors::add(tx, &name, url, token))?;
            say(format_args!(
                "Added {}. The server reads it every {}.",
                added.name,
                Neighbor::READ_EVERY
            ));
        }
        Command::List => list(database)?,
        Command::Remove { name } => {
            say(format_args!(
                "Removed {}.",
                database.write(|tx| neighbors::remove(tx, &name))?.name
            ));
        }
    }
    Ok(())
}

fn read_token() -> Outcome<Secret> {
    let line = std::io::stdin().lock().lines().next().transpose()?.unwrap_or_default();
    match line.trim_start_matches('\u{feff}').trim() {
        "" => Err("standard input has no token on its first line".into()),
        token => Ok(token.into()),
    }
}

fn list(database: &Database) -> Outcome {
    let app = database.open()?;
    let (facts, now) = (app.facts()?.1, app.clock.now());
    for neighbor in app.store.read(|db| db.all::<Neighbor>())? {
        let reported = facts.neighbors.values().filter(|said| said.neighbor == neighbor.name);
        let (name, host) = (&neighbor.name, neighbor.url.host());
        let (hospitals, state) = (
            text::plural(reported.count(), "hospital"),
            neighbor.state(facts.policy.time_zone, now),
        );
        say(format_args!("{name} ({host}): {hospitals}. {state}"));
    }
    Ok(())
}
