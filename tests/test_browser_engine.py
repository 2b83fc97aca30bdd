"""The browser's engine gives what the package gives, in Chromium."""

from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from pathlib import Path

import numpy as np
import pytest
from helpers import noise

import fractalbook as fb
from fractalbook import widgets
from fractalbook.coders import region
from fractalbook.samples import sample
from fractalbook.theory.ifs import FERN, hausdorff
from fractalbook.theory.signals import FIGURE_1, encode_signal
from fractalbook.wavelets import WAVELETS, dwt, idwt
from fractalbook.widgets import _linking
from fractalbook.widgets._merging import history_data
from fractalbook.widgets._packing import block_map_data, subtree_map_data, table

PHOTO = sample("camera", 128)[10:85, 20:110]
BROWSER = Path(widgets.__file__).parent / "browser"
BLOCK_CODES = {
    "quadtree": ("quadtree", {"slope": 30}),
    "parents and children": ("jacquin", {}),
    "means removed": ("uniform", {"isometries": True}),
    "regions that wrap round": ("region", {"full_search": True, "atom": 7}),
    "shrunk by three": ("hv", {"shrink_by_three": True}),
}
SUBTREE_CODES = {
    "dwt-ifs": ("dwt-ifs", {"wavelet": "haar", "isometries": True}),
    "qmf9": ("dwt-ifs", {"block": 16}),
    "several terms": ("adaptive-dwt-ifs", {"threshold": 3}),
    "sqs": ("sqs", {"bpp": 0.8}),
    "pruned": ("subtree", {"bpp": 0.8}),
    "no terms": ("wavelet", {"bpp": 0.8}),
}


def code_of(coder, options):
    return fb.read_code(fb.encode(PHOTO, coder, **options))


def close(ours, theirs, tolerance=1e-6):
    return np.shape(ours) == np.shape(theirs) and np.allclose(ours, theirs, 0, tolerance)


def test_arrays_reach_the_browser_unchanged(engine):
    arrays = [np.array(x) for x in ([0, 255], [-1, 300], [2**20], [0.5], [0.1, 1e300], [])]
    colour = noise(3, 4, 3)
    given = {"arrays": arrays, "colour": colour, "rows": table(a=[1, 2], b=[0.25, 3])}
    back = engine([], "(_, data) => data", **given)
    assert back["arrays"] == [array.tolist() for array in arrays]
    assert np.array_equal(back["colour"], colour)
    assert back["rows"] == [{"a": 1, "b": 0.25}, {"a": 2, "b": 3}]


@pytest.mark.parametrize("name", BLOCK_CODES)
def test_a_block_map_applies_iterates_and_zooms(engine, name):
    block_map = code_of(*BLOCK_CODES[name]).block_map
    start = noise(*block_map.shape)
    ours = engine(
        ["engine/block_map.js"],
        """({ BlockMap }, { given, start }) => {
            const map = new BlockMap(given);
            const [, once, , thrice] = map.iterates(start);
            return {
                once, thrice, partition: map.partition(),
                attractors: [1, 2].map((zoom) => map.zoomed(zoom).attractor(1e-9)),
                contractivities: ["max", "rms"].map((norm) => map.contractivity(norm)),
            };
        }""",
        given=block_map_data(block_map),
        start=start,
    )
    _, once, _, thrice = islice(block_map.iterates(start), 4)
    assert close(ours["once"], once)
    assert close(ours["thrice"], thrice)
    assert np.array_equal(ours["partition"], block_map.partition)
    for zoom, attractor in zip((1, 2), ours["attractors"], strict=True):
        assert close(attractor, block_map.attractor(zoom, 1e-9))
    assert close(ours["contractivities"], [block_map.contractivity(x) for x in ("max", "rms")])


def test_a_block_map_that_diverges_has_no_attractor(engine):
    block_map = code_of("quadtree", {}).block_map
    wild = block_map_data(replace(block_map, scales=np.full_like(block_map.scales, 1.5)))
    function = "({ BlockMap }, { wild }) => [new BlockMap(wild).attractor()]"
    assert engine(["engine/block_map.js"], function, wild=wild) == [None]


@pytest.mark.parametrize("name", [name for name in BLOCK_CODES if name != "shrunk by three"])
def test_a_deep_zoom_is_a_part_of_the_whole_attractor(engine, name):
    block_map = code_of(*BLOCK_CODES[name]).block_map
    ours = engine(
        ["engine/block_map.js", "engine/deep_zoom.js"],
        """({ BlockMap, DeepZoom }, { given }) => new DeepZoom(new BlockMap(given))
            .view({ top: 301, left: 555, height: 500, width: 400 }, 16)""",
        given=block_map_data(block_map),
    )
    assert close(ours, block_map.attractor(16)[301:801, 555:955], 0.05)


@pytest.mark.parametrize("wavelet", WAVELETS)
def test_the_wavelet_transforms(engine, wavelet):
    picture = noise(16, 48)  # at the top a band is shorter than the filters
    forward, back = engine(
        ["engine/wavelets.js"],
        "({ dwt, idwt }, { picture, wavelet }) => [dwt, idwt].map((f) => f(picture, wavelet, 4))",
        picture=picture,
        wavelet=wavelet,
    )
    assert close(forward, dwt(picture, wavelet, 4))
    assert close(back, idwt(picture, wavelet, 4))


def check_subtree_map(engine, subtree_map, tolerance):
    start = noise(*subtree_map.shape)
    ours = engine(
        ["engine/subtree_map.js"],
        """({ SubtreeMap }, { given, start }) => {
            const map = SubtreeMap.fromData(given);
            const stages = map.stages();
            const large = map.doubled();
            const pictures = [map.picture(stages.at(-1)), large.picture(large.stages().at(-1))];
            return { once: map.apply(start), stages, pictures };
        }""",
        given=subtree_map_data(subtree_map),
        start=start,
    )
    assert close(ours["once"], subtree_map.apply(start))
    assert close(ours["stages"], list(subtree_map.stages()), tolerance)
    assert close(ours["pictures"][0], subtree_map.picture(), tolerance)
    assert close(ours["pictures"][1], subtree_map.picture(2), tolerance)


@pytest.mark.parametrize("name", SUBTREE_CODES)
def test_a_subtree_map_applies_fills_its_levels_and_zooms(engine, name):
    check_subtree_map(engine, code_of(*SUBTREE_CODES[name]).subtree_map, 1e-5)


@pytest.mark.parametrize("wavelet", ["haar", "bior4.4"])
def test_a_subtree_map_with_shifted_domains_is_iterated(engine, wavelet):
    aligned = code_of("dwt-ifs", {"wavelet": wavelet, "max_gain": 0.5}).subtree_map
    half_cells = np.random.default_rng(0).integers(0, 4, aligned.domains.shape)
    shifted = replace(aligned, domains=aligned.domains + half_cells * 2 ** (aligned.roots[0] - 1))
    check_subtree_map(engine, shifted, 0.01)


@pytest.mark.parametrize("options", [{"atom": 4}, {"atom": 7}, {"atom": 8, "start": "kd-tree"}])
def test_any_stage_of_merging_and_the_cost_of_any_pair(engine, options):
    search = region.Search(PHOTO, region.Options(**options))
    for count in (search.atoms, 30, 2):
        code = search.with_ranges(count)
        pairs, rises = search.pairs(count)
        first_atoms = np.unique(code.labels, return_index=True)[1]
        ours = engine(
            ["engine/merge_history.js"],
            """({ MergeHistory }, { given, merges, pairs }) => {
                const history = new MergeHistory(given);
                const owners = history.owners(merges);
                const nodesOf = (atoms) => atoms.map((atom) => owners.values[atom]);
                return {
                    owners, next: history.owners(merges + 1),
                    collage: history.blockMap(owners).apply(given.picture),
                    rises: pairs.map((atoms) => history.tryMerging(owners, nodesOf(atoms)).rise),
                };
            }""",
            given=history_data(search),
            merges=search.atoms - count,
            pairs=first_atoms[pairs].tolist(),
        )
        after = search.with_ranges(count - 1)
        for owners, labels in ((ours["owners"], code.labels), (ours["next"], after.labels)):
            assert len(set(zip(owners.flat, labels.flat, strict=True))) == labels.max() + 1
            assert len(np.unique(owners)) == labels.max() + 1
        assert close(ours["collage"], code.block_map.apply(np.pad(PHOTO, ((0, 1), (0, 0)), "edge")))
        # A tie in rounding a scale may go either way.
        assert np.mean(np.isclose(ours["rises"], rises, 1e-6, 1e-3)) > 0.99


def test_the_history_of_an_evolution_is_one_line_of_descent():
    search = region.Search(PHOTO, region.Options(atom=8, merging="evolutionary"))
    history = region.history_of(search)
    parts = history.parts[search.atoms :]
    assert sorted(parts.flat) == list(range(2 * search.atoms - 2))  # each node merges once
    assert np.all(parts.max(axis=1) < np.arange(search.atoms, 2 * search.atoms - 1))


@pytest.mark.parametrize("code", [FIGURE_1, encode_signal(PHOTO[30, :64], 8, mean_removed=True)])
def test_a_signal_has_the_same_pyramid(engine, code):
    ours = engine(
        ["engine/signals.js"],
        "({ pyramid }, { code, meanRemoved }) => pyramid(code, 32, meanRemoved)",
        code=table(domain=code.domains, scale=code.scales, offset=code.offsets),
        meanRemoved=code.mean_removed,
    )
    for level, theirs in zip(ours, code.pyramid(32 / code.block), strict=True):
        assert close(level[0], theirs, 1e-5)


def test_the_fern_and_the_hausdorff_distance(engine):
    (a, b), (c, d) = np.moveaxis(FERN.matrices, 0, -1)
    masks = [(noise(30, 40, seed=seed) < 6).astype(int) for seed in (1, 2)]
    ours = engine(
        ["engine/sets.js"],
        """({ Sieve, hausdorff, stretch }, { maps, masks }) => {
            const sieve = new Sieve({ x: 0, y: 5 }, 20, 400);
            const pairs = (points) => points.map(({ x, y }) => [x, y]);
            return {
                copies: pairs(sieve.apply(maps, [{ x: 1, y: 2 }])),
                attractor: pairs(sieve.attractor(maps)),
                stretches: maps.map(stretch),
                distance: hausdorff(...masks),
            };
        }""",
        maps=table(a=a, b=b, c=c, d=d, e=FERN.shifts[:, 0], f=FERN.shifts[:, 1]),
        masks=masks,
    )
    assert close(ours["copies"], FERN.apply([(1, 2)]))
    assert hausdorff(ours["attractor"], FERN.apply(ours["attractor"])) < 2 * 20 / 400
    assert close(ours["stretches"], np.linalg.norm(FERN.matrices, 2, axis=(1, 2)))
    assert close(ours["distance"], hausdorff(*map(np.argwhere, masks)))


def test_a_codeword_is_the_shortest_cell_inside_its_interval(engine):
    messages = ["".join(x) for length in range(5) for x in product("ab", repeat=length)]
    cases = list(product([*messages, "ab" * 16], (1, 50, 70)))
    ours = engine(
        ["engine/intervals.js"],
        """({ intervals, codeword, settledBits }, { cases }) => cases.map((each) => {
            const last = intervals(...each).at(-1);
            return [codeword(last), settledBits(last)];
        })""",
        cases=cases,
    )

    def cell(bits):
        number = int(f"0{bits}", 2)
        return Fraction(number, 2 ** len(bits)), Fraction(number + 1, 2 ** len(bits))

    for (message, percent), (sent, settled) in zip(cases, ours, strict=True):
        low, high = Fraction(0), Fraction(1)
        for symbol in message:
            cut = low + (high - low) * Fraction(percent, 100)
            low, high = (low, cut) if symbol == "a" else (cut, high)
        assert low <= cell(sent)[0] < cell(sent)[1] <= high
        coarser = 2 ** (len(sent) - 1) if sent else 0
        assert not sent or -(-low * coarser // 1) + 1 > high * coarser
        holds = [
            cell(x)[0] <= low and high <= cell(x)[1]
            for x in (settled, *(settled + b for b in "01"))
        ]
        assert holds == [True, False, False]
    assert ours[cases.index(("aaba", 70))][0] == "0110"  # as in the primer


def test_the_modules_are_plain_ones_that_a_browser_imports_as_they_are(browser):
    page = browser.new_page()
    home = "http://modules.invalid/"  # answered from the folder, so nothing is looked up
    page.route(
        f"{home}**", lambda route: route.fulfill(path=BROWSER / route.request.url[len(home) :])
    )
    page.goto(f"{home}widget.css")
    paths = [x.relative_to(BROWSER).as_posix() for x in BROWSER.rglob("*.js") if x.stem != "worker"]
    for path in paths:
        imported = page.evaluate("async (path) => Object.keys(await import(path))", home + path)
        script = f"() => {{ {_linking.linked(path)} return Object.keys(modules['{path}']); }}"
        assert imported == sorted(page.evaluate(script))
    page.close()


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("export default 1;", "cannot be linked, because of: export default"),
        ('import * as all from "./b.js";', "cannot be linked"),
        ('import { b } from "./a.js";', "imports itself"),
    ],
)
def test_the_linker_refuses_what_it_does_not_understand(monkeypatch, source, complaint):
    monkeypatch.setattr(_linking, "_read", lambda _: source)
    with pytest.raises(ImportError, match=complaint):
        _linking.linked("a.js")
