// The built-in features. This is the only file that knows both the core and them.
import 'reflect-metadata';

import { requestMaker } from './core/app/app';
import { builtInPlugins, seam } from './core/app/plugin';
import { slashRedirects } from './core/app/request-router';
import { initializers } from './core/controllers/constructors/class-values';
import { replyTypes } from './core/controllers/returns';
import { diagnostics } from './core/diagnostics';
import { projectFiles } from './core/finder/files';
import { links } from './core/table/router';
import { savedTables } from './core/table/saved-table';
import { hiddenRoutes } from './core/table/table';
import { lateWork } from './engine/http/context';
import { cancellations } from './engine/http/exchange';
import { headerOrder } from './engine/http/response/header-order';
import { serializer } from './engine/http/response/reply';
import { responses } from './engine/http/response/to-reply';
import { regexEngine } from './engine/pattern/requirement';
import { typeImports } from './engine/services/constructor-info';
import { hookRuns } from './engine/services/hooks';
import { factoryWatching } from './engine/services/scopes';
import { sourceFinder } from './engine/support/source';
import { bridging } from './engine/transports/bridging';
import { headHooks } from './engine/transports/node/head';
import { slowBodies } from './engine/transports/node/slow-bodies';
import { formReader } from './engine/values/text-value';
import { bundle } from './features/bundle/bundle';
import { cachePlugin } from './features/cache/plugin';
import { modelsPlugin } from './features/models/plugin';
import { toJson } from './features/models/writer/to-json';
import { formsPlugin } from './features/multipart/plugin';
import { pagesPlugin } from './features/pages/plugin';
import { usersPlugins } from './features/plugins/plugin';
import { providersPlugin } from './features/providers/plugin';
import { routeFilesPlugin } from './features/route-files/plugin';
import { keepTickShape } from './features/running/tick-shape';
import { signedLinksPlugin } from './features/signed-links/plugin';
import { versionsPlugin } from './features/versions/plugin';
import { webSocketPlugin } from './features/websocket/plugin';
import { lintsPlugin } from './lints/plugin';

// In the order in which their hooks run.
builtInPlugins.fill(() => [
  providersPlugin,
  routeFilesPlugin,
  pagesPlugin,
  modelsPlugin,
  formsPlugin,
  webSocketPlugin,
  versionsPlugin,
  signedLinksPlugin,
  lintsPlugin,
  cachePlugin,
  usersPlugins,
]);

// Any app sends JSON, if only for an error. What instances need loads with the first of them.
serializer.fill(() => toJson);
replyTypes.fill(() => require('./features/models/returns') as typeof import('./features/models/returns'));
formReader.fill(
  () => require('./features/models/values/schema-fields') as typeof import('./features/models/values/schema-fields'),
);
regexEngine.fill(() => require('./features/regex/requirement') as typeof import('./features/regex/requirement'));
headerOrder.fill(
  () => require('./features/headers/added-headers') as typeof import('./features/headers/added-headers'),
);
responses.fill(() => require('./features/headers/from-response') as typeof import('./features/headers/from-response'));
bridging.fill(() => require('./features/express/bridge') as typeof import('./features/express/bridge'));
headHooks.fill(() => require('./features/express/head-hooks') as typeof import('./features/express/head-hooks'));
savedTables.fill(
  () => require('./features/saved-table/route-data') as typeof import('./features/saved-table/route-data'),
);
slashRedirects.fill(
  () =>
    require('./features/trailing-slash/trailing-slash') as typeof import('./features/trailing-slash/trailing-slash'),
);
initializers.fill(
  () => require('./features/initializers/initializer') as typeof import('./features/initializers/initializer'),
);
seam.fill(() => require('./features/plugins/plugins') as typeof import('./features/plugins/plugins'));
links.fill(() => require('./features/links/links') as typeof import('./features/links/links'));
hiddenRoutes.fill(() => require('./features/reach/unreachable') as typeof import('./features/reach/unreachable'));
factoryWatching.fill(() => require('./features/factories/watcher') as typeof import('./features/factories/watcher'));
hookRuns.fill(() => require('./features/providers/hook-runs') as typeof import('./features/providers/hook-runs'));
requestMaker.fill(
  () => (require('./features/running/make-request') as typeof import('./features/running/make-request')).makeRequest,
);
cancellations.fill(
  () => (require('./features/running/cancellation') as typeof import('./features/running/cancellation')).isCancellation,
);
lateWork.fill(
  () => (require('./features/running/wait-until') as typeof import('./features/running/wait-until')).waitUntil,
);
slowBodies.fill(() => require('./features/running/slow-bodies') as typeof import('./features/running/slow-bodies'));
diagnostics.fill(() => require('./features/diagnostics') as typeof import('./features/diagnostics'));
typeImports.fill(() => require('./features/diagnostics') as typeof import('./features/diagnostics'));

keepTickShape();

if (bundle) {
  const within = bundle;
  const loadFiles = (): typeof import('./features/bundle/bundled-files') => require('./features/bundle/bundled-files');
  const loadMap = (): typeof import('./features/bundle/bundle-map') => require('./features/bundle/bundle-map');
  projectFiles.fill(() => loadFiles().createBundledFiles(within));
  sourceFinder.fill(() => loadMap().createSourceFinder(within));
}
