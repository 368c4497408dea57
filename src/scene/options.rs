//! Choices about the picture, which change nothing in the land.

use crate::forest::{FARTHEST_M, Ranges, Room};
use crate::lod::{DEFAULT_BUDGET_MB, MB, Mesher, Meshing, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "viewer", derive(clap::ValueEnum))]
pub(crate) enum Quality {
    Low,
    Medium,
    High,
}

/// What a quality stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Recipe {
    /// The most pixels that a cell spans before its tile splits.
    pub cell_px: f64,
    /// A picture with fewer lines than this has time to spare, and gets finer cells.
    pub full_detail_lines: f64,
    pub mesh_step: usize,
    /// The share of the window's width and height that is drawn.
    pub scale: f64,
    pub samples: u32,
    pub shadow_boxes: usize,
    pub shadow_texels: u32,
    /// Steps through the air, for each vertex.
    pub air_steps: u32,
    /// How far plants reach, if their triangles allow.
    pub plants: Ranges,
    pub plant_triangles: usize,
}

impl Quality {
    pub fn recipe(self) -> Recipe {
        let high = Recipe {
            cell_px: 3.3,
            full_detail_lines: 1080.0,
            mesh_step: 1,
            scale: 1.0,
            samples: 4,
            shadow_boxes: 4,
            shadow_texels: 2048,
            air_steps: 8,
            plants: Ranges { trees: FARTHEST_M, meshes: 85.0, herbs: 50.0, shadows: 1600.0 },
            plant_triangles: 480_000,
        };
        match self {
            Self::High => high,
            Self::Medium => Recipe {
                cell_px: 4.0,
                shadow_boxes: 3,
                shadow_texels: 1024,
                air_steps: 5,
                plants: Ranges { trees: 3500.0, meshes: 65.0, herbs: 30.0, shadows: 900.0 },
                plant_triangles: 280_000,
                ..high
            },
            Self::Low => Recipe {
                cell_px: 3.0,
                full_detail_lines: 288.0,
                mesh_step: 2,
                scale: 0.4,
                samples: 1,
                shadow_boxes: 0,
                shadow_texels: 1,
                air_steps: 2,
                plants: Ranges { trees: 900.0, meshes: 0.0, herbs: 0.0, shadows: 0.0 },
                plant_triangles: 12_000,
            },
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "viewer", derive(clap::ValueEnum))]
pub(crate) enum View {
    /// Land, sea and sky in sunlight.
    #[default]
    Shaded,
    /// The edges of the triangles.
    Wireframe,
    /// One colour for each level of the tree.
    Lod,
    /// One colour for each symbol of the grammar.
    Symbols,
    /// The terrain's geometry in white on black, with no sea or sky.
    Mask,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Options {
    pub quality: Quality,
    pub view: View,
    pub clouds: bool,
    pub plants: bool,
    pub mesher: Mesher,
    pub budget_mb: usize,
    /// Multiplies the quality's detail.
    pub detail: f64,
}

impl Options {
    pub fn new(quality: Quality) -> Self {
        Self {
            quality,
            view: View::Shaded,
            clouds: true,
            plants: true,
            mesher: Mesher::Strips,
            budget_mb: DEFAULT_BUDGET_MB,
            detail: 1.0,
        }
    }

    pub fn settings(&self, lockstep: bool) -> Settings {
        let step = if self.mesher == Mesher::Strips { self.quality.recipe().mesh_step } else { 1 };
        let plant_bytes = Room::within(self.budget_mb).bytes();
        Settings {
            budget_bytes: self.budget_mb * MB,
            plant_bytes,
            meshing: Meshing { mesher: self.mesher, step },
            lockstep,
        }
    }
}
