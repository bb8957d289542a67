"""Tell the formats that are only numbers apart, by the shape of their rows."""

from ...model import Instance
from ..source import Source
from . import distributed, flexible, graph, matrices, standard, workers
from .rows import Block, Row, parse_block, take_header

_SHAPES = {
    "standard": (standard.fits, standard.read),
    "matrices": (matrices.fits_two, matrices.read_two),
    "fjs": (flexible.fits, flexible.read),
    "fjsw": (workers.fits, workers.read),
    "flowshop": (matrices.fits_flow_shop, matrices.read_flow_shop),
    "dhfjsp": (distributed.fits, distributed.read),
    "fajsp": (graph.fits, graph.read),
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
    if distributed.fits(block):
        return "dhfjsp"
    if workers.is_evident(source, block):
        return "fjsw"
    fitting = [name for name, (fits, _) in _SHAPES.items() if fits(block)]
    if fitting == ["fajsp"]:
        return "fajsp"
    if "fjs" in fitting and (source.suffix == ".fjs" or flexible.has_mean(block)):
        fitting = [name for name in fitting if name in ("matrices", "fjs")]
    if _is_flexible(source, block, fitting):
        fitting = ["fjs", *(name for name in fitting if name != "fjs")]
    if len(fitting) > 1:
        source.note(
            f"it is read as {fitting[0]} text, but fits {fitting[1]} too. For that, give "
            f"--format {fitting[1]}."
        )
    return fitting[0] if fitting else _nearest(source, block)


def _is_flexible(source: Source, block: Block, fitting: list[str]) -> bool:
    """Short durations on many machines pass for pairs, even where a row is damaged."""
    if "matrices" in fitting:  # As flexible text, its lines would have to break by chance.
        return False
    if "fjs" in fitting and len(block.header) == 3:
        return True
    if "flowshop" in fitting or standard.is_classic(block):
        return False
    return flexible.is_evident(source, block)


def _nearest(source: Source, block: Block) -> str:
    """The format whose reader will best explain what is wrong."""
    if source.suffix == ".fjsw":
        return "fjsw"
    wrapped = standard.rewrapped(block) is not None
    if not wrapped and (source.suffix == ".fjs" or flexible.resembles(block)):
        return "fjs"
    narrow = all(len(row.numbers) == block.machines for row in block.rows[:-1])
    return "matrices" if narrow and len(block.rows) > block.jobs and not wrapped else "standard"
