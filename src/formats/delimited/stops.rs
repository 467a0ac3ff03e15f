//! Finds the bytes that end cells.

use wide::u8x16;

/// The position of the next line end or byte of `ends`, found eight bytes at a time. Cells are
/// too short for `memchr` to pay.
#[inline(always)]
pub fn cell_end(bytes: &[u8], mut at: usize, ends: [u8; 2]) -> usize {
    const ONES: u64 = u64::from_le_bytes([1; 8]);
    let stops = [ends[0], ends[1], b'\n', b'\r'];
    while let Some(&word) = bytes[at..].first_chunk() {
        // The lowest byte that is zero is the lowest whose top bit this sets.
        let zeros = |word: u64| word.wrapping_sub(ONES) & !word & (ONES << 7);
        let [a, b, c, d] =
            stops.map(|stop| zeros(u64::from_le_bytes(word) ^ (ONES * u64::from(stop))));
        let found = a | b | c | d;
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..].iter().take_while(|byte| !stops.contains(byte)).count()
}

/// Every line end and separator in turn, and then the end of the text, found 64 bytes at a time.
#[inline(always)]
pub fn stops(bytes: &[u8], separator: u8) -> impl Iterator<Item = usize> {
    let (whole, rest) = bytes.as_chunks::<64>();
    let mut last = [separator ^ 0x80; 64];
    last[..rest.len()].copy_from_slice(rest);
    last[rest.len()] = b'\n';
    let stops_in = move |(number, stretch): (usize, [u8; 64])| {
        let mut found = 0_u64;
        for (quarter, &lanes) in stretch.as_chunks().0.iter().enumerate() {
            let [a, b, c] =
                [separator, b'\n', b'\r'].map(|stop| u8x16::from(lanes).cmp_eq(u8x16::splat(stop)));
            found |= ((a | b | c).move_mask() as u64) << (16 * quarter);
        }
        std::iter::from_fn(move || {
            let position = (found != 0).then(|| 64 * number + found.trailing_zeros() as usize);
            found &= found.wrapping_sub(1);
            position
        })
    };
    whole.iter().copied().chain([last]).enumerate().flat_map(stops_in)
}
