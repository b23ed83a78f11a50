import { ROOT, startNode } from './child';

/** The errors that Redocly's recommended rules find. Its core, an ES module, has no telemetry or update check. */
export async function lintOpenApi(document: unknown): Promise<unknown> {
  const script = `import { createConfig, lintFromString } from '@redocly/openapi-core';
    const source = Buffer.concat(await process.stdin.toArray()).toString();
    const problems = await lintFromString({ source, config: await createConfig({ extends: ['recommended'] }) });
    const errors = problems.filter(({ severity }) => severity === 'error');
    console.log(JSON.stringify(errors.map(({ ruleId, location }) => ruleId + ' at ' + location[0].pointer)));`;
  const child = startNode(['--input-type=module', '-e', script], ROOT);
  child.process.stdin!.end(JSON.stringify(document));
  const { stdout, stderr } = await child.exited;
  return stdout ? JSON.parse(stdout) : stderr;
}
