import { existsSync, lstatSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { canResolve, findUp } from '../../../core/finder/files';
import { readTsconfig } from '../../../core/finder/tsconfig';
import { RouterError } from '../../../engine/errors/router-error';
import { getMessage } from '../../../engine/support/thrown';
import { isPlainObject } from '../../../engine/support/type-guards';
import { findPackage } from '../../support/packages';
import { EXIT_SUCCESS, type Run } from '../command';
import { indentColumns, print, writeOutput, type Row } from '../output';
import { STARTER_DEV_PACKAGES, STARTER_FILES, STARTER_PACKAGES, STARTER_SCRIPTS } from '../starter';

interface PackageJson {
  readonly scripts?: Readonly<Record<string, unknown>>;
  readonly dependencies?: object;
  readonly devDependencies?: object;
}

const NEW_MANIFEST = '{ "private": true }';
/** What `npm init` writes for a package that has no tests. */
const PLACEHOLDER_TEST_SCRIPT = 'echo "Error: no test specified" && exit 1';

export const run: Run = async (source) => {
  const folder = resolve(source);
  const manifest = readManifest(join(folder, 'package.json'));

  for (const [name, text] of Object.entries(STARTER_FILES)) {
    const isNew = !isTaken(name);
    if (isNew) writeOutput(name, text, 'wx');
    print(isNew ? `Wrote ${name}` : `Kept ${name}, which was there already`);
  }
  addScripts(manifest.text, manifest.json);

  const missingOptions = listMissingOptions(folder);
  if (missingOptions.length > 0) {
    print(`\nThe app needs these compilerOptions in your tsconfig.json:\n${indentColumns(missingOptions)}`);
  }
  print(`\nNext:\n${indentColumns(listInstallCommands(folder, manifest.json))}`.trimEnd());
  print(indentColumns(listRunCommands(manifest.json)));
  return EXIT_SUCCESS;
};

function readManifest(file: string): { text: string; json: PackageJson } {
  try {
    const text = existsSync(file) ? readFileSync(file, 'utf8').replace(/^\uFEFF/, '') : NEW_MANIFEST;
    const json: unknown = JSON.parse(text);
    if (!isPlainObject(json)) throw new Error('It is not an object.');
    if (json.scripts !== undefined && !isPlainObject(json.scripts)) throw new Error('"scripts" is not an object.');
    return { text, json };
  } catch (error) {
    throw new RouterError('ERR_LOAD', `Cannot read package.json, so nothing was written. ${getMessage(error)}`);
  }
}

/** Also by a link that leads nowhere. */
function isTaken(file: string): boolean {
  try {
    return Boolean(lstatSync(file));
  } catch {
    return false;
  }
}

function hasOwnScript({ scripts }: PackageJson, name: string): boolean {
  const script = scripts?.[name];
  return script !== undefined && script !== PLACEHOLDER_TEST_SCRIPT;
}

function addScripts(text: string, json: PackageJson): void {
  const indent = /^[ \t]+(?=")/m.exec(text)?.[0] ?? '  ';
  const formattingOptions = { insertSpaces: !indent.includes('\t'), tabSize: indent.length };
  const added: string[] = [];
  let edited = text;
  for (const [name, script] of Object.entries(STARTER_SCRIPTS)) {
    if (hasOwnScript(json, name)) {
      print(`Kept the script "${name}", which was there already`);
    } else {
      edited = applyEdits(edited, modify(edited, ['scripts', name], script, { formattingOptions }));
      added.push(name);
    }
  }
  if (added.length === 0) return;
  writeOutput('package.json', edited.trimEnd() + (text.includes('\r\n') ? '\r\n' : '\n'));
  print(`Added scripts to package.json: ${added.join(', ')}`);
}

/** What a tsconfig.json that was kept must have for the app to build and start. */
function listMissingOptions(folder: string): Row[] {
  const options = readTsconfig(join(folder, 'tsconfig.json'));
  const missing: Row[] = [];
  for (const name of ['experimentalDecorators', 'emitDecoratorMetadata']) {
    if (options[name] !== true) missing.push([`"${name}": true`]);
  }
  for (const [name, path] of Object.entries({ rootDir: 'src', outDir: 'dist' })) {
    if (options[name] !== join(folder, path)) missing.push([`"${name}": "${path}"`]);
  }
  if (Array.isArray(options.types) && !options.types.includes('node')) {
    missing.push([`"types": ${JSON.stringify([...(options.types as unknown[]), 'node'])}`]);
  }
  return missing;
}

function listInstallCommands(folder: string, json: PackageJson): Row[] {
  const isInstalled = (name: string): boolean => findPackage(name, folder) !== undefined;
  const declared = { ...json.dependencies, ...json.devDependencies };
  // npm installs tsyringe as a peer, so it need not be declared.
  const packages = STARTER_PACKAGES.filter((name) => !isInstalled(name));
  // The app does not import this one, so it is enough that routemark finds it.
  if (!canResolve(require, 'class-transformer')) packages.push('class-transformer');
  const devPackages = STARTER_DEV_PACKAGES.filter((name) => !(name in declared) || !isInstalled(name));

  const install = findUp(folder, 'yarn.lock') ? 'yarn add' : 'npm install';
  const commands: Row[] = [];
  if (packages.length > 0) commands.push([`${install} ${packages.join(' ')}`]);
  if (devPackages.length > 0) commands.push([`${install} -D ${devPackages.join(' ')}`]);
  return commands;
}

/** Where a script of the user's has the name, the command is spelled out. */
function listRunCommands(json: PackageJson): Row[] {
  function chooseCommand(name: keyof typeof STARTER_SCRIPTS, npmCommand: string): string {
    const script = STARTER_SCRIPTS[name];
    if (!hasOwnScript(json, name) || json.scripts?.[name] === script) return npmCommand;
    return script.startsWith('node ') ? script : `npx ${script}`;
  }
  return [
    [chooseCommand('test', 'npm test')],
    [chooseCommand('dev', 'npm run dev'), '# then open http://127.0.0.1:3000/hello/Ada'],
    [chooseCommand('build', 'npm run build'), '# for production'],
    [chooseCommand('start', 'npm start')],
  ];
}
