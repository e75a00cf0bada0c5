"""Compresses what is sent, and lets browsers keep the files whose addresses name their version."""

import gzip
import zlib
from collections.abc import Hashable
from threading import Lock

from cachetools import LRUCache
from flask import Flask, Response, request

_FILES = ("/assets/", "/bootstrap/", "/_dash-component-suites/")
_TEXTS = ("text/css", "text/html", "text/javascript", "application/javascript", "application/json")
_YEAR, _MIN_BYTES, _KEPT_BYTES = 365 * 24 * 3600, 1000, 4_000_000


def pack_responses(server: Flask) -> None:
    cache, lock = LRUCache[Hashable, bytes](_KEPT_BYTES, len), Lock()

    def packed_file(content: bytes) -> bytes:
        key = len(content), zlib.crc32(content)
        with lock:
            packed = cache.get(key)
        if packed is None:
            packed = gzip.compress(content, 5, mtime=0)
            with lock:
                cache.update({key: packed} if len(packed) <= _KEPT_BYTES else {})
        return packed

    @server.after_request
    def pack(response: Response) -> Response:
        is_file = request.path.startswith(_FILES)
        if is_file and request.query_string and response.status_code in (200, 304):
            response.cache_control.no_cache, response.cache_control.max_age = None, _YEAR
        of_the_page = is_file or request.path == "/" or request.path.startswith("/_dash-")
        if not (of_the_page and response.status_code == 200 and response.mimetype in _TEXTS):
            return response
        response.vary.add("Accept-Encoding")
        response.direct_passthrough = False
        if request.accept_encodings["gzip"] and len(content := response.get_data()) > _MIN_BYTES:
            response.set_data(packed_file(content) if is_file else gzip.compress(content, 1))
            response.content_encoding = "gzip"
        return response
