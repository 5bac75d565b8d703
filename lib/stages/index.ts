import type { Task } from '../engine/task.js';
import { METHODS } from '../methods/registry.js';
import { assembleTask } from './assemble.js';
import { listChangesTask } from './changes.js';
import { findConflictsTask } from './conflicts.js';
import { drawTask } from './draw.js';
import { assignFoldsTask } from './evaluate/folds.js';
import { gatherRowsTask } from './evaluate/gather.js';
import { countGroupsTask } from './evaluate/groups.js';
import { trainTask } from './evaluate/train.js';
import { learnColumnsTask } from './learn.js';
import { nameCategoriesTask } from './model.js';
import { joinShardsTask, neighborsTask } from './neighbors.js';
import { alignTask } from './open/align.js';
import { decodeTask } from './open/columnar.js';
import { discoverTask } from './open/discover.js';
import { cutGroupTask, surveyFilesTask } from './open/paged.js';
import { addKeysTask } from './open/text.js';
import { unpackTask } from './open/unpack.js';
import { measureVectorsTask } from './open/vectors.js';
import { predictTask } from './predict.js';
import { reportTask } from './report.js';
import { sampleTask } from './sample.js';
import { measureTask } from './scale.js';
import { scanTask } from './scan-task.js';
import { scoreRowsTask } from './score.js';
import { selectTask } from './select.js';
import { scatterTask } from './shuffle.js';
import { measureSparseTask } from './sparse.js';
import { splitTask } from './split.js';
import { synthesizeTask } from './synthesis/index.js';
import { measureExtentTask } from './synthesis/moves.js';
import { requestRowsTask, sendRowsTask } from './synthesis/source-rows.js';
import { dictionariesTask, listCategoriesTask } from './vocabulary.js';
import { listWeightsTask } from './weight-file.js';
import { packWorkbookTask } from './workbook.js';
import { writeTask } from './write.js';

const ALL: readonly Task[] = [
  unpackTask,
  decodeTask,
  surveyFilesTask,
  cutGroupTask,
  measureVectorsTask,
  alignTask,
  discoverTask,
  addKeysTask,
  scanTask,
  learnColumnsTask,
  findConflictsTask,
  measureTask,
  measureSparseTask,
  splitTask,
  drawTask,
  scoreRowsTask,
  neighborsTask,
  joinShardsTask,
  requestRowsTask,
  sendRowsTask,
  synthesizeTask,
  measureExtentTask,
  selectTask,
  nameCategoriesTask,
  predictTask,
  countGroupsTask,
  assignFoldsTask,
  gatherRowsTask,
  trainTask,
  sampleTask,
  reportTask,
  listCategoriesTask,
  dictionariesTask,
  scatterTask,
  writeTask,
  listChangesTask,
  packWorkbookTask,
  listWeightsTask,
  assembleTask,
  ...[...METHODS.values()].flatMap((method) => method.tasks ?? []),
];

/** Every task by name, which is how a worker is told what to run. */
export const TASKS: ReadonlyMap<string, Task> = new Map(ALL.map((task) => [task.name, task]));
