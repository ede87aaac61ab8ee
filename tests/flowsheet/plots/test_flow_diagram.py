import random
from itertools import combinations, pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import flowsheet
from flowsheet.description.reading import shipped
from flowsheet.plots.flow_diagram import Sheet
from flowsheet.plots.routing import Box, Line, route


def meet(a, b, slack=0.0):
    """Whether two rectangles (left, low, right, high), which may be lines, share more than an edge."""
    return all(a[i] + slack < b[i + 2] and b[i] + slack < a[i + 2] for i in (0, 1))


def within(a, b):
    return all(b[i] <= a[i] and a[i + 2] <= b[i + 2] for i in (0, 1))


def check(blocks, lines, labels):
    segments = [
        (k, (min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)))
        for k, points in enumerate(lines)
        for (x1, y1), (x2, y2) in pairwise(points)
    ]
    for _, segment in segments:
        assert segment[0] == segment[2] or segment[1] == segment[3], "a slanting line"
        assert not any(meet(segment, block, 0.01) for block in blocks), "a line through a block"
        assert not any(meet(segment, label) for label in labels), "a line through a label"
    for (j, a), (k, b) in combinations(segments, 2):
        if j != k and (a[0] == a[2]) == (b[0] == b[2]):
            assert not meet(a, b, -2), "two lines run together"
    assert not any(meet(a, b) for a, b in combinations(labels, 2)), "labels overlap"
    assert not any(meet(a, b) for a, b in combinations(blocks, 2)), "blocks overlap"
    assert all(within(a, b) for a in labels for b in blocks if meet(a, b)), "a label crosses a block's edge"


def check_drawn(figure):
    """What matplotlib really draws, with the sizes that its renderer gives the texts."""
    figure.set_dpi(288)
    ax, renderer = figure.axes[0], FigureCanvasAgg(figure).get_renderer()
    to_points = ax.transData.inverted()

    def extent(artist):
        box = artist.get_window_extent(renderer).transformed(to_points)
        return box.xmin, box.ymin, box.xmax, box.ymax

    blocks = [extent(patch) for patch in ax.patches if patch.get_gid() == "block"]
    lines = [line.get_xydata().tolist() for line in ax.lines if line.get_gid() == "line"]
    labels = [extent(text) for text in ax.texts]
    check(blocks, lines, labels)
    assert all(within(label, extent(ax)) for label in labels), "a label is cut off"
    return blocks, lines


def test_the_check_notices_faults():
    block, label = (0, 0, 10, 10), (20, 0, 30, 5)
    for blocks, lines, labels in (
        ([block], [[(-5, 5), (15, 5)]], []),
        ([], [[(25, -5), (25, 9)]], [label]),
        ([], [[(0, 0), (9, 0)], [(5, 0), (20, 0)]], []),
        ([], [], [label, (25, 2, 40, 8)]),
        ([block], [], [(5, 2, 15, 4)]),
    ):
        with pytest.raises(AssertionError):
            check(blocks, lines, labels)


@pytest.mark.parametrize("name", shipped())
def test_shipped_plants_are_drawn_clear(name):
    plant = flowsheet.load(name)
    blocks, lines = check_drawn(Sheet(plant).figure())
    assert len(blocks) == len(plant.units) and len(lines) >= len(plant._description.layout.links)


@pytest.mark.slow
@pytest.mark.parametrize("name", shipped())
def test_shipped_plants_are_drawn_clear_with_their_flows(name):
    check_drawn(Sheet(flowsheet.load(name).simulate(0.02, start="cold")).figure())


def test_bsm1_has_a_straight_water_line_with_its_flows_and_its_tear():
    result = flowsheet.load("bsm1").steady_state()
    sheet = Sheet(result)
    boxes = [sheet.units[name].box for name in result.plant.units if name != "waste"]
    assert len({box.top + box.bottom for box in boxes}) == 1
    assert all(a.right < b.left for a, b in pairwise(boxes))
    assert sheet.units["waste"].box.top > boxes[0].bottom
    assert [line.source for line in sheet.torn] == list(result.solver.tears)
    small = flowsheet.plots.diagram(result, Figure((5, 4)).subplots())
    assert {"18,446", "92,230", "recycle 55,338", "ras 18,446", "was 385"} <= {text.get_text() for text in small.texts}
    check_drawn(small.figure)


def test_signals_are_dashed():
    ax = Sheet(flowsheet.load("bsm1_closed_loop")).figure().axes[0]
    drawn = [line for line in ax.lines if line.get_gid() == "line"]
    assert sum(line.is_dashed() for line in drawn) == 8  # two loops of tank, sensor, controller and actuator


def random_plant(seed):
    pick = random.Random(seed)
    stems = ["t", "tank ", "$x^$", "_", "a_very_long_name_for_one_single_unit_", "W" * 20, "Klärbecken"]
    inner = [f"{pick.choice(stems)}{i}" for i in range(pick.randint(1, 9))]
    outlets = ["effluent", *(f"out{i}" for i in range(pick.randint(0, 3)))]
    units = {name: pick.choice([{"type": "mixer"}, {"type": "cstr", "volume": 1e3}]) for name in inner}
    links = [(name, pick.choice([*inner[i + 1 : i + 3], *outlets[: 1 + 3 * (i % 2)]])) for i, name in enumerate(inner)]

    def draw(source, target):
        port = f"{pick.choice(['d', 'internal_recycle'])}{len(links)}"
        units[source].setdefault("draws", {})[port] = 1
        links.append((f"{source}.{port}", target))

    for i in range(pick.randint(1, 3)):
        units[f"in{i}"] = {"type": "influent", "flow": 1000}
        links.append((f"in{i}", pick.choice(inner) if i else inner[0]))
    for i, name in [*enumerate(inner), *((len(inner), name) for name in outlets)][1:]:
        if name not in (target for _, target in links):
            draw(pick.choice(inner[:i]), name)
    for _ in range(pick.randint(0, 8)):
        draw(pick.choice(inner), pick.choice(inner + outlets))
    units |= {name: {"type": "outlet"} for name in outlets}
    units |= {f"s{i}": {"type": "sensor", "measure": f"{pick.choice(inner)}.S_O"} for i in range(pick.randint(0, 3))}
    return flowsheet.Plant(model="asm1", units=units, connections=[f"{a} -> {b}" for a, b in links])


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(s, marks=pytest.mark.slow) for s in range(6, 120))])
def test_random_plants_are_drawn_clear(seed):
    check_drawn(Sheet(random_plant(seed)).figure())


@settings(max_examples=40)
@given(st.integers(0, 2**32))
def test_any_lines_between_any_places_are_routed_clear(seed):
    pick = random.Random(seed)
    cells = pick.sample([(row, column) for row in range(4) for column in range(5)], pick.randint(2, 14))
    sizes = {cell: (pick.uniform(35, 45), pick.uniform(22, 35)) for cell in cells}
    boxes = {str((r, c)): Box(200 * c - w, 160 * r - h, 200 * c + w, 160 * r + h) for (r, c), (w, h) in sizes.items()}
    sides = dict.fromkeys(["left", "right", "top", "bottom"], 0.0)
    lines = [Line(*pick.sample(list(boxes), 2), sides, sides, pick.uniform(5, 60)) for _ in range(len(boxes))]
    route(boxes, lines)
    check(list(boxes.values()), [line.points for line in lines], [line.room for line in lines])
    assert not any(meet(line.room, box) for line in lines for box in boxes.values())
    for line in lines:
        assert meet(line.points[0] * 2, boxes[line.source], -0.01)
        assert meet(line.points[-1] * 2, boxes[line.target], -0.01)


def crossings(routes):
    parts = [(k, *sorted(ends)) for k, one in enumerate(routes) for ends in pairwise(one.points)]
    return sum(j != k and a[0] < c[0] < b[0] and c[1] < a[1] < d[1] for j, a, b in parts for k, c, d in parts)


@pytest.mark.parametrize("name", shipped())
def test_few_lines_cross_and_only_underflows_touch_a_hopper(name):
    units, routes, _ = flowsheet.plots.arrange(flowsheet.load(name))
    assert crossings([one for one in routes if one.kind != "signal"]) <= (3 if len(units) > 14 else 2)
    for one in routes:
        source, target = units[one.source], units[one.target]
        assert target.kind != "separator" or one.points[-1][1] < target.box.bottom
        if source.kind == "separator" and one.kind != "signal":
            assert (one.points[0][1] == source.box.bottom) == source.ports[one.names[0]]


def test_a_preanoxic_tank_stands_by_the_tank_that_it_feeds_and_returns_sludge():
    units, routes, _ = flowsheet.plots.arrange(flowsheet.load("johannesburg"))
    assert [units[name].kind for name in ("preanoxic", "anaerobic", "anoxic", "aerobic1")] == [
        *("anoxic", "anaerobic", "anoxic", "aerated")
    ]
    assert 0 < units["preanoxic"].box.top - units["anaerobic"].box.bottom < 120
    assert [one.kind for one in routes if "preanoxic" in (one.source, one.target)] == ["sludge", "sludge"]


def test_positions_move_units_in_the_report_and_change_no_result():
    plant = flowsheet.load("bsm1")
    moved = plant.with_settings({"positions": {"tank3": [300, -200], "gone": [0, 0]}})
    box = Sheet(moved).units["tank3"].box
    assert (box.left + box.right, box.top + box.bottom) == (600, -400)
    check_drawn(Sheet(moved).figure())
    assert moved.steady_state().values == plant.steady_state().values
