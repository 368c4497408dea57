//! `lindenworld derive`

#[derive(clap::Args)]
pub(super) struct Derive {}

impl Derive {
    pub fn run(&self) -> anyhow::Result<()> {
        anyhow::bail!("`derive` is not built yet")
    }
}
