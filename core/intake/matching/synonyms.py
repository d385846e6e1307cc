"""What other people call our tables, columns and values.

Words are compared in lower case, without accents, spaces or punctuation. Earlier ones win.
"""


def _words(**groups: str) -> dict[str, list[str]]:
    return {name.removesuffix("_"): text.split() for name, text in groups.items()}


TABLES = _words(
    stations="station stazioni stazione stationen estaciones estacion estacoes estacao stasjoner "
    "stasjon stacje stacja standorte standort stations chargers colonnine ladestationen bornes "
    "sites site hubs hub targets",
    zones="zone zonen zonas zona soner strefy districts district neighbourhoods neighbourhood "
    "neighborhoods neighborhood quartieri quartiere quartiers quartier bezirke bezirk stadtteile "
    "stadtteil barrios barrio bairros wijken wijk areas",
    requests="request richieste richiesta anfragen anfrage auftrage auftrag demandes solicitudes "
    "solicitud pedidos pedido verzoeken zlecenia tasks task",
    tasks="servicetasks services service jobs workorders tickets todo cleaning maintenance "
    "aufgaben serviceauftrage interventi taches tareas tarefas taken oppgaver zadania",
    cars="car vehicles vehicle fleet veicoli veicolo flotta fahrzeuge fahrzeug flotte autos auto "
    "voitures voiture vehicules vehicule coches coche vehiculos vehiculo veiculos voertuigen "
    "voertuig biler pojazdy",
    workers="worker staff employees employee crew drivers driver operatori operatore addetti "
    "mitarbeiter personal personnel agents agent trabajadores trabajador empleados funcionarios "
    "medewerkers medewerker ansatte pracownicy",
    roster="rota shifts turni dienstplan schichten horaires turnos rooster vaktliste",
    demand="domanda nachfrage demande demanda procura vraag popyt",
    traffic="rushhours congestion traffico verkehr trafic trafico transito verkeer trafikk",
    travel="traveltimes matrix distances distanze fahrzeiten distancias reistijden",
    trips="trip tripdata rentals rides journeys history viaggi noleggi corse fahrten trajets "
    "viajes viagens ritten turer przejazdy",
    settings="impostazioni einstellungen parametres ajustes configuracion instellingen",
)

COLUMNS = _words(
    id="code codice codigo cod identifier identifiant identificativo identificador kennung key "
    "uid uuid nr no number nummer numero num ref reference plate licenseplate licenceplate targa "
    "kennzeichen immatriculation matricula kenteken vin",
    name="nome nom nombre naam navn namn nazwa nimi bezeichnung denominazione libelle label title "
    "publicname displayname firstname vorname prenom "
    "address indirizzo adresse direccion adres morada localita",
    lat="latitude latitudine latitud breitengrad breite breedtegraad breddegrad szerokosc y "
    "ycoord coordy pointy northing nord north hochwert ylatitude",
    lon="longitude lng long longitudine longitud langengrad laengengrad lange laenge lengtegraad "
    "lengdegrad dlugosc x xcoord coordx pointx easting est east ost rechtswert xlongitude",
    position="coordinates coordinate coords latlon latlng latlong latitudelongitude lonlat lnglat "
    "longlat geopoint geopoint2d location geolocation gps geometry geom thegeom wkt point "
    "center centre centroid koordinaten coordonnees coordonneesxy coordenadas coordinaten "
    "posizione posicion xy",
    zone="zoneid idzone zona idzona sone strefa",
    capacity="capacita kapazitat kapazitaet capacite capacidad capacidade capaciteit kapasitet "
    "pojemnosc spaces parkingspaces places parkingplaces spots parkingspots docks totaldocks "
    "posti postiauto stalli stellplatze stellplaetze plazas lugares plaatsen slots",
    free_plugs="plugs freechargers chargers availableplugs chargepoints chargingpoints "
    "chargeslots sockets connectors prese preselibere puntidiricarica ladepunkte freieladepunkte "
    "prises priseslibres pointsdecharge nbrepdc enchufes enchufeslibres puntosderecarga tomadas "
    "laadpunten ladepunkter chargingspaces chargingspots chargingbays evspaces",
    cars="vehicles availablecars carsavailable availablevehicles auto autos veicoli fahrzeuge "
    "voitures vehicules coches vehiculos veiculos carros voertuigen biler",
    target="targets targetcars ideal idealstate goal desired obiettivo ziel soll sollbestand "
    "cible objectif objetivo meta doel mal cel",
    kind="type tipo typ art soort rodzaj action azione aktion",
    station="stationid idstation stationcode stazione idstazione estacion estacao stasjon stacja "
    "standort site stationname location",
    earliest="earliesttime shiftstart from start starttime windowstart opens notbefore dalle "
    "da inizio orainizio von ab beginn fruhestens fruehestens debut de auplustot desde inicio van "
    "vanaf fra od",
    latest="latesttime shiftend to until end endtime windowend closes deadline due alle a fine "
    "orafine bis ende spatestens spaetestens fin auplustard hasta ate fim tot til do",
    battery="batterylevel batterypercent batterypct soc stateofcharge charge chargelevel batteria "
    "carica livellobatteria batterie akku akkustand ladestand ladezustand bateria carga batterij "
    "accu batteri fuel fuellevel fuelpercent",
    revenue="income price fare ricavo ricavi prezzo umsatz erlos erloes ertrag preis revenu "
    "recette prix ingreso ingresos precio receita opbrengst przychod",
    rent_minutes="rentalminutes renttime rentaltime rentalduration minutinoleggio duratanoleggio "
    "mietdauer mietminuten dureelocation minutosalquiler huurminuten",
    ready="readyat available availablefrom shiftstart disponibile disponibiledalle verfugbar "
    "verfugbarab bereit disponible pret beschikbaar",
    break_minutes="break breaklength pause pausa pausenminuten descanso pauze",
    break_earliest="breakfrom",
    break_latest="breakuntil breakto",
    worker_cost="dayrate dailyrate shiftrate daycost tagessatz",
    hour_cost="hourlyrate hourlycost hourlywage hourrate costperhour stundenlohn stundensatz "
    "tauxhoraire costoorario uurloon timelonn",
    plugged="pluggedin isplugged ispluggedin charging ischarging oncharge connected isconnected "
    "cableconnected angesteckt eingesteckt ladt incarica collegato branche encharge enchufado "
    "cargando conectado aangesloten tilkoblet",
    paid_anyway="salaried alwayspaid festangestellt",
    car_factor="factor trafficfactor slowdown multiplier fattore faktor facteur",
    hour="hourofday ora stunde heure hora uur godzina",
    departures="partenze abfahrten departs salidas partidas vertrekken",
    arrivals="arrivi ankunfte ankuenfte arrivees llegadas chegadas aankomsten",
    from_="origin fromid source da origine von de desde origen van fra",
    to="destination toid a destinazione nach vers hasta destino naar til",
    car_km="km distancekm drivingkm",
    car_minutes="drivingminutes driveminutes cartime drivetime",
    bike_minutes="cyclingminutes biketime cyclingtime",
    surname="lastname familyname nachname cognome nomdefamille apellido apellidos achternaam "
    "etternavn nazwisko",
    hours="shift workinghours schicht arbeitszeit turno orario horaire horario dienst vakt",
    status="state stato statut etat estado zustand",
    updated="timestamp lastupdated lastupdate lastreported updatedat datetime date data datum "
    "fecha zeitstempel horodatage",
    vehicle="vehicleid carid car bikeid bike plate licenseplate licenceplate vin targa veicolo "
    "fahrzeug fahrzeugid kennzeichen vehicule immatriculation vehiculo matricula voertuig kenteken",
    cancelled="canceled iscancelled iscanceled cancelledat canceledat cancellationdate noshow "
    "storniert storno annullato annule cancelado geannuleerd",
    duration="tripduration rentalduration triptime traveltime drivingtime fahrzeit mietdauer "
    "durata dauer duree duracion duracao duur varighet minutes seconds",
    distance="tripdistance routeddistance covereddistance distanza distanz strecke distancia "
    "afstand km",
)

PLATES = _words(
    any="license licence licenseplate licenceplate plate numberplate registration reg rego vrm vin "
    "kennzeichen nummernschild targa immatriculation plaque matricula placa kenteken regnr "
    "rejestracja"
)["any"]
"""A heading with one of these words names a vehicle, unless it also has one of `NOT_A_CARS`."""
NOT_A_CARS = _words(
    any="driver drivers driving customer user member date time year fee type class state country "
    "expiry valid status"
)["any"]
PAYMENTS = [
    *COLUMNS["revenue"],
    *_words(
        any="revenue amount cost costs paid charged billed betrag kosten importo costo montant "
        "cout importe coste preco valor bedrag prijs pris cena"
    )["any"],
]
"""A heading with one of these words is what a trip earned, unless it has one of `NOT_THE_BILL`."""
NOT_THE_BILL = _words(
    any="per rate unit km mile min minute hour tax vat mwst iva tva fee discount tip tips toll "
    "tolls deposit refund fuel energy parking insurance id code type plan class model currency at "
    "date time center centre"
)["any"]

OF_A_TABLE = {
    "tasks": _words(
        id=" ".join(word for word in COLUMNS["id"] if word not in PLATES),
        name="title label titel titolo titre titulo",
        car=" ".join(
            ["vehicle", *COLUMNS["vehicle"], "auto", "voiture", "coche", "vehiclename", "carname"]
        ),
        kind=" ".join(COLUMNS["kind"]) + " task service work job activity category aufgabe "
        "tatigkeit leistung intervento attivita tache tarea tarefa taak description beschreibung",
        minutes="duration mins time worktime effort estimate estimatedtime estimatedduration hours "
        "dauer minuten aufwand durata minuti duree duracion minutos duracao duur varighet",
        to="destination tostation station workshop deliverto bringto ziel werkstatt nach "
        "destinazione officina a vers atelier destino taller hasta naar til",
        date="day duedate datum tag data giorno jour fecha dia dato",
        latest=" ".join(COLUMNS["latest"]) + " dueby duetime dueat doneby by fallig faellig frist "
        "scadenza entro echeance plazo prazo",
        value="worth benefit reward wert nutzen valore valeur valor waarde verdi",
    ),
    "roster": _words(date="day shiftdate workdate datum tag data giorno jour fecha dia dato"),
    "chargers": _words(
        plugs=" ".join(COLUMNS["free_plugs"]) + " totalplugs points outlets count anzahl",
        free_plugs="freechargers availableplugs preselibere freieladepunkte priseslibres "
        "enchufeslibres free available",
    ),
}
"""Where a table's column goes by other words than it does elsewhere."""
CHARGING = r"charger|charging|colonnin|ricarica|lades|ladep|laad|borne|recharge|recarga|irve|evse"
"""Within the name of a list of chargers."""

SIDES = _words(
    start="started starting from origin departure depart pickup begin checkout rental partenza "
    "inizio origine abfahrt beginn von debut salida inicio origen origem vertrek van fra o "
    "unlock retiro ritiro prelievo ausleih abholung wynajmu retirada retrait emprunt pick",
    end="ended ending to destination dest arrival dropoff return stop finish checkin arrivo fine "
    "destinazione ankunft ende ziel nach bis arrivee fin llegada destino fim aankomst eind naar "
    "slutt til until till tot hasta d lock arribo riconsegna ruckgabe zwrotu devolucion devolucao "
    "retour restitution drop",
)
"""The words for the two ends of a trip."""

OF_A_SIDE = _words(
    time="datetime timestamp at ts ora orario dataora zeit zeitpunkt uhrzeit heure dateheure hora "
    "fechahora tijd tid",
    date="day data datum fecha dato jour",
    station="stationid idstation stationcode stationnumber stationno stationnr id idstazione "
    "stazione idestacion estacion estacao stasjon stacja standort terminal locationid placeid",
    name="stationname namestation nomestazione nomstation nombreestacion locationname address",
)
"""What a column can say of one end, beside its coordinates."""

KINDS = _words(
    pickup="p pick collect collection surplus ritiro prelievo abholung abholen enlevement retrait "
    "collecte recogida recolha retirada ophalen henting odbior",
    delivery="d deliver dropoff drop shortage consegna lieferung zustellung bringen livraison "
    "depose entrega levering afleveren dostawa",
)

ANSWERS = _words(
    yes="y true 1 x si ja j oui sim tak wahr vero vrai",
    no="n false 0 nein non nao nee nei nie falsch falso faux",
)

PLUGGED = _words(
    yes="t plugged pluggedin charging connected",
    no="f unplugged notplugged notcharging disconnected",
)
BOOKINGS = _words(any="booking rental reserv ride trip buchung fahrt prenotaz noleggio")["any"]
STATIONS = ("station", "stazion", "estacion", "estacao", "stasjon", "stacja", "kiosk", "dock")
PLACES = STATIONS + tuple(
    _words(any="standort location place zone terminal parking parkplatz site hub lieu luogo lugar")[
        "any"
    ]
)
PLANNED = ("plan", "schedul", "book", "reserv", "expect", "soll", "previst", "prevu")
"""Such a time counts only where the real one is not given."""
BOOKKEEPING = ("creat", "updat", "modif", "book", "reserv", "paid", "invoic", "birth", "cancel")
"""Within the heading of a time that is no end of a trip."""
RECORDS = ("rental", "checkout", "return", "pickup")
"""Words for an end of a trip that also name the trip, as in Rental Id."""
PLUGS = _words(
    any="plug plugs pdc evse connector connectors socket sockets ladepunkt ladepunkte ladepunkten "
    "presa prese prise prises recharge enchufe enchufes laadpunt laadpunten ladepunkter "
    "chargepoint chargepoints ports"
)["any"]

UNITS = _words(
    any="pct percent percentage perc prozent eur euro usd gbp chf deg degrees wgs84 4326 min mins "
    "minutes s sec secs seconds m meters metres km mi miles h hours utc local hhmm hh mm ss ms"
)["any"]
