"""The card of the Profiles tab."""

from dashboard.analysis.profiles.means import profile_table
from dashboard.analysis.profiles.profile import Profile
from dashboard.cards.card import Card, Picture
from dashboard.figures.profiles.chart import profile_chart
from dashboard.figures.theme import Size
from dashboard.model.table import Table
from dashboard.query.query import Query


class ProfilesCard(Card):
    heading = "Profiles"
    noun = "the profiles"
    files = ("chart.png", "chart.svg")
    tile_height = 420
    reads = ("profiles", "colour")

    def __init__(self, query: Query, profile: Profile | None = None) -> None:
        super().__init__(query)
        self.profile = profile or Profile(query)

    def picture(self, size: Size) -> Picture:
        figure, legend = profile_chart(self.profile, size)
        return Picture("", self.profile.notes, figure, legend)

    def details(self, size: Size) -> list[Picture]:
        return [Picture("Means", list(filter(None, [self.profile.finding])))]

    def conclusions(self) -> list[str]:
        return list(filter(None, [self.profile.finding]))

    def tables(self) -> dict[str, Table]:
        return {"Profiles": profile_table(self.profile)}
