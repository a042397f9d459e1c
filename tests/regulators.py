"""One made-up duplex link, as each regulator would publish it."""

import csv
from pathlib import Path

# Each end's latitude, longitude, mast, azimuth, and the MHz that it sends
A, B = (52.1, -1.5, 30, 50.9, 27828.5), (52.12, -1.46, 25, 230.9, 28836.5)
# Role, place and MHz of each direction's two antennas
DEVICES = [("T", A, A[4]), ("R", B, A[4]), ("T", B, B[4]), ("R", A, B[4])]
WIDTHS = {"HD": 50, "LO": 51, "AN": 36, "PA": 22, "FR": 29, "EM": 16, "SG": 15}


def spread(cells, width):
    """Cells by their position from 1."""
    return [cells.get(place, "") for place in range(1, width + 1)]


def dms(degrees, letters):
    seconds = round(abs(degrees) * 3600, 1)
    return int(seconds // 3600), int(seconds % 3600 // 60), round(seconds % 60, 1), letters[degrees < 0]


def headed(rows):
    return [list(rows[0]), *(list(row.values()) for row in rows)]


def ised():
    rows = [
        {1: f"{role}X", 2: mhz, 3: "007", 11: 28000, 15: 25 if role == "T" else "", 24: 42, 29: end[2], 30: end[3]}
        | {31: 0, 32: "Montréal", 41: end[0], 42: end[1], 44: 99, 49: 2, 52: "G"}
        for role, end, mhz in DEVICES
    ]
    return {"TAFL.csv": [spread(row, 61) for row in [*rows, rows[1] | {49: 3}]]}


def ofcom():
    rows = [
        {"Licence Number": "1/1", "Station Type": role, "Frequency (Hz)": round(mhz * 1e6), "Channel Width (Hz)": 28e6}
        | dict(zip([f"SID_LAT_{part}" for part in ("DEG", "MIN", "SEC", "N_S")], dms(end[0], "NS"), strict=True))
        | dict(zip([f"SID_LONG_{part}" for part in ("DEG", "MIN", "SEC", "E_W")], dms(end[1], "EW"), strict=True))
        | {"Antenna ERP": 55 if role == "T" else "-", "Antenna ERP Unit": "dBm", "Antenna Gain": 42}
        | {"Antenna AZIMUTH": end[3], "Antenna Height": end[2], "Status": "Live", "Product Code": 301010}
        | {"Latitude(Deg)": end[0], "Longitude(Deg)": end[1], "Licencee Company": "Café"}
        for role, end, mhz in DEVICES
    ]
    return {"WTR.csv": headed([*rows, rows[1] | {"Status": "Revoked"}, rows[1] | {"Product Code": 408010}])}


def acma():
    rows = [
        {"SDD_ID": number, "LICENCE_NO": "1/1", "DEVICE_TYPE": role, "FREQUENCY": round(mhz * 1e6), "BANDWIDTH": 28e6}
        | {"SITE_ID": end[2], "ANTENNA_ID": 7, "AZIMUTH": end[3], "HEIGHT": end[2], "TILT": 1}
        | {"EIRP": 10**2.5 if role == "T" else "", "EIRP_UNIT": "W"}
        for number, (role, end, mhz) in enumerate(DEVICES)
    ]
    sites = [{"SITE_ID": end[2], "LATITUDE": end[0], "LONGITUDE": end[1], "NAME": "Café"} for end in (A, B)]
    return {
        "device_details.csv": headed([*rows, rows[1] | {"SDD_ID": 9, "LICENCE_NO": "2/1"}]),
        "site.csv": headed(sites),
        "antenna.csv": [["ANTENNA_ID", "GAIN"], [7, 42]],
        "licence.csv": [["LICENCE_NO", "STATUS"], ["1/1", 1], ["2/1", 10]],
    }


def uke():
    rows = []
    for number, (tx, rx) in enumerate([(A, B), (B, A)], 1):
        row = {"L.p.": number, "f [GHz]": tx[4] / 1000, "Szer_kan [MHz]": 28, "EIRP [dBm]": 55, "Tłum_ATPC [dB]": 10}
        for mark, end in (("Tx", tx), ("Rx", rx)):
            row[f"Dl_geo_{mark}"] = "{0}{3}{1:02}'{2}''".format(*dms(end[1], "EW"))
            row[f"Sz_geo_{mark}"] = "{0}{3}{1:02}'{2}''".format(*dms(end[0], "NS"))
            row |= {f"H_ant_{mark} [m npt]": end[2], f"H_t_{mark} [m npm]": 110, f"Zysk_ant_{mark} [dBi]": 42}
        rows.append(row)
    return {"links.csv": headed(rows)}


def licence(key, tx=A, rx=B, status="A", repeater=None, **changes):
    """The FCC's records of one path. `changes` has, by table, the fields to set in its last record."""
    ends = [("T", tx), *[("P", repeater)] * bool(repeater), ("R", rx)]
    tables = {
        "HD": [{6: status}],
        "LO": [
            {8: kind, 9: number, 19: 100} | dict(enumerate([*dms(end[0], "NS"), *dms(end[1], "EW")], 20))
            for number, (kind, end) in enumerate(ends, 1)
        ],
        "AN": [
            {7: 1, 8: number, 10: kind, 12: end[2], 33: 1} | ({24: 3, 25: 5} if kind == "P" else {17: 1.3, 18: 42})
            for number, (kind, end) in enumerate(ends, 1)
        ],
        "PA": [{7: 1, 8: 1, 9: 1, 10: len(ends), 11: 1, 14: "NY"[bool(repeater)]}],
        "SG": [{7: 1, 8: hop, 9: 1, 10: hop + 1, 11: 1, 12: hop} for hop in range(1, len(ends))],
        "FR": [{7: 1, 8: 1, 11: tx[4], 21: 55, 27: 1}],
        "EM": [{6: 1, 7: 1, 8: tx[4], 10: "28M0D7W", 13: 1}],
    }
    for name, fields in changes.items():
        tables[name][-1] |= fields
    return {
        f"{name}.dat": [spread({1: name, 2: key, 5: f"ZZ{key}"} | row, WIDTHS[name]) for row in rows]
        for name, rows in tables.items()
    }


def together(*licences):
    return {name: [row for own in licences for row in own[name]] for name in licences[0]}


def fcc():
    return together(licence(1), licence(2, B, A), *(licence(n, status=s) for n, s in enumerate("CET", 3)))


def saved(folder, tables, separator=None, encoding="utf-8", case=str, title=False):
    """The path to give as the register."""
    Path(folder).mkdir(exist_ok=True)
    for name, rows in tables.items():
        with Path(folder, name).open("w", newline="", encoding=encoding) as file:
            writer = csv.writer(file, delimiter=separator or ("|" if name.endswith(".dat") else ","))
            writer.writerows([["Extract of the register"], []] * title)
            writer.writerows([case(str(cell)) for cell in row] for row in rows)
    return Path(folder) if len(tables) > 1 else Path(folder, name)
