// The built-in features. This is the only file that knows both the core and them.
import 'reflect-metadata';
import './preset-services';
import { builtInPlugins } from './core/app/plugin';
import { diagnostics } from './core/diagnostics';
import { projectFiles } from './core/finder/files';
import { sourceFinder } from './engine/support/source';
import { bundle } from './features/bundle/bundle';
import { cachePlugin } from './features/cache/plugin';
import { pagesPlugin } from './features/pages/plugin';
import { routeFilesPlugin } from './features/route-files/plugin';
import { webSocketPlugin } from './features/websocket/plugin';
import { lintsPlugin } from './lints/plugin';
import { modelPlugins } from './preset-models';

// In the order in which their hooks run.
builtInPlugins.fill(() => [routeFilesPlugin, pagesPlugin, ...modelPlugins, webSocketPlugin, lintsPlugin, cachePlugin]);

diagnostics.fill(() => require('./features/diagnostics') as typeof import('./features/diagnostics'));

if (bundle) {
  const within = bundle;
  const loadFiles = (): typeof import('./features/bundle/bundled-files') => require('./features/bundle/bundled-files');
  const loadMap = (): typeof import('./features/bundle/bundle-map') => require('./features/bundle/bundle-map');
  projectFiles.fill(() => loadFiles().createBundledFiles(within));
  sourceFinder.fill(() => loadMap().createSourceFinder(within));
}
