"""Headings as programs rewrite them are read, and no column is dropped without a word."""

import io
import warnings

import numpy as np
import openpyxl
import pytest

import fogmr
from fogmr.files import FileError, read_fleet, read_plan, read_table, write_fleet, write_plan

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

CELLS = {
    "name": "a",
    "kappa": "1e-28",
    "cycles_per_bit": "1000",
    "f_max": "2e9",
    "gain": "1e-5",
    "p_max": "0.2",
    "p_circuit": "0.1",
}
THERMAL = 10**-20.4


def table(extra, without=None):
    cells = {heading: cell for heading, cell in CELLS.items() if heading != without} | extra
    return f"{','.join(cells)}\n{','.join(cells.values())}\n"


def read(text, **options):
    data = text.encode() if isinstance(text, str) else text
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        fleet = read_fleet(io.BytesIO(data), **options)
    assert all(note.filename == __file__ for note in caught)
    return fleet, "\n".join(str(note.message) for note in caught)


@pytest.mark.parametrize(
    ("heading", "cell", "name", "value"),
    [
        # R
        ("f_max..GHz.", "2", "f_max", 2e9),
        ("gain..dB.", "-30", "gain", 1e-3),
        ("gain..linear.", "1e-3", "gain", 1e-3),
        ("p_max..nW.", "2e7", "p_max", 0.02),
        ("p_circuit..µW.", "500", "p_circuit", 5e-4),
        ("f_max.in.MHz", "900", "f_max", 9e8),
        ("kappa..W.GHz.3.", "0.2", "kappa", 2e-28),
        ("cycles_per_bit..cycles.byte.", "8000", "cycles_per_bit", 1000),
        ("X..kappa_n.", "2e-28", "kappa", 2e-28),
        ("noise_density..dBm.Hz.", "-174", "noise_density", THERMAL),
        # MATLAB
        ("f_max_GHz_", "2", "f_max", 2e9),
        ("f_maxInGHz", "2", "f_max", 2e9),
        ("gainDB", "-30", "gain", 1e-3),
        ("p_max_n_W_", "0.02", "p_max", 0.02),
        ("p_max_mW_", "20", "p_max", 0.02),
        ("kappa_W_Hz_3_", "2e-28", "kappa", 2e-28),
        ("bandwidth_Hz_", "1e6", "bandwidth", 1e6),
        ("NoiseDensity_W_Hz_", "4e-21", "noise_density", 4e-21),
        # By hand
        ("noise_density_dBm_Hz", "-174", "noise_density", THERMAL),
        ("noise_density_W_per_Hz", "4e-21", "noise_density", 4e-21),
        ("B_MHz", "1", "bandwidth", 1e6),
        ("BW [kHz]", "20", "bandwidth", 2e4),
        ("N0_dBm_Hz", "-174", "noise_density", THERMAL),
        ("$N_0$ (dBm/Hz)", "-174", "noise_density", THERMAL),
    ],
)
def test_a_rewritten_heading_is_read(heading, cell, name, value):
    fleet, notes = read(table({heading: cell}, without=name))
    assert getattr(fleet, name) == pytest.approx(value, rel=1e-12, abs=0)
    assert notes == ""


def test_the_noise_column_decides_the_energy():
    fleet, _ = read(
        "name,kappa,cycles_per_bit,f_max_GHz,gain_dB,p_max_dBm,p_circuit_W,bandwidth_MHz,"
        "noise_density_dBm_Hz\n"
        "a,1e-28,1000,2,-50,23,0.1,1,-174\n"
        "b,3e-28,800,1.5,-55,23,0.1,1,-174\n"
        "c,5e-28,600,1,-60,23,0.1,1,-174\n"
    )
    energy = fogmr.solve(fleet, fogmr.Task(1e5, 1, 1e-3)).energy
    assert energy == pytest.approx(14.12e-6, rel=5e-4)


@pytest.mark.parametrize(
    "heading", ["noise_power", "sigma2", "W", "N0", "noise_dBm", "Rauschen", "gain.1", "f_max_GHz_"]
)
def test_any_other_column_is_named_with_what_stands_in(heading):
    fleet, notes = read(table({heading: "3"}))
    assert repr(heading) in notes
    assert "Table I's" in notes
    assert (fleet.bandwidth, fleet.noise_density, fleet.f_max[0]) == (15e3, 1e-9, 2e9)


def test_a_column_without_a_heading_is_named_if_it_holds_anything():
    assert "column 8 (no heading) was ignored" in read(table({"": "-174"}))[1]
    assert read(table({"": ""}))[1] == ""
    book = openpyxl.Workbook()
    book.active.append(list(CELLS))
    book.active.append([*CELLS.values(), None, -174])
    book.save(stream := io.BytesIO())
    assert "column 9 (no heading) was ignored" in read(stream.getvalue())[1]


def test_a_column_that_an_option_replaces_is_named():
    fleet, notes = read(table({"bandwidth": "1e6"}), bandwidth=2e4)
    assert fleet.bandwidth == 2e4
    assert "column 'bandwidth': the column was ignored, since bandwidth was given" in notes


def test_a_file_still_opens_when_a_short_heading_means_something_else():
    fleet, notes = read(table({"B (MHz)": "n/a"}))
    assert fleet.bandwidth == 15e3
    assert "'B (MHz)': the column was ignored, and bandwidth is Table I's" in notes


def test_capitals_that_matlab_adds_do_not_make_megawatts():
    with pytest.raises(FileError, match="mW is not MW"):
        read(table({"p_maxMW": "20"}, without="p_max"))


@pytest.mark.parametrize("heading", ["", "Unnamed: 0", "X", "...1", "Var1", "Row", "ï..name"])
def test_the_index_of_a_data_frame_gives_the_names(heading):
    fleet, notes = read(table({}).replace("name", heading))
    assert (fleet.names, notes) == (("a",), "")


def test_an_index_of_numbers_gives_no_names():
    fleet, notes = read(table({"name": "0"}).replace("name", ""))
    assert fleet.names is None
    assert "column 1 (no heading) was ignored" in notes


def test_a_transposed_table_is_called_that():
    with pytest.raises(FileError, match="transposed"):
        read("".join(f"{heading},{cell},{cell}\n" for heading, cell in CELLS.items()))


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_each_devices_bandwidth_survives_the_files(suffix, tmp_path):
    bandwidth = [15e3, 30e3, 60e3, 15e3]
    fleet = fogmr.Fleet.example().replace(bandwidth=bandwidth)
    write_fleet(fleet, path := tmp_path / f"devices.{suffix}")
    assert read_fleet(path).bandwidth.tolist() == bandwidth
    plan = fogmr.solve(fleet, fogmr.Task(2e5, 0.1, 1e-4))
    write_plan(plan, tmp_path / "plan.json")
    again = read_plan(tmp_path / "plan.json")
    assert again.fleet.bandwidth.tolist() == bandwidth
    assert again.energy == pytest.approx(plan.energy, rel=1e-12)


def test_a_fleets_frame_is_a_device_file():
    fleet = fogmr.Fleet.example().replace(bandwidth=[1e4, 2e4, 3e4, 4e4], names=list("abcd"))
    again, notes = read(fleet.to_frame().to_csv())
    assert (again.names, notes) == (fleet.names, "")
    assert np.array_equal(again.to_frame(), fleet.to_frame())


def test_any_table_keeps_its_text():
    remark = "well, yes, no, maybe, so, and\nmore"
    text = f'Class list\nid;remark\n007;"{remark}"\n\n\x1a'
    for data in (text.encode(), text.replace(";", ",").encode(), text[:-1].encode("utf-16")):
        rows = read_table(io.BytesIO(data), lambda cells: "id" in cells)
        assert rows == [(2, ["id", "remark"]), (3, ["007", remark])]
    assert read_table(io.BytesIO(text.encode()), lambda cells: "name" in cells) == []


def test_a_workbooks_id_keeps_the_zeros_that_it_shows():
    book = openpyxl.Workbook()
    for row in (["id"], [7], [20931177]):
        book.active.append(row)
    book.active["A2"].number_format = "0000"
    book.save(stream := io.BytesIO())
    rows = read_table(io.BytesIO(stream.getvalue()), lambda cells: "id" in cells)
    assert [cells for _, cells in rows] == [["id"], ["0007"], ["20931177"]]


def test_a_heading_in_capitals_is_read():
    assert read(table({"F_MAX IN GHZ": "2"}, without="f_max"))[0].f_max == 2e9


@pytest.mark.parametrize(
    ("heading", "cell", "name"),
    [
        ("p_circuit__W_", "2", "p_circuit"),
        ("p_max...W.", "2", "p_max"),
        ("N0__W_Hz_", "4e-15", None),
        ("NoiseDensityInMW_Hz", "4e-18", None),
    ],
)
def test_a_prefix_that_a_program_may_have_garbled_is_questioned(heading, cell, name):
    assert "if it was µW or mW" in read(table({heading: cell}, without=name))[1]


def test_a_lost_micro_sign_does_not_insist_on_watts():
    with pytest.raises(FileError, match="implausible"):
        read(table({"p_circuit__W_": "500"}, without="p_circuit"))


@pytest.mark.parametrize("units", [",,,Hz,,W,mW,Hz", ",,,,,,[µW],", "# unit,,,,,,,(kHz)"])
def test_units_outside_the_headings_are_not_dropped_in_silence(units):
    header, device = table({"bandwidth": "180"}).splitlines()
    for lines in ([units, header, device], [header, "#" + units, device]):
        assert "move it into the heading" in read("\n".join(lines))[1]


def test_si_units_above_the_header_are_harmless():
    assert read(",,,Hz,,W,W\n" + table({}))[1] == ""


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Bandwidth,1 MHz", "bandwidth"),
        ("# B = 1e6", "bandwidth"),
        ("N0 (dBm/Hz),-174", "noise_density"),
        ("Thermal noise: -174 dBm/Hz", "noise_density"),
    ],
)
def test_a_setting_above_the_header_is_not_dropped_in_silence(title, name):
    text = f"{title}\n\n{table({})}"
    assert f"row 1: the row was skipped as a title, and {name} is Table I's" in read(text)[1]
    assert read(text, bandwidth=1e6, noise_density=THERMAL)[1] == ""
