// The table of methods. A line here gives a method its flags, types, chains and place on AWS.
export { enn } from './cleaning/enn.js';
export { tomek } from './cleaning/tomek.js';
export { adasyn } from './oversampling/adasyn.js';
export { approxSmote } from './oversampling/approx-smote.js';
export { borderlineSmote } from './oversampling/borderline-smote.js';
export { ros } from './oversampling/ros.js';
export { smote } from './oversampling/smote.js';
export { eusExtreme } from './undersampling/eus/extreme.js';
export { eusGlobal } from './undersampling/eus/global.js';
export { eusHybrid } from './undersampling/eus/hybrid.js';
export { eusLocal } from './undersampling/eus/local.js';
export { guided } from './undersampling/guided/index.js';
export { nearMiss } from './undersampling/nearmiss.js';
export { pss } from './undersampling/pss.js';
export { rus } from './undersampling/rus.js';
