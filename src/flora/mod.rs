//! String L-systems, the turtle and the plants that they make.
