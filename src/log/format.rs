//! What all files of a data directory have in common.

/// The format that this release writes, and the newest that it reads. It only adds records and parts to format 1.
pub(super) const VERSION: u16 = 2;
pub(super) const MAGIC: &[u8; 8] = b"EQUIGRPH";
/// Positions and event counts stay below this, so that sums of stored numbers cannot overflow.
pub(super) const COUNT_LIMIT: u64 = 1 << 62;
