//! The fast path for flat columns of plain numbers, dates and text.
//!
//! The general path goes through the `parquet` crate's reader, a value at a time. Here the crate only
//! decompresses the pages, which are then decoded straight into the column. A dictionary is
//! converted once, so a text is not looked up again for each row that holds it. Whatever is unusual
//! or damaged gives `None`, and is left to the general path.

use jme_columns::select::item_or_null;
use jme_columns::{Code, Column, Date, Dictionary, MAX_ELEMENTS, Nullable, Texts, parallel};
use parquet::basic::{Encoding, Type as Physical};
use parquet::column::page::{Page, PageReader};
use parquet::schema::types::ColumnDescriptor;

use super::chunks::Chunk;
use super::runs;
use super::types::{Meaning, meaning, never_null};
use crate::cells::{MOST_TEXTS, Packed};
use crate::damage::contained;

type Pages<'a> = &'a (dyn Fn(&Chunk) -> Option<Box<dyn PageReader>> + Sync);

pub fn read(
    descriptor: &ColumnDescriptor,
    chunks: &[Chunk],
    pages: Pages,
) -> Option<Column<'static>> {
    let height = chunks.iter().try_fold(0_u64, |sum, chunk| sum.checked_add(chunk.height))?;
    if descriptor.max_rep_level() > 0
        || descriptor.max_def_level() > 1
        || height > MAX_ELEMENTS as u64
    {
        return None;
    }
    let leaf = FlatLeaf {
        chunks,
        pages,
        height: height as usize,
        may_be_null: descriptor.max_def_level() == 1,
    };
    let date =
        |count: i64, unit: i128, kind| Date::new(count.checked_mul((unit / 1000) as i64)?, kind);
    Some(match (descriptor.physical_type(), meaning(descriptor)?) {
        (Physical::INT32, Meaning::Plain) => {
            leaf.numbers(|bytes| Some(i64::from(i32::from_le_bytes(bytes))))?.into()
        }
        (Physical::INT64, Meaning::Plain) => {
            leaf.numbers(|bytes| i64::from_le_bytes(bytes).non_null())?.into()
        }
        (Physical::FLOAT, Meaning::Plain) => {
            leaf.numbers(|bytes| Some(never_null(f32::from_le_bytes(bytes).into())))?.into()
        }
        (Physical::DOUBLE, Meaning::Plain) => {
            leaf.numbers(|bytes| Some(never_null(f64::from_le_bytes(bytes))))?.into()
        }
        (Physical::INT32, Meaning::Date { unit: unit @ 1000.., kind }) => {
            let dates = leaf.numbers(|bytes| date(i32::from_le_bytes(bytes).into(), unit, kind))?;
            Column::Dates(dates.into(), kind)
        }
        (Physical::INT64, Meaning::Date { unit: unit @ 1000.., kind }) => {
            let dates = leaf.numbers(|bytes| date(i64::from_le_bytes(bytes), unit, kind))?;
            Column::Dates(dates.into(), kind)
        }
        (Physical::BYTE_ARRAY, Meaning::Plain) => Column::Texts(leaf.texts()?),
        _ => return None,
    })
}

struct FlatLeaf<'a> {
    chunks: &'a [Chunk],
    pages: Pages<'a>,
    height: usize,
    may_be_null: bool,
}

impl FlatLeaf<'_> {
    /// Reads values of `SIZE` bytes each.
    fn numbers<const SIZE: usize, T: Nullable + Copy + Send>(
        &self,
        convert: impl Fn([u8; SIZE]) -> Option<T> + Sync,
    ) -> Option<Vec<T>> {
        let plain = |bytes: &[u8], values: &mut [T]| {
            let (stored, mut are_valid) = (bytes.as_chunks().0.get(..values.len())?, true);
            for (value, &stored) in values.iter_mut().zip(stored) {
                let converted = convert(stored);
                are_valid &= converted.is_some();
                *value = converted.unwrap_or(T::NULL);
            }
            are_valid.then_some(())
        };
        let mut cells = parallel::map(self.height, |_| T::NULL);
        let decode =
            |(chunk, cells)| contained("", || Ok(self.decode(chunk, cells, plain))).ok()?;
        parallel::each_if_large(self.height, self.parts(&mut cells), decode)
            .into_iter()
            .collect::<Option<()>>()?;
        Some(cells)
    }

    /// Each thread takes a share of the chunks, and makes a dictionary for it. Those are joined in
    /// order, which gives the codes that one thread would have.
    fn texts(&self) -> Option<Texts<'static>> {
        let mut codes = parallel::map(self.height, |_| Code::NULL);
        let mut parts: Vec<_> = self.parts(&mut codes).collect();
        let per_share = parts.len().div_ceil(parallel::threads_for(self.height)).max(1);
        let decode = |share: &mut [_]| contained("", || Ok(self.share_of_texts(share))).ok()?;
        let mut dictionaries = parallel::each(parts.chunks_mut(per_share), decode).into_iter();
        let mut dictionary = dictionaries.next().unwrap_or(Some(Dictionary::default()))?;
        for (own, share) in dictionaries.zip(parts.chunks_mut(per_share).skip(1)) {
            let joined: Vec<_> = own?.texts().map(|text| dictionary.intern(text)).collect();
            parallel::each(share, |(_, codes)| {
                codes.iter_mut().for_each(|code| *code = item_or_null(&joined, code.0))
            });
        }
        Some(Texts::new(codes, dictionary))
    }

    fn share_of_texts(&self, parts: &mut [(&Chunk, &mut [Code])]) -> Option<Dictionary> {
        let mut dictionary = Dictionary::default();
        // Every row group has a dictionary of its own, so most texts are looked up many times.
        let mut known = foldhash::HashMap::default();
        let mut code_of = |text: &[u8]| {
            let packed = Packed::of(text).filter(|_| known.len() < MOST_TEXTS);
            packed.and_then(|packed| known.get(&packed).copied()).or_else(|| {
                let code = dictionary.intern(str::from_utf8(text).ok()?);
                known.extend(packed.map(|packed| (packed, code)));
                Some(code)
            })
        };
        let mut plain = |mut bytes: &[u8], codes: &mut [Code]| {
            codes.iter_mut().try_for_each(|code| {
                let length = u32::from_le_bytes(*bytes.split_off(..4)?.first_chunk()?);
                *code = code_of(bytes.split_off(..length as usize)?)?;
                Some(())
            })
        };
        parts.iter_mut().try_for_each(|(chunk, codes)| self.decode(chunk, codes, &mut plain))?;
        Some(dictionary)
    }

    /// Each chunk, with the cells that it fills.
    fn parts<'cells, T>(
        &self,
        mut cells: &'cells mut [T],
    ) -> impl Iterator<Item = (&Chunk, &'cells mut [T])> {
        self.chunks
            .iter()
            .filter_map(move |chunk| Some((chunk, cells.split_off_mut(..chunk.height as usize)?)))
    }

    /// `plain` fills some values from bytes in which they stand one after another.
    fn decode<T: Nullable + Copy>(
        &self,
        chunk: &Chunk,
        mut rest: &mut [T],
        mut plain: impl FnMut(&[u8], &mut [T]) -> Option<()>,
    ) -> Option<()> {
        let (mut pages, mut entries) = ((self.pages)(chunk)?, Vec::new());
        let (mut levels, mut positions) = (Vec::new(), Vec::new());
        while let Some(page) = pages.get_next_page().ok()? {
            jme_base::checkpoint();
            let (mut bytes, count) = (&page.buffer()[..], page.num_values() as usize);
            let level_bytes = match page {
                Page::DictionaryPage {
                    encoding: Encoding::PLAIN | Encoding::PLAIN_DICTIONARY,
                    ..
                } if count <= bytes.len() => {
                    entries.resize(count, T::NULL);
                    plain(bytes, &mut entries)?;
                    continue;
                }
                Page::DataPage { .. } if !self.may_be_null => 0,
                Page::DataPage { def_level_encoding: Encoding::RLE, .. } => {
                    u32::from_le_bytes(*bytes.split_off(..4)?.first_chunk()?)
                }
                Page::DataPageV2 { rep_levels_byte_len: 0, def_levels_byte_len, .. } => {
                    def_levels_byte_len
                }
                _ => return None,
            };
            let (cells, level_bytes) =
                (rest.split_off_mut(..count)?, bytes.split_off(..level_bytes as usize)?);
            let mut present = count;
            if self.may_be_null && !runs::are_all_ones(level_bytes, count) {
                runs::decode(level_bytes, 1, count, &mut levels)?;
                present = levels.iter().sum::<u32>() as usize;
            }
            match page.encoding() {
                _ if present == 0 => {}
                Encoding::PLAIN => plain(bytes, &mut cells[..present])?,
                Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY => {
                    let (&width, encoded) = bytes.split_first()?;
                    runs::decode(encoded, width.into(), present, &mut positions)?;
                    for (cell, &position) in cells.iter_mut().zip(&positions) {
                        *cell = *entries.get(position as usize)?;
                    }
                }
                _ => return None,
            }
            if present < count {
                spread(cells, &levels, present);
            }
        }
        rest.is_empty().then_some(())
    }
}

/// Moves the `present` values at the start of `cells` to the rows whose level is 1.
fn spread<T: Nullable + Copy>(cells: &mut [T], levels: &[u32], mut present: usize) {
    for (row, &level) in levels.iter().enumerate().rev() {
        present -= level as usize;
        cells[row] = std::hint::select_unpredictable(level == 1, cells[present], T::NULL);
    }
}

#[cfg(test)]
mod tests {
    use jme_columns::{Batch, Datum};
    use parquet::file::properties::{WriterProperties, WriterVersion};

    use super::super::{Reader, Writer};
    use super::*;
    use crate::files::Opened;
    use crate::origin::Origin;

    #[test]
    fn it_agrees_with_the_general_path() {
        let mut decoded = 0;
        for seed in 0..40 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (height, spread, gaps) =
                (random.usize(1..900), 1 << random.u8(..12), random.u8(..4) * 3);
            let kinds: [fn(i64) -> Datum<'static>; 6] = [
                |int| Datum::Int(int - 9),
                |int| Datum::Int(int << 40),
                |int| Datum::Float(int as f64 / 7.0),
                |int| Datum::Text(format!("é{int}").into()),
                |int| Datum::Date(Date::new(int * Date::DAY, jme_columns::DateKind::Day).unwrap()),
                |int| Datum::Date(Date::from_microseconds(int).unwrap()),
            ];
            let column = |(number, kind): (usize, fn(i64) -> Datum<'static>)| {
                let cell = |row| {
                    if row > 0 && random.u8(..10) < gaps {
                        Datum::Null
                    } else {
                        kind(random.i64(..spread).rem_euclid(spread))
                    }
                };
                (number.to_string(), (0..height).map(cell).collect())
            };
            let table = Batch::new(kinds.into_iter().enumerate().map(column)).unwrap();
            let properties = WriterProperties::builder()
                .set_writer_version(
                    [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0][random.usize(..2)],
                )
                .set_dictionary_page_size_limit(random.usize(1..4000))
                .set_write_batch_size(30)
                .set_data_page_row_count_limit(random.usize(1..300));
            let mut writer = Writer::with_properties(&table, properties.build()).unwrap();
            let bytes = [writer.add(&table), writer.add(&table), writer.finish()]
                .map(Result::unwrap)
                .concat();

            let origin = &mut Origin::new("test", "row");
            let reader = Reader::open(
                Opened::in_memory("test".into(), bytes.into()),
                Default::default(),
                origin,
            )
            .unwrap();
            for (position, (chunks, (_, written))) in
                reader.chunks(origin).unwrap().iter().zip(table.columns()).enumerate()
            {
                let general = reader.read_leaf("", position, chunks, origin).unwrap();
                assert!(general.iter().eq(written.iter().chain(written.iter())), "seed {seed}");
                let direct = read(&reader.footer.schema.column(position), chunks, &|chunk| {
                    reader.pages(chunk)
                });
                decoded += usize::from(direct.is_some());
                assert!(
                    direct.is_none_or(|direct| direct.iter().eq(general.iter())),
                    "seed {seed}"
                );
            }
        }
        assert!(decoded > 180, "only {decoded} of 240 columns took the fast path");
    }
}
