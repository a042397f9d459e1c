"""P.452 from every point of a radial to a site, in one outward walk.

Heights count from the site's antenna: `raw` as they are, and `bent` with the Earth's curvature taken off, so that a
ray is straight. Slopes are in m/km.
"""

import math

import numpy as np

from geoitu._arrays import Array
from geoitu._jit import formula, kernel
from geoitu.itu import p526
from geoitu.itu.p452 import formulas
from geoitu.propagation import hulls
from geoitu.propagation.p452 import bounds, walking
from geoitu.propagation.p452.bounds import Air

# What `terms` holds, for each path and percentage
FREE_SPACE, GAS, DIFFRACTION, SCATTER, DUCTING, OTHER = range(6)
# So far from grazing, in m/km, equation 63 is one of its two terms alone.
_GRAZING = 1.0
_MOST_FOCUSING_DB = 13.2
# β0 is worked out again once a radial has grown by this share or this length, or has changed its zone.
_CLIMATE_SHARE, _CLIMATE_KM = 0.01, 0.25


@formula
def _gas_db_km(air: Air, sea: float) -> float:
    """A parabola through the three known values, which is good to 1e-6 dB/km."""
    land, half, whole, _ = air.gas_db_km
    return land + sea * (whole - land) + 4.0 * sea * (1.0 - sea) * (half - (land + whole) / 2.0)


@formula
def _angle_mrad(slope_m_km: float) -> float:
    """The series is good to 1e-5 mrad, and quicker."""
    squared = 1e-6 * slope_m_km * slope_m_km
    return (
        slope_m_km * (1 - squared * (1 / 3 - squared / 5)) if squared < 0.005 else 1000 * math.atan(slope_m_km / 1000)
    )


@formula
def _centre_lat(lat: float, azimuth_deg: float, d_km: float) -> float:
    arc, azimuth, lat = d_km / (2 * 6371.0), math.radians(azimuth_deg), math.radians(lat)
    return math.degrees(math.asin(math.sin(lat) * math.cos(arc) + math.cos(lat) * math.sin(arc) * math.cos(azimuth)))


@kernel
def sweep(
    ground_m: Array,
    distances_km: Array,
    counts: Array,
    altitude_m: float,
    terminal_heights_m: Array,
    tops_m: Array,
    azimuths_deg: Array,
    clutter_m: Array,
    zones: Array,
    air: Air,
    percents: Array,
    allowances_db: Array,
    couplings_db: Array,
    highest_m: float,
    most_heights_m: tuple[float, float],
    ends_km: Array,
    enough_db: Array,
) -> tuple[Array, Array, Array]:
    """Three grids for the first `counts` points of each radial, the index of its first unknown point, and `terms`.

    The grids are the least over `percents` of the loss plus its allowance, and the slopes at which the signal leaves
    the site and the terminal. Over `enough_db`, the loss may be understated, though never to under it.

    With `ends_km` not empty, each radial's last point lies at its own distance, and alone gets a loss and `terms`.
    From unknown ground on, the loss is a bound by the site's known horizon, for a terminal no higher than `highest_m`.
    """
    rows, points, kinds, is_lone = len(ground_m), len(distances_km), len(percents), len(ends_km) > 0
    found, terms = np.zeros((3, rows, points), dtype=np.float32), np.zeros((len(ends_km), kinds, 6))
    frequency_ghz, radius_km, root = air.frequency_ghz, air.radius_km, air.frequency_ghz ** (1 / 3)
    bend, per_mrad_db = p526.bulge_m(1.0, 1.0, radius_km), formulas.duct_db_mrad(radius_km, root)
    unbend = bend - p526.bulge_m(1.0, 1.0, formulas.DUCT_RADIUS_KM)
    first_unknown, x = counts.copy(), distances_km.copy()
    heights, stacks = np.empty((4, points)), np.empty((6, points), dtype=np.uint32)
    raw, bent, bent_hull, raw_hull = heights[0], heights[1], stacks[0], stacks[1]
    states, tally = np.zeros((3, 4), dtype=np.int64), np.zeros(6)
    least, near, shares = np.zeros((points, kinds, 3)), np.zeros(points), np.ones(kinds)
    decades, tabled, is_median = np.empty(kinds), 0, True
    for kind in range(kinds):
        decades[kind], is_median = math.log10(percents[kind] / 50), is_median and percents[kind] == 50

    for radial in range(rows):
        first_wanted = 1
        if is_lone:
            first_wanted, x[:] = counts[radial] - 1, distances_km
            x[first_wanted], tabled = ends_km[radial], first_wanted - 1
        own_clutter_m = clutter_m[radial] if len(clutter_m) else clutter_m.ravel()
        states[:], tally[:] = 0, 0.0
        bent_size = bent_back = horizon = raw_size = raw_top = raw_back = raw_done = shielded = 0
        site_slope = raw_slope = -math.inf
        sum1 = sum2 = climate_km = site_mrad = site_db = entry_db = beta0_decades = 0.0
        climate = (1.0, 0.0)
        raw[0] = ground_m[radial, 0] - altitude_m
        for j in range(1, counts[radial]):
            d_km = x[j]
            raw[j] = ground_m[radial, j] - altitude_m
            bent[j] = raw[j] - d_km * d_km * bend
            if j > 1 and not math.isnan(bent[j - 1]):
                bent_size = hulls.push(bent_hull, bent_size, x, bent, j - 1)
                if bent[j - 1] > site_slope * x[j - 1]:
                    horizon, site_slope = j - 1, bent[j - 1] / x[j - 1]
            if math.isnan(raw[j]):
                first_unknown[radial] = min(first_unknown[radial], j)
            if len(zones):
                walking.tally_zone(tally, zones[radial, j - 1], (d_km - x[j - 1]) / 2)
                walking.tally_zone(tally, zones[radial, j], (d_km - x[j - 1]) / 2)
                climate_km *= zones[radial, j] == zones[radial, j - 1]
            if j < first_wanted:
                continue
            if j > tabled:
                tabled, near[j] = j, formulas.near_share(d_km)
                for kind in range(kinds):
                    least[j, kind, 0], least[j, kind, 1], least[j, kind, 2] = bounds.least_terms_db(
                        d_km, percents[kind], air, most_heights_m
                    )

            rise_m = raw[j] + terminal_heights_m[radial]
            if math.isnan(rise_m):
                rise_m = highest_m - altitude_m
            elif len(tops_m):
                rise_m += max(tops_m[radial, j] - ground_m[radial, j], 0.0)
            end_m, arc_mrad = rise_m - d_km * d_km * bend, 1000 * d_km / radius_km
            slope, back_slope, crest = end_m / d_km, -math.inf, 0
            if bent_size:
                bent_back, back_slope = hulls.tangent(bent_hull, bent_size, x, bent, d_km, end_m, bent_back)
                crest = bent_hull[bent_back]
            is_hidden, is_known = site_slope > slope, j < first_unknown[radial]
            shadow = site_slope - slope if air.site_transmits else back_slope + slope
            terminal_slope = max(back_slope, -slope) - arc_mrad
            if not math.isnan(raw[j]):
                found[1, radial, j], found[2, radial, j] = 0.001 * max(site_slope, slope), 0.001 * terminal_slope
            if is_hidden and shielded != horizon:
                shielded, site_mrad = horizon, _angle_mrad(site_slope)
                site_db = formulas.duct_end_db(site_mrad, x[horizon], radius_km, root)
                entry_db = 20 * math.log10(x[horizon])

            # Most ground lies so deep in shadow that its two horizons settle it.
            least_duct_db = -math.inf
            if shadow > _GRAZING and not (is_lone and is_known):
                terminal_mrad = bounds.least_angle_mrad(terminal_slope)
                duct_db = per_mrad_db * arc_mrad + bounds.least_end_db(terminal_mrad, radius_km, root)
                duct_db += entry_db + (site_db if is_known else bounds.least_end_db(site_mrad, radius_km, root))
                out, back = site_slope - slope - unbend * (d_km - x[horizon]), back_slope + slope - unbend * x[crest]
                nu = p526.crossing_nu(out, back, d_km, frequency_ghz) if out > 0 else 0.0
                loss_db = least_duct_db = math.inf
                for kind in range(kinds):
                    least_duct_db = min(least_duct_db, least[j, kind, 2] + duct_db - least[j, kind, 0])
                    own_db = bounds.shadowed_db(
                        (least[j, kind, 0], least[j, kind, 1], least[j, kind, 2]),
                        arc_mrad + site_mrad + terminal_mrad,
                        duct_db,
                        nu,
                        near[j],
                    )
                    loss_db = min(loss_db, own_db + allowances_db[kind])
                    if is_lone:
                        terms[radial, kind, OTHER] = own_db
                if not is_known or loss_db > enough_db[radial]:
                    found[0, radial, j] = loss_db
                    continue
            if not is_known:
                continue

            sea = min(tally[walking.SEA_KM] / d_km, 1.0)
            if d_km - climate_km > min(_CLIMATE_SHARE * climate_km, _CLIMATE_KM):
                land_km = (tally[walking.LAND_KM], tally[walking.INLAND_KM]) if len(zones) else (d_km, d_km)
                climate = formulas.ducting_climate(_centre_lat(air.lat, azimuths_deg[radial], d_km), *land_km)
                climate_km, beta0_decades = d_km, math.log10(climate[0] / 50)
                for kind in range(kinds):
                    shares[kind] = formulas.duct_share(percents[kind], climate[0])

            # The smooth surface, and diffraction at both radii
            for i in range(raw_done + 1, j + 1):
                step1, step2 = p526.surface_sums(x[i - 1], raw[i - 1], x[i], raw[i])
                sum1, sum2 = sum1 + step1, sum2 + step2
                if i > 1:
                    raw_slope = max(raw_slope, raw[i - 1] / x[i - 1])
                    raw_size = hulls.push(raw_hull, raw_size, x, raw, i - 1)
            raw_done, chord = j, rise_m / d_km
            obstruction_m = back_angle = 0.0
            if raw_slope > chord:
                raw_top, obstruction_m = hulls.highest_above(raw_hull, raw_size, x, raw, chord, raw_top)
                raw_back, back_angle = hulls.tangent(raw_hull, raw_size, x, raw, d_km, rise_m, raw_back)
            angles, grounds_m = (raw_slope - chord, back_angle + chord), (raw[0], raw[j])
            surface_m = p526.smooth_surface_m((sum1, sum2), d_km, obstruction_m, angles, grounds_m)
            median_db = ducted_db = 0.0
            for track in range(2):
                own = frequency_ghz, formulas.DUCT_RADIUS_KM if track else radius_km
                nu = walking.cluttered_nu(
                    x, raw, own_clutter_m, heights[2 + track], stacks[2 + track], states[track], j, rise_m, own
                )
                sphere_db, smooth_nu = p526.sphere_terms(
                    d_km, -surface_m[0], rise_m - surface_m[1], own[1], frequency_ghz, air.is_vertical, sea
                )
                ducted_db = p526.bullington_loss_db(nu, d_km)
                if sphere_db > 0.0:
                    ducted_db = p526.combined_db(ducted_db, sphere_db, p526.bullington_loss_db(smooth_nu, d_km))
                if track == 0:
                    median_db = ducted_db
                    if median_db == 0.0 or is_median:  # a flatter Earth is no more in the way, or does not count
                        break

            # The horizons, and ducting but for its time
            first, out_mrad = horizon, site_mrad
            # Ducting counts only where it may lose less than diffraction.
            is_ducted = median_db > max(least_duct_db - _MOST_FOCUSING_DB, 0.0) and shadow > -_GRAZING
            is_ducted |= is_lone and bent_size > 0
            if not is_hidden:
                out_mrad = _angle_mrad(slope)
                if is_ducted:
                    seed = 1.001 * (slope * x[crest] - bent[crest]) ** 2 / (x[crest] * (d_km - x[crest]))
                    nearest = hulls.nearest_to_ray(bent_hull, bent_size, x, bent, d_km, slope, seed)[0]
                    first = crest = nearest if nearest else crest
            crest = max(crest, first)
            back_mrad, back_km = _angle_mrad(terminal_slope), d_km - x[crest]
            horizons_km = x[first] + back_km if is_hidden else d_km
            gas_db_km, duct_db, log_beta, exponent = _gas_db_km(air, sea), math.inf, 0.0, 0.0
            if is_ducted:
                site_m, far_m = p526.smooth_surface_m((sum1, sum2), d_km, 0.0, angles, grounds_m)
                tilt = (far_m - site_m) / d_km
                rough_m = raw[first] - tilt * x[first]
                if crest > first:
                    rough_m = walking.roughness_m(x, raw, stacks[4], stacks[5], states[2], first, crest, tilt)
                log_beta = formulas.log_duct_percent(
                    d_km, d_km - horizons_km, (-site_m, rise_m - far_m), rough_m - site_m, radius_km, climate
                )
                exponent = formulas.duct_exponent(d_km, log_beta)
                duct_db = formulas.duct_entry_db(horizons_km, frequency_ghz) + gas_db_km * d_km + per_mrad_db * arc_mrad
                duct_db += site_db if is_hidden else formulas.duct_end_db(out_mrad, x[first], radius_km, root)
                duct_db += formulas.duct_end_db(back_mrad, back_km, radius_km, root)
                duct_db += formulas.coast_db(tally[walking.FIRST_LAND_KM], x[first], altitude_m, sea)
                duct_db += formulas.coast_db(tally[walking.LAND_RUN_KM], back_km, altitude_m + rise_m, sea)

            slant_km = math.sqrt(d_km * d_km + 1e-6 * rise_m * rise_m)
            free_db, gas_db = formulas.free_space_db(slant_km, frequency_ghz), gas_db_km * slant_km
            focusing_db, clear = formulas.focusing_db_per_decade(horizons_km), formulas.clear_share(shadow)
            loss_db = math.inf
            for kind in range(kinds):
                sight_db = (
                    free_db + gas_db + focusing_db * decades[kind],
                    free_db + gas_db + focusing_db * beta0_decades,
                )
                diffraction_db = formulas.diffraction_db(median_db, ducted_db, percents[kind], shares[kind])
                own_duct_db, other_db = duct_db, sight_db[0] + diffraction_db
                if is_ducted:
                    own_duct_db += formulas.duct_time_db(d_km, decades[kind] + math.log10(50) - log_beta, exponent)
                    other_db = formulas.beyond_sight_db(sight_db[0], other_db, own_duct_db, near[j])
                within_db = formulas.in_sight_db(
                    sight_db, free_db + gas_db + median_db, (1 - sea) * diffraction_db, shares[kind]
                )
                other_db += clear * (within_db - other_db)
                scatter_db = least[j, kind, 1] + 0.573 * (arc_mrad + out_mrad + back_mrad)
                loss_db = min(
                    loss_db, formulas.total_db(scatter_db + couplings_db[radial], other_db) + allowances_db[kind]
                )
                if is_lone:
                    for term, value in enumerate((free_db, gas_db, diffraction_db, scatter_db, own_duct_db, other_db)):
                        terms[radial, kind, term] = value
            found[0, radial, j] = loss_db
    return found, first_unknown, terms
