import { modelsPlugin } from './features/models/plugin';

export const modelPlugins = [modelsPlugin];
