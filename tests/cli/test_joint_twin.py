import pytest
from click.testing import CliRunner

from stellwerk.cli import main


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run terminus --twin 21105", "PORT:PART"),
        ("desk terminus --twin 21105:9", "PORT:PART"),
        ("desk terminus --twin 21105:1 --hardware", "--twin takes no"),
        ("run terminus --twin 21105:1 --state kept", "--twin takes no"),
        ("twin terminus demo --port 0", 'each needs a "box" number'),
    ],
)
def test_bad_input_is_explained(line, cause):
    result = CliRunner().invoke(main, line.split())
    assert result.exit_code == 2 and cause in result.output
