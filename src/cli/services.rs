//! The options that set up email, Twilio and webhooks.

use std::path::PathBuf;

use ipnet::IpNet;

use super::{Outcome, network::network, read_file};
use crate::{
    outbox::{
        Services,
        channels::{
            email::Mailer,
            twilio::{DEFAULT_BASE_URL, Twilio, TwilioConfig},
            webhook::{AddressGuard, Webhooks},
        },
    },
    values::{Phone, Secret},
};

const MAX_CA_FILE: usize = 1 << 20;

#[derive(clap::Args)]
#[command(next_help_heading = "Messages")]
pub struct Args {
    /// Like smtps://USER:PASSWORD@HOST or smtp://HOST:25. A password is sent only over TLS. Put a URL that has one in the environment
    #[arg(long, env = "BAYBOARD_SMTP_URL", hide_env_values = true, requires = "mail_from")]
    smtp_url: Option<Secret>,
    /// The address that email comes from
    #[arg(long, env = "BAYBOARD_MAIL_FROM")]
    mail_from: Option<String>,
    /// A PEM file of your own authority, to trust for the mail server
    #[arg(long, env = "BAYBOARD_SMTP_CA_FILE", requires = "smtp_url")]
    smtp_ca_file: Option<PathBuf>,
    /// Turns on texts and calls. The auth token is read from BAYBOARD_TWILIO_AUTH_TOKEN
    #[arg(long, env = "BAYBOARD_TWILIO_ACCOUNT_SID", requires = "twilio_from")]
    twilio_account_sid: Option<String>,
    /// The number that texts and calls come from
    #[arg(long, env = "BAYBOARD_TWILIO_FROM")]
    twilio_from: Option<Phone>,
    /// Where Twilio's API is, or a service that speaks it
    #[arg(long, env = "BAYBOARD_TWILIO_BASE_URL", default_value = DEFAULT_BASE_URL)]
    twilio_base_url: String,
    /// A private address or range that webhooks may go to, like 10.20.0.0/16. Can be repeated
    #[arg(long, env = "BAYBOARD_WEBHOOK_ALLOW", value_delimiter = ',', value_parser = network)]
    webhook_allow: Vec<IpNet>,
}

impl Args {
    pub fn services(self) -> Outcome<Services> {
        let mut mailer = self
            .smtp_url
            .zip(self.mail_from)
            .map(|(url, from)| Mailer::new(&url, &from))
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
        Ok(Services {
            mailer,
            twilio: twilio.transpose()?,
            webhooks: Some(Webhooks::new(guard())),
            guard: guard(),
        })
    }
}
