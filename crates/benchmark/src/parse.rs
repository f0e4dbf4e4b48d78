use std::str::FromStr;

use crate::{Benchmark, Error};

impl FromStr for Benchmark {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let found = Self::ALL.iter().find(|benchmark| benchmark.name() == name);
        found.copied().ok_or_else(|| Error::UnknownName { name: name.to_owned() })
    }
}
