//! ffmpeg's description of an input file.

/// Matrices that ffmpeg 8 refuses to convert, and those that earlier releases used in their place.
const ODD_MATRICES: [(&str, &str); 10] = [
    ("bt2020c", "bt2020nc"),
    ("ycgco", "bt470bg"),
    ("ycgco-re", "bt470bg"),
    ("ycgco-ro", "bt470bg"),
    ("smpte2085", "bt470bg"),
    ("chroma-derived-nc", "bt470bg"),
    ("chroma-derived-c", "bt470bg"),
    ("ictcp", "bt470bg"),
    ("ipt-c2", "bt470bg"),
    ("reserved", "bt470bg"),
];

#[derive(Default)]
pub struct Header {
    /// The first of the demuxer's names, such as `mov` or `matroska`.
    pub format: String,
    pub seconds: Option<f64>,
    pub start: f64,
    /// The video streams that are not cover art.
    pub streams: Vec<Stream>,
    /// Whether the lines now are about the last of them.
    is_in_stream: bool,
}

#[derive(Clone, Default)]
pub struct Stream {
    pub index: usize,
    /// The container's own number for it.
    pub track: Option<u32>,
    pub is_default: bool,
    pub pixels: u64,
    /// The colour matrix to use in place of the stated one.
    pub plain_matrix: Option<&'static str>,
    /// By a quarter, either way.
    pub is_turned: bool,
}

impl Header {
    /// Takes each line of information until ffmpeg starts to work, with its indentation.
    pub fn note(&mut self, line: &str) {
        let text = line.trim();
        if let Some(names) = line.strip_prefix("Input #0, ") {
            self.format = names.split(',').next().unwrap_or_default().to_owned();
        } else if let Some(rest) = line.strip_prefix("  Duration: ") {
            let mut fields = rest.split(", ");
            let add = |sum: f64, part: &str| Some(60.0 * sum + part.parse::<f64>().ok()?);
            self.seconds = fields.next().and_then(|time| time.split(':').try_fold(0.0, add));
            self.start = fields.find_map(|field| field.strip_prefix("start: ")?.parse().ok()).unwrap_or(0.0);
        } else if let Some(rest) = text.strip_prefix("Stream #0:") {
            let stream = Stream::parse(rest);
            self.is_in_stream = stream.is_some();
            self.streams.extend(stream);
        } else if let Some((_, angle)) = text.split_once(": rotation of ")
            && let Some(stream) = self.streams.last_mut().filter(|_| self.is_in_stream)
            && let Some(Ok(degrees)) = angle.split(' ').next().map(str::parse::<f64>)
        {
            stream.is_turned = (degrees.abs() % 180.0 - 90.0).abs() < 1.0;
        }
    }

    pub fn first_stream(&self) -> Option<&Stream> {
        self.streams.iter().min_by_key(|stream| stream.index)
    }

    /// The one that a player shows: the default, then the largest, then the first.
    pub fn main_stream(&self) -> Option<&Stream> {
        self.streams
            .iter()
            .max_by_key(|stream| (stream.is_default, stream.pixels, std::cmp::Reverse(stream.index)))
    }
}

impl Stream {
    /// From `1[0x2](und): Video: h264 (High), yuv420p(tv, bt709), 160x120 [SAR 1:1], 25 fps (default)`.
    fn parse(line: &str) -> Option<Self> {
        let (name, details) = line.split_once(": Video: ").filter(|_| !line.contains("(attached pic)"))?;
        let hex = name.split_once("[0x").and_then(|(_, rest)| rest.split(']').next());
        let pixels = details.split(", ").find_map(|field| {
            let (width, height) = field.split(' ').next()?.split_once('x')?;
            Some(u64::from(width.parse::<u32>().ok()?) * u64::from(height.parse::<u32>().ok()?))
        });
        // The matrix is the first of three names, or stands alone for all three.
        let mut matrices = details.split(['(', ')', ',']).filter_map(|tags| tags.trim().split('/').next());
        Some(Self {
            index: name.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()?,
            track: hex.and_then(|hex| u32::from_str_radix(hex, 16).ok()),
            is_default: details.contains("(default)"),
            pixels: pixels.unwrap_or(0),
            plain_matrix: matrices
                .find_map(|matrix| Some(ODD_MATRICES.iter().find(|(odd, _)| *odd == matrix)?.1)),
            is_turned: false,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_main_stream_is_the_default_one_and_never_a_cover() {
        let mut header = Header::default();
        "Input #0, mov,mp4,m4a, from 'a.mp4':
  Duration: 00:01:02.50, start: 0.060000, bitrate: 171 kb/s
  Stream #0:0[0x1](und): Video: h264 (avc1 / 0x31637661), yuv420p, 1920x1080, 25 fps
  Stream #0:1[0x1f](und): Video: h264 (High), yuv420p(tv, ycgco/unknown/log100), 160x120 [SAR 1:1] (default)
      displaymatrix: rotation of -90.00 degrees
  Stream #0:2[0x3]: Audio: aac (LC), 44100 Hz (default)
  Stream #0:3[0x0]: Video: png, rgb24, 4000x4000 (default) (attached pic)
      displaymatrix: rotation of 180.00 degrees"
            .lines()
            .for_each(|line| header.note(line));
        assert_eq!((header.format.as_str(), header.seconds, header.start), ("mov", Some(62.5), 0.06));
        let Stream { index, track, pixels, plain_matrix, is_turned, .. } = *header.main_stream().unwrap();
        assert_eq!(
            (index, track, pixels, plain_matrix, is_turned),
            (1, Some(31), 19200, Some("bt470bg"), true)
        );
    }
}
