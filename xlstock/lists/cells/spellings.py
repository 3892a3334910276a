"""Headers as planners and their systems write them. Within a list, an earlier spelling wins over a later one.

English, French and German come first, then Spanish, Portuguese, Italian and Dutch.
"""

from xlstock.lists.roles import Role

# These also head document numbers, customers and much else, so the data must show that they name the article.
VAGUE_ARTICLES = "reference, ref, code, id, name, nom, codigo, codice, referencia, nombre, nome, naam"
# These may be money.
VAGUE_QUANTITIES = "amount, sales, ventes, ventas, vendas, vendite, verkoop, verkopen"
# A price under these headers is plainly not what the firm pays.
SELLING_PRICES = "selling price, sales price, sale price, prix vente, verkaufspreis, vk, verkoopprijs"
# Stock under these headers is net of what is reserved.
NET_STOCK = (
    "available, available stock, stock available, available qty, qty available, available quantity, "
    "quantity available, free stock, free to use, disponible, disponivel, disponibile, verfugbar, beschikbaar"
)

# A column with one of these headers holds this, and a cell in it that does not is an error.
SURE = {
    Role.ARTICLE: "article, sku, article no, article number, article code, article id, item no, item number, "
    "item code, item id, item ref no, item ref, part no, part number, part code, part id, product code, "
    "product id, product no, product number, stock code, sku code, sku id, material, material number, artikel, "
    "artikelnummer, artikel nr, art nr, materialnummer, teilenummer, code article, reference article, "
    "ref article, internal reference, codigo articulo, codigo producto, codigo produto, codice articolo, "
    "artikelcode, matnr, reference, ref, item, part, product, produit, produkt, piece, teil, articulo, "
    "producto, artigo, "
    "produto, articolo, prodotto, code, id, codigo, codice, referencia, row labels",
    Role.NAME: "name, item name, product name, nom, designation, bezeichnung, description, descripcion, descricao, "
    "descrizione, omschrijving, nombre, nome, naam",
    Role.MEAN: "mean, average, avg, mu, mean demand, average demand, avg demand, demand mean, demand avg, "
    "expected demand, average sales, avg sales, mean sales, average usage, avg usage, moyenne, "
    "demande moyenne, consommation moyenne, mittelwert, durchschnitt, mittlere nachfrage, "
    "mittlerer bedarf, durchschnittsbedarf, durchschnittliche nachfrage, durchschnittlicher bedarf, "
    "durchschnittsverbrauch",
    Role.FORECAST: "forecast, prevision, prognose",
    Role.DEMAND: "demand, sales, usage, consumption, issues, sold, units sold, qty sold, demande, ventes, "
    "consommation, nachfrage, bedarf, absatz, verbrauch",
    Role.SD: "sd, std, stdev, std dev, stddev, sigma, standard deviation, deviation, spread, demand sd, sd demand, "
    "demand std, std demand, demand std dev, std dev demand, demand stdev, stdev demand, "
    "standard deviation demand, demand standard deviation, ecart type, standardabweichung, stdabw, streuung",
    Role.LEAD_TIME: "lead time, lead, lt, delivery time, replenishment time, delai, delai livraison, delai appro, "
    "delai approvisionnement, delai reapprovisionnement, delai fournisseur, lieferzeit, lieferfrist, "
    "wiederbeschaffungszeit, wbz, vorlaufzeit, planlieferzeit, beschaffungszeit",
    Role.LEAD_TIME_SD: "lead time sd, lead time std, lead time std dev, lead time stdev, sd lead time, lt sd, "
    "ecart type delai",
    Role.REVIEW: "review, review period, review time, review interval, review cycle, order interval, order cycle, "
    "periode revision, revision, periodicite, bestellintervall, bestellrhythmus, bestellzyklus, prufintervall, "
    "uberprufungsintervall",
    Role.UNIT_COST: "unit cost, cost, cost unit, cost price, purchase price, purchase cost, standard cost, std cost, "
    "item cost, part cost, buy price, cout, cout unitaire, prix achat, cout achat, prix revient, kosten, "
    "stuckkosten, einkaufspreis, einstandspreis, ek, ek preis",
    Role.PRICE: "price, unit price, price unit, price each, selling price, sales price, sale price, prix, "
    "prix unitaire, prix vente, preis, stuckpreis, einzelpreis, verkaufspreis, vk",
    Role.SALVAGE: "salvage, salvage value, scrap, scrap value, valeur residuelle, restwert, schrottwert",
    Role.HOLDING_COST: "holding cost, holding, carrying cost, storage cost, holding cost unit, cout possession, "
    "cout stockage, lagerkosten, lagerhaltungskosten",
    Role.HOLDING_RATE: "holding rate, carrying rate, taux possession, lagerkostensatz",
    Role.SHORTAGE_COST: "shortage cost, shortage, stockout cost, backorder cost, penalty, penalty cost, "
    "shortage cost unit, lost sale cost, cout rupture, cout penurie, fehlmengenkosten",
    Role.ORDER_COST: "order cost, ordering cost, setup cost, cost order, cout commande, cout passation, bestellkosten",
    Role.SERVICE: "service, service level, cycle service, cycle service level, target service, target service level, "
    "service target, service level target, target, csl, sl, taux service, niveau service, servicegrad, "
    "servicelevel, lieferbereitschaft, lieferbereitschaftsgrad",
    Role.FILL_RATE: "fill rate, fill, target fill rate, fill rate target, taux satisfaction, taux remplissage, "
    "beta servicegrad, erfullungsgrad, lieferquote",
    Role.ON_HAND: "on hand, stock, stock on hand, qty on hand, quantity on hand, on hand qty, current stock, "
    "stock qty, inventory, soh, qoh, stock actuel, stock disponible, stock physique, bestand, lagerbestand, "
    "istbestand",
    Role.ON_ORDER: "on order, qty on order, quantity on order, on order qty, open orders, open order, open po, "
    "ordered, transit, commande, commandes cours, cours, encours, bestellt, bestellbestand, offene bestellungen, "
    "offene bestellmenge",
    Role.LAW: "law, distribution, demand law, demand distribution, dist, loi, verteilung",
    Role.MODEL: "model, policy, stock model, modele, politique, modell",
    Role.MIN_ORDER: "min order, minimum order, moq, min order qty, min order quantity, minimum order qty, "
    "minimum order quantity, minimum commande, commande minimum, quantite minimale, mindestbestellmenge, "
    "mindestmenge",
    Role.PACK_SIZE: "pack size, pack, pack qty, case size, case pack, order multiple, multiple, lot size, "
    "conditionnement, colisage, verpackungseinheit, packungsgrosse, gebinde, vpe",
    Role.CURRENT_LEVEL: "current level, level, current, current allowance, allowance, order up to, max level, "
    "max stock, niveau actuel, dotation, sollbestand, hochstbestand",
    Role.OFFERED: "offered, stock offered, on offer, stock on offer, capacity, quantite offerte, angebot",
    Role.DATE: "date, posting date, order date, invoice date, transaction date, sale date, issue date, period, "
    "periode, date vente, datum, buchungsdatum, belegdatum, zeitraum, budat, fecha, data, periodo",
    Role.QUANTITY: "quantity, qty, units, quantite, qte, menge, anzahl, cantidad, quantidade, quantita, aantal, "
    "hoeveelheid, amount",
    Role.CONSUMED: "consumed, used, use, failures, parts used, parts consumed, consomme, consommees, verbraucht",
    Role.OBSERVED: "observed, periods, periods observed, observed periods, periodes, beobachtet",
    Role.PART_CLASS: "part class, class, classe, klasse",
    Role.GROUP: "group, category, family, categorie, famille, gruppe, warengruppe",
    Role.LEVEL_OVERRIDE: "level override, override level",
    Role.ORDER_OVERRIDE: "order override, override order",
}

# These are believed only where no sure header claims the role, and the cells are of the right kind.
LIKELY = {
    Role.ARTICLE: "item num, part num, itemnmbr, inventory id, invtid",
    Role.LOCATION: "location, store, warehouse, site, plant, branch, depot, shop, outlet, facility, whse, magasin, "
    "entrepot, werk, filiale, lager, almacen, tienda, sucursal, loja, armazem, filial, magazzino, negozio, magazijn, "
    "bodega, deposito, locatie, winkel, werks, lgort, storage location, sloc, lagerort",
    Role.GROUP: "product group, item group, material group, product category, item category, product family, "
    "department, grupo, categoria, familia, gruppo, famiglia, groep",
    Role.SUPPLIER: "supplier, vendor, supplier name, vendor name, preferred supplier, main supplier, supplier code, "
    "supplier id, supplier no, vendor code, vendor id, vendor no, fournisseur, lieferant, proveedor, fornecedor, "
    "fornitore, leverancier, supplier number, vendor number, lieferantennr, lieferantennummer, lifnr, code fournisseur",
    Role.SUPPLIER_MINIMUM: "supplier minimum, supplier min, vendor minimum, minimum order value, min order value, "
    "supplier minimum value, mov, franco, mindestbestellwert",
    Role.ORDER_QUANTITY: "reorder quantity, reorder qty, fixed order quantity, batch size, eoq",
    Role.UNIT: "base unit, base unit measure, base uom, bun, uom, unit measure, unit, um, unit entry, eun, "
    "sales unit, unite, unite mesure, basismengeneinheit, mengeneinheit, einheit, bme, me, meins, unidad, "
    "unidad medida, "
    "unidade, unita, unita misura, eenheid",
    Role.PRICED_PER: "priced per, peinh, preiseinheit",
    Role.UNIT_SIZE: "conversion factor, uom conversion factor, qty unit measure, umrechnungsfaktor",
    Role.DUE: "due, due date, date due, eta, expected, expected date, expected delivery, expected delivery date, "
    "expected arrival, expected receipt date, arrival, arrival date, promised date, promise date, confirmed date, "
    "delivery date, deliv date, scheduled date, echeance, date livraison, liefertermin, lieferdatum, "
    "fecha entrega, data entrega, data consegna, leverdatum",
    Role.DATE: "trans date, txn date, sold on, created at, created on, created, timestamp, time stamp, date time",
    Role.QUANTITY: "done, qty done, quantity done, unidades, uds, cant, qtd, qtde, qta, stuks, pezzi, pieces, pcs",
    Role.DEMAND: "out, stock out, goods out, issued, issue, dispensed, distributed, shipped, outgoing, outward, "
    "items sold, net items sold, withdrawals, sorties, "
    "abgang, ausgang, demanda, consumo, salidas, salida, saidas, saida, domanda, uscite, scarico, vraag, verbruik, "
    "afzet, jahresverbrauch, jahresbedarf, ventas, vendas, vendite, verkoop, verkopen",
    Role.RECEIVED: "received, receipts, receipt, in, qty in, in qty, quantity in, units in, stock in, goods in, "
    "inward, entrees, zugang, eingang, entradas, entrada, entrate, "
    "carico, ontvangen",
    Role.MEAN: "average consumption, avg consumption, amc, promedio, media, demanda media, demanda promedio, "
    "consumo medio, gemiddelde, gemiddelde vraag",
    Role.FORECAST: "demand forecast, forecast demand, sales forecast, forecast sales, forecast qty, "
    "forecast quantity, forecasted demand, fcst, pronostico, previsao, previsione, voorspelling",
    Role.SD: "desviacion, desviacion estandar, desviacion tipica, desvio padrao, deviazione standard, "
    "standaardafwijking",
    Role.LEAD_TIME: "del time, deliv time, pdt, plifz, plazo, plazo entrega, tiempo entrega, prazo, "
    "prazo entrega, tempo entrega, tempo consegna, tempo di consegna, levertijd",
    Role.UNIT_COST: "cost item, moving price, moving average price, standard price, costo, coste, costo unitario, "
    "coste unitario, custo, custo unitario, inkoopprijs, kostprijs",
    Role.PRICE: "precio, precio unitario, preco, preco unitario, prezzo, prezzo unitario, prijs, verkoopprijs",
    Role.ON_HAND: "unrestricted, unrestricted use, closing balance, ending balance, balance, balance qty, "
    "balance quantity, qty balance, saldo, frei verwendbar, "
    f"existencias, existencia, inventario, estoque, giacenza, voorraad, {NET_STOCK}",
    Role.ON_ORDER: "inbound, incoming, inbound qty, incoming qty, inbound quantity, incoming quantity, open qty, "
    "open quantity, qty open, outstanding, outstanding qty, outstanding quantity, qty outstanding, remaining qty, "
    "remaining quantity, still to be delivered, offene menge, pendiente, transito, in bestelling",
    Role.RESERVED: "reserved, reserved qty, qty reserved, reserved quantity, quantity reserved, reserved stock, "
    "allocated, allocated qty, qty allocated, allocated quantity, allocated stock, committed, committed qty, "
    "qty committed, committed quantity, reserviert, reservado, impegnato, gereserveerd",
    Role.BACKLOG: "backlog, backlog qty, backorder, backorders, backordered, backorder qty, qty backordered, "
    "backorder quantity, reliquat, ruckstand, auftragsruckstand",
    Role.ORDER_DAYS: "order days, ordering days, order weekdays, jour de commande, jours de commande, "
    "bestelltag, bestelltage, dia de pedido, dias de pedido",
    Role.CLOSED_FROM: "closed from, closure from, closure start, shutdown from, shutdown start, geschlossen von, "
    "betriebsferien von, urlaub von, ferme du, fermeture du, debut fermeture",
    Role.CLOSED_TO: "closed to, closed until, closure to, closure end, shutdown to, shutdown end, geschlossen bis, "
    "betriebsferien bis, urlaub bis, ferme au, fermeture au, fin fermeture",
    Role.CURRENCY: "currency, currency code, purchase currency, supplier currency, ccy, curr, devise, wahrung, moneda, "
    "moeda, valuta",
    Role.RATE: "exchange rate, fx rate, fx, currency rate, exch rate, taux change, wechselkurs, kurs, tipo cambio",
    Role.SUPPLIER_CODE: "supplier sku, vendor sku, supplier part no, supplier part number, vendor part no, "
    "vendor part number, supplier item no, vendor item no, supplier item code, vendor item code, supplier article no, "
    "supplier article code, supplier product code, vendor product code, supplier ref, supplier reference, their code, "
    "reference fournisseur, ref fournisseur, lieferantenartikelnummer",
    Role.PURCHASE_UNIT: "purchase unit, purchasing unit, purchase uom, purchase unit measure, purch unit measure, "
    "buying unit, unite achat, einkaufseinheit, bestelleinheit",
    Role.PREFERRED: "preferred, is preferred, primary, is primary, prefere, bevorzugt",
    Role.DISCONTINUED: "discontinued, is discontinued, obsolete, delisted, end life, end of life, eol, auslaufartikel",
    Role.REPLACED_BY: "replaced by, successor, superseded by, replacement, replacement item, replacement article, "
    "replacement sku, follow up material, follow up matl, remplace par, nachfolger, nachfolgeartikel",
    Role.LIKE: "like, like article, like item, like sku, sells like, similar to",
    Role.OVERRIDE_UNTIL: "override until, level until",
    Role.SUPPLIED_BY: "supplied by, supplied from, replenished from, replenished by, served by, supplying warehouse, "
    "supplying location, supplying plant, supplying site, supply warehouse, transfer from code, lieferwerk",
    Role.TRANSFER_PACK: "transfer pack, transfer pack size, transfer multiple, store pack, shop pack",
    Role.MADE: "made",
    Role.SHELF_LIFE: "shelf life, total shelf life, haltbarkeit, duree de vie, vida util, houdbaarheid",
}
