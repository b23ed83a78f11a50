import { transformSync as compileWithSwc } from '@swc/core';
import { transformSync as compileWithEsbuild } from 'esbuild';
import fc from 'fast-check';
import * as routemark from 'routemark';
import { recordedApp } from '../../support/serve';

// However a class is written and compiled, it gives the same answers.

const { createInstrumenter } = require('istanbul-lib-instrument');

const NOISE = [
  '',
  "quote = /'/g;",
  'slashes = /[/"`{(]/;',
  'half = 4 / 2 / 1;',
  'text = "constructor(a, b) { super(...arguments)";',
  "template = `${`}`}) constructor(${'{'}`;",
  '/* constructor(a, b, c) { size = "1" */',
  "// it's a constructor(\n",
  'inner = class { size = "big"; constructor(a, b, c = 1) {} };',
  'other = { constructor(a, b) {}, size: "big" };',
  'later = () => { this.size = "big"; };',
  'static size = "big";',
  '#hidden = 1;',
];

const PRELUDE = `
  import { ConstructorParam, Get, QueryParam } from 'routemark';
  export const built = [];
  const LIMIT = 50;
  const Spread = (_target, _key, descriptor) => {
    const inner = descriptor.value;
    descriptor.value = function (...args) { return inner.apply(this, args); };
  };
  const Named = (_target, _key, descriptor) => {
    const inner = descriptor.value;
    descriptor.value = function (page) { return inner.call(this, page); };
  };
  const Subclass = (Base) => class extends Base { constructor(...args) { super(...args); } };
  const Proxied = (Base) => new Proxy(Base, {});`;

function writeClass(noise: string[], methodWrapper: string, classWrapper: string, isStandard: boolean): string {
  const parameter = isStandard ? 'ctx' : "@QueryParam('page') page = 1";
  const page = isStandard ? "Number(ctx.query.get('page') ?? 1)" : 'page';
  return `${PRELUDE}
    export ${classWrapper} class Wiki {
      ${noise[0]}
      static inject = [];
      @ConstructorParam('slug', 1) slug;
      @QueryParam() size = 20;
      ${noise[1]}
      @QueryParam() full = false;
      @QueryParam() limit = LIMIT;
      constructor(slug = 'home') { built.push(slug); this.heading = slug.toUpperCase(); }
      ${noise[2]}
      ${methodWrapper} @Get('/{slug}') show(${parameter}) { return [this.heading, this.size, this.full, this.limit, ${page}]; }
    }`;
}

const swc = (legacyDecorator: boolean, useDefineForClassFields: boolean) => (code: string) =>
  compileWithSwc(code, {
    swcrc: false,
    module: { type: 'commonjs' },
    jsc: {
      target: 'es2022',
      parser: { syntax: 'typescript', decorators: true },
      transform: legacyDecorator
        ? { legacyDecorator, decoratorMetadata: true, useDefineForClassFields }
        : { decoratorVersion: '2022-03' },
    },
  }).code;

const esbuild = (experimentalDecorators: boolean, target: string) => (code: string) =>
  compileWithEsbuild(code, {
    loader: 'ts',
    format: 'cjs',
    target,
    tsconfigRaw: { compilerOptions: { experimentalDecorators, useDefineForClassFields: true } },
  }).code;

const COMPILERS = {
  swc: swc(true, true),
  'swc with assigned fields': swc(true, false),
  'swc, standard': swc(false, true),
  esbuild: esbuild(true, 'es2022'),
  'esbuild for ES2020': esbuild(true, 'es2020'),
  'esbuild, standard': esbuild(false, 'es2022'),
};
type Compiler = keyof typeof COMPILERS;

const PASSES = {
  minify: (code: string): string => compileWithEsbuild(code, { minify: true, format: 'cjs' }).code,
  instrument: (code: string): string =>
    createInstrumenter({ coverageVariable: 'classTextCoverage' }).instrumentSync(code, 'wiki.js'),
};

function run(code: string): { Wiki: new () => object; built: string[] } {
  const module = { exports: {} as never };
  new Function('require', 'module', 'exports', code)(() => routemark, module, module.exports);
  return module.exports;
}

test('each variant of a class gives the same answers, and none is built at start', async () => {
  const variants = fc.record({
    noise: fc.uniqueArray(fc.constantFrom(...NOISE), { minLength: 3, maxLength: 3 }),
    methodWrapper: fc.constantFrom('', '@Spread', '@Named'),
    classWrapper: fc.constantFrom('', '@Subclass', '@Proxied'),
    compiler: fc.constantFrom(...(Object.keys(COMPILERS) as Compiler[])),
    passes: fc.shuffledSubarray(['minify', 'instrument'] as const),
  });
  const property = fc.asyncProperty(variants, async ({ noise, methodWrapper, classWrapper, compiler, passes }) => {
    const isStandard = compiler.endsWith('standard');
    const source = isStandard ? writeClass(noise, '', '', true) : writeClass(noise, methodWrapper, classWrapper, false);
    const { Wiki, built } = run(passes.reduce((code, pass) => PASSES[pass](code), COMPILERS[compiler](source)));
    const { app } = await recordedApp({ controllers: [Wiki] });
    const ask = (path: string) => app.fetch(new Request(`http://localhost${path}`));

    expect((await ask('/otters?size=many')).status).toBe(400);
    expect(built).toEqual([]);
    expect(await (await ask('/otters')).json()).toEqual(['OTTERS', 20, false, 50, 1]);
    expect(await (await ask('/seals?size=5&full=1&limit=6&page=7')).json()).toEqual(['SEALS', 5, true, 6, 7]);
    expect((await ask('/otters?limit=many')).status).toBe(400);
    await app.close();
  });
  await fc.assert(property, { seed: 34, numRuns: 60 });
});

test.each(Object.keys(COMPILERS) as Compiler[])('no type and no initializer stops the start: %s', async (compiler) => {
  const source = `${PRELUDE}
    export class Wiki { @QueryParam() size; constructor() { built.push('wiki'); } @Get('/') show() {} }`;
  const { Wiki, built } = run(COMPILERS[compiler](source));
  await expect(recordedApp({ controllers: [Wiki] })).rejects.toThrow("'size') has a type that cannot be seen");
  expect(built).toEqual([]);
});
