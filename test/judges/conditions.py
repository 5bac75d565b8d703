"""Writes a table of many types in several ways, and says which rows DuckDB finds for random conditions."""

import datetime as dt
import decimal
import json
import random
import sys

import duckdb
import pyarrow as pa
import pyarrow.dataset as ds
import pyarrow.parquet as pq
from deltalake import write_deltalake

BIG = 2**60
START = dt.datetime(2026, 1, 30)
WORDS = ["a", "ab", "B", "it's", "é", "𝄞", "ｚ", "x,y", "NA"]
# Each kind has a type, a few values, and literals that lie at and between them.
KINDS = {
    "small": (pa.int16(), [-2, 0, 1, 7], ["-2", "0", "0.5", "-1.5", "7", "'1'", "100000"]),
    "big": (pa.int64(), [-BIG, BIG, BIG + 1, BIG + 2], [str(BIG + 1), str(BIG), str(-BIG - 1)]),
    "unsigned": (pa.uint64(), [1, 2**63, 2**64 - 1], ["1", str(2**63), str(2**64 - 2)]),
    "price": (
        pa.decimal128(30, 2),
        [decimal.Decimal(own) for own in ("-1.10", "0.10", "0.30", "12345678901234567890.01")],
        ["-1.1", "0.1", "0.105", "0.3", "12345678901234567890.01", "12345678901234567890"],
    ),
    "single": (pa.float32(), [0.1, -0.0, 2.5, float("nan")], ["0.1", "0", "2.5", "1e-1", "3"]),
    "real": (pa.float64(), [0.1, -1e30, 2.5, float("inf")], ["0.1", "-1e30", "2.5", "3", "'0.1'"]),
    "flag": (pa.bool_(), [True, False], ["TRUE", "false", "'true'"]),
    "word": (pa.string(), WORDS, ["'" + own.replace("'", "''") + "'" for own in [*WORDS, "aa"]]),
    "day": (
        pa.date32(),
        [START.date() + dt.timedelta(own) for own in range(4)],
        ["'2026-01-31'", "DATE '2026-02-01'", "'2026-2-2'", "TIMESTAMP '2026-01-31 12:00:00'"],
    ),
    "moment": (
        pa.timestamp("us"),
        [START + dt.timedelta(hours=12 * own, microseconds=own % 2) for own in range(5)],
        ["'2026-01-31'", "'2026-01-30 12:00:00.000001'", "TIMESTAMP '2026-01-30 12:00:00'"],
    ),
    "zoned": (
        pa.timestamp("us", "UTC"),
        [START + dt.timedelta(hours=own) for own in range(3)],
        ["'2026-01-30 03:00:00+02'", "'2026-01-30T02:00:00Z'", "DATE '2026-01-30'"],
    ),
    "clock": (
        pa.time64("us"),
        [dt.time(0), dt.time(9, 30), dt.time(23)],
        ["'09:30'", "'10:00:01'"],
    ),
}
LAYOUTS = {
    "parquet": list(KINDS),
    "arrow": list(KINDS),
    "folder": list(KINDS),
    "delta": [name for name in KINDS if name not in ("unsigned", "clock")],
    "csv": ["small", "big", "real", "flag", "word", "day", "moment", "zoned"],
}


def table_of(names, r):
    rows = 120
    columns = {"id": list(range(rows))}
    for name in names:
        kind, values, _ = KINDS[name]
        # Runs of one value give the statistics something to rule out.
        cells, run = [], r.choice([1, 9, 25])
        while len(cells) < rows:
            cells += [r.choice([*values, None])] * r.randint(1, run)
        cells[: len(values)] = values
        columns[name] = pa.array(cells[:rows], kind)
    return pa.table({**columns, "label": [own % 2 for own in range(rows)]})


def write(layout, table, path, r):
    keys = r.sample(["small", "day", "word"], 2)
    if layout == "parquet":
        pq.write_table(table, path, row_group_size=7, write_statistics=r.random() < 0.7)
    elif layout == "arrow":
        with pa.ipc.new_file(path, table.schema) as writer:
            writer.write_table(table, 50)
    elif layout == "folder":
        ds.write_dataset(
            table, path, format="parquet", partitioning=keys, partitioning_flavor="hive"
        )
    elif layout == "delta":
        write_deltalake(path, table, partition_by=[keys[0], r.choice(["flag", "zoned"])])
    else:
        duckdb.from_arrow(table).write_csv(path)


def condition(names, r, depth=0):
    if depth < 3 and r.random() < 0.5:
        first, second = (condition(names, r, depth + 1) for _ in range(2))
        return r.choice(
            ["NOT ({})", "({} AND {})", "({} or {})", "{} AND NOT {}", "{} OR {}"]
        ).format(first, second)
    name = r.choice(names)
    a, b = r.choices([*KINDS[name][2] * 6, "NULL"], k=2)
    # SQL gives the literals of one list a common type.
    if b != "NULL" and any(
        ("'" in own, "e" in own, " " in own) != ("'" in a, "e" in a, " " in a) for own in [b]
    ):
        b = a
    column, sign = (
        r.choice([name, name, f'"{name}"', name.upper()]),
        r.choice(["=", "<>", "!=", "<", "<=", ">", ">="]),
    )
    negation = r.choice(["", "NOT "])
    return r.choice(
        [
            f"{column} {sign} {a}",
            f"{column}{sign} {a}",
            f"{a} {sign} {column}",
            f"{column} IS {negation}NULL",
            f"{column} {negation}IN ({a}, {b})",
            f"{column} {negation}BETWEEN {a} AND {b}",
        ]
    )


def main():
    question = json.load(sys.stdin)
    duckdb.sql("SET TimeZone = 'UTC'")
    cases = []
    for seed in range(question["tables"]):
        for layout, names in LAYOUTS.items():
            r = random.Random(f"{layout}{seed}")
            table, path = table_of(names, r), f"{question['folder']}/{seed}.{layout}"
            write(layout, table, path, r)
            duckdb.from_arrow(table).create(f"t{seed}{layout}")
            for _ in range(question["conditions"]):
                where = condition(names, r)
                found = duckdb.sql(f"SELECT id FROM t{seed}{layout} WHERE {where} ORDER BY id")
                cases.append(
                    {"path": path, "where": where, "ids": [id for (id,) in found.fetchall()]}
                )
    json.dump(cases, sys.stdout)


main()
