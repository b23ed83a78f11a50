import type { App } from '../../core/app/app';
import type { Warning } from '../../engine/errors/warnings';
import { isAboutSame, mergeFindings, runChecks } from '../inspect/checks';

/** The findings of `check` for a running app. The checks run once, when first asked for. */
export class DevFindings {
  readonly #app: App;
  #found: Promise<Warning[]> | undefined;

  constructor(app: App) {
    this.#app = app;
  }

  /** With the warnings that the app has given so far. */
  async listAll(): Promise<Warning[]> {
    const found = await this.#find();
    return mergeFindings(this.#app, this.#app.parts.logger.warnings, found);
  }

  /** Those that the app's logger has not had. */
  async listUnlogged(): Promise<Warning[]> {
    const found = await this.#find();
    const { warnings } = this.#app.parts.logger;
    return found.filter((finding) => !warnings.some((warning) => isAboutSame(warning, finding)));
  }

  #find(): Promise<Warning[]> {
    this.#found ??= this.#app.preload().then(() => runChecks(this.#app));
    return this.#found;
  }
}
