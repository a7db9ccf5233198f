use std::io::BufRead;

use serde_json::json;

use super::{Database, Outcome, people_list, say};
use crate::{
    actions::{
        accounts::{self, Details, Rights},
        invitations,
        password::Hashed,
        sign_in::second_factor,
    },
    rules::facts::User,
    urls::Urls,
    values::{Email, HospitalId, Phone, Role},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a person. Without a password, prints an invitation link
    Add(Add),
    /// Add everyone on a list (CSV or a workbook), and print their invitation links
    Import(people_list::Import),
    /// List every account
    List {
        #[arg(long, env = "BAYBOARD_JSON")]
        json: bool,
    },
    /// Print a new link with which a person chooses their password
    Invite {
        username: String,
        #[command(flatten)]
        links: Links,
    },
    /// Remove a person's authenticator app and recovery codes, and sign them out everywhere
    ResetSecondFactor { username: String },
}

#[derive(clap::Args)]
pub struct Add {
    username: String,
    /// charge-nurse, house-supervisor, hospital-admin, dispatcher, coordinator, admin or viewer. Can be repeated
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
pub struct Links {
    /// The address that people open, for the link
    #[arg(long, env = "BAYBOARD_PUBLIC_URL", default_value = "http://127.0.0.1:8080")]
    pub public_url: Urls,
}

pub fn run(database: &Database, command: Command) -> Outcome {
    match command {
        Command::Add(args) => add(database, args)?,
        Command::Import(args) => people_list::import(database, args)?,
        Command::List { json } => list(database, json)?,
        Command::Invite { username, links } => {
            let token = database.write(|tx| {
                accounts::named(tx, &username)
                    .and_then(|user| invitations::invite(tx, user.id, true))
            })?;
            say(links.public_url.invitation(&token));
        }
        Command::ResetSecondFactor { username } => {
            let before = database.write(|tx| {
                accounts::named(tx, &username).and_then(|user| second_factor::reset(tx, user.id))
            })?;
            say(match before.authenticator {
                Some(_) => format!(
                    "{} no longer has a second factor, and is signed out everywhere.",
                    before.username
                ),
                None => format!("{} has no second factor, so nothing changed.", before.username),
            });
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

fn list(database: &Database, as_json: bool) -> Outcome {
    let app = database.open()?;
    let mut users: Vec<User> = app.store.read(|db| db.all())?;
    users.sort_by(|a, b| a.username.cmp(&b.username));
    if as_json {
        let entry = |user: &User| {
            let User { username, name, email, roles, hospitals, last_sign_in_at, .. } = user;
            let phone = user.phone.as_ref().and_then(|phone| phone.e164().ok());
            json!({ "username": username, "name": name, "email": email, "phone": phone, "roles": roles, "hospitals": hospitals, "active": user.is_active(), "last_sign_in": last_sign_in_at })
        };
        say(format_args!("{:#}", json!(users.iter().map(entry).collect::<Vec<_>>())));
        return Ok(());
    }
    let situation = app.facts()?.1;
    for user in &users {
        let state = match user.last_sign_in_at {
            _ if !user.is_active() => "disabled".to_owned(),
            Some(at) => {
                format!("signed in {}", at.shown_as("%Y-%m-%d", situation.policy.time_zone))
            }
            None => "no sign-in on record".to_owned(),
        };
        let (email, phone) =
            (user.email.as_ref().map(Email::to_string), user.phone.as_ref().map(Phone::to_string));
        let details = [
            user.name.clone(),
            Some(accounts::describe_rights(&situation, user)),
            email,
            phone,
            Some(state),
        ];
        say(format_args!(
            "{:<24} {}",
            user.username,
            itertools::join(details.iter().flatten(), ", ")
        ));
    }
    Ok(())
}

fn read_password(database: &Database, username: &str) -> Outcome<Hashed> {
    let line = std::io::stdin().lock().lines().next().transpose()?.unwrap_or_default();
    let password = line.trim_start_matches('\u{feff}').into();
    Ok(Hashed::for_account(&database.open()?, username, &password)?)
}
