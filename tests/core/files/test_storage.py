import os

import pytest

import voltwing as vw

TEXT = "id,name\n1,Café Müller\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "file.json"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_unicode_reads_the_same_however_it_is_saved(path, encoding, line_end):
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert vw.read_text(path) == TEXT


@pytest.mark.parametrize("data", [TEXT.encode("cp1252"), TEXT.encode().replace("ü".encode(), b"\xfc")])
def test_western_bytes_are_read_with_a_warning(path, data):
    path.write_bytes(data)
    with pytest.warns(UserWarning, match="line 2 is not UTF-8"):
        assert vw.read_text(path) == TEXT


@pytest.mark.parametrize(("name", "code_page"), [("Москва", "cp1251"), ("北京", "gbk"), ("カフェ", "cp932")])
def test_another_code_page_is_refused_until_it_is_named(path, name, code_page, monkeypatch):
    path.write_bytes(name.encode(code_page))
    with pytest.raises(vw.InputError, match="save the file as UTF-8"):
        vw.read_text(path)
    monkeypatch.setenv("VOLTWING_ENCODING", code_page)
    assert vw.read_text(path) == name


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"PK\x03\x04\x14\x00", "not a text file"),
        (b'{"a": 1,\n}', "line 2, column 1"),
        (b'{"a": 1, "a": 2}', "'a' is given 2 times"),
        (b"[]", "one JSON object"),
        (b'{"a": ' + b"[" * 40 + b"]" * 40 + b"}", "limit of 32 levels"),
        (b"[" * 100_000, "limit of 32 levels"),
        (b'{"a": ' + b"9" * 5000 + b"}", "thousands of digits"),
    ],
    ids=range(8),
)
def test_a_damaged_file_is_refused_with_its_name(path, data, message):
    path.write_bytes(data)
    with pytest.raises(vw.InputError, match=rf"file\.json: .*{message}"):
        vw.read(path)


def test_deep_toml_is_refused(path):
    for text in "a = " + "[" * 5000, "a." * 5000 + "a = 1":
        path.write_text(text)
        with pytest.raises(vw.InputError, match="limit of 32 levels"):
            vw.read_toml(path)


def test_a_huge_file_is_refused_unread(path):
    path.touch()
    os.truncate(path, 2**20 + 1)
    with pytest.raises(vw.InputError, match="limit of 1 MB"):
        vw.read_text(path, limit_mb=1)


@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_and_no_litter(path, failure, monkeypatch):
    def fail(_descriptor):
        raise failure

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((vw.InputError, KeyboardInterrupt)):
        vw.write_file(path, "new")
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])


def test_writing_keeps_a_link_and_the_permissions(path):
    path.touch(0o600)
    (link := path.with_name("link.json")).symlink_to(path)
    vw.write_file(link, "new")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "new", 0o600)


def test_what_cannot_be_written_is_known_beforehand(path):
    path.touch()
    (link := path.with_name("link.json")).hardlink_to(path)
    refusals = {link: "is an input", path.parent: "is a folder", path.parent / "no" / "x": "folder does not exist"}
    for target, message in (refusals | {path.with_name("x" * 300): "too long"}).items():
        with pytest.raises(vw.InputError, match=message):
            vw.check_writable(target, [path])
    vw.check_writable(path.with_name("new.json"), [path])
    assert set(path.parent.iterdir()) == {path, link}
