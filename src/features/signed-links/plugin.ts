import type { Plugin } from '../../core/app/plugin';

export const signedLinksPlugin: Plugin = { name: 'signed links', setup() {} };
