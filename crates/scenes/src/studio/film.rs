//! Drawing the sheets, and their truth.

use pgmflow_core::{FlowField, Plane};

use super::sheet::{Hit, Sheet};
use super::swatch::Swatches;
use crate::noise::mix;
use crate::texture::Colour;

/// What depends on a surface's depth.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lens {
    /// One over the depth that is sharp.
    pub focus: f32,
    /// The blur in pixels for each unit that a surface's nearness is off the focus.
    pub aperture: f32,
    /// The blur in pixels of what is in focus.
    pub softness: f32,
    /// One over the depth at which half the light is the fog's.
    pub fog: f32,
    pub fog_colour: Colour,
}

/// One pixel of a frame before the camera spoils it.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sample {
    pub colour: Colour,
    pub depth: f32,
    /// To the other frame.
    pub motion: [f32; 2],
    /// The solid sheet at its centre, and the point of it.
    sheet: usize,
    point: [f32; 2],
}

struct Fragment {
    sheet: usize,
    hit: Hit,
    distance: f32,
    /// The blurred pixel's width on the sheet.
    footprint: f32,
    cover: f32,
}

pub(super) fn shoot(
    sheets: &[Sheet],
    swatches: &Swatches,
    lens: &Lens,
    size: [usize; 2],
    t: usize,
) -> Plane<Sample> {
    let bounds: Vec<_> = sheets.iter().map(|sheet| sheet.bounds(t)).collect();
    let mut fragments = Vec::new();
    Plane::from_fn(size[0], size[1], |x, y| {
        let pixel = [x as f32, y as f32];
        fragments.clear();
        for (index, [low, high]) in bounds.iter().enumerate() {
            if (low[1]..high[1]).contains(&pixel[1]) && (low[0]..high[0]).contains(&pixel[0]) {
                fragments.extend(fragment(sheets, index, swatches, lens, pixel, t));
            }
        }
        fragments.sort_unstable_by(|a, b| a.hit.depth.total_cmp(&b.hit.depth));
        let is_solid =
            |fragment: &&Fragment| fragment.distance < 0.0 && sheets[fragment.sheet].look.veil.is_none();
        let Some(&Fragment { sheet, hit, .. }) = fragments.iter().find(is_solid) else {
            return Sample::default();
        };
        let other = sheets[sheet].project(hit.point, 1 - t);
        Sample {
            colour: composite(&fragments, sheets, swatches, lens, t),
            depth: hit.depth,
            motion: other.map_or(FlowField::UNKNOWN, |(to, _)| [to[0] - pixel[0], to[1] - pixel[1]]),
            sheet,
            point: hit.point,
        }
    })
}

#[inline]
fn fragment(
    sheets: &[Sheet],
    sheet: usize,
    swatches: &Swatches,
    lens: &Lens,
    pixel: [f32; 2],
    t: usize,
) -> Option<Fragment> {
    let (look, hit) = (&sheets[sheet].look, sheets[sheet].hit(swatches, pixel, t)?);
    let distance = look.outline.distance(swatches, hit.point);
    let footprint =
        hit.footprint * (lens.softness + lens.aperture * (1.0 / hit.depth - lens.focus).abs()).min(9.0);
    let cover = match look.veil {
        Some([opacity, edge]) => opacity * (-distance / edge).min(1.0),
        // A sheet that is seen edge on has a huge footprint, and must not smear past its outline.
        None => (0.5 - distance / footprint.min(0.015 * hit.depth)).min(1.0),
    };
    (cover > 0.0).then_some(Fragment { sheet, hit, distance, footprint, cover })
}

/// Front to back, so that hidden sheets cost nothing.
#[inline]
fn composite(fragments: &[Fragment], sheets: &[Sheet], swatches: &Swatches, lens: &Lens, t: usize) -> Colour {
    let (mut sum, mut clear) = ([0.0; 3], 1.0);
    for &Fragment { sheet, hit, distance, footprint, cover } in fragments {
        let look = &sheets[sheet].look;
        let outward = if look.rim > 0.0 { (1.0 + distance / look.rim).clamp(0.0, 1.0) } else { 0.0 };
        let colour = look.paint.colour(swatches, hit.point, footprint, t);
        let lit = colour.map(|value| value * (1.0 - 0.45 * outward * outward));
        let seen = mix(lens.fog_colour, lit, 1.0 / (1.0 + lens.fog * hit.depth.min(60.0)));
        sum = std::array::from_fn(|c| sum[c] + clear * cover * seen[c]);
        clear *= 1.0 - cover;
        if clear == 0.0 {
            break;
        }
    }
    sum
}

/// The flow and the occlusion of the first frame.
pub(super) fn truth(
    sheets: &[Sheet],
    [first, second]: &[Plane<Sample>; 2],
    swatches: &Swatches,
) -> (FlowField, Plane<u8>) {
    let (width, height) = first.size();
    let is_seen = |sample: &Sample| {
        let (to, depth) = sheets[sample.sheet].project(sample.point, 1)?;
        let [x, y] = to.map(|at| at + 0.5);
        let is_inside = (0.0..width as f32).contains(&x) && (0.0..height as f32).contains(&y);
        let front = is_inside.then(|| &sheets[second.row(y as usize)[x as usize].sheet])?;
        let covers =
            |hit: Hit| hit.depth < 0.995 * depth && front.look.outline.distance(swatches, hit.point) < 0.0;
        Some(!front.hit(swatches, to, 1).is_some_and(covers))
    };
    (
        FlowField::from_fn(width, height, |x, y| first.row(y)[x].motion),
        Plane::from_fn(width, height, |x, y| if is_seen(&first.row(y)[x]) == Some(true) { 0 } else { 255 }),
    )
}
