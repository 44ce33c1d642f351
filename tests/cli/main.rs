//! The program, run as a user runs it. Each subcommand has a file.

mod bad_input;
mod check;
mod designs;
mod dies;
mod explore;
mod goals;
mod library;
mod outputs;
mod pack;
mod place;
mod readme;
mod support;
