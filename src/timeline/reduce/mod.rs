//! Smaller instances with the same optimum.

mod components;
mod instants;
pub(crate) mod kernel;
mod peel;

pub(crate) use components::Component;
pub(crate) use instants::take_instants;
pub(crate) use peel::{Reduced, reduce};
