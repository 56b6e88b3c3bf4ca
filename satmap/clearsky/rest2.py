"""The two-band clear sky REST2: band 1 is 0.29 to 0.70 µm, band 2 is 0.70 to 4 µm.

References
----------
Gueymard (2008), Solar Energy 82, 272, as set out in Laguarda (2021), appendix D.
"""

import numpy as np

from ..arrays import FloatArray

Value = FloatArray | float
Bands = tuple[FloatArray, FloatArray]

STANDARD_PRESSURE = 1013.25
"""hPa."""

_BAND_IRRADIANCE = (635.4, 709.7)
_NITROGEN_DIOXIDE = 0.0002
_DIFFUSE_AIR_MASS = 1.66


def rest2(
    cos_zenith: FloatArray,
    distance_factor: Value,
    *,
    pressure: Value,
    alpha: Value,
    beta: Value,
    water: Value,
    ozone: Value,
    albedo: Value,
    scattering_albedo: tuple[float, float] = (0.95, 0.90),
) -> tuple[FloatArray, FloatArray]:
    """Clear-sky GHI and DNI [W/m²], zero at night.

    Parameters
    ----------
    distance_factor : (mean / actual Sun distance)²
    pressure : at the ground [hPa]
    alpha, beta : Ångström's exponent and turbidity, held to the model's range of 0 to 2.5 and 0 to 1.1
    water : precipitable water [cm]
    ozone : total column [atm-cm]
    albedo : of the ground
    scattering_albedo : the aerosol's single-scattering albedo in each band
    """
    cz = np.clip(cos_zenith, 0, 1)
    alpha, beta = (np.asarray(np.clip(x, 0, top), cz.dtype) for x, top in ((alpha, 2.5), (beta, 1.1)))
    z = np.degrees(np.arccos(cz))
    mr = _air_mass(cz, z, 0.48353, 0.095846, 96.741, 1.754)
    mo = _air_mass(cz, z, 1.0651, 0.6379, 101.8, 2.2694)
    mw = _air_mass(cz, z, 0.10648, 0.11423, 93.781, 1.9203)
    ma = _air_mass(cz, z, 0.16851, 0.18198, 95.318, 1.9542)
    m = mr * pressure / STANDARD_PRESSURE

    bands = zip(
        _BAND_IRRADIANCE,
        _rayleigh(m),
        _mixed_gases_and_ozone(m, mo, ozone),
        _water_and_nitrogen_dioxide(mw, water),
        _water_and_nitrogen_dioxide(np.asarray(_DIFFUSE_AIR_MASS, cz.dtype), water),
        depths := _aerosol_depth(ma, alpha, beta),
        scattering_albedo,
        (0.5 * (0.89013 + mr * (-0.0049558 + 0.000045721 * mr)), 0.5),
        _multiple_scattering(ma, depths),
        _sky_albedo(alpha, beta),
        strict=True,
    )
    aerosol_forward = 1 - np.exp(-0.6931 - 1.8326 * cz)
    ghi = dni = np.zeros_like(cz)
    for top, rayleigh, gases, wet, wet_diffuse, depth, omega, rayleigh_forward, correction, sky_albedo in bands:
        slant = ma * depth
        beam = top * gases * rayleigh * wet * np.exp(-slant)
        by_air = rayleigh_forward * (1 - rayleigh) * np.exp(-slant / 4)
        by_aerosol = aerosol_forward * correction * rayleigh * (1 - np.exp(-omega * slant / 4))
        diffuse = top * gases * wet_diffuse * (by_air + by_aerosol) * cz
        ghi = ghi + (beam * cz + diffuse) / (1 - albedo * sky_albedo)
        dni = dni + beam
    daylight = distance_factor * (cos_zenith > 0).astype(cz.dtype)
    return ghi * daylight, dni * daylight


def _air_mass(cz: FloatArray, z: FloatArray, a: float, b: float, c: float, d: float) -> FloatArray:
    return 1 / (cz + a * z**b / (c - z) ** d)


def _rayleigh(m: FloatArray) -> Bands:
    return (
        (1 + m * (1.8169 - 0.033454 * m)) / (1 + m * (2.063 + 0.31978 * m)),
        (1 - 0.010394 * m) / (1 - 0.00011042 * m * m),
    )


def _mixed_gases_and_ozone(m: FloatArray, mo: FloatArray, uo: Value) -> Bands:
    f1 = uo * (10.979 - 8.5421 * uo) / (1 + uo * (2.0115 + 40.189 * uo))
    f2 = uo * (-0.027589 - 0.005138 * uo) / (1 + uo * (-2.4857 + 13.942 * uo))
    f3 = uo * (10.995 - 5.5001 * uo) / (1 + uo * (1.6784 + 42.406 * uo))
    ozone = (1 + mo * (f1 + f2 * mo)) / (1 + f3 * mo)
    return (
        ozone * (1 + m * (0.95885 + 0.012871 * m)) / (1 + m * (0.96321 + 0.015455 * m)),
        (1 + m * (0.27284 - 0.00063699 * m)) / (1 + 0.30306 * m),
    )


def _water_and_nitrogen_dioxide(mw: FloatArray, w: Value) -> Bands:
    un = _NITROGEN_DIOXIDE
    g1 = (0.17499 + un * (41.654 - 2146.4 * un)) / (1 + 22295 * un**2)
    g2 = un * (-1.2134 + 59.324 * un) / (1 + 8847.8 * un**2)
    g3 = (0.17499 + un * (61.658 + 9196.4 * un)) / (1 + 74109 * un**2)
    nitrogen_dioxide = np.minimum(1, (1 + mw * (g1 + g2 * mw)) / (1 + g3 * mw))
    h1 = w * (0.065445 + 0.00029901 * w) / (1 + 1.2728 * w)
    h2 = w * (0.065687 + 0.0013218 * w) / (1 + 1.2008 * w)
    c1 = w * (19.566 + w * (-1.6506 + 1.0672 * w)) / (1 + w * (5.4248 + 1.6005 * w))
    c2 = w * (0.50158 + w * (-0.14732 + 0.047584 * w)) / (1 + w * (1.1811 + 1.0699 * w))
    c3 = w * (21.286 + w * (-0.39232 + 1.2692 * w)) / (1 + w * (4.8318 + 1.412 * w))
    c4 = w * (0.70992 + w * (-0.23155 + 0.096514 * w)) / (1 + w * (0.44907 + 0.75425 * w))
    return (
        nitrogen_dioxide * (1 + h1 * mw) / (1 + h2 * mw),
        (1 + mw * (c1 + c2 * mw)) / (1 + mw * (c3 + c4 * mw)),
    )


def _aerosol_depth(ma: FloatArray, alpha: FloatArray, beta: FloatArray) -> Bands:
    """Ångström's law at each band's effective wavelength.

    The wavelength's fit is constant below α = 1.3 in band 1, and above it in band 2 (equations D.25 and D.28).
    """
    u = np.log1p(ma * beta)
    a = np.maximum(alpha, 1.3)
    d0 = 0.57664 - 0.024743 * a
    d1 = (0.093942 + a * (-0.2269 + 0.12848 * a)) / (1 + 0.6418 * a)
    d2 = (-0.093819 + a * (0.36668 - 0.12775 * a)) / (1 - 0.11651 * a)
    d3 = a * (0.15232 + a * (-0.087214 + 0.012664 * a)) / (1 + a * (-0.90454 + 0.26167 * a))
    a = np.minimum(alpha, 1.3)
    e0 = (1.183 + a * (-0.022989 + 0.020829 * a)) / (1 + 0.11133 * a)
    e1 = (-0.50003 + a * (-0.18329 + 0.23835 * a)) / (1 + 1.6756 * a)
    e2 = (-0.50001 + a * (1.1414 + 0.0083589 * a)) / (1 + 11.168 * a)
    e3 = (-0.70003 + a * (-0.73587 + 0.51509 * a)) / (1 + 4.7665 * a)
    visible = np.clip((d0 + u * (d1 + d2 * u)) / (1 + d3 * u * u), 0.30, 0.65)
    # This fit has a pole for coarse aerosol under a low sun; the band's limits hold it.
    with np.errstate(divide="ignore"):
        infrared = np.clip((e0 + u * (e1 + e2 * u)) / (1 + e3 * u), 0.75, 1.50)
    return beta * visible**-alpha, beta * infrared**-alpha


def _multiple_scattering(ma: FloatArray, depths: Bands) -> Bands:
    square, power = ma * ma, ma * np.sqrt(ma)
    g0 = (3.715 + 0.368 * ma + 0.036294 * square) / (1 + 0.0009391 * square)
    g1 = (-0.164 - 0.72567 * ma + 0.20701 * square) / (1 + 0.0019012 * square)
    g2 = (-0.052288 + 0.31902 * ma + 0.17871 * square) / (1 + 0.0069592 * square)
    h0 = (3.4352 + 0.65267 * ma + 0.00034328 * square) / (1 + 0.034388 * power)
    h1 = (1.231 - 1.63853 * ma + 0.20667 * square) / (1 + 0.1451 * power)
    h2 = (0.8889 - 0.55063 * ma + 0.50152 * square) / (1 + 0.14865 * power)
    return (g0 + g1 * depths[0]) / (1 + g2 * depths[0]), (h0 + h1 * depths[1]) / (1 + h2 * depths[1])


def _sky_albedo(a: FloatArray, beta: FloatArray) -> Bands:
    return (
        (0.13363 + 0.00077358 * a + beta * (0.37567 + 0.22946 * a) / (1 - 0.10832 * a))
        / (1 + beta * (0.84057 + 0.68683 * a) / (1 - 0.08158 * a)),
        (0.010191 + 0.00085547 * a + beta * (0.14618 + 0.062758 * a) / (1 - 0.19402 * a))
        / (1 + beta * (0.58101 + 0.17426 * a) / (1 - 0.17586 * a)),
    )
