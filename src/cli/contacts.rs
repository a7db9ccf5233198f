use super::{Database, Outcome, say};
use crate::{
    actions::contacts::{self, ContactDetails},
    rules::facts::Contact,
    values::{Email, Group, Phone},
};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Add a contact. Webhooks are added in Settings
    Add {
        name: String,
        /// A contact group that the policy's duties name. Can be repeated
        #[arg(long, env = "BAYBOARD_GROUP", required = true, value_delimiter = ',')]
        group: Vec<Group>,
        #[arg(long, env = "BAYBOARD_PHONE")]
        phone: Option<Phone>,
        #[arg(long, env = "BAYBOARD_EMAIL")]
        email: Option<Email>,
    },
    /// List the contacts and their groups
    List,
}

pub fn run(database: &Database, command: Command) -> Outcome {
    match command {
        Command::Add { name, group, phone, email } => {
            let details = ContactDetails {
                name,
                groups: group.into_iter().collect(),
                phone,
                email,
                ..ContactDetails::default()
            };
            say(format_args!(
                "Added {}.",
                database.write(|tx| contacts::save(tx, None, details))?.name
            ));
        }
        Command::List => {
            for contact in database
                .open()?
                .store
                .read(|db| db.all::<Contact>())?
                .iter()
                .filter(|c| c.retired_at.is_none())
            {
                let reach = contact
                    .phone
                    .iter()
                    .map(Phone::to_string)
                    .chain(contact.email.iter().map(Email::to_string));
                say(format_args!(
                    "{} ({}): {}",
                    contact.name,
                    itertools::join(reach, ", "),
                    itertools::join(&contact.groups, ", ")
                ));
            }
        }
    }
    Ok(())
}
