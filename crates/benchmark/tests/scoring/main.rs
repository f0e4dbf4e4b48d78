//! Small copies of each layout, scored against figures worked out from the benchmarks' rules.

mod files;
mod layouts;
mod reports;
