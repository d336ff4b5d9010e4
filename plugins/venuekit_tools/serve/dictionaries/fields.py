"""Each field's tag and name, by its type."""

BY_TYPE = {
    "STRING": """
        1 Account  8 BeginString  10 CheckSum  11 ClOrdID  17 ExecID  19 ExecRefID
        22 SecurityIDSource  35 MsgType  37 OrderID  41 OrigClOrdID  48 SecurityID  49 SenderCompID
        50 SenderSubID  55 Symbol  56 TargetCompID  57 TargetSubID  58 Text  65 SymbolSfx
        70 AllocID  76 ExecBroker  79 AllocAccount  106 Issuer  107 SecurityDesc  109 ClientID
        112 TestReqID  115 OnBehalfOfCompID  116 OnBehalfOfSubID  117 QuoteID  128 DeliverToCompID
        129 DeliverToSubID  131 QuoteReqID  142 SenderLocationID  143 TargetLocationID
        144 OnBehalfOfLocationID  145 DeliverToLocationID  148 Headline  149 URLLink
        167 SecurityType  198 SecondaryOrderID  262 MDReqID  278 MDEntryID  299 QuoteEntryID
        302 QuoteSetID  305 UnderlyingSecurityIDSource  309 UnderlyingSecurityID
        310 UnderlyingSecurityType  311 UnderlyingSymbol  320 SecurityReqID  322 SecurityResponseID
        324 SecurityStatusReqID  335 TradSesReqID  336 TradingSessionID  347 MessageEncoding
        372 RefMsgType  375 ContraBroker  376 ComplianceID  379 BusinessRejectRefID
        439 ClearingFirm  440 ClearingAccount  448 PartyID  455 SecurityAltID
        456 SecurityAltIDSource  461 CFICode  467 IndividualAllocID  523 PartySubID
        524 NestedPartyID  526 SecondaryClOrdID  527 SecondaryExecID  548 CrossID  553 Username
        554 Password  583 ClOrdLinkID  584 MassStatusReqID  600 LegSymbol  602 LegSecurityID
        603 LegSecurityIDSource  608 LegCFICode  609 LegSecurityType  620 LegSecurityDesc
        625 TradingSessionSubID  628 HopCompID  654 LegRefID  762 SecuritySubType
        790 OrdStatusReqID  925 NewPassword  1462 TargetPartyID
        7692 RiskReset  7928 PreventMatch  9303 RoutingInst  9370 AuctionId
        9730 TradeLiquidityIndicator  9800 Instructions  9802 AuctionKind
    """,
    "CHAR": """
        20 ExecTransType  21 HandlInst  29 LastCapacity  39 OrdStatus  40 OrdType  47 Capacity
        54 Side  59 TimeInForce  61 Urgency  63 SettlType  77 PositionEffect  150 ExecType
        206 OptAttribute  263 SubscriptionRequestType  269 MDEntryType  279 MDUpdateAction
        281 MDReqRejReason  385 MsgDirection  434 CxlRejResponseTo  442 MultiLegReportingType
        447 PartyIDSource  525 NestedPartyIDSource  528 OrderCapacity  530 MassCancelRequestType
        531 MassCancelResponse  532 MassCancelRejectReason  564 LegPositionEffect  624 LegSide
        7697 MassCancelLockOut  9040 AutoMatch  9479 DisplayIndicator  9849 LastPriority
    """,
    "MULTIPLEVALUESTRING": "18 ExecInst  529 OrderRestrictions",
    "BOOLEAN": """
        43 PossDupFlag  97 PossResend  114 LocateReqd  121 ForexReq
        123 GapFillFlag  141 ResetSeqNumFlag
        266 AggregatedBook  325 UnsolicitedIndicator  377 SolicitedFlag  464 TestMessageIndicator
        547 MDImplicitDelete  636 WorkingIndicator  797 CopyMsgIndicator  893 LastFragment
        912 LastRptRequested  1028 ManualOrderIndicator
    """,
    "INT": """
        98 EncryptMethod  102 CxlRejReason  103 OrdRejReason  108 HeartBtInt  201 PutOrCall
        203 CoveredOrUncovered  204 CustomerOrFirm  264 MarketDepth  265 MDUpdateType
        290 MDEntryPositionNo  297 QuoteStatus  298 QuoteCancelType  300 QuoteRejectReason
        301 QuoteResponseLevel  304 TotNoQuoteEntries  321 SecurityRequestType
        323 SecurityResponseType  326 SecurityTradingStatus  338 TradSesMethod  339 TradSesMode
        340 TradSesStatus  346 NumberOfOrders  371 RefTagID  373 SessionRejectReason
        378 ExecRestatementReason  380 BusinessRejectReason  393 TotNoRelatedSym  423 PriceType
        452 PartyRole  460 Product  533 TotalAffectedOrders  537 QuoteType  538 NestedPartyRole
        549 CrossType  550 CrossPrioritization  559 SecurityListRequestType
        560 SecurityRequestResult  563 MultiLegRptTypeReq  565 LegCoveredOrUncovered
        581 AccountType  582 CustOrderCapacity  585 MassStatusReqType  660 AcctIDSource
        803 PartySubIDType  851 LastLiquidityInd  854 QtyType  911 TotNumReports
        1358 LegPutOrCall
    """,
    "SEQNUM": """
        7 BeginSeqNo  16 EndSeqNo  34 MsgSeqNum  36 NewSeqNo  45 RefSeqNum
        369 LastMsgSeqNumProcessed  630 HopRefID  789 NextExpectedMsgSeqNum
    """,
    "NUMINGROUP": """
        33 LinesOfText  78 NoAllocs  146 NoRelatedSym  267 NoMDEntryTypes  268 NoMDEntries
        295 NoQuoteEntries  296 NoQuoteSets  382 NoContraBrokers  384 NoMsgTypes
        386 NoTradingSessions  453 NoPartyIDs  454 NoSecurityAltID  539 NoNestedPartyIDs
        552 NoSides  555 NoLegs  627 NoHops  711 NoUnderlyings  802 NoPartySubIDs
    """,
    "LENGTH": """
        9 BodyLength  90 SecureDataLen  93 SignatureLength  95 RawDataLength  212 XmlDataLen
        354 EncodedTextLen  383 MaxMessageSize
    """,
    "DATA": "89 Signature  91 SecureData  96 RawData  213 XmlData  355 EncodedText",
    "PRICE": """
        6 AvgPx  31 LastPx  44 Price  99 StopPx  132 BidPx  133 OfferPx  202 StrikePrice
        270 MDEntryPx  566 LegPrice  612 LegStrikePrice  637 LegLastPx
        9044 AutoMatchPrice  9801 AuctionPrice
    """,
    "QTY": """
        14 CumQty  32 LastQty  38 OrderQty  80 AllocQty  110 MinQty  111 MaxFloor  134 BidSize
        135 OfferSize  151 LeavesQty  152 CashOrderQty  210 MaxShow  271 MDEntrySize
        293 DefBidSize  294 DefOfferSize  687 LegQty
    """,
    "FLOAT": "231 ContractMultiplier  614 LegContractMultiplier  623 LegRatioQty",
    "UTCTIMESTAMP": """
        42 OrigTime  52 SendingTime  60 TransactTime  62 ValidUntilTime  122 OrigSendingTime
        126 ExpireTime  168 EffectiveTime  341 TradSesStartTime  342 TradSesOpenTime
        344 TradSesCloseTime  345 TradSesEndTime  370 OnBehalfOfSendingTime  586 OrigOrdModTime
        629 HopSendingTime
    """,
    "UTCDATEONLY": "272 MDEntryDate",
    "UTCTIMEONLY": "273 MDEntryTime",
    "LOCALMKTDATE": """
        64 SettlDate  75 TradeDate  432 ExpireDate  541 MaturityDate  611 LegMaturityDate
    """,
    "MONTHYEAR": "200 MaturityMonthYear  610 LegMaturityMonthYear",
    "DAYOFMONTH": "205 MaturityDay",
    "CURRENCY": "15 Currency  120 SettlCurrency  556 LegCurrency",
    "EXCHANGE": "30 LastMkt  100 ExDestination  207 SecurityExchange",
}

NAMES_IN_42 = {
    "AllocQty": "AllocShares",
    "Capacity": "Rule80A",
    "LastQty": "LastShares",
    "PositionEffect": "OpenClose",
    "QuoteStatus": "QuoteAckStatus",
    "SecurityIDSource": "IDSource",
    "SettlDate": "FutSettDate",
    "SettlType": "SettlmntTyp",
    "TotNoQuoteEntries": "TotQuoteEntries",
    "TotNoRelatedSym": "TotalNumSecurities",
    "UnderlyingSecurityIDSource": "UnderlyingIDSource",
}

# Only for fields that the server alone sets. What a client may put in the rest is for it to judge.
_STATES = """
    0=new 1=partially_filled 2=filled 3=done_for_day 4=canceled 5=replaced 6=pending_cancel
    7=stopped 8=rejected 9=suspended A=pending_new B=calculated C=expired E=pending_replace
"""
VALUES = {
    "OrdStatus": _STATES,
    "ExecType": f"{_STATES} D=restated F=trade G=trade_correct H=trade_cancel I=order_status",
    "ExecTransType": "0=new 1=cancel 2=correct 3=status",
    "CxlRejResponseTo": "1=cancel 2=replace",
    "MDUpdateAction": "0=new 1=change 2=delete",
    "MDReqRejReason": """
        0=unknown_symbol 1=duplicate_id 2=over_a_limit 4=bad_subscription_type 5=bad_depth
        6=bad_update_type 7=bad_aggregated_book 8=bad_entry_type
    """,
    "SecurityRequestResult": "0=valid 1=unsupported 2=none_found",
    "SecurityTradingStatus": "2=halted 17=open 18=not_available 20=unknown 21=pre_open",
    "TradSesStatus": "1=halted 2=open 3=closed 4=pre_open 5=pre_close",
}
