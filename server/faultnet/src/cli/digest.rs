//! SHA-256, in hexadecimal digits.

use sha2::{Digest, Sha256};

pub(super) fn digest(bytes: impl AsRef<[u8]>) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The first 64 bits, for names and fingerprints.
pub(super) fn short_digest(bytes: impl AsRef<[u8]>) -> String {
    digest(bytes)[..16].to_owned()
}
