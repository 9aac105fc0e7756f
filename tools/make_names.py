"""Write firmware/eewbox/names.bin from the host's tables."""

from pathlib import Path

from make_store import pack

from eewbox_host.tables import table

records = {}
for name in ("areas", "epicentres", "coasts", "volcanoes"):
    for code, row in reversed(table(name).items()):
        fields = [row["name"], row.get("english") or code] + [row[k] for k in ("latitude", "longitude") if k in row]
        records[name[0] + code] = "\t".join(fields).encode()
        records[name[0].upper() + row["name"]] = code.encode()
(Path(__file__).parents[1] / "firmware/eewbox/names.bin").write_bytes(pack(records))
