"""Gets the bytes at an address: a URL, or a path in a mirror folder.

urllib3's `Retry` knows one request at a time, and nothing of a body that breaks off. So the
retries are made here, where they can pause a whole host and go on from the last byte.
"""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO
from urllib.parse import quote, urlsplit
from urllib.request import url2pathname

import requests
from requests.adapters import HTTPAdapter
from urllib3.exceptions import InvalidHeader
from urllib3.util import Retry

from benchkit.formats.text.decoding import MAX_FILE_BYTES, read_bytes
from benchkit.library.store.hosts import host_of
from benchkit.model.errors import InputError

TIMEOUT = (10.0, 60.0)
BACKOFF_SECONDS = 0.5
CONNECTIONS = 8
MAX_ARCHIVE_BYTES = 2 * 2**30
_ATTEMPTS = 5
_ATTEMPTS_IN_SILENCE = 2  # each costs a whole time-out
_BUSY = (408, 429, 500, 502, 503, 504)
_WEB_PAGE = (b"<!doctype html", b"<html", b"<?xml")


class _Transient(Exception):
    """A fault that may pass. `host_wide` says that other addresses would fare no better."""

    def __init__(
        self, cause: str, attempts: int = _ATTEMPTS, wait: float = 0.0, host_wide: bool = False
    ) -> None:
        self.cause = cause
        self.attempts = attempts
        self.wait = wait
        self.host_wide = host_wide


def new_session() -> requests.Session:
    """A session that keeps a connection for each of our threads."""
    session = requests.Session()
    session.headers["User-Agent"] = "benchkit"
    for scheme in ("http://", "https://"):
        session.mount(scheme, HTTPAdapter(pool_maxsize=CONNECTIONS))
    return session


def is_url(address: str) -> bool:
    """Whether the address needs the network."""
    return address.lower().startswith(("http://", "https://"))


def join(base: str, path: str) -> str:
    """The address of `path` below a folder or a URL."""
    if base.startswith("file://"):
        base = url2pathname(urlsplit(base).path)
    return f"{base.rstrip('/')}/{quote(path) if is_url(base) else path}"


def get(session: requests.Session, address: str) -> bytes:
    """The content of a small file."""
    if not is_url(address):
        return read_bytes(Path(address))
    body = io.BytesIO()

    def attempt() -> None:
        body.seek(0)
        body.truncate()
        with _response(session, address, {}) as response:
            _copy(response, body, MAX_FILE_BYTES, lambda _: None)

    _persevere(address, attempt, lambda: 0)
    return body.getvalue()


def get_to_file(
    session: requests.Session, url: str, path: Path, advance: Callable[[int], None]
) -> None:
    """Writes a large file to `path`, going on from what an earlier attempt or command left."""
    partial = path.with_suffix(".partial")
    version = path.with_suffix(".version")

    def arrived() -> int:
        return partial.stat().st_size if partial.exists() else 0

    def attempt() -> None:
        headers = {"Accept-Encoding": "identity"}  # a range counts the bytes as they are sent
        if arrived() and version.exists():
            # With If-Range, a host whose file has changed sends all of the new one.
            headers["Range"] = f"bytes={arrived()}-"
            headers["If-Range"] = version.read_text("utf-8")
        with _response(session, url, headers) as response:
            goes_on = response.status_code != 200
            sent = response.headers.get("Content-Range", "")
            if goes_on and not sent.startswith(f"bytes {arrived()}-"):
                partial.unlink(missing_ok=True)
                raise _Transient("the download could not be resumed")
            with partial.open("ab" if goes_on else "wb") as file:
                if not goes_on:
                    _note_version(response, version)
                _copy(response, file, MAX_ARCHIVE_BYTES, advance)

    try:
        _persevere(url, attempt, arrived)
        partial.replace(path)
    finally:
        if not arrived():
            partial.unlink(missing_ok=True)
            version.unlink(missing_ok=True)


def _note_version(response: requests.Response, version: Path) -> None:
    """Only a strong validator shows that two parts belong to one file (RFC 9110, 13.1.5)."""
    validator = response.headers.get("ETag") or response.headers.get("Last-Modified", "")
    if validator and not validator.startswith("W/") and "Content-Encoding" not in response.headers:
        version.write_text(validator, "utf-8")
    else:
        version.unlink(missing_ok=True)


def _persevere(url: str, attempt: Callable[[], None], arrived: Callable[[], int]) -> None:
    """Repeats `attempt` while its faults may pass. One that gets further than before is free."""
    host = host_of(url)
    failures = 0
    furthest = arrived()
    while True:
        try:
            host.await_turn()
            attempt()
        except InputError as error:
            raise InputError(error.cause, url) from None
        except _Transient as fault:
            failures = 1 if arrived() > furthest else failures + 1
            furthest = max(furthest, arrived())
            if failures >= fault.attempts:
                host.pause(fault.wait)
                host.failed(fault.cause, fault.host_wide)
                raise InputError(fault.cause, url) from None
            host.pause(max(fault.wait, BACKOFF_SECONDS * 2 ** (failures - 1)))
        else:
            host.answered()
            return


@contextmanager
def _response(
    session: requests.Session, url: str, headers: dict[str, str]
) -> Iterator[requests.Response]:
    """An answer that carries the file. A fault while its body is read is sorted here too."""
    expected = (200, 206, 416) if "Range" in headers else (200,)
    try:
        with session.get(url, headers=headers, stream=True, timeout=TIMEOUT) as response:
            if response.status_code not in expected:
                raise _refusal(response, url)
            yield response
    except requests.exceptions.ChunkedEncodingError:
        raise _Transient("the download broke off") from None
    except requests.RequestException as error:
        # requests reports a time-out within the body as a ConnectionError.
        if "timed out" in str(error).lower():
            unreachable = isinstance(error, requests.ConnectTimeout)
            cause = "no answer in time"
        else:
            unreachable = isinstance(error, requests.ConnectionError)
            cause = f"no connection ({type(error).__name__})"
            if isinstance(error, requests.exceptions.ProxyError):
                cause = "no connection through the proxy that https_proxy or http_proxy names"
        raise _Transient(cause, _ATTEMPTS_IN_SILENCE, host_wide=unreachable) from None


def _refusal(response: requests.Response, url: str) -> Exception:
    status = response.status_code
    cause = f"HTTP {status} {response.reason}"
    try:
        wait = Retry().parse_retry_after(response.headers["Retry-After"])
    except (KeyError, InvalidHeader):
        wait = 0.0
    # GitHub may answer 403 where others answer 429.
    limited = status == 429 or (status == 403 and "Retry-After" in response.headers)
    if limited or status in _BUSY:
        return _Transient(cause, wait=wait, host_wide=limited)
    host_of(url).answered()
    return InputError(cause)


def _copy(
    response: requests.Response, file: IO[bytes], limit: int, advance: Callable[[int], None]
) -> None:
    stated = response.headers.get("Content-Length", "")
    stated_size = int(stated) if stated.isdecimal() else 0
    for chunk in response.iter_content(2**16):
        if file.tell() == 0 and chunk[:500].lstrip().lower().startswith(_WEB_PAGE):
            raise InputError("a web page, not the data")
        if max(stated_size, file.tell() + len(chunk)) > limit:
            file.truncate(0)
            raise InputError(f"larger than the limit of {limit >> 20} MB")
        file.write(chunk)
        advance(len(chunk))
