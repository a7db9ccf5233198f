//! The checks that `doctor` and Readiness share. None of them sends or changes anything.

use super::{
    Upkeep,
    backups::{FLOOR, free_space, megabytes},
};
use crate::{
    actions::{App, chores},
    clock::Clock,
    outbox::Outbox,
    rules::facts::{Channel, Chore, ChoreKind},
    store::{self, JournalSearch, Location, Stored},
    values::{Span, TimeZone, Timestamp, text},
};

/// Codes from an authenticator app fail beyond this.
const CLOCK_TOLERANCE: Span = Span::seconds(30);
/// A night, and time for a retry or two.
const BACKUP_OVERDUE: Span = Span::hours(27);
const EXPIRY_NOTICE: Span = Span::days(14);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    Good,
    /// The board runs without it.
    NotSetUp,
    Warning,
    Failing,
}

pub struct Check {
    pub name: &'static str,
    pub grade: Grade,
    /// What was found and, unless it is good, what to do.
    pub finding: String,
}

type Finding = (Grade, String);

fn found(grade: Grade, words: impl ToString) -> Finding {
    (grade, words.to_string())
}

/// What was read from the database for the checks.
struct Checker<'a> {
    outbox: &'a Outbox,
    upkeep: &'a Upkeep,
    now: Timestamp,
    zone: TimeZone,
    is_set_up: bool,
    size: u64,
    last_act: Option<Timestamp>,
    /// How far PostgreSQL's clock is ahead of this machine's.
    skew: Option<Span>,
    backup: Chore,
    renewal: Chore,
}

pub fn all(outbox: &Outbox, upkeep: &Upkeep) -> Stored<Vec<Check>> {
    let checker = Checker::read(outbox, upkeep)?;
    let checks = [
        ("Database", checker.database()),
        ("Clock", checker.clock()),
        ("Disk", checker.disk()),
        ("Backups", checker.backups()),
        ("HTTPS", checker.https()),
        ("Heartbeat", checker.heartbeat()),
        ("Email", checker.email()),
        ("Texts and calls", checker.texts()),
    ];
    Ok(checks.into_iter().map(|(name, (grade, finding))| Check { name, grade, finding }).collect())
}

/// The room beside a SQLite database.
pub fn room_for_the_database(app: &App) -> Option<std::io::Result<u64>> {
    let Location::File(path) = app.store.location() else { return None };
    Some(free_space(store::folder_of(path)))
}

impl<'a> Checker<'a> {
    fn read(outbox: &'a Outbox, upkeep: &'a Upkeep) -> Stored<Self> {
        let app = &outbox.app;
        app.store.read(|db| {
            let region = db.region()?;
            Ok(Self {
                outbox,
                upkeep,
                zone: app.policy(db, &region)?.time_zone,
                is_set_up: region.policy.is_some(),
                size: db.size_in_bytes()?,
                last_act: db
                    .search_journal(&JournalSearch::default(), 1)?
                    .pop()
                    .map(|entry| entry.at),
                backup: chores::state(db, ChoreKind::Backup)?,
                renewal: chores::state(db, ChoreKind::Certificate)?,
                skew: db.own_time()?.map(|theirs| theirs - Clock::system().now()),
                now: app.clock.now(),
            })
        })
    }

    fn time(&self, time: Timestamp) -> String {
        time.shown_as("%b %-d, %Y at %H:%M", self.zone)
    }

    fn database(&self) -> Finding {
        let place = self.outbox.app.store.location();
        match self.is_set_up {
            true => found(Grade::Good, format!("{} in {place}.", megabytes(self.size))),
            false => found(
                Grade::Warning,
                format!(
                    "There is no region in {place} yet. Open the set-up link that the server printed when it started."
                ),
            ),
        }
    }

    fn clock(&self) -> Finding {
        const FIX: &str = "Deadlines and sign-in codes depend on it. Turn on time synchronization, as with `timedatectl set-ntp true`.";
        match (self.last_act, self.skew) {
            (Some(last), _) if last - self.now > CLOCK_TOLERANCE => found(
                Grade::Failing,
                format!(
                    "It says {}, but something was recorded on {}. {FIX}",
                    self.time(self.now),
                    self.time(last)
                ),
            ),
            (_, Some(skew)) if skew.abs() > CLOCK_TOLERANCE => found(
                Grade::Failing,
                format!("It differs from PostgreSQL's by {}. {FIX}", skew.abs()),
            ),
            _ => found(
                Grade::Good,
                format!("It says {}, in {}.", self.time(self.now), self.zone.name()),
            ),
        }
    }

    fn disk(&self) -> Finding {
        match room_for_the_database(&self.outbox.app) {
            None => found(
                Grade::NotSetUp,
                "PostgreSQL's disk cannot be seen from here. Watch it on its own machine.",
            ),
            Some(Err(error)) => {
                found(Grade::Warning, format!("Its free space cannot be read: {error}."))
            }
            Some(Ok(free)) if free < FLOOR => found(
                Grade::Failing,
                format!(
                    "Only {} is free beside the database. When it is full, nothing can be saved. Free some space.",
                    megabytes(free)
                ),
            ),
            Some(Ok(free)) => found(Grade::Good, format!("{:.1} GB is free.", free as f64 / 1e9)),
        }
    }

    fn backups(&self) -> Finding {
        let Some(backups) = &self.upkeep.backups else {
            return match self.upkeep.lacks_backups {
                true => found(
                    Grade::Warning,
                    "Bayboard makes none. Start it with --backup-dir, or with --no-backups if something else does.",
                ),
                false => found(Grade::NotSetUp, "Bayboard makes none, so something else must."),
            };
        };
        let last = self.backup.done_at.zip(self.backup.outcome.as_ref());
        let last =
            last.map(|(at, outcome)| format!("The last was made on {}: {outcome}.", self.time(at)));
        match (&self.backup, last) {
            (Chore { failure: Some(why), failed_at: Some(at), .. }, last) => {
                let last = last.unwrap_or("None has been made.".to_owned());
                found(
                    Grade::Failing,
                    format!(
                        "The one of {} failed: {}. It is tried again within the hour. {last}",
                        self.time(*at),
                        text::without_period(why)
                    ),
                )
            }
            (Chore { done_at: Some(at), .. }, Some(last)) if self.now - *at > BACKUP_OVERDUE => {
                found(
                    Grade::Failing,
                    format!("None was made last night. Check that the server is running. {last}"),
                )
            }
            (_, Some(last)) => {
                let (held, most) = (backups.files().len(), backups.kept);
                found(Grade::Good, format!("{last} The folder has {held}, of up to {most}."))
            }
            (_, None) => found(
                Grade::Warning,
                format!(
                    "None has been made yet. The server makes the first in {} once the region is set up.",
                    backups.folder.display()
                ),
            ),
        }
    }

    fn https(&self) -> Finding {
        let urls = &self.outbox.urls;
        let Some(https) = &self.upkeep.https else {
            return match (urls.is_https(), urls.is_public()) {
                (true, _) => found(
                    Grade::Good,
                    "It is left to a proxy, whose certificate is not checked here.",
                ),
                (false, true) => found(
                    Grade::Failing,
                    "Passwords cross the network in the clear, and phones keep no copy for when they have no signal. Give an https:// --public-url, and --acme-email.",
                ),
                (false, false) => found(
                    Grade::NotSetUp,
                    "The board's address works only on the server itself. Give an https:// --public-url, and --acme-email.",
                ),
            };
        };
        let renewal = self.renewal.failure.clone().filter(|_| https.acme().is_some());
        let problem = https.problem().or(renewal).map(|why| {
            format!(" The last try at a new one failed: {}.", text::without_period(&why))
        });
        let Some(held) = https.certificate() else {
            return found(
                Grade::Failing,
                format!(
                    "There is no certificate yet.{}",
                    problem.as_deref().unwrap_or(" The running server asks for one by itself.")
                ),
            );
        };
        let (until, host) = (self.time(held.expires_at), urls.host());
        let is_ending = held.expires_at - self.now < EXPIRY_NOTICE.min(held.a_third_of_its_life());
        match problem {
            problem if self.now >= held.expires_at => found(
                Grade::Failing,
                format!(
                    "The certificate expired on {until}, so browsers refuse the board.{}",
                    problem.as_deref().unwrap_or(" Replace it.")
                ),
            ),
            _ if !held.is_for(&host) => found(
                Grade::Failing,
                format!("The certificate is not for {host}. Replace it, or correct --public-url."),
            ),
            Some(problem) => found(
                Grade::Warning,
                format!("The old certificate is served, and is good until {until}.{problem}"),
            ),
            None if is_ending && https.acme().is_none() => found(
                Grade::Warning,
                format!(
                    "The certificate expires on {until}. Replace its files: no restart is needed."
                ),
            ),
            None => {
                found(Grade::Good, format!("The certificate for {host} is good until {until}."))
            }
        }
    }

    fn heartbeat(&self) -> Finding {
        let Some(heartbeat) = &self.upkeep.heartbeat else {
            return found(
                Grade::NotSetUp,
                "Unless something else watches the server, nobody hears if it stops. Give it a --heartbeat-url.",
            );
        };
        match heartbeat.last() {
            Some((_, Some(why))) => found(Grade::Warning, format!("{why}. Check --heartbeat-url.")),
            _ => found(
                Grade::Good,
                format!(
                    "{} is called each minute while the board is healthy.",
                    heartbeat.url.host()
                ),
            ),
        }
    }

    fn channel(&self, channel: Channel, without: &str) -> Option<Finding> {
        if !self.outbox.services.has(channel) {
            return Some(found(Grade::NotSetUp, without));
        }
        self.outbox.sends_useless_links().then(|| {
            found(
                Grade::Failing,
                "Its links would open only on the server itself. Give --public-url.",
            )
        })
    }

    fn email(&self) -> Finding {
        self.channel(Channel::Email, "You pass invitation links on yourself. Whoever runs the server can give it a mail server.")
            .unwrap_or(found(Grade::Good, "It is set up. Only a test shows that it arrives."))
    }

    fn texts(&self) -> Finding {
        let fault = self.channel(Channel::Text, "A poll sounds only on screens that are open. Whoever runs the server can give it a Twilio account.");
        fault.unwrap_or(match self.outbox.twilio_can_call_back() {
            true => found(Grade::Good, "They are set up. Only a test shows that they arrive."),
            false => found(Grade::Warning, "Twilio cannot reach the board's address, so replies, key presses and delivery reports are lost. Give a --public-url that is on the internet."),
        })
    }
}
