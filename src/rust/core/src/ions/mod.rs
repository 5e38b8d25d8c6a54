//! Grouping the ions of one compound: isotopes, adducts, multimers and fragments from the source.
//!
//! The most intense feature that is still free leads a group, and every other member must elute and
//! vary with that leader. An isotope must do so with its light ion, and an adduct of a fragment with
//! the fragment. So no chain is longer than three links, and none can run on through a crowded part
//! of the chromatogram.

mod fragments;
mod kinds;
mod modes;
mod peaks;
mod windows;

use rayon::prelude::*;

use self::kinds::{CARBON_13, HEAVY_BY_TWO};
pub use self::kinds::{Kind, Mode};
pub use self::modes::{Compound, Match, match_modes};
use self::peaks::Likeness;
pub use self::peaks::Peaks;
pub use self::windows::Windows;
use crate::{Result, Runtime};

/// What is kept of each feature's partners, so that memory grows only with the features.
const MOST_PARTNERS: usize = 200;

/// The choices of [`group`]. What is `None` is found from the table.
pub struct Settings {
    /// The window of m/z, in parts per million.
    pub ppm: Option<f64>,
    /// The window of retention time, in minutes.
    pub rt: Option<f64>,
    /// The step to which the m/z values were rounded.
    pub rounding: f64,
    /// The least correlation between two ions of a compound.
    pub correlation: f64,
    /// The ion mode.
    pub mode: Option<Mode>,
    /// Whether features may also be grouped without a known difference of mass.
    pub fragments: bool,
}

/// Why a feature is in its group.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Link {
    /// It leads the group, perhaps alone.
    Leader,
    /// It is a heavier isotope of a member.
    Isotope,
    /// Its mass is that of another ion of the compound.
    Mass,
    /// It only elutes and varies with the leader.
    Fragment,
}

/// What was found of one feature.
#[derive(Clone, Copy, Debug)]
pub struct Ion {
    /// The feature that leads its group.
    pub leader: usize,
    /// Why it is there.
    pub link: Link,
    /// Its adduct, if the masses tell.
    pub kind: Option<&'static Kind>,
    /// How many neutrons it has more than the light ion.
    pub isotope: u8,
    /// The compound's, or NaN.
    pub neutral_mass: f64,
}

/// What [`group`] gives.
pub struct Grouping {
    /// One for each feature.
    pub ions: Vec<Ion>,
    /// As given, or as found.
    pub windows: Windows,
    /// As given, or the one that explains more.
    pub mode: Mode,
    /// The lower limit of correlation that a fragment needed, if any was grouped.
    pub fragment_correlation: Option<f64>,
}

/// The features with which each elutes and varies, the closest correlation first.
type Partners = Vec<Vec<(usize, Likeness)>>;

/// Puts each feature into a group.
pub fn group(peaks: &Peaks, settings: &Settings, runtime: &Runtime) -> Result<Grouping> {
    let windows = Windows::suiting(peaks, settings);
    let partners = partners(peaks, windows.rt, settings.correlation, runtime)?;
    let (light, charges) = isotopes(peaks, &partners, &windows);
    let search = Search { peaks, partners: &partners, windows, light: &light, charges: &charges };
    let modes = settings.mode.map_or(vec![Mode::Negative, Mode::Positive], |mode| vec![mode]);
    let readings: Vec<_> = modes.par_iter().map(|&mode| (mode, search.adducts(mode))).collect();
    let weight = |ions: &[Ion]| -> usize {
        ions.iter().filter_map(|ion| ion.kind).map(|kind| usize::from(kind.weight)).sum()
    };
    let (mode, mut ions) =
        readings.into_iter().max_by_key(|reading| weight(&reading.1)).expect("there is a mode");
    let fragment_correlation =
        if settings.fragments { fragments::join(&search, &mut ions, runtime)? } else { None };
    for (heavy, own) in light.iter().enumerate() {
        if let Some((light, isotope)) = *own {
            ions[heavy] = Ion { link: Link::Isotope, isotope, ..ions[light] };
        }
    }
    Ok(Grouping { ions, windows, mode, fragment_correlation })
}

fn partners(peaks: &Peaks, window: f64, correlation: f64, runtime: &Runtime) -> Result<Partners> {
    runtime.expect(peaks.by_time.len());
    let of_feature = |&own: &usize| {
        runtime.step()?;
        let time = peaks.rt[own];
        let others =
            peaks.eluting(time - window..time + window).iter().filter(|&&other| other != own);
        let mut found: Vec<_> = others
            .filter_map(|&other| Some((other, peaks.likeness(own, other, correlation)?)))
            .collect();
        found.sort_by(|a, b| b.1.least.total_cmp(&a.1.least));
        found.truncate(MOST_PARTNERS);
        found.shrink_to_fit();
        Ok(found)
    };
    // In order of time, so that a feature finds its neighbours' values still in the cache.
    let found: Partners = peaks.by_time.par_iter().map(of_feature).collect::<Result<_>>()?;
    let mut partners = vec![Vec::new(); peaks.count()];
    peaks.by_time.iter().zip(found).for_each(|(&own, found)| partners[own] = found);
    Ok(partners)
}

/// For a heavy isotope, its light ion and how many neutrons it has more.
type Light = Option<(usize, u8)>;

/// Also gives each light ion's charge, which the spacing of its isotopes shows; or 0.
fn isotopes(peaks: &Peaks, partners: &Partners, windows: &Windows) -> (Vec<Light>, Vec<i8>) {
    let (mut light, mut charges) = (vec![None; peaks.count()], vec![0; peaks.count()]);
    let mut by_mass = peaks.by_time.clone();
    by_mass.sort_by(|&a, &b| peaks.mz[a].total_cmp(&peaks.mz[b]));
    for own in by_mass {
        if light[own].is_some() {
            continue;
        }
        let mz = peaks.mz[own];
        let mut take = |added: f64, neutrons: u8, most: f64| {
            let fits = |&&(other, likeness): &&(usize, Likeness)| {
                (peaks.mz[other] - mz - added).abs() <= windows.mass(mz)
                    && likeness.ratio <= most
                    && light[other].is_none()
            };
            let found = partners[own].iter().find(fits).map(|partner| partner.0);
            found.inspect(|&other| light[other] = Some((own, neutrons))).is_some()
        };
        for charge in [2, 1] {
            let charge_size = f64::from(charge);
            // 1.1% for each carbon that the mass has room for, and half as much again for error.
            let most = 0.05 + 1.5 * 0.011 * mz * charge_size / 12.0;
            let step = |neutrons: &u8| {
                take(f64::from(*neutrons) * CARBON_13 / charge_size, *neutrons, most)
            };
            if (1..=4).take_while(step).count() > 0 {
                charges[own] = charge;
                break;
            }
        }
        // Two atoms of bromine make it twice as intense as the light ion.
        HEAVY_BY_TWO.iter().any(|added| take(added / f64::from(charges[own].max(1)), 2, 2.5));
    }
    (light, charges)
}

/// All that the search for adducts and fragments looks at.
struct Search<'a, 'table> {
    peaks: &'a Peaks<'table>,
    partners: &'a Partners,
    windows: Windows,
    light: &'a [Light],
    charges: &'a [i8],
}

/// Two unusual kinds of ion match by chance too often to be believed without a third.
const LEAST_WEIGHT: u32 = 11;

impl Search<'_, '_> {
    /// The groups of the light ions. Isotopes stay alone here.
    fn adducts(&self, mode: Mode) -> Vec<Ion> {
        let alone = |leader| Ion {
            leader,
            link: Link::Leader,
            kind: None,
            isotope: 0,
            neutral_mass: f64::NAN,
        };
        let mut ions: Vec<Ion> = (0..self.peaks.count()).map(alone).collect();
        let mut free: Vec<bool> = self.light.iter().map(Option::is_none).collect();
        for leader in self.peaks.by_intensity() {
            if !std::mem::replace(&mut free[leader], false) {
                continue;
            }
            let others: Vec<usize> = self.partners[leader]
                .iter()
                .map(|partner| partner.0)
                .filter(|&at| free[at])
                .collect();
            let weight = |members: &Vec<(usize, &Kind)>| -> u32 {
                members.iter().map(|member| u32::from(member.1.weight)).sum()
            };
            // Of equal readings, `max_by_key` takes the last.
            let readings =
                mode.kinds().iter().rev().map(|kind| self.reading(leader, kind, &others, mode));
            let Some(members) =
                readings.max_by_key(weight).filter(|best| weight(best) >= LEAST_WEIGHT)
            else {
                continue;
            };
            let neutral_mass = members[0].1.neutral(self.peaks.mz[leader]);
            for (member, kind) in members {
                let link = if member == leader { Link::Leader } else { Link::Mass };
                ions[member] = Ion { leader, link, kind: Some(kind), isotope: 0, neutral_mass };
                free[member] = false;
            }
        }
        ions
    }

    /// If `leader` is of this kind: it and those of `others` that are ions of the same compound, at
    /// most one of each kind.
    fn reading(
        &self,
        leader: usize,
        own: &'static Kind,
        others: &[usize],
        mode: Mode,
    ) -> Vec<(usize, &'static Kind)> {
        let can_be =
            |feature: usize, kind: &Kind| [0, kind.charge.abs()].contains(&self.charges[feature]);
        let neutral = own.neutral(self.peaks.mz[leader]);
        if others.is_empty() || !can_be(leader, own) {
            return Vec::new();
        }
        let mut members = vec![(leader, own)];
        for kind in mode.kinds().iter().filter(|kind| kind.name != own.name) {
            let wanted = kind.mz(neutral);
            let window = self.windows.mass(wanted.max(self.peaks.mz[leader]));
            let fits = |&&other: &&usize| {
                (self.peaks.mz[other] - wanted).abs() <= window
                    && can_be(other, kind)
                    && members.iter().all(|member| member.0 != other)
            };
            if let Some(&other) = others.iter().find(fits) {
                members.push((other, kind));
            }
        }
        members
    }
}

#[cfg(test)]
mod tests;
