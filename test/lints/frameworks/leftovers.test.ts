import * as nest from '@nestjs/common';
import * as swagger from '@nestjs/swagger';
import { Body, Get, Post, Query, RouteParam, type AppOptions } from 'routemark';
import * as routing from 'routing-controllers';
import { installed, startNode } from '../../support/child';
import { recordedApp } from '../../support/serve';

const warningsOf = async (controllers: AppOptions['controllers']) => (await recordedApp({ controllers })).logs.warn;
const warning = (text: string, code = 'WARN_NEST_DECORATOR') => expect.stringMatching(`${text}[^]*\\[${code}\\]$`);
const pass = () => {};

test.each<[string, unknown, string?]>([
  ['@Authorized', routing.Authorized('hr'), 'WARN_IGNORED_GUARD'],
  ['@UseBefore', routing.UseBefore(pass, pass), 'WARN_IGNORED_GUARD'],
  ['@UseAfter', routing.UseAfter(pass)],
  ['@UseInterceptor', routing.UseInterceptor(pass)],
  ['@HttpCode', routing.HttpCode(201)],
  ['@OnUndefined', routing.OnUndefined(404)],
  ['@ContentType', routing.ContentType('text/csv')],
  ['@Render', routing.Render('page')],
  ['@ResponseClassTransformOptions', routing.ResponseClassTransformOptions({})],
  ['route decorator', routing.Put('/cats')],
  ['CurrentUser\\)', (target: object, key: string) => routing.CurrentUser()(target, key, 0)],
  ['@SerializeOptions', nest.SerializeOptions({ groups: ['a'] })],
  ['@ApiExcludeEndpoint', swagger.ApiExcludeEndpoint()],
  ['@ApiOperation', swagger.ApiOperation({ summary: 'Add' })],
  ['@ApiResponse', swagger.ApiOkResponse()],
  ['@ApiQuery.*', swagger.ApiQuery({ name: 'q' })],
  ['@ApiSecurity.*', swagger.ApiBearerAuth()],
])('%s is named on a method, also in a base', async (name, decorator, code = 'WARN_NEST_DECORATOR') => {
  class Base {
    @(decorator as MethodDecorator) @Post('/cats') add() {}
  }
  class Cats extends Base {}
  expect(await warningsOf(Cats)).toEqual([warning(`${name} is ignored on Cats.add\\b[^]*leftovers.test.ts`, code)]);
});

test.each<[string, unknown, string?]>([
  ['@Authorized', routing.Authorized(), 'WARN_IGNORED_GUARD'],
  ['@UseBefore', routing.UseBefore(pass), 'WARN_IGNORED_GUARD'],
  ['@JsonController', routing.JsonController('/cats')],
  ['@Injectable', nest.Injectable()],
  ['@SerializeOptions', nest.SerializeOptions({})],
  ['@ApiExcludeController', swagger.ApiExcludeController()],
  ['@ApiTags', swagger.ApiTags('cats')],
])('%s is named on a class', async (name, decorator, code = 'WARN_NEST_DECORATOR') => {
  @(decorator as ClassDecorator)
  class Cats {
    @Get('/a') a() {}
    @Get('/b') b() {}
  }
  expect(await warningsOf(Cats)).toEqual([warning(`${name} is ignored on Cats[,\\n]`, code)]);
});

test('many uses of a decorator give one warning, which lists each open route', async () => {
  class Cats {
    @routing.Authorized() @swagger.ApiOperation({}) @Get('/a') a() {}
    @routing.Authorized() @swagger.ApiOperation({}) @Get('/b') @Post('/b') b() {}
  }
  class Dogs {
    @routing.Authorized() @Get('/c') c() {}
  }
  const warnings = await warningsOf([Cats, Dogs]);
  expect(warnings.sort()).toEqual([
    warning('@ApiOperation is ignored on Cats.a and 1 more'),
    warning('and 2 more, so their routes are unguarded by it\\s+Cats.a.*\\s+Cats.b.*\\s+Dogs.c', 'WARN_IGNORED_GUARD'),
  ]);
});

test("the app's own metadata is no finding, nor is a class that is not served", async () => {
  class Other {
    @routing.Authorized() @routing.Get('/a') a() {}
  }
  @nest.SetMetadata('path', 'cats')
  class Cats {
    static other = Other;
    @nest.SetMetadata('roles', ['admin']) @nest.SetMetadata('__public__', true) @Get('/a') a() {}
  }
  expect(await warningsOf(Cats)).toEqual([]);
});

test('a pipe is named, and a body class with a method "transform" is not', async () => {
  class TrimPipe {
    characters = ' ';
    transform() {}
  }
  class UpperPipe {
    transform() {}
  }
  class Shape {
    sides = 3;
    transform() {}
  }
  class Kites {
    @Post('/a') a(@Body(nest.ValidationPipe) _kite: object) {}
    @Get('/b') b(@Query(TrimPipe) _kite: object) {}
    @Get('/c/{id}') c(@RouteParam('id', new UpperPipe() as never) _id: string) {}
    @Post('/d') d(@Body(Shape) _shape: Shape) {}
  }
  const warnings = (await warningsOf(Kites)).filter((text) => text.includes('WARN_NEST_DECORATOR'));
  expect(warnings).toEqual([warning("Nest's pipe is ignored on Kites.* and 2 more")]);
});

test("a class with only routing-controllers' routes is named, and nothing loads without a sign", async () => {
  const decorate = (library: string, name: string) => `class ${name} { show() {} } exports.${name} = ${name};
    require('${library}').Get('/')(${name}.prototype, 'show', Object.getOwnPropertyDescriptor(${name}.prototype, 'show'));`;
  const cwd = installed(
    {
      'own.js': decorate('routemark', 'Own'),
      'old.js': decorate('routing-controllers', 'Old'),
      'main.js': `require('routemark').discoverControllers(process.argv.slice(2)).then(() => {
        console.log(Object.keys(require.cache).some((file) => file.endsWith('foreign-decorators.js')));
      });`,
    },
    ['tsyringe', 'routing-controllers'],
  );
  const run = (...files: string[]) => startNode(['main.js', ...files], cwd).exited;
  const [plain, mixed] = await Promise.all([run('own.js'), run('own.js', 'old.js')]);
  expect([plain.stdout, plain.stderr, mixed.stdout]).toEqual(['false\n', '', 'true\n']);
  expect(mixed.stderr).toContain("The route decorators of Old are routing-controllers', so it is not served");
});
