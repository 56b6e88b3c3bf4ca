import json
import math
import zlib

import numpy as np
from fastapi.testclient import TestClient
from hypothesis import example, given
from hypothesis import strategies as st

from satmap.api import replies, tenths
from satmap.api.app import create_app
from tests.products.conftest import LAT, LON

STORED = st.integers(0, 20_010).map(lambda count: count / 10) | st.just(math.nan)


@given(st.lists(STORED) | st.lists(STORED | st.floats(-1, 3000).map(lambda value: round(value, 2))))
@example([count / 10 for count in range(19_999)])
@example([0.0, -0.0])
@example([0.1, 0.30000000000000004])
@example([1999.9, 2000.0, 1e15])
def test_looked_up_numbers_are_those_of_the_standard_library(values):
    expected = json.dumps([None if math.isnan(value) else value for value in values], separators=(",", ":"))
    assert bytes(tenths.json_list(np.array(values))) == expected.encode()


def test_a_long_series_is_the_same_bytes_by_the_table_and_in_one_gzip_member(years_path, monkeypatch):
    client = TestClient(create_app([years_path]))
    asked = [{"lat": LAT}, {"lat": LAT, "tz": "America/Santiago"}, {"lat": LAT, "start": "2020"}, {"lat": LAT + 0.04}]
    asked = [each | {"lon": LON, "variables": "ghi,dni,quality,ghi_low"} for each in asked]
    plain = [client.get("/v1/series", params=each, headers={"Accept-Encoding": "identity"}) for each in asked]
    assert [reply.json()["data"]["time"][0][:4] for reply in plain] == ["2019", "2018", "2020", "2019"]
    assert None in plain[0].json()["data"]["ghi"]

    monkeypatch.setattr(replies, "_LONG_SERIES", 1)
    for params, expected in zip(asked, plain, strict=True):
        with client.stream("GET", "/v1/series", params=params, headers={"Accept-Encoding": "gzip"}) as reply:
            packed, member = b"".join(reply.iter_raw()), zlib.decompressobj(31)
        assert member.decompress(packed) == expected.content
        assert (member.eof, member.unused_data) == (True, b"")
        assert int(reply.headers["content-length"]) == len(packed)
        assert int(expected.headers["content-length"]) == len(expected.content)
