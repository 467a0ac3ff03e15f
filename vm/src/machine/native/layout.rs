//! Where the parts of a value lie, in bytes from the word that points to it.
//!
//! Rust does not say how it lays out `Rc`, `Vec` or `RefCell`. So the offsets are measured on samples, and
//! whatever else the generated code assumes is tested on them. If a test fails, there is no native tier.

use std::cell::RefCell;
use std::ptr::from_ref;
use std::rc::Rc;

use smallvec::smallvec;

use super::kinds::{Items, Kind};
use crate::bytecode::FunctionId;
use crate::value::{
    Buffer, Closure, Constructor, Elements, Map, Matrix, Text, Truth, Value, Variant,
};

pub struct Layout {
    /// The reference count of a long string. That of any other value is at 0.
    pub text_count: i32,
    pub cell_value: i32,
    pub vector_elements: i32,
    pub matrix_elements: i32,
    pub matrix_rows: i32,
    pub matrix_columns: i32,
    buffers: [BufferLayout; 4],
    pub map_entries: VecLayout,
    /// A word that is 0 if the map has no report.
    pub map_report: i32,
    pub entry_size: i32,
    pub entry_key: i32,
    pub entry_value: i32,
    pub variant_constructor: i32,
    pub variant_fields: SmallVecLayout,
    pub closure_function: i32,
    pub closure_captures: SmallVecLayout,
}

#[derive(Clone, Copy)]
pub struct VecLayout {
    pub pointer: i32,
    pub length: i32,
    pub capacity: i32,
}

/// These are from the start of the [`Elements`].
#[derive(Clone, Copy)]
pub struct BufferLayout {
    pub tag: u8,
    /// The capacity is negative if the buffer is shared instead.
    pub owned: VecLayout,
    pub storage: i32,
    pub start: i32,
    pub end: i32,
    /// Where the pointer to the items is, from the word at `storage`.
    pub shared_pointer: i32,
}

#[derive(Clone, Copy)]
pub struct SmallVecLayout {
    /// The length, if that is at most `room`. It is above `room` if the items are on the heap.
    pub size: i32,
    pub room: usize,
    pub inline: i32,
    pub heap_pointer: i32,
}

fn address<T>(part: &T) -> usize {
    from_ref(part).expose_provenance()
}

/// # Safety
/// There must be a word of a live sample at that address, and it must not be padding.
unsafe fn word_at(address: usize) -> usize {
    // SAFETY: the caller's promise.
    unsafe { std::ptr::with_exposed_provenance::<usize>(address).read() }
}

/// The word of a value that holds a reference.
fn word_of(value: &Value) -> usize {
    // SAFETY: such a value has a whole word after its tag.
    unsafe { word_at(address(value) + 8) }
}

fn tag_at<T>(tagged: &T) -> u8 {
    // SAFETY: it is given only `Value` and `Elements`, whose `repr` puts a tag in the first byte.
    unsafe { *from_ref(tagged).cast::<u8>() }
}

fn offset<T>(base: usize, part: &T) -> i32 {
    address(part).wrapping_sub(base) as i32
}

/// The sample's length and capacity must differ.
fn vec_layout<T>(base: usize, sample: &Vec<T>) -> Option<VecLayout> {
    (size_of::<Vec<T>>() == 24).then_some(())?;
    let find = |wanted| {
        // SAFETY: a `Vec` of that size is three words.
        [0, 8, 16].into_iter().find(|at| unsafe { word_at(address(sample) + at) } == wanted)
    };
    let [pointer, length, capacity] = [sample.as_ptr().addr(), sample.len(), sample.capacity()]
        .map(|wanted| find(wanted).map(|at| offset(base, sample) + at as i32));
    Some(VecLayout { pointer: pointer?, length: length?, capacity: capacity? })
}

fn buffer_layout<T: Clone>(
    item: T,
    store: fn(Buffer<T>) -> Elements,
    buffer_of: fn(&Elements) -> Option<&Buffer<T>>,
) -> Option<BufferLayout> {
    let mut items = Vec::with_capacity(2);
    items.push(item);
    let mut elements = store(items.into());
    let Buffer::Owned(items) = buffer_of(&elements)? else { return None };
    let owned = vec_layout(address(&elements), items)?;
    elements.share();
    let (base, (storage, [start, end], items)) =
        (address(&elements), buffer_of(&elements)?.window_parts()?);
    // SAFETY: these are the word that marks the variant, and an `Rc`.
    let (marker, counted) = unsafe { (word_at(base + owned.capacity as usize), word_at(storage)) };
    let [storage, start, end] =
        [storage, address(start), address(end)].map(|it| (it - base) as i32);
    let is_marked = marker.cast_signed() < 0 && ![storage, start, end].contains(&owned.capacity);
    let shared_pointer = vec_layout(counted, items)?.pointer;
    is_marked.then_some(BufferLayout {
        tag: tag_at(&elements),
        owned,
        storage,
        start,
        end,
        shared_pointer,
    })
}

/// `sample` makes a value whose list has that many items, and gives the list's address and theirs.
fn small_vec_layout(
    room: usize,
    sample: impl Fn(usize) -> (Value, [usize; 2]),
) -> Option<SmallVecLayout> {
    let ((short, [list, items]), (long, [_, heap_items])) = (sample(room), sample(room + 1));
    let inline = (items - word_of(&short)) as i32;
    let size = if list == items { inline + (room * size_of::<Value>()) as i32 } else { inline - 8 };
    // SAFETY: beside its items, the list has one word. A pointer and a length replace items on the heap.
    let word = |value, at: i32| unsafe { word_at(word_of(value) + at as usize) };
    let heap_pointer =
        [inline, inline + 8].into_iter().find(|&at| word(&long, at) == heap_items)?;
    let is_sound = word(&short, size) == room && word(&long, size) > room;
    is_sound.then_some(SmallVecLayout { size, room, inline, heap_pointer })
}

impl Layout {
    pub fn buffer(&self, items: Items) -> BufferLayout {
        self.buffers[items as usize]
    }

    pub fn measure() -> Option<Self> {
        macro_rules! buffer {
            ($items:ident, $item:expr) => {
                buffer_layout($item, Elements::$items, |elements| match elements {
                    Elements::$items(buffer) => Some(buffer),
                    _ => None,
                })?
            };
        }
        let constructor =
            Rc::new(Constructor { enum_name: "".into(), name: "".into(), fields: Vec::new() });
        let variant = |count| {
            let variant = Rc::new(Variant {
                constructor: constructor.clone(),
                fields: smallvec![Value::Null; count],
            });
            let parts = [address(&variant.fields), variant.fields.as_ptr().addr()];
            (Value::Variant(variant), parts)
        };
        let closure = |count| {
            let (function, signature) = (FunctionId(0), Rc::default());
            let closure =
                Rc::new(Closure { function, signature, captures: smallvec![Value::Null; count] });
            let parts = [address(&closure.captures), closure.captures.as_ptr().addr()];
            (Value::Function(closure), parts)
        };
        let (key, mut map) = (Text::from("a key that is long"), Map::with_capacity(2));
        map.insert(key.clone(), Value::Null);
        let samples: [Value; 7] = [
            key.into(),
            Value::Cell(Rc::new(RefCell::default())),
            Elements::default().into(),
            Matrix::new(0, 0, Elements::default()).into(),
            map.into(),
            variant(0).0,
            closure(0).0,
        ];
        let [text, in_cell, in_vector, in_matrix, in_map, in_variant, in_closure] =
            samples.each_ref().map(word_of);
        use Value as V;
        let [
            _,
            V::Cell(cell),
            V::Vector(vector),
            V::Matrix(matrix),
            V::Map(map),
            V::Variant(sample),
            V::Function(function),
        ] = &samples
        else {
            return None;
        };
        let ((entries, report), [rows, columns]) = (map.parts(), matrix.shape());
        let layout = Self {
            text_count: -16,
            cell_value: offset(in_cell, &*cell.borrow()),
            vector_elements: offset(in_vector, &*vector.elements()),
            matrix_elements: offset(in_matrix, &*matrix.cells().elements()),
            matrix_rows: offset(in_matrix, rows),
            matrix_columns: offset(in_matrix, columns),
            buffers: [
                buffer!(Bools, Truth::True),
                buffer!(Ints, 0),
                buffer!(Floats, 0.0),
                buffer!(Values, Value::Null),
            ],
            map_entries: vec_layout(in_map, entries)?,
            map_report: offset(in_map, report),
            entry_size: size_of_val(&entries[0]) as i32,
            entry_key: offset(address(&entries[0]), &entries[0].0),
            entry_value: offset(address(&entries[0]), &entries[0].1),
            variant_constructor: offset(in_variant, &sample.constructor),
            variant_fields: small_vec_layout(sample.fields.inline_size(), variant)?,
            closure_function: offset(in_closure, &function.function),
            closure_captures: small_vec_layout(function.captures.inline_size(), closure)?,
        };
        let counts_one_more = |sample: &Value| {
            let count = if word_of(sample) == text { text - 16 } else { word_of(sample) };
            // SAFETY: an `Rc` has two words of counts before what it holds.
            let (before, _copy, after) =
                unsafe { (word_at(count), sample.clone(), word_at(count)) };
            after == before + 1
        };
        let scalars = [Value::Null, Value::Absent, true.into(), 1_i64.into(), 1.0.into()];
        let has_its_tag = |sample: &Value| Kind::of(sample).tag() == Some(tag_at(sample));
        (samples.iter().all(counts_one_more) && samples.iter().chain(&scalars).all(has_its_tag))
            .then_some(layout)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn this_compiler_lays_values_out_as_the_tier_expects() {
        assert!(super::Layout::measure().is_some());
    }
}
