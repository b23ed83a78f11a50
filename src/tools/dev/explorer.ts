import type { App } from '../../core/app/app';
import { getHost } from '../../core/app/plugin';
import { MatchError } from '../../engine/errors/http-errors';
import type { Warning } from '../../engine/errors/warnings';
import type { Context } from '../../engine/http/context';
import type { Html } from '../../engine/http/response/html';
import { METHODS, UPGRADE } from '../../engine/route/fields';
import { formatSource } from '../../engine/support/source';
import { getMessage } from '../../engine/support/thrown';
import { html } from '../../features/html/html';
import { mergeFindings, runChecks } from '../inspect/checks';
import { explainRequest, isExplainable } from '../inspect/request';
import { describeRoutes, listVersions } from '../inspect/route';
import { DEV_MIDDLEWARE, EXPLORER_PATH } from './address';
import type { Page } from './layout';
import { renderRivals, renderRouteTable, renderWinner } from './route-views';

export const FILTER_SCRIPT_PATH = `${EXPLORER_PATH}/filter.js`;
export const FILTER_SCRIPT = `{
  const filter = document.querySelector('#filter');
  const rows = [...document.querySelectorAll('#routes tbody tr')];
  filter.addEventListener('input', () => {
    const words = filter.value.toLowerCase().split(/\\s+/);
    for (const row of rows) {
      const text = [...row.cells].map((cell) => cell.textContent).join(' ').toLowerCase();
      row.hidden = !words.every((word) => text.includes(word));
    }
    const isEmpty = rows.every((row) => row.hidden);
    document.querySelector('#routes').hidden = isEmpty;
    document.querySelector('#no-routes').hidden = !isEmpty;
  });
}
`;

/** The route table, and the explanation of the request that the query names. */
export async function renderExplorer(app: App, ctx: Context): Promise<Page> {
  const method = ctx.query.get('method')?.trim().toUpperCase() || 'GET';
  const url = ctx.query.get('url')?.trim() ?? '';
  const routes = await describeRoutes(app);
  const host = getHost(app);
  const appMiddleware = [...host.listMiddleware('before'), ...host.listMiddleware('use')].map(({ label }) => label);
  const version = ctx.query.get('version') || host.options.versions?.default;
  const explanation = url && (await renderExplanation(app, method, url, version));
  const findings = runChecks(app).then((found) => mergeFindings(app, host.listWarnings(), found));
  const content = html`<h1>Route explorer</h1>
    <form>
      <input name="method" aria-label="Method" list="methods" value="${method}" autocomplete="off" />
      <datalist id="methods">${[...METHODS, UPGRADE].map((name) => html`<option value="${name}"></option>`)}</datalist>
      <input
        name="url"
        aria-label="URL"
        placeholder="/path?query, or a full URL"
        value="${url}"
        spellcheck="false"
        required
      />
      ${renderVersionChoice(listVersions(app), version)}<button>Explain</button>
    </form>
    <section id="explanation">${explanation}</section>
    ${await findings.then(renderFindings, (error: unknown) => renderProblem(getMessage(error)))}
    <div class="toolbar">
      <h2>Routes <span class="soft">· ${routes.length}, in rank order</span></h2>
      <input id="filter" type="search" aria-label="Filter" placeholder="Filter" autocomplete="off" />
    </div>
    <div id="routes" ${routes.length === 0 && 'hidden'}>${renderRouteTable(routes, appMiddleware)}</div>
    <p id="no-routes" class="card padded soft" ${routes.length > 0 && 'hidden'}>No routes to show.</p>
    <script src="${ctx.prefix + FILTER_SCRIPT_PATH}"></script>`;
  return { status: 200, title: 'Route explorer', content };
}

function renderVersionChoice(versions: readonly string[], chosen: string | undefined): Html | false {
  const options = versions.map((name) => html`<option ${name === chosen && 'selected'}>${name}</option>`);
  return (
    versions.length > 0 &&
    html`<select name="version" aria-label="Version">
      ${options}
    </select>`
  );
}

async function renderExplanation(app: App, method: string, url: string, version: string | undefined): Promise<Html> {
  if (!isExplainable(method, url)) {
    return renderProblem('Give a method, then a path or an absolute URL, as in GET /users/7.');
  }
  try {
    const explanation = await explainRequest(app, method, url, undefined, version);
    const { match } = explanation;
    const hasBefore = getHost(app)
      .listMiddleware('before')
      .some(({ label }) => label !== DEV_MIDDLEWARE);
    const note = html`<p class="soft">
      The app has "before" middleware, which may change the request and did not run.
    </p>`;
    const verdict = match ? renderWinner(match) : renderProblem(`No route takes ${method} ${url}`);
    return html`${verdict}${renderRivals(explanation)}${hasBefore && note}`;
  } catch (error) {
    if (error instanceof MatchError) return renderProblem(error.message);
    throw error;
  }
}

function renderFindings(findings: readonly Warning[]): Html | false {
  const cards = findings.map(
    ({ code, problem, places, fix }) =>
      html`<div class="card padded finding">
        <p><strong>${problem}</strong> <code class="soft">${code}</code></p>
        ${places.map(({ label, source }) => html`<p class="soft"><code>${label} ${formatSource(source)}</code></p>`)}
        <p>${fix}</p>
      </div>`,
  );
  return (
    findings.length > 0 &&
    html`<section id="findings">
      <h2>Findings <span class="soft">· ${findings.length}</span></h2>
      ${cards}
    </section>`
  );
}

function renderProblem(problem: string): Html {
  return html`<h2 class="problem">${problem}</h2>`;
}
