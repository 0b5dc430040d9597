import pytest
from hypothesis import given
from hypothesis import strategies as st

from osa import InputError
from osa.config.parsing import parse_yaml


def parsed(text):
    return parse_yaml(text, lambda line: f"line {line}")[0]


def test_scalars_stay_as_they_were_written():
    assert parsed("[no, 1e3, 1:30, 010, ~]") == ["no", "1e3", "1:30", "010", None]


def test_a_duplicate_key_names_both_lines():
    with pytest.raises(InputError, match=r"line 3: duplicate key 'a', first set at line 1"):
        parsed("a: 1\nb: 2\nA: 3")


def test_no_break_spaces_are_spaces():
    assert parsed("a:\n\xa0\xa0b:\xa01") == {"a": {"b": "1"}}


def test_a_tab_is_named_as_the_fault():
    with pytest.raises(InputError, match=r"line 2: .*spaces, not tabs"):
        parsed("a:\n\tb: 1")


def test_tabs_that_indent_nothing_are_spaces():
    assert parsed("a:\t1h\t# an hour\n\t\nb: 'x\ty'\t") == {"a": "1h", "b": "x\ty"}


def test_tags_never_make_objects():
    with pytest.raises(InputError, match="tags"):
        parsed("a: !!python/name:print")


def test_aliases_cannot_blow_a_small_file_up():
    levels = [f"k{n}: &k{n} [{', '.join([f'*k{n - 1}'] * 9)}]" for n in range(1, 12)]
    with pytest.raises(InputError, match="limit"):
        parsed("\n".join(["k0: &k0 [x]", *levels]))


@given(st.text("ab:-[]{}&*!,'\" \n\t#|>?%0\x00", max_size=30))
def test_any_text_is_parsed_or_refused_with_a_line(text):
    message = "line "
    try:
        parsed(text)
    except InputError as error:
        message = str(error)
    assert message.startswith("line ")
