mod apps;
mod browser;
mod config;
mod error;
mod model;
mod page;
#[cfg(test)]
mod testing;
