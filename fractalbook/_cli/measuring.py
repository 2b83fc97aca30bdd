"""The commands that measure the coders."""

import json
from collections.abc import Sequence
from typing import Any

import click

import fractalbook as fb
from fractalbook._cli.tables import table

_CASE = {"coder": ("coder", ""), "arguments": ("arguments", "")}
_BENCH_TABLES = {
    "coders": (
        "Warm times, in Y",
        _CASE
        | {"encode_y": ("encode", ".1f"), "encode_target_y": ("target", "g")}
        | {"decode_y": ("decode", ".2f"), "decode_target_y": ("target", "g")}
        | {"peak_mb": ("peak MB", ".0f"), "bytes": ("bytes", "d"), "psnr": ("dB", ".2f")},
    ),
    "awkward_pictures": (
        "Encoding time, over that of the photograph",
        _CASE | {name: (name, ".1f") for name in ("flat", "stripes", "noise")},
    ),
    "start_up": (
        "A whole encode process, in seconds",
        _CASE | {"first_s": ("first ever", ".1f"), "later_s": ("later", ".1f")},
    ),
    "scale": (
        "A whole encode process, with the default coder on a colour picture",
        {"megapixels": ("megapixels", ".1f"), "seconds": ("seconds", ".1f")}
        | {"process_peak_mb": ("peak MB", ".0f")},
    ),
}


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--coder", "names", multiple=True, metavar="NAME", help="Only this one; repeatable.")
@click.option("--image", metavar="PATH", help="A picture in place of the grey 512 x 512 sample.")
@click.option("--full", is_flag=True, help="Also awkward pictures, start-up and 12 megapixels.")
def bench(as_json: bool, names: Sequence[str], image: str | None, full: bool) -> None:
    """Time the coders against one matrix product, Y, and report their peak memory."""
    from fractalbook.coders._registry import coder_named
    from fractalbook.evaluation import _benchmark as benchmark
    from fractalbook.samples import sample

    wanted = {coder_named(name).name for name in names}
    cases = [case for case in benchmark.CASES if case.coder in wanted or not wanted]
    picture = sample("camera") if image is None else fb.load_image(image)
    unit = benchmark.yardstick()
    report: dict[str, Any] = {"yardstick_ms": 1000 * unit, "machine": benchmark.machine()}
    report["coders"] = list(benchmark.coders(picture, cases, unit))
    if full:
        report["awkward_pictures"] = list(benchmark.awkward_pictures(picture, cases))
        report["start_up"] = list(benchmark.start_up(picture, cases))
        report["scale"] = list(benchmark.scale())
    if as_json:
        click.echo(json.dumps(report, indent=2))
        return
    click.echo(f"Y = {1000 * unit:.1f} ms: one float32 product of 4096 x 64 by 64 x 8192")
    click.echo(", ".join(f"{name} {value}" for name, value in report["machine"].items()))
    for key, (title, columns) in _BENCH_TABLES.items():
        if key in report:
            click.echo(f"\n{title}\n{table(report[key], columns)}")
