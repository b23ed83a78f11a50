import { html, type Context, type Html } from 'routemark';
import { layout } from './_layout';

export const route = { name: 'home' };

export default function home(ctx: Context): Html {
  const links = ['2a78d6', 'eb6834', '1baf7a'].map(
    (hex) => html`<li><a href="${ctx.url('colour', { hex })}">#${hex}</a></li>`,
  );
  return layout(
    ctx,
    'A site of pages',
    html`<p>Each file is a route. Pick a colour:</p>
      <ul>
        ${links}
      </ul>`,
  );
}
