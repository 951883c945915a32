"""The shortest adapter: the mode table by condition numbers. Put your own code in next_mode.

etcs table 4.6.2 --format tsv > transitions.tsv
etcs conform --table 4.6.2 --inputs conditions -- python mode_table.py transitions.tsv
"""

import csv
import json
import sys
from pathlib import Path

TABLE = Path(sys.argv[1])
# PowerShell's `>` writes UTF-16, or UTF-8 with a byte-order mark.
with TABLE.open(encoding=json.detect_encoding(TABLE.read_bytes())) as file:
    ROWS = sorted(csv.DictReader(file, delimiter="\t"), key=lambda row: int(row["priority"]))


def next_mode(mode: str, conditions: set[str]) -> str:
    for row in ROWS:
        if row["from"] == mode and conditions.intersection(row["conditions"].split(",")):
            return row["to"]
    return mode


mode = "NP"
for line in sys.stdin:
    request = json.loads(line)
    mode = "NP" if request.get("reset") else request.get("mode", mode)
    if request["table"] == "4.6.2" and "conditions" in request:
        mode = next_mode(mode, set(map(str, request["conditions"])))
        answer = {"mode": mode}
    else:
        answer = {"unsupported": "only the mode table, by conditions"}
    print(json.dumps({"id": request["id"], **answer}), flush=True)
