//! Tables and constraint files in, results out. The caller supplies the file system.
