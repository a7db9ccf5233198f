//! `users import`.

use std::path::PathBuf;

use super::{
    Database, Outcome,
    columns::{Columns, list},
    read_file, say,
    users::Links,
};
use crate::{
    actions::{
        accounts, column_choices,
        people_list::{self, Vetted},
    },
    exchange::{
        people::{self, Defaults},
        sheet,
    },
    rules::{access::Actor, facts::User},
    values::{Role, text::plural},
};

#[derive(clap::Args)]
pub struct Import {
    file: PathBuf,
    /// For rows that give no role. Can be repeated
    #[arg(long, env = "BAYBOARD_ROLE", value_delimiter = ',')]
    role: Vec<Role>,
    /// For hospital staff whose rows give no hospital. Can be repeated
    #[arg(long, env = "BAYBOARD_HOSPITAL", value_name = "ID", value_delimiter = ',')]
    hospital: Vec<String>,
    /// The list is a full one: disable the accounts that are named as missing from it
    #[arg(long, env = "BAYBOARD_DISABLE_MISSING")]
    disable_missing: bool,
    #[command(flatten)]
    columns: Columns,
    /// Only say who would be added
    #[arg(long, env = "BAYBOARD_DRY_RUN")]
    dry_run: bool,
    #[command(flatten)]
    links: Links,
}

pub fn import(database: &Database, args: Import) -> Outcome {
    let (app, file) = (database.open()?, read_file(&args.file, sheet::MAX_BYTES)?);
    let defaults = Defaults { roles: args.role.into_iter().collect(), hospitals: args.hospital };
    let read = args.columns.read(&app, |choices| people::understand(&file, &defaults, choices));
    let (layout, (people, warnings)) =
        read.map_err(|error| format!("{}: {error}", args.file.display()))?;
    let line = |user: &User, detail: String| format!("{:<24} {detail}", user.username);
    let (added, missing) = app.write(&Actor::cli(), |tx| {
        let Vetted { new, missing, .. } = people_list::vet(tx, &people)?;
        let with_rights = |users: &[User]| {
            users
                .iter()
                .map(|user| line(user, accounts::describe_rights(tx.situation(), user)))
                .collect::<Vec<_>>()
        };
        let (new_lines, missing_lines) = (with_rights(&new), with_rights(&missing));
        if args.dry_run {
            return Ok((new_lines, missing_lines));
        }
        column_choices::remember(tx, layout.corrections())?;
        for user in missing.iter().filter(|_| args.disable_missing) {
            accounts::set_disabled(tx, user.id, true)?;
        }
        let invited = people_list::invite_all(tx, new, true)?;
        Ok((
            invited
                .iter()
                .map(|(user, token)| line(user, args.links.public_url.invitation(token)))
                .collect(),
            missing_lines,
        ))
    })?;
    let verb = if args.dry_run { "Would add" } else { "Added" };
    say(format_args!(
        "{verb} {}; {} already had one.",
        plural(added.len(), "account"),
        people.active.len() - added.len()
    ));
    added.iter().for_each(|line| say(format_args!("  {line}")));
    let inactive: Vec<_> = people
        .inactive
        .iter()
        .map(|person| format!("row {}: {}", person.row, person.label()))
        .collect();
    list(format_args!("Skipped {}: marked as disabled or inactive.", inactive.len()), &inactive);
    let count = plural(missing.len(), "account");
    let heading = match (args.disable_missing, args.dry_run) {
        (false, _) => {
            format!("The list leaves out {count}. If it is a full list, add --disable-missing:")
        }
        (true, true) => format!("Would disable {count}:"),
        (true, false) => format!("Disabled {count}:"),
    };
    list(heading, &missing);
    list(format_args!("{}:", plural(warnings.0.len(), "warning")), &warnings.0);
    Ok(())
}
