mod hospital; pub use hospital::*;
