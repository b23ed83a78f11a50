import { shareAcrossCopies } from '../../support/brand';

/** Markup that is safe to send. Made by `html` and `raw`. */
export class Html {
  readonly #markup: string;

  /** @internal */
  constructor(markup: string) {
    this.#markup = markup;
  }

  toString(): string {
    return this.#markup;
  }

  toJSON(): string {
    return this.#markup;
  }
}

shareAcrossCopies(Html, 'Html');
