//! The fast path for writing a chunk whose values repeat: a page of the distinct values, and then
//! pages of positions in it.
//!
//! The `parquet` crate finds the distinct values by hashing every cell. But a column of text already
//! has a number for each, and Ints that lie close together are their own numbers.
//!
//! A factor is always written in this way, because its page must have every level, in order.

use std::borrow::Cow;

use jme_base::checkpoint;
use jme_columns::{Code, Nullable, Texts};
use parquet::basic::{Compression, Encoding};
use parquet::column::page::{CompressedPage, Page, PageWriter};
use parquet::column::writer::ColumnCloseResult;
use parquet::data_type::ByteArray;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::{ColumnChunkMetaData, OffsetIndexBuilder};
use parquet::file::statistics::Statistics;
use parquet::schema::types::ColumnDescPtr;

use super::runs;

const ROWS_PER_PAGE: usize = 1 << 16;
const LARGEST_DICTIONARY: usize = 1 << 26;

/// Every reader loads the footer, so a longer text is not put there as a chunk's least or greatest.
const LONGEST_BOUND: usize = 64;

pub struct Coded {
    /// The distinct values, one after another, as Parquet stores them.
    entries: Vec<u8>,
    count: usize,
    /// For each row, its value's position among them, or the null code.
    positions: Vec<Code>,
    statistics: Statistics,
}

impl Coded {
    /// This and [`Coded::of_ints`] give `None` if the values repeat too little.
    pub fn of_texts(texts: &Texts, codes: &[Code]) -> Option<Self> {
        if let Some(levels) = texts.levels() {
            let chunk = Texts { codes: codes.into(), dictionary: Cow::Borrowed(levels) };
            let used = Vec::from_iter(chunk.used().flatten());
            return Some(Self::of_entries(levels.texts(), used.into_iter(), codes.to_vec()));
        }
        let (positions, used) =
            renumbered(codes.iter().map(|code| code.0 as usize), texts.dictionary.len())?;
        let used = || used.iter().filter_map(|&code| texts.dictionary.text(Code(code as u32)));
        if used().map(str::len).sum::<usize>() > LARGEST_DICTIONARY {
            return None;
        }
        Some(Self::of_entries(used(), used(), positions))
    }

    fn of_entries<'a>(
        texts: impl Iterator<Item = &'a str>,
        used: impl Iterator<Item = &'a str> + Clone,
        positions: Vec<Code>,
    ) -> Self {
        let (mut entries, mut count) = (Vec::new(), 0);
        for text in texts {
            entries.extend_from_slice(&(text.len() as u32).to_le_bytes());
            entries.extend_from_slice(text.as_bytes());
            count += 1;
        }
        let bounds = used.clone().min().zip(used.max());
        let bounds =
            bounds.filter(|(least, greatest)| least.len().max(greatest.len()) <= LONGEST_BOUND);
        let (least, greatest) =
            bounds.map(|(least, greatest)| (ByteArray::from(least), greatest.into())).unzip();
        let statistics = Statistics::byte_array(least, greatest, None, nulls(&positions), false);
        Self { entries, count, positions, statistics }
    }

    pub fn of_ints(ints: &[i64]) -> Option<Self> {
        let present = || ints.iter().filter_map(|int| int.non_null());
        let (least, greatest) = (present().min()?, present().max()?);
        let spread =
            usize::try_from(greatest.abs_diff(least)).ok().filter(|&spread| spread < ints.len())?;
        let distance = |int: &i64| int.non_null().map_or(usize::MAX, |int| (int - least) as usize);
        let (positions, used) = renumbered(ints.iter().map(distance), spread + 1)?;
        let entries =
            used.iter().flat_map(|&distance| (least + distance as i64).to_le_bytes()).collect();
        let statistics =
            Statistics::int64(Some(least), Some(greatest), None, nulls(&positions), false);
        Some(Self { entries, count: used.len(), positions, statistics })
    }

    pub fn write(
        self,
        pages: &mut dyn PageWriter,
        descriptor: ColumnDescPtr,
    ) -> Result<ColumnCloseResult> {
        let (mut size, mut packed_size, mut index) = (0, 0, OffsetIndexBuilder::new());
        let mut put = |page, length| {
            let written = pages.write_page(CompressedPage::new(page, length))?;
            size += written.uncompressed_size as i64;
            packed_size += written.compressed_size as i64;
            Result::<_>::Ok(written)
        };
        let (buf, num_values) = (compressed(&self.entries)?, self.count as u32);
        let page =
            Page::DictionaryPage { buf, num_values, encoding: Encoding::PLAIN, is_sorted: false };
        let dictionary = put(page, self.entries.len())?;
        for positions in self.positions.chunks(ROWS_PER_PAGE) {
            checkpoint();
            let bytes = self.data_page(positions);
            let page = Page::DataPage {
                buf: compressed(&bytes)?,
                num_values: positions.len() as u32,
                encoding: Encoding::RLE_DICTIONARY,
                def_level_encoding: Encoding::RLE,
                rep_level_encoding: Encoding::RLE,
                statistics: None,
            };
            let written = put(page, bytes.len())?;
            index.append_row_count(positions.len() as i64);
            index.append_offset_and_size(written.offset as i64, written.compressed_size as i32);
        }
        pages.close()?;
        let metadata = ColumnChunkMetaData::builder(descriptor)
            .set_compression(Compression::SNAPPY)
            .set_encodings(vec![Encoding::PLAIN, Encoding::RLE, Encoding::RLE_DICTIONARY])
            .set_num_values(self.positions.len() as i64)
            .set_total_uncompressed_size(size)
            .set_total_compressed_size(packed_size)
            .set_dictionary_page_offset(Some(dictionary.offset as i64))
            .set_data_page_offset((dictionary.offset + dictionary.bytes_written) as i64)
            .set_statistics(self.statistics);
        Ok(ColumnCloseResult {
            bytes_written: packed_size as u64,
            rows_written: self.positions.len() as u64,
            metadata: metadata.build()?,
            bloom_filter: None,
            column_index: None,
            offset_index: Some(index.build()),
        })
    }

    /// The length of the levels, the levels, the width of a position, and the positions that are present.
    fn data_page(&self, positions: &[Code]) -> Vec<u8> {
        let levels: Vec<_> = positions.iter().map(|code| u32::from(!code.is_null())).collect();
        let mut bytes = vec![0; 4];
        runs::encode(&levels, 1, &mut bytes);
        let length = bytes.len() as u32 - 4;
        bytes[..4].copy_from_slice(&length.to_le_bytes());
        let width = self.count.next_power_of_two().ilog2().max(1) as usize;
        bytes.push(width as u8);
        let present: Vec<_> =
            positions.iter().filter(|code| !code.is_null()).map(|code| code.0).collect();
        runs::encode(&present, width, &mut bytes);
        bytes
    }
}

/// Numbers the keys in the order in which they first occur, and also gives them in that order. A key
/// that is not below `limit` is missing.
fn renumbered(
    keys: impl ExactSizeIterator<Item = usize>,
    limit: usize,
) -> Option<(Vec<Code>, Vec<usize>)> {
    let (mut known, mut used) = (vec![Code::NULL; limit], Vec::new());
    let number = |key| {
        let Some(code) = known.get_mut(key) else { return Code::NULL };
        if Code::is_null(code) {
            *code = Code(used.len() as u32);
            used.push(key);
        }
        *code
    };
    let positions: Vec<_> = keys.map(number).collect();
    (1..=positions.len() / 2).contains(&used.len()).then_some((positions, used))
}

fn nulls(positions: &[Code]) -> Option<u64> {
    Some(positions.iter().filter(|code| code.is_null()).count() as u64)
}

fn compressed(bytes: &[u8]) -> Result<bytes::Bytes> {
    let packed = snap::raw::Encoder::new().compress_vec(bytes);
    packed.map(Into::into).map_err(|error| ParquetError::External(error.into()))
}
