"""Adds a file as a user does, in the browser or on a `Screen`."""


def preview(user, path):
    user.click("Add data")
    user.upload("Drop a file here", path)


def add(user, path):
    preview(user, path)
    user.click("Add and explore")
