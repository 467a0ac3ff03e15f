//! Reads and writes tables in the FlatBuffers encoding, in which Arrow describes a schema.
//!
//! A table starts with the distance back to a directory, which gives the place of each field
//! that is present. A field that is a string, a list or a table holds the distance on to it.

/// Each method gives `None` for a field that is absent or lies outside the bytes.
#[derive(Clone, Copy)]
pub struct Table<'a> {
    bytes: &'a [u8],
    start: usize,
}

fn take<const LENGTH: usize>(bytes: &[u8], at: usize) -> Option<[u8; LENGTH]> {
    bytes.get(at..)?.first_chunk().copied()
}

fn follow(bytes: &[u8], at: usize) -> Option<usize> {
    at.checked_add(u32::from_le_bytes(take(bytes, at)?) as usize)
}

impl<'a> Table<'a> {
    pub fn root(bytes: &'a [u8]) -> Option<Self> {
        Some(Self { bytes, start: follow(bytes, 0)? })
    }

    /// Fields are numbered from 0, in the order of their declaration.
    fn place(self, field: usize) -> Option<usize> {
        let distance = i32::from_le_bytes(take(self.bytes, self.start)?);
        let directory = self.start.checked_add_signed((distance as isize).checked_neg()?)?;
        let entry = |at| take(self.bytes, directory + at).map(u16::from_le_bytes).map(usize::from);
        // The directory starts with its own size and the table's.
        let (size, at) = (entry(0)?, 4 + 2 * field);
        entry(at).filter(|&offset| at < size && offset > 0).map(|offset| self.start + offset)
    }

    /// The lowest byte of a number, which is all of a small one.
    pub fn byte(self, field: usize) -> Option<u8> {
        self.bytes.get(self.place(field)?).copied()
    }

    pub fn table(self, field: usize) -> Option<Self> {
        Some(Self { start: follow(self.bytes, self.place(field)?)?, ..self })
    }

    /// Where the items of a list start, and the bytes of them all.
    fn items(self, field: usize, item_size: usize) -> Option<(usize, &'a [u8])> {
        let at = follow(self.bytes, self.place(field)?)?;
        let count = u32::from_le_bytes(take(self.bytes, at)?) as usize;
        Some((at + 4, self.bytes.get(at + 4..)?.get(..count.checked_mul(item_size)?)?))
    }

    pub fn string(self, field: usize) -> Option<&'a [u8]> {
        self.items(field, 1).map(|(_, bytes)| bytes)
    }

    /// A list that is absent is empty.
    pub fn tables(self, field: usize) -> impl Iterator<Item = Self> {
        let (start, items) = self.items(field, 4).unwrap_or_default();
        let places = (start..start + items.len()).step_by(4);
        places.filter_map(move |at| Some(Self { start: follow(self.bytes, at)?, ..self }))
    }
}

/// Something to write.
pub enum Item {
    /// A number or a Bool of any width. Each gets eight bytes, of which a reader takes the lowest.
    Number(u64),
    String(String),
    /// Each field has its number.
    Table(Vec<(usize, Item)>),
    Tables(Vec<Item>),
}

impl Item {
    /// The bytes of a buffer that has this table as its root.
    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = vec![0; 4];
        self.put(0, &mut bytes);
        pad(&mut bytes, 8);
        bytes
    }

    /// Fills in a field's slot. What does not fit there goes at the end, since a distance to it
    /// must lead forward.
    fn put(&self, slot: usize, bytes: &mut Vec<u8>) {
        let open = |first_word: usize, bytes: &mut Vec<u8>| {
            let distance = (bytes.len() - slot) as u32;
            bytes[slot..slot + 4].copy_from_slice(&distance.to_le_bytes());
            bytes.extend((first_word as u32).to_le_bytes());
            bytes.len()
        };
        pad(bytes, 4);
        match self {
            Self::Number(number) => bytes[slot..slot + 8].copy_from_slice(&number.to_le_bytes()),
            Self::String(text) => {
                open(text.len(), bytes);
                bytes.extend(text.bytes().chain([0]));
            }
            Self::Tables(tables) => {
                let slots = open(tables.len(), bytes);
                bytes.resize(slots + 4 * tables.len(), 0);
                (slots..).step_by(4).zip(tables).for_each(|(slot, table)| table.put(slot, bytes));
            }
            Self::Table(fields) => {
                // The table starts on a multiple of eight, and so does each slot after its first word.
                let places = (8..).step_by(8).zip(fields);
                let count = fields.iter().map(|(number, _)| number + 1).max().unwrap_or(0);
                let mut directory = vec![0; 2 + count];
                (directory[0], directory[1]) = (4 + 2 * count, 8 + 8 * fields.len());
                places.clone().for_each(|(place, (number, _))| directory[2 + number] = place);
                let directory_start = bytes.len();
                bytes.extend(directory.iter().flat_map(|&entry| (entry as u16).to_le_bytes()));
                pad(bytes, 8);
                let start = open(bytes.len() - directory_start, bytes) - 4;
                bytes.resize(start + directory[1], 0);
                places.for_each(|(place, (_, field))| field.put(start + place, bytes));
            }
        }
    }
}

fn pad(bytes: &mut Vec<u8>, multiple: usize) {
    bytes.resize(bytes.len().next_multiple_of(multiple), 0);
}
