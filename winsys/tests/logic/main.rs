//! What is the same whatever the backend under test: negotiation, selection and event queues.

mod configs;
mod events;
mod selection;
