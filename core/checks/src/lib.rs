//! What watches a solve: certificates, the audit, and the conformance check of components.
//!
//! Programs use these through `prizecut-core`.

pub mod audit;
pub mod certificate;
pub mod conformance;

mod settings;
