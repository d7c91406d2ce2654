import pytest

from apsbench.formats.files.encodings import decode
from apsbench.problem import InputError, InputWarning

pytestmark = pytest.mark.filterwarnings("error")


def table(name):
    return f"operation,machine,start\r\n{name},M1,0\r\n"


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("text", [table("a"), table("一工序🙂"), "計画" * 30 + "\n" + table("Ā"), "1 1"])
def test_unicode_with_and_without_a_mark(mark, encoding, text):
    data = (mark + text).encode(encoding)
    assert decode(data) == text
    assert decode(data, encoding="cp1251") == text


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Fräsen", "cp1252"),
        ("Łódź-1", "cp1250"),
        ("Токарь 2", "cp1251"),
        ("Κοπή", "cp1253"),
        ("İşlem", "cp1254"),
        ("表ソ", "cp932"),
        ("工序一", "gbk"),
        ("공정", "cp949"),
        ("Fräsen", "mac_roman"),
        ("Fräsen", "cp850"),
    ],
)
def test_a_code_page_is_named_or_found_from_the_expected_words(name, encoding):
    data = table(name).encode(encoding)
    assert decode(data, encoding=encoding) == table(name)
    assert decode(data, expected=["M1", name, "другой"]) == table(name)


def test_the_code_page_does_not_matter_if_no_foreign_word_does():
    assert decode(b"o1,M1,0,\xc7\x81\xe0\n", expected=["o1", "M1"]).startswith("o1,M1,0,")


def test_a_foreign_note_beside_plain_ids_is_no_error():
    with pytest.warns(InputWarning, match="geprüft"):
        assert decode(b"o1,M1,0,gepr\xfcft\n", expected=["o1", "M1", "Fräse"]) == "o1,M1,0,geprüft\n"


def test_two_code_pages_that_spell_different_ids_are_ambiguous():
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        decode(table("aè").encode("cp1252"), expected=["aè", "ač"])


def test_unknown_western_text_is_read_with_a_warning():
    with pytest.warns(InputWarning, match=r"plan: line 2 .*'Größe'.*--encoding"):
        assert decode(table("Größe").encode("cp1252"), source="plan") == table("Größe")


@pytest.mark.parametrize(
    ("name", "encoding"), [("Токарь", "cp1251"), ("М1", "cp1251"), ("Łódź", "cp1250"), ("工序", "gbk")]
)
def test_other_unknown_text_names_the_flag(name, encoding):
    with pytest.raises(InputError, match=r"line 2: .*--encoding"):
        decode(table(name).encode(encoding))


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a", "klingon", "not a known text encoding"),
        (b"a", "base64", "not a known text encoding"),
        (b"a\n\xe4", "utf-8", "line 2: the text is not valid utf-8"),
        ("a\nb".encode("utf-16")[:-1], None, "line 2: the text is not valid utf-16"),
        (b"some text\nand \0 more", None, "line 2: .*zero byte"),
        (b"\0" * 64, None, "not a text file"),
        (b"%PDF-1.4", None, "PDF"),
    ],
)
def test_refusals(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(data, encoding=encoding)
