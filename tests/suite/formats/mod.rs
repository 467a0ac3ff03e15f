//! Reading and writing files.

mod cell_values;
mod chunks;
mod column_types;
mod compressed;
mod csv;
mod layouts;
mod published_files;
mod round_trips;
mod several_files;
mod streams;
