import { basename } from 'node:path';
import { findPageFile } from '../../core/finder/route-sources';
import type { Table } from '../../core/table/table';
import type { Place } from '../../engine/errors/faults';
import type { Warn, Warning } from '../../engine/errors/warnings';
import { NAME } from '../../engine/pattern/parse';
import type { SyntaxOptions } from '../../engine/pattern/pattern';
import { TYPES } from '../../engine/pattern/types';
import type { RouteRecord } from '../../engine/route/route-record';
import {
  CONSTRAINTS,
  HOST_SPELLINGS,
  METHOD_SPELLINGS,
  PAGE_SPELLINGS,
  PATH_SPELLINGS,
  type ForeignSpelling,
} from './foreign-spellings';
import { MAY_BE_PAGE_NAME, PLAIN_PATTERN } from './signs';

interface Finding {
  readonly written: string;
  readonly fix: string;
}

const MAX_PLACES = 5;

const HOST_ADDRESS_OR_PORT = /^\[[\da-f.]*:[\da-f:.]*\]|:\d*$/gi;

const ESCAPE_OR_CLASS = '\\\\.|\\[(?:\\\\.|[^\\]\\\\])*\\]';
const OURS = [
  '\\\\.|%[\\da-fA-F]{2}',
  `(?<=/):${NAME}\\??`,
  `\\[\\[(?:\\.\\.\\.|[a-z]:)?${NAME}\\]\\]`,
  `\\{${NAME}(?::(?:${ESCAPE_OR_CLASS}|\\{[^{}]*\\}|[^\\\\[{}])*)?\\}`,
].join('|');
const OUR_SYNTAX = {
  optional: new RegExp(OURS, 'gu'),
  parameter: new RegExp(`${OURS}|\\[\\??${NAME}(?::(?:${ESCAPE_OR_CLASS}|[^\\\\[\\]])*)?\\]`, 'gu'),
};
/** As in `{id:int}`, `{id:int?}`, `{id:int:min(1)}` and `{code:length(2)}`. */
const WORD_AS_PATTERN = /^[{[]\??([^:]+):(\w+)(?:\((.*?)\))?(?:\?|[:=].+)?[}\]]$/;
/** Laravel's `{post:slug}` names a column. */
const COLUMN = /^(?:name|username|email|ulid|\w+_id)$/;

/** Warns of what another router would understand, and we take for something else. */
export function warnOfSpellings({ records, options }: Table, warn: Warn): void {
  // The routes of a group share its path, host and method, and so one warning.
  const mistakes = new Map<string, Warning & { places: Place[] }>();
  for (const record of records) {
    const report = (kind: string, text: string, finding: Finding | undefined, declared = text): void => {
      if (!finding) return;
      const problem = `In the ${kind} ${text}, "${finding.written}" does not mean what it does in other routers`;
      const key = JSON.stringify([kind, declared, finding]);
      if (!mistakes.has(key)) mistakes.set(key, { code: 'WARN_SPELLING', problem, places: [], fix: finding.fix });
      const { places } = mistakes.get(key)!;
      if (places.length < MAX_PLACES) places.push(record.place);
    };
    const inPageName = findInPageName(record);
    if (inPageName) {
      report('name of the page', record.path, inPageName);
    } else {
      const inPath = findInPattern(record.path, PATH_SPELLINGS, options);
      if (inPath) report('path', record.path, inPath, findPiece(record, inPath, options));
    }
    for (const host of record.host ?? []) {
      report('host', host, findInPattern(host.replace(HOST_ADDRESS_OR_PORT, ''), HOST_SPELLINGS, options));
    }
    for (const method of record.method ?? []) {
      const advice = METHOD_SPELLINGS.get(method);
      if (advice) {
        report('route', record.title, { written: method, fix: `It is a custom method here. ${advice}.` }, method);
      }
    }
  }
  for (const warning of mistakes.values()) warn(warning);
}

/** The part of the path that one group, or the route itself, wrote. */
function findPiece({ pieces, path }: RouteRecord, { written }: Finding, options: SyntaxOptions): string {
  return pieces.find((piece) => findInPattern(piece, PATH_SPELLINGS, options)?.written === written) ?? path;
}

function findInPageName(record: RouteRecord): Finding | undefined {
  if (!MAY_BE_PAGE_NAME.test(record.path)) return undefined;
  const file = findPageFile(record);
  if (file === undefined) return undefined;
  const finding = findSpelling(record.path, record.path, PAGE_SPELLINGS);
  if (!finding) return undefined;
  const isNameOfFile = /^[\w.]+$/.test(finding.written);
  if (!isNameOfFile) return finding;
  // `route/index.ts` plainly means `/route`.
  const fileName = basename(file);
  if (fileName.startsWith('index.') || !fileName.includes(finding.written)) return undefined;
  return { ...finding, fix: `${finding.fix} To keep this URL, use ${record.path.slice(1)}/index.` };
}

function findInPattern(
  text: string,
  spellings: readonly ForeignSpelling[],
  options: SyntaxOptions,
): Finding | undefined {
  if (PLAIN_PATTERN.test(text)) return undefined;
  let inParameter: Finding | undefined;
  const literalText = text.replace(OUR_SYNTAX[options.squareBrackets], (written) => {
    const fix = adviseOnParameter(written, options);
    if (fix) inParameter ??= { written, fix };
    return '\0'.repeat(written.length);
  });
  if (inParameter) return inParameter;
  const finding = findSpelling(text, literalText, spellings);
  if (!finding || spellings === HOST_SPELLINGS) return finding;
  return { ...finding, fix: `${finding.fix} If you mean the text, put a backslash before its punctuation.` };
}

/** @param searched as long as `text` */
function findSpelling(text: string, searched: string, spellings: readonly ForeignSpelling[]): Finding | undefined {
  for (const { find, advise } of spellings) {
    const spans = find.exec(searched)?.indices;
    if (!spans) continue;
    const [written, ...groups] = spans.map((span) => (span ? text.slice(...span) : ''));
    return { written: written!, fix: `${advise(...groups)}.` };
  }
  return undefined;
}

function adviseOnParameter(written: string, { types }: SyntaxOptions): string | undefined {
  if (written === '[controller]') return "Write the controller's name itself, or {controller} for a parameter.";
  const [, name, word, argument] = WORD_AS_PATTERN.exec(written) ?? [];
  if (!word) return undefined;
  const requirement = translateConstraint(word, argument, types);
  if (requirement === undefined) return undefined;
  return `Write {${name}${requirement}}. After one colon comes a regular expression: for the very word, write (?:${word}).`;
}

function translateConstraint(
  word: string,
  argument: string | undefined,
  types: SyntaxOptions['types'],
): string | undefined {
  if (argument !== undefined) {
    if (word === 'regex') return `:${argument}`;
    if (word === 'length') return `:[^/]{${argument}}`;
    if (word === 'minlength') return `:[^/]{${argument},}`;
    if (word === 'maxlength') return `:[^/]{1,${argument}}`;
  }
  if (Object.hasOwn(types, word)) return `::${word}`;
  if (CONSTRAINTS.has(word)) return CONSTRAINTS.get(word);
  if (Object.hasOwn(TYPES, word)) return `::${word}`;
  return COLUMN.test(word) ? '' : undefined;
}
