from eewbox import intensity, telegram
from eewbox.framing import Damaged, Framer

received = b"""37 03 00 300101120010 C11 300101120000 ND20300101120003 NCN002 JD////////////// JN///
288 N381 E1429 010 76 5+ RK44459 RT11/// RC0//// EBI 222 S5+5- 120030 10 9999="""

for code in Framer().feed(received):  # on a link, keep one Framer and feed it whatever arrives
    report = None if isinstance(code, Damaged) else telegram.decode(code)  # this may raise Damaged too
    row = report.row("222") if isinstance(report, telegram.Report) and report.status == "live" else None
    if row and row.intensity is not None and row.arrival:
        print("Intensity", intensity.NAMES[row.intensity], "in", row.arrival - report.issued, "s")
