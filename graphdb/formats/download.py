"""Fetching an http(s) URL into a temporary file."""

import os
import re
import urllib.error
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.client import HTTPException
from pathlib import Path, PurePath
from typing import Any
from urllib.parse import quote, unquote, urlsplit, urlunsplit

from ...algorithms.arrays import Progress
from ...algorithms.errors import InputError
from ..reporting import Stage
from .compression import temporary_copy

_TIMEOUT_SECONDS = 60
_CHUNK = 1 << 18


def as_url(path: object) -> str | None:
    """The URL that `path` is, if any. A `Path` has lost one of its two slashes."""
    text = path.as_posix() if isinstance(path, PurePath) else str(path)
    found = re.match(r"(https?):[/\\]{1,2}(.*)", text, re.IGNORECASE | re.DOTALL)
    return f"{found[1].lower()}://{found[2]}" if found else None


def public_url(url: str) -> str:
    """A URL to show and to store: without a password, or a query that may hold a token."""
    parts = _parts(url)
    return urlunsplit((parts.scheme, parts.netloc.rpartition("@")[2], parts.path, "", ""))


def file_name(url: str) -> str:
    name = re.split(r"[/\\]", unquote(_parts(url).path).rstrip("/"))[-1]
    if os.name == "nt":
        name = re.sub('[<>:"|?*]', "_", name)
    return name if name.strip(".") and name.isprintable() and len(name) < 100 else "download"


@contextmanager
def downloaded(url: str, stage: Stage) -> Iterator[Path]:
    """The content as a file, which is removed afterwards, whether it arrived whole or not."""
    with temporary_copy(file_name(url), public_url(url)) as path:
        with stage(f"Downloading {path.name}") as progress:
            try:
                _fetch(url, path, progress)
            except urllib.error.HTTPError as error:
                error.close()
                reason = str(error.reason).partition("\n")[0].rstrip(".")
                problem = f"the server answered {error.code} {reason}. Check the address."
                raise InputError.at(public_url(url), problem) from error
            except (OSError, HTTPException, ValueError) as error:
                cause = getattr(error, "reason", error)
                problem = f"the download failed ({cause}). Check the address, and try again."
                raise InputError.at(public_url(url), problem) from error
        yield path


def _parts(url: str) -> Any:
    try:
        return urlsplit(url)
    except ValueError as error:
        raise InputError(f"The URL is malformed ({error}). Check the address.") from error


def _fetch(url: str, path: Path, progress: Progress) -> None:
    parts = _parts(url)
    if "@" in parts.netloc:
        raise ValueError("a URL with a user name is not supported")
    target = quote(url, safe="%/:=&?~#+!$,;'@()*[]")
    request = urllib.request.Request(target, headers={"User-Agent": "roadsep"})
    with _opener().open(request, timeout=_TIMEOUT_SECONDS) as response, path.open("wb") as file:
        expected, received = _whole_length(response), 0
        while chunk := response.read(_CHUNK):
            received += file.write(chunk)
            if expected:
                progress(received / expected)
    if expected is not None and received < expected:
        raise OSError(f"it ended after {received:,} of {expected:,} bytes")


def _whole_length(response: Any) -> int | None:
    """The file's length, if it is told. A reply that is not the whole file is refused."""
    part = response.headers.get("Content-Range")
    whole = re.fullmatch(r"bytes 0-(\d+)/(\d+)", (part or "").strip())
    if whole and int(whole[1]) + 1 == int(whole[2]):
        return int(whole[2])
    if part or response.status == HTTPStatus.PARTIAL_CONTENT:
        raise OSError("the server sent only a part of the file")
    if response.status not in (HTTPStatus.OK, HTTPStatus.NON_AUTHORITATIVE_INFORMATION):
        raise OSError(f"the server answered {response.status} and did not send the file")
    return response.length


def _opener() -> urllib.request.OpenerDirector:
    """An opener that follows redirects to http and https only."""
    opener = urllib.request.OpenerDirector()
    for handler in (
        urllib.request.ProxyHandler,
        urllib.request.UnknownHandler,
        urllib.request.HTTPHandler,
        urllib.request.HTTPSHandler,
        urllib.request.HTTPDefaultErrorHandler,
        urllib.request.HTTPRedirectHandler,
        urllib.request.HTTPErrorProcessor,
    ):
        opener.add_handler(handler())
    return opener
