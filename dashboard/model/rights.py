"""Who is behind a request, what they may see, and what they may change."""

import base64
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass

from dashboard.model.errors import UserError
from dashboard.model.phrases import listed

EVERYONE = "everyone"
OWNER = "owner"
GROUP = "group:"
_READ_ONLY = "This dashboard is read-only. Share gives you a link to the view."
_SOMEONE = "someone unnamed"
MAX_NAMED = 200
_MAX_ENTRY_LENGTH = 320


class Forbidden(UserError):
    pass


def group_mark(name: str) -> str:
    """Give a mark that stands for a group, short enough for a cookie to hold hundreds."""
    digest = hashlib.sha256(name.strip().removeprefix("/").lower().encode(errors="replace"))
    return base64.urlsafe_b64encode(digest.digest()[:9]).decode()


@dataclass(frozen=True)
class User:
    name: str
    domain: str = ""
    """The domain of their address, if it is proven that they belong to it."""
    groups: frozenset[str] = frozenset()
    """Their `group_mark`s."""
    former_name: str = ""
    """What earlier releases called them, and so may stand as the owner of what they stored."""

    def __post_init__(self) -> None:
        name = self.name.lower()
        # The Kelvin sign, for one, becomes a k in lower case.
        disguised = name.isascii() != self.name.isascii()
        if disguised or name in ("", "*", EVERYONE, OWNER) or name.startswith(("@", GROUP)):
            raise Forbidden("This user's name can't be used: it could stand for other people.")

    def is_among(self, entries: Iterable[str]) -> bool:
        """Whether any entry stands for this user.

        An entry is a name, `@domain`, `group:NAME`, or `everyone`, which is also `*`.
        """
        identities = {"*", EVERYONE, self.name.lower()}
        if self.former_name:
            identities.add(self.former_name.lower())
        if self.domain:
            identities.add(f"@{self.domain.lower()}")

        def matches(entry: str) -> bool:
            if entry.startswith(GROUP):
                return group_mark(entry.removeprefix(GROUP)) in self.groups
            return entry in identities

        return any(matches(entry.lower()) for entry in entries)


@dataclass(frozen=True)
class Sharing:
    owner: str = ""
    """What has no owner can be changed by all editors who see it."""
    visible_to: tuple[str, ...] = (EVERYONE,)
    """Who sees it beside the owner."""

    def changed(
        self, owner: str | None = None, visible_to: Iterable[str] | None = None
    ) -> "Sharing":
        """Apply what someone typed. None leaves a part as it is."""
        new_owner = self.owner if owner is None else typed_entry(owner)
        if new_owner == OWNER:
            raise UserError("The owner is an address, an @domain, group:NAME or everyone.")
        new_owner = "" if new_owner == EVERYONE else new_owner
        typed = self.visible_to if visible_to is None else map(typed_entry, visible_to)
        others = tuple(entry for entry in dict.fromkeys(typed) if entry != OWNER)
        if len(others) > MAX_NAMED:
            raise UserError(f"Name {MAX_NAMED} at most. A group or an @domain can stand for more.")
        if not new_owner and not others:
            raise UserError("It has no owner, so nobody could see it. Name an owner too.")
        return Sharing(new_owner, (EVERYONE,) if EVERYONE in others else others)

    @property
    def is_open(self) -> bool:
        return EVERYONE in self.visible_to

    def audience(self, user: User | None = None) -> str:
        """Who sees it, in words."""
        if self.is_open:
            return "everyone who can sign in"
        named = dict.fromkeys(filter(None, [self.owner, *self.visible_to]))
        return f"only {listed([in_words(entry, user) for entry in named], limit=8)}"


def in_words(entry: str, user: User | None) -> str:
    if entry.startswith(GROUP):
        return f"the group {entry.removeprefix(GROUP)}"
    if entry.startswith("@"):
        return f"everyone at {entry[1:]}"
    return "you" if user and entry == user.name.lower() else entry


def typed_entry(text: str) -> str:
    """Check and tidy an address, an @domain or a group that someone has typed."""
    entry = " ".join(text.split())
    if entry.lower().startswith(GROUP):
        name = entry[len(GROUP) :]
        entry = GROUP + name.strip()
    else:
        # As mail programs copy it: Name <address>.
        is_one = entry.count("<") < 2
        entry = entry.rpartition("<")[2].removesuffix(">").lower().removeprefix("mailto:")
        entry = entry[1:] if entry.startswith("*@") else entry
        name = "" if (" " in entry and "@" in entry) or not is_one else entry.removeprefix("@")
    if (
        not name
        or len(entry) > _MAX_ENTRY_LENGTH
        or not entry.isprintable()
        or {",", ";"} & {*entry}
    ):
        raise UserError(
            f"“{text[:60]}” is no address, @domain or group:NAME. Name each on its own."
        )
    return EVERYONE if entry == "*" else entry


def typed_user(entries: Iterable[str]) -> User:
    """Make the user who is all of these: one address at most, any groups, and a domain."""
    typed = [entry for entry in map(typed_entry, entries) if entry != EVERYONE]
    groups = [entry.removeprefix(GROUP) for entry in typed if entry.startswith(GROUP)]
    domains = [entry[1:] for entry in typed if entry.startswith("@")]
    names = list(dict.fromkeys(entry for entry in typed if not entry.startswith((GROUP, "@"))))
    if len(names) > 1:
        raise UserError(f"Name one person, and not {listed(names)}. Groups can be added.")
    name = names[0] if names else _SOMEONE
    domain = name.rpartition("@")[2] if "@" in name else next(iter(domains), "")
    return User(name, domain, frozenset(map(group_mark, groups)))


@dataclass(frozen=True)
class Preview:
    """An owner's look at one dataset as someone else gets it."""

    dataset: str
    who: tuple[str, ...]
    """An address, and any groups."""


@dataclass(frozen=True)
class Rights:
    saves_views: bool = False
    edits_data: bool = False
    user: User | None = None
    """None where users have no names. Everyone then sees and owns everything."""
    address: str = ""
    """The address of a user without a name, for the log."""
    login: str = ""
    """How users sign in: password, oidc or proxy. Empty if they don't."""
    is_operator: bool = False
    preview: Preview | None = None
    real: "Rights | None" = None
    """During a preview, the rights of the owner who is looking."""

    def previewing(self, preview: Preview | None) -> "Rights":
        """Start, change or end a preview. It can change nothing that is stored."""
        real = self.real or self
        if preview is None:
            return real
        user = typed_user(preview.who)
        return Rights(False, False, user, real.address, real.login, preview=preview, real=real)

    @property
    def name(self) -> str:
        return self.user.name.lower() if self.user else ""

    def sees(self, sharing: Sharing) -> bool:
        return self.user is None or self.user.is_among([sharing.owner, *sharing.visible_to])

    def owns(self, owner: str) -> bool:
        return self.user is None or not owner or self.user.is_among([owner])

    def sees_all_of(self, owner: str) -> bool:
        """Whether a restricted dataset of this owner is whole for the user."""
        return self.is_operator or bool(owner and self.user and self.user.is_among([owner]))

    def check_saves_views(self) -> None:
        if self.preview:
            raise Forbidden("Nothing can be changed while you view as someone else.")
        if not self.saves_views:
            raise Forbidden(_READ_ONLY)

    def check_edits_data(self) -> None:
        self.check_saves_views()
        if not self.edits_data:
            raise Forbidden("Only editors can add, replace or delete datasets on this server.")


OPERATOR = Rights(saves_views=True, edits_data=True, is_operator=True)
"""Whoever runs a command has the store itself."""
