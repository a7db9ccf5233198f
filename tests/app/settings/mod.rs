//! Setting a region up, and keeping it.
