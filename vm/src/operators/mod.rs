//! What each operator means, for every type.
//!
//! `table` declares the operators. The other modules implement them, along with indexing and
//! updating, on whole values and with no knowledge of frames. The dispatch loop has its own fast
//! paths for the commonest operands, and comes here for all the rest, errors included.

mod arithmetic;
mod comparison;
mod construct;
mod elementwise;
mod index;
mod logic;
mod selection;
mod table;
mod update;

pub use arithmetic::negate;
pub use construct::{map_of, new_matrix, new_vector, range, range_bound};
pub use elementwise::{Numbers, map_cells};
pub use index::{field, index, index_twice, iterable, next_item, select};
pub use logic::{condition, not, truths};
pub use selection::{read_block, write_block};
pub use table::{
    Arithmetic, Associativity, BinaryOperator, Comparison, Logic, Precedence, Semantics,
    UnaryOperator,
};
pub use update::{check_shared, store_result, update};
