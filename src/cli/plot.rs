//! A flight's figures as an SVG: small charts, one above the other.

use std::io::{self, Write};

use super::report::{COLUMNS, Row};

const PLOTTED: [&str; 7] = ["frame_ms", "update_ms", "tiles", "nodes", "gpu_bytes", "triangles", "median_error_px"];
const WIDTH: usize = 900;
const CHART_HEIGHT: usize = 80;
const GAP: usize = 30;

pub(super) fn write_plot(rows: &[Row], out: &mut dyn Write) -> io::Result<()> {
    let (width, height) = (WIDTH + 2 * GAP, PLOTTED.len() * (CHART_HEIGHT + GAP) + GAP);
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif" font-size="13">"#
    )?;
    writeln!(out, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for (nth, (name, value)) in COLUMNS.iter().filter(|column| PLOTTED.contains(&column.0)).enumerate() {
        // Where frames outnumber pixels, each pixel shows its worst.
        let worst =
            rows.chunks(rows.len().div_ceil(WIDTH).max(1)).map(|chunk| chunk.iter().map(value).fold(0.0, f64::max));
        let values: Vec<_> = worst.collect();
        let (most, top) = (values.iter().copied().fold(0.0, f64::max), GAP + nth * (CHART_HEIGHT + GAP));
        writeln!(
            out,
            r#"<text x="{GAP}" y="{}">{name}, from 0 to {}</text>"#,
            top - 5,
            (most * 100.0).round() / 100.0
        )?;
        writeln!(out, r##"<rect x="{GAP}" y="{top}" width="{WIDTH}" height="{CHART_HEIGHT}" fill="#f2f4f6"/>"##)?;
        write!(out, r##"<polyline fill="none" stroke="#1f6f8b" points=""##)?;
        for (at, value) in values.iter().enumerate() {
            let x = GAP as f64 + (at * WIDTH) as f64 / (values.len() - 1).max(1) as f64;
            write!(
                out,
                "{x:.1},{:.1} ",
                top as f64 + CHART_HEIGHT as f64 * (1.0 - value / most.max(f64::MIN_POSITIVE))
            )?;
        }
        writeln!(out, r#""/>"#)?;
    }
    writeln!(out, r#"<text x="{GAP}" y="{}">frames 0 to {}</text></svg>"#, height - 10, rows.len().saturating_sub(1))
}
