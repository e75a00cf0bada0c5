"""Compresses what is sent, and lets browsers keep the files whose addresses name their version."""

import gzip
import zlib
from collections.abc import Hashable
from threading import Lock

from cachetools import LRUCache
from flask import Flask, Response, request

from dashboard.server.static_types import STATIC_PATHS
from dashboard.ui import internals

_TEXTS = ("text/css", "text/html", "text/javascript", "application/javascript", "application/json")
_YEAR_SECONDS = 365 * 24 * 3600
_MIN_BYTES = 1000
_CACHE_BYTES = 4_000_000
# A file is compressed once and kept. Any other answer is compressed for each request.
_FILE_GZIP_LEVEL = 5
_ANSWER_GZIP_LEVEL = 1


def pack_responses(server: Flask) -> None:
    cache = LRUCache[Hashable, bytes](_CACHE_BYTES, len)
    lock = Lock()

    def packed_file(content: bytes) -> bytes:
        key = len(content), zlib.crc32(content)
        with lock:
            packed = cache.get(key)
        if packed is None:
            packed = gzip.compress(content, _FILE_GZIP_LEVEL, mtime=0)
            if len(packed) <= _CACHE_BYTES:
                with lock:
                    cache[key] = packed
        return packed

    @server.after_request
    def pack(response: Response) -> Response:
        is_file = request.path.startswith(STATIC_PATHS)
        if is_file and request.query_string and response.status_code in (200, 304):
            response.cache_control.no_cache = None
            response.cache_control.max_age = _YEAR_SECONDS
        of_the_page = (
            is_file or request.path == "/" or request.path.startswith(internals.ROUTE_PREFIX)
        )
        if not (of_the_page and response.status_code == 200 and response.mimetype in _TEXTS):
            return response
        response.vary.add("Accept-Encoding")
        response.direct_passthrough = False
        if request.accept_encodings["gzip"] and len(content := response.get_data()) > _MIN_BYTES:
            response.set_data(
                packed_file(content) if is_file else gzip.compress(content, _ANSWER_GZIP_LEVEL)
            )
            response.content_encoding = "gzip"
        return response
