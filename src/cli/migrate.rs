use super::{Database, Outcome, say};
use crate::store::{self, Format};

pub fn run(database: &Database) -> Outcome {
    let location = database.location()?;
    let found = store::upgrade(&location)?;
    database.make_private()?;
    match found {
        Format::Current => say(format_args!("Nothing to do: {location} is up to date.")),
        Format::Older(format) => say(format_args!("Upgraded {location} from format {format}.")),
    }
    Ok(())
}
