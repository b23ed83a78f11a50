import { html, type Context, type Html } from 'routemark';
import { layout } from '../_layout';

export const route = { name: 'docs' };

export default function docs(ctx: Context<'/docs/[[...path]]'>): Html {
  const steps = ctx.params.path.split('/').map((step) => html`<li>${step}</li>`);
  return layout(
    ctx,
    'Docs',
    html`<p>One file answers every path under /docs. This one has the parts:</p>
      <ol>
        ${steps}
      </ol>`,
  );
}
