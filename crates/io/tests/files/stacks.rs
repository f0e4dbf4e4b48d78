//! TIFF stacks, animations, and the compressions of TIFF that are decoded here.

use std::path::Path;

use image::{Delay, ExtendedColorType, RgbaImage, codecs};
use pgmflow_io::{Error, Stack, StackChoice, read_frame};

use crate::support::*;

const PIXELS: usize = 6 * 4;

/// A page of 6 x 4 grey bytes in one strip, with further tags.
#[derive(Clone)]
struct Page(Vec<u8>, Vec<(u16, usize)>);

fn flat(grey: usize) -> Page {
    Page(vec![grey as u8; PIXELS], Vec::new())
}

/// All pixels come first, as ImageJ has them. Only the first `listed` pages get a directory.
fn tiff(description: &str, pages: &[Page], listed: usize) -> Vec<u8> {
    let long = |value: usize| (value as u32).to_le_bytes();
    let mut file = [b"II*\0\0\0\0\0", description.as_bytes(), b"    \0"].concat();
    let (mut link, mut strip) = (4, file.len());
    file.extend(pages.iter().flat_map(|page| &page.0));
    for Page(bytes, more) in &pages[..listed] {
        let offset = if bytes.is_empty() { 0 } else { strip };
        let mut tags =
            vec![(256, 6), (257, 4), (258, 8), (262, 1), (270, 8), (273, offset), (279, bytes.len())];
        tags.extend(more);
        tags.sort_unstable();
        let directory = long(file.len());
        file[link..link + 4].copy_from_slice(&directory);
        file.extend([tags.len() as u8, 0]);
        for (tag, value) in tags {
            let (kind, count) = match tag {
                270 => (2, description.len() + 5),
                42113 => (2, 2),
                _ => (4, 1),
            };
            file.extend([long(usize::from(tag) | kind << 16), long(count), long(value)].as_flattened());
        }
        (link, strip) = (file.len(), strip + bytes.len());
        file.extend([0; 4]);
    }
    file
}

fn counting(description: &str, count: usize) -> Vec<u8> {
    tiff(description, &Vec::from_iter((0..count).map(flat)), count)
}

/// The first sample of each frame.
fn greys(path: impl AsRef<Path>, choice: StackChoice) -> Result<Vec<u8>, Error> {
    let stack = Stack::open(path, choice)?.unwrap();
    let mut reader = stack.reader();
    (0..stack.frame_count()).map(|index| Ok(pixel(&reader.frame(index)?, 0, 0)[0] as u8)).collect()
}

fn picked(bytes: &[u8], channel: Option<usize>, slice: Option<usize>) -> Vec<u8> {
    greys(Scratch::new().file("a", bytes), StackChoice::default().with_channel(channel).with_slice(slice))
        .unwrap()
}

fn unpicked(path: impl AsRef<Path>) -> Result<Vec<u8>, Error> {
    greys(path, StackChoice::default())
}

#[test]
fn every_page_is_a_frame_but_for_overviews_and_masks() {
    let marked = |kind| Page(flat(99).0, vec![(254, kind)]);
    let pages = [flat(0), marked(1), flat(1), marked(4), flat(2)];
    assert_eq!(picked(&tiff("", &pages, 5), None, None), [0, 1, 2]);
    assert_eq!(picked(&counting("ImageJ=1.54\nimages=3\nslices=3\n", 3), None, None), [0, 1, 2]);
    assert_eq!(picked(&counting(r#"{"shape": [4, 6]}"#, 3), None, None), [0, 1, 2]);
}

#[test]
fn channels_and_slices_need_a_choice() {
    let ome = r#"<OME xmlns="x"><Image><Pixels DimensionOrder="XYCZT" SizeC="2" SizeZ="3" SizeT="2"><TiffData/></Pixels></Image></OME>"#;
    for description in
        ["ImageJ=1.54\nimages=12\nchannels=2\nslices=3\nframes=2\n", r#"{"shape": [2, 3, 2, 4, 6]}"#, ome]
    {
        let file = counting(description, 12);
        refuses(
            unpicked,
            &file,
            "2 time point(s), 3 slice(s), 2 channel(s); choose a slice from 0 to 2 and a channel",
        );
        refuses(
            |path| greys(path, StackChoice::default().with_channel(2).with_slice(0)),
            &file,
            "no channel 2",
        );
        assert_eq!(picked(&file, Some(1), Some(2)), [5, 11]);
    }
    assert_eq!(picked(&counting(r#"{"shape": [2, 3, 4, 6], "axes": "CTYX"}"#, 6), Some(1), None), [3, 4, 5]);
}

#[test]
fn slices_stand_for_time_with_a_warning() {
    let scratch = Scratch::new();
    let path = scratch.file("a", counting("ImageJ=1.54\nimages=6\nchannels=2\nslices=3\n", 6));
    let choice = StackChoice::default().with_channel(1);
    assert!(
        Stack::open(&path, choice).unwrap().unwrap().warnings()[0].contains("3 slices are taken as frames")
    );
    assert_eq!(greys(path, choice).unwrap(), [1, 3, 5]);
}

#[test]
fn ome_planes_lie_where_the_xml_says() {
    let xml = r#"<OME UUID="me"><Image><Pixels DimensionOrder="XYZCT" SizeC="1" SizeZ="1" SizeT="4">
        <TiffData FirstT="1" IFD="0" PlaneCount="2"/><TiffData FirstT="0" IFD="2"><UUID>me</UUID></TiffData>
        <TiffData FirstT="3" IFD="0"><UUID FileName="b.ome.tif">other</UUID></TiffData></Pixels></Image></OME>"#;
    let scratch = Scratch::new();
    let path = scratch.file("a", counting(xml, 3));
    assert!(Stack::open(&path, StackChoice::default()).unwrap().unwrap().warnings()[0].contains("b.ome.tif"));
    assert_eq!(unpicked(path).unwrap(), [2, 0, 1]);
}

#[test]
fn a_huge_imagej_stack_lists_only_its_first_page() {
    let pages: Vec<_> = (0..4).map(flat).collect();
    assert_eq!(picked(&tiff("ImageJ=1.54\nimages=4\nframes=4\n", &pages, 1), None, None), [0, 1, 2, 3]);
}

#[test]
fn a_cut_stack_says_which_frame_is_lost() {
    let file = counting("", 4);
    refuses(unpicked, &file[..file.len() - 30], "frame 3: the file is truncated");
    refuses(unpicked, counting("ImageJ=1.54\nframes=99999999999999\n", 3), "frame 3: the file is truncated");
}

#[test]
fn zstandard_lzma_and_sparse_pages_read_exactly() {
    let plain: Vec<u8> = (0..PIXELS as u8).collect();
    let zstd = ruzstd::encoding::compress_to_vec(&plain[..], ruzstd::encoding::CompressionLevel::Fastest);
    let mut xz = Vec::new();
    lzma_rs::xz_compress(&mut &plain[..], &mut xz).unwrap();
    let scratch = Scratch::new();
    for (method, bytes) in [(50000, zstd), (34925, xz)] {
        let file = |bytes: &[u8]| tiff("", &[Page(bytes.to_vec(), vec![(259, method)])], 1);
        assert_eq!(pixel(&read_frame(scratch.file("a", file(&bytes))).unwrap(), 5, 3), [23.0]);
        refuses(read_frame, file(&bytes[..bytes.len() / 2]), "damaged");
    }
    let sparse = scratch.file("a", tiff("", &[Page(Vec::new(), vec![(259, 8)])], 1));
    assert_eq!(pixel(&read_frame(sparse).unwrap(), 5, 3), [0.0]);
}

#[test]
fn gdals_no_data_value_is_missing_in_frames_and_stacks() {
    let samples = Vec::from_iter(0..PIXELS as u8);
    let page = Page(samples, vec![(42113, usize::from(b'7'))]);
    let scratch = Scratch::new();
    let path = scratch.file("a", tiff("", &[page.clone(), page], 2));
    let paged = Stack::open(&path, StackChoice::default()).unwrap().unwrap().reader().frame(1);
    for frame in [read_frame(&path).unwrap(), paged.unwrap()] {
        assert!(pixel(&frame, 1, 1)[0].is_nan() && pixel(&frame, 2, 1) == [8.0]);
    }
}

fn gif(greys: [u8; 3]) -> Vec<u8> {
    let mut file = Vec::new();
    let frame = |grey| {
        let picture = RgbaImage::from_pixel(6, 4, [grey, grey, grey, 255].into());
        image::Frame::from_parts(picture, 0, 0, Delay::from_numer_denom_ms(40, 1))
    };
    codecs::gif::GifEncoder::new(&mut file).encode_frames(greys.map(frame)).unwrap();
    file
}

fn apng(greys: [u8; 3]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, 6, 4);
    encoder.set_animated(3, 0).and_then(|()| encoder.set_frame_delay(1, 25)).unwrap();
    let mut writer = encoder.write_header().unwrap();
    greys.iter().for_each(|&grey| writer.write_image_data(&[grey; PIXELS]).unwrap());
    writer.finish().unwrap();
    file
}

fn webp(greys: [u8; 3]) -> Vec<u8> {
    let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let mut body =
        [b"WEBP".to_vec(), chunk(b"VP8X", &[2, 0, 0, 0, 5, 0, 0, 3, 0, 0]), chunk(b"ANIM", &[0; 6])].concat();
    for grey in greys {
        let mut still = Vec::new();
        let encoder = codecs::webp::WebPEncoder::new_lossless(&mut still);
        encoder.encode(&[grey; PIXELS], 6, 4, ExtendedColorType::L8).unwrap();
        body.extend(chunk(
            b"ANMF",
            &[&[0, 0, 0, 0, 0, 0, 5, 0, 0, 3, 0, 0, 40, 0, 0, 2], &still[12..]].concat(),
        ));
    }
    chunk(b"RIFF", &body)
}

#[test]
fn animations_give_their_frames_and_times_in_any_order() {
    let scratch = Scratch::new();
    for file in [gif, apng, webp].map(|make| make([10, 80, 200])) {
        assert_eq!(picked(&file, None, None), [10, 80, 200]);
        let stack = Stack::open(scratch.file("a", &file), StackChoice::default()).unwrap().unwrap();
        assert_eq!(stack.durations(), [0.04; 3]);
        let mut reader = stack.reader();
        assert_eq!([2, 1].map(|index| pixel(&reader.frame(index).unwrap(), 5, 3)), [[200.0; 3], [80.0; 3]]);
        refuses(unpicked, &file[..file.len() - 24], "truncated");
    }
}

#[test]
fn a_still_picture_is_no_stack() {
    assert!(Stack::open(fixture("frames/grey-255-pillow.png"), StackChoice::default()).unwrap().is_none());
}
