import { receiveMessageOnPort, type MessagePort } from 'node:worker_threads';

export type Format = 'module' | 'commonjs';

/**
 * Node's threaded hooks do not see the imports of an ES module that is required, so such a module has to run as CommonJS.
 * Both threads keep to the format that a file was first loaded in, as a second copy would split singletons.
 */
export class Formats {
  readonly #port: MessagePort;
  readonly #byFile = new Map<string, Format>();

  constructor(port: MessagePort) {
    this.#port = port;
  }

  settle(file: string, wanted: Format): Format {
    for (let news; (news = receiveMessageOnPort(this.#port));) this.#byFile.set(...(news.message as [string, Format]));
    if (!this.#byFile.has(file)) {
      this.#byFile.set(file, wanted);
      this.#port.postMessage([file, wanted]);
    }
    return this.#byFile.get(file)!;
  }
}
