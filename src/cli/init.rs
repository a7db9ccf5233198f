use super::{Database, Outcome, policy, say};
use crate::{actions::region, rules::access::Actor};

#[derive(clap::Args)]
pub struct Args {
    /// A preset's name, or a policy file
    #[arg(long, env = "BAYBOARD_POLICY")]
    policy: String,
}

pub fn run(database: &Database, args: &Args) -> Outcome {
    let written = policy::load(&args.policy)?;
    database.open_or_create()?.write(&Actor::cli(), |tx| region::found(tx, &written))?;
    say(format_args!("Created {} in {}.", written.policy.name, database.location()?));
    policy::warn_about(&written);
    say("Next: `bayboard hospitals import FILE`, and then `bayboard serve`.");
    Ok(())
}
