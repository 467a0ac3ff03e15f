//! The man page: one for the command and its subcommands together.

use std::io;

use clap::Command;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

const SECTIONS: [(&str, &str); 4] = [
    (
        "ONE-LINERS",
        "jme -t reads delimited text, JSON, JSON Lines, Parquet and workbooks, and stacks several \
         files by column name. If the first stage of the pipeline uses a column that no verb takes, \
         as mean(.mass) does, it is worked out from the table's columns. Any other, such as head(3), \
         is called with the table, and an empty pipeline gives the table itself. So \
         jme -t '' a.csv b.csv -o all.parquet joins two files and converts them.",
    ),
    (
        "EXIT STATUS",
        "0 for success, 1 for an error in the program, and 2 for a wrong command line. A program \
         can choose another with exit(status). After Ctrl-C, SIGTERM or SIGHUP, or when its output \
         is a closed pipe, jme dies by the signal, which a shell reports as 130, 143, 129 or 141.",
    ),
    ("ENVIRONMENT", "JME_STDLIB names an edited copy of the library. NO_COLOR turns colour off."),
    ("SEE ALSO", "`jme doc` lists the library, and `jme doc NAME` explains one function."),
];

pub fn page(command: Command) -> String {
    let mut page = Vec::new();
    // Writing to memory cannot fail.
    let _ = write(command, &mut page);
    String::from_utf8_lossy(&page).into_owned()
}

fn write(mut command: Command, page: &mut Vec<u8>) -> io::Result<()> {
    command.build();
    let man = Man::new(command.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    let mut synopsis = Roff::new();
    synopsis.control("SH", ["SYNOPSIS"]).control("nf", []);
    for line in command.render_usage().to_string().trim_start_matches("Usage:").lines() {
        synopsis.text([roman(line.trim())]);
    }
    synopsis.control("fi", []).to_writer(page)?;
    man.render_options_section(page)?;
    for tool in command.get_subcommands() {
        let title = format!("JME {}", tool.get_name().to_uppercase());
        section(&title, &format!("{}.", tool.get_about().unwrap_or_default()), page)?;
        let mut options = Vec::new();
        Man::new(tool.clone()).render_options_section(&mut options)?;
        page.extend(String::from_utf8_lossy(&options).replace(".SH OPTIONS\n", "").bytes());
    }
    SECTIONS.iter().try_for_each(|(title, text)| section(title, text, page))
}

fn section(title: &str, text: &str, page: &mut Vec<u8>) -> io::Result<()> {
    Roff::new().control("SH", [title]).text([roman(text)]).to_writer(page)
}
