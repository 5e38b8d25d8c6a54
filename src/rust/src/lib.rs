//! The only code that sees R: it views R's memory, calls the core, and converts the result.
//!
//! The R side has checked the data and set its storage mode. Options come by name, and are checked
//! here. After changing a signature, run `make generate` to renew `R/extendr-wrappers.R`.

#![deny(unsafe_code)]

mod boosting;
mod chemistry;
mod clean;
mod convert;
mod correct;
mod designs;
mod detection;
mod flag;
mod forest;
mod model;
mod multivariate;
mod network;
mod options;
#[cfg(target_os = "linux")]
mod pages;
mod session;
mod table;
mod univariate;
mod write;

extendr_api::extendr_module! {
    mod peakstats;
    use boosting;
    use chemistry;
    use clean;
    use correct;
    use designs;
    use detection;
    use flag;
    use forest;
    use model;
    use multivariate;
    use network;
    use session;
    use table;
    use univariate;
    use write;
}
