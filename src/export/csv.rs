//! Comma-separated values, with no header.

use std::fmt::Display;
use std::io::{self, Write};

use crate::Error;
use crate::world::Heightmap;

/// Writes heights in metres, north first. An f32 prints with as many digits as it takes to read back the same.
pub(crate) fn write_csv(map: &Heightmap, out: &mut dyn Write) -> Result<(), Error> {
    map.for_each_row(|row| Ok(write_row(row, out)?))
}

pub(super) fn write_row(values: impl IntoIterator<Item = impl Display>, out: &mut dyn Write) -> io::Result<()> {
    for (column, value) in values.into_iter().enumerate() {
        write!(out, "{}{value}", if column == 0 { "" } else { "," })?;
    }
    writeln!(out)
}

/// Quotes text that would otherwise break a row, or that a spreadsheet would split.
pub(super) fn quote(text: &str) -> String {
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text.to_owned() }
}
