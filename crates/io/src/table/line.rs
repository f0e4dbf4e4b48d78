use crate::error::Error;

pub fn on_line(number: usize, cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("line {number}: {cause}"))
}
