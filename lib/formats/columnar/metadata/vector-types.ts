import { DataType } from 'apache-arrow';

export function isSparkVector(type: DataType): boolean {
  return (
    DataType.isStruct(type) &&
    type.children.map(({ name }) => name).join() === 'type,size,indices,values'
  );
}

/** Parquet wraps a list, and its items, each in a group of one field. */
export function isWrapper(type: DataType): boolean {
  return DataType.isStruct(type) && type.children.length === 1;
}

function unwrapped(type: DataType): DataType {
  return isWrapper(type) ? unwrapped(type.children[0].type) : type;
}

/** Whether it is Spark's vector or a list of numbers. Only the rows can say whether all have one length. */
export function mayBeVector(type: DataType): boolean {
  const list = unwrapped(type);
  if (!DataType.isList(list) && !DataType.isLargeList(list) && !DataType.isFixedSizeList(list))
    return isSparkVector(type);
  const item = unwrapped(list.children[0].type);
  return DataType.isInt(item) || (DataType.isFloat(item) && item.ArrayType !== Uint16Array);
}
