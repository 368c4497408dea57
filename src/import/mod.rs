//! Heightmaps as people have them.
