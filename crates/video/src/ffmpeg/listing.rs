//! ffmpeg's `framecrc` listing of one stream's packets. Containers' own counts and rates are often missing
//! or wrong, and this way needs no `ffprobe`.

const KEY: u32 = 1;
/// An edit list hides packets that are only there to decode others.
const HIDDEN: u32 = 4;
/// No other frame refers to it.
const DISPOSABLE: u32 = 16;

#[derive(Default)]
pub struct Listing {
    pub codec: String,
    pub size: Option<(usize, usize)>,
    /// A pixel's width and height, if they differ.
    pub pixel_aspect: Option<(u32, u32)>,
    /// Packets before the first keyframe, which some decoders drop and others make the best of.
    pub before_keyframe: usize,
    /// Packets that follow the first keyframe but are shown before it, and may need what was trimmed away.
    pub shown_early: usize,
    pub last_packet_bytes: u64,
    /// In seconds.
    tick: f64,
    /// When each packet that is not hidden is shown, in ticks.
    times: Vec<i64>,
    /// Of those, the packets that are not empty. An empty one only holds the frame before it.
    picture_times: Vec<i64>,
    keyframe_times: Vec<i64>,
    /// Whether a packet is hidden, empty, without a time of showing, or has a flag that we do not know.
    has_odd_packet: bool,
    decoding_times: Option<(i64, i64)>,
    end: i64,
}

impl Listing {
    pub fn note(&mut self, line: &str) {
        fn pair<T: std::str::FromStr>(text: &str, between: char) -> Option<(T, T)> {
            let (a, b) = text.split_once(between)?;
            Some((a.trim().parse().ok()?, b.trim().parse().ok()?))
        }
        match line.split_once(" 0: ") {
            Some(("#codec_id", codec)) => self.codec = codec.trim().to_owned(),
            Some(("#dimensions", size)) => self.size = pair(size, 'x').filter(|&(a, b)| a > 0 && b > 0),
            Some(("#sar", ratio)) => {
                self.pixel_aspect = pair(ratio, '/').filter(|&(a, b)| a > 0 && b > 0 && a != b)
            }
            Some(("#tb", ratio)) => self.tick = pair::<f64>(ratio, '/').map_or(0.0, |(a, b)| a / b),
            _ => line.strip_prefix("0,").into_iter().for_each(|packet| self.note_packet(packet)),
        }
    }

    /// The times of decoding and showing, the duration, the bytes, a checksum, and any unusual flags.
    fn note_packet(&mut self, packet: &str) {
        let mut fields = packet.split(',').map(str::trim);
        // The least number stands for none.
        let mut number = || fields.next()?.parse::<i64>().ok().filter(|&number| number != i64::MIN);
        let (decoded, shown, duration, bytes) = (number(), number(), number(), number());
        let flags =
            fields.find_map(|field| u32::from_str_radix(field.strip_prefix("F=0x")?, 16).ok()).unwrap_or(KEY);
        let time = shown.or(decoded).unwrap_or(0);
        if flags & KEY != 0 {
            self.keyframe_times.push(time);
        }
        self.has_odd_packet |= flags & !(KEY | DISPOSABLE) != 0 || shown.is_none() || bytes == Some(0);
        if flags & HIDDEN != 0 {
            return;
        }
        match self.keyframe_times.first() {
            None => self.before_keyframe += 1,
            Some(&keyframe) => self.shown_early += usize::from(time < keyframe),
        }
        self.times.push(time);
        self.picture_times.extend((bytes != Some(0)).then_some(time));
        self.end = self.end.max(time.saturating_add(duration.unwrap_or(0)));
        self.last_packet_bytes = bytes.unwrap_or(0).unsigned_abs();
        if let Some(time) = decoded {
            let (earliest, latest) = self.decoding_times.unwrap_or((time, time));
            self.decoding_times = Some((earliest.min(time), latest.max(time)));
        }
    }

    /// Nearly always the number of frames.
    pub fn packets(&self) -> usize {
        self.times.len()
    }

    pub fn frame_rate(&self) -> Option<f64> {
        let (earliest, latest) = self.decoding_times?;
        let rate = (self.packets() as f64 - 1.0) / ((latest as f64 - earliest as f64) * self.tick);
        (0.01..=1000.0).contains(&rate).then_some(rate)
    }

    /// When each frame is shown, in the order of decoding.
    pub fn seconds(&self) -> Vec<f64> {
        self.picture_times.iter().map(|&time| time as f64 * self.tick).collect()
    }

    /// When each keyframe is shown, if every packet is a picture with a time, and none needs what is not there.
    pub fn keyframe_seconds(&self) -> Option<Vec<f64>> {
        let is_plain = !self.has_odd_packet && self.before_keyframe + self.shown_early == 0;
        is_plain.then(|| self.keyframe_times.iter().map(|&time| time as f64 * self.tick).collect())
    }

    /// Whether the frames last to this many seconds, but for rounding.
    pub fn reaches(&self, seconds: f64) -> bool {
        self.end as f64 * self.tick + 0.5 / self.frame_rate().unwrap_or(25.0) + 0.005 >= seconds
    }

    /// Whether a step between two frames is much longer than the usual one, as it is where some are lost.
    pub fn has_gaps(&self) -> bool {
        self.first_gap().is_some()
    }

    /// Whether the only frames that are lost would have been decoded after the last packet, and shown
    /// before it. A cut leaves such gaps in a stream with B-frames.
    pub fn ends_ragged(&self) -> bool {
        self.first_gap().zip(self.decoding_times).is_some_and(|(gap, (_, last_decoded))| gap >= last_decoded)
    }

    /// The time of the frame before it.
    fn first_gap(&self) -> Option<i64> {
        let mut times = self.times.clone();
        times.sort_unstable();
        let step = |pair: &[i64]| pair[1].abs_diff(pair[0]);
        let mut steps: Vec<_> = times.windows(2).map(step).collect();
        steps.sort_unstable();
        let usual = *steps.get(steps.len().saturating_sub(1) / 2)?;
        times.windows(2).find(|pair| step(pair) as f64 > 1.5 * usual as f64).map(|pair| pair[0])
    }
}
