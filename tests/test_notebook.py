"""`Data.show()` and the figures, in a Jupyter kernel and in a script."""

import os
import re
import signal
import subprocess
import sys

import pytest
import requests
from jupyter_client.manager import start_new_kernel

import dashboard
from dashboard.resources import DATASETS

CELL = f"""
import dashboard, pandas
data = dashboard.load(pandas.read_csv({str(DATASETS / "titanic.csv")!r}))
data.where({{"Sex": "Female"}}).show()
display(data.heatmap(), data.deviations("Class", "Survived"))
data.ribbons("Class", "Sex", style="tree").show()
"""


@pytest.fixture(scope="module")
def titanic():
    return dashboard.load(DATASETS / "titanic.csv")


@pytest.mark.slow
def test_kernel_shows_the_dashboard_inline_and_stores_nothing(tmp_path):
    shown, env = [], os.environ | {"PARSETS_DATA_DIR": str(tmp_path / "data")}
    kernel, client = start_new_kernel(env=env, cwd=tmp_path)
    try:
        reply = client.execute_interactive(CELL, output_hook=lambda m: shown.append(m["content"]))
        assert reply["content"]["status"] == "ok", reply["content"]["evalue"]
        figures = [each["data"] for each in shown if "data" in each]
        [frame] = (each for each in figures if "<iframe" in each.get("text/html", ""))
        address, link = re.search(
            r'src="(http://127.0.0.1:\d+/)(.*?)"', frame["text/html"]
        ).groups()
        assert "http://localhost:*" in requests.get(address).headers["Content-Security-Policy"]
        assert len(requests.get(f"{address}download/records.csv{link}").text.splitlines()) == 471
        kind = {"Content-Type": "application/octet-stream"}
        assert requests.post(f"{address}uploads", b"a", headers=kind).status_code == 403
        assert sum("application/vnd.plotly.v1+json" in each for each in figures) == 3
    finally:
        client.stop_channels()
        kernel.shutdown_kernel()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.slow
def test_script_opens_the_browser_and_serves_until_it_is_stopped(tmp_path):
    code = "import webbrowser, signal; webbrowser.open = lambda url: print(url, flush=True)"
    code += "; signal.signal(signal.SIGINT, signal.default_int_handler)"
    code += CELL.partition("display")[0]
    env = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, env=env) as child:
        said, opened = (child.stdout.readline().decode().strip() for _ in range(2))
        served = requests.get(opened).ok
        child.send_signal(signal.SIGINT)
    assert served and opened in said and child.returncode == 0
    assert list(tmp_path.iterdir()) == []


def test_heatmap_and_deviations_have_the_tables_numbers(titanic):
    [bars, _] = titanic.deviations("Survived", of={"Class": "Crew"}).data
    assert bars.x[1] == pytest.approx(212 / 885 - 711 / 2201)
    [cells, *_] = titanic.heatmap("Survived").data
    assert max(value or 0 for row in cells.z for value in row) == pytest.approx(0.142, abs=0.002)
    with pytest.raises(dashboard.UserError, match="Name two columns"):
        titanic.deviations("Class")


@pytest.mark.parametrize("style", ["tree", "bundled"])
def test_tree_and_bundled_have_hover(titanic, style):
    figure = titanic.ribbons("Class", "Sex", style=style)
    texts = figure.data[-1].hovertext
    assert figure.layout.hovermode == "closest"
    assert "<b>Class: Crew, Sex: Male</b><br>862 rows, 39.2&#37; of all" in texts
    assert "<b>Sex: Female</b><br>470 rows, 21.4&#37; of all" in texts
