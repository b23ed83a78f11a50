import { readFileSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { IN_PACKAGE, withSlashes } from './paths';
import { Slot } from './slot';

/** Where something was declared. */
export interface Source {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
}

/** Reading a stack trace is slow, so a source is worked out only when someone asks. */
export type LazySource = () => Source | undefined;

/** `at name (file:line:column)` */
const NAMED_FRAME = /^\s*at (?:async )?.*? \((?<file>.+):(?<line>\d+):\d+\)$/;
/** `at file:line:column` */
const BARE_FRAME = /^\s*at (?:async )?(?<file>.+):(?<line>\d+):\d+$/;
/** Node itself, and the helpers through which compiled code applies a decorator. */
const NO_CALLER = /^node:|[\\/]node_modules[\\/](?:reflect-metadata|tslib|@swc[\\/]helpers)[\\/]/;
/** As a source, or in the build. */
const THIS_FILE = /(?:engine[\\/]support[\\/]source\.ts|support[\\/]shared\.js)$/;

/** Leads from running code back to the user's sources. */
export interface SourceFinder {
  /** The nearest caller outside this library. */
  findCaller(trace: Error): Source | undefined;
  /** The nearest place in the user's own files from which an error was thrown. */
  findThrower(error: unknown): Source | undefined;
  /** Throws if the file is not there. */
  readText(file: string): string;
}

/** A bundle fills it with one that asks its source map. */
export const sourceFinder = new Slot<SourceFinder>(() => ({
  findCaller,
  findThrower,
  readText: (file) => readFileSync(file, 'utf8'),
}));

/** Remembers the nearest caller outside this library. */
export function captureSource(): LazySource {
  const trace = new Error();
  return () => sourceFinder.get().findCaller(trace);
}

export function findThrowSource(error: unknown): Source | undefined {
  return sourceFinder.get().findThrower(error);
}

/** Nothing for a file that was not shipped, though a source map may name it. */
export function readSourceFile(file: string): string | undefined {
  try {
    return sourceFinder.get().readText(file);
  } catch {
    return undefined;
  }
}

function findCaller(trace: Error): Source | undefined {
  const [own, ...callers] = String(trace.stack).split('\n').flatMap(readFrame);
  // In a plain bundle the library and its user share one file, and no frame tells them apart.
  if (!own || !THIS_FILE.test(own.file)) return undefined;
  return callers.find(({ file }) => !isInLibrary(file, own.file) && !NO_CALLER.test(file));
}

function findThrower(error: unknown): Source | undefined {
  const lines = String((error as Error | undefined)?.stack).split('\n');
  // Node puts the place of a syntax error above the message.
  const frames = [`at ${lines[0]}:0`, ...lines].flatMap(readFrame);
  // A bundle that is an ES module has no __filename.
  const isOwn = (file: string): boolean => typeof __filename === 'string' && isInLibrary(file, __filename);
  return frames.find(({ file }) => isAbsolute(file) && !isOwn(file) && !IN_PACKAGE.test(file));
}

/** A frame names the build, or its source if the file was loaded while source maps were on. One trace may have both. */
function isInLibrary(file: string, thisFile: string): boolean {
  const folder = thisFile.replace(THIS_FILE, '');
  return ['dist', 'src'].some((name) => file.startsWith(folder.replace(/(?:dist|src)(?=[\\/]$)/, name)));
}

export function readFrame(text: string): Source[] {
  const frame = NAMED_FRAME.exec(text) ?? BARE_FRAME.exec(text);
  const { file, line } = frame?.groups ?? {};
  if (!file) return [];
  return [{ file: file.startsWith('file:') ? fileURLToPath(file) : file, line: Number(line) }];
}

/** A path as short as it can be while still opening from the current folder. */
export function formatPath(file: string): string {
  const short = relative(process.cwd(), file);
  if (short.startsWith('..') || isAbsolute(short)) return file;
  return withSlashes(short) || '.';
}

export function formatSource(source: Source | undefined): string {
  return source ? [formatPath(source.file), source.line, source.column].filter(Boolean).join(':') : '';
}
