//! The program, run as a user runs it. Each subcommand has a file.

mod bad_input;
mod check;
mod explore;
mod library;
mod outputs;
mod pack;
mod readme;
mod support;
