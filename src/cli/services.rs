//! The options that set up email, Twilio and webhooks.

use std::path::PathBuf;

use clap::value_parser;
use ipnet::IpNet;

use super::{Outcome, network::network, read_file};
use crate::{
    outbox::{
        Limit, Limits, Services,
        channels::{
            email::Mailer,
            twilio::{DEFAULT_BASE_URL, Twilio, TwilioConfig},
            webhook::{AddressGuard, Webhooks},
        },
    },
    rules::facts::Rate,
    urls::Urls,
    values::{Phone, Secret},
};

pub const MAX_CA_FILE: usize = 1 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Messages")]
pub struct Args {
    /// Like smtps://USER:PASSWORD@HOST or smtp://HOST:25. Another machine must offer TLS, unless this ends in ?tls=none. Put a URL that has a password in the environment
    #[arg(long, env = "BAYBOARD_SMTP_URL", hide_env_values = true, requires = "mail_from")]
    smtp_url: Option<Secret>,
    /// The address that email comes from
    #[arg(long, env = "BAYBOARD_MAIL_FROM")]
    mail_from: Option<String>,
    /// A PEM file of your own authority, to trust for the mail server
    #[arg(long, env = "BAYBOARD_SMTP_CA_FILE", requires = "smtp_url")]
    smtp_ca_file: Option<PathBuf>,
    /// How many connections the mail server takes at once. Microsoft 365 allows 3
    #[arg(long, env = "BAYBOARD_SMTP_CONNECTIONS", default_value_t = 3, value_parser = value_parser!(u16).range(1..=100))]
    smtp_connections: u16,
    /// How many messages it takes in a minute. By default 30 for Microsoft 365, and no limit for any other
    #[arg(long, env = "BAYBOARD_SMTP_PER_MINUTE", value_parser = value_parser!(u16).range(1..=6000))]
    smtp_per_minute: Option<u16>,
    /// Turns on texts and calls. The auth token is read from BAYBOARD_TWILIO_AUTH_TOKEN
    #[arg(long, env = "BAYBOARD_TWILIO_ACCOUNT_SID", requires = "twilio_from")]
    twilio_account_sid: Option<String>,
    /// The number that texts and calls come from
    #[arg(long, env = "BAYBOARD_TWILIO_FROM")]
    twilio_from: Option<Phone>,
    /// How fast that number sends texts. Handing them over faster would lose their order in Twilio's queue
    #[arg(long, env = "BAYBOARD_TWILIO_SEGMENTS_PER_SECOND", default_value_t = 1.0, value_parser = rate)]
    twilio_segments_per_second: f64,
    /// How fast the account starts calls
    #[arg(long, env = "BAYBOARD_TWILIO_CALLS_PER_SECOND", default_value_t = 1.0, value_parser = rate)]
    twilio_calls_per_second: f64,
    /// Where Twilio's API is, or a service that speaks it
    #[arg(long, env = "BAYBOARD_TWILIO_BASE_URL", default_value = DEFAULT_BASE_URL)]
    twilio_base_url: String,
    /// A private address or range that webhooks may go to, like 10.20.0.0/16. Can be repeated
    #[arg(long, env = "BAYBOARD_WEBHOOK_ALLOW", value_delimiter = ',', value_parser = network)]
    webhook_allow: Vec<IpNet>,
    /// Send no email, text, call or webhook, as for trying out a copy of the database
    #[arg(long, env = "BAYBOARD_SEND_NOTHING")]
    send_nothing: bool,
}

fn rate(typed: &str) -> Result<f64, &'static str> {
    let rate = typed.parse().ok().filter(|rate| (0.1..=1000.0).contains(rate));
    rate.ok_or("give a number from 0.1 to 1000")
}

impl Args {
    pub fn services(self, urls: &Urls) -> Outcome<Services> {
        if self.send_nothing {
            return Ok(Services {
                guard: AddressGuard::new(self.webhook_allow),
                ..Services::none()
            });
        }
        let mut mailer = self
            .smtp_url
            .zip(self.mail_from)
            .map(|(url, from)| Mailer::new(&url, &from).map(|mailer| mailer.greeting_as(urls)))
            .transpose()?;
        if let Some(path) = self.smtp_ca_file {
            let pem = read_file(&path, MAX_CA_FILE)?;
            mailer = mailer.map(|mailer| mailer.trusting(&pem)).transpose()?;
        }
        let twilio = self.twilio_account_sid.zip(self.twilio_from).map(
            |(account_sid, from)| -> Outcome<_> {
                let token = std::env::var("BAYBOARD_TWILIO_AUTH_TOKEN")
                    .map_err(|_| "Twilio needs BAYBOARD_TWILIO_AUTH_TOKEN in the environment")?;
                Ok(Twilio::new(TwilioConfig {
                    base_url: self.twilio_base_url,
                    account_sid,
                    auth_token: token.into(),
                    from,
                })?)
            },
        );
        let guard = || AddressGuard::new(self.webhook_allow.clone());
        let per_minute = self.smtp_per_minute.map(usize::from);
        let per_minute = per_minute.or_else(|| mailer.as_ref()?.known_rate());
        Ok(Services {
            limits: Limits {
                email: Limit {
                    at_once: self.smtp_connections.into(),
                    rate: per_minute.map(Rate::per_minute),
                },
                text: Limit::per_second(self.twilio_segments_per_second),
                voice: Limit::per_second(self.twilio_calls_per_second),
            },
            mailer,
            twilio: twilio.transpose()?,
            webhooks: Some(Webhooks::new(guard())),
            guard: guard(),
        })
    }
}
