//! Pictures of a figure, made without a GPU: strokes for a flat one, lit triangles for a solid one.

mod camera;
mod raster;
mod shade;
mod strokes;
mod svg;

use std::io::Write;

pub(crate) use camera::{Camera, Look, Stage};
pub(crate) use svg::write_svg;

use super::figure::{Colour, Figure};
use super::{Limits, Plant};
use crate::Error;

pub(crate) const MAX_SIDE: u32 = 8192;
pub(crate) const PAPER: Colour = [255, 255, 255];
/// The thinnest tube, as a share of the figure. Thinner ones would fall between the samples.
const THINNEST: f64 = 1.0 / 1100.0;

/// Rows of sRGB pixels, from the top.
pub(crate) struct Picture {
    pub size: [u32; 2],
    pub pixels: Vec<Colour>,
}

impl Picture {
    pub fn write_png(&self, out: &mut dyn Write) -> Result<(), Error> {
        let mut encoder = png::Encoder::new(out, self.size[0], self.size[1]);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header().map_err(std::io::Error::from)?;
        writer.write_image_data(self.pixels.as_flattened()).map_err(std::io::Error::from)?;
        Ok(writer.finish().map_err(std::io::Error::from)?)
    }
}

/// A figure that is ready to be painted from any side.
pub(crate) enum Model {
    Flat(Figure),
    Solid(Plant),
}

impl Model {
    pub fn new(figure: &Figure, limits: &Limits) -> Result<Self, Error> {
        if figure.solid {
            Plant::new(figure, THINNEST * figure.extent(), limits).map(Self::Solid)
        } else {
            Ok(Self::Flat(figure.clone()))
        }
    }

    /// A `draft` is quicker, and has rougher edges.
    pub fn paint(&self, camera: &Camera, draft: bool) -> Result<Picture, Error> {
        match self {
            Self::Solid(plant) => shade::paint(plant, camera, draft),
            Self::Flat(figure) => strokes::paint(figure, camera),
        }
    }
}

/// Refuses a picture whose parts would cover more than this many pixels between them.
fn check_cover(pixels: f64) -> Result<(), Error> {
    const MAX_COVER: f64 = 4e9;
    if pixels <= MAX_COVER {
        return Ok(());
    }
    Err(Error::Invalid(format!(
        "the drawing covers more than the limit of {MAX_COVER} pixels, overlaps counted: \
         ask for fewer generations or a smaller picture"
    )))
}
