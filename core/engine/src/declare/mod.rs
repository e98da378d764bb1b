//! How a component is declared, and the registry that knows components by name.

mod component;
pub(crate) mod kind;
mod parameter;
pub(crate) mod profile;
mod registry;

pub use component::{Component, Declaration};
pub use parameter::{Domain, FromValue, Parameter, Value};
pub use profile::{Role, Support, Timing};
pub use registry::{Entry, Kind, Registry};

pub(crate) use profile::Profile;
