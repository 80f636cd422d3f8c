//! Tests of the real command.

mod cluster;
mod docs;
mod endurance;
mod export;
mod formats;
mod input;
mod kafka;
mod neighbours;
mod page;
mod path;
mod run;
mod schedule;
mod select;
mod server;
mod service;
mod summarize;
mod support;
mod timeline;
mod tls;
