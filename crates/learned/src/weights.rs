//! The shipped networks. `docs/training.md` says how they were made.

use std::sync::LazyLock;

use crate::layer::{Layer, read_layers};

pub(crate) static MEND: LazyLock<Vec<Layer>> = LazyLock::new(|| read(include_bytes!("../weights/mend.bin")));
pub(crate) static CHOOSE: LazyLock<Vec<Layer>> =
    LazyLock::new(|| read(include_bytes!("../weights/choose.bin")));
pub(crate) static JUDGE: LazyLock<Vec<Layer>> =
    LazyLock::new(|| read(include_bytes!("../weights/judge.bin")));
pub(crate) static REFEREE: LazyLock<Vec<Layer>> =
    LazyLock::new(|| read(include_bytes!("../weights/referee.bin")));

fn read(bytes: &[u8]) -> Vec<Layer> {
    read_layers(bytes).expect("the weights are tested")
}

#[cfg(test)]
mod tests {
    use crate::layer::read_layers;

    const FILES: [&[u8]; 4] = [
        include_bytes!("../weights/mend.bin"),
        include_bytes!("../weights/choose.bin"),
        include_bytes!("../weights/judge.bin"),
        include_bytes!("../weights/referee.bin"),
    ];

    #[test]
    fn the_weights_are_whole_and_under_a_megabyte() {
        assert_eq!(
            FILES.map(|bytes| read_layers(bytes).map(|layers| layers.len())),
            [17, 2, 16, 17].map(Some)
        );
        assert!(FILES.iter().map(|bytes| bytes.len()).sum::<usize>() < 1_000_000);
        assert!(FILES.iter().all(|bytes| read_layers(&bytes[..bytes.len() - 1]).is_none()));
    }
}
