import { inferOpenApi } from '../../openapi/infer';
import { EXIT_SUCCESS, OUT_FLAG, type Command } from '../command';
import { formatJson, writeOrPrint } from '../output';
import { loadApp } from '../source';

export const openapi: Command = {
  operands: [],
  summary: 'Print an OpenAPI 3.1 document',
  flags: {
    out: OUT_FLAG,
    title: { valueName: 'text', description: "The API's title: the name in package.json by default" },
    'api-version': { valueName: 'text', description: "The API's version: that in package.json by default" },
  },
  example: 'routemark openapi src/app.ts --out openapi.json',

  async run(source, _, flags) {
    const app = await loadApp(source);
    const { title, 'api-version': version } = flags;
    const document = await inferOpenApi(app, {
      ...(title !== undefined && { title }),
      ...(version !== undefined && { version }),
    });
    writeOrPrint(formatJson(document), flags.out as string | undefined);
    return EXIT_SUCCESS;
  },
};
