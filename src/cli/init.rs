use super::{Database, Outcome, policy, say};
use crate::{
    actions::region::{self, Written},
    policy::renamed,
    rules::access::Actor,
    values::TimeZone,
};

#[derive(clap::Args)]
pub struct Args {
    /// A preset's name, or a policy file
    #[arg(long, env = "BAYBOARD_POLICY")]
    policy: String,
    /// The region's name, in place of the policy's
    // Left in the environment, `BAYBOARD_NAME` would rename the next hospital that is edited.
    #[arg(long, env = "BAYBOARD_REGION_NAME")]
    name: Option<String>,
    /// Like America/Chicago, in place of the policy's
    #[arg(long, env = "BAYBOARD_TIME_ZONE")]
    time_zone: Option<TimeZone>,
}

pub fn run(database: &Database, args: &Args) -> Outcome {
    let mut written = policy::load(&args.policy)?;
    if args.name.is_some() || args.time_zone.is_some() {
        let name = args.name.as_ref().unwrap_or(&written.policy.name);
        let source =
            renamed(written.source(), name, args.time_zone.unwrap_or(written.policy.time_zone));
        written = Written::parse(&args.policy, source.ok_or("the policy cannot be renamed")?)?;
    }
    database.open_or_create()?.write(&Actor::cli(), |tx| region::found(tx, &written))?;
    let (name, zone) = (&written.policy.name, written.policy.time_zone.name());
    say(format_args!("Created {name} in {}. Its times are {zone}.", database.location()?));
    policy::warn_about(&written);
    say("Next: `bayboard hospitals import FILE`, and then `bayboard serve`.");
    Ok(())
}
