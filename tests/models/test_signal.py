import numpy as np
import pytest
from scipy import ndimage

from satmap.grid import Grid
from satmap.models.background import Background
from satmap.models.curves import TARPLEY
from satmap.models.scene import Places, Scans, Timeline, View
from satmap.models.signal import cloud_signal, margin_cells
from satmap.settings import Settings
from satmap.sun import Sun
from satmap.times import month_of, parse_time

GRID = Grid(-58, -32, -57.6, -31.6)
NOON = np.array([parse_time("2024-03-10T16:00", "")])
COAST = np.where(np.arange(100) % 10 < 5, 4.0, 14.0).astype(np.float32)


def signal_of(excess, arcmin, inner=None, satellite=16):
    places, many = Places.of_grid(GRID), np.full(100, 100)
    coefficients = np.array([COAST, 0 * COAST, 0 * COAST, 0 * COAST])
    background = Background(month_of(NOON[0]), View(True, -75), {TARPLEY: coefficients}, many, many, 0 * COAST, COAST)
    image = (COAST.reshape(10, 10) + excess).astype(np.float32)
    scans = Scans(
        Timeline(NOON, np.array([satellite]), np.array([-75.0])), image[None], np.zeros((1, 10, 10), np.int16)
    )
    inner = inner or GRID.window()
    settings = Settings().changed(coefficients="published", averaging=arcmin)
    signal = cloud_signal(scans, [background], places, inner, settings, GRID.resolution)
    cz = Sun.at(NOON).cos_zenith(places.lat, places.lon).reshape(10, 10)[inner]
    return np.subtract(*signal.values).reshape(cz.shape) * cz


def test_the_excess_is_averaged_over_the_valid_cells_of_a_box():
    excess = np.random.default_rng(0).uniform(0, 50, (10, 10))
    excess[4, 4] = np.nan
    side = np.array([7 / 12, 1, 1, 1, 7 / 12])  # 10′ is 4 1/6 cells of 2.4′
    total, share = (
        ndimage.convolve(values, np.outer(side, side), mode="constant")
        for values in (np.nan_to_num(excess), np.isfinite(excess) * 1.0)
    )
    np.testing.assert_allclose(signal_of(excess, 10), total / share + 0 * excess, atol=1e-3)
    inner = slice(2, 5), slice(3, 9)
    np.testing.assert_array_equal(signal_of(excess, 10, inner), signal_of(excess, 10)[inner])


def test_a_clear_coast_does_not_smear():
    assert np.abs(signal_of(0, 10)).max() < 1e-4


def test_another_instrument_is_never_set_against_this_background():
    assert np.isnan(signal_of(0, 10, satellite=13)).all()


@pytest.mark.parametrize(("arcmin", "cells"), [(0, 0), (2.4, 0), (5, 1), (None, 2)])
def test_margin(arcmin, cells):
    assert margin_cells(arcmin, 0.04) == cells


def test_a_saturated_cell_is_lost_and_does_not_cloud_its_neighbours():
    excess = np.zeros((10, 10))
    excess[4, 4] = 115
    assert np.isnan(signal_of(excess, 5)).sum() == 1 and np.nanmax(signal_of(excess, 5)) < 1e-3
