"""What the words of a header mean: quantities, parts of a time, sample points, and the columns that describe others."""

import re
import unicodedata
from functools import lru_cache


def squash(text: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Each word, squashed. A capital letter within a word begins another, as in SampleDate."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", re.sub("[²³]?[⁺⁻]", "", text[:200])))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).casefold()))


def _meanings(table: dict[str, str]) -> dict[str, str]:
    """The meaning of each phrase, squashed, and again with its words sorted. Hyphens join the words of a phrase."""
    phrases = [(phrase.split("-"), meaning) for meaning, listed in table.items() for phrase in listed.split()]
    return {"".join(order): meaning for parts, meaning in phrases for order in (parts, sorted(parts))}


TIME_PARTS = _meanings(
    {
        "year": "year yr jahr",
        "month": "month mon monat",
        "day": "day days tag",
        "date": "date datum fecha sampledate samplingdate datesampled collectiondate datecollected",
        "time": "t time datetime dateandtime timestamp zeit uhrzeit datumuhrzeit zeitstempel hora heure tijd "
        "elapsedtime sampletime samplingtime timesampled collectiontime timeofday",
        "hour": "hour hours hr stunde",
        "minute": "minute minutes min",
        "second": "second seconds sec",
    }
)
SYNONYMS = _meanings(
    {
        "t": "t time",
        "Q": "q flow flow-rate inflow influentflow qin durchfluss zufluss caudal debit debiet",
        "T": "temp temperature water-temperature temperatur temperatura",
        "COD": "cod tcod codt codtot total-cod codtotal totalcod csb dqo dco czv",
        "sCOD": "scod cod-sol soluble-cod filtered-cod fcod codf",
        "BOD5": "bod5 bod bsb bsb5 dbo dbo5 bzv",
        "TSS": "tss ss suspended-solids total-suspended-solids afs sst",
        "VSS": "vss volatile-suspended-solids",
        "VFA": "vfa vfas volatile-fatty-acids",
        "TKN": "tkn kjeldahl-nitrogen total-kjeldahl-nitrogen ntk",
        "TN": "tn total-n total-nitrogen n-tot nges",
        "NH4": "nh4 nh4-n nh3-n ammonia ammonium ammonia-n ammonium-n",
        "NO3": "no3 no3-n nitrate nitrate-n",
        "TP": "tp total-p total-phosphorus p-tot pges",
        "PO4": "po4 po4-p phosphate ortho-phosphate ortho-p",
        "alkalinity": "alkalinity alk total-alkalinity",
        "pH": "ph",
    }
)
# These give way to a column with one of the names above.
_FURTHER = SYNONYMS | _meanings(
    {
        "Q": "flows discharge vazao portata zulaufmenge abwassermenge",
        "T": "water-temp wassertemperatur abwassertemperatur",
        "COD": "chemical-oxygen-demand cod-cr unfiltered-cod",
        "sCOD": "dissolved-cod cod-filt csb-gelost csb-filtriert dqo-soluble soluble-chemical-oxygen-demand",
        "BOD5": "cbod cbod5 bod-5 cbod-5 bod-5-day cbod-5-day carbonaceous-bod carbonaceous-bod5 bod-atu bod5-atu "
        "biochemical-oxygen-demand biological-oxygen-demand carbonaceous-biochemical-oxygen-demand bzv5 bsb-5 "
        "biochemical-oxygen-demand-5-day bod-carbonaceous-5-day",
        "TSS": "mes susp-solids abfiltrierbare-stoffe solidos-suspendidos",
        "VSS": "ssv mvs",
        "TKN": "kjeldahl-n kjeldahl nkj",
        "TN": "tnb n-ges gesamtstickstoff nt ngl nitrogeno-total azote-total",
        "NH4": "nh3 nhx nhx-n ammonia-nitrogen ammonium-nitrogen ammoniacal-nitrogen ammoniacal-n amm-n tan fsa amonio "
        "ammoniumstickstoff",
        "NO3": "nox nox-n nitrate-nitrogen nitrate-nitrite nitrate-nitrite-n no2-no3 no2-no3-n oxidised-nitrogen "
        "oxidized-nitrogen nitrat nitrat-n nitrato",
        "TP": "phosphorus phosphorous phos-total total-phosphate p-ges gesamtphosphor fosforo-total phosphore-total",
        "PO4": "o-po4 o-po4-p orthophosphate-p phosphate-p ortho-phosphorus ortho-phosphate-p srp reactive-phosphorus "
        "soluble-reactive-phosphorus",
        "alkalinity": "saurekapazitat alcalinidad",
        "pH": "ph-wert",
    }
)
# The columns of a table that has a row for each result, and those that stand beside a value.
_ROLES = _meanings(
    {
        "parameter": "parameter parameters param analyte determinand determinant variable constituent characteristic "
        "quantity tag tagname test analysis parametro parametre messgrosse address",
        "value": "value values result results reading measurement wert messwert ergebnis valor resultado valeur "
        "resultat concentration",
        "unit": "unit units uom einheit unidad unidades unite eenheid",
        "flag": "qualifier flag sign operator censored",
        "limit": "lod loq mdl rl lor detection-limit reporting-limit",
        "statistic": "statistic stat statistical-base",
        "basis": "basis speciation",
        "fraction": "fraction",
        "point": "point location site station node stream messstelle probenahmestelle probenstelle punto",
    }
)


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


INFLUENT = _set("influent inf infl in inlet raw crude intake incoming headworks zulauf entrada afluente entree")
EFFLUENT = _set("effluent eff effl out outlet outflow outfall final treated ablauf auslauf salida efluente sortie")
ELSEWHERE = EFFLUENT | _set(
    "primary secondary tertiary settled aeration aerobic anoxic anaerobic tank basin reactor clarifier liquor sludge "
    "ras was return recycle digester centrate filtrate belebung air ambient weather removal reduction limit permit"
)
PLACES = INFLUENT | ELSEWHERE
LOADS = _set("load loads loading mass fracht carga")
# They change what a name means. "Total" may also leave it as it is.
QUALIFIERS = LOADS | _set("total soluble filtered dissolved ortho volatile max maximum min minimum peak")
FILLERS = _set(
    "avg ave average mean mo daily monthly weekly hourly conc concentration concentrations composite comp grab 24h lab "
    "measured sample samples sampling value values result results sewage wastewater plant of name"
)


def time_part(name: str) -> str | None:
    return TIME_PARTS.get(squash(name))


@lru_cache(maxsize=4096)
def quantity(name: str, load: bool = False) -> str | None:
    """The lab measure that a name stands for, whatever else it says about where and how the sample was taken."""
    kept = [word for word in words(name) if word not in PLACES and word not in FILLERS and not (load and word in LOADS)]
    for parts in (kept, [word for word in kept if word != "total"]):
        if found := _FURTHER.get("".join(parts)) or _FURTHER.get("".join(sorted(parts))):
            return found if found != "t" else None
    return None


def role(name: str) -> str | None:
    """What a column tells about the values of another. Its last telling word decides: `Result unit` is a unit."""
    parts = [word for word in words(name) if word not in ("name", "description", "desc", "id", "of", "measure")]
    return _ROLES.get("".join(parts)) or (_ROLES.get(parts[-1]) if parts and len(parts) < 4 else None)


def place(text: str) -> str:
    """Those of its words that name a sample point."""
    return " ".join(word for word in words(text) if word in PLACES)


def is_elsewhere(point: str) -> bool:
    return not ELSEWHERE.isdisjoint(words(point))


def is_influent(point: str) -> bool:
    return not is_elsewhere(point) and not (INFLUENT | {"inflow"}).isdisjoint(words(point))


def is_plain(text: str) -> bool:
    """Whether it has words, and none but those that describe a sample."""
    return bool(words(text)) and all(w in PLACES or w in QUALIFIERS or w in FILLERS for w in words(text))
