import threading
from concurrent.futures import ThreadPoolExecutor

from dashboard.model.lazy import cached_property


def test_one_instance_does_not_wait_for_another_and_each_computes_once():
    both = threading.Barrier(2, timeout=60)

    class Page:
        @cached_property
        def scene(self):
            return both.wait()

    pages = Page(), Page()
    with ThreadPoolExecutor(2) as pool:
        scenes = list(pool.map(lambda page: page.scene, pages))
    assert sorted(scenes) == [0, 1] and [page.scene for page in pages] == scenes
