//! What the region and its hospitals say to each other, and whether a hospital would hear it.

mod notices;
mod reach;
mod surveys;
