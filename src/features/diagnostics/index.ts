export { correctDecoratorLine } from './decorator-line';
export { explainLoadFailure } from './load-fault';
export { warnOfStaleBuild } from './stale-build';
export { explainTypeImport } from './written-type';
