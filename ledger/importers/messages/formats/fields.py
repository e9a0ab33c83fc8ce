"""The fields of a notification, in both standards: those that are read, and those that cannot
change an action's terms. Any other field is passed on by name, and holds the event."""

from enum import Enum, auto


class Kind(Enum):
    day = auto()
    cash = auto()
    ratio = auto()
    percentage = auto()
    code = auto()


# The MT564 tag number and qualifier, then the ISO 20022 elements of all schema versions.
_READ = {
    Kind.day: """
        98 XDTE ExDvddDt
        98 EFFD FctvDt
        98 ANOU AnncmntDt
        98 UNCO UcondlDt
        98 WUCO WhlyUcondlDt
        98 LAPD LpsdDt
        98 PROD PrratnDt
    """,
    Kind.cash: """
        92 GRSS GrssDvddRate GrssDstrbtnRate
        92 NETT NetDvddRate NetDstrbtnRate
        90 OFFR GncCshPricRcvdPerPdct
        90 PRPP GncCshPricPdPerPdct SbcptPric ExrcPric
        90 INDC IndctvPric MktPric
    """,
    Kind.ratio: """
        92 ADEX AddtlQtyForExstgScties
        92 NEWO NewToOd
        92 RTUN IntrmdtSctiesToUndrlygRatio
    """,
    Kind.percentage: "92 PTSC PctgSght",
    Kind.code: """
        22 ADDB AddtlBizPrcInd
        22 CAMV MndtryVlntryEvtTp
        22 CHAN ChngTp
        22 DISF FrctnDspstn
        22 DIVI DvddTp
        22 ESTA EvtStag
        22 NSIS NewSctiesIssncInd
        22 OFFE OfferTp
        22 OPTF OptnFeatrs
        22 OSTA OptnAvlbtySts
        22 RHDI IntrmdtSctiesDstrbtnTp
        22 SELL RnncblEntitlmntStsTp
        22 TXAP IssrOfferrTaxbltyInd TaxbltyInd
        25 PROC EvtCmpltnsSts EvtConfSts
        36 MAEX MaxQtyToInst MaxExrcblQty
        36 MQSO MaxQty
        36 QTSO MinQtySght
        90 CINL CshInLieuOfShrPric
        90 OSUB OverSbcptDpstPric
        92 ADSR AddtlQtyForSbcbdRsltntScties
        92 OVEP MaxAllwdOvrsbcptRate
        92 PROR PrratnRate
        92 RDIS RinvstmtDscntRateToMkt
    """,
}
_ROWS = [(kind, row.split()) for kind, rows in _READ.items() for row in rows.strip().splitlines()]
MT_READ = {(number, qualifier): (qualifier, kind) for kind, (number, qualifier, *_) in _ROWS} | {
    ("90", "SUPR"): ("PRPP", Kind.cash),
    ("90", "EXER"): ("PRPP", Kind.cash),
    ("90", "MRKT"): ("INDC", Kind.cash),
}
XML_READ = {name: (qualifier, kind) for kind, (_, qualifier, *names) in _ROWS for name in names}

# Whatever their qualifier: currencies, classifications, numbers, an account's amounts, references,
# periods, prose, balances, places, parties and accounts.
MT_IGNORED_TAGS = frozenset(["11", "12", "13", "19", "20", "69", "70", "93", "94", "95", "97"])
MT_IGNORED = {
    (number, qualifier)
    for number, qualifiers in [
        # What the reader takes by itself.
        ("17", "DFLT"),
        ("22", "CAEV CAOP CRDB"),
        ("98", "PREP"),
        # How holders instruct, and how the custodian pays.
        ("17", "ACIN APLI CERT CHAN COMP LEOG RCHG SRDC STIN WTHD"),
        ("22", "CAEP CEFI CETI CONT CONV DITY ELCT NELP TEMP"),
        ("36", "BASE BOLQ ENTL FOLQ INCR MIEX MILT NBLT NEWD QINT"),
        # Deadlines, and the dates of meetings, records and payments.
        ("98", "AVAL BLOK BORD CERT COAP CVPR DIVR DVCP EARD EARL ECDT ECPD ECRD EQUL ETPD EXPI"),
        ("98", "FDAT FXDT GUPA IFIX LTRD MCTD MEET MKDT OAPD PAYD PODT POST PPDT RDDT RDTE REGI"),
        ("98", "MET2 MET3 RESU SPLT SUBS SXDT TAXB TPDT TSDT VALU"),
        # Tax, which an index takes from the tax table, and fees and exchange rates.
        ("22", "ECIO ETYP ITYP TDTA TNDP"),
        ("90", "CAVA"),
        ("92", "ATAX CHAR DEVI ESOF EXCH FISC IDFX INCE SOFE TAXC TAXE TAXR TDMT TRAX TXIN TXPR"),
        ("92", "NRES TXRC WITF WITL"),
    ]
    for qualifier in qualifiers.split()
}

XML_GROUPS = frozenset(
    name
    for names in [
        "NtfctnGnlInf PrcgSts CorpActnGnlInf IntrmdtScty CorpActnDtls DtDtls RateAndAmtDtls",
        "RateDtls PricDtls IndctvOrMktPric SctiesQty",
    ]
    for name in names.split()
)
"""Elements that only gather others."""
XML_IGNORED = frozenset(
    name
    for names in [
        # What the reader takes by itself.
        "Pgntn NtfctnId NtfctnTp PrvsNtfctnId CorpActnEvtId OffclCorpActnEvtId EvtTp UndrlygScty",
        "SctyId FinInstrmId SctyDtls OptnNb OptnTp DfltPrcgOrStgInstr CdtDbtInd",
        # References, accounts and their amounts, periods, prose, places and parties.
        "InstrId OthrDocId EvtsLkg ClssActnNb CpnNb AcctDtls CshAcctId AmtDtls EntitldQty Qty",
        "InstdBal UinstdBal PrdDtls TradgPrd AddtlInf SfkpgPlc NewPlcOfIncorprtn CcyOptn",
        "IssrAgt PngAgt SubPngAgt Regar RsellngAgt PhysSctiesAgt DrpAgt SlctnAgt InfAgt Issr",
        "Offerr TrfAgt",
        # How holders instruct, and how the custodian pays.
        "AcrdIntrstInd ApldOptnInd CertfctnBrkdwnInd CertfctnBrkdwnTp CertfctnTp ChngAllwdInd",
        "ChrgsApldInd CtrctlPmtInd ElctnTp EvtPrcgTp EvtSeqTp LttrOfGrntedDlvryInd NonDmclCtry",
        "NonElgblPrcdsInd OcrncTp RstrctnInd ShrhldrRghtsDrctvInd TempFinInstrmInd VldDmclCtry",
        "WdrwlAllwdInd BaseDnmtn BckEndOddLotQty FrntEndOddLotQty IncrmtlDnmtn MinMltplQtyToInst",
        "MinQtyToInst MinExrcblQty MinExrcblMltplQty NewBrdLotQty NewDnmtnQty",
        "CertfctnInd ConvsTp PmtOcrncTp",
        # Deadlines, and the dates of meetings, records and payments.
        "AvlblDt BrrwrStockLndgDdln CertfctnDdln CoverXprtnDdln CoverXprtnDt CrtApprvlDt",
        "DdlnForTaxBrkdwnInstr DdlnToSplt DpstryCoverXprtnDt DvddRnkgDt EarlstPmtDt EarlyClsgDt",
        "EarlyRspnDdln EarlyThrdPtyDdln ElctnToCtrPtyMktDdln ElctnToCtrPtyRspnDdln",
        "EndOfSctiesBlckgPrd EqulstnDt FrthrDtldAnncmntDt FxgDt FXRateFxgDt GrntedPrtcptnDt",
        "LastTradgDt MktClmTrckgEndDt MktDdln MtgDt OffclAnncmntPblctnDt PmtDt PrpssDt PrtctDdln",
        "PrtctDt PstngDt RcrdDt RegnDdln RsltsPblctnDt RspnDdln SbcptCostDbtDt SpclExDt",
        "StockLndgDdln ThrdPtyDdln TradgSspdDt ValDt XpryDt",
        # Tax, which an index takes from the tax table, and fees and exchange rates.
        "AddtlTax ChrgsFees CptlGnInOutInd CshValForTax CtryOfIncmSrc DclrdRate EarlySlctnFeeRate",
        "FinTxTaxRate FsclStmp FXDtls IncmTp IssrDclrdXchgRate OthrIncmTp ScndLvlTax SlctnFeeRate",
        "TaxblIncmPerDvddShr TaxblIncmPerShrClctd TaxCdtRate TaxOnIncm TaxOnNonDstrbtdPrcdsInd",
        "TaxOnPrfts TaxRclmRate TaxRltdRate ThrdPtyIncntivRate WhldgOfFrgnTax WhldgOfLclTax",
        "NonResdtRate WhldgTaxRate XmptnTp",
    ]
    for name in names.split()
)
