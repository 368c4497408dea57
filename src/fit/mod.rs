//! Searches for a grammar that makes a wanted shape.
