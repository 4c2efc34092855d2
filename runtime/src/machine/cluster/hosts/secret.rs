//! What the processes of a cluster share, and nobody else.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use super::file::bytes_of;
use super::rendezvous::Site;

const VARIABLE: &str = "SCAENA_SECRET";
/// Whoever overhears a handshake can try secrets at leisure, so a short one protects nothing.
const LEAST_BYTES: usize = 16;

/// Empty if there is none.
#[derive(Clone, Default)]
pub(in crate::machine::cluster) struct Secret(Arc<[u8]>);

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_empty() { "None" } else { "Some(..)" })
    }
}

impl Secret {
    pub(in crate::machine::cluster) fn new(bytes: &[u8]) -> Self {
        Self(bytes.trim_ascii().into())
    }

    pub(in crate::machine::cluster) fn from_environment() -> Self {
        Self::new(std::env::var_os(VARIABLE).unwrap_or_default().as_encoded_bytes())
    }

    pub(in crate::machine::cluster) fn read(path: &Path) -> Result<Self, String> {
        let bytes = bytes_of(path)?;
        // An editor's byte-order mark says that it is text. Anything else is taken as it is.
        let secret = match encoding_rs::Encoding::for_bom(&bytes) {
            Some((encoding, _)) => Self::new(encoding.decode(&bytes).0.as_bytes()),
            None => Self::new(&bytes),
        };
        if secret.0.is_empty() { Err(format!("`{}` holds no secret", path.display())) } else { Ok(secret) }
    }

    pub(super) fn suffices_for(&self, sites: &[Site]) -> Result<(), String> {
        match sites.iter().find(|site| !site.is_loopback()) {
            Some(site) if self.0.len() < LEAST_BYTES => Err(format!(
                "{} is not on loopback, so the processes need a secret of {LEAST_BYTES} bytes or more; \
                 put one in {VARIABLE}, or in a secret file",
                site.name
            )),
            _ => Ok(()),
        }
    }

    pub(super) fn sign(&self, parts: &[&[u8]]) -> Hmac<Sha256> {
        let mac = Hmac::new_from_slice(&self.0).expect("HMAC takes a key of any length");
        parts.iter().fold(mac, Mac::chain_update)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Only the rule is asked here: no socket is opened.
    #[test]
    fn a_long_secret_is_required_off_loopback() {
        let site = |address: &str| Site { name: address.into(), addresses: vec![address.parse().unwrap()] };
        let (near, far) =
            ([site("127.0.0.1:1"), site("[::1]:1")], [site("127.0.0.1:1"), site("192.0.2.1:1")]);
        assert_eq!(Secret::default().suffices_for(&near), Ok(()));
        for short in ["", "fifteen letters\n"] {
            let error = Secret::new(short.as_bytes()).suffices_for(&far).unwrap_err();
            assert!(error.starts_with("192.0.2.1:1 is not on loopback"), "{error}");
        }
        assert_eq!(Secret::new(b"sixteen letters.").suffices_for(&far), Ok(()));
    }

    #[test]
    fn a_secret_is_not_printed() {
        assert_eq!(format!("{:?}", Secret::new(b"hush")), "Some(..)");
    }
}
