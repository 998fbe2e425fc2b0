"""Writing a network in any format, with no database."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ....algorithms.errors import InputError, RoadsepError
from ...files import check_target
from ...network import Network
from ...reporting import log
from ..companions import coordinate_file, suffix
from ..options import WriteOptions
from ..registry import FORMATS, WRITERS, Writer, imported
from .output import carry_out
from .values import prepared


def checked_writer(out: Path, options: WriteOptions, *, replace: bool) -> Writer:
    """The writer that was named, or that the suffix stands for, if it may write to `out`."""
    by_suffix = (w for w in WRITERS.values() if suffix(out) in (f".{w.name}", *w.suffixes))
    writer = WRITERS[options.format] if options.format else next(by_suffix, None)
    if writer is None:
        raise InputError(f"{out} tells no format. Give `format` as one of {', '.join(WRITERS)}.")
    if not writer.folder:
        check_target(out, replace=replace)
    return writer


def write_network(
    network: Network, out: Path, options: WriteOptions, *, replace: bool
) -> list[Path]:
    """Check every value, then write all files or none. Returns their paths."""
    writer = checked_writer(out, options, replace=replace)
    plan = imported(writer.plan)(prepared(network, options), out, options)
    if writer.folder:
        with _folder(out):
            return carry_out(plan, replace=replace)
    written = carry_out(plan, replace=replace)
    found = coordinate_file(out, writer.name) if writer.name in FORMATS else None
    if found is not None and found not in written:
        log.warning("%s is not part of this export, but ingest would read it with %s.", found, out)
    return written


@contextmanager
def _folder(path: Path) -> Iterator[None]:
    """Make the folder if it is missing, and take it away again if nothing gets written."""
    if path.is_dir():
        yield
        return
    if path.exists():
        raise RoadsepError(f"{path} is a file, and RoutingKit's vectors need a folder. Name one.")
    try:
        path.mkdir()
    except OSError as error:
        raise RoadsepError(f"Cannot create the folder {path}: {error.strerror}.") from error
    try:
        yield
    except BaseException:
        with suppress(OSError):
            path.rmdir()
        raise
