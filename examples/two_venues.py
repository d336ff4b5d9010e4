"""Route orders to a second venue, to a market of your own, and to one that misbehaves."""

import venuekit as vk
from venuekit_plugins.routing.linkage import Linkage, Report, RoutedOrder, VenueMarket


class OneLot:
    """Fills one contract, and then pulls its quote."""

    def execute(self, order: RoutedOrder) -> Report:
        return Report(() if order.whole else (vk.Interest(1, order.price),), None)


class Overfilling:
    """Claims to have filled more than it was sent."""

    def execute(self, order: RoutedOrder) -> Report:
        return Report((vk.Interest(order.qty + 1, order.price),), None)


def show(venue: vk.Venue, line: str) -> None:
    print(line)
    for event in venue.run(line):
        print(" ", vk.to_text(event))


home, other = vk.Venue.load("edgx"), vk.Venue.load("plain")
home.run("series XYZ")
other.run("series XYZ\nsell S 4@1.10\nsell T 9@1.11")
linkage = home.plugin(Linkage)

box = VenueMarket("BOX", other)
linkage.connect("BOX", box)
home.apply(box.quote("XYZ"))
show(home, "buy A 6@1.11")
show(other, "book")

linkage.connect("ISE", OneLot())
show(home, "away ISE - x 9@1.05")
show(home, "buy B 5@1.05")

linkage.connect("MIAX", Overfilling())
show(home, "away MIAX - x 9@1.06")
try:
    show(home, "buy C 5@1.06")
except vk.PluginError as error:
    print("The venue has stopped:", error.problem)
