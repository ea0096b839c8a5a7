//! `strandc man`: the help of every command, as one man page.

use super::console::Console;
use super::failure::Outcome;
use super::{Cli, output};
use clap::{Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use std::io::{self, Write};

/// Print the man page
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  strandc man | man -l -
  strandc man -o ~/.local/share/man/man1/strandc.1")]
pub(super) struct Args {
    #[command(flatten)]
    destination: output::Destination,
}

impl Args {
    pub(super) fn run(self, _: &Console) -> Outcome {
        let mut page = Vec::new();
        write(&mut page).expect("memory can be written to");
        let page = String::from_utf8_lossy(&page);
        self.destination.write(output::Format::Text, &page, &[], std::iter::empty())
    }
}

fn write(page: &mut Vec<u8>) -> io::Result<()> {
    let mut program = Cli::command().disable_help_subcommand(true);
    program.build();
    let man = Man::new(program.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_options_section(page)?;
    epilogue(&program, "SH", page)?;
    for command in program.get_subcommands() {
        let mut roff = Roff::new();
        roff.control("SH", [&*format!("STRANDC {}", command.get_name().to_uppercase())]);
        let about = command.get_about().map(ToString::to_string).unwrap_or_default();
        roff.text([roman(about + ".")]).to_writer(page)?;
        let own = Man::new(command.clone().mut_arg("color", |it| it.hide(true)));
        let mut sections = Vec::new();
        own.render_synopsis_section(&mut sections)?;
        own.render_options_section(&mut sections)?;
        page.write_all(String::from_utf8_lossy(&sections).replace("\n.SH ", "\n.SS ").as_bytes())?;
        epilogue(command, "SS", page)?;
    }
    Ok(())
}

/// The paragraphs at the end of a command's help. Each has a heading, and lines that are not refilled.
fn epilogue(command: &Command, level: &str, page: &mut Vec<u8>) -> io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    let mut roff = Roff::new();
    for (heading, lines) in text.split("\n\n").filter_map(|it| it.split_once(":\n")) {
        roff.control(level, [&*heading.to_uppercase()]).control("nf", []);
        lines.lines().for_each(|line| _ = roff.text([roman(line.trim_start())]));
        roff.control("fi", []);
    }
    roff.to_writer(page)
}
