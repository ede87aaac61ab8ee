"""The shapes, names, units and times of the files that works and laboratories keep."""

import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from flowsheet.tables import Reading, TableFormat, read_table
from processes.errors import InputError
from processes.kinetics import MEASURES

WANTED = {"Q": "m3/d", "T": "°C", "alkalinity": "mol/m3"} | MEASURES
MGD = 3785.411784  # m3/d
A, B, C = "2024-03-13", "2024-03-14", "2024-03-15"


@pytest.fixture
def read(tmp_path):
    """Reads text whose rows end at `|`, or a workbook."""

    def run(content, **settings):
        path = tmp_path / "lab.csv"
        if isinstance(content, str):
            path.write_text(content.replace("|", "\n"), encoding="utf-8")
        else:
            content.save(path)
        return read_table(path, WANTED, TableFormat(**settings))

    return run


def book(merged=(), **sheets):
    made = openpyxl.Workbook()
    made.remove(made.active)
    for title, text in sheets.items():
        sheet = made.create_sheet(title)
        for row in text.split("|"):
            sheet.append([float(c) if c.replace(".", "").isdigit() else c or None for c in row.split(",")])
        for cells in merged:
            sheet.merge_cells(cells)
    return made


def assert_two_days(table):
    assert list(table.columns) == ["Q", "COD"]
    assert_allclose([table.t, *table.columns.values()], [[0, 1], [12000, 24000], [400, 300]])


ROWS = f"|{A},500,400|{B},1000,300"
WIDER = f"|{A},500,400,40,1|{B},1000,300,30,2"
SHAPES = {
    "groups": ",Influent,,Effluent,|Date,Flow [m3/h],COD,COD,NH4" + WIDER,
    "groups from the first column": "Raw sewage,,,Final effluent,|Date,Flow [m3/h],COD,COD,NH4" + WIDER,
    "groups repeated": "Site,Zulauf,Zulauf,Ablauf,Ablauf|Datum,Q [m3/h],CSB,CSB,NH4-N" + WIDER,
    "an unknown group": "Works|,Inlet,,Lane 3,|Date,Flow,COD,TSS,NH4|,m3/h,mg/L,mg/L,mg/L" + WIDER,
    "groups below": "Date,Flow,COD,,NH4|,,in,out,out|,m3/h,,," + WIDER,
    "names on two levels": "Date,Flow,Influent,Effluent,|,m3/h,COD,COD,NH4" + WIDER,
    "places in the names": "Date,Inf Flow m3/h,Raw COD,Eff COD,Final NH3-N" + WIDER,
    "statistics below": "Date,Flow,COD,,|,avg,avg,max,min|,m3/h,mg/L,mg/L,mg/L" + WIDER,
    "limits before the units": "Date,Flow,COD|Limit,900,800|Unit,m3/h,mg/L" + ROWS,
    "a title with commas": "North works, influent, March|Date,Flow [m3/h],COD" + ROWS,
    "labels above": "Site,North works|Exported by,J Smith|Date,Flow [m3/h],COD" + ROWS,
    "tags": "Date,Flow [m3/h],COD|,FT-101,AT-202" + ROWS,
    "units in a title": "Influent, March 2024|Flow in m3/h, COD in mg/L|Date,Flow,COD" + ROWS,
    "units in a footnote": f"Date,Flow,COD|{A},12000,0.4|{B},24000,0.3|All concentrations in g/L",
    "a figure in a title": f"Design flow 900 m3/h|Date,Flow,COD|{A},12000,400|{B},24000,300",
    "columns of units": f"Date,Flow,Unit,COD,Unit|{A},500,m3/h,400,mg/L|{B},24000,m3/d,0.3,g/L",
    "units without a header": f"Date,Flow,,COD,|{A},500,m3/h,0.4,g/L|{B},1000,m3/h,0.3,g/L",
    "quantity over unit": "t/h,Q/(m3/h),COD/g/L|0,500,0.4|24,1000,0.3",
    "results by the clock": "Time,Parameter,Value|00:00,Q [m3/h],500|24:00,Q [m3/h],1000|00:00,COD,400|24:00,COD,300",
    "remarks that are no points": f"Date,Q [m3/h],COD,Log,Set point|{A},500,400,pump in repair,2|{B},1000,300,,3",
    "a form above the groups": "Plant: North,,Month: March||,Influent,,Effluent,|Date,Flow [m3/h],COD,COD,NH4" + WIDER,
    "a flow under its place": "Datum,Zulauf [m³/h],CSB" + ROWS,
    "results with a column for each point": f"Date,Test,Final,Raw,Unit|{A},Flow,1,500,m3/h|{A},COD,40,400,mg/L|"
    f"{B},Flow,1,1000,m3/h|{B},COD,30,300,mg/L",
    "across with the units last": f"Printed,{C}|Test,{A},{B},Unit|Flow,500,1000,m3/h|COD,0.4,0.3,g/L",
    "groups with units": ",,Influent (mg/L),Effluent (mg/L),|Date,Flow [m3/h],COD,COD,NH4" + WIDER,
    "named units": f"Date,Flow,COD,flow_unit|{A},500,400,m3/h|{B},1000,300,m3/h",
    "points": f"Date,Where,Q [m3/h],COD|{A},Raw,500,400|,Final,490,40|{B},raw.,1000,300|,Final,990,30",
    "numbered samples": f"Sample ID,Date,Q [m3/h],COD|INF-1,{A},500,400|EFF-1,{A},1,4|INF-2,{B},1000,300|EFF-2,{B},1,3",
    "one point": f"Location,Date,Q [m3/h],COD|Primary effluent,{A},500,400|Primary effluent,{B},1000,300",
    "results": f"Date,Analyte,Result,Units|{A},Flow,500,m3/h|,COD,0.4,g/L|{B},Flow,24000,m3/d|,COD,300,mg/L|,Zn,1,ug/L",
    "results by point": "Site,Sample Point,Date Collected,Date Analysed,Test Name,Result Value,Result Unit|"
    + "|".join(
        f"North,{point},{day},{C},{name},{value},{unit}"
        for point, day, name, value, unit in [
            ("Effluent", A, "Ammonia as N", 1, "mg/L"),
            ("Influent", A, "Chemical Oxygen Demand", 400, "mg/L"),
            ("Influent", A, "Flow", 500, "m3/h"),
            ("Influent", B, "Chemical Oxygen Demand", 7200, "kg/d"),
            ("Influent", B, "Chemical Oxygen Demand", 300, "mg/L"),
            ("Influent", B, "Flow", 1000, "m3/h"),
        ]
    ),
    "results with statistics": f"Date,Parameter,Statistic,Value|{A},Flow (m3/h),Avg,500|{A},Flow (m3/h),Max,900|"
    f"{A},COD,Avg,400|{B},Flow (m3/h),Avg,1000|{B},COD,Avg,300",
    "across": f"Week 11|Parameter,Unit,{A},{B},Mean|Flow,m3/h,500,1000,750|COD,mg/L,400,300,350",
    "across in sections": f",{A},{B}|Influent|Flow [m3/h],500,1000|COD,400,300|Effluent|COD,40,30|NH4,1,2",
    "across by point": f"Point,Test,{A},{B}|Influent,Flow [m3/h],500,1000|,COD,400,300|Effluent,NH4,1,2",
    "across in days": "t,0,1|Q [m3/h],500,1000|COD,400,300",
    "no header over the dates": ",Flow [m3/h],COD" + ROWS,
    "an unknown header over the dates": "Taken,Flow [m3/h],COD" + ROWS,
    "dates without a header, and a clock": f",Time,Flow [m3/h],COD|{A},08:00,500,400|{B},08:00,1000,300",
    "dated rows like totals": f"Weather,Date,Q [m3/h],COD|max storm,{A},500,400|Average,{B},1000,300|Mean,,750,350",
    "loads": f"Date,Flow [m3/h],COD load [kg/d]|{A},500,4800|{B},1000,7200",
    "loads beside concentrations": f"Date,Flow [m3/h],COD [kg/d],COD [mg/L]|{A},500,1,400|{B},1000,1,300",
    "a group of loads": f",,Load (kg/h)|Date,Flow [m3/h],COD|{A},500,200|{B},1000,300",
    "SWMM": "SWMM5 Interface File|Town|60 - reporting time step in sec|2    - number of constituents as listed below:|"
    "FLOW CMS|COD UG/L|1    - number of nodes as listed below:|J1|Node    Year Mon Day Hr  Min Sec FLOW   COD|"
    "J1      2024 03  01  00  00  00  0.138888889 400000|J1      2024 03  02  00  00  00  0.277777778 300000",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_series(read, shape):
    assert_two_days(read(SHAPES[shape]))


@pytest.mark.parametrize("shape", [s for s in SHAPES if s not in ("SWMM", "a title with commas")])
def test_every_shape_in_a_workbook(read, shape):
    assert_two_days(read(book(Lab=SHAPES[shape])))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Date,Station,COD|{A},SP1,400|{B},SP2,40", "'SP1', 'SP2'. Choose with `point"),
        (f",Line 1,Line 2|Date,COD,COD|{A},400,300", "`point"),
        (f",Primary effluent,Final|Date,COD,NH4|{A},400,3", "`point"),
        (f"Date,Effluent COD|{A},40", "`point"),
        (f"Date,Site,COD|{A},Inlet north,400|{B},Inlet south,300", "`point"),
        (f"Influent|Date,COD|{A},400|Effluent|{B},40", "line 4: the samples of 'Effluent' start here"),
        (f"Date,Q|,m3/h|{A},400|,L/s|{B},40", "line 4: other units"),
        (f"Date,Q [m3/d]|,m3/h|{A},400", "both m3/d and m3/h"),
        (f"Flow in L/s|Flow in m3/h|Date,Flow|{A},400", "gives the units"),
        (f"Date,Flow 1000 m3/d|{A},4", "not a unit"),
        (f"Date,Flow (1000 m3/d)|{A},4", "not a unit"),
        (f"Date,Flow,COD|,1000 m3/d,mg/L|{A},4,400", "not a unit"),
        (f"Date,Flow|Unit,cumecs|{A},4", "unknown unit"),
        (f"Date,Flow cbm/h|{A},4", "unknown unit"),
        (f"Date,Phosphate as P2O5 (mg/L)|{A},4", "unit"),
        (f"Date,COD [kg/d]|{A},400", "no flow to divide it by"),
        (f"Date,COD load|{A},400", "none of the headers"),
        (f"Parameter,{A},{B}|COD,400,3o0", "column 3, COD: '3o0' is not a number"),
        ("Date,Q|Jan-13,1|Jan-14,1", "not a date"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_point_can_be_chosen(read):
    for text in (f"Date,Station,COD|{A},SP1,400|{B},SP2,40", f",SP1,SP2|Date,COD,COD|{A},400,40"):
        assert list(read(text, point="sp2").columns["COD"]) == [40]
        assert read(text, columns={"TSS": "SP1 COD"}, point="sp2").columns["TSS"][0] == 400
        with pytest.raises(InputError, match="Did you mean 'SP"):
            read(text, point="SP3")


def test_merged_cells(read):
    text = f"Date,Influent,,,Effluent|,Flow,TSS,COD,NH4|,m3/h,g/L,,mg/L|{A},500,0.2,0.4,1|{B},1000,0.3,,2"
    table = read(book(["A1:A3", "B1:D1", "C3:D3", "D4:D5"], Lab=text))
    assert {n: list(v) for n, v in table.columns.items()} == {"Q": [12000, 24000], "COD": [400, 400], "TSS": [200, 300]}
    assert not table.gaps["COD"].any()
    wide = f"Effluent report,,,|Date,Flow [m3/h],,COD|{A},500,,400|{B},1000,,300"
    assert_two_days(read(book(["A1:D1", "B2:C2", "B3:C3", "B4:C4"], Lab=wide)))


def test_several_sheets(read):
    first, second = f"Date,Flow [m3/h],COD|{A},500,400", f"Date,COD [g/L],Q|{B},0.3,24000"
    assert_two_days(read(book(Notes="Read me", Feb=second, Jan=first)))
    with pytest.raises(InputError, match=r"`sheet: \[One, Two\]`"):
        read(book(One=first, Two=second))
    assert_two_days(read(book(One=first, Two=second), sheet=["one", "two"]))
    flows, lab = f"Date,Flow [m3/h]|{A},500|{B},1000", f"Date,COD [kg/d]|{A},4800|{B},7200"
    assert_two_days(read(book(Flows=flows, Lab=lab), sheet=["Flows", "Lab"]))
    with pytest.raises(InputError, match="line 2, sheet Two, Q"):
        read(book(One=first, Two=f"Date,Q|{B},1x1"), sheet=["One", "Two"])


def test_coloured_cells_do_not_count(read):
    made = book(Lab="Date,Flow [m3/h],COD" + ROWS)
    made["Lab"]["XFD2"].fill = openpyxl.styles.PatternFill("solid", fgColor="FFFF00")
    assert_two_days(read(made))


def test_an_opendocument_workbook(tmp_path):
    def cell(text):
        kind = 'date" office:date-value="' if text in (A, B) else 'float" office:value="' if text.isdigit() else ""
        value = f"{kind}{text}" if kind else "string"
        return f'<table:table-cell office:value-type="{value}"><text:p>{text}</text:p></table:table-cell>'

    rows = ("".join(map(cell, row.split(","))) for row in ("Date,Flow [m3/h],COD" + ROWS).split("|"))
    spaces = (f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    with zipfile.ZipFile(tmp_path / "lab.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr(
            "content.xml",
            f'<office:document-content {" ".join(spaces)}><office:body><office:spreadsheet><table:table table:name="L">'
            + "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
            + "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    assert_two_days(read_table(tmp_path / "lab.ods", WANTED))


@pytest.mark.parametrize(
    ("header", "name", "value"),
    [
        ("Influent Flow MGD avg", "Q", 10 * MGD),
        ("Avg. Daily Flow (MGD)", "Q", 10 * MGD),
        ("Flow (MGD) average", "Q", 10 * MGD),
        ("Flow (m3/h, daily mean)", "Q", 240),
        ("Flow (in) [L/s]", "Q", 864),
        ("Flow (FT-101) L/s", "Q", 864),
        ("flow_in_m3_h", "Q", 240),
        ("Q_m3h", "Q", 240),
        ("Flow L/min", "Q", 14.4),
        ("Flow m3 per hour", "Q", 240),
        ("Flow [m3 h-1]", "Q", 240),
        ("Flow ML/d", "Q", 10_000),
        ("Temp. °F", "T", -110 / 9),
        ("Wastewater temperature (deg F)", "T", -110 / 9),
        ("Temp_F", "T", -110 / 9),
        ("CBOD5 (mg/L)", "BOD5", 10),
        ("BOD, 5-day (mg/L)", "BOD5", 10),
        ("Chemical Oxygen Demand (COD) g/L", "COD", 10_000),
        ("COD (soluble) mg/L", "sCOD", 10),
        ("Solids, total suspended", "TSS", 10),
        ("Inf SS", "TSS", 10),
        ("NH3 (mg/L)", "NH4", 10),
        ("Ammonia as N (mg/L)", "NH4", 10),
        ("Ammonia (NH3-N)", "NH4", 10),
        ("Nitrogen, ammonia total (as N)", "NH4", 10),
        ("NH4_mgN_L", "NH4", 10),
        ("Ammonium (as NH4) [mg/L]", "NH4", 10 * 14.007 / 18.039),
        ("Nitrate mg/L as NO3", "NO3", 10 * 14.007 / 62.004),
        ("NO3 mg NO3/L", "NO3", 10 * 14.007 / 62.004),
        ("Nitrate + Nitrite as N", "NO3", 10),
        ("Total Phosphorus as P (mg/L)", "TP", 10),
        ("Total phosphate as PO4", "TP", 10 * 30.974 / 94.971),
        ("Ortho-P", "PO4", 10),
        ("Alkalinity as CaCO3 (mg/L)", "alkalinity", 0.2),
        ("Total Alkalinity (mg/L CaCO3)", "alkalinity", 0.2),
        ("Influent pH (s.u.)", "pH", 10),
    ],
)
def test_headers_of_laboratories(read, header, name, value):
    assert read(f"Date;{header}|{A};10").columns == {name: pytest.approx([value])}


@pytest.mark.parametrize(
    "header", ["Air temperature", "Flow max", "Total solids", "Sludge flow", "COD removal %", "NO2"]
)
def test_headers_that_mean_something_else(read, header):
    assert list(read(f"Date;{header};TKN|{A};10;40").columns) == ["TKN"]


def test_names_that_need_a_mapping_keep_their_units(read):
    assert read("t,A__param__T|0,12", columns={"T": "A__param__T"}).columns["T"] == [12]
    assert read("t,FT1 L/s mean|0,1", columns={"Q": "FT1 L/s mean"}).columns["Q"] == pytest.approx([86.4])
    assert read(f",Flow|,m3/h|{A},1", layout=["t", "Q"]).columns["Q"] == [24]
    tags = f"Timestamp,Tag,Value,Unit|{A},FT-101,1,m3/h|{A},AT-7,3,mg/L"
    assert read(tags, columns={"Q": "FT-101"}).columns == {"Q": [24]}


@pytest.mark.parametrize(
    "text", [f"Date,PO4|,mg/L|,as PO4|{A},94.971", f"Date,PO4|{A},94.971|Phosphate is given as PO4"]
)
def test_a_basis_that_stands_apart(read, text):
    assert read(text).columns["PO4"] == pytest.approx([30.974])


def test_what_is_assumed_is_told(read):
    table = read(f"Date,Flow,PO4 [mg/L],NH4-N [mg/L],Operator|{A},10,4,,AB|{B},30,5,30,CD")
    assert "'Flow' in m3/d, 'PO4 [mg/L]' as P." in table.notes[0]
    assert table.readings == [
        Reading("Date", "t", "date", False, "d", 0, 1, 0),
        Reading("Flow", "Q", "m3/d", True, "m3/d", 10, 30, 0),
        Reading("NH4-N [mg/L]", "NH4", "mg/L", False, "g N/m3", 30, 30, 1),
        Reading("PO4 [mg/L]", "PO4", "mg/L", False, "g P/m3", 4, 5, 0),
        Reading("Operator"),
    ]


def test_a_code_for_a_gap_may_have_a_decimal_comma(read):
    assert list(read("t;Q|0;1,5|1;99,9|2;|3;4,5", missing=["99,9"]).columns["Q"]) == [1.5, 2.5, 3.5, 4.5]


def test_not_detected_is_below_the_limit(read):
    text = "t,Q,NO3,PO4|0,10,4,<0.2|1,ND,ND,n.d.|2,30,<LOD,ND (0.6)|3,30,BDL,0.8 U"
    assert_allclose(list(read(text).columns.values()), [[10, 20, 30, 30], [4, 0, 0, 0], [0.1, 0.1, 0.3, 0.4]])
    assert list(read(text, below_limit="missing", columns={"PO4": None}).columns["NO3"]) == [4, 4, 4, 4]
    assert list(read(text, missing=["ND"]).columns["NO3"]) == [4, 2, 0, 0]
    flagged = f"Date,Parameter,Qualifier,Result,MDL|{A},NO3,<,0.4,|{B},NO3,,ND,0.6|{C},NO3,,5,0.6"
    assert list(read(flagged).columns["NO3"]) == [0.2, 0.3, 5]
    assert list(read(f"Date,NO3,NO3 flag|{A},0.4,<|{B},5,").columns["NO3"]) == [0.2, 5]


@pytest.mark.parametrize(
    ("header", "times", "hours", "start"),
    [
        ("Time", "00:00-02:00|02:00-04:00|22:00-24:00", [0, 2, 22], None),
        ("Hour", "0-2|2-4|22-24", [0, 2, 22], None),
        ("Time", "0000|0230|2200", [0, 2.5, 22], None),
        ("Date", f"{A} 02:00-04:00|{A} 04:00-06:00", [0, 2], datetime(2024, 3, 13, 2)),
        ("Date", f"{A} 02:00-04:00|{A} 03:00-04:00", [0, 1], datetime(2024, 3, 13, 6)),
        ("Date;Time", f"{A};08:00 - 10:00|{B};08:00 - 10:00", [0, 24], datetime(2024, 3, 13, 8)),
        ("Date;Time", f"{A};08:00-10:00|{B};08:00-10:00", [0, 24], datetime(2024, 3, 13, 8)),
        ("Date;Time", f"{A};0|{A};30|{A};830", [0, 0.5, 8.5], datetime(2024, 3, 13)),
        ("Date;Time", "45364;0.25|45365;0.375", [0, 27], datetime(2024, 3, 13, 6)),
        ("Date", f"{A} 0800|{B} 0930", [0, 25.5], datetime(2024, 3, 13, 8)),
        ("Date;Hour", f"{A};1|{A};24", [0, 23], datetime(2024, 3, 13, 1)),
        ("Period", "13.3.2024 - 14.3.2024|14.3.2024 - 15.3.2024", [0, 24], datetime(2024, 3, 13)),
        ("From;To", f"{A};{B}|{B};{C}", [0, 24], datetime(2024, 3, 13)),
        *(
            (header, times, [0, 31 * 24], datetime(2024, 1, 1))
            for header, times in [
                ("Date", "2024-01|2024-02"),
                ("Date", "202401|202402"),
                ("Month", "01/2024|02/2024"),
                ("Month", "Jan-24|Feb-24"),
                ("Monat", "Januar 2024|Februar 2024"),
                ("Year;Month", "2024;1|2024;2"),
                ("Year;Month", "2024;January|2024;February"),
            ]
        ),
    ],
)
def test_times_of_laboratories(read, header, times, hours, start):
    table = read(f"{header};Q|" + times.replace("|", ";1|") + ";1")
    assert table.start == start
    assert_allclose(table.t, np.array(hours) / 24)
