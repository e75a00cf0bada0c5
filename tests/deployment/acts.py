"""What users do, in several steps, through a `Client`."""

from benchmarks.client import shown_rows
from dashboard.model.view import View, links
from tests.servers import until


def table(rows):
    return b"Town,Plan\n" + b"".join(b"T%d,P%d\n" % (n % 7, n % 3) for n in range(rows))


def start_import(client, content, name):
    upload = client.upload(content).json()["upload"]
    return client.act("file_uploaded", upload=upload, file=f"{name}.csv")


def preview(client, content, name):
    start_import(client, content, name)
    return until(lambda: "data-poll" not in str(answer := client.ask()) and answer)


def add(client, content, name):
    """The link of the new dataset, once the server has said that it is stored."""
    preview(client, content, name)
    assert client.act("accept_upload")["problems"] == []
    return client.link


def stored(client):
    """The rows behind each stored dataset and each saved view, by name."""
    client.link, client.focus, found = links.encode(View(dataset="titanic")), {}, {}
    answer = client.act("open_dialog", name="views")
    options = answer["updates"]["dataset"]["options"]
    own = options[1 : [option["label"] for option in options].index("Samples")]
    items = answer["updates"]["dialog-body"]["children"][-1]["props"]["children"]
    for option in own:
        found[option["label"]] = client.act("dataset", value=option["value"])
    for item in items if isinstance(items, list) else ():
        name = item["props"]["children"][0]["props"]["children"]
        found[name] = client.act("open_view", name=name)
    assert [problem for each in (answer, *found.values()) for problem in each["problems"]] == []
    return {name: shown_rows(each) for name, each in found.items()}
