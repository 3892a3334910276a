"""The words and codes that say what kind of movement a line is."""

import re
from enum import IntEnum

from xlstock.lists.cells.labels import QUANTITY_WORDS
from xlstock.lists.cells.text import Cell, folded, shown, vocabulary, words_of


class Kind(IntEnum):
    DEMAND = 0
    RETURN = 1  # a demand taken back
    RECEIPT = 2
    OTHER = 3  # a transfer, a count, scrap, a plan
    VOID = 4
    UNKNOWN = 5


# Headers. The first set says plainly that its column tells goods in from goods out.
DIRECTION_HEADERS = vocabulary(
    "movement mvt mvmt move direction flow debit mouvement sens bewegungsart bewegung bwa bwart movimiento movimento "
    "causale mutatie mutatiesoort"
)
KIND_HEADERS = DIRECTION_HEADERS | vocabulary(
    "type kind transaction trans txn operation entry activity action art typ tipo soort vorgang"
)
STATUS_HEADERS = vocabulary("status state statut etat estado situacao stato")
EXPIRY_WORDS = vocabulary(
    "expiry expiration expires expire exp bbd mhd verfall verfalldatum peremption dlc caducidad vencimiento validade "
    "scadenza"
)
_EXPIRY_PHRASES = "best before", "best by", "use by", "sell by", "bbe", "sled", "verfallsdatum", "ablaufdatum"
FROM_HEADERS = vocabulary("from source origin")
TO_HEADERS = vocabulary("to destination dest")

_CANCELLED = vocabulary(
    "cancel cancelled canceled void voided deleted rejected draft failed annule annulee storniert cancelado cancelada "
    "anulado anulada annullato annullata geannuleerd"
)
VOID_WORDS = _CANCELLED | vocabulary("quote quotation estimate proforma devis presupuesto orcamento preventivo offerte")
# Under one of these headers, any mark, date or reason cancels its line.
VOID_HEADERS = _CANCELLED | vocabulary(
    "cancellation deletion rejection annulation storno stornokennzeichen loschkennzeichen absagegrund loekz abgru"
)
# A line that only carries the stock over.
BROUGHT_FORWARD = re.compile(
    r"(?im)^ *((opening|beginning|initial|closing|ending) (balance|stock|inventory)|(balance )?(brought forward|b/f)|"
    r"anfangsbestand|stock initial|saldo (inicial|anterior|iniziale)|beginvoorraad) *$"
)
RETURN_WORDS = vocabulary(
    "return returns returned refund refunded rma retour retoure ruckgabe gutschrift avoir devolucion devolucao reso"
)
_SUPPLY = vocabulary(
    "purchase purchases po supplier vendor vendors achat einkauf compra compras acquisto inkoop ankauf"
)
_RECEIPT = _SUPPLY | vocabulary(
    "receipt receipts received receive receiving inbound incoming inward gr grn restock replenishment output "
    "entree reception eingang wareneingang zugang entrada ingreso recepcion recebimento entrata carico ontvangst"
)
_OTHER = vocabulary(
    "transfer transfers internal int adjustment adjustments adjust adj adjmt correction count stocktake scrap scrapped "
    "writeoff expired damaged loss opening initial forecast budget transfert inventaire umlagerung umbuchung inventur "
    "ajuste traslado traspaso transferencia trasferimento rettifica correctie revenue turnover umsatz"
)
_DEMAND = vocabulary(
    "sale sales sold so pos issue issues issued gi outbound outgoing outward shipment shipped dispatch despatch "
    "consumption consumed usage used dispense dispensed withdrawal actual actuals sortie vente ausgang warenausgang "
    "abgang entnahme verbrauch verkauf salida venta consumo saida venda uscita vendita scarico uitgifte verkoop uit"
)
# Rows under these names hold another figure than demand, where an article has a row for each.
_OTHER_FIGURES = vocabulary("value amount price cost margin closing hand balance plan fcst")
_STOCK = vocabulary("stock inventory bestand")
_GOODS = vocabulary("stock goods wh move movement check")
# The locations at the far end of a demand.
USERS = vocabulary("customer customers production client clients kunden clientes")
# Stock with one of these statuses cannot be sold.
UNUSABLE_WORDS = vocabulary(
    "blocked quarantine quarantined damaged expired defective rejected scrap unsellable hold gesperrt bloque bloqueado"
)
# An open order with one of these statuses brings nothing more.
CLOSED_WORDS = VOID_WORDS | vocabulary(
    "closed received delivered complete completed done rfq erledigt geliefert cerrado recibido"
)
PARTLY_WORDS = vocabulary("partial partially partly part not un to awaiting teilweise parcial")

# Columns that hold nothing but these two marks: for goods out, and for goods in.
MARK_PAIRS = (("o", "i"), ("s", "e"), ("-", "+"), ("h", "s"), ("i", "r"), ("c", "d"))

_SAP_DEMAND = (201, 221, 231, 241, 251, 261, 281, 291, 543, 601, 633, 652, 654, 656, 658)
_SAP_RETURN = (202, 222, 232, 242, 252, 262, 282, 292, 544, 602, 634, 651, 653, 655, 657)


def sap_kind(cell: Cell) -> Kind:
    """By SAP's standard movement types. A firm's own, from 900 on or with a letter, are unknown."""
    text = shown(cell)
    if not (len(text) == 3 and text.isdigit() and 100 < int(text) < 800):
        return Kind.UNKNOWN
    code = int(text)
    if code in _SAP_DEMAND:
        return Kind.DEMAND
    if code in _SAP_RETURN:
        return Kind.RETURN
    return Kind.RECEIPT if code < 200 or 500 < code < 540 else Kind.OTHER


def tells_expiry(header: Cell) -> bool:
    words = words_of(header)
    return not EXPIRY_WORDS.isdisjoint(words) or " ".join(words).startswith(_EXPIRY_PHRASES)


def kind_of(cell: Cell, in_document_number: bool = False) -> Kind:
    """ "In" and "out" count in a document's number, but not in "in store" or "out of stock"."""
    in_order = [word for word in words_of(cell) if not word.isdigit()]
    words = set(in_order)
    if words & VOID_WORDS:
        return Kind.VOID
    if words & RETURN_WORDS or folded(cell) in ("credit note", "credit memo"):
        if words & PARTLY_WORDS - {"to"}:
            return Kind.UNKNOWN
        return Kind.OTHER if words & _SUPPLY else Kind.RETURN
    if words & _OTHER:
        return Kind.OTHER
    if words & _DEMAND and not words & _SUPPLY:
        return Kind.DEMAND
    if words & _RECEIPT:
        return Kind.RECEIPT
    if in_order and (in_document_number or _GOODS.issuperset(in_order[:-1])):
        return {"out": Kind.DEMAND, "invoice": Kind.DEMAND, "in": Kind.RECEIPT}.get(in_order[-1], Kind.UNKNOWN)
    return Kind.UNKNOWN


def figure_kind(cell: Cell) -> Kind:
    """For the name of a figure, such as "Units sold", "Sales value" or "Closing stock"."""
    words = set(words_of(cell))
    if words & _OTHER_FIGURES or (words and words <= _STOCK):
        return Kind.OTHER
    if words & {"demand"} and not words & _OTHER or (words and words <= QUANTITY_WORDS):
        return Kind.DEMAND
    return kind_of(cell)
