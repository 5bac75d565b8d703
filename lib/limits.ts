/** What evenkeel refuses beyond. docs/formats.md states the same numbers. */
export const LIMITS = {
  columns: 20_000,
  rowBytes: 16 * 2 ** 20,
  /** In a sparse table. */
  index: 2 ** 24,
  classes: 1_000,
  categories: 10_000_000,
  unpackedBytes: 250e9,
  /** Past the floor, a zip, zstd or bzip2 file may unpack to so many times its size. */
  unpacking: { ratio: 1000, floorBytes: 256e6 },
  /** A workbook is read and written whole, in memory. */
  workbookBytes: 500e6,
  workbookCells: 5e6,
  /** To read, counting each row up to its last cell. */
  sheetCells: 50e6,
  pageBytes: 1e9,
  /** Of one of an Iceberg table's metadata files, or of a block of a manifest, once unpacked. */
  metadataBytes: 256e6,
  /** In an ARFF header, or as LIBSVM indexes. */
  listedCategories: 10_000,
  neighbors: 1_000,
  /** Past so many classes, a guided sample needs too much memory unless rows × classes stays within the cells. */
  guided: { classes: 100, cells: 50e6 },
  /** Of --where: its characters, and how deep its brackets and NOTs nest. */
  condition: { length: 100_000, depth: 50 },
  strata: 10_000,
  /** Strata × classes × the floor. */
  floorRows: 1_000_000,
} as const;
