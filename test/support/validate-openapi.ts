import { ROOT, startNode } from './child';

/** The validator is an ES module, which jest cannot load here. */
export async function validateOpenApi(document: unknown): Promise<unknown> {
  const script = `import { Validator } from '@seriousme/openapi-schema-validator';
    const document = JSON.parse((await process.stdin.toArray()).join(''));
    console.log(JSON.stringify(await new Validator().validate(document)));`;
  const child = startNode(['--input-type=module', '-e', script], ROOT);
  child.process.stdin!.end(JSON.stringify(document));
  const { stdout, stderr } = await child.exited;
  return stdout ? JSON.parse(stdout) : stderr;
}
