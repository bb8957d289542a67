"""Tell the formats that are only numbers apart, by the shape of their rows."""

from ...model import Instance
from ..source import Source
from . import flexible, matrices, standard
from .rows import Block, Row, parse_block, take_header

_SHAPES = {
    "standard": (standard.fits, standard.read),
    "matrices": (matrices.fits_two, matrices.read_two),
    "fjs": (flexible.fits, flexible.read),
    "flowshop": (matrices.fits_flow_shop, matrices.read_flow_shop),
}


def read(source: Source, shape: str | None = None) -> Instance:
    block = parse_block(source.text, decimal=source.options.decimal)
    take_header(block)
    if len(block.header) > 6:  # Every number is on the first line.
        block.rows.insert(0, Row(block.header_line, block.header[2:]))
        del block.header[2:]
    source.facts["format"] = shape = shape or _likeliest(source, block)
    _, read_shape = _SHAPES[shape]
    return read_shape(source, block)


def _likeliest(source: Source, block: Block) -> str:
    fitting = [name for name, (fits, _) in _SHAPES.items() if fits(block)]
    if "fjs" in fitting and (source.suffix == ".fjs" or len(block.header) == 3):
        return "fjs"
    if len(fitting) > 1:
        source.note(
            f"it is read as {fitting[0]} text, but fits {fitting[1]} too. For that, give "
            f"--format {fitting[1]}."
        )
    return fitting[0] if fitting else _nearest(source, block)


def _nearest(source: Source, block: Block) -> str:
    """The format whose reader will best explain what is wrong."""
    if source.suffix == ".fjs":
        return "fjs"
    narrow = all(len(row.numbers) == block.machines for row in block.rows[:-1])
    wrapped = standard.rewrapped(block) is not None
    return "matrices" if narrow and len(block.rows) > block.jobs and not wrapped else "standard"
