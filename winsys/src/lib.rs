//! Displays, configs, contexts, surfaces and events. Draws nothing.

mod disabled;

pub use disabled::Disabled;
