import { links } from './core/table/router';

links.fill(() => require('./features/links/links') as typeof import('./features/links/links'));
