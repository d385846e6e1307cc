"""The words in which a file says that a row does not count, compared as headings are."""


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


FINISHED = _set(
    "done completed complete finished closed resolved cancelled canceled erledigt abgeschlossen "
    "storniert fatto completato annullato termine fait annule hecho completado cancelado "
    "concluido klaar ferdig"
)
"""Of a task that is no longer to be done."""
CLOSED = _set(
    "closed inactive removed decommissioned outofservice disabled planned scheduled future "
    "outoforder notinservice notinuse notoperational notactive notinstalled unavailable offline "
    "deleted retired sold archived maintenance workshop repair damaged broken defective "
    "construction chiusa chiuso dismessa fuoriservizio manutenzione guasto inattiva inattivo "
    "geschlossen inaktiv ausserbetrieb stillgelegt werkstatt wartung defekt geplant ferme fermee "
    "horsservice panne cerrada cerrado fueradeservicio mantenimiento fechada gesloten "
    "buitendienst stengt nieczynna outofuse stolen scrapped writtenoff towed accident blocked "
    "suspended discontinued deactivated dismesso disattivato disattivata gesperrt ausgemustert "
    "reparatur ausserdienst indisponible inactif inactiva inactivo baja averiado avariado inativo "
    "inativa fechado foradeservico onderhoud inactief defect verksted uteavdrift"
)
RENTED = _set(
    "rented rentedout rental onrent inrental onhire hired hiredout inuse ontrip intrip "
    "onride inride ride trip driving moving intransit occupied busy reserved booked vermietet "
    "gemietet miete inmiete infahrt unterwegs innutzung inbenutzung belegt besetzt reserviert "
    "gebucht noleggiato noleggiata innoleggio inuso incorsa occupato occupata prenotato "
    "prenotata loue louee enlocation encours occupe occupee reserve reservee alquilado "
    "alquilada enalquiler enuso enviaje ocupado ocupada reservado reservada alugado alugada "
    "emuso verhuurd ingebruik bezet gereserveerd utleid ibruk opptatt reservert wynajety"
)
"""Of a car that a customer has, or is on the way to."""
HEDGES = _set("temporarily temporary permanently currently in under en being")
IN_USE = _set(
    "active enabled inservice inuse operational installed open aktiv inbetrieb attivo attiva "
    "actif enservice activo activa actief operative operativo operativa inbedrijf idrift service "
    "betrieb fonctionnement servizio funzione servicio funcionamiento funcionamento servico "
    "bedrijf drift working operating operation renting ouvert ouverte geoffnet aperto aperta "
    "abierto abierta aberto aberta apen czynna aktywna operationnel operationnelle"
)
AVAILABLE = _set("available verfugbar disponibile disponible beschikbaar bookable")
PARKED = _set(
    "parked free idle ready vacant charging geparkt frei parcheggiato parcheggiata libero libera "
    "gare garee libre aparcado estacionado livre geparkeerd vrij parkert ledig"
)
NOT = _set("not non no nicht niet ikke nao pas")
BEFORE_A_REASON = _set("for until since due bis seit wegen pour depuis per dal por hasta")
END_DATES = _set(
    "removaldate removedat removedon closedat closedon closingdate deletedat retiredat "
    "decommissioned decommissiondate decommissionedat validuntil validto"
)
ASIDES = _set(
    "is ist est flag in en em i w currently now status state trip ride drive rental today"
)
"""What a heading of yes and no may say beside its state and its subject."""
ACCESS = _set(
    "access acces accesso acceso acesso zugang zuganglichkeit toegang tilgang dostep usage"
)
"""In the heading of a rule on who may charge."""
PUBLIC = _set(
    "public publique pubblico pubblica publico publica offentlich openbaar offentlig publiczna"
)
PROPULSION = _set(
    "fuel engine propulsion powertrain motor antrieb kraftstoff carburant energie alimentazione "
    "carburante combustible combustivel brandstof drivstoff paliwo"
)
KINDS_OF_TRIP = _set(
    "type kind category purpose reason role usage tariff typ art zweck grund kategorie tipo "
    "motivo causale motif categorie categoria soort rodzaj"
)
"""In the heading of a column that says whose a trip is."""
CUSTOMERS = _set("customer customers kunde kundenfahrt client cliente klant klient")
ABSENT = _set(
    "absent absence sick sickness ill illness leave vacation holiday holidays off dayoff rest pto "
    "cancelled canceled unavailable krank krankheit urlaub frei abwesend malade maladie conge "
    "conges repos absente malattia malato ferie riposo assente permesso baja enfermo vacaciones "
    "libre descanso ausente doente ferias folga ziek verlof vakantie vrij afwezig syk fri fravaer "
    "chory urlop wolne nieobecny"
)
PRESENT = _set("present working works onduty anwesend presente aanwezig tilstede obecny")
CANCELLED = r"cancel|no.?show|storn|annul|abort|reject|refus|expired|failed|avbestil|anulow|void"
"""Within the status of a booking that was never a trip."""
PRIVATE = r"priv|pryw|restri|reserve|beschrank|eingeschrank|riserv|customer|employee|resident|no$"
"""How a word of an access rule begins."""
ELECTRIC = r"elec|elek|elettr|eletr|^(e|ev|bev|ed|strom)$"
COMBUSTION = r"petrol|gasol|diesel|benzin|bensin|essence|combustion|verbrenn|hybrid|ibrid|hibrid"
STAFF = (
    r"reloca|relok|rebalanc|reposition|redistrib|mainten|manuten|mantenim|wartung|onderhoud|"
    r"vedlikehold|staff$|servicefahrt|dienstfahrt|umpark|uberfuhr|regulation|reubica|riposiz"
)
"""How a word begins that marks a drive of the staff in any column."""
PERHAPS_STAFF = (
    r"servi[cz]|serwis|employee|crew|ops$|operat|intern[aeo]?l?$|admin|test|empty|clean|wash|charg|"
    r"refuel|workshop|technic|mitarbeiter|personal(e|fahrt)|personnel|reinig|werkstatt|pulizia|"
    r"nettoyage|limpieza"
)
"""And one that does so only under a heading of `KINDS_OF_TRIP`."""
