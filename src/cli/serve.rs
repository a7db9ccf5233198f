use std::net::SocketAddr;

use ipnet::IpNet;

use super::{
    Database, Outcome,
    listening::{LOCAL, bind, bind_everywhere, stream_cap, until_stopped},
    logging, memory,
    network::network,
    policy, services, upkeep,
};
use crate::{
    actions::invitations,
    store::Location,
    urls::Urls,
    web::{Background, Listeners, Options, Site},
};

const HTTP_PORT: u16 = 80;
const HTTPS_PORT: u16 = 443;

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    /// The address and port to listen on. By default 127.0.0.1:8080, or with HTTPS the public URL's port on every address
    #[arg(long, env = "BAYBOARD_LISTEN")]
    listen: Option<String>,
    /// The address that people open, which links are built from. It may have a path
    #[arg(long, env = "BAYBOARD_PUBLIC_URL")]
    public_url: Option<Urls>,
    /// A proxy whose X-Forwarded-For is believed: an address or a range. Can be repeated
    #[arg(long, env = "BAYBOARD_TRUSTED_PROXY", value_delimiter = ',', value_parser = network)]
    trusted_proxy: Vec<IpNet>,
    #[command(flatten)]
    upkeep: upkeep::Args,
    #[command(flatten)]
    services: services::Args,
}

impl Args {
    fn bind(&self) -> Outcome<Listeners> {
        let board = match &self.listen {
            Some(address) => bind(address, address, "--listen")?,
            None if self.upkeep.has_https() => bind_everywhere(
                self.public_url.as_ref().and_then(Urls::port).unwrap_or(HTTPS_PORT),
                "--listen",
            )?,
            None => bind(LOCAL, LOCAL, "--listen")?,
        };
        let beside = SocketAddr::new(board.local_addr()?.ip(), HTTP_PORT);
        let needs_port_80 = self.upkeep.uses_acme()
            || self.upkeep.has_https() && board.local_addr()?.port() == HTTPS_PORT;
        let plain = match &self.upkeep.http_listen {
            Some(address) => Some(bind(address, address, "--http-listen")?),
            None => needs_port_80.then(|| bind(beside, beside, "--http-listen")).transpose()?,
        };
        Ok(Listeners { board, plain })
    }

    /// Checks every setting, and reaches out to nothing. `address` stands in for a public URL.
    pub fn options(self, database: &Database, address: SocketAddr) -> Outcome<Options> {
        let local = if self.upkeep.has_https() { Urls::local_with_tls } else { Urls::local };
        let urls = self.public_url.unwrap_or(local(address));
        Ok(Options {
            services: self.services.services(&urls)?,
            trusted_proxies: self.trusted_proxy,
            connections_per_address: self.upkeep.connections_per_address.get(),
            upkeep: self.upkeep.upkeep(&database.location()?, &urls)?,
            ..Options::bare(urls, stream_cap())
        })
    }
}

pub fn run(database: &Database, args: Args) -> Outcome {
    memory::give_back_at_once_while_starting();
    logging::start();
    let listeners = args.bind()?;
    let options = args.options(database, listeners.board.local_addr()?)?;
    refuse_a_lost_database(database, &options)?;
    let site = Site::new(database.open_or_create()?, options)?;
    if let Some(notice) = policy::correction_notice(&site.app)? {
        tracing::warn!("{notice}");
    }
    let set_up = invitations::for_first_admin(&site.app)?;
    let set_up = set_up.map(|token| {
        format!(
            "There is no administrator yet. Set up at this one-time link:\n{}",
            site.urls.invitation(&token)
        )
    });
    until_stopped(&site, listeners, Background::start(&site), set_up)
}

/// A new, empty one would pass for healthy, and show crews no hospitals.
fn refuse_a_lost_database(database: &Database, options: &Options) -> Outcome {
    let newest = options.upkeep.backups.as_ref().and_then(|backups| backups.files().pop());
    match (database.location()?, newest) {
        (Location::File(path), Some((_, backup))) if !path.exists() => Err(format!(
            "there is no database at {}, but it has backups. Run `bayboard restore {}`, or move the backups away to begin a new region",
            path.display(),
            backup.display()
        )
        .into()),
        _ => Ok(()),
    }
}
