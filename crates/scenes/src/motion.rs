//! Where a layer stands at each moment.

/// The map `p -> M [p, 1]`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Affine(pub [[f64; 3]; 2]);

impl Affine {
    pub fn similarity(scale: f64, angle: f64, [x, y]: [f64; 2]) -> Self {
        let (sin, cos) = angle.sin_cos();
        Self([[scale * cos, -scale * sin, x], [scale * sin, scale * cos, y]])
    }

    #[inline]
    pub fn apply(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        self.0.map(|[a, b, c]| a * x + b * y + c)
    }

    /// `inner` first, then `self`.
    pub fn after(&self, inner: &Self) -> Self {
        let [top, bottom] = inner.0;
        Self(self.0.map(|[a, b, c]| {
            [a * top[0] + b * bottom[0], a * top[1] + b * bottom[1], a * top[2] + b * bottom[2] + c]
        }))
    }

    pub fn determinant(&self) -> f64 {
        let [[a, b, _], [d, e, _]] = self.0;
        a * e - b * d
    }

    pub fn inverse(&self) -> Self {
        let [[a, b, c], [d, e, f]] = self.0;
        let adjugate = [[e, -b, b * f - e * c], [-d, a, d * c - a * f]];
        Self(adjugate.map(|row| row.map(|value| value / self.determinant())))
    }
}

/// A pose halfway through the first pair, and its change over that pair. Lengths are in units of
/// the frame's longer side, from the frame's centre.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Swing {
    pub centre: [f64; 2],
    pub angle: f64,
    pub velocity: [f64; 2],
    pub spin: f64,
    /// The logarithm of the change of size.
    pub zoom: f64,
    /// A stretch along the layer's own x axis and a squeeze across it, also as a logarithm.
    pub stretch: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Motion {
    /// The same map of pixels from each frame to the next.
    Steady(Affine),
    /// Back and forth, so that a long clip keeps its objects. The first pair is the fastest.
    Swing(Swing),
}

/// Radians of a swing for each frame: no whole number of frames is a period.
const SWING_RATE: f64 = 0.5;

impl Motion {
    /// The map from the layer's own coordinates to the pixels of frame `t`.
    pub fn pose(&self, t: usize, (width, height): (usize, usize)) -> Affine {
        let centre = [width, height].map(|side| (side as f64 - 1.0) / 2.0);
        let to_pixels = Affine::similarity(width.max(height) as f64, 0.0, centre);
        match self {
            Self::Steady(step) => (0..t).fold(to_pixels, |pose, _| step.after(&pose)),
            Self::Swing(swing) => {
                let phase = (SWING_RATE * (t as f64 - 0.5)).sin() / (2.0 * (SWING_RATE / 2.0).sin());
                let place = [0, 1].map(|axis| swing.centre[axis] + swing.velocity[axis] * phase);
                let rigid =
                    Affine::similarity((swing.zoom * phase).exp(), swing.angle + swing.spin * phase, place);
                let stretch = (swing.stretch * phase).exp();
                to_pixels.after(&rigid).after(&Affine([[stretch, 0.0, 0.0], [0.0, 1.0 / stretch, 0.0]]))
            }
        }
    }
}
