//! Data files as tables. Each format finds its rows and cells; the modules beside them then
//! treat options, title lines, names, missing cells, numbers and dates alike in all.

pub mod cells;
pub mod delimited;
pub mod layout;
pub mod names;
pub mod options;
pub mod origin;
