"""Changes Iceberg tables at random with PyIceberg, and says whether our output holds what it reads."""

import datetime as dt
import decimal
import json
import random
import sys
import uuid
import warnings

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq
from pyiceberg import transforms, types
from pyiceberg.catalog.sql import SqlCatalog
from pyiceberg.io.pyarrow import schema_to_pyarrow
from pyiceberg.schema import Schema

UTC = dt.UTC
# By the start of a column's name: its type, a value, the transforms that suit it and a condition.
KINDS = {
    "day": (
        types.DateType(),
        lambda r: dt.date(2024, r.randint(1, 2), r.choice([1, 29])),
        ["identity", "month", "year", "day"],
        "{} >= '2024-01-29'",
    ),
    "zoned": (
        types.TimestamptzType(),
        lambda r: dt.datetime(
            2024, 1, r.randint(1, 2), r.choice([0, 23]), 0, 0, r.randint(0, 1), UTC
        ),
        ["day", "hour", "identity"],
        "{} > '2024-01-02T00:00:00+00:00'",
    ),
    "local": (
        types.TimestampType(),
        lambda r: dt.datetime(r.choice([1969, 2024]), 12, 31, 23, 59, 59, 999_999),
        ["year", "month"],
        "{} >= '2024-12-31T23:59:59.999999'",
    ),
    "flag": (types.BooleanType(), lambda r: r.random() < 0.5, ["identity"], "{} IS NULL"),
    "zip": (
        types.StringType(),
        lambda r: r.choice(["10001", "007", "a/b=é %41"]),
        ["identity", "truncate[2]", "bucket[3]"],
        "{} = '007'",
    ),
    "small": (
        types.IntegerType(),
        lambda r: r.randint(-11, 11),
        ["truncate[10]", "bucket[2]"],
        "{} >= 9",
    ),
    "rate": (types.FloatType(), lambda r: r.choice([9.9, -0.5]), [], "{} < 0"),
    "price": (
        types.DecimalType(9, 2),
        lambda r: decimal.Decimal(r.choice(["-1.50", "20.05"])),
        ["identity"],
        "{} < 0.00",
    ),
    "clock": (types.TimeType(), lambda r: dt.time(r.randrange(24)), [], None),
    "token": (types.UUIDType(), lambda r: uuid.UUID(int=r.getrandbits(128)).bytes, [], None),
    "blob": (types.BinaryType(), lambda r: r.randbytes(2), [], None),
    "fixed": (types.FixedType(3), lambda r: r.randbytes(3), [], None),
    "tags": (
        types.ListType(101, types.StringType(), False),
        lambda r: r.sample(["a", "b", None], r.randrange(3)),
        [],
        None,
    ),
    "counts": (
        types.MapType(102, types.StringType(), 103, types.LongType(), False),
        lambda r: [("k", r.randrange(9))],
        [],
        None,
    ),
    "point": (types.StructType(types.NestedField(104, "x", types.IntegerType())), None, [], None),
}
WIDER = {"small": types.LongType(), "rate": types.DoubleType(), "price": types.DecimalType(20, 2)}


STEPS = [
    "append",
    "delete",
    "overwrite",
    "add",
    "drop",
    "rename",
    "widen",
    "move",
    "inner",
    "spec",
    "spec",
]


def kind_of(name):
    return name.split("_")[0]


def rows(table, ids, r):
    schema = schema_to_pyarrow(table.schema(), include_field_ids=False)

    def cell(field, row):
        if field.name in ("id", "label"):
            return row if field.name == "id" else row % 2
        if r.random() < 0.15:
            return None
        if pa.types.is_struct(field.type):
            return {inner.name: r.choice([1, 2, None]) for inner in field.type}
        return KINDS[kind_of(field.name)][1](r)

    columns = [pa.array([cell(field, row) for row in ids], field.type) for field in schema]
    return pa.table(columns, schema=schema)


def change(table, step, r):
    names = [name for name in table.schema().as_arrow().names if name not in ("id", "label")]
    name, new = r.choice(names), range(20 * step, 20 * step + 12)
    sources = {field.source_id for spec in table.specs().values() for field in spec.fields}
    kind = r.choice(STEPS)
    if kind == "delete":
        table.delete(f"id in ({', '.join(str(r.randrange(4, 20 * step)) for _ in range(9))})")
    elif kind == "overwrite":
        table.overwrite(rows(table, new, r), f"id > {r.randrange(4, 20 * step)}")
    elif kind == "spec":
        with table.update_spec() as spec:
            own = table.spec().fields
            if own and r.random() < 0.4:
                spec.remove_field(r.choice(own).name)
            for name in r.sample(names, len(names)):
                suited = KINDS[kind_of(name)][2]
                if suited and table.schema().find_field(name).field_id not in sources:
                    spec.add_field(name, transforms.parse_transform(r.choice(suited)), f"p{step}")
                    break
    elif kind != "append":
        with table.update_schema() as schema:
            free = table.schema().find_field(name).field_id not in sources
            if kind == "add":
                added = r.choice(list(KINDS))
                schema.add_column(
                    added if added not in names else f"{added}_{step}", KINDS[added][0]
                )
            elif kind == "drop" and free and len(names) > 2:
                schema.delete_column(name)
            elif kind == "rename":
                schema.rename_column(name, f"{kind_of(name)}_{step}")
            elif kind == "move":
                schema.move_first(name)
            for own in names:
                if kind == "widen" and kind_of(own) in WIDER:
                    schema.update_column(own, WIDER[kind_of(own)])
                if kind == "inner" and kind_of(own) == "point":
                    first = table.schema().find_field(own).field_type.fields[0].name
                    schema.rename_column((own, first), f"x{step}")
                    schema.add_column((own, f"y{step}"), types.IntegerType())
    if kind not in ("delete", "overwrite") and r.random() < 0.8:
        table.append(rows(table, new, r))


def build(catalog, seed, folder):
    r = random.Random(seed)
    kinds = {"id": types.LongType(), "label": types.IntegerType()}
    kinds |= {name: KINDS[name][0] for name in r.sample(list(KINDS), 7)}
    fields = [types.NestedField(at + 1, *own) for at, own in enumerate(kinds.items())]
    properties = {
        "format-version": r.choice("12"),
        "write.avro.compression-codec": r.choice(["gzip", "zstd", "null"]),
        "commit.manifest-merge.enabled": r.choice(["true", "false"]),
        "commit.manifest.min-count-to-merge": "2",
    }
    table = catalog.create_table(f"db.t{seed}", Schema(*fields), properties=properties)
    first = rows(table, range(20), r)
    if r.random() < 0.3 and "token" not in kinds:
        # A file that was written elsewhere has no ids, and is read by the name mapping.
        pq.write_table(first, f"{folder}/db/t{seed}/added.parquet")
        table.add_files([f"{folder}/db/t{seed}/added.parquet"])
    else:
        table.append(first)
    for step in range(1, r.randint(4, 10)):
        change(table, step, r)
    whole = table.scan().to_arrow()
    pq.write_table(whole, f"{folder}/{seed}.expected")
    conditions = [
        KINDS[kind_of(name)][3].format(name)
        for name in whole.column_names
        if name not in ("id", "label") and KINDS[kind_of(name)][3]
    ]
    found = duckdb.from_arrow(whole.select([own.split()[0] for own in conditions] + ["id"]))
    return {
        "metadata": table.metadata_location.removeprefix("file://"),
        "counts": {own: len(found.filter(own)) for own in conditions},
    }


def fault_in(expected, output):
    tables = [pq.read_table(path).sort_by("id") for path in (expected, output)]
    theirs, ours = ((table.column_names, table.to_pylist()) for table in tables)
    kinds = [
        [str(own).replace("large_", "") for own in table.schema.types if not own.num_fields]
        for table in tables
    ]
    return (
        None
        if (theirs, kinds[0]) == (ours, kinds[1])
        else f"{output}: {kinds} {theirs} {ours}"[:3000]
    )


def main():
    warnings.simplefilter("ignore")
    question = json.load(sys.stdin)
    folder, seeds = question["folder"], range(question["tables"])
    if question["step"] == "build":
        catalog = SqlCatalog(
            "c", uri=f"sqlite:///{folder}/catalog.db", warehouse=f"file://{folder}"
        )
        catalog.create_namespace("db")
        answer = [build(catalog, seed, folder) for seed in seeds]
    else:
        faults = [
            fault_in(f"{folder}/{seed}.expected", f"{folder}/{seed}.parquet") for seed in seeds
        ]
        answer = [fault for fault in faults if fault]
    json.dump(answer, sys.stdout)


main()
