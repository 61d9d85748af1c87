mod attributes;
mod conditional;
mod generics;
mod hygiene;
mod options;
mod payloads;
mod selectors;
mod state;
