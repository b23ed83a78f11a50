import { links } from './core/table/router';
import { hiddenRoutes } from './core/table/table';
import { factoryWatching } from './engine/services/scopes';

links.fill(() => require('./features/links/links') as typeof import('./features/links/links'));
hiddenRoutes.fill(() => require('./features/reach/unreachable') as typeof import('./features/reach/unreachable'));
factoryWatching.fill(() => require('./features/factories/watcher') as typeof import('./features/factories/watcher'));
