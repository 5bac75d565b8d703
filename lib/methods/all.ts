// The table of methods. A line here gives a method its flags, types, chains and place on AWS.

export { allKnn } from './cleaning/all-knn.js';
export { cnn } from './cleaning/cnn.js';
export { enn } from './cleaning/enn.js';
export { ncr } from './cleaning/ncr.js';
export { oss } from './cleaning/oss.js';
export { repeatedEnn } from './cleaning/repeated-enn.js';
export { tomek } from './cleaning/tomek.js';
export { adasyn } from './oversampling/adasyn.js';
export { approxSmote } from './oversampling/approx-smote.js';
export { borderlineSmote } from './oversampling/borderline-smote.js';
export { kmeansSmote } from './oversampling/kmeans-smote.js';
export { ros } from './oversampling/ros.js';
export { smote } from './oversampling/smote.js';
export { svmSmote } from './oversampling/svm-smote.js';
export { centroids } from './undersampling/centroids.js';
export { eusExtreme } from './undersampling/eus/extreme.js';
export { eusGlobal } from './undersampling/eus/global.js';
export { eusHybrid } from './undersampling/eus/hybrid.js';
export { eusLocal } from './undersampling/eus/local.js';
export { guided } from './undersampling/guided.js';
export { hardness } from './undersampling/hardness.js';
export { nearMiss } from './undersampling/nearmiss.js';
export { pss } from './undersampling/pss.js';
export { rus } from './undersampling/rus.js';
