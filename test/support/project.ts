import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { atEnd } from './serve';

export type Files = Record<string, string | Uint8Array>;

export function write(folder: string, files: Files): string {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** A temporary folder with these files, until the file's tests end. */
export function project(files: Files = {}): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'routemark-')));
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return write(folder, files);
}

/** The text of a controller that answers GET with its own name. */
export function controller(name: string, path: string): string {
  return `import { Get } from 'routemark';\nexport class ${name} {\n  @Get('${path}') show() { return '${name}'; }\n}\n`;
}
