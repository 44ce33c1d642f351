//! `marquetry device`, and the flags that name a device.

use std::io::Write;
use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::answer::Answer;
use super::options::{LISTS, OutputOptions};
use super::{Console, Verdict, values};
use crate::export::{self, Cell, DeviceView, Format, Object, Outputs, Page, Sheet, parts_table};
use crate::fabric::Device;
use crate::failure::Result;
use crate::import::{DeviceChoice, Parsed, built_in_parts, counts};

/// List the built-in FPGAs, or show any FPGA
#[derive(Args)]
#[command(after_help = "\
Example:
  marquetry device show xc7z020 -o xc7z020.svg")]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List the built-in parts
    #[command(after_help = "Writes: .csv .json .html\n\nExample:\n  marquetry device list")]
    List {
        #[command(flatten)]
        output: OutputOptions,
    },
    /// Print and draw a device
    #[command(
        after_help = "Writes: .svg .html .json .csv\n\nExample:\n  marquetry device show 7z020clg400-1 -o xc7z020.svg"
    )]
    Show {
        /// A built-in part, a device in XML, a VTR architecture, or a grid dumped from Vivado
        #[arg(value_name = "PART|FILE")]
        device: PathBuf,

        #[command(flatten)]
        layout: LayoutOptions,

        #[command(flatten)]
        output: OutputOptions,
    },
}

#[derive(Args)]
#[command(next_help_heading = "VTR architectures")]
pub struct LayoutOptions {
    /// Which fixed layout to take, if there are several
    #[arg(long, value_name = "NAME")]
    layout: Option<String>,

    /// The columns and rows of the automatic layout. With the columns alone, its aspect ratio gives the rows
    #[arg(long, value_name = "WxH", value_parser = size, conflicts_with = "layout")]
    size: Option<(u32, Option<u32>)>,
}

/// The flags of the commands that work on a device.
#[derive(Args)]
pub struct DeviceOptions {
    /// A built-in part, a device in XML, a VTR architecture, or a grid dumped from Vivado
    #[arg(long = "device", id = "device", value_name = "PART|FILE")]
    pub name: PathBuf,

    #[command(flatten)]
    layout: LayoutOptions,
}

impl DeviceOptions {
    pub fn read(&self) -> Result<Device> {
        self.layout.read(&self.name)
    }
}

fn size(text: &str) -> Parsed<(u32, Option<u32>)> {
    match counts(text).as_deref() {
        Some(&[width]) => Ok((width, None)),
        _ => values::cells(text).map(|[width, height]| (width, Some(height))),
    }
}

impl LayoutOptions {
    fn read(&self, name: &PathBuf) -> Result<Device> {
        DeviceChoice { name, layout: self.layout.as_deref(), size: self.size }.read()
    }
}

pub fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    match &arguments.command {
        Command::List { output } => {
            let outputs = Outputs::new(&output.outputs, &LISTS, [].iter())?;
            let parts = built_in_parts()?;
            let json = |out: &mut dyn Write| {
                export::json("marquetry-parts", Object(vec![("parts", parts_table(&parts))]), out)
            };
            let sheets = vec![Sheet::new("Parts", parts_table(&parts))];
            let page = Page::new("Built-in parts", vec![("parts", Cell::count(parts.len()))], sheets);
            let answer = Answer { page, json: &json, text: &|out| parts_table(&parts).write_text(out) };
            answer.give((output, &outputs), console, |_, out| parts_table(&parts).write_csv(out))?;
        }
        Command::Show { device, layout, output } => {
            let outputs = Outputs::new(&output.outputs, &[&[Format::Svg][..], &LISTS].concat(), [device].into_iter())?;
            let device = layout.read(device)?;
            let view = DeviceView::new(&device);
            let answer =
                Answer { page: view.page(), json: &|out| view.write_json(out), text: &|out| view.write_text(out) };
            answer.give((output, &outputs), console, |format, out| match format {
                Format::Svg => view.picture().write(out),
                _ => view.table().write_csv(out),
            })?;
        }
    }
    Ok(Verdict::Done)
}
