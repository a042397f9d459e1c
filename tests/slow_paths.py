"""Delta-Bullington and P.452-18 on one profile, step by step in the form of the texts. Nothing here is the engine's.

Distances are in km, heights in m and angles in mrad. A profile is a list of distances and one of heights.
"""

from itertools import groupby, pairwise
from math import acos, atan, cos, exp, hypot, log, log10, pi, sqrt, tanh

import numpy as np


def _nu(d, x, y, ends, f):
    return (y - (ends[0] * (d - x) + ends[1] * x) / d) * np.sqrt(0.002 * d * f / (0.2998 * x * (d - x)))


def _bulged(km, heights, a):
    x = np.asarray(km[1:-1])
    return x, np.asarray(heights[1:-1]) + 500 * x * (km[-1] - x) / a


def _bullington_db(km, heights, ends, a, f):
    d, (x, g) = km[-1], _bulged(km, heights, a)
    out, back = ((g - ends[0]) / x).max(), ((g - ends[1]) / (d - x)).max()
    if out < (ends[1] - ends[0]) / d:
        nu = _nu(d, x, g, ends, f).max()
    else:
        crossing = (ends[1] - ends[0] + back * d) / (out + back)
        nu = _nu(d, crossing, ends[0] + out * crossing, ends, f)
    edge = 6.9 + 20 * log10(hypot(nu - 0.1, 1) + nu - 0.1) if nu > -0.78 else 0
    return edge + (1 - exp(-edge / 6)) * (10 + 0.02 * d)


def _first_term_db(d, heights, a, f, polarisation, permittivity, conductivity):
    k = 0.036 * (a * f) ** (-1 / 3) * hypot(permittivity - 1, 18 * conductivity / f) ** -0.5
    k *= hypot(permittivity, 18 * conductivity / f) if polarisation == "v" else 1
    beta = (1 + 1.6 * k**2 + 0.67 * k**4) / (1 + 4.5 * k**2 + 1.53 * k**4)
    x = 21.88 * beta * (f / a**2) ** (1 / 3) * d
    gain = 11 + 10 * log10(x) - 17.6 * x if x >= 1.6 else -20 * log10(x) - 5.6488 * x**1.425
    for height in heights:
        b = beta * 0.9575 * beta * (f**2 / a) ** (1 / 3) * height
        own = 17.6 * sqrt(b - 1.1) - 5 * log10(b - 1.1) - 8 if b > 2 else 20 * log10(b + 0.1 * b**3)
        gain += max(own, 2 + 20 * log10(k))
    return -gain


def sphere_db(d, h1, h2, a, f, polarisation="v", sea=0):
    def mixed(a):
        path = d, (h1, h2), a, f, polarisation
        return max(sea * _first_term_db(*path, 80, 5) + (1 - sea) * _first_term_db(*path, 22, 0.003), 0)

    if d >= sqrt(0.002 * a) * (sqrt(h1) + sqrt(h2)):
        return mixed(a)
    c, m = (h1 - h2) / (h1 + h2), 250 * d**2 / (a * (h1 + h2))
    d1 = d / 2 * (1 + 2 * sqrt((m + 1) / (3 * m)) * cos(pi / 3 + acos(1.5 * c * sqrt(3 * m / (m + 1) ** 3)) / 3))
    d2 = d - d1
    clearance = ((h1 - 500 * d1**2 / a) * d2 + (h2 - 500 * d2**2 / a) * d1) / d
    needed = 17.456 * sqrt(d1 * d2 * 0.2998 / (f * d))
    return max(1 - clearance / needed, 0) * mixed(500 * (d / (sqrt(h1) + sqrt(h2))) ** 2)


def _fitted_line(km, ground):
    """The least-squares line's ends. Simpson's rule is exact for the ground's first moment."""
    x, h, d = np.asarray(km), np.asarray(ground), km[-1]
    middle = (x[1:] + x[:-1]) * (h[1:] + h[:-1])
    area = np.diff(x) @ (h[1:] + h[:-1]) / 2
    moment = np.diff(x) @ (x[:-1] * h[:-1] + middle + x[1:] * h[1:]) / 6
    rise = 12 * (moment - area * d / 2) / d**2
    return area / d - rise / 2, area / d + rise / 2


def delta_bullington_db(km, ground, masts, a, f, polarisation="v", sea=0, clutter=0):
    d, x, ends = km[-1], np.asarray(km[1:-1]), np.array([ground[0] + masts[0], ground[-1] + masts[1]], float)
    surface = np.array(_fitted_line(km, ground))
    over = ground[1:-1] - (ends[0] * (d - x) + ends[1] * x) / d
    if over.max() > 0:
        angles = np.array([(over / x).max(), (over / (d - x)).max()])
        surface -= over.max() * angles / angles.sum()
    heights = ends - np.minimum(surface, [ground[0], ground[-1]])
    more = sphere_db(d, *heights, a, f, polarisation, sea) - _bullington_db(km, np.zeros(len(km)), heights, a, f)
    return _bullington_db(km, np.add(ground, clutter), ends, a, f) + max(more, 0)


def _deviate(share):
    t = sqrt(-2 * log(share))
    return (2.515516698 + 0.802853 * t + 0.010328 * t**2) / (1 + 1.432788 * t + 0.189269 * t**2 + 0.001308 * t**3) - t


def _stretches(km, is_in):
    """In order, whether each stretch of a kind is in, and its length. A kind changes midway between two points."""
    halves = [(bool(is_in[i + end]), (b - a) / 2) for i, (a, b) in enumerate(pairwise(km)) for end in (0, 1)]
    return [(kind, sum(length for _, length in run)) for kind, run in groupby(halves, lambda half: half[0])]


def _climate(km, zones, lat):
    land, inland = (max(length * kind for kind, length in _stretches(km, own)) for own in (zones != 3, zones == 2))
    tau = 1 - exp(-4.12e-4 * inland**2.41)
    mu1 = min((10 ** (-land / (16 - 6.6 * tau)) + 10 ** (-5 * (0.496 + 0.354 * tau))) ** 0.2, 1)
    if abs(lat) > 70:
        return 4.17 * mu1 * mu1**0.3, tau
    return 10 ** (1.67 - 0.015 * abs(lat)) * mu1 * mu1 ** (-0.935 + 0.0176 * abs(lat)), tau


def _horizons(km, ground, ends, a, f):
    """Each end's angle, and the index of its point."""

    def elevation(start, height, far):
        return 1000 * atan((height - start) / (1000 * far) - far / (2 * a))

    d, inner = km[-1], range(1, len(km) - 1)
    out = max((elevation(ends[0], ground[i], km[i]), -i) for i in inner)
    if out[0] > elevation(*ends, d):
        back = max((elevation(ends[1], ground[i], d - km[i]), i) for i in inner)
        return (out[0], back[0]), (-out[1], back[1])
    _, point = max(zip(_nu(d, *_bulged(km, ground, a), ends, f), inner, strict=True))
    return (elevation(*ends, d), elevation(*ends[::-1], d)), (point, point)


def p452_db(km, ground, *, clutter, zones, f, p, masts, lat, delta_n, n0, gains_dbi, polarisation, gas_db_km):
    """L_b and its mechanisms, under the names of `BasicLoss`. `gas_db_km` takes a vapour density."""
    d, a, ends = km[-1], 6371 * 157 / (157 - delta_n), (ground[0] + masts[0], ground[-1] + masts[1])
    waters = _stretches(km, zones == 3)
    sea = sum(length * kind for kind, length in waters) / d
    coasts = [0 if kind else length for kind, length in (waters[0], waters[-1])]
    (beta0, tau), gas = _climate(km, zones, lat), gas_db_km(7.5 + 2.5 * sea)
    angles, points = _horizons(km, ground, ends, a, f)
    reaches = km[points[0]], d - km[points[1]]

    slant = hypot(d, (ends[0] - ends[1]) / 1000)
    free = 92.4 + 20 * log10(f * slant) + gas * slant
    sight, sight0 = (free + 2.6 * (1 - exp(-0.1 * sum(reaches))) * log10(q / 50) for q in (p, beta0))

    kept = np.where((km < 0.05) | (km > d - 0.05), 0, clutter)
    median, ducted = (delta_bullington_db(km, ground, masts, r, f, polarisation, sea, kept) for r in (a, 3 * 6371))
    share = _deviate(p / 100) / _deviate(beta0 / 100) if p > beta0 else 1
    diffraction = median + share * (ducted - median) * (p < 50)

    scatter = 190 + 25 * log10(f) - 2.5 * log10(f / 2) ** 2 + 20 * log10(d) + 0.573 * (1000 * d / a + sum(angles))
    scatter += 0.051 * exp(0.055 * gains_dbi) - 0.15 * n0 + gas_db_km(3) * d - 10.1 * log10(50 / p) ** 0.7

    duct, turn = 102.45 + 20 * log10(f * sum(reaches)) + (45.375 - 137 * f + 92.5 * f**2) * (f < 0.5), 1000 * d / a
    for angle, reach, coast, altitude in zip(angles, reaches, coasts, ends, strict=True):
        turn += min(angle, 0.1 * reach)
        if (raised := angle - 0.1 * reach) > 0:
            duct += 20 * log10(1 + 0.361 * raised * sqrt(f * reach)) + 0.264 * raised * f ** (1 / 3)
        if sea >= 0.75 and coast <= reach and coast <= 5:
            duct -= 3 * exp(-0.25 * coast**2) * (1 + tanh(0.07 * (50 - altitude)))
    low = np.minimum(_fitted_line(km, ground), [ground[0], ground[-1]])
    rough = max(ground[i] - low[0] - (low[1] - low[0]) * km[i] / d for i in range(min(points), max(points) + 1))
    mu2 = min((500 * d**2 / (a * np.sqrt(ends - low).sum() ** 2)) ** max(-0.6 - 3.5e-9 * d**3.1 * tau, -3.4), 1)
    mu3 = exp(-4.6e-5 * (rough - 10) * (43 + 6 * min(d - sum(reaches), 40))) if rough > 10 else 1
    beta = beta0 * mu2 * mu3
    fading = exp(-(9.51 - 4.8 * log10(beta) + 0.198 * log10(beta) ** 2) * 1e-6 * d**1.13)
    duct += 12 * (p / beta) ** (1.076 / (2.0058 - log10(beta)) ** 1.012 * fading) - 12
    duct += (1.2 + 0.0037 * d) * log10(p / beta) + 5e-5 * a * f ** (1 / 3) * turn + gas * d

    x, g = _bulged(km, ground, a)
    clear = 0.5 * (1 - tanh(8 * (((g - ends[0]) / x).max() - (ends[1] - ends[0]) / d)))
    near = 0.5 * (1 - tanh(0.075 * (d - 20)))
    within = sight + (1 - sea) * diffraction
    if p >= beta0:
        within = free + median + share * (sight0 + (1 - sea) * diffraction - free - median)
    least, diffracted = 2.5 * np.logaddexp(duct / 2.5, sight / 2.5), sight + diffraction
    beyond = diffracted if least > diffracted else least + near * (diffracted - least)
    return {
        "loss_db": -5 * log10(10 ** (-0.2 * scatter) + 10 ** (-0.2 * (beyond + clear * (within - beyond)))),
        "line_of_sight_db": sight,
        "diffraction_db": diffraction,
        "troposcatter_db": scatter,
        "ducting_db": duct,
        "beta0_percent": beta0,
    }
