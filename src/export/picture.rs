//! PNG.

use std::io::{self, Write};

use crate::Error;

/// Writes sRGB pixels.
pub(crate) fn write_picture(width: usize, pixels: &[[u8; 3]], out: &mut dyn Write) -> Result<(), Error> {
    let mut encoder = png::Encoder::new(out, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(io::Error::from)?;
    writer.write_image_data(pixels.as_flattened()).map_err(io::Error::from)?;
    Ok(writer.finish().map_err(io::Error::from)?)
}
