"""Draw the chart at the top of performance.md from that page's first table."""

import re
from pathlib import Path

import matplotlib.pyplot as plt

DOCS = Path(__file__).parent

table = re.search(r"(?:^\|.*\n)+", (DOCS / "performance.md").read_text("utf-8"), re.M)[0]
rows = [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()[2:]]
names, _, peers, ratios = zip(*(row[:4] for row in rows), strict=True)
figure, axes = plt.subplots(figsize=(9, 0.7 + 0.24 * len(rows)), layout="constrained")
bars = axes.barh(names, [float(ratio.replace(",", "")) - 1 for ratio in ratios], left=1)
axes.bar_label(bars, [f"{r} times {p}" for r, p in zip(ratios, peers, strict=True)], padding=4)
axes.set(xscale="log", xlim=(1, 90_000), ylim=(len(rows) - 0.4, -0.6))
axes.set_xlabel("Speed on one core, as a multiple of the fastest Python peer's")
axes.xaxis.set_major_formatter("{x:,.0f}")
axes.spines[["top", "right"]].set_visible(False)
figure.savefig(DOCS / "figures" / "speed.png")
