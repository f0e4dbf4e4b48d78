//! Points and rigid motions in space. The first camera is at the origin: x goes right, y down and z ahead.

pub(super) type Vector = [f64; 3];

pub(super) fn scaled(vector: Vector, factor: f64) -> Vector {
    vector.map(|value| value * factor)
}

pub(super) fn sum(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The rows of the inverse of the matrix that has these columns.
pub(super) fn inverse([a, b, c]: [Vector; 3]) -> [Vector; 3] {
    let rows = [cross(b, c), cross(c, a), cross(a, b)];
    let determinant: f64 = rows[0].iter().zip(a).map(|(row, a)| row * a).sum();
    rows.map(|row| scaled(row, 1.0 / determinant))
}

/// A frame of reference.
#[derive(Clone, Copy, Debug)]
pub(super) struct Pose {
    pub axes: [Vector; 3],
    pub origin: Vector,
}

impl Pose {
    pub fn at(origin: Vector) -> Self {
        Self::new(origin, [0.0; 3])
    }

    /// Turned about x, then y, then z.
    pub fn new(origin: Vector, angles: Vector) -> Self {
        let mut axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
        for (about, angle) in angles.into_iter().enumerate() {
            let ((sin, cos), i, j) = (angle.sin_cos(), (about + 1) % 3, (about + 2) % 3);
            for axis in &mut axes {
                (axis[i], axis[j]) = (cos * axis[i] - sin * axis[j], sin * axis[i] + cos * axis[j]);
            }
        }
        Self { axes, origin }
    }

    fn turn(&self, [x, y, z]: Vector) -> Vector {
        sum(sum(scaled(self.axes[0], x), scaled(self.axes[1], y)), scaled(self.axes[2], z))
    }

    /// A pose that is given in this one's coordinates.
    pub fn carry(&self, inner: Self) -> Self {
        Self {
            axes: inner.axes.map(|axis| self.turn(axis)),
            origin: sum(self.turn(inner.origin), self.origin),
        }
    }
}

/// A pose in each of the two frames.
#[derive(Clone, Copy, Debug)]
pub(super) struct Path(pub [Pose; 2]);

impl Path {
    pub fn still(pose: Pose) -> Self {
        Self([pose; 2])
    }

    pub fn carry(&self, inner: Self) -> Self {
        Self([0, 1].map(|t| self.0[t].carry(inner.0[t])))
    }

    /// A part that is fixed to this one.
    pub fn hold(&self, part: Pose) -> Self {
        self.carry(Self::still(part))
    }
}
