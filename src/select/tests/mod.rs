//! Solvers against brute force, and the live view against recomputation.

mod labels;
mod live;
mod predictions;
mod stages;
mod support;
