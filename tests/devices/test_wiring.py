import re

import pytest

from stellwerk.devices.wiring import check_wiring
from stellwerk.model.errors import UserError
from tests.support.z21_station import YARD, yard

SENSORS = YARD[YARD.index("sensors:") : YARD.index("locos:")]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("hardware: {z21: {host: 127.0.0.1}}", "", "names no command station"),
        (SENSORS, "", "no sensors section"),
        (", input: {rbus: [1, 1]}", "", '"SA" needs input'),
        ("rbus: [1, 1]", "s88: [1, 1]", '"SA" is on s88'),
        ("covers: [A]", "at: A.b, counts: axles", '"SA" counts axles'),
        ("drive: {dcc: 5}", "length: 25", '"W1" need drive'),
        ("dcc: 5", "relay: 1", '"W1" need drive'),
        (", drive: {dcc: 12}", "", '"U1" needs drive'),
    ],
)
def test_a_layout_that_a_z21_cannot_work_is_refused_with_the_cause(old, new, cause):
    check_wiring(yard(("rbus: [2, 8]", "loconet: 3")))
    layout = yard((old, new))
    with pytest.raises(UserError, match=re.escape(cause)):
        check_wiring(layout)
