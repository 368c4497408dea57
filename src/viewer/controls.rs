//! Mouse and keys move the camera. All speeds follow the altitude.

use egui::{Event, Key, PointerButton};
use glam::{DVec2, DVec3};
use winit::window::CursorGrabMode;

use crate::scene::{Camera, Scene};
use crate::world::Pose;

/// The least altitude: that of one's eyes.
pub(super) const EYE_LEVEL_M: f64 = 1.7;
/// The most, in radii.
const FARTHEST: f64 = 12.0;
/// Altitudes flown in one second. From orbit to the ground is some fifteen factors of e.
const SPEED: f64 = 1.55;
/// On foot one still wants to get somewhere; and over the whole globe, not to spin it. In metres and in radii.
const PACE_BOUNDS: (f64, f64) = (5.0, 0.6);
const SPRINT: f64 = 4.0;
/// A course steeper than this many radians is a dive.
const DIVE: f64 = -1.2;
/// Radians a second for the arrow keys.
const TURN_RATE: f64 = 1.2;
/// Factors of e in altitude for one point of scrolling, and the share of what is left that is flown in a second.
const ZOOM: (f64, f64) = (0.0075, 9.0);
/// The most zoom that can wait to be flown, so that a flick of the wheel does not go on for long.
const MAX_ZOOM: f64 = 16.0;

/// Keys by their place on a US keyboard, each with its motion (right, ahead, up) and its turn (right, up).
const KEYS: [(Key, DVec3, DVec2); 11] = [
    (Key::W, DVec3::Y, DVec2::ZERO),
    (Key::S, DVec3::NEG_Y, DVec2::ZERO),
    (Key::A, DVec3::NEG_X, DVec2::ZERO),
    (Key::D, DVec3::X, DVec2::ZERO),
    (Key::E, DVec3::Z, DVec2::ZERO),
    (Key::Space, DVec3::Z, DVec2::ZERO),
    (Key::Q, DVec3::NEG_Z, DVec2::ZERO),
    (Key::ArrowLeft, DVec3::ZERO, DVec2::NEG_X),
    (Key::ArrowRight, DVec3::ZERO, DVec2::X),
    (Key::ArrowUp, DVec3::ZERO, DVec2::Y),
    (Key::ArrowDown, DVec3::ZERO, DVec2::NEG_Y),
];

#[derive(Default)]
pub(super) struct Controls {
    held: [bool; KEYS.len()],
    /// Factors of e in altitude that have been scrolled but not yet flown.
    zoom: f64,
    looking: bool,
    /// Radians by which the view has lifted during this dive. The dive itself goes on as it began.
    lifted: f64,
    /// The cursor is held in place, so only the mouse's raw motion tells how it moves.
    pub captured: bool,
}

/// Holds or frees the cursor, and says whether it is locked in place. macOS can only lock it and X11 only confine it;
/// if both are refused, looking still works as far as the screen goes.
pub(super) fn grab(hold: bool, mut set: impl FnMut(CursorGrabMode) -> bool) -> bool {
    if !hold {
        set(CursorGrabMode::None);
        return false;
    }
    let locked = set(CursorGrabMode::Locked);
    if !locked {
        set(CursorGrabMode::Confined);
    }
    locked
}

impl Controls {
    pub fn is_looking(&self) -> bool {
        self.looking
    }

    pub fn is_moving(&self) -> bool {
        self.zoom != 0.0 || self.held.contains(&true)
    }

    /// `view` is the part of the window that the panels leave. With `drags`, the left button moves the ground.
    /// Says whether the user steered.
    pub fn steer(&mut self, view: &egui::Response, scene: &mut Scene, drags: bool, step_s: f64) -> bool {
        let typing = view.ctx.text_edit_focused();
        let mut pressed = [false; KEYS.len()];
        let (sprint, scrolled, raw_motion) = view.ctx.input(|input| {
            let mut scrolled = f64::from(input.multi_touch().map_or(1.0, |touch| touch.zoom_delta)).ln() / ZOOM.0;
            for event in &input.events {
                match *event {
                    Event::Key { key, physical_key, pressed: down, modifiers, .. } => {
                        if let Some(nth) = KEYS.iter().position(|bound| bound.0 == physical_key.unwrap_or(key)) {
                            self.held[nth] = down && !modifiers.command;
                            // A tap that begins and ends within one slow frame still counts.
                            pressed[nth] |= self.held[nth];
                        }
                    }
                    Event::MouseWheel { unit, delta, .. } => {
                        scrolled += f64::from(delta.y) * if unit == egui::MouseWheelUnit::Point { 1.0 } else { 45.0 }
                    }
                    Event::Zoom(factor) => scrolled += f64::from(factor).ln() / ZOOM.0,
                    Event::WindowFocused(false) => self.held = Default::default(),
                    _ => {}
                }
            }
            (input.modifiers.shift, scrolled, input.pointer.motion())
        });
        if typing {
            (self.held, pressed) = Default::default();
        }
        if view.contains_pointer() && scrolled.is_finite() {
            self.zoom = (self.zoom - scrolled * ZOOM.0).clamp(-MAX_ZOOM, MAX_ZOOM);
        }
        self.looking = view.dragged_by(PointerButton::Secondary) || view.dragged_by(PointerButton::Middle);

        let (before, radius_m) = (scene.camera, scene.planet().radius_m());
        let dragged = if self.captured { raw_motion.unwrap_or_default() } else { view.drag_delta() };
        let dragged = DVec2::new(dragged.x.into(), dragged.y.into())
            / Camera::focal_px(view.ctx.content_rect().height().max(1.0).into());
        let mut camera = before;
        if self.looking {
            camera.look(dragged * DVec2::new(1.5, -1.5));
        } else if drags && dragged != DVec2::ZERO {
            // The ground in the middle of the picture follows the cursor.
            let slant = (-camera.pitch.sin()).max(0.3);
            let reach = (camera.altitude_m / radius_m).min(2.0) / slant;
            camera.travel(dragged * DVec2::new(-reach, reach / slant));
        }
        self.fly_zoom(&mut camera, radius_m, step_s);

        let active = KEYS.iter().zip(self.held.iter().zip(pressed)).filter(|(_, (held, pressed))| **held || *pressed);
        let (motion, turn) = active.fold((DVec3::ZERO, DVec2::ZERO), |sum, (key, _)| (sum.0 + key.1, sum.1 + key.2));
        if turn != DVec2::ZERO {
            camera.look(turn * TURN_RATE * step_s);
        }
        if camera != before {
            scene.place_camera(camera);
        }
        if motion != DVec3::ZERO {
            let (from_m, course) = (scene.camera.altitude_m, scene.camera.pitch - self.lifted);
            fly(scene, motion.normalize() * SPEED * step_s * if sprint { SPRINT } else { 1.0 }, course);
            if course < DIVE {
                let lift = tilt(from_m, scene.camera.altitude_m, radius_m).max(0.0);
                scene.camera.look(DVec2::Y * lift);
                self.lifted += lift;
            }
        } else {
            self.lifted = 0.0;
        }
        scene.camera != before
    }

    fn fly_zoom(&mut self, camera: &mut Camera, radius_m: f64, step_s: f64) {
        if self.zoom == 0.0 {
            return;
        }
        let flown = if self.zoom.abs() < 0.002 { self.zoom } else { self.zoom * (1.0 - (-ZOOM.1 * step_s).exp()) };
        self.zoom -= flown;
        let from_m = camera.altitude_m;
        camera.altitude_m =
            (from_m.max(0.1) * flown.exp()).clamp(EYE_LEVEL_M.min(from_m), (FARTHEST * radius_m).max(from_m));
        camera.look(DVec2::Y * tilt(from_m, camera.altitude_m, radius_m));
    }
}

/// Coming down, the view lifts to the horizon; going up, it drops to the globe. In radians.
fn tilt(from_m: f64, to_m: f64, radius_m: f64) -> f64 {
    (Pose::natural_pitch(to_m, radius_m) - Pose::natural_pitch(from_m, radius_m)).to_radians()
}

/// Flies so many altitudes to the right, along the pitch `course` and up.
fn fly(scene: &mut Scene, motion: DVec3, course: f64) {
    let (mut camera, radius_m) = (scene.camera, scene.planet().radius_m());
    let (sin, cos) = course.sin_cos();
    let (from_m, least_m) = (camera.altitude_m, EYE_LEVEL_M.min(camera.altitude_m));
    camera.travel(DVec2::new(motion.x, motion.y * cos) * (from_m.max(PACE_BOUNDS.0) / radius_m).min(PACE_BOUNDS.1));
    // As a factor, so that no step is long enough to pass through the ground.
    camera.altitude_m =
        (from_m.max(0.1) * (motion.z + motion.y * sin).exp()).clamp(least_m, (FARTHEST * radius_m).max(from_m));
    if from_m < 2.0 * EYE_LEVEL_M {
        scene.place_camera(camera);
    } else {
        scene.fly_camera(camera, least_m.max(camera.altitude_m / 2.0));
    }
}
