import pytest

from osa import InputError
from osa.formats import limits
from osa.formats.text import read_text

TEXT = "name: Éveil à 5 €\nseconds: 30\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_and_line_end_give_the_same_text(save, encoding, end):
    assert read_text(save(TEXT.replace("\n", end).encode(encoding))) == TEXT


def test_a_legacy_accent_far_into_the_file_is_read(save):
    assert read_text(save(b"a" * 100_000 + b"\xe9")).endswith("aé")


def test_another_code_page_can_be_named(save):
    assert read_text(save("апноэ".encode("cp1251")), encoding="cp1251") == "апноэ"


def test_what_is_not_text_is_refused_by_name(inputs, tmp_path):
    for path, message in [
        (inputs / "accel-phyphox.zip", "not a text file"),
        (tmp_path, "not a folder"),
        (tmp_path / "absent", "No such file"),
    ]:
        with pytest.raises(InputError, match=f"{path.name}: .*{message}"):
            read_text(path)


def test_a_document_beyond_the_limit_is_refused_unread(save):
    with (path := save("a: b\n" * 1000)).open("ab") as file:
        file.truncate(limits.MAX_DOCUMENT_BYTES + 1)
    with pytest.raises(InputError, match="beyond the limit of 16,777,216"):
        read_text(path)
