//! Which of a file's channels are its picture.

use exr::meta::header::Header;

use crate::error::{Error, Result};

/// What renderers and compositors call the finished picture among their passes, the surest first.
const PICTURE_NAMES: [&str; 11] =
    ["composite", "combined", "beauty", "rgba", "rgb", "finalimage", "image", "c", "ci", "color", "colour"];

/// The channels of one part whose names are the same up to the last dot.
struct Layer {
    part: usize,
    part_name: String,
    prefix: String,
    /// The rest of each name, and its place in the part's list.
    channels: Vec<(String, usize)>,
}

impl Layer {
    fn find(&self, names: &[&str]) -> Option<usize> {
        let is_named = |channel: &str| names.iter().any(|name| channel.eq_ignore_ascii_case(name));
        self.channels.iter().find(|(channel, _)| is_named(channel)).map(|&(_, place)| place)
    }

    fn color(&self) -> Option<Vec<usize>> {
        let colors = [["r", "red"], ["g", "green"], ["b", "blue"]].map(|names| self.find(&names));
        colors.into_iter().chain(self.find(&["a", "alpha"]).map(Some)).collect()
    }

    /// Beside an `X`, a `Y` is part of a vector.
    fn grey(&self) -> Option<Vec<usize>> {
        self.find(&["y"]).filter(|_| self.find(&["x"]).is_none()).map(|place| vec![place])
    }

    fn name(&self) -> String {
        match (self.part_name.as_str(), self.prefix.as_str()) {
            (name, "") => name.to_owned(),
            (part, prefix) if prefix.starts_with(part) => prefix.to_owned(),
            (part, prefix) => format!("{part}.{prefix}"),
        }
    }

    /// Lower for a layer that is more surely the picture.
    fn rank(&self) -> usize {
        let name = self.name().to_lowercase();
        let known = PICTURE_NAMES.iter().position(|known| name.split('.').any(|word| word == *known));
        if name.is_empty() { 0 } else { 1 + known.unwrap_or(PICTURE_NAMES.len()) }
    }
}

fn layers(headers: &[Header]) -> Vec<Layer> {
    let mut layers: Vec<Layer> = Vec::new();
    for (part, header) in headers.iter().enumerate().filter(|(_, header)| !header.deep) {
        let part_name =
            header.own_attributes.layer_name.as_ref().map(ToString::to_string).unwrap_or_default();
        for (place, channel) in header.channels.list.iter().enumerate() {
            let name = channel.name.to_string();
            let (prefix, rest) = name.rsplit_once('.').unwrap_or(("", &name));
            match layers.iter_mut().rfind(|layer| layer.part == part && layer.prefix == prefix) {
                Some(layer) => layer.channels.push((rest.to_owned(), place)),
                None => layers.push(Layer {
                    part,
                    part_name: part_name.clone(),
                    prefix: prefix.to_owned(),
                    channels: vec![(rest.to_owned(), place)],
                }),
            }
        }
    }
    layers
}

/// The part, and the places in its list of red, green, blue and any alpha, or of grey.
pub fn picture(headers: &[Header]) -> Result<(usize, Vec<usize>)> {
    let layers = layers(headers);
    if let [Layer { part, channels, .. }] = &layers[..]
        && let [(_, place)] = channels[..]
    {
        return Ok((*part, vec![place]));
    }
    let mut pictures: Vec<_> =
        layers.iter().filter_map(|layer| Some((layer, layer.color().or_else(|| layer.grey())?))).collect();
    let doubt = |(layer, channels): &(&Layer, Vec<usize>)| {
        (!layer.prefix.is_empty(), layer.rank(), channels.len() < 3)
    };
    pictures.sort_by_key(doubt);
    match &pictures[..] {
        // Of several parts with plain names, such as two eyes, the first is the default by the standard.
        [best, next, ..] if doubt(best) == doubt(next) && !best.0.prefix.is_empty() => {
            Err(refusal("has several layers that could be the picture", &layers))
        }
        [(layer, channels), ..] => Ok((layer.part, channels.clone())),
        [] if layers.is_empty() => {
            Err(Error::unsupported("holds deep samples; flatten it to a picture first"))
        }
        [] => Err(refusal("has no layer with R, G and B, or with Y", &layers)),
    }
}

/// The part, and the places in its list of the two parts of a motion, then of any blue beside them.
pub fn vectors(headers: &[Header]) -> Result<(usize, Vec<usize>)> {
    let layers = layers(headers);
    let named = |name: &str| layers.iter().find(|layer| layer.name().eq_ignore_ascii_case(name));
    let channels = |layer: &Layer| {
        let parts = [["u", "x", "r"], ["v", "y", "g"]].map(|names| layer.find(&names));
        let channels: Option<Vec<_>> = parts.into_iter().chain(layer.find(&["b"]).map(Some)).collect();
        Some((layer.part, channels?))
    };
    let found = ["forward", "motion", "flow", ""].into_iter().filter_map(named).find_map(channels);
    found.ok_or_else(|| {
        Error::invalid(format!(
            "has no forward.u and forward.v, nor flow in R and G. It holds: {}",
            list(&layers)
        ))
    })
}

fn refusal(cause: &str, layers: &[Layer]) -> Error {
    Error::unsupported(format!(
        "{cause}; save the one that you want as R, G and B. It holds: {}",
        list(layers)
    ))
}

fn list(layers: &[Layer]) -> String {
    let describe = |layer: &Layer| {
        let channels: Vec<_> = layer.channels.iter().map(|(name, _)| name.as_str()).collect();
        format!("{} ({})", layer.name(), channels.join(", ")).trim_start().to_owned()
    };
    layers.iter().map(describe).collect::<Vec<_>>().join(", ")
}
