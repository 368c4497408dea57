pub(crate) struct Start { pub planet: crate::Planet, pub origin: crate::cli::Origin, pub pose: crate::world::Pose, pub sun: crate::scene::Sun, pub size:[u32;2], pub scale: Option<f64>, pub options: Box<dyn Fn(crate::scene::Quality)->crate::scene::Options> }
pub(crate) fn run(_: Start) -> anyhow::Result<()> { Ok(()) }
