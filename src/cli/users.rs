use std::{io::BufRead, path::PathBuf};

use super::{Database, Outcome, read_file, say};
use crate::{
    actions::{
        accounts::{self, Details, Rights},
        invitations,
        password::Hashed,
        people_list,
    },
    exchange::{people, sheet},
    urls::Urls,
    values::{Email, HospitalId, Phone, Role, text::plural},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a person. Without a password, prints an invitation link
    Add(Add),
    /// Add everyone on a list (CSV, TSV or xlsx), and print their invitation links
    Import(Import),
    /// Print a new link with which a person chooses their password
    Invite {
        username: String,
        #[command(flatten)]
        links: Links,
    },
}

#[derive(clap::Args)]
pub struct Add {
    username: String,
    /// charge-nurse, house-supervisor, dispatcher, coordinator, admin or viewer. Can be repeated
    #[arg(long, env = "BAYBOARD_ROLE", required = true, value_delimiter = ',')]
    role: Vec<Role>,
    /// A hospital that they work at. Can be repeated
    #[arg(long, env = "BAYBOARD_HOSPITAL", value_delimiter = ',')]
    hospital: Vec<HospitalId>,
    /// As the record will show it
    #[arg(long, env = "BAYBOARD_NAME")]
    name: Option<String>,
    #[arg(long, env = "BAYBOARD_EMAIL")]
    email: Option<Email>,
    /// A mobile number, for text messages
    #[arg(long, env = "BAYBOARD_PHONE")]
    phone: Option<Phone>,
    /// Read their password from the first line of standard input
    #[arg(long, env = "BAYBOARD_PASSWORD_STDIN")]
    password_stdin: bool,
    #[command(flatten)]
    links: Links,
}

#[derive(clap::Args)]
pub struct Import {
    file: PathBuf,
    /// Only say who would be added
    #[arg(long, env = "BAYBOARD_DRY_RUN")]
    dry_run: bool,
    #[command(flatten)]
    links: Links,
}

#[derive(clap::Args)]
pub struct Links {
    /// The address that people open, for the link
    #[arg(long, env = "BAYBOARD_PUBLIC_URL", default_value = "http://127.0.0.1:8080")]
    public_url: Urls,
}

pub fn run(database: &Database, command: Command) -> Outcome {
    match command {
        Command::Add(args) => add(database, args)?,
        Command::Import(args) => import(database, &args)?,
        Command::Invite { username, links } => {
            let token = database.write(|tx| {
                accounts::named(tx, &username)
                    .and_then(|user| invitations::invite(tx, user.id, true))
            })?;
            say(links.public_url.invitation(&token));
        }
    }
    Ok(())
}

fn add(database: &Database, args: Add) -> Outcome {
    let password =
        args.password_stdin.then(|| read_password(database, &args.username)).transpose()?;
    let details = Details { name: args.name, email: args.email, phone: args.phone };
    let rights = Rights {
        roles: args.role.into_iter().collect(),
        hospitals: args.hospital.into_iter().collect(),
    };
    let (user, invitation) = database.write(|tx| {
        let user = accounts::add(tx, &args.username, details, rights, password)?;
        let invitation = user
            .password_hash
            .is_none()
            .then(|| invitations::invite(tx, user.id, true))
            .transpose()?;
        Ok((user, invitation))
    })?;
    say(format_args!("Added {}.", user.username));
    if let Some(token) = invitation {
        say(format_args!(
            "They choose their password at this link, which works once, for a week:\n{}",
            args.links.public_url.invitation(&token)
        ));
    }
    Ok(())
}

fn import(database: &Database, args: &Import) -> Outcome {
    let people = people::read(&read_file(&args.file, sheet::MAX_BYTES)?)
        .map_err(|error| format!("{}: {error}", args.file.display()))?;
    let lines: Vec<(String, String)> = database.write(|tx| {
        Ok(if args.dry_run {
            let new = people_list::vet(tx, &people)?.new;
            new.iter()
                .map(|user| {
                    (user.username.clone(), accounts::describe_rights(tx.situation(), user))
                })
                .collect()
        } else {
            let invited = people_list::invite_all(tx, &people, true)?;
            invited
                .into_iter()
                .map(|(user, token)| (user.username, args.links.public_url.invitation(&token)))
                .collect()
        })
    })?;
    say(format_args!(
        "{} {}; {} already had one.",
        if args.dry_run { "Would add" } else { "Added" },
        plural(lines.len(), "account"),
        people.len() - lines.len()
    ));
    lines.iter().for_each(|(username, detail)| say(format_args!("  {username:<24} {detail}")));
    Ok(())
}

fn read_password(database: &Database, username: &str) -> Outcome<Hashed> {
    let line = std::io::stdin().lock().lines().next().transpose()?.unwrap_or_default();
    let password = line.trim_start_matches('\u{feff}').into();
    Ok(Hashed::for_account(&database.open()?, username, &password)?)
}
