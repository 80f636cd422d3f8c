//! Smaller instances with the same optimum.

mod components;
pub(crate) mod kernel;
mod peel;

pub(crate) use components::Component;
pub(crate) use peel::{Reduced, reduce};
