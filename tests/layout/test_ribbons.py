import random
from itertools import pairwise

import numpy as np
import pytest

from dashboard.analysis.explore.scene import scene_of
from dashboard.layout.labels import shortened, spread, text_width, wrapped
from dashboard.layout.ribbons import bundled, stacked_bars, tree
from tests.support.random_views import random_example, random_table

FRAME = random_table()


@pytest.fixture(scope="module")
def table(load):
    return load(FRAME)


def laid_out(table, seed, style):
    example, choose = random_example(FRAME, seed), random.Random(seed)
    axes, colour = example.view.axes, choose.choice([None, *example.names])
    query = table.but(**dict(example.view)).but(colour=colour, filters=(), without=())
    chosen = scene_of(query.with_category_limit(6)).dimensions[axes[-1]]
    scene = scene_of(
        query.but(selection=(chosen.condition(chosen.categories[:1]),)).with_category_limit(6)
    )
    bars = [stacked_bars(scene.margin(name), 500) for name in axes]
    root = colour if colour in axes else axes[0]
    if style == "tree":
        return scene, bars, tree(scene.tables[0], axes, bars, root, colour), axes.index(root)
    return scene, bars, bundled(scene.tables * (len(axes) - 1), axes, bars, colour), 0


@pytest.mark.parametrize("style", ["tree", "bundled"])
@pytest.mark.parametrize("seed", range(20))
def test_ribbons_fill_their_bars_without_overlap(table, seed, style):
    scene, bars, gaps, _ = laid_out(table, seed, style)
    assert [ribbons.gap for ribbons in gaps] == list(range(len(bars) - 1))
    for ribbons in gaps:
        for axis, starts in ((ribbons.gap, ribbons.sources), (ribbons.gap + 1, ribbons.targets)):
            codes = ribbons.paths.column(scene.view.axes[axis])
            for code, (start, length) in enumerate(
                zip(bars[axis].starts, bars[axis].lengths, strict=True)
            ):
                order = np.argsort(starts[codes == code])
                lows, widths = starts[codes == code][order], ribbons.widths[codes == code][order]
                assert [*lows, start + length] == pytest.approx([start, *(lows + widths)])
        assert ribbons.selected.sum() / ribbons.widths.sum() == pytest.approx(
            scene.selected / scene.total
        )
        assert (ribbons.selected_from + ribbons.selected <= ribbons.widths + 1e-9).all()
    for each in bars:
        assert (each.starts[1:] > (each.starts + each.lengths)[:-1]).all()
        assert each.starts[0] >= -1e-9 and each.starts[-1] + each.lengths[-1] <= 500 + 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_tree_children_leave_from_inside_their_parent(table, seed):
    _, _, gaps, root = laid_out(table, seed, "tree")
    rightward = [(a, b, a.targets, b.sources) for a, b in pairwise(gaps[root:])]
    leftward = [(a, b, a.sources, b.targets) for a, b in pairwise(gaps[:root][::-1])]
    for parents, children, arrivals, departures in rightward + leftward:
        places = {tuple(path): i for i, path in enumerate(parents.paths.codes)}
        parent = [places[tuple(path[:-1])] for path in children.paths.codes]
        assert (departures >= arrivals[parent] - 1e-9).all()
        assert (departures + children.widths <= (arrivals + parents.widths)[parent] + 1e-9).all()


@pytest.mark.parametrize("seed", range(20))
def test_bundled_ribbons_between_two_categories_are_parallel(table, seed):
    for ribbons in laid_out(table, seed, "bundled")[2]:
        slopes = {}
        for path, slope in zip(ribbons.paths.codes, ribbons.targets - ribbons.sources, strict=True):
            assert slope == pytest.approx(slopes.setdefault(tuple(path[:2]), slope))


def test_crowded_labels_move_apart_and_the_smallest_give_way():
    wanted, sizes = np.array([1.0, 50, 52, 99]), np.array([5.0, 1, 9, 7])
    assert spread(wanted, sizes, 10, 100).tolist() == [5, 46, 56, 95]
    assert np.isnan(spread(wanted, sizes, 30, 100)).tolist() == [False, True, False, False]


@pytest.mark.parametrize("text", ["Which of these have you seen? - Episode IV", "東京都" * 70])
def test_long_label_fits_and_keeps_its_end(text):
    short = shortened(text, 200, 12)
    assert text_width(short, 12) <= 200
    assert "…" in short and short.endswith(text[-4:])
    lines = wrapped(text, 120, 12, 2)
    assert len(lines) == 2 and max(text_width(line, 12) for line in lines) <= 120
    assert text.startswith(lines[0]) and text.endswith(lines[1].removeprefix("…"))
