//! How much each address may hold open at once.

use std::{
    collections::{HashMap, hash_map::Entry},
    net::IpAddr,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use ipnet::IpNet;

use crate::rules::access::network_of;

pub struct Quota {
    each: Option<usize>,
    taken: Mutex<HashMap<IpNet, usize>>,
}

/// Given back when it is dropped.
#[derive(Default)]
pub struct Slot(Option<(Arc<Quota>, IpNet)>);

impl Quota {
    pub fn new(each: Option<usize>) -> Arc<Self> {
        Arc::new(Self { each, taken: Mutex::default() })
    }

    /// `None` if that address has all of its share.
    pub fn take(self: &Arc<Self>, address: IpAddr) -> Option<Slot> {
        let Some(each) = self.each else { return Some(Slot::default()) };
        let (network, mut taken) = (network_of(address.to_canonical()), self.taken());
        let held = taken.entry(network).or_default();
        (*held < each).then(|| {
            *held += 1;
            Slot(Some((self.clone(), network)))
        })
    }

    fn taken(&self) -> MutexGuard<'_, HashMap<IpNet, usize>> {
        self.taken.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        let Some((quota, network)) = &self.0 else { return };
        if let Entry::Occupied(mut held) = quota.taken().entry(*network) {
            *held.get_mut() -= 1;
            if *held.get() == 0 {
                held.remove();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_gets_its_share_and_one_ipv6_network_is_one_address() {
        let quota = Quota::new(Some(2));
        let take = |address: &str| quota.take(address.parse().unwrap());
        let held = ["192.0.2.1", "::ffff:192.0.2.1", "2001:db8::1", "2001:db8::2"].map(take);
        assert!(held.iter().all(Option::is_some));
        assert_eq!(
            ["192.0.2.1", "2001:db8::3", "192.0.2.2", "2001:db8:0:1::1"]
                .map(|each| take(each).is_some()),
            [false, false, true, true]
        );
        drop(held);
        assert!(quota.taken().is_empty());
    }
}
