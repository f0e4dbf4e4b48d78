//! To the working size and back.

use pgmflow::{FlowField, Frame, Plane, Sample, Samples, View};

/// Averages the pixels under each new one, so that fine texture does not alias into false motion.
pub fn shrink(frame: Frame, max_side: usize) -> Frame {
    let (width, height) = frame.size();
    let longest = width.max(height);
    if longest <= max_side {
        return frame;
    }
    let size = [width, height].map(|side| ((side * max_side + longest / 2) / longest).max(1));
    match frame.view().samples() {
        Samples::U8(view) => average(view, size, |mean| (mean + 0.5) as u8),
        Samples::U16(view) => average(view, size, |mean| (mean + 0.5) as u16),
        Samples::F32(view) => average(view, size, |mean| mean),
        _ => frame,
    }
}

fn average<T: Sample + Default + Into<f32>>(
    view: View<T>,
    [width, height]: [usize; 2],
    round: impl Fn(f32) -> T,
) -> Frame {
    let channels = view.channels();
    let columns: Vec<Vec<_>> = (0..width).map(|x| overlaps(x, view.width(), width).collect()).collect();
    let mut plane = Plane::new(width, height, channels);
    let mut sums = vec![0.0; view.width() * channels];
    for y in 0..height {
        sums.fill(0.0);
        for (row, weight) in overlaps(y, view.height(), height) {
            sums.iter_mut().zip(view.row(row)).for_each(|(sum, &sample)| *sum += weight * sample.into());
        }
        for (pixel, overlaps) in plane.row_mut(y).chunks_exact_mut(channels).zip(&columns) {
            for (channel, sample) in pixel.iter_mut().enumerate() {
                *sample =
                    round(overlaps.iter().map(|&(x, weight)| weight * sums[x * channels + channel]).sum());
            }
        }
    }
    Frame::new(plane).expect("it has the channels of a frame")
}

/// The old pixels under a new one, each with its share of it.
fn overlaps(index: usize, old: usize, new: usize) -> impl Iterator<Item = (usize, f32)> {
    let (start, end) = (index * old, (index + 1) * old);
    (start / new..end.div_ceil(new))
        .map(move |pixel| (pixel, (end.min((pixel + 1) * new) - start.max(pixel * new)) as f32 / old as f32))
}

pub fn fit_flow(flow: &FlowField, size: (usize, usize)) -> FlowField {
    if flow.size() == size {
        return flow.clone();
    }
    pgmflow::resize_flow(flow, size.0, size.1).expect("the size is that of a frame or a flow field")
}

/// Takes the nearest pixel, so that a mask stays black and white.
pub fn fit_picture(picture: View<u8>, (width, height): (usize, usize)) -> Plane<u8> {
    if picture.size() == (width, height) {
        return picture.to_plane();
    }
    let nearest = |index: usize, small: usize, large: usize| (2 * index + 1) * small / (2 * large);
    let columns: Vec<_> = (0..width).map(|x| nearest(x, picture.width(), width)).collect();
    Plane::from_fn(width, height, |x, y| picture.row(nearest(y, picture.height(), height))[columns[x]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_pixels_shrink_to_two_by_area() {
        let frame =
            |samples: Vec<u8>, width| Frame::new(Plane::from_vec(samples, width, 1, 1).unwrap()).unwrap();
        assert_eq!(shrink(frame(vec![0, 90, 30], 3), 2), frame(vec![30, 50], 2));
    }
}
