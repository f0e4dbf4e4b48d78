//! Flow in EXR and TIFF, as other readers see it.

use std::fs::File;

use exr::prelude::read_first_flat_layer_from_file;
use pgmflow_core::{FlowField, FrameView};
use pgmflow_io::{read_flow, write_flow, write_frame};
use tiff::{
    decoder::{Decoder, DecodingResult},
    encoder::{TiffEncoder, colortype::Gray32Float},
    tags::Tag,
};

use crate::support::*;

fn part(axis: usize) -> Vec<f32> {
    flow().as_slice().iter().map(|vector| vector[axis]).collect()
}

#[test]
fn an_exr_has_forward_u_and_v_with_y_upwards() {
    let scratch = Scratch::new();
    write_flow(scratch.path("a.exr"), &flow()).unwrap();
    let channels =
        read_first_flat_layer_from_file(scratch.path("a.exr")).unwrap().layer_data.channel_data.list;
    let found: Vec<(String, Vec<f32>)> = channels
        .iter()
        .map(|channel| (channel.name.to_string(), channel.sample_data.values_as_f32().collect()))
        .collect();
    assert_eq!(
        found,
        [("forward.u".into(), part(0)), ("forward.v".into(), part(1).iter().map(|v| -v).collect())]
    );
}

#[test]
fn red_and_green_are_flow_only_without_blue() {
    let scratch = Scratch::new();
    let save = |name, pixel: [f32; 3]| {
        write_frame(scratch.path(name), FrameView::new(&pixel, 1, 1, 3).unwrap()).unwrap();
        scratch.path(name)
    };
    assert_eq!(read_flow(save("a.exr", [3.0, 2.0, 0.0])).unwrap().at(0, 0), [3.0, -2.0]);
    for name in ["b.exr", "b.tif"] {
        refuses(read_flow, std::fs::read(save(name, [0.3, 0.2, 0.1])).unwrap(), "is a picture, not flow");
    }
}

#[test]
fn a_tiff_has_u_then_v_with_y_downwards() {
    let scratch = Scratch::new();
    write_flow(scratch.path("a.TIFF"), &flow()).unwrap();
    let mut samples = DecodingResult::F32(Vec::new());
    Decoder::new(File::open(scratch.path("a.TIFF")).unwrap())
        .unwrap()
        .read_image_to_buffer(&mut samples)
        .unwrap();
    assert!(matches!(samples, DecodingResult::F32(samples) if samples == [part(0), part(1)].concat()));
}

#[test]
fn two_pages_are_flow_and_the_no_data_value_is_unknown() {
    let scratch = Scratch::new();
    let mut encoder = TiffEncoder::new(File::create(scratch.path("a.tif")).unwrap()).unwrap();
    for samples in [[1.5, -9999.0], [-2.0, -9999.0]] {
        let mut page = encoder.new_image::<Gray32Float>(2, 1).unwrap();
        page.encoder().write_tag(Tag::GdalNodata, "-9999").unwrap();
        page.write_data(&samples).unwrap();
    }
    let flow: FlowField = read_flow(scratch.path("a.tif")).unwrap();
    assert_eq!(vectors(&flow), [Some([1.5, -2.0]), None]);
}
