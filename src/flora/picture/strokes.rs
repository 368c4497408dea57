//! A figure as paths of one colour each, which both SVG and flat PNG are made of.

use glam::{DVec2, Vec3};
use tiny_skia::{FillRule, LineCap, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::{Camera, PAPER, Picture, check_cover, shade};
use crate::Error;
use crate::flora::figure::{Colour, Figure};
use crate::flora::leaves;

/// No line is thinner than this many pixels.
const HAIRLINE: f64 = 0.7;
/// The most points in one path. Filling takes longer for each edge the more there are.
const MAX_POINTS: usize = 256;

#[derive(Default)]
pub(super) struct Path {
    pub colour: Colour,
    /// In pixels. Nothing for a polygon.
    pub width: Option<f64>,
    /// Each with whether a line leads to it.
    pub points: Vec<(DVec2, bool)>,
}

/// Hands over the paths from back to front: in a flat figure the polygons and then the lines, as they were drawn.
pub(super) fn paths(
    figure: &Figure,
    camera: &Camera,
    mut take: impl FnMut(&Path) -> Result<(), Error>,
) -> Result<(), Error> {
    let polygon = |nth: usize| figure.polygons.get(nth).map(|corners| &figure.corners[corners.clone()]);
    let line = |nth: usize| &figure.lines[nth - figure.polygons.len()];
    let mut order: Vec<_> = (0..figure.polygons.len() + figure.lines.len()).collect();
    if figure.solid {
        order.sort_by_cached_key(|&nth| {
            let middle = match polygon(nth) {
                Some(corners) => corners[0].position.midpoint(corners[corners.len() / 2].position),
                None => line(nth).from.midpoint(line(nth).to),
            };
            (camera.project(middle).z * 16.0) as i64
        });
    }
    let sun = shade::sun(camera).axes().row(2);
    let shaded = |colour, facing: f64| {
        let light = Vec3::splat(if figure.solid { 0.5 + 1.1 * facing as f32 } else { 1.0 });
        shade::lit(shade::channels(colour), light).to_array().map(|channel| channel as u8)
    };
    let (place, mut path) = (|point| camera.project(point).truncate(), Path::default());
    for nth in order {
        let (colour, width) = match polygon(nth) {
            Some(corners) if figure.solid => (shaded(corners[1].colour, leaves::normal(corners).dot(sun).abs()), None),
            Some(corners) => (corners[1].colour, None),
            None => {
                let line = line(nth);
                let across = || (line.to - line.from).normalize_or_zero().cross(sun).length();
                let colour = if figure.solid { shaded(line.colour, 0.7 * across()) } else { line.colour };
                (colour, Some((f64::from(line.widths[0]) * camera.scale).max(HAIRLINE)))
            }
        };
        if width.is_none() || (colour, width) != (path.colour, path.width) || path.points.len() >= MAX_POINTS {
            if !path.points.is_empty() {
                take(&path)?;
            }
            path.points.clear();
            (path.colour, path.width) = (colour, width);
        }
        if let Some(corners) = polygon(nth) {
            path.points.extend(corners.iter().enumerate().map(|(nth, corner)| (place(corner.position), nth > 0)));
        } else {
            let from = place(line(nth).from);
            if path.points.last().is_none_or(|last| last.0 != from) {
                path.points.push((from, false));
            }
            path.points.push((place(line(nth).to), true));
        }
    }
    if path.points.is_empty() { Ok(()) } else { take(&path) }
}

/// Roughly the time that a path takes, in that of a triangle's pixel.
fn cover(path: &Path, size: DVec2) -> f64 {
    let seen = |point: DVec2| point.clamp(DVec2::ZERO, size);
    let edges = path.points.windows(2).filter(|pair| pair[1].1);
    let length: f64 = edges.map(|pair| seen(pair[0].0).distance(seen(pair[1].0))).sum();
    let breadth = path.width.unwrap_or(length / 16.0);
    // Each edge that a row meets may cross every other.
    let crossings = (length / size.y).powi(2);
    20.0 * length + 8.0 * crossings + ((length + breadth) * breadth).min(size.element_product())
}

pub(super) fn paint(figure: &Figure, camera: &Camera) -> Result<Picture, Error> {
    let mut total = 0.0;
    paths(figure, camera, |path| {
        total += cover(path, camera.size.map(f64::from).into());
        check_cover(total)
    })?;
    let mut pixmap = Pixmap::new(camera.size[0], camera.size[1])
        .ok_or_else(|| Error::Invalid("a picture needs at least one pixel".into()))?;
    pixmap.fill(tiny_skia::Color::from_rgba8(PAPER[0], PAPER[1], PAPER[2], 255));
    paths(figure, camera, |path| {
        let (mut builder, mut paint) = (PathBuilder::new(), Paint::default());
        for &(point, joined) in &path.points {
            let step = if joined { PathBuilder::line_to } else { PathBuilder::move_to };
            step(&mut builder, point.x as f32, point.y as f32);
        }
        paint.set_color_rgba8(path.colour[0], path.colour[1], path.colour[2], 255);
        match (builder.finish(), path.width) {
            (Some(outline), Some(width)) => {
                let (line_cap, line_join) = (LineCap::Round, LineJoin::Round);
                let stroke = Stroke { width: width as f32, line_cap, line_join, ..Stroke::default() };
                pixmap.stroke_path(&outline, &paint, &stroke, Transform::identity(), None);
            }
            (Some(outline), None) => pixmap.fill_path(&outline, &paint, FillRule::Winding, Transform::identity(), None),
            (None, _) => {}
        }
        Ok(())
    })?;
    let pixels = pixmap.pixels().iter().map(|pixel| [pixel.red(), pixel.green(), pixel.blue()]).collect();
    Ok(Picture { size: camera.size, pixels })
}
