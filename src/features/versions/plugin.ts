import type { Plugin } from '../../core/app/plugin';

export const versionsPlugin: Plugin = { name: 'versions', setup() {} };
