import { cpSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, startNode } from '../../support/child';
import { routemark, typeScriptProject } from '../../support/cli';
import { project } from '../../support/project';

const main = (from: string) => `import { Body, discoverControllers, Post } from 'routemark';
import { OmitType, PartialType } from '${from}';
import { Exclude, Type } from 'class-transformer';
import { IsString, ValidateNested } from 'class-validator';

class Town { @IsString() name!: string; }
class Member {
  @IsString() name!: string;
  @IsString() draft = '';
  @ValidateNested() @Type(() => Town) town!: Town;
  @Exclude() pinHash = 'secret';
}
class Change extends PartialType(OmitType(Member, ['draft'] as const)) {}
class Members { @Post('/') change(@Body() change: Change) { return change; } }

discoverControllers([Members]).then(async (app) => {
  for (const body of ['{"name":"Kim"}', '{"name":1}', '{"town":[]}']) {
    const headers = { 'content-type': 'application/json' };
    const response = await app.fetch(new Request('http://localhost/', { method: 'POST', headers, body }));
    console.log(response.ok ? await response.text() : response.status);
  }
});`;

test.each([
  ['@nestjs/mapped-types', 'main.mjs'],
  ['@nestjs/mapped-types', 'main.cjs'],
  ['@nestjs/swagger', 'main.cjs'],
])('a class from %s keeps its exclusions, rules and types in %s', async (from, out) => {
  const cwd = typeScriptProject({ 'src/main.ts': main(from) }, [
    '@swc/core',
    'esbuild',
    'class-transformer',
    'class-validator',
  ]);
  mkdirSync(join(cwd, 'node_modules/@nestjs'));
  symlinkSync(join(ROOT, 'node_modules', from), join(cwd, 'node_modules', from), 'junction');
  const built = await routemark(cwd, 'build', 'src/main.ts', '--out', `build/${out}`, '--minify');
  expect([built.status, built.stderr]).toEqual([0, '']);

  const moved = project({});
  cpSync(join(cwd, 'build'), moved, { recursive: true });
  const { stdout, stderr } = await startNode([out], moved).exited;
  expect([stdout, stderr]).toEqual(['{"name":"Kim"}\n422\n400\n', '']);
});
