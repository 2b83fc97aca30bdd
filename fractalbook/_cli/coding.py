"""The commands that work on one file."""

import json
import os
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import click

import fractalbook as fb
from fractalbook._errors import FractalbookError
from fractalbook._files import check_writable, open_file, quoted, write_file


@click.command()
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT.fbk")
@click.option("--coder", metavar="NAME", help="A name from `fractalbook coders`.")
@click.option("--ratio", type=float, metavar="R", help="Target: raw bytes over the file's bytes.")
@click.option("--bpp", type=float, metavar="B", help="Target: bits per pixel.")
@click.option("--max-bytes", type=int, metavar="N", help="Target: the file's size.")
@click.option(
    "--set", "settings", multiple=True, metavar="OPTION=VALUE", help="A coder's option; repeatable."
)
def encode(
    source: str,
    target: str,
    coder: str | None,
    ratio: float | None,
    bpp: float | None,
    max_bytes: int | None,
    settings: Sequence[str],
) -> None:
    """Compress a picture."""
    from fractalbook._image_files import FORMATS
    from fractalbook.coders._registry import coder_named

    options = asdict(coder_named(coder).options._from_text(_pairs(settings)))
    _check_target(source, target)
    if Path(target).suffix.lower() in FORMATS:
        raise FractalbookError(f"{quoted(target)} is a picture's name; end the output's in .fbk")
    with _libraries_silenced():
        image = fb.load_image(source)
    data = fb.encode(image, coder, ratio=ratio, bpp=bpp, max_bytes=max_bytes, **options)
    facts = f"{_rates(fb.info(data))}, PSNR {fb.psnr(image, fb.decode(data)):.2f} dB"
    write_file(target, data)
    click.echo(facts, err=not os.path.isfile(target))  # keep a piped file clean


@click.command()
@click.argument("source", metavar="IN.fbk")
@click.argument("target", metavar="OUT.png")
@click.option("--zoom", default="1", metavar="Z", help="1/4, 1/2, 1, 2 or 4 times the size.")
def decode(source: str, target: str, zoom: str) -> None:
    """Decode a file, to the picture format that OUT's ending names."""
    from fractalbook._image_files import image_format

    try:
        numerator, slash, denominator = zoom.partition("/")
        factor = float(numerator) / float(denominator if slash else 1)
    except (ValueError, ArithmeticError):
        raise FractalbookError(f"--zoom must be 1/4, 1/2, 1, 2 or 4, not {zoom!r}") from None
    _check_target(source, target)
    image_format(target)
    fb.save_image(target, fb.decode(_read(source), zoom=factor))


@click.command()
@click.argument("source", metavar="IN.fbk")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def info(source: str, as_json: bool) -> None:
    """Show a file's size, its coder, and where its bits go."""
    facts = fb.info(_read(source))
    if as_json:
        click.echo(json.dumps(asdict(facts) | {"ratio": facts.ratio, "bpp": facts.bpp}, indent=2))
        return
    kind = "grey" if facts.channels == 1 else "colour"
    click.echo(f"picture  {facts.width} x {facts.height}, {kind}, tiles: {facts.tiles}")
    click.echo(f"coder    {facts.coder} (format version {facts.version})")
    click.echo(f"file     {_rates(facts)}\n")
    for name, bits in facts.bits.items():
        click.echo(f"{name:<14}{bits:>10} bits {bits / (8 * facts.bytes):7.1%}")


@click.command()
def coders() -> None:
    """List each coder, its paper and its options."""
    from fractalbook.coders._registry import CODERS, DEFAULT_CODER

    for coder in CODERS.values():
        click.echo(f"{coder.name}{' (default)' * (coder.name == DEFAULT_CODER)}\n  {coder.paper}")
        for name, default, allowed, meaning in coder.options._describe():
            click.echo(f"  {name}={default}")
            indent = " " * 6
            text = f"{meaning} ({allowed})"
            click.echo(textwrap.fill(text, 79, initial_indent=indent, subsequent_indent=indent))
        click.echo()


def _pairs(settings: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for setting in settings:
        name, equals, value = (part.strip() for part in setting.partition("="))
        if not equals:
            raise FractalbookError(f"--set takes OPTION=VALUE, not {setting!r}")
        pairs[name.replace("-", "_")] = value
    return pairs


def _check_target(source: str, target: str) -> None:
    check_writable(target)
    if os.path.exists(source) and os.path.exists(target) and os.path.samefile(source, target):
        raise FractalbookError(f"{quoted(target)} is the input; choose another output")


@contextmanager
def _libraries_silenced() -> Iterator[None]:
    """The TIFF library prints its own complaints, which would make an error two lines."""
    kept = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(kept, 2)
        os.close(kept)


def _read(source: str) -> bytes:
    from fractalbook._codec.container import MAGIC, check_magic

    with open_file(source) as file:
        check_magic(start := file.read(len(MAGIC)))  # before reading a film into memory
        return start + file.read()


def _rates(facts: "fb.FileInfo") -> str:
    return f"{facts.bytes} bytes, {facts.ratio:.1f}:1, {facts.bpp:.3f} bpp"
