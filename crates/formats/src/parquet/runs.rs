//! The encoding that Parquet uses for small numbers of `width` bits: positions in a dictionary, and
//! the levels that say which rows are present.
//!
//! Each run starts with a header, in the form of a variable-length integer. An even header `2n` is
//! followed by one number, which repeats `n` times. An odd one, `2n + 1`, is followed by `8n`
//! numbers whose bits are packed end to end, lowest first.

/// The most groups of eight that a header of one byte can count.
const MOST_GROUPS: usize = 63;

fn take_header(bytes: &mut &[u8]) -> Option<usize> {
    let length = bytes.iter().take(5).position(|&byte| byte < 0x80)? + 1;
    Some(
        bytes
            .split_off(..length)?
            .iter()
            .rfold(0, |header, &byte| header << 7 | usize::from(byte & 0x7f)),
    )
}

/// Whether `count` levels of one bit are written as a single run of ones.
pub fn are_all_ones(mut bytes: &[u8], count: usize) -> bool {
    take_header(&mut bytes) == Some(2 * count) && bytes.first() == Some(&1)
}

/// Reads `count` numbers.
pub fn decode(mut bytes: &[u8], width: usize, count: usize, numbers: &mut Vec<u32>) -> Option<()> {
    let mask = u32::try_from(1_u64.checked_shl(width as u32)? - 1).ok()?;
    numbers.clear();
    while numbers.len() < count {
        let header = take_header(&mut bytes)?;
        let (size, wanted) = (Some(header >> 1).filter(|&size| size > 0)?, count - numbers.len());
        if header & 1 == 0 {
            let stored = bytes.split_off(..width.div_ceil(8))?;
            let number = stored.iter().rfold(0, |number, &byte| number << 8 | u32::from(byte));
            (number <= mask).then_some(())?;
            numbers.extend(std::iter::repeat_n(number, size.min(wanted)));
        } else {
            let taken = wanted.min(8 * size);
            (taken * width <= 8 * bytes.len()).then_some(())?;
            let start = numbers.len();
            numbers.resize(start + taken.next_multiple_of(8), 0);
            unpack(bytes, width, numbers[start..].as_chunks_mut().0);
            numbers.truncate(start + taken);
            bytes = bytes.get(size * width..).unwrap_or_default();
        }
    }
    Some(())
}

/// Each of the usual widths gets a loop of its own, in which every shift is a constant.
fn unpack(bytes: &[u8], width: usize, groups: &mut [[u32; 8]]) {
    #[inline(always)]
    fn at_width(bytes: &[u8], width: usize, groups: &mut [[u32; 8]]) {
        for (position, group) in groups.iter_mut().enumerate() {
            *group = unpacked(&bytes[position * width..], width);
        }
    }
    macro_rules! by_width {
        ($($usual:literal)*) => {
            match width {
                $($usual => at_width(bytes, $usual, groups),)*
                _ => at_width(bytes, width, groups),
            }
        };
    }
    by_width!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18)
}

/// The first eight numbers that are packed in `bytes`. Any bits that are not there count as zeros.
#[inline(always)]
fn unpacked(bytes: &[u8], width: usize) -> [u32; 8] {
    let mask = ((1_u64 << width) - 1) as u32;
    let mut padded = [0; 40];
    let window = bytes.first_chunk().unwrap_or_else(|| {
        padded[..bytes.len()].copy_from_slice(bytes);
        &padded
    });
    std::array::from_fn(|position| {
        // No number starts past byte 31, and saying so lets the compiler drop its checks.
        let (byte, bit) = (position * width / 8 % 32, position * width % 8);
        let word = window[byte..].first_chunk().map_or(0, |&word| u64::from_le_bytes(word));
        (word >> bit) as u32 & mask
    })
}

pub fn encode(mut numbers: &[u32], width: usize, bytes: &mut Vec<u8>) {
    let repeats = |group: &[u32]| group.iter().all(|&number| number == group[0]);
    while let Some(&first) = numbers.first() {
        let groups =
            numbers.chunks(8).take(MOST_GROUPS).take_while(|group| !repeats(group)).count();
        let taken = match groups {
            0 => {
                let length = numbers.iter().take_while(|&&number| number == first).count();
                put_header(2 * length, bytes);
                bytes.extend_from_slice(&first.to_le_bytes()[..width.div_ceil(8)]);
                length
            }
            _ => {
                let length = numbers.len().min(8 * groups);
                put_header(2 * groups + 1, bytes);
                let end = bytes.len() + groups * width;
                pack(&numbers[..length], width, bytes);
                bytes.resize(end, 0);
                length
            }
        };
        numbers = &numbers[taken..];
    }
}

fn put_header(mut header: usize, bytes: &mut Vec<u8>) {
    while header >= 0x80 {
        bytes.push(header as u8 | 0x80);
        header >>= 7;
    }
    bytes.push(header as u8);
}

/// It may add a few bytes of zeros too many.
fn pack(numbers: &[u32], width: usize, bytes: &mut Vec<u8>) {
    let (mut waiting, mut bits) = (0_u64, 0);
    for &number in numbers {
        waiting |= u64::from(number) << bits;
        bits += width;
        if bits >= 32 {
            bytes.extend_from_slice(&(waiting as u32).to_le_bytes());
            (waiting, bits) = (waiting >> 32, bits - 32);
        }
    }
    bytes.extend_from_slice(&(waiting as u32).to_le_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zero_to_seven_are_packed_as_the_specification_shows() {
        let mut bytes = Vec::new();
        encode(&[0, 1, 2, 3, 4, 5, 6, 7, 5, 5], 3, &mut bytes);
        assert_eq!(bytes, [3, 0b1000_1000, 0b1100_0110, 0b1111_1010, 4, 5]);
    }

    #[test]
    fn what_is_encoded_is_decoded() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (width, longest) = (random.usize(1..=32), [1, 12, 300][random.usize(..3)]);
            let mut numbers = Vec::new();
            for _ in 0..random.usize(..700) {
                numbers.extend(std::iter::repeat_n(
                    random.u32(..) >> (32 - width),
                    random.usize(1..=longest),
                ));
            }
            let (mut bytes, mut decoded) = (Vec::new(), Vec::new());
            encode(&numbers, width, &mut bytes);
            decode(&bytes, width, numbers.len(), &mut decoded).unwrap();
            assert_eq!(decoded, numbers, "seed {seed}");
        }
    }
}
