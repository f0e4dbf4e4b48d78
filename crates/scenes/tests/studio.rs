//! The studio's truth must agree with its frames, or the networks learn what is false.

use pgmflow_core::{FlowField, View};
use pgmflow_scenes::{Studio, Take};

const SIZE: (usize, usize) = (256, 128);

fn green(frame: View<'_, u8>, x: f32, y: f32) -> f32 {
    let at = |x: f32, y: f32| {
        f32::from(frame.pixel((x as usize).min(SIZE.0 - 1), (y as usize).min(SIZE.1 - 1))[1])
    };
    let row = |y| at(x, y) + (at(x + 1.0, y) - at(x, y)) * x.fract();
    row(y) + (row(y + 1.0) - row(y)) * y.fract()
}

/// Where each pixel with known truth starts and ends, and whether it is hidden.
fn tracks(take: &Take) -> impl Iterator<Item = ([f32; 2], [f32; 2], bool)> {
    let pixels = (0..SIZE.1).flat_map(|y| (0..SIZE.0).map(move |x| (x, y)));
    pixels.filter(|&(x, y)| FlowField::is_known(take.flow().at(x, y))).map(|(x, y)| {
        let ([u, v], from) = (take.flow().at(x, y), [x as f32, y as f32]);
        (from, [from[0] + u, from[1] + v], take.occlusion().row(y)[x] != 0)
    })
}

#[test]
fn the_truth_fits_the_frames_best() {
    let studio = Studio::new(3);
    let takes = Vec::from_iter((0..16).map(|number| studio.shoot(SIZE.0, SIZE.1, number)));
    let residual = |[du, dv]: [f32; 2], of_hidden: bool| {
        let (mut sum, mut count) = (0.0, 0.0);
        for take in &takes {
            for ([x, y], [u, v], _) in tracks(take).filter(|track| track.2 == of_hidden) {
                sum += f64::from((green(take.first(), x, y) - green(take.second(), u + du, v + dv)).abs());
                count += 1.0;
            }
        }
        sum / count
    };
    let seen = residual([0.0; 2], false);
    for bias in [[0.3, 0.0], [-0.3, 0.0], [0.0, 0.3], [0.0, -0.3]] {
        assert!(seen < residual(bias, false), "{bias:?}");
    }
    assert!(residual([0.0; 2], true) > 2.0 * seen);
    let is_outside = |[x, y]: [f32; 2]| x < -1.0 || y < -1.0 || x > SIZE.0 as f32 || y > SIZE.1 as f32;
    assert!(takes.iter().flat_map(tracks).all(|(_, to, hidden)| hidden || !is_outside(to)));

    let again = studio.shoot(SIZE.0, SIZE.1, 5);
    assert!(again.second().to_plane() == takes[5].second().to_plane());
    assert!(again.second().to_plane() != takes[6].second().to_plane());
    assert_eq!(studio.shoot(1, 1, 0).flow().size(), (1, 1));
}
