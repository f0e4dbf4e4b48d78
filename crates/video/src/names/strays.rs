use std::collections::{HashMap, HashSet};

use super::name::{Name, varying};

/// The frames, and the other pictures.
///
/// Among numbered pictures, one with no number is a stray. Where most names have one shape, so is a name
/// that begins otherwise, or of a shape that only adds to the numbers of frames, as `3 (copy)` does.
pub fn split(names: Vec<Name>) -> (Vec<Name>, Vec<Name>) {
    let numbered: Vec<_> = names.iter().filter(|name| !name.numbers.is_empty()).collect();
    if numbered.len() < 2 {
        return (names, Vec::new());
    }
    let mut by_shape = HashMap::<_, Vec<_>>::new();
    numbered.iter().for_each(|&name| by_shape.entry(name.shape()).or_default().push(name));
    let mut stray_shapes = HashSet::new();
    if let Some((usual_shape, usual)) = by_shape.iter().find(|(_, alike)| 2 * alike.len() > numbered.len()) {
        let (prefix, counter) = (usual[0].prefix(), varying(usual).next().unwrap_or(0));
        let taken: HashSet<_> = usual.iter().map(|name| name.numbers[counter].key()).collect();
        let is_stray = |name: &&Name| {
            name.prefix() != prefix
                || name.numbers.get(counter).is_none_or(|number| taken.contains(&number.key()))
        };
        let others =
            by_shape.iter().filter(|(shape, alike)| *shape != usual_shape && alike.iter().any(is_stray));
        stray_shapes.extend(others.map(|(shape, _)| shape.clone()));
    }
    names.into_iter().partition(|name| !name.numbers.is_empty() && !stray_shapes.contains(&name.shape()))
}
