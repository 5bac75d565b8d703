import { enn } from './cleaning/enn.js';
import { tomek } from './cleaning/tomek.js';
import type { Method } from './method.js';
import { adasyn } from './oversampling/adasyn.js';
import { approxSmote } from './oversampling/approx-smote.js';
import { borderlineSmote } from './oversampling/borderline-smote.js';
import { ros } from './oversampling/ros.js';
import { smote } from './oversampling/smote.js';
import { eusExtreme } from './undersampling/eus/extreme.js';
import { eusGlobal } from './undersampling/eus/global.js';
import { eusHybrid } from './undersampling/eus/hybrid.js';
import { eusLocal } from './undersampling/eus/local.js';
import { nearMiss } from './undersampling/nearmiss.js';
import { pss } from './undersampling/pss.js';
import { rus } from './undersampling/rus.js';

export const METHODS = {
  smote,
  'approx-smote': approxSmote,
  'borderline-smote': borderlineSmote,
  adasyn,
  ros,
  rus,
  'eus-local': eusLocal,
  'eus-extreme': eusExtreme,
  'eus-global': eusGlobal,
  'eus-hybrid': eusHybrid,
  pss,
  nearmiss: nearMiss,
  tomek,
  enn,
} satisfies Record<string, Method>;

export type MethodName = keyof typeof METHODS;
