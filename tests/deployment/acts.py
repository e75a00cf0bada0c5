"""What users do, in several steps, through a `Client`."""

from dashboard.model.view import View, links
from tests.support.servers import until


def table(rows):
    return b"Town,Plan\n" + b"".join(b"T%d,P%d\n" % (n % 7, n % 3) for n in range(rows))


def start_import(client, content, name):
    upload = client.upload(content).json()["upload"]
    return client.act("file_uploaded", upload=upload, file=f"{name}.csv")


def is_read(answer):
    return not answer.updates["adding-timer"]["max_intervals"]


def preview(client, content, name, seconds=60):
    start_import(client, content, name)
    return until(lambda: is_read(answer := client.draw("adding")) and answer, seconds, 0.2)


def add(client, content, name, seconds=60):
    """The link of the new dataset, once the server has said that it is stored."""
    preview(client, content, name, seconds)
    assert client.act("accept_upload").problems == []
    return client.link


def stored(client):
    """The rows behind each stored dataset and each saved view, by name."""
    client.open(links.encode(View(dataset="titanic")))
    answer, found = client.edit(panels=["header"]), {}
    options = answer.offer("dataset")["options"]
    samples = [option["label"] for option in options].index("Samples")
    for option in options[1:samples] + [o for o in options if o["value"].startswith("view:")]:
        found[option["label"]] = client.act("dataset", value=option["value"])
    assert [problem for each in (answer, *found.values()) for problem in each.problems] == []
    return {name: each.rows for name, each in found.items()}
