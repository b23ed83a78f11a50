import { inferOpenApi } from '../../openapi/infer';
import { EXIT_SUCCESS, type Run } from '../command';
import { formatJson, writeOrPrint } from '../output';
import { loadApp } from '../source';

export const run: Run = async (source, _, flags) => {
  const app = await loadApp(source);
  const { title, 'api-version': version } = flags;
  const document = await inferOpenApi(app, {
    ...(title !== undefined && { title }),
    ...(version !== undefined && { version }),
  });
  writeOrPrint(formatJson(document), flags.out as string | undefined);
  return EXIT_SUCCESS;
};
