//! Makes the whole-pixel motions of a thing one smooth motion that fits its outline.
//!
//! Along a plain limb any shift fits. Here its pixels hold on to each other and to the body, and not to the
//! background, so a swing grows evenly from hip to foot.

use pgmflow_core::support::{apart, vectorized};
use pgmflow_core::{FlowField, Plane, Simd};
use rayon::prelude::*;

use crate::point::contrast;
use crate::residual::Sheets;

const WARPS: usize = 4;
const SWEEPS: usize = 20;
const OMEGA: f32 = 1.9;

/// One pixel in so many is polished at most.
const MAX_SHARE: usize = 24;

/// A thing reaches this many pixels past those that adopted a motion.
const MAX_DEPTH: u8 = 12;

/// Neighbours whose motions differ by more pixels than this are parts of two things.
const TEAR: f32 = 16.0;

/// A limb turns more readily than it stretches, by this factor.
const STRETCH: f32 = 6.0;

/// A faint pull to where a pixel is, which keeps the equations of a lone one solvable.
const STAY: f32 = 0.002;

/// By how many times the noise the new motion must fit better: on the rim, and inside.
const LEAST_GAINS: [f32; 2] = [0.2, -6.0];

const ADOPTED: u8 = 1;
const NODE: u8 = 2;

const SIDES: [[i32; 2]; 4] = [[-1, 0], [1, 0], [0, -1], [0, 1]];

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    pixel: [i32; 2],
    /// The seed from which this pixel was reached, and the steps since the last adopted pixel.
    origin: u32,
    depth: u8,
    /// Whether it lies just outside the thing.
    is_rim: bool,
    before: [f32; 2],
    /// The index of each neighbour in the flow, and how strongly it pulls.
    links: [(u32, [f32; 2]); 4],
    /// The inverse `xx, xy, yy` of the pixel's equations, and the frames' part of their right side.
    inverse: [f32; 3],
    wish: [f32; 2],
}

#[derive(Debug, Default)]
pub(crate) struct Polisher {
    nodes: Vec<Node>,
    /// [`ADOPTED`] or [`NODE`] for a pixel; all zero between calls.
    marks: Plane<u8>,
}

impl Polisher {
    #[inline(always)]
    pub(crate) fn polish<const C: usize>(
        &mut self,
        sheets: Sheets<'_, C>,
        adopted: impl Iterator<Item = [i32; 2]> + Clone,
        seeds: impl Iterator<Item = [i32; 2]>,
        simd: Simd,
        flow: &mut FlowField,
    ) {
        let (width, height) = flow.size();
        sheets.layout.shape(&mut self.marks);
        let vectors = flow.as_mut_slice();
        let place = |[x, y]: [i32; 2]| y as usize * width + x as usize;
        self.nodes.clear();
        adopted.clone().for_each(|pixel| self.marks.as_mut_slice()[sheets.layout.index(pixel)] = ADOPTED);
        for pixel in seeds {
            let origin = sheets.layout.index(pixel);
            if self.marks.as_slice()[origin] == ADOPTED {
                self.marks.as_mut_slice()[origin] = NODE;
                self.nodes.push(Node {
                    pixel,
                    origin: origin as u32,
                    before: vectors[place(pixel)],
                    ..Node::default()
                });
            }
        }
        self.grow(sheets, vectors, (width * height) / MAX_SHARE);
        self.nodes
            .sort_unstable_by_key(|node| ((node.pixel[0] + node.pixel[1]) & 1, node.pixel[1], node.pixel[0]));
        adopted.for_each(|pixel| self.marks.as_mut_slice()[sheets.layout.index(pixel)] &= NODE);
        for _ in 0..WARPS {
            self.nodes.par_chunks_mut(256).for_each(|nodes| {
                vectorized(
                    simd,
                    #[inline(always)]
                    || {
                        for node in nodes {
                            linearize(node, sheets, self.marks.as_slice(), vectors);
                        }
                    },
                );
            });
            for _ in 0..SWEEPS {
                for node in &self.nodes {
                    let mut sum = node.wish;
                    for (other, pull) in node.links {
                        let other = vectors[other as usize];
                        sum = [sum[0] + pull[0] * other[0], sum[1] + pull[1] * other[1]];
                    }
                    let ([xx, xy, yy], own) = (node.inverse, &mut vectors[place(node.pixel)]);
                    *own = [
                        own[0] + OMEGA * (xx * sum[0] + xy * sum[1] - own[0]),
                        own[1] + OMEGA * (xy * sum[0] + yy * sum[1] - own[1]),
                    ];
                }
            }
        }
        for node in &self.nodes {
            self.marks.as_mut_slice()[sheets.layout.index(node.pixel)] = 0;
            let (vector, noise) = (&mut vectors[place(node.pixel)], f32::from(sheets.noise));
            let gain = sheets.error(node.pixel, node.before) - sheets.error(node.pixel, *vector);
            let is_kept = gain > if node.is_rim { LEAST_GAINS[0] * noise } else { LEAST_GAINS[1] * noise };
            *vector = if is_kept { *vector } else { node.before };
        }
    }

    /// Adds the pixels of like colour around the seeds, and one more all around.
    #[inline(always)]
    fn grow<const C: usize>(&mut self, sheets: Sheets<'_, C>, vectors: &mut [[f32; 2]], most: usize) {
        let (layout, marks, mut next) = (sheets.layout, self.marks.as_mut_slice(), 0);
        let place = |[x, y]: [i32; 2]| y as usize * layout.width + x as usize;
        while let Some(&node) = self.nodes.get(next).filter(|_| self.nodes.len() < most) {
            next += 1;
            for pixel in SIDES.map(|[dx, dy]| [node.pixel[0] + dx, node.pixel[1] + dy]) {
                let at = layout.index(pixel);
                if node.is_rim || !layout.contains(pixel) || marks[at] == NODE {
                    continue;
                }
                let (before, parent) = (vectors[place(pixel)], vectors[place(node.pixel)]);
                let alike = (sheets.noise + sheets.noise / 2).max(sheets.misfit[node.origin as usize] / 4);
                let is_rim = contrast(sheets.color(at), sheets.color(node.origin as usize)) > alike;
                if is_rim || (node.depth < MAX_DEPTH && apart(before, parent) < TEAR) {
                    let depth =
                        if std::mem::replace(&mut marks[at], NODE) == ADOPTED { 0 } else { node.depth + 1 };
                    vectors[place(pixel)] = if is_rim { parent } else { before };
                    self.nodes.push(Node { pixel, depth, is_rim, before, ..node });
                }
            }
        }
    }
}

#[inline(always)]
fn linearize<const C: usize>(node: &mut Node, sheets: Sheets<'_, C>, marks: &[u8], vectors: &[[f32; 2]]) {
    let layout = sheets.layout;
    let place = |[x, y]: [i32; 2]| y as usize * layout.width + x as usize;
    let (own, color) = (vectors[place(node.pixel)], sheets.color(layout.index(node.pixel)));
    let (mut total, mut wish) = ([STAY; 2], [STAY * own[0], STAY * own[1]]);
    for (link, [dx, dy]) in node.links.iter_mut().zip(SIDES) {
        let pixel = [node.pixel[0] + dx, node.pixel[1] + dy];
        let at = layout.index(pixel);
        let holds = marks[at] == NODE
            || (!node.is_rim && layout.contains(pixel) && contrast(color, sheets.color(at)) <= sheets.noise);
        let other = place(if holds { pixel } else { node.pixel });
        let step = apart(own, vectors[other]);
        let pull = if holds && step < TEAR { 1.0 / (1.0 + step) } else { 0.0 };
        let pull = if dx == 0 { [pull, STRETCH * pull] } else { [STRETCH * pull, pull] };
        *link = (other as u32, pull);
        total = [total[0] + pull[0], total[1] + pull[1]];
    }
    let mut tensor = [0.0; 3];
    if let (Some(change), Some(gradient)) = (sheets.change(node.pixel, own), sheets.gradient(node.pixel, own))
    {
        let (mut pull, mut square) = ([0.0; 2], 0.0);
        for (change, [gx, gy]) in change.into_iter().zip(gradient) {
            tensor = [tensor[0] + gx * gx, tensor[1] + gx * gy, tensor[2] + gy * gy];
            (pull, square) = ([pull[0] + gx * change, pull[1] + gy * change], square + change * change);
        }
        // Each edge counts alike whatever its contrast, and less the more pixels it is off.
        let floor = C as f32 * f32::from(sheets.noise) * f32::from(sheets.noise);
        let weight = 1.0 / (tensor[0] + tensor[2] + floor + square);
        tensor = tensor.map(|part| part * weight);
        wish[0] += tensor[0] * own[0] + tensor[1] * own[1] - weight * pull[0];
        wish[1] += tensor[1] * own[0] + tensor[2] * own[1] - weight * pull[1];
    }
    let [xx, xy, yy] = [tensor[0] + total[0], tensor[1], tensor[2] + total[1]];
    let scale = 1.0 / (xx * yy - xy * xy);
    (node.inverse, node.wish) = ([yy * scale, -xy * scale, xx * scale], wish);
}
