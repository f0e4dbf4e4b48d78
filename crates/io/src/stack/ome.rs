//! The axes of an OME-TIFF, and the page of each plane.

use roxmltree::{Document, Node};

use super::axes::{Axis, plane_count};

/// The first image of the file's XML.
pub struct Ome {
    pub axes: Vec<(Axis, usize)>,
    /// Empty if planes and pages simply follow each other.
    pub runs: Vec<Run>,
    pub images: usize,
}

/// Planes that follow each other on pages that do.
#[derive(Debug)]
pub struct Run {
    pub plane: usize,
    pub count: usize,
    /// Or the name of the other file that holds them.
    pub page: Result<usize, String>,
}

pub fn parse(description: &str) -> Option<Ome> {
    let document = Document::parse(description).ok()?;
    let root = Some(document.root_element()).filter(|root| root.has_tag_name("OME"))?;
    let images: Vec<_> = root.descendants().filter(|node| node.has_tag_name("Pixels")).collect();
    let is_elsewhere =
        |uuid: &Node| root.attribute("UUID").is_some_and(|own| uuid.text().map(str::trim) != Some(own));
    let holds_planes = |pixels: &&Node| {
        children(**pixels, "TiffData").any(|data| !children(data, "UUID").any(|uuid| is_elsewhere(&uuid)))
    };
    let pixels = *images.iter().find(holds_planes).or(images.first())?;

    // The colours of an RGB page count as channels.
    let samples = children(pixels, "Channel").next().and_then(|channel| number(channel, "SamplesPerPixel"));
    let mut axes = Vec::new();
    for letter in pixels.attribute("DimensionOrder")?.strip_prefix("XY")?.chars() {
        let size = number(pixels, &format!("Size{letter}"))?;
        axes.push(match letter {
            'C' => (Axis::Channel, (size / samples.unwrap_or(1).max(1)).max(1)),
            'Z' => (Axis::Slice, size.max(1)),
            _ => (Axis::Time, size.max(1)),
        });
    }
    let planes = plane_count(&axes)?;
    let run = |data: Node| {
        let first = |axis| match axis {
            Axis::Channel => number(data, "FirstC"),
            Axis::Slice => number(data, "FirstZ"),
            Axis::Time => number(data, "FirstT"),
        };
        let plane =
            axes.iter().rfold(0, |plane, &(axis, length)| plane * length + first(axis).unwrap_or(0) % length);
        let (page, other) = (number(data, "IFD"), children(data, "UUID").find(is_elsewhere));
        Run {
            plane,
            count: number(data, "PlaneCount").unwrap_or(if page.is_some() { 1 } else { planes }),
            page: other.map_or(Ok(page.unwrap_or(0)), |uuid| {
                Err(uuid.attribute("FileName").unwrap_or_default().into())
            }),
        }
    };
    let mut runs: Vec<_> = children(pixels, "TiffData").map(run).collect();
    runs.sort_by_key(|run| run.plane);
    Some(Ome { axes, runs, images: images.iter().filter(holds_planes).count() })
}

fn children<'a, 'text>(node: Node<'a, 'text>, name: &'static str) -> impl Iterator<Item = Node<'a, 'text>> {
    node.children().filter(move |child| child.has_tag_name(name))
}

fn number(node: Node, name: &str) -> Option<usize> {
    node.attribute(name)?.trim().parse().ok()
}
