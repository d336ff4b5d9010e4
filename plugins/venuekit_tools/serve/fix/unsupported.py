"""Tags that would change an order's meaning, and that no venue here can honour."""

from venuekit_tools.serve.fix.fields import Body, Refused

# Each tag's name, and then any values that ask for nothing more than we do anyway.
_TAGS = {
    15: "Currency USD",
    62: "ValidUntilTime",
    63: "SettlType 0",
    64: "SettlDate",
    65: "SymbolSfx",
    114: "LocateReqd N",
    120: "SettlCurrency USD",
    121: "ForexReq N",
    152: "CashOrderQty 0",
    168: "EffectiveTime",
    192: "OrderQty2 0",
    206: "OptAttribute 0",
    210: "MaxShow",
    211: "PegOffsetValue 0",
    218: "Spread 0",
    232: "NoStipulations 0",
    236: "Yield",
    293: "DefBidSize 0",
    294: "DefOfferSize 0",
    336: "TradingSessionID",
    367: "QuoteSetValidUntilTime",
    388: "DiscretionInst",
    389: "DiscretionOffsetValue 0",
    423: "PriceType 2",
    516: "OrderPercent 0",
    537: "QuoteType 1",
    556: "LegCurrency USD",
    563: "MultiLegRptTypeReq 1",
    566: "LegPrice 0",
    587: "LegSettlType 0",
    588: "LegSettlDate",
    601: "LegSymbolSfx",
    613: "LegOptAttribute 0",
    625: "TradingSessionSubID",
    640: "Price2 0",
    647: "MinBidSize 0",
    648: "MinOfferSize 0",
    683: "NoLegStipulations 0",
    **dict.fromkeys((835, 836, 837, 838, 840, 1094), "Peg"),
    **dict.fromkeys((841, 842, 843, 844, 846), "Discretion"),
    847: "TargetStrategy",
    848: "TargetStrategyParameters",
    849: "ParticipationRate",
    854: "QtyType 0 1",
    1084: "DisplayMethod 1",
    1090: "MaxPriceLevels",
    1100: "TriggerType",
    1138: "DisplayQty",
    8020: "DisplayRange 0",
    9350: "RoutDeliveryMethod",
    9400: "RoutStrategy",
}
_ALL = frozenset(_TAGS)


def refuse_unsupported(body: Body) -> None:
    if not body.has_any(_ALL):
        return
    for tag, value in body.fields:
        if tag in _TAGS:
            name, *harmless = _TAGS[tag].split()
            if (value if value.strip("0.") else "0") not in harmless:
                raise Refused("unsupported", f"{tag}={value} ({name})")
