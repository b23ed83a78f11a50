import { Context, html, RouteParam, type Html } from 'routemark';
import { layout } from '../_layout';

export const route = { name: 'colour' };

export default class ColourPage {
  // The "h" in the file's name lets only hexadecimal digits through.
  @RouteParam() hex!: string;

  render(ctx: Context): Html {
    return layout(ctx, `#${this.hex}`, html`<div class="swatch" style="background: #${this.hex}"></div>`);
  }
}
