//! `lindenworld fit`

#[derive(clap::Args)]
pub(super) struct Fit {}

impl Fit {
    pub fn run(&self) -> anyhow::Result<()> {
        anyhow::bail!("`fit` is not built yet")
    }
}
