"""Spark writes tables of all its types, evenkeel resamples them, and Spark says what differs."""

import json
import subprocess
import sys

from pyspark.sql import SparkSession

folder, *command = sys.argv[1:]
spark = (
    SparkSession.builder.master("local[2]")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.shuffle.partitions", "2")
    .config("spark.sql.session.timeZone", "UTC")
    .getOrCreate()
)
FLAT = {
    "tiny": "CAST(id % 100 AS TINYINT)",
    "big": "id * 9007199254740993",
    "single": "CAST(rand(1) AS FLOAT)",
    "real": "randn(2)",
    "money": "CAST(rand(3) * 1000 AS DECIMAL(9, 2))",
    "fortune": "CAST(rand(4) * 1e20 AS DECIMAL(38, 6))",
    "flag": "id % 3 = 0",
    "text": "concat('é \"a\", b', id % 4)",
    "day": "date_add(DATE'2020-01-01', CAST(id AS INT))",
    "until": "IF(id % 2 = 0, TIMESTAMP'9999-12-31 00:00:00', timestamp_micros(id * 987654321000))",
}
NESTED = {
    "local": "CAST(timestamp_seconds(id * 1000) AS TIMESTAMP_NTZ)",
    "bytes": "unhex(hex(id))",
    "term": "make_ym_interval(1, CAST(id % 12 AS INT))",
    "span": "make_dt_interval(CAST(id AS INT), 2)",
    "words": "array_repeat(CAST(id AS STRING), CAST(id % 3 AS INT))",
    "lookup": "map('k', id)",
    "entry": "named_struct('price', CAST(id AS DECIMAL(10, 2)), 'days', array(DATE'2020-02-29'))",
}


def table(columns):
    cells = [
        f"IF(id % 11 = {at % 11}, NULL, {own}) AS {name}"
        for at, (name, own) in enumerate(columns.items())
    ]
    return spark.range(0, 600, 1, 3).selectExpr(
        "id AS row", *cells, "CAST(id % 5 = 0 AS INT) AS label"
    )


def comparable(frame):
    return frame.selectExpr(*(f"CAST({name} AS STRING)" for name in frame.columns))


def differences(name, frame, method, output, rows):
    source, kind = f"{folder}/{name}", name.split(".")[1]
    reader = spark.read.format(kind).option("header", True)
    reader = reader if kind == "parquet" else reader.schema(frame.schema)
    frame.write.format(kind).option("header", True).mode("overwrite").save(source)
    subprocess.run(
        [*command, "resample", source, "-o", f"{folder}/{output}", "-m", method, "-q"],
        check=True,
        stdout=sys.stderr,
    )
    before, after = reader.load(source), reader.load(f"{folder}/{output}")
    real = comparable(after).intersect(comparable(before)).count()
    checks = {
        "types": before.dtypes == after.dtypes,
        "rows": after.count() == rows,
        "real rows": real >= min(rows, 600),
    }
    return [f"{output}: {check}" for check, holds in checks.items() if not holds]


found = [
    *differences("all.parquet", table(FLAT | NESTED), "rus", "rus.parquet", 240),
    *differences("all.parquet", table(FLAT | NESTED), "smote", "smote/", 960),
    *differences("flat.csv", table(FLAT), "smote", "smote.csv", 960),
    *differences("flat.json", table(FLAT), "rus", "rus.json", 240),
]
json.dump(found, sys.stdout)
