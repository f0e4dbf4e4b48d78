mod arrows;
mod blend;
mod color;
mod legend;
mod maps;
mod text;

pub use arrows::{draw_arrows, draw_scaled_arrows};
pub use color::{auto_scale, color_flow};
pub use legend::add_legend;
pub use maps::{color_error, grey_picture};
