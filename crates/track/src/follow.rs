//! The decision for one point in one frame.

use crate::anchor::{Anchor, Fit};
use crate::image::Image;
use crate::leap::{Leap, Proposal};
use crate::pose::{Pose, distance};

/// The pixels that a fit may move from its proposal.
const MAX_STRAY: f32 = 4.0;

/// What is known of a point.
#[derive(Debug)]
pub struct Track {
    pub pose: Pose,
    pub is_visible: bool,
    velocity: [f32; 2],
    /// The patch of the first frame, from the second frame on.
    first: Option<Anchor>,
    /// A later one, once the point looks different.
    recent: Option<Anchor>,
    /// The point was seen, but no anchor fitted it well.
    needs_anchor: bool,
}

/// What all points share in a frame.
pub struct Step<'a> {
    pub before: &'a Image,
    pub now: &'a Image,
    /// From the frame before; `None` across a cut.
    pub leap: Option<&'a Leap>,
}

/// A fit, which is taken if its score is under 1.
#[derive(Clone, Copy)]
struct Candidate {
    fit: Fit,
    score: f32,
}

impl Track {
    pub fn new(point: [f32; 2]) -> Self {
        Self {
            pose: Pose::at(point),
            is_visible: true,
            velocity: [0.0; 2],
            first: None,
            recent: None,
            needs_anchor: true,
        }
    }

    /// `from_key` is where the flow from a key frame takes the point.
    pub fn advance(&mut self, step: &Step<'_>, from_key: Option<Proposal>) {
        self.renew_anchor(step);
        let chained = step.leap.filter(|_| self.is_visible).map(|leap| leap.carry(self.pose));
        let [x, y] = self.pose.centre;
        let coasting = Pose { centre: [x + self.velocity[0], y + self.velocity[1]], ..self.pose };
        let coasted = step.leap.map(|_| Proposal { pose: coasting, is_trusted: false });
        let proposals = [chained, from_key, coasted];

        let found = [&self.first, &self.recent]
            .into_iter()
            .flatten()
            .find_map(|anchor| best(anchor, step.now, &proposals).filter(|best| best.score < 1.0));
        // A point may change its looks faster than anchors are renewed. Then the flow alone carries it.
        let carried = || {
            let (chained, leap) = chained.filter(|chained| chained.is_trusted).zip(step.leap)?;
            let fit = Anchor::new(step.before, self.pose, leap.kinship(self.pose.centre))
                .fit(step.now, chained.pose);
            (fit.misfit < 1.0).then_some(chained.pose)
        };
        let seen = found.map(|found| found.fit.pose).or_else(carried);
        let pose = seen.or(from_key.or(chained).map(|guess| guess.pose)).unwrap_or(coasting);

        let moved = [pose.centre[0] - x, pose.centre[1] - y];
        self.velocity =
            if seen.is_some() && self.is_visible { moved } else { self.velocity.map(|part| 0.9 * part) };
        self.needs_anchor = seen.is_some() && found.is_none();
        (self.pose, self.is_visible) = (pose, seen.is_some());
    }

    /// An anchor is cut one frame late, when the flow out of its frame tells which pixels move with the point.
    fn renew_anchor(&mut self, step: &Step<'_>) {
        if self.needs_anchor {
            let kinship = step.leap.map(|leap| leap.kinship(self.pose.centre));
            let anchor =
                Anchor::new(step.before, self.pose, |place| kinship.as_ref().map_or(1.0, |of| of(place)));
            *(if self.first.is_none() { &mut self.first } else { &mut self.recent }) = Some(anchor);
        }
    }
}

/// A fit counts for less if the flow did not vouch for its start, or if it had to go far from there.
fn best(anchor: &Anchor, image: &Image, proposals: &[Option<Proposal>]) -> Option<Candidate> {
    let mut best: Option<Candidate> = None;
    for proposal in proposals.iter().flatten() {
        let is_settled = |best: Candidate| {
            best.score < 1.0
                && (!proposal.is_trusted || distance(best.fit.pose.centre, proposal.pose.centre) < 0.3)
        };
        if best.is_some_and(is_settled) {
            continue;
        }
        let fit = anchor.fit(image, proposal.pose);
        let strayed = distance(fit.pose.centre, proposal.pose.centre) / MAX_STRAY;
        let score = fit.misfit * if proposal.is_trusted { 1.0 } else { 1.5 } + strayed * strayed;
        if best.is_none_or(|best| score < best.score) {
            best = Some(Candidate { fit, score });
        }
    }
    best
}
