use ipnet::IpNet;

use super::{
    Database, Outcome,
    listening::{Listen, stream_cap, until_stopped},
    logging,
    network::network,
    policy, services,
};
use crate::{
    actions::invitations,
    urls::Urls,
    web::{Background, Options, Site},
};

#[derive(clap::Args)]
#[group(skip)]
pub struct Args {
    #[command(flatten)]
    listen: Listen,
    /// The address that people open, which links are built from. It may have a path
    #[arg(long, env = "BAYBOARD_PUBLIC_URL")]
    public_url: Option<Urls>,
    /// A proxy whose X-Forwarded-For is believed: an address or a range. Can be repeated
    #[arg(long, env = "BAYBOARD_TRUSTED_PROXY", value_delimiter = ',', value_parser = network)]
    trusted_proxy: Vec<IpNet>,
    #[command(flatten)]
    services: services::Args,
}

pub fn run(database: &Database, args: Args) -> Outcome {
    logging::start();
    let listener = args.listen.bind()?;
    let urls = args.public_url.unwrap_or(Urls::local(listener.local_addr()?));
    let services = args.services.services(&urls)?;
    let options = Options {
        urls,
        services,
        demo: false,
        trusted_proxies: args.trusted_proxy,
        max_anonymous_streams: stream_cap(),
    };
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
    until_stopped(&site, listener, Background::start(&site), set_up)
}
