//! `lindenworld draw`

#[derive(clap::Args)]
pub(super) struct Draw {}

impl Draw {
    pub fn run(&self) -> anyhow::Result<()> {
        anyhow::bail!("`draw` is not built yet")
    }
}
