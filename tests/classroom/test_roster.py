import os

import pytest

from classroom._roster import Student, choose, match, read_roster
from classroom.kit.identity import normalise


def test_spellings_of_one_id_agree():
    assert {normalise(x) for x in ("Zoë Ng", "ZOE\u0308_NG", " zoe-ng ")} == {"zoeng"}
    assert normalise("0012345") == normalise(12345)
    assert len({normalise(x) for x in ("s10", "s1", "王芳", "王伟", "0", "")}) == 6


@pytest.mark.parametrize(
    "content",
    [
        'id,name\n007,"Zoë Ng"\n'.encode(),
        "Class list\r\n\r\n Student ID ;Name\r\n007 ; Zoë  Ng\r\n;\r\n".encode("utf-8-sig"),
        "First name\tLast name\tID number\tID\nZoë\tNg\t007\t1\n".encode("utf-16"),
    ],
)
def test_rosters_as_people_save_them(tmp_path, content):
    (tmp_path / "roster.csv").write_bytes(content)
    assert read_roster(tmp_path / "roster.csv") == [Student("007", "Zoë Ng")]


def test_a_code_page_is_named_and_not_guessed(tmp_path):
    (tmp_path / "roster.csv").write_bytes("id,name\n1,Zoë".encode("cp1252"))
    with pytest.raises(ValueError, match=r"line 2.*--encoding"):
        read_roster(tmp_path / "roster.csv")
    assert read_roster(tmp_path / "roster.csv", "cp1252") == [Student("1", "Zoë")]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "no column"),
        ("id\n", "no students"),
        ("id,name\n,Ann", "line 2, has no ID"),
        ("id\nS1\ns1", "line 3.*the same"),
        ("id\n1.23457E+11", "a spreadsheet"),
        ("id,name\n1,Ng, Zoe", "more cells"),
    ],
)
def test_a_doubtful_roster_is_refused(tmp_path, text, words):
    (tmp_path / "roster.csv").write_text(text)
    with pytest.raises(ValueError, match=words):
        read_roster(tmp_path / "roster.csv")


def test_files_find_their_owners(tmp_path):
    names = ["S1.ipynb", "zoe ng.ipynb", "final.ipynb", "lee_s4_881_work.ipynb", "s5/a.ipynb"]
    for name in [*names, "s5/.ipynb_checkpoints/a.ipynb", "s1_s4.ipynb", "s11.ipynb"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    roster = [Student("s1"), Student("s2", "Zoë Ng"), Student("s3", file="final.ipynb")]
    students = match(tmp_path, [*roster, Student("s4"), Student("s5"), Student("s6")], set())
    assert [s.files for s in students[:6]] == [*([tmp_path / name] for name in names), []]
    assert [s.id for s in students[6:]] == ["s11", "s1_s4"]
    assert "several students" in students[-1].notes[0]


def test_similar_names_keep_their_own_rows(tmp_path):
    names = ["+Jose", "=Jose", "Jose", "José"]
    for name in names:
        (tmp_path / f"{name}.ipynb").touch()
    assert sorted(student.id for student in match(tmp_path, None, set())) == names


def test_the_newest_of_several_notebooks_is_graded(tmp_path):
    for age, name in enumerate(["s1.pdf", "S1 (1).ipynb", "s1.ipynb"]):
        (tmp_path / name).touch()
        os.utime(tmp_path / name, (0, 1e9 - age))
    (student,) = match(tmp_path, None, set())
    assert choose(student).name == "S1 (1).ipynb"
    assert "s1.pdf, s1.ipynb" in student.notes[0]
