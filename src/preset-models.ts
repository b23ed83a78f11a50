import { replyTypes } from './core/controllers/returns';
import { serializer } from './engine/http/response/reply';
import { formReader } from './engine/values/text-value';
import { modelsPlugin } from './features/models/plugin';
import { toJson } from './features/models/writer/to-json';
import { formsPlugin } from './features/multipart/plugin';

// Any app sends JSON, if only for an error. What instances need loads with the first of them.
serializer.fill(() => toJson);
replyTypes.fill(() => require('./features/models/returns') as typeof import('./features/models/returns'));
formReader.fill(
  () => require('./features/models/values/schema-fields') as typeof import('./features/models/values/schema-fields'),
);

export const modelPlugins = [modelsPlugin, formsPlugin];
