//! Tiled TIFFs with LZW, as GDAL and `tifffile` write them.

use pgmflow_core::{Frame, Plane, support::random_bits};
use pgmflow_io::read_frame;
use weezl::{BitOrder, encode::Encoder};

use crate::support::*;

const TILE: usize = 32;

/// A grey picture of several tiles. `finish` may change each tile's codes.
fn tiled(picture: &Plane<u8>, finish: impl Fn(&mut Vec<u8>)) -> Vec<u8> {
    let (width, height) = picture.size();
    let (mut file, mut offsets, mut lengths) = (b"II*\0\0\0\0\0".to_vec(), Vec::new(), Vec::new());
    for top in (0..height).step_by(TILE) {
        for left in (0..width).step_by(TILE) {
            let tile = Plane::from_fn(TILE, TILE, |x, y| picture.row((top + y) % height)[(left + x) % width]);
            let mut codes = Encoder::with_tiff_size_switch(BitOrder::Msb, 8).encode(tile.as_slice()).unwrap();
            finish(&mut codes);
            offsets.push(file.len());
            lengths.push(codes.len());
            file.extend(codes);
        }
    }
    let long = |value: usize| (value as u32).to_le_bytes();
    let (count, lists) = (offsets.len(), file.len());
    file.extend(offsets.into_iter().chain(lengths).flat_map(long));
    let directory = long(file.len());
    file[4..8].copy_from_slice(&directory);
    let numbers = [(256, width), (257, height), (258, 8), (259, 5), (262, 1), (322, TILE), (323, TILE)];
    let entries = numbers.map(|(tag, value)| (tag, 1, value));
    file.extend([9, 0]);
    for (tag, count, value) in
        entries.into_iter().chain([(324, count, lists), (325, count, lists + 4 * count)])
    {
        file.extend([long(tag | 4 << 16), long(count), long(value)].as_flattened());
    }
    [file, vec![0; 4]].concat()
}

fn picture(seed: u64, height: usize) -> Plane<u8> {
    let width = TILE + 1 + seed as usize % 61;
    Plane::from_fn(width, height, |x, y| (random_bits(seed, x as _, y as _) % (2 + seed % 7)) as u8 * 30)
}

#[test]
fn every_tiled_picture_reads_exactly() {
    let scratch = Scratch::new();
    for seed in 0..200 {
        let picture = picture(seed, 2 * TILE - seed as usize % 3);
        let frame = read_frame(scratch.file("a.tif", tiled(&picture, |_| ())));
        assert!(frame.unwrap() == Frame::new(picture).unwrap(), "{seed}");
    }
}

#[test]
fn a_tile_needs_all_its_pixels_but_no_end_code() {
    let scratch = Scratch::new();
    for seed in 0..20 {
        let picture = picture(seed, TILE);
        for tail in [&[][..], &[0xff; 4]] {
            // The last byte holds nothing but the end of the end code.
            let file = tiled(&picture, |codes| drop(codes.splice(codes.len() - 1.., tail.iter().copied())));
            assert!(read_frame(scratch.file("a.tif", file)).unwrap() == Frame::new(picture.clone()).unwrap());
        }
        refuses(read_frame, tiled(&picture, |codes| codes.truncate(codes.len() - 9)), "truncated");
    }
}
