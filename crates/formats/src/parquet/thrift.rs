//! Skims Thrift's compact encoding, in which a Parquet file describes itself.

use std::io::{self, Read};

/// Parquet's own structures nest far less deeply.
const DEEPEST: u32 = 32;

/// How a value is encoded.
pub type WireType = u8;

const TRUE: WireType = 1;
const FALSE: WireType = 2;
const BYTE: WireType = 3;
const INT_16: WireType = 4;
const INT_32: WireType = 5;
const INT_64: WireType = 6;
const DOUBLE: WireType = 7;
pub const BINARY: WireType = 8;
const LIST: WireType = 9;
const SET: WireType = 10;
pub const STRUCTURE: WireType = 12;

/// Each method gives `None` for what is damaged or cut short.
pub struct Thrift<Source> {
    source: Source,
    /// How many bytes have been read.
    pub position: u64,
    depth: u32,
}

impl<Source: Read> Thrift<Source> {
    pub fn new(source: Source) -> Self {
        Self { source, position: 0, depth: 0 }
    }

    fn byte(&mut self) -> Option<u8> {
        let mut byte = [0];
        self.position += 1;
        self.source.read_exact(&mut byte).ok().map(|()| byte[0])
    }

    fn pass(&mut self, length: u64) -> Option<()> {
        let passed = io::copy(&mut self.source.by_ref().take(length), &mut io::sink()).ok()?;
        self.position += passed;
        (passed == length).then_some(())
    }

    /// A varint has seven bits in each byte, the lowest first, and the top bit says that more
    /// follow. So `ac 02` is 0x2c + (2 << 7), or 300.
    fn unsigned(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }

    /// A signed number is zigzag encoded, with its sign in the lowest bit: 0, 1, 2, 3 and 4 stand
    /// for 0, -1, 1, -2 and 2.
    pub fn integer(&mut self) -> Option<i64> {
        self.unsigned().map(|number| (number >> 1).cast_signed() ^ -(number & 1).cast_signed())
    }

    /// A string, which need not be UTF-8.
    pub fn binary(&mut self) -> Option<Vec<u8>> {
        let (length, mut bytes) = (self.unsigned()?, Vec::new());
        self.position += self.source.by_ref().take(length).read_to_end(&mut bytes).ok()? as u64;
        (bytes.len() as u64 == length).then_some(bytes)
    }

    /// An integer that must not be negative.
    pub fn count(&mut self) -> Option<u64> {
        self.integer()?.try_into().ok()
    }

    /// Goes through a structure. `field` is given the number of each field, and must read or skip
    /// it. A header byte holds the step from the last number and then the type, so `0x25` after
    /// field 1 opens field 3, of type 5.
    pub fn fields(
        &mut self,
        mut field: impl FnMut(&mut Self, u64, WireType) -> Option<()>,
    ) -> Option<()> {
        let mut number = 0_u64;
        loop {
            let header = self.byte()?;
            number = match (header >> 4, header & 0xf) {
                (_, 0) => return Some(()),
                (0, _) => self.count()?,
                (step, _) => number.checked_add(step.into())?,
            };
            field(self, number, header & 0xf)?;
        }
    }

    /// Goes through a list. `item` must read or skip each one.
    pub fn items(&mut self, mut item: impl FnMut(&mut Self, WireType) -> Option<()>) -> Option<()> {
        let header = self.byte()?;
        let length = if header >> 4 == 15 { self.unsigned()? } else { (header >> 4).into() };
        (0..length).try_for_each(|_| item(self, header & 0xf))
    }

    pub fn skip(&mut self, wire_type: WireType) -> Option<()> {
        // A Bool is a part of its field's header, but takes a byte in a list.
        let skip_item = |this: &mut Self, wire_type: WireType| this.skip(wire_type.max(BYTE));
        self.depth += 1;
        match wire_type {
            _ if self.depth > DEEPEST => None,
            TRUE | FALSE => Some(()),
            BYTE => self.pass(1),
            INT_16 | INT_32 | INT_64 => self.unsigned().map(drop),
            DOUBLE => self.pass(8),
            BINARY => self.unsigned().and_then(|length| self.pass(length)),
            LIST | SET => self.items(skip_item),
            STRUCTURE => self.fields(|this, _, wire_type| this.skip(wire_type)),
            _ => None,
        }?;
        self.depth -= 1;
        Some(())
    }
}
