export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --card: #fff; --line: #dfe3e8; --text: #1b2028; --soft: #5b6573;
  --blue: #1d5fd1; --green: #17753c; --amber: #8f5a00; --red: #c0262d;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #111418; --card: #1a1e24; --line: #2f3640; --text: #e4e8ee; --soft: #98a2b0;
    --blue: #7fb0ff; --green: #62d08c; --amber: #e9b858; --red: #ff8a8a;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
body { margin: 0; background: var(--page); color: var(--text); font: 15px/1.5 system-ui, sans-serif; }
a { color: var(--blue); text-decoration: none; }
a:hover { text-decoration: underline; }
code, pre { font: 13px/1.6 var(--mono); }
header { background: var(--card); border-bottom: 1px solid var(--line); }
nav, main { max-width: 1280px; margin: 0 auto; padding: 12px 20px; }
nav { display: flex; gap: 20px; }
nav strong { margin-right: auto; }
main { padding-bottom: 48px; overflow-wrap: anywhere; }
h1 { margin: 16px 0 12px; font-size: 24px; line-height: 1.3; }
h1.message { white-space: pre-wrap; }
h2 { margin: 24px 0 8px; font-size: 16px; }
.status { margin: 20px 0 -10px; color: var(--red); font-weight: 600; }
.soft, dt, th { color: var(--soft); }
.problem { color: var(--red); }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 8px; overflow: hidden; }
.padded { margin: 0; padding: 12px 16px; }
.finding { margin-bottom: 8px; border-left: 3px solid var(--amber); }
.finding p { margin: 2px 0; white-space: pre-wrap; overflow-wrap: anywhere; }
.winner { border-left: 3px solid var(--green); }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 20px; margin: 10px 0 0; align-items: baseline; }
dd { margin: 0; }
form { display: flex; gap: 8px; }
input, select, button { min-width: 0; padding: 8px 12px; border: 1px solid var(--line); border-radius: 6px; font: inherit; }
input, select { background: var(--card); color: inherit; }
form input { font: 14px var(--mono); }
input[name='method'] { width: 120px; text-transform: uppercase; }
input[name='url'] { flex: 1; }
button { background: var(--blue); border-color: var(--blue); color: var(--card); font-weight: 600; cursor: pointer; }
.toolbar { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; justify-content: space-between; margin: 24px 0 8px; }
.toolbar h2 { margin: 0; }
table, dl { font-size: 13px; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 8px 12px; text-align: left; vertical-align: baseline; }
th { font-size: 12px; white-space: nowrap; }
th:first-child { width: 35%; }
td { overflow-wrap: break-word; }
.scrolls { overflow-x: auto; }
.title { display: flex; gap: 8px; align-items: baseline; }
.segment { display: inline-block; }
td .segment { white-space: nowrap; }
#app-middleware { margin: 0 0 8px; font-size: 13px; }
tbody tr { border-top: 1px solid var(--line); }
small { display: block; color: var(--soft); font-size: 12px; }
.method {
  flex: none; min-width: 58px; text-align: center;
  padding: 2px 6px; border-radius: 4px; font: 600 12px var(--mono); color: var(--soft);
  background: color-mix(in srgb, currentColor 12%, transparent);
}
.method[data-method='GET'] { color: var(--blue); }
.method[data-method='POST'] { color: var(--green); }
.method[data-method='PUT'], .method[data-method='PATCH'] { color: var(--amber); }
.method[data-method='DELETE'] { color: var(--red); }
pre { margin: 0; overflow-x: auto; }
.source { padding: 8px 0; }
.source > * { display: block; width: max-content; min-width: 100%; padding-right: 16px; }
.source > *::before { content: attr(data-line); display: inline-block; width: 6ch; margin-right: 2ch; text-align: right; color: var(--soft); }
mark { background: color-mix(in srgb, var(--red) 16%, transparent); color: inherit; }
@media (max-width: 760px) {
  nav, main { padding-inline: 14px; }
  h1 { font-size: 20px; }
  form { flex-wrap: wrap; }
  input[name='method'] { width: 96px; }
  button, .toolbar input { width: 100%; }
  thead, td:empty { display: none; }
  table, tbody, tr { display: block; }
  tr { padding: 10px 14px; }
  tbody tr:first-child { border-top: 0; }
  td { display: block; position: relative; padding: 1px 0 1px 96px; overflow-wrap: anywhere; }
  td .segment { white-space: normal; }
  td::before { content: attr(data-label); position: absolute; left: 0; top: 2px; color: var(--soft); font-size: 12px; }
  td:first-child { padding: 0 0 4px; }
  td:first-child::before { content: none; }
}
`;
