import type { Html } from '../../engine/http/response/html';
import { capitalize } from '../../engine/support/text';
import { html } from '../../features/html/html';
import { formatArgument, type Argument } from '../inspect/arguments';
import type { RequestExplanation, WinningRoute } from '../inspect/request';
import { listRouteFacts, type RouteDescription } from '../inspect/route';
import { DEV_MIDDLEWARE } from './address';
import { renderCode, renderTable } from './layout';

/** @param appMiddleware the labels with which every route's middleware begins */
export function renderRouteTable(routes: readonly RouteDescription[], appMiddleware: readonly string[]): Html {
  const rows = routes.map((route) => [
    renderTitle(route),
    renderHandler(route),
    renderCode(route.name),
    renderCode(formatMiddleware(route.middleware.slice(appMiddleware.length))),
    route.priority,
  ]);
  const shared = renderCode(formatMiddleware(appMiddleware));
  const note = shared && html`<p id="app-middleware"><span class="soft">Every route first runs</span> ${shared}</p>`;
  return html`${note}${renderTable(['Route', 'Handler', 'Name', 'Middleware', 'Priority'], rows)}`;
}

/** One route, with the parameters that a request gave it. */
export function renderRouteFacts(route: RouteDescription, params: object): Html {
  const facts = listRouteFacts({ ...route, middleware: [formatMiddleware(route.middleware) || 'none'] }, params);
  return html`${renderTitle(route)}
    <dl>
      ${facts.map(
        ([label, text]) =>
          html`<dt>${capitalize(label)}</dt>
            <dd>${renderCode(text)}</dd>`,
      )}
    </dl>`;
}

export function renderWinner(winner: WinningRoute): Html {
  const argumentRows = winner.constructorArguments.map((argument, index) => toRow(argument, `${index + 1}. `));
  const propertyRows = winner.properties.map((property) => toRow(property, ''));
  const handlerRows = winner.handlerArguments.map((argument) => toRow(argument, ''));
  return html`<h2>Winner</h2>
    <div class="card padded winner">${renderRouteFacts(winner, winner.params)}</div>
    ${renderSection('Constructor arguments', ['Argument', 'From', 'Value'], argumentRows)}
    ${renderSection('Properties', ['Property', 'From', 'Value'], propertyRows)}
    ${renderSection('Handler arguments', ['Argument', 'From', 'Value'], handlerRows)}`;
}

export function renderRivals({ alsoMatched, nearMisses }: RequestExplanation): Html {
  const loserRows = alsoMatched.map((route) => [
    renderTitle(route),
    renderHandler(route),
    renderReason(route.lostOn, route.why),
  ]);
  const nearMissRows = nearMisses.map((route) => [
    renderTitle(route),
    renderHandler(route),
    route.refusals.map(({ reason, why }) => renderReason(reason, why)),
  ]);
  return html`${renderSection('Also matched', ['Route', 'Handler', 'Lost on'], loserRows)}
  ${renderSection('Near misses', ['Route', 'Handler', 'Refused on'], nearMissRows)}`;
}

function renderSection(heading: string, columns: readonly string[], rows: readonly unknown[][]): Html | undefined {
  if (rows.length === 0) return undefined;
  return html`<h2>${heading}</h2>
    ${renderTable(columns, rows)}`;
}

function renderTitle({ method, path, host, version, status, signed }: RouteDescription): Html {
  const marks = [version && `version ${version.join(', ')}`, status && `status ${status}`, signed && 'signed'];
  const fields = marks.some(Boolean) && html`<small>${marks.filter(Boolean).join(' · ')}</small>`;
  const hosts = host && html`<small>on ${host.join(', ')}</small>`;
  return html`<div class="title">
    <span class="method" data-method="${method}">${method}</span>
    <div><code>${renderPath(path)}</code> ${hosts}${fields}</div>
  </div>`;
}

function renderHandler({ handler, source }: RouteDescription): Html {
  return html`<code>${handler}</code> <small>${source && renderPath(source)}</small>`;
}

/** A browser would not break a line at a slash. */
function renderPath(path: string): Html[] {
  return path.split(/(?=\/)/).map((segment) => html`<span class="segment">${segment}</span>`);
}

function renderReason(reason: string, why: string): Html {
  return html`<div><strong>${reason}</strong>: ${why}</div>`;
}

function toRow(argument: Argument, position: string): unknown[] {
  const [from, value] = formatArgument(argument);
  const shown = argument.error ? html`<span class="problem">${value}</span>` : renderCode(value);
  return [renderCode(position + argument.name), from, shown];
}

function formatMiddleware(labels: readonly string[]): string {
  return labels.filter((label) => label !== DEV_MIDDLEWARE).join(', ');
}
