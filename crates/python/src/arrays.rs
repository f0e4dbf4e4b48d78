//! Packed NumPy arrays to our types, and back.

use numpy::{
    Element, PyArray1, PyArray2, PyArray3, PyArrayMethods, PyReadonlyArray2, PyReadonlyArray3,
    PyUntypedArrayMethods,
};
use pgmflow::{ChannelOrder, FlowField, Frame, FrameView, Match, Plane, Sample, Samples, View};
use pyo3::prelude::*;

use crate::error::{Error, Result};

pub type FlowIn<'py> = PyReadonlyArray3<'py, f32>;
pub type FlowOut<'py> = Bound<'py, PyArray3<f32>>;
/// One row for each point or match.
pub type RowsIn<'py> = PyReadonlyArray2<'py, f32>;
pub type RowsOut<'py> = Bound<'py, PyArray2<f32>>;
pub type MapOut<'py, T> = Bound<'py, PyArray2<T>>;

#[derive(FromPyObject)]
enum Pixels<'py> {
    U8(PyReadonlyArray3<'py, u8>),
    U16(PyReadonlyArray3<'py, u16>),
    F32(PyReadonlyArray3<'py, f32>),
}

/// `pgmflow._frames.Frame`.
#[derive(FromPyObject)]
pub struct FrameIn<'py> {
    pixels: Pixels<'py>,
    bgr: bool,
    mask: Option<PyReadonlyArray2<'py, u8>>,
}

impl FrameIn<'_> {
    /// A copy that outlives the array.
    pub fn to_frame(&self) -> Result<Frame> {
        let view = self.view()?;
        let frame = match view.samples() {
            Samples::U8(view) => Frame::new(view.to_plane()),
            Samples::U16(view) => Frame::new(view.to_plane()),
            Samples::F32(view) => Frame::new(view.to_plane()),
            _ => unreachable!("the arrays have these types"),
        };
        Ok(frame?.with_order(view.order()))
    }

    pub fn view(&self) -> Result<FrameView<'_>> {
        fn view<'a, T: Element + Sample>(array: &'a PyReadonlyArray3<'_, T>) -> Result<FrameView<'a>> {
            let shape = array.shape();
            Ok(FrameView::new(array.as_slice()?, shape[1], shape[0], shape[2])?)
        }
        let view = match &self.pixels {
            Pixels::U8(array) => view(array),
            Pixels::U16(array) => view(array),
            Pixels::F32(array) => view(array),
        }?;
        let view = match &self.mask {
            Some(mask) => view.with_mask(to_view(mask)?)?,
            None => view,
        };
        Ok(view.with_order(if self.bgr { ChannelOrder::Bgr } else { ChannelOrder::Rgb }))
    }
}

pub fn to_view<'a, T: Element + Copy>(map: &'a PyReadonlyArray2<'_, T>) -> Result<View<'a, T>> {
    Ok(View::new(map.as_slice()?, map.shape()[1], map.shape()[0], 1)?)
}

/// OpenCV's reader leaves the huge values in place with which a `.flo` file marks unknown pixels.
pub fn to_flow(array: &FlowIn<'_>) -> Result<FlowField> {
    let or_unknown = |&vector: &[f32; 2]| {
        if vector.iter().all(|value| value.abs() <= 1e9) { vector } else { FlowField::UNKNOWN }
    };
    let vectors = array.as_slice()?.as_chunks().0.iter().map(or_unknown).collect();
    Ok(FlowField::from_vec(vectors, array.shape()[1], array.shape()[0])?)
}

/// Rows of `x1 y1 x2 y2 weight`.
pub fn to_matches(array: &RowsIn<'_>) -> Result<Vec<Match>> {
    let rows = array.as_slice()?.as_chunks().0;
    Ok(rows
        .iter()
        .map(|&[x1, y1, x2, y2, weight]| Match::new([x1, y1], [x2, y2]).with_weight(weight))
        .collect())
}

pub fn from_flow(py: Python<'_>, flow: FlowField) -> Result<FlowOut<'_>> {
    let shape = [flow.height(), flow.width(), 2];
    Ok(PyArray1::from_vec(py, flow.into_vec().into_flattened()).reshape(shape)?)
}

pub fn from_rows<const N: usize>(py: Python<'_>, rows: Vec<[f32; N]>) -> Result<RowsOut<'_>> {
    let shape = [rows.len(), N];
    Ok(PyArray1::from_vec(py, rows.into_flattened()).reshape(shape)?)
}

pub fn from_matches<'py>(py: Python<'py>, matches: &[Match]) -> Result<RowsOut<'py>> {
    let row = |found: &Match| {
        let ([x1, y1], [x2, y2]) = (found.first(), found.second());
        [x1, y1, x2, y2, found.weight()]
    };
    from_rows(py, matches.iter().map(row).collect())
}

/// A plane of one channel, as height x width.
pub fn from_map<T: Element + Copy>(py: Python<'_>, map: Plane<T>) -> Result<MapOut<'_, T>> {
    let shape = [map.height(), map.width()];
    Ok(PyArray1::from_vec(py, map.into_vec()).reshape(shape)?)
}

pub fn from_mask<'py>(py: Python<'py>, mask: View<'_, u8>) -> Result<MapOut<'py, bool>> {
    let flags = mask.to_plane().into_vec().into_iter().map(|value| value != 0).collect();
    from_map(py, Plane::from_vec(flags, mask.width(), mask.height(), 1)?)
}

/// Height x width x channels.
pub fn from_plane<T: Element + Copy>(py: Python<'_>, plane: Plane<T>) -> Result<Bound<'_, PyAny>> {
    let shape = [plane.height(), plane.width(), plane.channels()];
    Ok(PyArray1::from_vec(py, plane.into_vec()).reshape(shape)?.into_any())
}

pub fn from_frame<'py>(py: Python<'py>, frame: &Frame) -> Result<Bound<'py, PyAny>> {
    match frame.view().samples() {
        Samples::U8(view) => from_plane(py, view.to_plane()),
        Samples::U16(view) => from_plane(py, view.to_plane()),
        Samples::F32(view) => from_plane(py, view.to_plane()),
        _ => Err(Error::value("the frame has a number type that the Python package does not know")),
    }
}
