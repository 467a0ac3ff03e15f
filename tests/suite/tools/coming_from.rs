//! Runs the JME column of the page that sets JME beside dplyr, pandas and SQL.

use std::fs;

use crate::support::{Folder, ROOT};

/// The code in a row's second cell. A heading, a rule and a line of prose have none.
fn code_in_second_cell(line: &str) -> Option<String> {
    // A bar inside a cell is escaped, so it has no space before it.
    let cell = line.strip_prefix("| ")?.split(" | ").nth(1)?;
    Some(cell.strip_prefix('`')?.strip_suffix('`')?.replace("\\|", "|"))
}

#[test]
fn every_jme_cell_runs() {
    let page = fs::read_to_string(format!("{ROOT}/docs/manual/coming-from.md")).unwrap();
    let (_, from_block) = page.split_once("```jme\n").unwrap();
    let (tables, rest) = from_block.split_once("```").unwrap();
    let cells: Vec<String> = rest.lines().filter_map(code_in_second_cell).collect();
    assert!(cells.len() > 30, "only {} cells were found", cells.len());

    let is_task = |line: &&str| line.starts_with("| ") && !line.starts_with("| Task |");
    assert_eq!(cells.len(), rest.lines().filter(is_task).count(), "a row has no JME code");

    // The cells run in order and in one folder, because some read a file that another wrote.
    let folder = Folder::with(&[]);
    for cell in cells {
        let run = folder.pipe(&[], format!("{tables}print({cell})\n"));
        assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""), "{cell}");
    }
}
