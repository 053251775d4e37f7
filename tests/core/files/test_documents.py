import json

import pytest

import voltwing as vw


@pytest.fixture
def toml(tmp_path):
    def toml(text):
        (tmp_path / "a.toml").write_text(text)
        return vw.read_toml(tmp_path / "a.toml")

    return toml


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "[[{}]]", "x = {{{} = 1}}", "{}"])
@pytest.mark.parametrize("part", ["k.", '"k" . ', "'='."])
def test_a_deep_key_is_refused_before_the_parser_sees_the_file(toml, form, part):
    with pytest.raises(vw.InputError, match="limit of 32 levels"):
        toml("not TOML\n" + form.format(part * 40 + "k"))


def test_dots_in_texts_comments_and_numbers_are_no_levels(toml):
    dots = "k." * 99
    text = f"# {dots}\n'{dots}' = \"\\\"{dots}\"\nb = '''\n'{dots}'''\nc = [{'1.5, ' * 99}]\n{'k.' * 31}k = 1"
    assert list(toml(text)) == [dots, "b", "c", "k"]


def test_too_many_tables_are_refused(toml):
    with pytest.raises(vw.InputError, match="limit of 250,000 tables"):
        toml("".join(f"k{n}{'.k' * 30} = 1\n" for n in range(9000)))


def test_a_table_that_holds_itself_is_refused():
    endless = {}
    endless["truck"] = endless
    for document, overrides in (endless, ()), ({"nodes": []}, endless):
        with pytest.raises(vw.InputError, match="limit of 32 levels"):
            vw.problem_from_dict(document, overrides=overrides)


def test_a_long_chain_of_bases_is_refused():
    variant = "tspd"
    for number in range(40):
        variant = vw.Variant(f"v{number}", base=variant)
    with pytest.raises(vw.InputError, match="limit of 32 levels"):
        vw.problem_from_dict({"nodes": []}, variant)


def test_json_escapes_what_would_steer_a_terminal_and_nothing_else():
    document = {"k\x7f": ["Köln\x85\u2066\u2028\U000e0001"]}
    text = vw.to_json(document)
    assert json.loads(text) == document
    assert "Köln" in text
    assert text.replace("\n", "").isprintable()


@pytest.mark.parametrize(("line", "name"), [("b =\xa01", "NO-BREAK SPACE"), ("\u200bb = 1", "ZERO WIDTH SPACE")])
def test_an_unseen_character_in_toml_is_named(tmp_path, line, name):
    (path := tmp_path / "vans.toml").write_text(f"a = 1\n{line}\n", "utf-8")
    with pytest.raises(vw.InputError, match=f"line 2.* unseen character, {name}"):
        vw.read_toml(path)
