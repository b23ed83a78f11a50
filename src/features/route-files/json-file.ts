import type { Node, ParseError } from 'jsonc-parser';
import { projectFiles } from '../../core/finder/files';
import { fault } from '../../engine/errors/faults';
import type { RouterError } from '../../engine/errors/router-error';
import { decodeText, sniffCharset } from '../../engine/support/charset';
import { formatSource, type Source } from '../../engine/support/source';
import { spellOut } from '../../engine/support/text';
import { getMessage } from '../../engine/support/thrown';

/** A JSON file as editors save it, with the position of everything in it. */
export class JsonFile {
  readonly root: Node;
  readonly #file: string;
  readonly #lineStarts: number[] = [0];

  constructor(file: string) {
    this.#file = file;
    const text = this.#read();
    for (const lineBreak of text.matchAll(/\r\n?|\n/g)) this.#lineStarts.push(lineBreak.index + lineBreak[0].length);
    const { parseTree, printParseErrorCode } = require('jsonc-parser') as typeof import('jsonc-parser');
    const errors: ParseError[] = [];
    try {
      // Without a root there is a parse error, which is thrown below.
      this.root = parseTree(text, errors, { allowTrailingComma: true })!;
    } catch {
      throw this.fault('The route file is nested too deeply', undefined, 'Flatten it.');
    }
    const [firstError] = errors;
    if (firstError) {
      const problem = `The route file is not valid JSON: ${spellOut(printParseErrorCode(firstError.error))}`;
      throw this.fault(problem, firstError, 'Mend it there.');
    }
  }

  /** The line and column of an offset, by binary search. */
  findPosition({ offset }: { offset: number }): Source {
    let low = 0;
    let high = this.#lineStarts.length;
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.#lineStarts[middle]! <= offset) low = middle;
      else high = middle;
    }
    return { file: this.#file, line: low + 1, column: offset - this.#lineStarts[low]! + 1 };
  }

  fault(problem: string, at: { offset: number } | undefined, fix: string): RouterError {
    const position = at ? this.findPosition(at) : { file: this.#file };
    return fault('ERR_ROUTE_FILE', problem, { label: formatSource(position) }, fix);
  }

  /** A key that stands twice is refused: JSON would keep the last and lose the first. */
  readMembers(node: Node): Map<string, [key: Node, value: Node]> {
    const members = new Map<string, [Node, Node]>();
    for (const property of node.children ?? []) {
      const [key, value] = property.children as [Node, Node];
      if (members.has(key.value as string)) {
        throw this.fault(`The key "${key.value}" stands twice in one object`, key, 'Keep one.');
      }
      members.set(key.value as string, [key, value]);
    }
    return members;
  }

  readValue(node: Node): unknown {
    if (node.type === 'array') return (node.children ?? []).map((child) => this.readValue(child));
    if (node.type !== 'object') return node.value;
    return Object.fromEntries([...this.readMembers(node)].map(([name, [, value]]) => [name, this.readValue(value)]));
  }

  #read(): string {
    let bytes: Buffer;
    try {
      bytes = projectFiles.get().read(this.#file);
    } catch (error) {
      throw this.fault(`Cannot read the route file: ${getMessage(error)}`, undefined, '');
    }
    const text = decodeText(bytes, sniffCharset(bytes, true) ?? 'utf-8');
    if (text === undefined || text.includes('\0')) {
      throw this.fault('The route file is neither UTF-8 nor UTF-16', undefined, 'Save it as UTF-8.');
    }
    return text;
  }
}
