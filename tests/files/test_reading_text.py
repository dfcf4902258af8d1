"""Text files as people save them: each gives the clean file's fleet, or names its fault."""

import io
import pickle
import warnings

import numpy as np
import pytest

from fogmr.files import FileError, read_fleet

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

HEADER = "name,kappa,cycles_per_bit,f_max,gain,p_max,p_circuit"
ROWS = "Zoë,2e-28,600,1.2e9,0.001,0.02,0.015\nlaptop,5e-28,1400,3e9,0.01,0.025,0.01\n"
CLEAN = f"{HEADER}\n{ROWS}"
VALUES = {
    "kappa": [2e-28, 5e-28],
    "cycles_per_bit": [600, 1400],
    "f_max": [1.2e9, 3e9],
    "gain": [1e-3, 1e-2],
    "p_max": [0.02, 0.025],
    "p_circuit": [0.015, 0.01],
}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


def read(text, **options):
    return read_fleet(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def assert_clean(fleet):
    assert fleet.names == ("Zoë", "laptop")
    assert {name: getattr(fleet, name).tolist() for name in VALUES} == VALUES


def each_line(change):
    return "\n".join(change(line) for line in CLEAN.splitlines())


def column(heading, *cells, separator=";"):
    """A file with no marks in any number but these."""
    name = heading.split()[0]
    others = {"kappa": "2e-28", "cycles_per_bit": "600", "f_max": "1e9", "gain": "1e-3"}
    others |= {"p_max": "2e-2", "p_circuit": "1e-2"}
    del others[name]
    rows = [[heading, *others], *([cell, *others.values()] for cell in cells)]
    return "\n".join(separator.join(row) for row in rows)


SAME = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "doubled cr": CLEAN.replace("\n", "\r\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "quoted decimal commas": CLEAN.replace("0.025", '"0,025"'),
    "spaces between thousands": GERMAN.replace("1400", "1\u202f400"),
    "both marks": GERMAN.replace("1400", "1.400,0"),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": f'"Lab" devices; kappa, gain\nExported: 2024-01-02\n\n{CLEAN}',
    "blank rows": CLEAN.replace("\n", "\n\n   \n,,,,,,\n"),
    "notes": f"# measured, roughly\n{CLEAN}# ask Ann, or Bo\n",
    "fence": f"```csv\n{CLEAN}```\n",
    "markdown": each_line(lambda line: f"| {line.replace(',', ' | ')} |").replace(
        "\n", "\n| :--- " + "| ---: " * 6 + "|\n", 1
    ),
    "padding": CLEAN.replace(",", " , "),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "reversed": each_line(lambda line: ",".join(reversed(line.split(",")))),
    "trailing separators": f"{HEADER}\n" + ROWS.replace("\n", ",\n"),
    "capitals": f"{HEADER.upper()}\n{ROWS}",
    "words": f"Device name,Kappa,Cycles per bit,F max,Channel gain,P (max),P-circuit\n{ROWS}",
    "symbols": f"device,κ_n,c_n,f_n^max,h_n,p_n^max,P_n^c\n{ROWS}",
    "tex": rf"name,$\kappa_n$,$c_n$,$f^\text{{max}}_n$,$h$,$p^\max$,$P^\text{{c}}_n$" f"\n{ROWS}",
    "decomposed accents": CLEAN.replace("ë", "e\u0308"),
    "units in headings": "name,kappa [/],c,f_max (MHz),gain [dB],p_max_mW,p_circuit / mW\n"
    "Zoë,2e-28,600,1200,-30,20,15\nlaptop,5e-28,1400,3e3,−20,25,10",
    "units in cells": CLEAN.replace("1.2e9", "1.2 GHz").replace("0.001", "-30dB"),
    "units in both": CLEAN.replace("f_max", "f_max (GHz)")
    .replace("1.2e9", "1.2 GHz")
    .replace("3e9", "3000 MHz"),
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_same_fleet_as_the_clean_file(text):
    assert_clean(read(text))


SUMS = "x,7e-28,2000,4.2e9,0.011,0.045,0.025"
FAULTS = {
    "GHz as Hz": (CLEAN.replace("3e9", "2.4"), 3, "f_max", "GHz"),
    "kHz as Hz": (CLEAN.replace("3e9", "2400000"), 3, "f_max", "kHz"),
    "Hz as GHz": (CLEAN.replace("f_max", "f_max (GHz)"), 2, "f_max (GHz)", "unit in the heading"),
    "mW as W": (CLEAN.replace("0.025", "25"), 3, "p_max", "mW"),
    "megawatts": (CLEAN.replace("p_max", "P_MAX (MW)"), 2, "P_MAX (MW)", "mW is not MW"),
    "bare decibels": (CLEAN.replace("0.001", "-30"), 2, "gain", "in dB"),
    "bare dBm": (CLEAN.replace("0.025", "-5"), 3, "p_max", "dBm"),
    "path loss": (column("gain (dB)", "-30", "80"), 3, "gain (dB)", "a loss of 30 dB"),
    "linear as dB": (column("gain (dB)", "-30", "1e-3"), 3, "gain (dB)", "unit in the heading"),
    "watts as dBm": (column("p_max (dBm)", "2e-2"), 2, "p_max (dBm)", "unit in the heading"),
    "wrong unit in cell": (CLEAN.replace("3e9", "3 mW"), 3, "f_max", "not a unit"),
    "wrong unit in heading": (CLEAN.replace("gain", "gain [dBm]"), 1, "gain [dBm]", "not a unit"),
    "zero": (CLEAN.replace("600", "0"), 2, "cycles_per_bit", "positive"),
    "infinite": (CLEAN.replace("3e9", "inf"), 3, "f_max", "finite"),
    "nan": (CLEAN.replace("3e9", "NaN"), 3, "f_max", "not a number"),
    "underscore": (CLEAN.replace("1400", "1_400"), 3, "cycles_per_bit", "not a number"),
    "two lines": (CLEAN.replace("1400", '"14\n00"'), 3, "cycles_per_bit", "not a number"),
    "empty cell": (CLEAN.replace("3e9", ""), 3, "f_max", "empty"),
    "date": (CLEAN.replace("3e9", "02.04.2024"), 3, "f_max", "a date"),
    "short date": (CLEAN.replace("3e9", "2-Apr"), 3, "f_max", "a date"),
    "1.400": (column("cycles_per_bit", "600", "1.400"), 3, "cycles_per_bit", "1.4 or 1400"),
    "1,400": (column("f_max (MHz)", '"1,400"', separator=","), 2, "f_max (MHz)", "--decimal"),
    "both conventions": (column("p_max (mW)", "1.5", "2,5", "1,000"), 4, "p_max (mW)", "1 or 1000"),
    "alias twice": (each_line(lambda line: line + ",h"), 1, "h", "also gives gain"),
    "missing column": (CLEAN.replace("gain", "|h|"), 1, None, "no column for gain"),
    "no header": (ROWS, None, None, "no header"),
    "no devices": (HEADER, 1, None, "no devices"),
    "header again": (CLEAN + CLEAN, 4, "kappa", "not a number"),
    "row of units": (f"{HEADER}\n,,,GHz,dB,mW,mW\n{ROWS}", 2, None, "gives units"),
    "unquoted comma": (CLEAN.replace("0.025", "0,025"), 3, None, "8 cells"),
    "slip into an empty note": (f"{HEADER},note\na,2e-28,600,1e9,1,1,0,01,", 2, None, "9 cells"),
    "cut short": (CLEAN[:-13], 3, "p_max", "cut short"),
    "cut in quotes": (CLEAN.replace("0.01\n", '"0.0'), 3, None, "quotation mark"),
    "cut in a character": (CLEAN.encode("utf-16")[:-3], 3, None, "not valid utf-16"),
    "stray quotes": (CLEAN.replace("Zoë", '"Zoë').replace("top", 'top"'), 2, None, "quotation"),
    "numbered name cut short": (CLEAN + "#3 phone", 4, None, "stands alone"),
    "total": (CLEAN + SUMS.replace("x", "Total:"), 4, None, "summary row"),
    "total in any language": (CLEAN + SUMS.replace("x", "Yhteensä"), 4, None, "the sum of"),
    "footnote": (CLEAN + "* at 20 °C,,,,,,", 4, None, "start it with #"),
    "two noises": (f"{HEADER},noise_density\n" + ROWS.replace("5\n", "5,1e-9\n")[:-1] + ",2e-9",
                   3, "noise_density", "one noise_density"),
    "empty": ("", None, None, "empty"),
    "xls": (b"\xd0\xcf\x11\xe0\xa1\xb1", None, None, "xls"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, None, "neither text"),
}  # fmt: skip


@pytest.mark.parametrize(("text", "row", "heading", "cause"), FAULTS.values(), ids=FAULTS)
def test_fault_is_named_with_its_place(text, row, heading, cause):
    with pytest.raises(FileError, match=cause) as caught:
        read(text)
    assert (caught.value.row, caught.value.column) == (row, heading)
    assert row is None or f"row {row}" in str(caught.value)
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN.encode("cp1252"), "'Zoë' was read as cp1252"),
        (GERMAN.replace("1400", "1.400"), "row 3.*thousands"),
        (CLEAN.replace("1400", '"1,400"'), "row 3.*thousands"),
    ],
)
def test_an_assumption_is_told(text, note):
    with pytest.warns(UserWarning, match=note):
        assert_clean(read(text))


@pytest.mark.parametrize(
    ("row", "note"),
    [
        ("#old,1e-28,900,2e9,1,1,0", "starts with #"),
        ("Moyenne,3.5e-28,1000,2.1e9,1,1,0", "the mean of"),
    ],
)
def test_a_doubtful_device_is_kept_and_told(row, note):
    with pytest.warns(UserWarning, match=f"row 4.*{note}"):
        assert read(CLEAN + row).n_devices == 3


def test_other_numbers_or_the_option_settle_the_decimal_mark():
    assert read(column("f_max (GHz)", "1,125", "2,5")).f_max[0] == 1.125e9
    assert read(column("f_max (GHz)", "1.125", "2.5")).f_max[0] == 1.125e9
    assert read(column("f_max (GHz)", "1.125", separator=",")).f_max[0] == 1.125e9
    assert read(column("f_max (GHz)", "1,125"), decimal=",").f_max[0] == 1.125e9
    with pytest.warns(UserWarning, match="thousands"):
        assert read(column("f_max (MHz)", "1,125"), decimal=".").f_max[0] == 1.125e9


@pytest.mark.parametrize("name", ["Françoise’s Größe", "Søren – café", "João Conceição", "Þór 2€"])
def test_western_names_keep_their_accents(name):
    with pytest.warns(UserWarning, match="cp1252"):
        assert read(CLEAN.replace("Zoë", name).encode("cp1252")).names[0] == name


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Телефон", "cp1251"),
        ("Łukasz", "cp1250"),
        ("Michał", "cp1250"),
        ("手机", "gbk"),
        ("スマホ", "cp932"),
        ("Renée", "mac_roman"),
    ],
)
def test_other_code_pages_are_offered_and_not_guessed(name, page):
    data = CLEAN.replace("Zoë", name).encode(page)
    with pytest.raises(FileError, match=f"row 2.*--encoding.*'{name}' in {page}"):
        read(data)
    assert read(data, encoding=page).names[0] == name


def test_utf16_may_be_named_without_its_byte_order():
    assert_clean(read(CLEAN.encode("utf-16-be"), encoding="UTF-16"))


def test_a_stray_byte_does_not_garble_a_utf8_file():
    with pytest.raises(FileError, match="code page is unclear"):
        read(CLEAN.encode().replace(b"laptop", b"caf\xe9"))


def test_one_power_near_0_dbm_is_plausible():
    assert read(column("p_max (dBm)", "0.5", "10")).p_max[1] == 0.01


@pytest.mark.parametrize(
    "row",
    ["a,1e-30,5,1e7,1e-12,1e-4,1e-4", "a,1e-25,150000,3e11,1,2.5,2.5", "a,1e-28,500,1e9,0,inf,0"],
    ids=["a hundredth of Table I", "a hundred times Table I", "edges of the model"],
)
def test_unusual_devices_pass_without_a_word(row):
    fleet = read(f"{HEADER}\n{row}")
    assert [getattr(fleet, name)[0] for name in VALUES] == [float(x) for x in row.split(",")[1:]]


@pytest.mark.parametrize(("heading", "cell"), [("f_max", "32 kHz"), ("f_max (Hz)", "32000")])
def test_an_explicit_unit_insists(heading, cell):
    with pytest.warns(UserWarning, match="taken as written"):
        assert read(column(heading, cell)).f_max[0] == 32e3


def test_names_are_optional_and_stay_text():
    assert read(column("gain", "1")).names is None
    assert read(CLEAN.replace("Zoë", "").replace("laptop", "007")).names == ("1", "007")
    assert read(CLEAN.replace("Zoë", "NA").replace("laptop", "Max")).names == ("NA", "Max")


def test_options_override_the_columns():
    text = f"{HEADER},bandwidth (kHz)\n" + ROWS.replace("\n", ",20\n")
    assert read(text).bandwidth == 20e3
    with pytest.warns(UserWarning, match="bandwidth was given"):
        fleet = read(text, bandwidth=1e6, noise_density=1e-12)
    assert (fleet.bandwidth, fleet.noise_density) == (1e6, 1e-12)


@pytest.mark.parametrize("option", ["encoding", "decimal", "sheet"])
def test_bad_option_is_named(option):
    with pytest.raises(ValueError, match=option):
        read(CLEAN, **{option: "nonsense"})


def test_a_folder_and_a_missing_file(tmp_path):
    with pytest.raises(FileError, match="folder"):
        read_fleet(tmp_path)
    with pytest.raises(FileNotFoundError):
        read_fleet(tmp_path / "absent.csv")


def test_too_many_rows_are_refused_before_any_is_parsed():
    with pytest.raises(FileError, match="limit of 1,048,576 rows"):
        read(f"{HEADER}\n" + "unreadable\n" * 1_048_576)


def test_a_fault_deep_in_a_long_file_has_the_right_row():
    with pytest.raises(FileError, match="row 3003, column 'f_max'"):
        read(f"{HEADER}\n\n" + ROWS * 1500 + ROWS.replace("1.2e9", "fast"))


def test_damaged_bytes_give_a_fleet_or_a_file_error():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(400):
        data = bytearray(CLEAN.encode())
        for at in rng.integers(len(data), size=2):
            data[at] = rng.choice([rng.integers(256), *b'",.;\n\0e-'])
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                outcomes.add(type(read(bytes(data))).__name__)
        except FileError:
            outcomes.add("FileError")
    assert outcomes == {"Fleet", "FileError"}


@pytest.mark.parametrize(
    ("heading", "name"),
    [("B", "bandwidth"), ("BW", "bandwidth"), ("$N_0$ (dBm)", "noise_density")],
)
def test_an_ignored_column_that_may_set_the_radio_gets_a_note(heading, name):
    with pytest.warns(UserWarning, match=f"row 1, column .* was ignored.* call it {name}"):
        assert_clean(read(f"{HEADER},{heading}\n" + ROWS.replace("\n", ",20\n")))


def test_extra_columns_are_named_and_change_nothing():
    with pytest.warns(UserWarning, match="columns 'average', 'gain_std' were ignored"):
        assert_clean(read(each_line(lambda line: f"average,{line},gain_std")))


def test_a_gain_that_was_rounded_to_zero_gets_a_note():
    with pytest.warns(UserWarning, match=r"row 3, column 'gain': '0.00' means a device that"):
        assert read(column("gain", "0.01", "0.00")).gain.tolist() == [0.01, 0]
    assert read(column("gain", "0", "0.0")).gain.tolist() == [0, 0]
