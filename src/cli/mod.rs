//! The command line.

mod backup;
mod columns;
mod contacts;
mod database;
mod demo;
mod describe;
mod doctor;
mod hospitals;
mod init;
mod listening;
mod logging;
mod memory;
mod migrate;
mod neighbors;
mod network;
mod offloads;
mod people_list;
mod policy;
mod roster;
mod serve;
mod services;
mod tokens;
mod upkeep;
mod users;

use std::{io::Write, path::Path, process::ExitCode};

use clap::{Parser, Subcommand};
use database::Database;

/// A regional hospital status board for emergency medical services.
#[derive(Parser)]
#[command(name = "bayboard", version)]
struct Cli {
    #[command(flatten)]
    database: Database,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve an invented region from a throw-away database
    Demo(demo::Args),
    /// Create the database for a region
    Init(init::Args),
    /// Serve the board
    Serve(Box<serve::Args>),
    /// Check the server with the settings that `serve` would have, and say what to fix. It sends nothing
    Doctor(Box<serve::Args>),
    /// Import, add, edit, retire and list hospitals
    #[command(subcommand)]
    Hospitals(hospitals::Command),
    /// Add, list and remove the feeds of neighboring regions
    #[command(subcommand)]
    Neighbors(neighbors::Command),
    /// Import past transports, for the offload report
    #[command(subcommand)]
    Offloads(offloads::Command),
    /// Add and import people
    #[command(subcommand)]
    Users(users::Command),
    /// Add API tokens
    #[command(subcommand)]
    Tokens(tokens::Command),
    /// Add and list the contacts that duties phone and page
    #[command(subcommand)]
    Contacts(contacts::Command),
    /// Show, check, test and apply policies
    #[command(subcommand)]
    Policy(policy::Command),
    /// Copy the database to a SQLite file, even while the server runs
    Backup(backup::Args),
    /// Fill an empty database from a backup, or from the files that a crash left
    Restore(backup::Restore),
    /// Upgrade the database to this release's format
    Migrate,
}

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

/// A failure that the command's own output has explained.
#[derive(Debug, thiserror::Error)]
#[error("see above")]
struct AlreadySaid;

pub fn run() -> ExitCode {
    let Cli { database, command } = Cli::parse();
    let outcome = match command {
        Command::Demo(args) => demo::run(args),
        Command::Init(args) => init::run(&database, &args),
        Command::Serve(args) => serve::run(&database, *args),
        Command::Doctor(args) => doctor::run(&database, *args),
        Command::Hospitals(command) => hospitals::run(&database, command),
        Command::Neighbors(command) => neighbors::run(&database, command),
        Command::Offloads(command) => offloads::run(&database, command),
        Command::Users(command) => users::run(&database, command),
        Command::Tokens(command) => tokens::run(&database, command),
        Command::Contacts(command) => contacts::run(&database, command),
        Command::Policy(command) => policy::run(&database, command),
        Command::Backup(args) => backup::backup(&database, &args),
        Command::Migrate => migrate::run(&database),
        Command::Restore(args) => backup::restore(&database, &args),
    };
    outcome.map_or_else(
        |error| {
            if !error.is::<AlreadySaid>() {
                eprintln!("error: {error}");
            }
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Prints a line. Unlike `println!`, it does not panic when the reader, such as `head`, has gone.
fn say(line: impl std::fmt::Display) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

/// Reads a file, but never more than one byte past the limit: whoever parses it then refuses it.
fn read_file(path: &Path, limit: usize) -> Outcome<Vec<u8>> {
    use std::io::Read;
    let mut bytes = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes));
    read.map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    #[test]
    fn every_command_is_well_formed_and_every_option_has_a_variable() {
        super::Cli::command().debug_assert();
        let mut commands = vec![super::Cli::command()];
        while let Some(command) = commands.pop() {
            for (long, option) in
                command.get_arguments().filter_map(|option| Some((option.get_long()?, option)))
            {
                let is_the_regions = (command.get_name(), long) == ("init", "name");
                let long = if is_the_regions { "region-name" } else { long };
                let variable = format!("BAYBOARD_{}", long.to_uppercase().replace('-', "_"));
                assert_eq!(option.get_env(), Some(variable.as_ref()));
            }
            commands.extend(command.get_subcommands().cloned());
        }
    }
}
