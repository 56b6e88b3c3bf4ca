"""schemathesis on our own OpenAPI description."""

import pytest
import schemathesis
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from tests.products.conftest import LAT, LON
from tests.server import serving

INSIDE = {"lat": LAT, "lon": LON, "wkt": f"POINT({LON} {LAT})", "names": "2020", "period": "annual"}
"""Random values never hit the store, so some cases get these and go on to the code behind the first check."""

ROUTES = ["/v1/series", "/v1/maps/{variable}/{period}.{format}", "/compat/nsrdb.csv", "/compat/pvgis/seriescalc"]


@pytest.fixture(scope="module")
def schema(imaged_path):
    with serving(imaged_path) as url:
        yield schemathesis.openapi.from_url(f"{url}/openapi.json")


def test_no_request_gets_a_5xx_and_each_reply_is_as_described(schema):
    operations = [result.ok() for result in schema.get_all_operations()]
    assert set(ROUTES) < {operation.path for operation in operations}
    statuses = set()
    for operation in operations:

        @settings(max_examples=12, suppress_health_check=list(HealthCheck))
        @given(st.one_of([operation.as_strategy(mode) for mode in GenerationMode]), st.booleans())
        def ask(case, inside):
            for values in (case.query, case.path_parameters) if inside else ():
                if isinstance(values, dict):
                    values.update({name: INSIDE[name] for name in INSIDE if name in values})
            reply = case.call()
            statuses.add(reply.status_code)
            assert reply.status_code < 500
            assert str(reply.status_code) in case.operation.definition.raw["responses"] or reply.status_code == 405
            case.validate_response(reply, checks=[content_type_conformance, response_schema_conformance])

        ask()
    assert {200, 400, 404, 422} <= statuses
