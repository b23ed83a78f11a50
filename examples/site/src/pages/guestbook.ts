import { html, redirect, Reply, type Context, type Html } from 'routemark';
import { layout } from './_layout';

export const route = { name: 'guestbook' };

const MAX_NOTES = 20;
const notes: string[] = [];

export function GET(ctx: Context): Html {
  return view(ctx);
}

export async function POST(ctx: Context): Promise<Reply> {
  const note = (await ctx.body<{ note?: unknown } | undefined>())?.note;
  if (typeof note !== 'string' || note.trim() === '') return new Reply(422, view(ctx, 'Write something first.'));
  if (notes.push(note) > MAX_NOTES) notes.shift();
  return redirect(ctx.url('guestbook'), 303);
}

function view(ctx: Context, problem?: string): Html {
  const content = html`<form method="post" action="${ctx.url('guestbook')}">
      <label>Your note <input name="note" required /></label>
      ${problem && html`<p role="alert">${problem}</p>`}
      <button>Sign</button>
    </form>
    <ul>
      ${notes.map((note) => html`<li>${note}</li>`)}
    </ul>`;
  return layout(ctx, 'Guestbook', content);
}
