import { warnOfCall } from '../../engine/errors/call-warning';
import { RouterError } from '../../engine/errors/router-error';
import { Html } from '../../engine/http/response/html';

// What an object without a text of its own turns into.
const NO_TEXT = /^\[object [^\]]*\]$/;

const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/**
 * An HTML reply. Values are escaped for text and quoted attributes; nested `html` is kept; iterables are joined;
 * `null`, `undefined` and `false` write nothing.
 * @example html`<ul>${posts.map((post) => html`<li>${post.title}</li>`)}</ul>`
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Html {
  if (!Array.isArray(strings)) {
    throw new RouterError(
      'ERR_REPLY',
      'html is a template tag: write html`<p>${text}</p>`, or raw(markup) for trusted text.',
    );
  }
  if (!strings.raw) {
    warnOfCall(
      'html is a template tag. It does not escape the items of an array that it is called with',
      'Write html`<p>${value}</p>`.',
    );
  }
  return new Html(
    strings.reduce((markup, text, index) => markup + render(values[index - 1]) + (text ?? strings.raw[index])),
  );
}

/**
 * Markup that you trust, to be written unescaped.
 * @example html`<main>${raw(renderedMarkdown)}</main>`
 */
export function raw(markup: string): Html {
  if (markup === undefined || markup === null) {
    warnOfCall(`raw takes a string, and writes "${markup}" for this value`, "Write raw(markup ?? '').");
  }
  const text = String(markup);
  if (typeof markup === 'object' && [markup].flat().some((each) => NO_TEXT.test(String(each)))) throw refuse(markup);
  return new Html(text);
}

function render(value: unknown): string {
  if (value instanceof Html) return value.toString();
  if (Array.isArray(value)) return value.map(render).join('');
  if (value === null || value === undefined || value === false) return '';
  const text = String(value);
  if (typeof value !== 'object' || !NO_TEXT.test(text)) return text.replace(/[&<>"']/g, (char) => ENTITIES[char]!);
  if (Symbol.iterator in value) return Array.from(value as Iterable<unknown>, render).join('');
  throw refuse(value);
}

function refuse(value: object): RouterError {
  const message =
    value instanceof Promise
      ? 'A promise stands in an html template or in raw(). Await it first.'
      : `A value in html or raw() would be written as ${String(value)}. Write its properties, or render it if it is JSX.`;
  return new RouterError('ERR_REPLY', message);
}
