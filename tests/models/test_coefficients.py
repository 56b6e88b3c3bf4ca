import json

import pytest

from satmap.clearsky.choices import CLEAR_SKIES
from satmap.errors import InputError
from satmap.models.coefficients import FAMILIES, default_coefficients, read_coefficients, write_coefficients
from satmap.settings import Settings

CIM = {"a": 0.9, "b": 0.1, "saturation": 75}


@pytest.mark.parametrize("clear_sky", CLEAR_SKIES)
@pytest.mark.parametrize("family", FAMILIES)
def test_shipped_sets_survive_the_file_and_follow_the_clear_sky(tmp_path, family, clear_sky):
    sets = Settings().changed(coefficients=family).changed(clear_sky=clear_sky).coefficients
    assert (sets.clear_sky, sets.two_sky) == (clear_sky, family == "default")
    write_coefficients(sets, tmp_path / "c.json")
    assert read_coefficients(tmp_path / "c.json") == sets


def test_the_recommended_pair_takes_each_set_from_its_own_clear_sky():
    pair = default_coefficients("esra+rest2")
    assert (pair.cim_ghi.a, pair.cim_ghi.b, pair.cim_dni.a, pair.cim_dni.b) == (0.876, 0.088, 0.905, 0.051)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_short_file_keeps_the_other_shipped_sets(tmp_path, encoding):
    record = {"clear_sky": "kip", "cim_ghi": {**CIM, "source": "Paysandú"}}
    (tmp_path / "c.json").write_text(json.dumps(record, ensure_ascii=False), encoding=encoding)
    found = read_coefficients(tmp_path / "c.json")
    assert (found.cim_ghi.saturation, found.cim_ghi.source[:7]) == (75, "Paysand")
    assert found.cim_dni == default_coefficients("kip").cim_dni and not found.two_sky


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ([], "clear_sky"),
        ({"cim_ghi": CIM}, "clear_sky"),
        ({"clear_sky": "bird"}, "unknown clear sky"),
        ({"clear_sky": "esra", "cim": CIM}, "'cim', which is none of"),
        ({"clear_sky": "esra", "cim_ghi": 3}, "cim_ghi must hold"),
        ({"clear_sky": "esra", "cim_ghi": {"a": 0.9, "b": 0.1}}, "cim_ghi lacks saturation"),
        ({"clear_sky": "esra", "cim_ghi": {**CIM, "saturation": 0.8}}, "saturation must be a number from 20"),
        ({"clear_sky": "esra", "cim_dni": {**CIM, "a": float("nan")}}, "in cim_dni, a must be"),
        ({"clear_sky": "esra", "cim_ghi": {**CIM, "b": "0,1"}}, "b must be"),
        ({"clear_sky": "esra", "two_sky_dni": {"clear": 1}}, "two_sky_dni lacks layer_exponent"),
        ({"clear_sky": "esra", "bd_jpt": {"clear_below": 0.7}}, "overcast_from must be"),
    ],
)
def test_a_wrong_entry_is_named(tmp_path, record, message):
    (tmp_path / "c.json").write_text(json.dumps(record))
    with pytest.raises(InputError, match=message):
        read_coefficients(tmp_path / "c.json")
