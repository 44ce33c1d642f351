//! The program, run as a user runs it. Each subcommand has a file.

mod bad_input;
mod check;
mod check_xdc;
mod defrag;
mod defrag_xdc;
mod designs;
mod device;
mod dies;
mod explore;
mod family;
mod family_input;
mod goals;
mod library;
mod noc;
mod noc_input;
mod outputs;
mod pack;
mod pblock;
mod place;
mod readme;
mod simulate;
mod simulate_input;
mod support;
