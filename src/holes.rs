//! How hard a pair is, by the part of the frame in which nothing was matched. Only a hard pair gains from a rematch.

use pgmflow_core::Match;
use pgmflow_core::support::nearest_pixel;

/// The side of the squares that are counted. Every preset's lattice has several nodes in one.
const SIDE: usize = 16;

/// How many of `most` further tries a pair gets: one for each time that its share of holes reaches `per_try`.
pub(crate) fn earned_tries(matches: &[Match], size: (usize, usize), per_try: f32, most: usize) -> usize {
    if per_try == 0.0 || most == 0 {
        most
    } else {
        most.min((share_of_holes(matches, size) / per_try) as usize)
    }
}

fn share_of_holes(matches: &[Match], (width, height): (usize, usize)) -> f32 {
    let columns = width.div_ceil(SIDE);
    let mut is_hole = vec![true; columns * height.div_ceil(SIDE)];
    for found in matches.iter().filter(|found| found.is_inside(width, height)) {
        let (x, y) = nearest_pixel(found.first(), (width, height));
        is_hole[y / SIDE * columns + x / SIDE] = false;
    }
    is_hole.iter().filter(|&&is_hole| is_hole).count() as f32 / is_hole.len() as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_share_of_holes_earns_one_try() {
        let in_squares = |count: usize| -> Vec<Match> {
            let points = (0..2 * count).map(|index| [(index * SIDE / 2) as f32, 3.0]);
            points.map(|point| Match::new(point, point)).chain([Match::new([500.0, 3.0], [0.0; 2])]).collect()
        };
        let tries = |count, per_try| earned_tries(&in_squares(count), (8 * SIDE, SIDE), per_try, 3);
        assert_eq!([8, 7, 6, 4, 0].map(|count| tries(count, 0.25)), [0, 0, 1, 2, 3]);
        assert_eq!(tries(8, 0.0), 3);
    }
}
