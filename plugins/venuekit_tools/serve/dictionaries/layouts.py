"""The fields of each message, in order.

`Name!` is required, `Name@4.2` is in one version only, and `Count [ ... ]` is a repeating group.
A name in small letters is one of the `BLOCKS`. FIX 4.2 borrows the messages that it lacks from 4.4.
"""

BLOCKS = {
    "text": "Text EncodedTextLen EncodedText",
    "instrument": """
        Symbol SymbolSfx SecurityID SecurityIDSource
        NoSecurityAltID [ SecurityAltID SecurityAltIDSource ] Product CFICode SecurityType
        SecuritySubType MaturityMonthYear MaturityDay MaturityDate PutOrCall StrikePrice
        OptAttribute ContractMultiplier SecurityExchange Issuer SecurityDesc
    """,
    "underlying": """
        UnderlyingSymbol UnderlyingSecurityID UnderlyingSecurityIDSource UnderlyingSecurityType
    """,
    "underlyings": "NoUnderlyings [ underlying ]",
    "leg": """
        LegSymbol LegSecurityID LegSecurityIDSource LegCFICode LegSecurityType LegMaturityMonthYear
        LegMaturityDate LegStrikePrice LegContractMultiplier LegSecurityDesc LegRatioQty LegSide
        LegCurrency LegPutOrCall
    """,
    "legs": """
        NoLegs [ leg LegQty LegPositionEffect LegCoveredOrUncovered LegRefID LegPrice LegLastPx ]
    """,
    "parties": """
        NoPartyIDs [ PartyID PartyIDSource PartyRole NoPartySubIDs [ PartySubID PartySubIDType ] ]
    """,
    "owner": """
        parties Account AcctIDSource AccountType ClientID ExecBroker ClearingFirm ClearingAccount
    """,
    "capacity": "Capacity OrderCapacity OrderRestrictions CustOrderCapacity CustomerOrFirm",
    "allocations": """
        AllocID NoAllocs [ AllocAccount IndividualAllocID
        NoNestedPartyIDs [ NestedPartyID NestedPartyIDSource NestedPartyRole ] AllocQty ]
    """,
    "session": "TradingSessionID TradingSessionSubID",
    "sessions": "NoTradingSessions [ session ]",
    "routing": "PreventMatch RoutingInst DisplayIndicator RiskReset TargetPartyID Instructions",
    "terms": """
        HandlInst ExecInst MinQty MaxFloor MaxShow ExDestination OrdType PriceType Price StopPx
        Currency TimeInForce EffectiveTime ExpireDate ExpireTime SettlType SettlDate LocateReqd
        SettlCurrency ForexReq QtyType ComplianceID TransactTime ManualOrderIndicator
        AuctionId routing
    """,
    "position": "OrderQty CashOrderQty capacity PositionEffect CoveredOrUncovered SolicitedFlag",
    "order": """
        ClOrdID! SecondaryClOrdID ClOrdLinkID owner TradeDate allocations sessions instrument
        underlyings legs Side position terms QuoteID MultiLegRptTypeReq text
    """,
    "original": "OrderID OrigClOrdID OrigOrdModTime",
}

HEADER = """
    BeginString! BodyLength! MsgType! SenderCompID! TargetCompID! OnBehalfOfCompID DeliverToCompID
    SecureDataLen SecureData MsgSeqNum! SenderSubID SenderLocationID TargetSubID TargetLocationID
    OnBehalfOfSubID OnBehalfOfLocationID DeliverToSubID DeliverToLocationID PossDupFlag PossResend
    SendingTime! OrigSendingTime XmlDataLen XmlData MessageEncoding LastMsgSeqNumProcessed
    OnBehalfOfSendingTime@4.2 NoHops@4.4 [ HopCompID HopSendingTime HopRefID ]
"""
TRAILER = "SignatureLength Signature CheckSum!"

SESSION = {
    ("0", "Heartbeat"): "TestReqID",
    ("1", "TestRequest"): "TestReqID!",
    ("2", "ResendRequest"): "BeginSeqNo! EndSeqNo!",
    ("3", "Reject"): "RefSeqNum! RefTagID RefMsgType SessionRejectReason text",
    ("4", "SequenceReset"): "GapFillFlag NewSeqNo!",
    ("5", "Logout"): "text",
    ("A", "Logon"): """
        EncryptMethod! HeartBtInt! RawDataLength RawData ResetSeqNumFlag NextExpectedMsgSeqNum
        MaxMessageSize NoMsgTypes [ RefMsgType MsgDirection ] TestMessageIndicator Username Password
        NewPassword
    """,
}

APPLICATION = {
    # Orders
    ("D", "NewOrderSingle"): "order",
    ("AB", "NewOrderMultileg"): "order",
    ("G", "OrderCancelReplaceRequest"): "original order",
    ("AC", "MultilegOrderCancelReplace"): "original order",
    ("F", "OrderCancelRequest"): """
        original ClOrdID! SecondaryClOrdID ClOrdLinkID owner instrument underlyings legs Side
        position TimeInForce TransactTime ComplianceID ManualOrderIndicator text
    """,
    ("H", "OrderStatusRequest"): """
        OrderID ClOrdID SecondaryClOrdID ClOrdLinkID owner OrdStatusReqID instrument underlyings
        Side
    """,
    ("s", "NewOrderCross"): """
        CrossID CrossType CrossPrioritization
        NoSides! [ Side! ClOrdID SecondaryClOrdID ClOrdLinkID owner TradeDate allocations position
        text ]
        instrument underlyings legs sessions terms AutoMatch AutoMatchPrice LastPriority
    """,
    ("8", "ExecutionReport"): """
        OrderID! SecondaryOrderID ClOrdID OrigClOrdID SecondaryClOrdID ClOrdLinkID OrdStatusReqID
        MassStatusReqID TotNumReports LastRptRequested owner NoContraBrokers [ ContraBroker ]
        CrossID CrossType ExecID! SecondaryExecID ExecRefID ExecTransType!@4.2 ExecType! OrdStatus!
        WorkingIndicator OrdRejReason ExecRestatementReason instrument underlyings Side! position
        terms LastQty LastPx LastMkt LastCapacity session LeavesQty! CumQty! AvgPx! TradeDate text
        MultiLegReportingType legs LastLiquidityInd CopyMsgIndicator@4.4
        TradeLiquidityIndicator
    """,
    ("9", "OrderCancelReject"): """
        OrderID! SecondaryOrderID ClOrdID! OrigClOrdID! SecondaryClOrdID OrdStatus! Account
        TransactTime CxlRejResponseTo! CxlRejReason text
    """,
    ("q", "OrderMassCancelRequest"): """
        ClOrdID! SecondaryClOrdID MassCancelRequestType! session instrument underlying Side
        TransactTime text MassCancelLockOut
    """,
    ("r", "OrderMassCancelReport"): """
        ClOrdID OrderID! MassCancelRequestType! MassCancelResponse! MassCancelRejectReason
        TotalAffectedOrders instrument underlying Side TransactTime text
    """,
    ("AF", "OrderMassStatusRequest"): """
        MassStatusReqID! MassStatusReqType! owner session instrument underlying Side
    """,
    # Quotes and auctions
    ("i", "MassQuote"): """
        QuoteReqID QuoteID! QuoteType QuoteResponseLevel owner Capacity DefBidSize DefOfferSize
        routing
        NoQuoteSets! [ QuoteSetID! underlying TotNoQuoteEntries LastFragment
        NoQuoteEntries! [ QuoteEntryID! instrument BidPx OfferPx BidSize OfferSize ValidUntilTime
        TransactTime session Currency ] ]
    """,
    ("Z", "QuoteCancel"): """
        QuoteReqID QuoteID! QuoteCancelType! QuoteResponseLevel owner session
        NoQuoteEntries [ instrument UnderlyingSymbol@4.2 NoUnderlyings@4.4 [ underlying ] ]
    """,
    ("b", "MassQuoteAcknowledgement"): """
        QuoteReqID QuoteID QuoteStatus! QuoteRejectReason QuoteResponseLevel Account text
    """,
    ("R", "QuoteRequest"): """
        QuoteReqID! AuctionId AuctionPrice AuctionKind
        NoRelatedSym! [ instrument Side OrderQty ExpireTime TransactTime Price@4.4 ] text
    """,
    # Market data
    ("V", "MarketDataRequest"): """
        MDReqID! SubscriptionRequestType! MarketDepth MDUpdateType AggregatedBook MDImplicitDelete
        NoMDEntryTypes [ MDEntryType! ] NoRelatedSym [ instrument underlyings ] sessions
    """,
    ("W", "MarketDataSnapshotFullRefresh"): """
        MDReqID instrument NoMDEntries! [ MDEntryType! MDEntryPx MDEntrySize MDEntryDate MDEntryTime
        NumberOfOrders MDEntryPositionNo ]
    """,
    ("X", "MarketDataIncrementalRefresh"): """
        MDReqID NoMDEntries! [ MDUpdateAction! MDEntryType MDEntryID instrument MDEntryPx
        MDEntrySize MDEntryDate MDEntryTime NumberOfOrders MDEntryPositionNo ]
    """,
    ("Y", "MarketDataRequestReject"): "MDReqID! MDReqRejReason text",
    # What is listed, and whether it trades
    ("x", "SecurityListRequest"): """
        SecurityReqID! SecurityListRequestType! instrument underlyings Currency text session
        SubscriptionRequestType
    """,
    ("y", "SecurityList"): """
        SecurityReqID! SecurityResponseID! SecurityRequestResult! TotNoRelatedSym LastFragment
        NoRelatedSym [ instrument underlyings Currency NoLegs [ leg ] ]
    """,
    ("c", "SecurityDefinitionRequest"): """
        SecurityReqID! SecurityRequestType! instrument underlyings Currency text session
        SubscriptionRequestType
    """,
    ("d", "SecurityDefinition"): """
        SecurityReqID! SecurityResponseID! SecurityResponseType TotNoRelatedSym!@4.2 instrument
        NoRelatedSym@4.2 [ underlying ] NoUnderlyings@4.4 [ underlying ] NoLegs@4.4 [ leg ]
        Currency text
    """,
    ("e", "SecurityStatusRequest"): """
        SecurityStatusReqID! instrument Currency SubscriptionRequestType session
    """,
    ("f", "SecurityStatus"): """
        SecurityStatusReqID instrument session UnsolicitedIndicator SecurityTradingStatus
        TransactTime text
    """,
    ("g", "TradingSessionStatusRequest"): """
        TradSesReqID! session TradSesMethod TradSesMode SubscriptionRequestType
    """,
    ("h", "TradingSessionStatus"): """
        TradSesReqID TradingSessionID! UnsolicitedIndicator TradSesStatus! TradSesStartTime
        TradSesOpenTime TradSesCloseTime TradSesEndTime text
    """,
    # The rest
    ("B", "News"): "OrigTime Urgency Headline! LinesOfText [ Text! ] URLLink",
    ("j", "BusinessMessageReject"): """
        RefSeqNum RefMsgType! BusinessRejectRefID BusinessRejectReason! text
    """,
}
