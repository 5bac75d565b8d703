import type { Task } from '../engine/task.js';
import { FORMATS } from '../formats/registry.js';
import { METHODS } from '../methods/registry.js';
import { SAMPLING_TASKS } from '../sampling/index.js';
import { measureSparseTask } from '../stages/blocks/sparse.js';
import { assignFoldsTask } from '../stages/evaluate/folds.js';
import { gatherRowsTask } from '../stages/evaluate/gather.js';
import { countGroupsTask } from '../stages/evaluate/groups.js';
import { trainTask } from '../stages/evaluate/train.js';
import { predictTask } from '../stages/model/predict.js';
import { nameCategoriesTask } from '../stages/model/save.js';
import { alignTask } from '../stages/open/align.js';
import { chooseColumnsTask } from '../stages/open/choose-columns.js';
import { chooseRowsTask } from '../stages/open/choose-rows.js';
import { discoverTask } from '../stages/open/discover.js';
import { joinFilesTask } from '../stages/open/join-small.js';
import { addKeysTask } from '../stages/open/text.js';
import { transcodeTask } from '../stages/open/transcode.js';
import { unpackTask } from '../stages/open/unpack.js';
import { measureVectorsTask } from '../stages/open/vectors.js';
import { assembleTask } from '../stages/output/assemble.js';
import { listChangesTask } from '../stages/output/changes.js';
import { shareOutTask } from '../stages/output/heavy-blocks.js';
import { scatterTask } from '../stages/output/shuffle.js';
import { listWeightsTask } from '../stages/output/side-files.js';
import { dictionariesTask, listCategoriesTask } from '../stages/output/vocabulary.js';
import { packWorkbookTask } from '../stages/output/workbook.js';
import { writeTask } from '../stages/output/write.js';
import { findConflictsTask } from '../stages/profile/conflicts.js';
import { readWeightsTask } from '../stages/profile/corrections.js';
import { drawTask } from '../stages/profile/draw.js';
import { excerptTask } from '../stages/profile/excerpt.js';
import { learnColumnsTask } from '../stages/profile/learn.js';
import { markOnlyTask } from '../stages/profile/only.js';
import { labelCodesTask } from '../stages/profile/sample-label.js';
import { measureTask } from '../stages/profile/scale.js';
import { scanTask } from '../stages/profile/scan-task.js';
import { checkTextTask } from '../stages/profile/text-columns.js';
import { readWeightFileTask } from '../stages/profile/weight-file.js';
import { reportTask } from '../stages/report/page.js';
import { plottedRowsTask } from '../stages/report/plotted-rows.js';
import { joinShardsTask, neighborsTask } from '../stages/resample/neighbors.js';
import { pointsTask } from '../stages/resample/points.js';
import { selectTask } from '../stages/resample/select.js';
import { synthesizeTask } from '../stages/resample/synthesis/index.js';
import { measureExtentTask } from '../stages/resample/synthesis/moves.js';
import { requestRowsTask, sendRowsTask } from '../stages/resample/synthesis/source-rows.js';
import { inheritWeightsTask } from '../stages/resample/synthesis/weights.js';

const ALL: readonly Task[] = [
  unpackTask,
  transcodeTask,
  measureVectorsTask,
  alignTask,
  discoverTask,
  addKeysTask,
  checkTextTask,
  chooseRowsTask,
  chooseColumnsTask,
  joinFilesTask,
  scanTask,
  excerptTask,
  markOnlyTask,
  readWeightsTask,
  readWeightFileTask,
  labelCodesTask,
  learnColumnsTask,
  findConflictsTask,
  measureTask,
  measureSparseTask,
  pointsTask,
  drawTask,
  neighborsTask,
  joinShardsTask,
  requestRowsTask,
  sendRowsTask,
  synthesizeTask,
  inheritWeightsTask,
  measureExtentTask,
  selectTask,
  nameCategoriesTask,
  predictTask,
  countGroupsTask,
  assignFoldsTask,
  gatherRowsTask,
  trainTask,
  plottedRowsTask,
  reportTask,
  listCategoriesTask,
  dictionariesTask,
  shareOutTask,
  scatterTask,
  writeTask,
  listChangesTask,
  packWorkbookTask,
  listWeightsTask,
  assembleTask,
  ...SAMPLING_TASKS,
  ...FORMATS.flatMap((format) => ('tasks' in format ? format.tasks : [])),
  ...[...METHODS.values()].flatMap((method) => method.tasks ?? []),
];

/** Every task by name, which is how a worker is told what to run. */
export const TASKS: ReadonlyMap<string, Task> = new Map(ALL.map((task) => [task.name, task]));
if (TASKS.size < new Set(ALL).size) throw new Error('Two tasks have one name');
