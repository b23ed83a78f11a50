import { inferOpenApi } from '../../openapi/infer';
import { EXIT_SUCCESS, type Run } from '../command';
import { formatJson, writeOrPrint } from '../output';
import { loadApp } from '../source';
import { readVersionFlag } from '../version-flag';

export const run: Run = async (source, _, flags) => {
  const app = await loadApp(source);
  const { title, 'api-version': version } = flags;
  const info = { ...(title !== undefined && { title }), ...(version !== undefined && { version }) };
  const document = await inferOpenApi(app, info, readVersionFlag(app, flags));
  writeOrPrint(formatJson(document), flags.out as string | undefined);
  return EXIT_SUCCESS;
};
