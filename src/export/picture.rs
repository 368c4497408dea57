//! PNG, a band of rows at a time.

use std::io::{self, Write};

use png::{BitDepth, ColorType};

use crate::Error;

pub(super) fn write_png(
    [columns, rows]: [usize; 2],
    (colour, depth): (ColorType, BitDepth),
    bands: impl IntoIterator<Item = Result<Vec<u8>, Error>>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    let mut encoder = png::Encoder::new(out, columns as u32, rows as u32);
    encoder.set_color(colour);
    encoder.set_depth(depth);
    // The low bits of land hardly compress, however long one tries.
    encoder.set_deflate_compression(png::DeflateCompression::Level(2));
    let mut writer = encoder.write_header().map_err(io::Error::from)?;
    let mut stream = writer.stream_writer_with_size(1 << 16).map_err(io::Error::from)?;
    for band in bands {
        stream.write_all(&band?)?;
    }
    stream.finish().map_err(io::Error::from)?;
    Ok(writer.finish().map_err(io::Error::from)?)
}

/// Writes sRGB pixels.
pub(crate) fn write_picture(width: usize, pixels: &[[u8; 3]], out: &mut dyn Write) -> Result<(), Error> {
    let bytes = pixels.as_flattened().to_vec();
    write_png([width, pixels.len() / width], (ColorType::Rgb, BitDepth::Eight), [Ok(bytes)], out)
}
