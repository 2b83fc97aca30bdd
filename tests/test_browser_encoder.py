"""The browser's `quadtree` encoder, held to the package's."""

from itertools import islice

import numpy as np
import pytest
import skimage.data
from helpers import noise, quality, smallest_size

import fractalbook as fb
from fractalbook._codec.colour import split_planes
from fractalbook._codec.container import pack, unpack
from fractalbook.blocks.isometries import INVERSE, THEN
from fractalbook.coders.quadtree import Options
from fractalbook.coders.quadtree._squares import Squares
from fractalbook.entropy import Model, Writer
from fractalbook.samples import sample

MODULES = ["parts/picture.js", "engine/quadtree/encoder.js", "engine/quadtree/decoder.js"]
ENCODE = """({ Encoder, Decoder, toImageData, picturePsnr }, { picture, budgets, decodes }) => {
    const { height, width, data } = toImageData(picture);
    const original = { height, width, values: data };
    const encoder = new Encoder(original);
    return budgets.map((budget) => {
        const { file, codes } = encoder.encode(budget);
        if (!decodes) return { file };
        const decoder = new Decoder(height, width, codes);
        const decoded = decoder.picture();
        const psnr = String(picturePsnr(original, decoded));
        return { file, decoded, psnr, third: decoder.iterate(3) };
    });
}"""
AMPLE = 10**6
PROMISED_GAP = 0.3  # decibels; the playground's page quotes it

ASTRONAUT = sample("astronaut", colour=True)
ROWS, COLUMNS = np.indices((96, 120))
AWKWARD = {
    "one pixel": np.uint8([[[200, 30, 90]]]),
    "one row": ASTRONAUT[100:101, :70],
    "three columns": ASTRONAUT[:90, 200:203],
    "odd sides": ASTRONAUT[30:177, 150:321],
    "grey": sample("camera")[60:201, 150:300],
    "longest": np.tile(sample("camera")[200:218], 2)[:, :767],
    "flat": np.full((40, 50, 3), (10, 200, 70), np.uint8),
    "noise": noise(45, 37, 3),
    "chessboard": np.uint8((ROWS // 4 + COLUMNS // 4) % 2 * 255),
}


def results_of(engine, picture, budgets, decodes=False):
    results = engine(MODULES, ENCODE, picture=picture, budgets=budgets, decodes=decodes)
    return [result | {"file": bytes(result["file"])} for result in results]


def files_of(engine, picture, budgets):
    return [result["file"] for result in results_of(engine, picture, budgets)]


def test_the_arithmetic_coder_writes_the_same_bytes(engine):
    random = np.random.default_rng(0)
    symbols = np.minimum(random.geometric(0.6, 40_000) - 1, 7)  # enough for counts to be halved
    sizes = random.integers(1, 10_000, 500)
    values = random.integers(sizes)
    writer = Writer()
    writer.fixed("head", [21], 5)
    writer.adaptive("symbols", symbols, Model(8))
    writer.uniform("values", values, sizes)

    write = """({ BitWriter, ArithmeticEncoder, Model }, { symbols, values, sizes }) => {
        const writer = new BitWriter();
        writer.fixed(21, 5);
        const encoder = new ArithmeticEncoder(writer);
        const model = new Model(8);
        for (const symbol of symbols) encoder.adaptive(symbol, model);
        values.forEach((value, place) => encoder.uniform(value, sizes[place]));
        encoder.close();
        return writer.finish();
    }"""
    written = engine(MODULES, write, symbols=symbols, values=values, sizes=sizes)
    assert bytes(written) == writer.finish()


def test_the_isometry_between_two_canonical_turns_is_the_packages(engine):
    assert engine(MODULES, "({ BETWEEN }) => BETWEEN") == THEN[:, INVERSE].tolist()


def test_the_planes_are_the_packages(engine):
    split = """({ splitPlanes, toImageData }, { picture }) =>
        splitPlanes({ ...picture, values: toImageData(picture).data })"""
    picture = AWKWARD["odd sides"]
    planes = engine(MODULES, split, picture=picture)
    for plane, expected in zip(planes, split_planes(picture)[1], strict=True):
        assert np.abs(plane - expected).max() <= 1  # a half may round either way
        assert np.mean(plane != expected) < 0.01


def test_a_kd_tree_holds_each_point_once_and_first_gives_the_cell_of_the_point_asked(engine):
    points = np.random.default_rng(0).normal(size=(1000, 16)).astype(np.float32)
    points[500:] = points[500]  # equal points have no median to part them
    search = """({ kdTree, nearestCells }, { rows }) => {
        const points = rows.map((features, number) => ({ number, shape: { features } }));
        const tree = kdTree(points, (cell) => cell.map((point) => point.number));
        return [nearestCells(tree, rows[0], Infinity), nearestCells(tree, rows[0], 3)];
    }"""
    every, few = engine(MODULES, search, rows=points.tolist())
    assert sorted(np.concatenate(every)) == list(range(len(points)))
    assert few == every[:3]
    assert 0 in few[0]


def test_the_search_leaves_little_more_error_than_the_full_one_at_every_size(engine):
    plane = sample("camera")[50:250, 100:328]
    squares = Squares(plane, Options())
    squares.match(np.arange(len(squares.tree)))
    search = """({ matchSquares }, { plane }) => {
        const { flat, best } = matchSquares(plane, () => {});
        return [flat, best].map((leaves) => leaves.map((leaf) => leaf.error));
    }"""
    flat, best = np.array(engine(MODULES, search, plane=plane))
    np.testing.assert_allclose(flat, squares.flat.error, atol=1e-3)
    for level in squares.tree.spans:
        assert best[level].sum() == pytest.approx(squares.best.error[level].sum(), rel=0.05)


@pytest.mark.parametrize("name", AWKWARD)
def test_the_package_decodes_a_file_to_the_picture_shown_and_would_write_it_alike(engine, name):
    picture = AWKWARD[name]
    for result in results_of(engine, picture, [picture.size // 25, AMPLE], decodes=True):
        file = result["file"]
        decoded = fb.decode(file)
        assert decoded.shape == picture.shape
        difference = np.abs(result["decoded"][..., :3] - np.atleast_3d(decoded))
        assert difference.max() <= 1
        assert difference.mean() < 0.01
        assert float(result["psnr"]) == pytest.approx(fb.psnr(picture, decoded), abs=0.005)

        header, payloads = unpack(file)
        codes = [fb.read_code(file, plane=plane) for plane in range(len(payloads))]
        assert pack(header, [code.payload for code in codes]) == file


def test_the_iterations_are_those_of_the_files_map(engine):
    picture = AWKWARD["grey"]
    [result] = results_of(engine, picture, [1500], decodes=True)
    block_map = fb.read_code(result["file"]).block_map
    third = next(islice(block_map.iterates(128), 3, None))
    expected = third.clip(0, 255)[: len(picture), : picture.shape[1]]
    np.testing.assert_allclose(result["third"][..., 0], expected, atol=0.501)


@pytest.mark.parametrize("name", ["odd sides", "grey", "noise", "chessboard", "three columns"])
def test_a_file_is_within_its_budget_and_fills_it(engine, name):
    picture = AWKWARD[name]
    smallest, largest = map(len, files_of(engine, picture, [0, AMPLE]))
    budgets = np.geomspace(smallest, largest, 12).round().astype(int).tolist()
    for budget, file in zip(budgets, files_of(engine, picture, budgets), strict=True):
        one_split = 5  # bytes, which in a tiny file are over 3%
        assert min(0.97 * budget, budget - one_split) <= len(file) <= budget


@pytest.mark.parametrize("name", ["odd sides", "grey", "flat"])
def test_too_small_a_budget_gives_the_packages_smallest_file(engine, name):
    picture = AWKWARD[name]
    [file] = files_of(engine, picture, [1])
    assert file == fb.encode(picture, "quadtree", max_bytes=smallest_size(picture, "quadtree"))


def test_a_grey_picture_spends_nothing_on_chroma(engine):
    grey = AWKWARD["grey"]
    [file] = files_of(engine, np.dstack([grey] * 3), [1000])
    assert fb.info(file).channels == 1
    assert [file] == files_of(engine, grey, [1000])


@pytest.mark.parametrize("shape", [(768, 4), (4, 768), (0, 0)])
def test_a_picture_of_more_than_one_tile_or_of_none_is_refused(engine, shape):
    attempt = """({ Encoder }, { shape: [height, width] }) => {
        try {
            new Encoder({ height, width, values: new Uint8Array(4 * height * width) });
        } catch (error) {
            return error.message;
        }
    }"""
    message = engine(MODULES, attempt, shape=shape)
    assert f"1 to 767 pixels, not {shape[1]} × {shape[0]}" in message


@pytest.mark.parametrize(
    "picture",
    [ASTRONAUT, sample("camera"), skimage.data.chelsea()],
    ids=["astronaut", "camera", "cat"],
)
def test_a_file_is_nearly_as_good_as_the_packages_of_the_same_size(engine, picture):
    budgets = [picture.size // ratio for ratio in (8, 50, 400)]
    for file in files_of(engine, picture, budgets):
        packages = quality(picture, "quadtree", max_bytes=len(file))
        assert fb.psnr(picture, fb.decode(file)) == pytest.approx(packages, abs=PROMISED_GAP)
