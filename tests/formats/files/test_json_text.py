from decimal import Decimal
from pathlib import PurePosixPath

import numpy as np
import pytest

from apsbench.formats.files.json_text import dump_json, parse_json
from apsbench.problem import InputError, LimitError


def test_decimals_keep_every_digit():
    text = "[9007199254.740991, 0.000001, 0.3]"
    values = [Decimal("9007199254.740991"), Decimal("1e-6"), Decimal("0.3")]
    assert parse_json(text) == values
    assert dump_json(values) == text


def test_the_output_is_strict_json_on_one_line():
    value = {"NaN": float("nan"), "b": [-np.inf, np.int64(3), PurePosixPath("a/b")], "é\n": Decimal("NaN")}
    assert dump_json(value) == '{"NaN": null, "b": [null, 3, "a/b"], "\\u00e9\\n": null}'


def test_nesting_is_limited_to_32_levels():
    assert parse_json("[" * 32 + "]" * 32)
    with pytest.raises(LimitError, match=r"line 33: .*32"):
        parse_json('{"a":\n' * 33 + "1" + "}" * 33)


def test_brackets_in_strings_are_not_nesting():
    assert parse_json('["\\\\", "\\"' + "[" * 40 + '", ""]') == ["\\", '"' + "[" * 40, ""]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": [0, {"b,": 1,\n"b\\u002c": 2}]}', r"line 2, a\[1\]: the key 'b,' is repeated"),
        ('{"a": 1, "a": 1}', "top level: the key 'a' is repeated"),
        ('{"a": "b', "cut short"),
        ("{} {}", "left over"),
        ("[1, // one\n2]", "comments"),
        ("{'a': 1}", "line 1, column 2: .*double quotes"),
        ("[\n" + "9" * 5000 + "]", "line 2: a number is too long"),
        ("[1e" + "9" * 30 + "]", "a number is too long"),
    ],
)
def test_faults_name_their_place(text, message):
    with pytest.raises(InputError, match=message):
        parse_json(text)
