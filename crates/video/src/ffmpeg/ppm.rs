//! A stream of PPM pictures, exactly as ffmpeg lays them out.

use std::io::{self, BufRead, Read};

use pgmflow::{Frame, Plane, limits};

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Header {
    width: usize,
    height: usize,
    deep: bool,
}

impl Header {
    pub fn read(pipe: &mut impl BufRead) -> io::Result<Self> {
        let mut text = String::new();
        for _ in 0..3 {
            if pipe.by_ref().take(32).read_line(&mut text)? == 0 {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }
        let words: Vec<_> = text.split_ascii_whitespace().collect();
        if let ["P6", width, height, white @ ("255" | "65535")] = words[..]
            && let (Ok(width), Ok(height)) = (width.parse(), height.parse())
        {
            limits::check_size(width, height).map_err(io::Error::other)?;
            return Ok(Self { width, height, deep: white == "65535" });
        }
        Err(io::Error::other("wrote something other than a frame"))
    }

    fn bytes(&self) -> usize {
        self.width * self.height * if self.deep { 6 } else { 3 }
    }

    pub fn skip_pixels(self, pipe: &mut impl BufRead) -> io::Result<()> {
        io::copy(&mut pipe.take(self.bytes() as u64), &mut io::sink()).map(drop)
    }

    pub fn read_pixels(self, pipe: &mut impl BufRead) -> io::Result<Frame> {
        let mut bytes = vec![0; self.bytes()];
        pipe.read_exact(&mut bytes)?;
        let frame = if self.deep {
            let words = bytes.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word)).collect();
            Plane::from_vec(words, self.width, self.height, 3).and_then(Frame::new)
        } else {
            Plane::from_vec(bytes, self.width, self.height, 3).and_then(Frame::new)
        };
        frame.map_err(io::Error::other)
    }
}
