import datetime
import io
import re
import zipfile

import openpyxl
import pytest

from fogmr.files import FileError, read_fleet

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

SHEET = "xl/worksheets/sheet1.xml"


def fill(sheet):
    sheet.append(["name", "kappa", "cycles_per_bit", "f_max (GHz)", "gain", "p_max", "p_circuit"])
    sheet.append(["phone", 2e-28, 600, 1.125, 1e-3, 0.02, 0.015])
    sheet.append([42, 5e-28, "1000", "2,4 GHz", 8e-3, 0.025, 0.01])


@pytest.fixture
def book():
    made = openpyxl.Workbook()
    fill(made.active)
    return made


def saved(book, *edits):
    """The workbook's bytes, with patterns replaced in its XML as other programs would write it."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            xml = source.read(name)
            for part, pattern, replacement in edits:
                if part == name:
                    xml, count = re.subn(pattern, replacement, xml)
                    assert count
            target.writestr(name, xml)
    return io.BytesIO(edited.getvalue())


def test_stored_numbers_and_typed_text_mix(book):
    book.active.insert_rows(1, 2)
    book.active.insert_cols(1)
    book.active["A1"] = "Lab devices"
    fleet = read_fleet(saved(book))
    assert fleet.names == ("phone", "42")
    assert fleet.f_max.tolist() == [1.125e9, 2.4e9]
    assert fleet.cycles_per_bit.tolist() == [600, 1000]


def test_stored_numbers_say_nothing_of_a_typed_comma(book):
    book.active["D3"] = "2,400 GHz"
    with pytest.raises(FileError, match=r"row 3.*2\.4 or 2400"):
        read_fleet(saved(book))


def test_a_unit_in_the_number_format_counts(book):
    book.active["F2"], book.active["F2"].number_format = 2, '0.0 "mW"'
    assert read_fleet(saved(book)).p_max[0] == 0.002


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        (datetime.date(2024, 4, 2), "a date"),
        (datetime.time(2, 40), "a time"),
        (True, "not a number"),
        ("#DIV/0!", "not a number"),
        (None, "empty"),
        ("=1+1", "no stored result"),
    ],
)
def test_cells_that_are_not_numbers(book, value, cause):
    book.active["D2"] = value
    with pytest.raises(FileError, match=f"sheet 'Sheet', row 2, column 'f_max .GHz.'.*{cause}"):
        read_fleet(saved(book))


def test_a_row_of_uncalculated_formulas_is_not_taken_for_blank(book):
    book.active.append([f"={letter}2" for letter in "ABCDEFG"])
    with pytest.raises(FileError, match=r"row 4.*no stored result"):
        read_fleet(saved(book))


def test_a_formula_gives_its_stored_result_but_not_a_placeholder(book):
    book.active["E2"] = "=1/500"
    empty = rb"<v ?/>|<v></v>"
    assert read_fleet(saved(book, (SHEET, empty, b"<v>0.002</v>"))).gain[0] == 0.002
    with pytest.raises(FileError, match="no stored result"):
        read_fleet(saved(book, (SHEET, empty, b"<v>0</v>")))
    calculated = ("xl/workbook.xml", b'fullCalcOnLoad="1"', b"")
    assert read_fleet(saved(book, (SHEET, empty, b"<v>0</v>"), calculated)).gain[0] == 0


def test_the_sheet_with_devices_is_found_but_two_need_a_choice(book):
    book.create_sheet("Notes", 0)["A1"] = "kappa is a guess"
    assert read_fleet(saved(book)).n_devices == 2
    fill(other := book.create_sheet("Spare"))
    other.delete_rows(3)
    with pytest.raises(FileError, match=r"'Sheet', 'Spare'.*--sheet"):
        read_fleet(saved(book))
    assert read_fleet(saved(book), sheet="Spare").n_devices == 1
    with pytest.raises(FileError, match="no sheet 'Lab', only 'Notes'"):
        read_fleet(saved(book), sheet="Lab")
    other.sheet_state = "hidden"
    assert read_fleet(saved(book)).n_devices == 2


def test_a_hidden_row_is_read_and_told(book):
    book.active.row_dimensions[3].hidden = True
    with pytest.warns(UserWarning, match="row 3: the row is hidden"):
        assert read_fleet(saved(book)).n_devices == 2


def test_an_understated_size_drops_no_device(book):
    assert read_fleet(saved(book, (SHEET, b'ref="A1:G3"', b'ref="A1:G2"'))).n_devices == 2


def test_damage_is_reported(book):
    with pytest.raises(FileError, match="damaged or cut short"):
        read_fleet(io.BytesIO(saved(book).read()[:-100]))
    with pytest.raises(FileError, match="damaged or cut short"):
        read_fleet(saved(book, (SHEET, b"</sheetData>.*", b"")))


def test_too_many_rows_are_refused_before_any_is_parsed(book):
    rows = b'<row r="x"></row>' * 1_048_576 + b"</sheetData>"
    with pytest.raises(FileError, match="limit of 1,048,576 rows"):
        read_fleet(saved(book, (SHEET, b"</sheetData>", rows)))


def test_an_ods_file_is_told_what_to_be():
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
    with pytest.raises(FileError, match="save it as xlsx or CSV"):
        read_fleet(io.BytesIO(data.getvalue()))
