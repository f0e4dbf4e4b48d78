//! Makes the whole-pixel motions of a thing one smooth motion that fits its outline.
//!
//! Along a plain limb any shift fits. Here its pixels hold on to each other and to the body, and not to the
//! background, so a swing grows evenly from hip to foot.

use fearless_simd::{dispatch, f32x4, prelude::*};
use pgmflow_core::support::{Pool, apart, for_each_band, level, vectorized};
use pgmflow_core::{FlowField, Plane, Simd};
use rayon::prelude::*;

use crate::groups::Groups;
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

/// Threads share a large group as if it were a picture of this width.
const NODES_IN_A_ROW: usize = 16;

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
    group: u32,
    /// The flow as it was, and in the end the new one.
    vector: [f32; 2],
    /// The index of each neighbour in its group, or its own if that does not hold it; and how strongly it pulls.
    links: [(u32, [f32; 2]); 4],
    /// The inverse `xx, xy, yy` of the pixel's equations, and the frames' part of their right side.
    inverse: [f32; 3],
    wish: [f32; 2],
}

/// For one group.
#[derive(Debug, Default)]
struct Scratch {
    /// Those of the nodes, then those of the fixed pixels that hold them.
    vectors: Vec<[f32; 2]>,
    /// The [`order`] of the nodes.
    keys: Vec<u64>,
}

#[derive(Debug, Default)]
pub(crate) struct Polisher {
    nodes: Vec<Node>,
    groups: Groups,
    scratch: Pool<Scratch>,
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
        let most = width * height / MAX_SHARE;
        self.nodes.clear();
        // So that a busier pair allocates nothing.
        self.nodes.reserve(most + SIDES.len());
        adopted.clone().for_each(|pixel| self.marks.as_mut_slice()[sheets.layout.index(pixel)] = ADOPTED);
        for pixel in seeds {
            let origin = sheets.layout.index(pixel);
            if self.marks.as_slice()[origin] == ADOPTED {
                self.marks.as_mut_slice()[origin] = NODE;
                self.nodes.push(Node {
                    pixel,
                    origin: origin as u32,
                    vector: vectors[place(pixel)],
                    ..Node::default()
                });
            }
        }
        self.grow(sheets, vectors, most);
        adopted.for_each(|pixel| self.marks.as_mut_slice()[sheets.layout.index(pixel)] &= NODE);
        self.groups.find(self.nodes.iter().map(|node| node.pixel), (width, height));
        self.nodes.iter_mut().for_each(|node| node.group = self.groups.of(node.pixel));
        self.nodes.par_sort_unstable_by_key(|node| order(node.group, node.pixel));
        let (marks, fixed) = (self.marks.as_slice(), &*vectors);
        let mut groups: Vec<_> = self.nodes.chunk_by_mut(|a, b| a.group == b.group).collect();
        // The largest must not start last.
        groups.sort_unstable_by_key(|nodes| std::cmp::Reverse(nodes.len()));
        groups.into_par_iter().with_max_len(1).for_each(|nodes| {
            self.scratch.with(|scratch| {
                vectorized(
                    simd,
                    #[inline(always)]
                    || solve(nodes, sheets, marks, fixed, simd, scratch),
                )
            });
        });
        for node in &self.nodes {
            self.marks.as_mut_slice()[sheets.layout.index(node.pixel)] = 0;
            vectors[place(node.pixel)] = node.vector;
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
                    self.nodes.push(Node { pixel, depth, is_rim, vector: before, ..node });
                }
            }
        }
    }
}

/// Like the squares of a chessboard: a node has no neighbour of its own colour.
#[inline(always)]
fn order(group: u32, [x, y]: [i32; 2]) -> u64 {
    u64::from(group) << 33 | u64::from((x ^ y) & 1 == 1) << 32 | u64::from((y << 16 | x).cast_unsigned())
}

/// Takes one group in its [`order`], and the flow in which all other pixels stay.
#[inline(always)]
fn solve<const C: usize>(
    nodes: &mut [Node],
    sheets: Sheets<'_, C>,
    marks: &[u8],
    flow: &[[f32; 2]],
    simd: Simd,
    Scratch { vectors, keys }: &mut Scratch,
) {
    let layout = sheets.layout;
    let at = |[x, y]: [i32; 2]| flow[y as usize * layout.width + x as usize];
    vectors.clear();
    vectors.extend(nodes.iter().map(|node| at(node.pixel)));
    keys.clear();
    keys.extend(nodes.iter().map(|node| order(node.group, node.pixel)));
    for (index, node) in nodes.iter_mut().enumerate() {
        let color = sheets.color(layout.index(node.pixel));
        for (link, [dx, dy]) in node.links.iter_mut().zip(SIDES) {
            let pixel = [node.pixel[0] + dx, node.pixel[1] + dy];
            link.0 = if marks[layout.index(pixel)] == NODE {
                keys.partition_point(|&key| key < order(node.group, pixel))
            } else if !node.is_rim
                && layout.contains(pixel)
                && contrast(color, sheets.color(layout.index(pixel))) <= sheets.noise
            {
                vectors.push(at(pixel));
                vectors.len() - 1
            } else {
                index
            } as u32;
        }
    }
    for _ in 0..WARPS {
        for_each_band(
            simd,
            nodes,
            NODES_IN_A_ROW,
            #[inline(always)]
            |top, nodes| {
                for (index, node) in (top * NODES_IN_A_ROW..).zip(nodes) {
                    linearize(node, index, sheets, vectors);
                }
            },
        );
        dispatch!(level(simd), simd => for _ in 0..SWEEPS {
            sweep(simd, nodes, vectors);
        });
    }
    for (node, &mut vector) in nodes.iter_mut().zip(vectors) {
        let gain = sheets.error(node.pixel, node.vector) - sheets.error(node.pixel, vector);
        if gain > LEAST_GAINS[usize::from(!node.is_rim)] * f32::from(sheets.noise) {
            node.vector = vector;
        }
    }
}

#[inline(always)]
fn sweep<S: fearless_simd::Simd>(simd: S, nodes: &[Node], vectors: &mut [[f32; 2]]) {
    // The compiler does not make a vector of two numbers by itself.
    let pair = |[u, v]: [f32; 2]| f32x4::from_slice(simd, &[u, v, 0.0, 0.0]);
    for (index, node) in nodes.iter().enumerate() {
        let mut sum = pair(node.wish);
        for (other, pull) in node.links {
            sum += pair(pull) * pair(vectors[other as usize]);
        }
        let ([xx, xy, yy], own) = (node.inverse, pair(vectors[index]));
        let moved = own + (pair([xx, xy]) * sum[0] + pair([xy, yy]) * sum[1] - own) * OMEGA;
        vectors[index] = [moved[0], moved[1]];
    }
}

#[inline(always)]
fn linearize<const C: usize>(node: &mut Node, index: usize, sheets: Sheets<'_, C>, vectors: &[[f32; 2]]) {
    let own = vectors[index];
    let (mut total, mut wish) = ([STAY; 2], [STAY * own[0], STAY * own[1]]);
    for ((other, pulls), [dx, _]) in node.links.iter_mut().zip(SIDES) {
        let step = apart(own, vectors[*other as usize]);
        let pull = if *other as usize != index && step < TEAR { 1.0 / (1.0 + step) } else { 0.0 };
        *pulls = if dx == 0 { [pull, STRETCH * pull] } else { [STRETCH * pull, pull] };
        total = [total[0] + pulls[0], total[1] + pulls[1]];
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
