"""Headers and units as planners write them, in English, French and German."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from xlstock.lists.roles import Role

DAYS = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
_UNITS = {
    "day": "d day days daily j jour jours journalier journaliere tag tage tagen taglich",
    "week": "w wk wks week weeks weekly sem semaine semaines hebdomadaire woche wochen wochentlich",
    "month": "m mo mth mths month months monthly mois mensuel mensuelle monat monate monaten monatlich",
    "quarter": "qtr quarter quarters quarterly trimestre trimestres quartal quartale",
    "year": "y yr yrs year years yearly annual annum pa an ans annee annuel annuelle jahr jahre jahrlich",
}
UNITS = {word: unit for unit, words in _UNITS.items() for word in words.split()}
CURRENCIES = (
    "eur",
    "euro",
    "euros",
    "usd",
    "gbp",
    "chf",
    "cad",
    "aud",
    "jpy",
    "sek",
    "nok",
    "dkk",
    "pln",
    "inr",
    "cny",
)
FILLERS = {"in", "en", "per", "par", "pro", "je", "de", "du", "des", "of", "the", "pct", "percent", "pcs", "stk", "ht"}

# For `article`, earlier spellings win where a list has several.
_SPELLINGS = {
    "article": "article, sku, article no, article number, article code, article id, item no, item number, "
    "item code, item id, item ref no, item ref, part no, part number, part code, part id, product code, "
    "product id, product no, product number, stock code, sku code, sku id, material, material number, artikel, "
    "artikelnummer, artikel nr, art nr, materialnummer, teilenummer, code article, reference article, "
    "ref article, reference, ref, item, part, product, produit, produkt, piece, teil, code, id, name, item name, "
    "product name, nom, designation, bezeichnung, description",
    "mean": "mean, average, avg, mu, mean demand, average demand, avg demand, demand mean, demand avg, "
    "expected demand, forecast, average sales, avg sales, mean sales, average usage, avg usage, moyenne, "
    "demande moyenne, consommation moyenne, prevision, mittelwert, durchschnitt, mittlere nachfrage, "
    "mittlerer bedarf, durchschnittsbedarf, durchschnittliche nachfrage, durchschnittlicher bedarf, "
    "durchschnittsverbrauch, prognose",
    "demand": "demand, sales, usage, consumption, issues, sold, units sold, qty sold, demande, ventes, "
    "consommation, nachfrage, bedarf, absatz, verbrauch",
    "sd": "sd, std, stdev, std dev, stddev, sigma, standard deviation, deviation, spread, demand sd, sd demand, "
    "demand std, std demand, demand std dev, std dev demand, demand stdev, stdev demand, "
    "standard deviation demand, demand standard deviation, ecart type, standardabweichung, stdabw, streuung",
    "lead_time": "lead time, lead, lt, delivery time, replenishment time, delai, delai livraison, delai appro, "
    "delai approvisionnement, delai reapprovisionnement, delai fournisseur, lieferzeit, lieferfrist, "
    "wiederbeschaffungszeit, wbz, vorlaufzeit, planlieferzeit, beschaffungszeit",
    "lead_time_sd": "lead time sd, lead time std, lead time std dev, lead time stdev, sd lead time, lt sd, "
    "ecart type delai",
    "review": "review, review period, review time, review interval, review cycle, order interval, order cycle, "
    "periode revision, revision, periodicite, bestellintervall, bestellrhythmus, bestellzyklus, prufintervall, "
    "uberprufungsintervall",
    "unit_cost": "unit cost, cost, cost unit, cost price, purchase price, purchase cost, standard cost, std cost, "
    "item cost, part cost, buy price, cout, cout unitaire, prix achat, cout achat, prix revient, kosten, "
    "stuckkosten, einkaufspreis, einstandspreis, ek, ek preis",
    "price": "price, unit price, price unit, price each, selling price, sales price, sale price, prix, "
    "prix unitaire, prix vente, preis, stuckpreis, einzelpreis, verkaufspreis, vk",
    "salvage": "salvage, salvage value, scrap, scrap value, valeur residuelle, restwert, schrottwert",
    "holding_cost": "holding cost, holding, carrying cost, storage cost, holding cost unit, cout possession, "
    "cout stockage, lagerkosten, lagerhaltungskosten",
    "holding_rate": "holding rate, carrying rate, taux possession, lagerkostensatz",
    "shortage_cost": "shortage cost, shortage, stockout cost, backorder cost, penalty, penalty cost, "
    "shortage cost unit, lost sale cost, cout rupture, cout penurie, fehlmengenkosten",
    "order_cost": "order cost, ordering cost, setup cost, cost order, cout commande, cout passation, bestellkosten",
    "service": "service, service level, cycle service, cycle service level, target service, target service level, "
    "service target, service level target, target, csl, sl, taux service, niveau service, servicegrad, "
    "servicelevel, lieferbereitschaft, lieferbereitschaftsgrad",
    "fill_rate": "fill rate, fill, target fill rate, fill rate target, taux satisfaction, taux remplissage, "
    "beta servicegrad, erfullungsgrad, lieferquote",
    "on_hand": "on hand, stock, stock on hand, qty on hand, quantity on hand, on hand qty, current stock, "
    "stock qty, inventory, soh, qoh, stock actuel, stock disponible, stock physique, bestand, lagerbestand, "
    "istbestand",
    "on_order": "on order, qty on order, quantity on order, on order qty, open orders, open order, open po, "
    "ordered, transit, commande, commandes cours, cours, encours, bestellt, bestellbestand, offene bestellungen, "
    "offene bestellmenge",
    "law": "law, distribution, demand law, demand distribution, dist, loi, verteilung",
    "model": "model, policy, stock model, modele, politique, modell",
    "min_order": "min order, minimum order, moq, min order qty, min order quantity, minimum order qty, "
    "minimum order quantity, minimum commande, commande minimum, quantite minimale, mindestbestellmenge, "
    "mindestmenge",
    "pack_size": "pack size, pack, pack qty, case size, case pack, order multiple, multiple, lot size, "
    "conditionnement, colisage, verpackungseinheit, packungsgrosse, gebinde, vpe",
    "current_level": "current level, level, current, current allowance, allowance, order up to, max level, "
    "max stock, niveau actuel, dotation, sollbestand, hochstbestand",
    "offered": "offered, stock offered, on offer, stock on offer, capacity, quantite offerte, angebot",
    "date": "date, posting date, order date, invoice date, transaction date, sale date, issue date, period, "
    "periode, date vente, datum, buchungsdatum, belegdatum, zeitraum",
    "quantity": "quantity, qty, units, amount, quantite, qte, menge, anzahl",
    "consumed": "consumed, used, use, failures, parts used, parts consumed, consomme, consommees, verbraucht",
    "observed": "observed, periods, periods observed, observed periods, periodes, beobachtet",
    "part_class": "part class, class, category, group, family, classe, categorie, famille, klasse, gruppe, warengruppe",
}
# A longer header that contains one of these holds the same thing, unless it also has one of the _OTHER_FIGURES.
_CONTAINED = {"leadtime": "lead_time", "onhand": "on_hand", "onorder": "on_order", "servicelevel": "service"}
_OTHER_FIGURES = {
    "sd",
    "std",
    "dev",
    "stdev",
    "variance",
    "demand",
    "value",
    "date",
    "actual",
    "achieved",
    "max",
    "min",
}


def tokens(text: str) -> list[str]:
    """Lower-case words and numbers, without accents."""
    text = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[a-z]+|\d+", "".join(letter for letter in text if not unicodedata.combining(letter)))


def squeezed(text: str) -> str:
    """A key under which a German umlaut and its spelling with an e are the same."""
    return re.sub(r"([aou])e", r"\1", "".join(tokens(text)))


_MEANINGS = {
    squeezed(spelling): (Role(role), rank)
    for role, spellings in _SPELLINGS.items()
    for rank, spelling in enumerate(spellings.split(","))
}


# The rank of a header that only contains a known phrase.
GUESSED = 1000


@dataclass(frozen=True)
class Meaning:
    """What a header says its column holds, and in what unit of time. A lower rank is a surer reading."""

    role: Role
    unit: str | None = None
    rank: int = 0


def unit_in(header: str) -> str | None:
    words = tokens(re.sub(r"(?i)\b[dl]['’]", "", re.sub(r"([a-z])([A-Z])", r"\1 \2", header)))
    return next((UNITS[word] for word in words if word in UNITS), None)


@lru_cache(maxsize=4096)
def meaning(header: Any) -> Meaning | None:
    if not isinstance(header, str) or len(header) > 80:
        return None
    text = re.sub(r"(?i)\b[dl]['’ ]", " ", re.sub(r"([a-z])([A-Z])", r"\1 \2", header))
    for version in (text, re.sub(r"[(\[].*?[)\]]", " ", text)):
        words = tokens(version)
        bare = [word for word in words if word not in UNITS and word not in FILLERS and word not in CURRENCIES]
        for key in (words, bare, [word for word in bare if word not in ("units", "unit", "period", "periods")]):
            if found := _MEANINGS.get(squeezed("".join(key))):
                return Meaning(found[0], None if key is words else unit_in(header), found[1])
    words = tokens(text)
    for phrase, role in _CONTAINED.items():
        if phrase in "".join(words) and not _OTHER_FIGURES.intersection(words):
            return Meaning(Role(role), unit_in(header), GUESSED)
    return None
