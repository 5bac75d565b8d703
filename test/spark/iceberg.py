"""Spark writes Iceberg tables with merge-on-read deletes, and beside each the rows that it reads."""

import gzip
import json
import random
import sys
from pathlib import Path

from pyspark.sql import SparkSession

folder, jar, tables = sys.argv[1:]
EXTENSIONS = "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions"
spark = (
    SparkSession.builder.master("local[2]")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.shuffle.partitions", "2")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.driver.extraClassPath", jar)
    .config("spark.sql.extensions", EXTENSIONS)
    .config("spark.sql.catalog.lake", "org.apache.iceberg.spark.SparkCatalog")
    .config("spark.sql.catalog.lake.type", "hadoop")
    .config("spark.sql.catalog.lake.warehouse", folder)
    .getOrCreate()
)


def rows(first, count, more=""):
    day = "date_add(DATE'2026-01-30', CAST(id % 3 AS INT))"
    cells = f"id, {day}, CAST(id % 7 AS INT), concat('s', id % 4), CAST(id % 2 AS INT){more}"
    return f"SELECT {cells} FROM range({first}, {first + count}, 1, 1)"


def set_property(table, key, value):
    spark.sql(f"ALTER TABLE {table} SET TBLPROPERTIES ('{key}' = '{value}')")


def add_with_default(table):
    """Spark's SQL cannot, so this asks Iceberg's own library."""
    iceberg = spark._jvm.org.apache.iceberg
    loaded = iceberg.spark.Spark3Util.loadIcebergTable(spark._jsparkSession, table)
    text, value = iceberg.types.Types.StringType.get(), iceberg.expressions.Literal.of("none")
    loaded.updateSchema().addColumn("added", text, None, value).commit()
    spark.sql(f"REFRESH TABLE {table}")


for seed in range(int(tables)):
    r, table = random.Random(seed), f"lake.db.t{seed}"
    partitions = ["PARTITIONED BY (month(day))", "", "PARTITIONED BY (shop)"][seed % 3]
    properties = {
        "format-version": 3 if seed % 4 == 3 else 2,
        "write.delete.mode": "merge-on-read",
        "write.update.mode": "merge-on-read",
        "write.delete.granularity": ["partition", "file"][seed // 2 % 2],
        "write.avro.compression-codec": ["snappy", "gzip", "zstd"][seed % 3],
        "write.metadata.compression-codec": ["none", "gzip"][seed % 2],
        "write.parquet.row-group-size-bytes": 1000,
    }
    listed = ", ".join(f"'{key}' = '{value}'" for key, value in properties.items())
    columns = "id bigint, day date, n int, shop string, label int"
    spark.sql(
        f"CREATE TABLE {table} ({columns}) USING iceberg {partitions} TBLPROPERTIES ({listed})"
    )
    size = 100_000 if seed >= 6 else 300
    for first in (0, size):
        spark.sql(f"INSERT INTO {table} {rows(first, size)}")
    spark.sql(
        f"DELETE FROM {table} WHERE id % 11 = {r.randrange(11)} OR id BETWEEN 20 AND {size // 2}"
    )
    spark.sql(f"UPDATE {table} SET n = -1 WHERE id % 13 = {r.randrange(13)}")
    if seed % 2:
        # Some files then have a vector in place of their position deletes, and others keep those.
        set_property(table, "format-version", 3)
        add_with_default(table)
    spark.sql(f"ALTER TABLE {table} RENAME COLUMN n TO m")
    spark.sql(f"ALTER TABLE {table} ALTER COLUMN m TYPE bigint")
    spark.sql(f"INSERT INTO {table} {rows(2 * size, 50, ', NULL' * (seed % 2))}")
    spark.sql(f"DELETE FROM {table} WHERE id % 5 = {r.randrange(5)} AND id >= {size}")
    found = spark.sql(
        f"SELECT to_json(struct(*), map('ignoreNullFields', 'false')) FROM {table} ORDER BY id"
    )
    with open(f"{folder}/t{seed}.jsonl", "w") as file:
        file.writelines(f"{line}\n" for (line,) in found.collect())

# Two small tables are kept as test/formats/writers/iceberg.json.gz, for the tests that have no Java.
small = [path for path in Path(folder).rglob("*") if path.is_file() and path.suffix != ".crc"]
names = {str(path.relative_to(folder)).removeprefix("db/"): path for path in sorted(small)}
kept = {
    name: path.read_bytes().decode("latin1")
    for name, path in names.items()
    if name[:2] in ("t0", "t1")
}
Path(folder, "iceberg.json.gz").write_bytes(gzip.compress(json.dumps(kept).encode()))
