// Prints the routes of GitHub's API as method, tab, path.
const entry = import.meta.resolve('@octokit/plugin-rest-endpoint-methods');
const { default: endpoints } = await import(new URL('generated/endpoints.js', entry).href);

const routes = Object.values(endpoints).flatMap((scope) => Object.values(scope).map(([route]) => route));
const lines = routes.map((route) => route.replace(/\{\?[^}]*\}$/, '').replace(' ', '\t'));
console.log([...new Set(lines)].join('\n'));
